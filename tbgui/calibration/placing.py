"""Puts a model in a place: into the data's years, and with the data's population and programme."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tbgui.calibration.data import PlaceData, Series, indicator_label
from tbgui.calibration.findings import Finding
from tbgui.calibration.result import ASSUMED, DATA, Target, values_of
from tbgui.calibration.settings import FitSettings
from tbgui.calibration.targets import POPULATION, common_series, population_in, target_of
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.calibration_checks import INPUT_UNITS
from tbgui.model.definition import PER_100K, Model
from tbgui.model.formula import Formula
from tbgui.model.parts import ILLUSTRATIVE, Points, Span
from tbgui.model.system import starting_values, system_of
from tbgui.problems import Notice, Problem
from tbgui.simulation.many import simulate_many

FIRST_CALENDAR_YEAR = 1000
END_TB_HORIZON = 2036  # the end of 2035, the year of the last milestone
RECENT_YEARS = 5
# How a value scales with the size of the population.
_POWERS_OF_PEOPLE = {"people": 1, "people/year": 1, "1/person/year": -1}


@dataclass(frozen=True)
class Placed:
    model: Model
    targets: tuple[Target, ...]
    last_year: int
    assumptions: tuple[str, ...]
    findings: tuple[Finding, ...]


def place(model: Model, data: PlaceData, settings: FitSettings, free: tuple[str, ...]) -> Placed:
    """`data` are already without the years that the fit must not see."""
    series = _usable(model, data, settings)
    findings = [
        Finding("series-left-out", series=one.indicator)
        for name, one in common_series(model, data).items()
        if name not in series and name not in settings.ignored
    ]
    first = int(min(one.years[0] for one in series.values()))
    last = int(max(one.years[-1] for one in series.values()))
    model = _in_years(model, first, last, findings)
    assumptions: list[str] = []
    population = data.get(POPULATION)
    if population and not (population.values > 0).all():
        population = population.where(population.values > 0) if population.values.max() > 0 else None
    if population is None:
        model = _without_population(model, list(series.values()), findings)
    elif model.calibration.population:
        model = _following_population(model, population, assumptions)
    else:
        size = float(population_in(population, np.array([first]))[0])
        ratio = size / _own_population(model, first)
        if model.calibration.resize and abs(ratio - 1) > 0.02:
            model, ratio = _resized(model, ratio), 1.0
        within = population.where((population.years >= first) & (population.years <= last))
        if not 2 / 3 < ratio < 3 / 2:
            series = _usable(model, data, settings, rates_only=True)
            findings.append(Finding("other-population", (), {"count": size / ratio, "other_count": size}))
        elif len(within.years) and POPULATION not in settings.ignored:
            series[POPULATION] = within
    for indicator, name in model.calibration.inputs.items():
        if (followed := data.get(indicator)) and name not in free:
            model = _following(model, name, followed, last)
            assumptions.append(name)
    targets = tuple(target_of(one, model, data, settings) for one in series.values())
    return Placed(replace(model, presets={}), targets, last, tuple(assumptions), tuple(findings))


def _usable(
    model: Model, data: PlaceData, settings: FitSettings, *, rates_only: bool = False
) -> dict[str, Series]:
    common = common_series(model, data, rates_only=rates_only)
    usable = {
        name: one.where(one.values >= 0)
        for name, one in common.items()
        if name not in settings.ignored and one.values.max() > 0
    }
    if usable:
        return usable
    if common:
        message = tr("Every series for {place} is zero or is switched off.", place=data.title)
        raise Problem(Notice("no-data", message, tr("Switch one on, or choose other data.")))
    message = tr(
        "The data for {place} ({indicators}) have none of the model's outputs ({outputs}).",
        place=data.title,
        indicators=", ".join(indicator_label(one.indicator) for one in data.series) or "–",
        outputs=", ".join(model.outputs) or "–",
    )
    hint = tr("Both need one of incidence, deaths, notifications and prevalence.")
    raise Problem(Notice("no-data", message, hint))


def _in_years(model: Model, first: int, last: int, findings: list[Finding]) -> Model:
    """A model keeps its own start if the data count time as it does; otherwise it starts with the data."""
    span, length, lead_in = model.span, model.year_length, model.calibration.lead_in
    own, calendar = span.first / length, first >= FIRST_CALENDAR_YEAR
    same_clock = calendar == (own >= FIRST_CALENDAR_YEAR)
    start = own if same_clock and own <= first and not lead_in else first
    dated = model.changes or model.events or any(part.points for part in model.parameters.values())
    if not same_clock and (dated or system_of(model).mentions_time):
        findings.append(Finding("own-dates", (), {"year": own, "other_year": first}))
    end = max(last + 1, span.end / length if same_clock else 0)
    end = max(end, END_TB_HORIZON, last + 1 + RECENT_YEARS) if calendar else end
    return replace(model, span=Span(start * length, end * length, span.step, (start - lead_in) * length))


def _starting_population(model: Model) -> float:
    counted = [part.counted for part in model.compartments.values()]
    return float(starting_values(model)[counted].sum()) or 1.0


def _own_population(model: Model, year: int) -> float:
    """The model's mean population in `year`, or at its start if it cannot be run that far."""
    runs = simulate_many(model.with_span(end=(year + 1) * model.year_length), {}, keep=())
    size = float(runs.yearly["population"][0, -1])
    return size if size > 0 else _starting_population(model)


