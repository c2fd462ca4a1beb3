"""Levenberg–Marquardt from several starts at once, so that every step is one batch of runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbgui.calibration.objective import cost

Residuals = Callable[[np.ndarray], np.ndarray]

_NUDGE = 3e-5
_LONGEST_STEP = 1.5  # in any coordinate
_STALLS = 4  # steps in a row with no gain, which is how a minimum at a kink shows itself
_DAMPINGS = np.array([0.01, 0.1, 1, 10, 100, 1e4])


@dataclass(frozen=True, eq=False)
class Minima:
    """A row for each start, the best first."""

    points: np.ndarray
    costs: np.ndarray
    converged: np.ndarray


def jacobians(function: Residuals, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The residuals at each point, and their slopes as points × residuals × coordinates."""
    count, size = points.shape
    nudges = np.vstack([np.zeros(size), _NUDGE * np.eye(size)])
    found = function((points[:, None, :] + nudges).reshape(-1, size)).reshape(count, size + 1, -1)
    with np.errstate(all="ignore"):
        slopes = (found[:, 1:] - found[:, :1]) / _NUDGE
    return found[:, 0], np.nan_to_num(slopes, nan=0, posinf=0, neginf=0).swapaxes(1, 2)


def minimise(
    function: Residuals,
    starts: np.ndarray,
    *,
    iterations: int,
    tolerance: float = 1e-3,
    shifts: np.ndarray | None = None,
) -> Minima:
    """Minimise the cost of `function(point) + shift`. A start stops once it gains less than `tolerance`."""
    points, size = starts.copy(), starts.shape[1]
    costs, damping = np.full(len(points), np.inf), np.ones(len(points))
    converged, moving = np.zeros(len(points), dtype=bool), np.arange(len(points))
    stalls = np.zeros(len(points), dtype=int)
    for _ in range(iterations):
        shift = np.zeros((len(moving), 1)) if shifts is None else shifts[moving]
        residuals, slopes = jacobians(function, points[moving])
        costs[moving] = cost(residuals + shift)
        gradient = np.einsum("prc,pr->pc", slopes, np.nan_to_num(residuals + shift, posinf=0, neginf=0))
        curvatures, axes = np.linalg.eigh(slopes.swapaxes(1, 2) @ slopes)
        tried = damping[moving, None] * _DAMPINGS
        along = np.einsum("pca,pc->pa", axes, gradient)[:, None] / (
            np.abs(curvatures)[:, None] + tried[..., None]
        )
        steps = -along @ axes.swapaxes(1, 2)
        steps /= np.maximum(np.abs(steps).max(axis=2, keepdims=True) / _LONGEST_STEP, 1)
        trials = points[moving, None] + steps
        found = cost(function(trials.reshape(-1, size)).reshape(*tried.shape, -1) + shift[:, None])
        rows, best = np.arange(len(moving)), found.argmin(axis=1)
        better = found[rows, best] < costs[moving]
        gain = np.subtract(costs[moving], found[rows, best], out=np.zeros(len(moving)), where=better)
        points[moving[better]] = trials[rows, best][better]
        costs[moving[better]] = found[rows, best][better]
        damping[moving] = np.maximum(np.where(better, tried[rows, best], tried[:, -1] * 100), 1e-2)
        # Little gain from a step that had to be held back may be a narrow valley, and not its floor.
        promised = (np.einsum("pca,pc->pa", axes, gradient) ** 2 / (np.abs(curvatures) + 1e-2)).sum(
            axis=1
        ) / 2
        stalls[moving] = np.where(gain < tolerance, stalls[moving] + 1, 0)
        done = stalls[moving] >= np.where(promised < 100 * tolerance, 1, _STALLS)
        converged[moving[done]] = np.isfinite(costs[moving[done]])
        if not len(moving := moving[~done]):
            break
    order = np.argsort(costs, kind="stable")
    return Minima(points[order], costs[order], converged[order])
