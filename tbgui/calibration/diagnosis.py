"""Holds a best fit against the data and against common sense."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tbgui.calibration.data import PlaceData
from tbgui.calibration.findings import Finding
from tbgui.calibration.priors import HIGH_HIV
from tbgui.calibration.result import Curve, Target
from tbgui.calibration.targets import POPULATION
from tbgui.calibration.trends import Trends
from tbgui.model.definition import Model

BASELINE_YEAR = 2015  # of the End TB Strategy
MOST_CHANGE_GAP = 0.10
MOST_ERROR = 0.10
NARROWEST = 0.5  # a band, as a share of the data's interval
STEEP = 2.0  # a factor, between neighbouring knots


def share_inside(target: Target, predicted: np.ndarray) -> float | None:
    """The share of years with an interval in which it holds the model's value."""
    given = target.high > target.low
    return (
        float(np.mean(((target.low <= predicted) & (predicted <= target.high))[given]))
        if given.any()
        else None
    )


def median_error(target: Target, predicted: np.ndarray) -> float:
    positive = target.values > 0
    return float(np.median(np.abs(predicted[positive] / target.values[positive] - 1)))


def change_since_baseline(target: Target, predicted: np.ndarray) -> tuple[float, float] | None:
    """In the model and in the data, from 2015 to the series' last year."""
    (rows,) = np.nonzero((target.years == BASELINE_YEAR) & (target.values > 0) & (predicted > 0))
    if not len(rows) or target.years[-1] == BASELINE_YEAR:
        return None
    return float(predicted[-1] / predicted[rows[0]] - 1), float(
        target.values[-1] / target.values[rows[0]] - 1
    )


def of_series(targets: Sequence[Target], curves: Mapping[str, Curve]) -> Iterator[Finding]:
    for target in targets:
        predicted = curves[target.column].at(target.years).best
        if not np.isfinite(predicted).all():
            yield Finding("projection-failed")
            return
        inside, error = share_inside(target, predicted), median_error(target, predicted)
        # Small counts scatter by chance: the median of a normal error is two thirds of its deviation.
        chance = 0.0 if target.counts is None else float(np.median(1 / np.sqrt(target.counts + 0.5)))
        if inside is not None and inside < (0.9 if target.output == "incidence" else 0.8):
            yield Finding("outside-intervals", (), {"share": inside}, target.column)
        elif inside is None and error > (0.02 if target.output == POPULATION else max(MOST_ERROR, chance)):
            yield Finding("large-errors", (), {"share": error}, target.column)
        changes = change_since_baseline(target, predicted) if target.output == "incidence" else None
        if changes and abs(changes[0] - changes[1]) > MOST_CHANGE_GAP:
            numbers = {"year": float(target.years[-1]), "share": changes[0], "other_share": changes[1]}
            yield Finding("change-since-2015", (), numbers)


def of_bands(targets: Sequence[Target], curves: Mapping[str, Curve]) -> Iterator[Finding]:
    """A fast rise, say, may fit only a short illness. That fixes the level, if the model is right."""
    for target in targets:
        last = curves[target.column].at(target.years[-1:])
        low, high = float(last.low[0]), float(last.high[0])
        if target.output == "incidence" and high - low < NARROWEST * (target.high[-1] - target.low[-1]):
            numbers = {"year": float(target.years[-1]), "number": low, "other_number": high}
            yield Finding("narrow-band", (), numbers, target.column)


def of_data(data: PlaceData, targets: Sequence[Target], model: Model) -> Iterator[Finding]:
    if (hiv := data.get("hiv_share")) and hiv.values[-1] > HIGH_HIV:
        yield Finding("high-hiv", (), {"share": float(hiv.values[-1]) / 100, "year": float(hiv.years[-1])})
    epidemic = [target for target in targets if target.output != POPULATION]
    estimated = any(name in model.outputs for name in ("incidence", "deaths")) and model.calibration.free
    if estimated and [target.output for target in epidemic] == ["notifications"]:
        yield Finding("only-notifications")
    if len({int(year) for target in epidemic for year in target.years}) < 4:
        yield Finding("few-years", (), {"count": float(sum(len(target.years) for target in epidemic))})


def of_values(
    model: Model, best: Mapping[str, float], free: Sequence[str], trends: Trends
) -> Iterator[Finding]:
    for name in free:
        low, high = (model.parameters | model.compartments)[name].range or (-np.inf, np.inf)
        if not low <= best[name] <= high:
            yield Finding("outside-range", (name,), {"number": best[name]})
    for trend in trends.trends:
        if not model.calibration.free[trend.name].drift > 1:  # a programme can change fast; nature cannot
            continue
        jumps = np.diff(np.log([*(best[name] for name in trend.factors), 1]))
        jumps[trends.dates[:-1] * model.year_length < model.span.start] = 0  # the lead-in is no history
        if abs(jumps[at := int(np.abs(jumps).argmax())]) > np.log(STEEP):
            years = {"year": float(trends.dates[at]), "other_year": float(trends.dates[at + 1])}
            yield Finding("steep-trend", (trend.name,), {"number": float(np.exp(jumps[at]))} | years)
