"""Which values are free, and what is believed of each before the data are seen."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tbgui.calibration.data import PlaceData
from tbgui.calibration.settings import FitSettings
from tbgui.calibration.targets import common_series
from tbgui.model import units
from tbgui.model.calibration import Free
from tbgui.model.definition import Model
from tbgui.model.distributions import Bounds, Distribution
from tbgui.model.formula import Formula
from tbgui.model.system import starting_values
from tbgui.problems import Problem
from tbgui.simulation.figures import Z95
from tbgui.uncertainty.sampling import present_value

HIGH_HIV = 20.0  # per cent of cases
VAGUE_FACTOR = 100.0


@dataclass(frozen=True)
class Prior:
    """A value's *score* is its place in the prior, on the scale of a standard normal."""

    distribution: Distribution
    bounds: Bounds
    informative: bool = False  # whether the model's author means it to stand in for data

    @cached_property
    def _in_logs(self) -> tuple[float, float] | None:
        """The mean and deviation of the logarithm of a whole lognormal: quick, and exact in its tails."""
        if self.distribution.kind != "lognormal" or self.distribution.mass(self.bounds) < 1 - 1e-12:
            return None
        mean, deviation = self.distribution.arguments
        variance = math.log1p((deviation / mean) ** 2)
        return math.log(mean) - variance / 2, math.sqrt(variance)

    def value(self, score: np.ndarray) -> np.ndarray:
        from scipy.special import ndtr

        if logs := self._in_logs:
            return np.exp(logs[0] + logs[1] * score)
        return self.distribution.ppf(ndtr(score), self.bounds)

    def score(self, value: np.ndarray | float) -> np.ndarray:
        from scipy.special import ndtri

        if logs := self._in_logs:
            with np.errstate(all="ignore"):
                return (np.log(value) - logs[0]) / logs[1]
        return ndtri(self.distribution.cdf(value, self.bounds))

    @property
    def ends(self) -> Bounds:
        """The least and the greatest value that it allows."""
        low, high = self.distribution.support()
        return max(low, self.bounds[0]), min(high, self.bounds[1])

    def quantiles(self, count: int = 200) -> np.ndarray:
        return self.distribution.ppf((np.arange(count) + 0.5) / count, self.bounds)


def within_factor(median: float, factor: float) -> Distribution:
    """The lognormal that has 95% of its mass within `factor` of `median`."""
    variance = (math.log(factor) / Z95) ** 2
    mean = median * math.exp(variance / 2)
    return Distribution("lognormal", (mean, mean * math.sqrt(math.expm1(variance))))


def free_names(model: Model, data: PlaceData | None, settings: FitSettings) -> tuple[str, ...]:
    """The user's choice, else the model file's, else transmission and one parameter for each series."""
    if settings.free is not None:
        return tuple(dict.fromkeys(map(model.settable, settings.free)))
    if model.calibration.free:
        return tuple(model.calibration.free)
    outputs = common_series(model, data) if data else model.outputs
    formulas = [flow.rate for flow in model.flows if flow.kind == "infection"][:1]
    formulas += [model.outputs[name].formula for name in outputs if name not in settings.ignored]
    chosen: list[str] = []
    for formula in formulas:
        found = [name for name in _parameters_in(formula, model) if name not in chosen]
        chosen += sorted(found, key=lambda name: model.unit(name) == units.PROPORTION)[:1]
    return tuple(chosen)


def _parameters_in(formula: Formula, model: Model) -> list[str]:
    found, waiting, seen = [], list(formula.names), set()
    while waiting:
        name = waiting.pop(0)
        if name in model.parameters:
            found.append(name)
        elif name in model.formulas and name not in seen:
            seen.add(name)
            waiting += model.formulas[name].names
    return found


def has_much_hiv(data: PlaceData | None) -> bool:
    share = data.get("hiv_share") if data else None
    return share is not None and bool(share.values.max() > HIGH_HIV)


def prior_of(model: Model, name: str, data: PlaceData | None, settings: FitSettings) -> Prior:
    free, bounds = model.calibration.free.get(name, Free()), units.bounds(model.unit(name))
    factor = (free.hiv_factor if has_much_hiv(data) else None) or free.factor
    value = present_value(model, name)
    if name in settings.priors:
        prior = Prior(settings.priors[name], bounds)
    elif free.prior:
        prior = Prior(free.prior, bounds, informative=True)
    elif factor and value > 0:
        prior = Prior(within_factor(value, factor), bounds, informative=factor <= 5)
    else:
        prior = Prior(_vague(model, name, value), bounds)
    try:
        prior.quantiles(1)
    except Problem as problem:
        raise Problem(replace(problem.notices[0], place=name, key=("fit", name))) from None
    return prior


def _vague(model: Model, name: str, value: float) -> Distribution:
    """A slider's range is no limit, so it only gives a scale. A positive value is taken to stay positive."""
    unit, (low, high) = model.unit(name), (model.parameters | model.compartments)[name].range or (0, 0)
    if unit == units.PROPORTION:
        return Distribution("uniform", (0, 1))
    if units.bounds(unit)[0] < 0 and (value < 0 or low < 0 or value == high == 0):
        return Distribution("normal", (value, 2 * (high - low) or 10 * abs(value) or 1))
    if value > 0:
        return within_factor(value, VAGUE_FACTOR)
    people = float(np.abs(starting_values(model)).sum()) if unit.startswith("people") else 0
    return within_factor(high / 10 or people / 1000 or 0.05, 10 * VAGUE_FACTOR)
