"""How well a fit forecasts years that it has not seen, beside rules that need no model."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tbgui.calibration.data import PlaceData
from tbgui.calibration.result import Curve, Forecast, Target
from tbgui.calibration.targets import POPULATION, series_named
from tbgui.i18n import mark

YEARS_HELD_OUT = 5
RULES = {
    "no_change": mark("No change"),
    "recent_trend": mark("Trend of the last 5 years"),
    "whole_trend": mark("Trend of all years"),
}


def forecasts(
    targets: Sequence[Target], curves: Mapping[str, Curve], data: PlaceData, until: int
) -> Iterator[Forecast]:
    """For each fitted series that `data` carry on past `until`."""
    for target in targets:
        series, curve = series_named(data, target.column), curves[target.column]
        if series is None or target.output == POPULATION:
            continue
        later = series.where((series.years > until) & (series.years <= curve.years[-1]) & (series.values > 0))
        if len(later.years):
            rules = {
                "no_change": np.full(len(later.years), float(target.values[-1])),
                "recent_trend": _trend(target, target.years[-1] - 4, later.years),
                "whole_trend": _trend(target, target.years[0], later.years),
            }
            yield Forecast(target.column, later.values, curve.at(later.years), rules)


def _trend(target: Target, since: int, years: np.ndarray) -> np.ndarray:
    """The least-squares line through the logarithms, carried on."""
    used = (target.years >= since) & (target.values > 0)
    if used.sum() < 2:
        return np.full(len(years), np.nan)
    line = np.polynomial.Polynomial.fit(target.years[used], np.log(target.values[used]), 1)
    return np.exp(line(years))
