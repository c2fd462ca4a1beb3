"""A polynomial stand-in for a model's residuals, whose gradient costs far less than one run does."""

import numpy as np

_MOST_SQUARED = 48  # axes with quadratic terms: the widest
_MOST_CUBED = 4  # directions, the most curved, whose products also change every slope
_EXAMPLES_PER_TERM = 4
_RIDGE = 0.01
_ROUNDING = 1e-6  # of sums in single precision, which is twice as quick
_NEGLIGIBLE = 0.01, 0.03  # a sum of squared residuals; a share of what the polynomial misses anyway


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
            directions = np.zeros((size, cubed))
            directions[: self._squared] = np.linalg.eigh(self._bends @ self._bends.T)[1][:, -cubed:]
            self._fit(points, outcomes, directions)

    def _products(self, along: np.ndarray) -> np.ndarray:
        return along[:, self._pairs[0]] * along[:, self._pairs[1]]

    def _fit(self, points: np.ndarray, outcomes: np.ndarray, directions: np.ndarray) -> None:
        (count, size), squared = points.shape, self._squared
        self._directions, self._pairs = directions.astype(np.float32), np.tril_indices(directions.shape[1])
        points = points.astype(np.float32)
        # Each multiplies each of the first `squared` coordinates.
        factors = np.hstack([points[:, :squared], self._products(points @ self._directions)])
        rows, columns = np.tril_indices(factors.shape[1], m=squared)
        design = np.hstack([np.ones((count, 1), np.float32), points, factors[:, rows] * points[:, columns]])
        gram = (design.T @ design).astype(float)
        gram[np.diag_indices_from(gram)] += _RIDGE + _ROUNDING * gram.diagonal()
        means = outcomes.mean(axis=0)
        explained = design.T @ (outcomes - means).astype(np.float32)
        weights = np.linalg.solve(gram, explained).astype(np.float32)
        missed = outcomes.var(axis=0).sum() - (weights * explained).sum(dtype=float) / count
        self._levels, self._slopes = weights[0] + means.astype(np.float32), weights[1 : size + 1]
        # Neighbouring years bend alike and a prior not at all, so a few patterns hold all that matters.
        curved = weights[size + 1 :]
        sizes, patterns = np.linalg.eigh(curved.T @ curved)
        dropped = int((np.cumsum(sizes) < max(_NEGLIGIBLE[0], _NEGLIGIBLE[1] * missed)).sum())
        self._patterns = patterns[:, min(dropped, len(sizes) - 1) :]
        bends = np.zeros((factors.shape[1], squared, self._patterns.shape[1]), dtype=np.float32)
        bends[rows, columns] = curved @ self._patterns
        bends[:squared] = (bends[:squared] + bends[:squared].swapaxes(0, 1)) / 2
        self._bends = bends.swapaxes(0, 1).reshape(squared, -1)  # coordinate × (factor, pattern)
        self._cubic = self._bends[:, squared * self._patterns.shape[1] :].T.copy()
        self._first, self._second = (self._directions.T[one] for one in self._pairs)

    def gradient(self, points: np.ndarray) -> np.ndarray:
        """Of the log density."""
        count, squared, points = len(points), self._squared, points.astype(np.float32)
        near, along = points[:, :squared], points @ self._directions
        products = self._products(along)
        by_factor = (near @ self._bends).reshape(count, -1, self._patterns.shape[1])
        curved = (np.hstack([near, products])[:, None, :] @ by_factor)[:, 0]
        pulls = -(self._levels + points @ self._slopes + curved @ self._patterns.T)
        pulls[:, -1] = 1
        on_patterns = pulls @ self._patterns
        on_factors = (by_factor @ on_patterns[:, :, None])[:, :, 0]
        on_products = on_factors[:, squared:]
        gradient = pulls @ self._slopes.T
        gradient += (on_products * along[:, self._pairs[1]]) @ self._first
        gradient += (on_products * along[:, self._pairs[0]]) @ self._second
        # The quadratic terms are symmetric, so both of their factors give the same.
        gradient[:, :squared] += 2 * on_factors[:, :squared]
        gradient[:, :squared] += (products[:, :, None] * on_patterns[:, None, :]).reshape(
            count, -1
        ) @ self._cubic
        return gradient