def _resized(model: Model, ratio: float) -> Model:
    """The same epidemic, per head, among `ratio` times as many people."""
    powers = {name: _POWERS_OF_PEOPLE.get(model.unit(name), 0) for name in values_of(model)}
    parts = model.parameters | model.compartments
    scaled = {
        name: value * ratio ** powers[name]
        for name, value in values_of(model).items()
        if powers[name] and not isinstance(value, Formula)
    }
    model = model.with_values(scaled, {name: parts[name].source for name in scaled})
    parameters = dict(model.parameters)
    for name, part in model.parameters.items():
        if part.range and powers[name]:
            low, high = (end * ratio ** powers[name] for end in part.range)
            parameters[name] = replace(part, range=(low, high))
    return replace(model, parameters=parameters)


def _without_population(model: Model, series: list[Series], findings: list[Finding]) -> Model:
    name = model.calibration.population
    if not (model.parameters[name].source == ILLUSTRATIVE if name else model.calibration.resize):
        return model
    numbers = [one for one in series if not one.indicator.endswith(PER_100K)]
    if name and numbers:  # a stand-in, in which these numbers would be the model's own rates
        runs = simulate_many(model, {}, keep=())
        own = runs.yearly[numbers[0].indicator][0, np.searchsorted(runs.yearly["year"], numbers[0].years)]
        if own.min() > 0:
            size = model.parameters[name].value * float(numbers[0].values.mean() / own.mean())
            model = model.with_values({name: float(f"{size:.2g}")}, ILLUSTRATIVE)
    findings.append(Finding("no-population", (), {"count": _starting_population(model)}))
    return model


def _following_population(model: Model, population: Series, assumptions: list[str]) -> Model:
    """Growth is constant between the fewest dates that keep the population within 0.4% of the data."""
    table, length = model.calibration, model.year_length
    origin = model.span.first / length
    kept = (population.years >= origin - 1) | (np.arange(len(population.years))[::-1] <= RECENT_YEARS)
    times, logs = population.years[kept] + 0.5, np.log(population.values[kept])
    if not table.growth or len(times) < 2:
        nearest = int(np.abs(times - origin).argmin())
        growth = model.parameters[table.growth].value * length if table.growth else 0.0
        size = math.exp(logs[nearest] + growth * (origin - times[nearest]))
        return model.with_values({table.population: size}, DATA)
    corners = _corners(times, logs, 0.004)
    rates = np.diff(logs[corners]) / np.diff(times[corners])
    size = math.exp(np.interp(origin, times[corners], logs[corners]) + rates[0] * min(origin - times[0], 0))
    since = min(int(np.searchsorted(times, times[-1] - RECENT_YEARS)), len(times) - 2)
    recent = (logs[-1] - logs[since]) / (times[-1] - times[since])
    dates = [min(origin, times[0]) - 1, *times[corners[1:-1]]]
    steps: Points = tuple(
        (float(date * length), float(rate / length)) for date, rate in zip(dates, rates, strict=True)
    )
    steps += ((float(times[-1] + 0.5) * length, Formula.from_text(table.growth)),)
    model = model.with_values(
        {table.population: round(size), table.growth: float(f"{recent / length:.3g}")},
        {table.population: DATA, table.growth: ASSUMED},
    )
    assumptions.append(table.growth)
    return _with_points(model, table.growth, steps=steps)


def _following(model: Model, name: str, series: Series, last_year: int) -> Model:
    """The parameter follows the series, and takes its own value, at first the last, after the data."""
    length, values = model.year_length, series.values * INPUT_UNITS[series.indicator]
    if notice := units.check_value(name, float(values.max()), model.unit(name)):
        raise Problem(replace(notice, place=indicator_label(series.indicator), hint=tr("Check the data.")))
    end = max(last_year, int(series.years[-1])) + 1
    times = np.arange(math.floor(model.span.first / length) - 1, end + 1, dtype=float)
    levels = np.interp(times, series.years + 0.5, values)
    corners = _corners(times, levels, 0.03 * float(levels.max()))
    ramp: Points = tuple((float(times[at] * length), float(levels[at])) for at in corners)
    ramp += (((end + 1) * length, Formula.from_text(name)),)
    return _with_points(model.with_values({name: float(values[-1])}, ASSUMED), name, ramp=ramp)


def _with_points(model: Model, name: str, steps: Points = (), ramp: Points = ()) -> Model:
    part = replace(model.parameters[name], steps=steps, ramp=ramp, knots=(), relative=False)
    return replace(model, parameters=model.parameters | {name: part})


def _corners(times: np.ndarray, values: np.ndarray, tolerance: float) -> list[int]:
    """Few points whose straight lines stay within `tolerance` of all. Each one restarts the solver."""
    corners = [0, len(times) - 1]
    while (gaps := np.abs(values - np.interp(times, times[corners], values[corners]))).max() > tolerance:
        corners = sorted([*corners, int(gaps.argmax())])
    return corners
