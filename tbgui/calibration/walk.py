"""Markov chains that step together, so that each step is one batch of runs.

Two Metropolis–Hastings moves take turns. Hamiltonian Monte Carlo travels far along curved ridges, steered
by an emulator's slopes. A preconditioned Crank–Nicolson step needs no gradient, and frees a chain where
the emulator is poor. Each is accepted or refused by the model itself.
"""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from tbgui.calibration.emulator import Emulator
from tbgui.calibration.objective import cost
from tbgui.progress import Progress

# For each point: its residuals, and then one term that is added to the log density as it is.
Outcomes = Callable[[np.ndarray], np.ndarray]

_FREEDOM = 8.0  # of the Student t that the Crank–Nicolson step leaves unchanged
_LONGEST_PATH, _MOST_LEAPS = 5.5, 32
_FARTHEST = 100.0
_REMEMBERED_STEPS = 1000


def _heights(outcomes: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        heights = outcomes[:, -1] - cost(outcomes[:, :-1])
    return np.where(np.isfinite(heights), heights, -np.inf)


class Walk:
    """Moves are made in standard coordinates: along the posterior's principal axes, in its deviations."""

    def __init__(self, outcomes: Outcomes, points: np.ndarray, rng: np.random.Generator) -> None:
        self._outcomes, self._rng = outcomes, rng
        self.points, self._found = points.copy(), outcomes(points)
        self._centre, self._root = points.mean(axis=0), np.eye(points.shape[1])
        self._inverse = self._root
        self._emulator: Emulator | None = None
        self._examples = deque[tuple[np.ndarray, np.ndarray]](maxlen=_REMEMBERED_STEPS)
        self._stride, self._path = 0.4, 2.0
        self.steps, self.warm = 0, False

    def reshape(self, seen: np.ndarray, guess: np.ndarray, weight: float) -> None:
        """Take new axes, the widest first."""
        centre, inverse, self._centre = self._centre, self._inverse, seen.mean(axis=0)
        variances, axes = np.linalg.eigh((1 - weight) * np.atleast_2d(np.cov(seen.T)) + weight * guess)
        scales, axes = np.sqrt(np.maximum(variances[::-1], 1e-24)), axes[:, ::-1]
        self._root, self._inverse = (axes * scales).T, axes / scales
        if self._emulator:
            self._emulator.change_axes(self._root @ inverse, (self._centre - centre) @ inverse)

    def teach(self, lessons: int, progress: Progress) -> None:
        """Fit the emulator to the runs so far, along the present axes."""
        points, found = map(np.concatenate, zip(*self._examples, strict=True))
        count, size = points.shape
        if count > 4 * size:
            self._emulator = self._emulator or Emulator(size, 3 * count, self._rng)
            self._emulator.learn((points - self._centre) @ self._inverse, found, lessons, progress)

    def step(self) -> float:
        """Offer every chain a move, and give the share that accepted."""
        self.steps += 1
        with np.errstate(all="ignore"):
            # The Hamiltonian move takes most turns while its paths are long enough to be the better one.
            if self._emulator and self.steps % (8 if self._path > self._stride else 2):
                share = self._hamiltonian(self._emulator)
                if not self.warm:
                    self._path = min(self._path * math.exp(0.25 * (share - 0.4)), _LONGEST_PATH)
            else:
                share = self._crank_nicolson()
                if not self.warm:
                    self._stride = min(self._stride * math.exp(0.25 * (share - 0.25)), 3.0)
        return share

    def _hamiltonian(self, emulator: Emulator) -> float:
        here = (self.points - self._centre) @ self._inverse
        leaps = min(16 + here.shape[1], _MOST_LEAPS)
        # Paths of many lengths, so that a chain in a tight corner still gets out.
        leap = self._path / leaps * self._rng.uniform(0.03, 1, (len(here), 1))
        push = self._rng.standard_normal(here.shape)
        momentum = push + leap / 2 * emulator.gradient(here)
        for left in reversed(range(leaps)):
            here = here + leap * momentum
            momentum = momentum + (leap if left else leap / 2) * emulator.gradient(here)
        return self._offer(here, self._evaluate(here), cost(push) - cost(momentum))

    def _crank_nicolson(self) -> float:
        here, rng = (self.points - self._centre) @ self._inverse, self._rng
        count, size = here.shape
        stride = np.minimum(self._stride * np.exp(0.6 * rng.standard_normal((count, 1))), 1)
        distance = _FREEDOM + (here**2).sum(axis=1)
        spread = np.sqrt(distance / rng.chisquare(_FREEDOM + size, count))[:, None]
        there = np.sqrt(1 - stride**2) * here + stride * spread * rng.standard_normal(here.shape)
        correction = (_FREEDOM + size) / 2 * np.log((_FREEDOM + (there**2).sum(axis=1)) / distance)
        return self._offer(there, self._evaluate(there), correction)

    def _evaluate(self, standard: np.ndarray) -> np.ndarray:
        lost = ~(np.abs(standard).max(axis=1, keepdims=True) < _FARTHEST)
        points = np.where(lost, self.points, standard @ self._root + self._centre)
        found = np.where(lost, np.nan, self._outcomes(points))
        plausible = _heights(found) > self._floor() - 10
        self._examples.append((points[plausible], found[plausible].astype(np.float32)))
        return found

    def _offer(self, standard: np.ndarray, found: np.ndarray, correction: np.ndarray) -> float:
        odds = _heights(found) - _heights(self._found) + correction
        accepted = -self._rng.exponential(size=len(odds)) < odds
        self.points[accepted] = standard[accepted] @ self._root + self._centre
        self._found[accepted] = found[accepted]
        return float(accepted.mean())

    def _floor(self) -> float:
        """A log density that a chain in the bulk of the posterior next to never falls to."""
        upper = np.sort(_heights(self._found))[3 * len(self.points) // 4]
        return float(upper) - 8 - 2 * math.sqrt(self.points.shape[1])

    def recall_strays(self) -> None:
        """In the warm-up, a chain far below the others starts again from one of them."""
        stray = ~(_heights(self._found) > self._floor())
        if not stray.all():
            others = self._rng.choice(np.flatnonzero(~stray), int(stray.sum()))
            self.points[stray], self._found[stray] = self.points[others], self._found[others]
