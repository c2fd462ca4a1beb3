"""A quadratic stand-in for a model's residuals, whose slopes cost far less than a run does."""

import numpy as np

_MOST_CURVED = 48  # axes with quadratic terms: the widest
_RIDGE = 1e-3


class Emulator:
    """Fitted by least squares to `outcomes` at `points`, which are roughly standard normal.

    An outcome is a row of residuals and then one term that is added to the log density as it is.
    """

    def __init__(self, points: np.ndarray, outcomes: np.ndarray) -> None:
        count, size = points.shape
        self._curved = curved = min(size, _MOST_CURVED, int(np.sqrt(0.8 * count)))
        rows, columns = np.tril_indices(curved)
        design = np.column_stack([np.ones(count), points, points[:, rows] * points[:, columns]])
        penalty = _RIDGE * np.eye(design.shape[1])
        weights = np.linalg.solve(design.T @ design + penalty, design.T @ outcomes)
        self._levels, self._slopes, squares = weights[0], weights[1 : size + 1], weights[size + 1 :]
        # Many outcomes, such as a prior's, are straight lines, and are not worth their bends.
        self._bent = np.flatnonzero(np.abs(squares).sum(axis=0) > 1e-3)
        bends = np.zeros((curved, len(self._bent), curved))
        bends[rows, :, columns] = squares[:, self._bent]
        self._bends = (bends + bends.transpose(2, 1, 0)).reshape(curved, -1).astype(np.float32)

    def gradient(self, points: np.ndarray) -> np.ndarray:
        """Of the log density."""
        near = points[:, : self._curved].astype(np.float32)
        turns = (near @ self._bends).reshape(len(points), len(self._bent), self._curved)
        pulls = -(self._levels + points @ self._slopes)
        pulls[:, self._bent] -= (turns @ near[:, :, None])[:, :, 0] / 2
        pulls[:, -1] = 1
        gradient = pulls @ self._slopes.T
        gradient[:, : self._curved] += (pulls[:, None, self._bent].astype(np.float32) @ turns)[:, 0]
        return gradient
