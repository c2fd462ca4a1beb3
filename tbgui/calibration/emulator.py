"""A polynomial stand-in for a model's residuals, whose gradient costs far less than one run does."""

import numpy as np

_MOST_SQUARED = 48  # axes with quadratic terms: the widest
_MOST_CUBED = 5  # directions, the most curved, whose products also change every slope
_EXAMPLES_PER_TERM = 4
_RIDGE = 0.01
_NEGLIGIBLE = 0.01  # a sum of squared residuals


class Emulator:
    """Fitted by least squares to `outcomes` at `points`, which are roughly standard normal.

    An outcome is a row of residuals and then one term that is added to the log density as it is.
    """

    def __init__(self, points: np.ndarray, outcomes: np.ndarray) -> None:
        count, size = points.shape
        affordable = count / _EXAMPLES_PER_TERM
        self._squared = min(size, _MOST_SQUARED, int(np.sqrt(2 * affordable)))
        self._fit(points, outcomes, np.empty((size, 0)))
        spare = max(affordable - self._squared**2 / 2, 0)
        if cubed := min(self._squared, _MOST_CUBED, int(np.sqrt(2 * spare / self._squared + 0.25) - 0.5)):
            bends = self._bends[: self._squared**2].reshape(self._squared, -1)
            directions = np.zeros((size, cubed))
            directions[: self._squared] = np.linalg.eigh(bends @ bends.T)[1][:, -cubed:]
            self._fit(points, outcomes, directions)

    def _factors(self, points: np.ndarray) -> np.ndarray:
        """What multiplies each of the first `_squared` coordinates."""
        along = points @ self._directions
        return np.hstack([points[:, : self._squared], along[:, self._pairs[0]] * along[:, self._pairs[1]]])

    def _fit(self, points: np.ndarray, outcomes: np.ndarray, directions: np.ndarray) -> None:
        (count, size), squared = points.shape, self._squared
        self._directions, self._pairs = directions, np.tril_indices(directions.shape[1])
        factors = self._factors(points)
        rows, columns = np.tril_indices(factors.shape[1], m=squared)
        design = np.column_stack([np.ones(count), points, factors[:, rows] * points[:, columns]])
        weights = np.linalg.solve(design.T @ design + _RIDGE * np.eye(design.shape[1]), design.T @ outcomes)
        self._levels, self._slopes, curved = weights[0], weights[1 : size + 1], weights[size + 1 :]
        # Neighbouring years bend alike and a prior not at all, so a few patterns hold all that matters.
        sizes, patterns = np.linalg.eigh(curved.T @ curved)
        self._patterns = patterns[:, min(int((np.cumsum(sizes) < _NEGLIGIBLE).sum()), len(sizes) - 1) :]
        bends = np.zeros((factors.shape[1], squared, self._patterns.shape[1]), dtype=np.float32)
        bends[rows, columns] = curved @ self._patterns
        bends[:squared] = (bends[:squared] + bends[:squared].swapaxes(0, 1)) / 2
        self._bends = bends.reshape(factors.shape[1] * squared, -1)

    def gradient(self, points: np.ndarray) -> np.ndarray:
        """Of the log density."""
        count, squared = len(points), self._squared
        factors, near = self._factors(points).astype(np.float32), points[:, :squared].astype(np.float32)
        pulls = -(self._levels + points @ self._slopes)
        pulls -= (
            (factors[:, :, None] * near[:, None, :]).reshape(count, -1) @ self._bends
        ) @ self._patterns.T
        pulls[:, -1] = 1
        by_term = ((pulls @ self._patterns).astype(np.float32) @ self._bends.T).reshape(count, -1, squared)
        by_factor = (by_term @ near[:, :, None])[:, :, 0]
        gradient = pulls @ self._slopes.T
        gradient[:, :squared] += (factors[:, None, :] @ by_term)[:, 0] + by_factor[:, :squared]
        along = points @ self._directions
        for one, other in (self._pairs, self._pairs[::-1]):
            gradient += (by_factor[:, squared:] * along[:, other]) @ self._directions.T[one]
        return gradient
