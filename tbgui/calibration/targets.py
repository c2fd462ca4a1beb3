"""The series that a model is fitted to, and what is taken to be their error.

The logarithm of a series is the model's, plus one error in level that all years share, plus yearly noise.
The level is integrated out, which leaves a normal likelihood whose covariance is diagonal plus rank one.
"""

import math
from dataclasses import replace

import numpy as np

from tbgui.calibration.data import PlaceData, Series
from tbgui.calibration.result import Target
from tbgui.calibration.settings import FitSettings
from tbgui.model.calibration import SeriesError
from tbgui.model.definition import PER_100K, Model
from tbgui.simulation.figures import Z95

POPULATION = "population"
# What is assumed where neither the data, the user nor the model file says. Estimates are less sure than
# what a programme or a census counts.
_ESTIMATED = 0.05, 0.05
_COUNTED = {"notifications": (0.02, 0.05), POPULATION: (0.01, 0.01)}


def common_series(model: Model, data: PlaceData, *, rates_only: bool = False) -> dict[str, Series]:
    """For each output that the data have, one series: its number or its rate, never both."""
    chosen, population = {}, data.get(POPULATION)
    for output in model.outputs:
        number, rate = data.get(output), data.get(output + PER_100K)
        if number and population and rates_only:
            number = _as_rate(number, population)
        if found := [series for series in (rate, number) if series]:
            chosen[output] = max(found, key=lambda series: (series.has_intervals, len(series.years)))
    return chosen


def series_named(data: PlaceData, column: str) -> Series | None:
    """The series of a target, which may be a rate that was made from a number."""
    number, population = data.get(column.removesuffix(PER_100K)), data.get(POPULATION)
    return data.get(column) or (_as_rate(number, population) if number and population else None)


def population_in(population: Series, years: np.ndarray) -> np.ndarray:
    return np.exp(np.interp(years, population.years, np.log(np.maximum(population.values, 1e-300))))


def _as_rate(series: Series, population: Series) -> Series:
    scale = 100_000 / population_in(population, series.years)
    return replace(
        series,
        indicator=series.indicator + PER_100K,
        values=series.values * scale,
        low=series.low * scale,
        high=series.high * scale,
    )


def target_of(series: Series, model: Model, data: PlaceData, settings: FitSettings) -> Target:
    output = series.indicator.removesuffix(PER_100K)
    level, yearly = _COUNTED.get(output, _ESTIMATED)
    table, own = (errors.get(output, SeriesError()) for errors in (model.calibration.errors, settings.errors))
    level = level if table.level is None else table.level
    yearly = table.yearly or yearly
    if series.has_intervals:
        level = _level_of_intervals(series)
        yearly = max(min(yearly, level / 2), 0.005)
    return Target(
        series.indicator,
        series.years,
        series.values,
        series.low,
        series.high,
        level if own.level is None else own.level,
        own.yearly or yearly,
        series.has_intervals and own.level is None,
        _counts(series, data),
    )


def _level_of_intervals(series: Series) -> float:
    """From the last five intervals, since projections start from those years."""
    usable = series.where((series.high > series.low) & (series.high > 0))
    low, value, high = usable.low[-5:], usable.values[-5:], usable.high[-5:]
    with np.errstate(all="ignore"):
        widths = np.where(low > 0, np.log(high / low) / 2, np.maximum(np.log(high / value), math.log(2)))
    return float(np.median(np.minimum(widths / Z95, 1.0))) if len(widths) else 1.0


def _counts(series: Series, data: PlaceData) -> np.ndarray | None:
    if series.indicator == POPULATION:
        return None
    if not series.indicator.endswith(PER_100K):
        return series.values if (series.values == np.round(series.values)).all() else None
    population = data.get(POPULATION)
    if population is None or population.values.min() < 1000:  # a model in shares of the population
        return None
    return series.values * population_in(population, series.years) / 100_000


class Misfit:
    """Turns a model's values for one series into independent standard normal residuals."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self._offset = _offset(target)
        self._observed = np.log(target.values + self._offset)
        self._sd = np.sqrt(target.yearly**2 + _counting_variance(target))
        self._shared = target.level / self._sd
        size = float(self._shared @ self._shared)
        self._shrink = (1 - 1 / math.sqrt(1 + size)) / size if size else 0.0

    def log_errors(self, predicted: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.log(predicted + self._offset) - self._observed

    def residuals(self, predicted: np.ndarray) -> np.ndarray:
        """`predicted` has a row for each draw."""
        scaled = self.log_errors(predicted) / self._sd
        return scaled - self._shrink * np.outer(scaled @ self._shared, self._shared)

    def widened(self, stated: Target, predicted: np.ndarray, leverage: float) -> Target:
        """`stated`, with more yearly noise if the best fit leaves more. Fitting used up `leverage` values."""
        errors = self.log_errors(predicted)
        errors = errors - np.average(errors, weights=self._sd**-2)
        freedom = len(errors) - max(leverage, 1) - 1
        if freedom < 1:
            return stated
        variance, counting = float(errors @ errors) / freedom, float(np.mean(_counting_variance(stated)))
        if variance < counting / 3 and stated.values.min() > 0:  # too smooth to have been counted
            stated, counting = replace(stated, counts=None), 0.0
        if variance - counting <= stated.yearly**2:
            return stated
        # Runs of errors on one side are fewer independent facts than there are years.
        linked = float(errors[1:] @ errors[:-1] / (errors @ errors))
        linked = min(linked, 0.6) if linked > 2 / math.sqrt(len(errors)) else 0.0
        excess = (variance - counting - stated.yearly**2) * (1 + linked) / (1 - linked)
        return replace(stated, yearly=math.sqrt(stated.yearly**2 + excess))


def _offset(target: Target) -> float:
    """Added before the logarithm, so that a year with no cases can be fitted."""
    largest = float(target.values.max())
    if target.values.min() > 0:
        return 1e-6 * float(target.values.min())
    return 0.01 * largest if target.counts is None else 0.5 * largest / float(target.counts.max())


def _counting_variance(target: Target) -> np.ndarray:
    return np.zeros(len(target.values)) if target.counts is None else 1 / (target.counts + 0.5)
