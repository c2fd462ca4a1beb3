"""A stand-in for a model's residuals, whose gradient costs far less than one run does.

It is a plane plus a small neural network with one hidden layer. Each unit is a rounded V, so it can follow
both a bend and a kink, and is straight far from its examples. Single precision is enough, and twice as quick.
"""

import numpy as np

from tbgui.progress import Progress

_MOST_UNITS = 192
_MOST_PATTERNS = 40  # neighbouring years bend alike, and a prior hardly at all
_EXAMPLES_PER_UNIT = 6
_ROUNDNESS = 0.25
_BATCH, _PACE = 128, 0.01
_RIDGE = 1e-3
_LARGE_ERROR = 5.0  # beyond which an example pulls no harder


def _units(inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The units' values, and their slopes."""
    height = np.sqrt(inputs * inputs + _ROUNDNESS)
    return height - 1, inputs / height


def _with_ones(points: np.ndarray) -> np.ndarray:
    return np.hstack([points, np.ones((len(points), 1))], dtype=np.float32)


class Emulator:
    """Points are roughly standard normal. An outcome is a row of residuals, and then one term that is added
    to the log density as it is."""

    def __init__(self, size: int, examples: int, rng: np.random.Generator) -> None:
        """Sized for about so many `examples`. It has no gradient until it has learnt."""
        count = max(min(32 + 6 * size, _MOST_UNITS, examples // _EXAMPLES_PER_UNIT), 1)
        spreads = np.append(np.full(size, 0.7 / np.sqrt(size)), 0.5)[:, None]
        self._inner = (spreads * rng.standard_normal((size + 1, count))).astype(np.float32)
        self._rng = rng

    def change_axes(self, matrix: np.ndarray, shift: np.ndarray) -> None:
        """From now on a point is what `point @ matrix + shift` was. It must then learn again."""
        self._inner[-1] += shift @ self._inner[:-1]
        self._inner[:-1] = matrix @ self._inner[:-1]

    def learn(self, points: np.ndarray, outcomes: np.ndarray, lessons: int, progress: Progress) -> None:
        """Go on from what it knew, with `lessons` small batches of the examples."""
        inputs = _with_ones(points)
        curved = outcomes - inputs @ self._least_squares(inputs, outcomes)
        patterns = np.linalg.eigh(curved.T @ curved)[1][:, -_MOST_PATTERNS:]
        self._place_units(inputs, (curved @ patterns).astype(np.float32), lessons, progress)
        self._outer = self._least_squares(self._design(inputs)[0], outcomes)

    def _least_squares(self, design: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        """Only the units are held back, so that the choice of axes does not matter."""
        design = design.astype(float)
        ridge = np.where(np.arange(design.shape[1]) < len(self._inner), 1e-8, _RIDGE)
        return np.linalg.solve(design.T @ design + np.diag(ridge), design.T @ outcomes).astype(np.float32)

    def _design(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, slopes = _units(inputs @ self._inner)
        return np.hstack([inputs, values]), slopes

    def _place_units(self, inputs: np.ndarray, wanted: np.ndarray, lessons: int, progress: Progress) -> None:
        """By Kingma and Ba's Adam, slowing to a stop."""
        inner, outer = self._inner, self._least_squares(self._design(inputs)[0], wanted)
        moments = [(np.zeros_like(weights), np.zeros_like(weights)) for weights in (inner, outer)]
        for lesson in range(lessons):
            progress.check()
            rows = self._rng.integers(len(inputs), size=_BATCH)
            design, slopes = self._design(batch := inputs[rows])
            errors = design @ outer - wanted[rows]
            errors /= np.sqrt(np.square(errors).sum(axis=1, keepdims=True) + _LARGE_ERROR**2)
            pulls = batch.T @ (errors @ outer[len(inner) :].T * slopes), design.T @ errors
            pace = _PACE * min(lesson / 50, 1) * (1 - lesson / lessons)
            for weights, pull, (mean, square) in zip((inner, outer), pulls, moments, strict=True):
                mean += 0.1 * (pull - mean)
                square += 0.01 * (pull * pull - square)
                weights -= pace * mean / (np.sqrt(square) + 1e-6)

    def gradient(self, points: np.ndarray) -> np.ndarray:
        """Of the log density."""
        design, slopes = self._design(_with_ones(points))
        pulls = -(design @ self._outer)
        pulls[:, -1] = 1
        by_term, size = pulls @ self._outer.T, points.shape[1]
        return by_term[:, :size] + (by_term[:, size + 1 :] * slopes) @ self._inner[:-1].T
