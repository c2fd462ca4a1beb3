"""Gives free parameters their smooth trends, their disrupted years and their course after the data.

All of it is written into the model as ordinary parameters, knots and dated changes. A trending parameter's
own value is its level at the end of the data, and each earlier knot is a factor on that.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tbgui.calibration.result import ASSUMED, FIT
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.parts import Change, Parameter

MAX_KNOTS = 16
YEARS_AHEAD = 10
_HELD = 0.002  # the standard deviation of a step that is not to be taken


@dataclass(frozen=True, eq=False)
class Trend:
    name: str
    factors: tuple[str, ...]  # a parameter for each knot but the last
    steps: np.ndarray  # the prior's standard deviation from each knot to the next
    ahead: str  # the factor that it reaches YEARS_AHEAD after the data


@dataclass(frozen=True, eq=False)
class Trends:
    model: Model
    dates: np.ndarray  # in years
    trends: tuple[Trend, ...]
    disruptions: tuple[str, ...]


def with_trends(model: Model, free: tuple[str, ...], last_year: int) -> Trends:
    table, length, end = model.calibration, model.year_length, last_year + 1
    first = model.span.start / length
    specs = {name: table.free[name] for name in free if name in table.free and name in model.parameters}
    specs = {name: spec for name, spec in specs.items() if not model.parameters[name].points}
    disrupted = {year for spec in specs.values() for year in spec.disrupted}
    calm_until = end
    while calm_until - 1 in disrupted and calm_until - 1 > first:
        calm_until -= 1
    dates = _knot_dates(model.span.first / length, calm_until, table.knot_spacing)
    dates = np.unique(np.append(dates, end))
    parameters, changes = dict(model.parameters), list(model.changes)

    def add(name: str, label: str, source: str = FIT) -> str:
        while name in parameters or model.defines(name):
            name += "_"
        parameters[name] = Parameter(label=label, value=1.0, range=(0.0, 3.0), source=source)
        return name

    trends, disruptions = [], []
    for name, spec in specs.items():
        label = model.label(name)
        if spec.trend:
            factors = tuple(
                add(f"{name}_{abs(year)}", tr("{label}: trend factor in {year}", label=label, year=year))
                for year in map(int, dates[:-1])
            )
            levels: list[Scalar] = [*map(Formula.from_text, factors), 1.0]
            knots = tuple(zip((dates * length).tolist(), levels, strict=True))
            parameters[name] = replace(parameters[name], knots=knots, relative=True)
            steps = spec.trend * np.sqrt(np.diff(dates))
            if last_year in spec.disrupted:  # no year shows the recovery, so the level before it holds
                steps[dates[1:] > calm_until] = _HELD
            words = tr("{label}: factor by {year}", label=label, year=end + YEARS_AHEAD)
            ahead = add(f"{name}_ahead", words, ASSUMED)
            changes.append(
                Change(name, Formula.from_text(ahead), end * length, None, True, YEARS_AHEAD * length)
            )
            trends.append(Trend(name, factors, steps, ahead))
        for year in (year for year in spec.disrupted if first <= year <= last_year):
            words = tr("{label}: disruption factor in {year}", label=label, year=year)
            dip = add(f"{name}_disruption_{abs(year)}", words)
            changes.append(Change(name, Formula.from_text(dip), year * length, (year + 1) * length, True))
            disruptions.append(dip)
    model = replace(model, parameters=parameters, changes=tuple(changes))
    return Trends(model, dates, tuple(trends), tuple(disruptions))


def _knot_dates(origin: float, end: int, spacing: float) -> np.ndarray:
    """Whole years, counted back from `end`. The first is the run's own start, so the run-in has its level."""
    start = math.ceil(origin)
    spacing = max(spacing, (end - start) / (MAX_KNOTS - 1))
    count = max(round((end - start) / spacing), 1)
    return np.append(start, np.round(end - spacing * np.arange(count)[::-1]))
