"""A finished fit, as it is saved in a project."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from tbgui.calibration.data import PlaceData
from tbgui.calibration.findings import Finding
from tbgui.calibration.settings import FitSettings
from tbgui.model import units
from tbgui.model.definition import PER_100K, Model
from tbgui.model.formula import Formula
from tbgui.model.parts import Change
from tbgui.problems import Notice
from tbgui.simulation.figures import Figure

# Sources of the values that a fit sets.
FIT, DATA, ASSUMED = "fit", "data", "assumption"
Role = Literal["value", "trend", "disruption"]


@dataclass(frozen=True, eq=False)
class Target:
    """A series that is fitted. `level` and `yearly` are standard deviations of its logarithm."""

    column: str  # of the yearly table
    years: np.ndarray
    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    level: float
    yearly: float
    from_intervals: bool = False  # whether `level` was sized from the series' intervals
    counts: np.ndarray | None = None  # the people behind each value, where that is known

    @property
    def output(self) -> str:
        return self.column.removesuffix(PER_100K)


@dataclass(frozen=True, eq=False)
class Curve:
    """A column of the yearly table: the best fit, and the posterior's 95% band (NaN with no draws)."""

    years: np.ndarray
    best: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def at(self, years: np.ndarray) -> "Curve":
        rows = np.searchsorted(self.years, years)
        return Curve(self.years[rows], self.best[rows], self.low[rows], self.high[rows])


@dataclass(frozen=True, eq=False)
class Estimate:
    """`prior` holds evenly spaced quantiles of the prior, where the value has one of its own."""

    figure: Figure
    role: Role = "value"
    prior: np.ndarray | None = None
    r_hat: float | None = None
    effective: float | None = None


@dataclass(frozen=True)
class Sampling:
    """How the posterior was sampled, with the worst R-hat and effective sample size of any value."""

    chains: int
    steps: int
    acceptance: float
    r_hat: float | None
    effective: float | None


@dataclass(frozen=True, eq=False)
class Forecast:
    """One series in years that a fit did not see: the data, the model, and simple rules by their names."""

    column: str
    values: np.ndarray
    model: Curve
    rules: dict[str, np.ndarray]

    def median_error(self, predicted: np.ndarray) -> float:
        return float(np.median(np.abs(predicted / self.values - 1)))


@dataclass(frozen=True, eq=False)
class BackTest:
    until: int
    forecasts: tuple[Forecast, ...]
    converged: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """`model` is the best fit, in the data's years. `draws` are the posterior, and may be empty."""

    original: Model
    model: Model
    data: PlaceData
    settings: FitSettings
    last_year: int
    converged: bool
    targets: tuple[Target, ...]
    estimates: dict[str, Estimate]
    curves: dict[str, Curve]
    trends: dict[str, Curve] = field(default_factory=dict)  # parameters, in the middle of each year
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()  # parameters whose values act only after the data
    findings: tuple[Finding, ...] = ()
    sampling: Sampling | None = None
    r0: Figure | None = None
    implied: tuple[Figure, ...] = ()  # in the order of the model's `calibration.implied`
    back_test: BackTest | None = None

    @property
    def parameters(self) -> dict[str, Figure]:
        return {name: estimate.figure for name, estimate in self.estimates.items()}

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(finding.notice(self.model) for finding in self.findings)

    def warnings_for(self, model: Model, data: PlaceData | None) -> tuple[Notice, ...]:
        """The fit's warnings, led by others if `model` and `data` are no longer those that were fitted."""
        edited = self.edited_values(model)
        edits = [Finding("fit-edited", tuple(edited))] if edited else []
        edits += [Finding("fit-outdated")] if self._past_differs(model) else []
        edits += [Finding("other-data")] if data and not _same_data(data, self.data) else []
        return (*(finding.notice(model) for finding in edits), *self.warnings)

    def edited_values(self, model: Model) -> list[str]:
        """The values that the fit rests on, and that `model` has altered."""
        before, after = values_of(self.model), values_of(model)
        return [
            name
            for name, value in before.items()
            if name not in self.assumptions and after.get(name, value) != value
        ]

    def _past_differs(self, model: Model) -> bool:
        end = (self.last_year + 1) * model.year_length

        def in_the_past(change: Change) -> bool:
            return isinstance(change.start, Formula) or change.start < end

        def past(version: Model) -> object:
            return (
                {name: (part.steps, part.ramp, part.knots) for name, part in version.parameters.items()
                 if name in self.model.parameters},
                {name: (part.counted, part.infected) for name, part in version.compartments.items()},
                {(f.source, f.target, f.rate, f.kind == "infection") for f in version.all_flows},
                version.time_unit,
                [version.formulas.get(name) for name in self.model.formulas],
                [version.outputs[name].formula for name in self.model.outputs if name in version.outputs],
                set(filter(in_the_past, version.changes)),
                version.events,
                version.run_in,
                version.span.first,
            )  # fmt: skip

        return past(model) != past(self.model)

    def draws_for(self, model: Model) -> dict[str, np.ndarray]:
        """The draws, for `simulate_many(model, …)`. Those of an edited value move along with it."""
        before, after = values_of(self.model), values_of(model)
        moved = {}
        for name, draws in self.draws.items():
            old, new = before[name], after.get(name)
            if isinstance(new, float) and isinstance(old, float):
                moved[name] = draws if new == old else _moved(draws, old, new, model.unit(name))
        return moved

    def undone(self, model: Model) -> Model:
        """`model` without what this fit put into it. Edits that were made since are kept."""
        parameters = {}
        for name, part in model.parameters.items():
            fitted, first = self.model.parameters.get(name), self.original.parameters.get(name)
            if fitted is None:
                parameters[name] = part
            elif first is not None:
                if part.points == fitted.points:
                    schedule = {key: getattr(first, key) for key in ("steps", "ramp", "knots", "relative")}
                    part = replace(part, **schedule)
                if part.value == fitted.value:
                    part = replace(part, value=first.value, source=first.source)
                parameters[name] = replace(part, range=first.range) if part.range == fitted.range else part
        compartments = {
            name: self.original.compartments[name] if part == self.model.compartments.get(name) else part
            for name, part in model.compartments.items()
        }
        added = set(self.model.changes) - set(self.original.changes)
        changes = tuple(change for change in model.changes if change not in added)
        return replace(
            model,
            synthetic=self.original.synthetic,
            parameters=parameters,
            compartments=compartments,
            changes=changes,
            presets=self.original.presets,
            span=self.original.span,
        )


def values_of(model: Model) -> dict[str, float | Formula]:
    """Every parameter's value and every starting value."""
    given = {name: part.value for name, part in model.parameters.items()}
    starts = {name: part.initial for name, part in model.compartments.items()}
    return {
        name: value if isinstance(value, Formula) else float(value)
        for name, value in (given | starts).items()
    }


def _same_data(one: PlaceData, other: PlaceData) -> bool:
    def content(data: PlaceData) -> object:
        return data.place, {
            each.indicator: (each.years.tolist(), each.values.tolist()) for each in data.series
        }

    return one is other or content(one) == content(other)


def _moved(draws: np.ndarray, old: float, new: float, unit: str) -> np.ndarray:
    low, high = units.bounds(unit)
    if math.isinf(low) and not (draws > 0).all():
        return draws + (new - old)
    if old == 0 or high in (old, new):
        return np.full_like(draws, new)
    if math.isinf(high):
        return draws * (new / old)
    ratio = new / (1 - new) * (1 - old) / old  # of the odds, which keeps a proportion below 1
    return draws * ratio / (1 - draws + draws * ratio)
