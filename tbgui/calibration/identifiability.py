"""Which free values the data cannot tell, cannot tell apart, or push against a bound."""

import math
from collections.abc import Iterator

import numpy as np

from tbgui.calibration.findings import Finding
from tbgui.calibration.objective import Objective, cost
from tbgui.calibration.search import Minima, jacobians

# Spreads are standard deviations in the posterior's normal approximation, as shares of the prior's.
_WIDE, _NEARLY_THE_PRIOR = 0.2, 0.6
_LINKED = 0.95  # a correlation
_FAR = 3.5  # a score


def examine(objective: Objective, minima: Minima) -> Iterator[Finding]:
    unknowns, best = objective.unknowns, minima.points[0]
    values = {name: float(value[0]) for name, value in unknowns.decode(best[None])[0].items()}
    (residuals,), (slopes,) = jacobians(objective.residuals, best[None])
    precision = slopes.T @ slopes
    covariance = np.linalg.pinv(precision, hermitian=True)
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    # A value with an informative prior is meant to come from it.
    asked = {
        index: name for index, name in enumerate(unknowns.plain) if not unknowns.priors[name].informative
    }
    wide = [index for index in asked if spread[index] > _WIDE]
    tied = [
        index for index in wide if covariance[index, index] * precision[index, index] > 1 / (1 - _LINKED**2)
    ]
    correlation = np.abs(covariance / np.outer(spread, spread))
    # One that is itself narrow may still be what a wide one hides behind.
    group = [index for index in asked if index in tied or any(correlation[index, tied] > _LINKED)]
    if len(group) > 1:
        yield Finding("confounded", tuple(asked[index] for index in group))
    uninformed = [asked[index] for index in group if len(group) == 1]
    for index, name in enumerate(unknowns.plain):
        if index in group:
            continue
        felt = _is_felt(objective, best, residuals, index)
        bound = _bound_reached(objective, best, residuals, slopes, index, values[name]) if felt else None
        if bound is not None and (index in asked or abs(best[index]) > 2):
            yield Finding("on-bound", (name,), {"number": bound})
        elif index in asked and (not felt or spread[index] > _NEARLY_THE_PRIOR):
            uninformed.append(name)
        elif abs(best[index]) > _FAR and name in unknowns.chosen:
            yield Finding("against-prior", (name,), {"number": values[name]})
    if uninformed:
        yield Finding("uninformed", tuple(uninformed))
    for name in unknowns.trending:
        if abs(unknowns.priors[name].score(values[name])) > _FAR:
            yield Finding("against-prior", (name,), {"number": values[name]})
    rivals = minima.points[(minima.costs < minima.costs[0] + 2) & minima.converged]
    apart = (np.abs(rivals - best) > np.maximum(4 * spread, 0.05)).any(axis=0)
    if names := tuple(name for index, name in enumerate(unknowns.plain) if apart[index]):
        yield Finding("several-fits", names)


def _is_felt(objective: Objective, best: np.ndarray, residuals: np.ndarray, index: int) -> bool:
    """Whether the data would notice the value anywhere in the bulk of its prior."""
    trials = np.tile(best, (3, 1))
    trials[:, index] = -2, 0, 2
    size = objective.data_size
    return bool(cost(objective.residuals(trials)[:, :size] - residuals[:size]).max() > 2)


def _bound_reached(
    objective: Objective,
    best: np.ndarray,
    residuals: np.ndarray,
    slopes: np.ndarray,
    index: int,
    value: float,
) -> float | None:
    """The nearer end of the prior, if the fit there is as good once the other values have made up for it."""
    unknowns = objective.unknowns
    low, high = unknowns.priors[unknowns.plain[index]].ends
    bound, score = (low, -6.0) if value - low < high - value else (high, 6.0)
    if not math.isfinite(bound):
        return None
    rows = np.arange(len(residuals)) != objective.data_size + index  # all but this value's own prior
    others = np.arange(len(best)) != index
    trial = np.where(others, best, score)
    moved = objective.residuals(trial[None])[0, rows]
    if not np.isfinite(moved).all():
        return None
    trial[others] -= np.linalg.lstsq(slopes[rows][:, others], moved)[0]
    there = min(cost(moved), cost(objective.residuals(trial[None])[0, rows]))
    return float(bound) if there < cost(residuals[rows]) + 0.5 else None
