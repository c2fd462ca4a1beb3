"""Markov chain Monte Carlo, with many chains stepping together so that each step is one batch of runs.

Two Metropolis–Hastings moves take turns. Hamiltonian Monte Carlo travels far along curved ridges, steered
by an emulator's slopes. A preconditioned Crank–Nicolson step needs no gradient, and frees a chain where
the emulator is poor. Each is accepted or refused by the model itself, and all tuning ends with the warm-up,
so the draws that are kept have the exact posterior as their target.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbgui.calibration.convergence import MIN_EFFECTIVE, diagnose
from tbgui.calibration.emulator import Emulator
from tbgui.calibration.objective import cost
from tbgui.i18n import tr
from tbgui.progress import Progress

# For each point: its residuals, and then one term that is added to the log density as it is.
Outcomes = Callable[[np.ndarray], np.ndarray]

_FREEDOM = 8.0  # of the Student t that the Crank–Nicolson step leaves unchanged
_LONGEST_PATH, _MOST_LEAPS = 3.0, 12
_FARTHEST = 100.0
# The steps between one learning of the posterior's shape and the next, and the power that the density is
# raised to. The flatter windows take the chains into the tails: where the emulator has seen nothing, a chain
# that arrives later cannot leave.
_WARM_UP = ((50, 0.6), (40, 0.5), (130, 0.45), (70, 1.0), (20, 1.0))
_GOOD_R_HAT = 1.04
_KEPT_STEPS = 200  # for each chain, beyond which the record is thinned
_MOST_EXAMPLES = 8000


@dataclass(frozen=True, eq=False)
class Chains:
    points: np.ndarray  # kept steps × chains × coordinates
    steps: int
    acceptance: float


def _heights(outcomes: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        heights = outcomes[:, -1] - cost(outcomes[:, :-1])
    return np.where(np.isfinite(heights), heights, -np.inf)


class _Walk:
    """Moves are made in standard coordinates: along the posterior's principal axes, in its deviations."""

    def __init__(self, outcomes: Outcomes, points: np.ndarray, rng: np.random.Generator) -> None:
        self._outcomes, self._rng = outcomes, rng
        self.points, self._found = points.copy(), outcomes(points)
        self._centre, self._root = points.mean(axis=0), np.eye(points.shape[1])
        self._inverse = self._root
        self._emulator: Emulator | None = None
        self._examples: list[tuple[np.ndarray, np.ndarray]] = []
        self._stride, self._path = 0.4, 1.5
        self.steps, self.warm, self.power = 0, False, 1.0

    def reshape(self, seen: np.ndarray, guess: np.ndarray, weight: float) -> None:
        """Take new axes, the widest first, and learn the emulator again along them."""
        self._centre = seen.mean(axis=0)
        variances, axes = np.linalg.eigh((1 - weight) * np.atleast_2d(np.cov(seen.T)) + weight * guess)
        scales, axes = np.sqrt(np.maximum(variances[::-1], 1e-24)), axes[:, ::-1]
        self._root, self._inverse = (axes * scales).T, axes / scales
        if self._examples:
            points, found = (
                np.concatenate(part)[-_MOST_EXAMPLES:] for part in zip(*self._examples, strict=True)
            )
            if len(points) > 4 * len(scales):
                self._emulator = Emulator((points - self._centre) @ self._inverse, found)

    def step(self) -> float:
        """Offer every chain a move, and give the share that accepted."""
        self.steps += 1
        with np.errstate(all="ignore"):
            # The Hamiltonian move takes most turns while its paths are long enough to be the better one.
            if self._emulator and self.steps % (5 if self._path > self._stride else 2):
                share = self._hamiltonian(self._emulator)
                if not self.warm:
                    self._path = min(self._path * math.exp(0.25 * (share - 0.25)), _LONGEST_PATH)
            else:
                share = self._crank_nicolson()
                if not self.warm:
                    self._stride = min(self._stride * math.exp(0.25 * (share - 0.25)), 3.0)
        return share

    def _hamiltonian(self, emulator: Emulator) -> float:
        here = (self.points - self._centre) @ self._inverse
        leaps = min(4 + here.shape[1], _MOST_LEAPS)
        # Paths of many lengths, so that a chain in a tight corner still gets out.
        leap = self._path / leaps * self._rng.uniform(0.15, 1, (len(here), 1))
        push = self._rng.standard_normal(here.shape)
        momentum = push + leap / 2 * self.power * emulator.gradient(here)
        for left in reversed(range(leaps)):
            here = here + leap * momentum
            momentum = momentum + (leap if left else leap / 2) * self.power * emulator.gradient(here)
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
        if not self.warm:
            plausible = _heights(found) > self._floor() - 10
            self._examples.append((points[plausible], found[plausible]))
        return found

    def _offer(self, standard: np.ndarray, found: np.ndarray, correction: np.ndarray) -> float:
        odds = self.power * (_heights(found) - _heights(self._found)) + correction
        accepted = -self._rng.exponential(size=len(odds)) < odds
        self.points[accepted] = standard[accepted] @ self._root + self._centre
        self._found[accepted] = found[accepted]
        return float(accepted.mean())

    def _floor(self) -> float:
        """A log density that a chain in the bulk of the posterior next to never falls to."""
        upper = np.sort(_heights(self._found))[3 * len(self.points) // 4]
        return float(upper) - (8 + 2 * math.sqrt(self.points.shape[1])) / self.power

    def restart(self, points: np.ndarray) -> None:
        self.points, self._found = points.copy(), self._outcomes(points)
        self.recall_strays()

    def recall_strays(self) -> None:
        """In the warm-up, a chain far below the others starts again from one of them."""
        stray = ~(_heights(self._found) > self._floor())
        if not stray.all():
            others = self._rng.choice(np.flatnonzero(~stray), int(stray.sum()))
            self.points[stray], self._found[stray] = self.points[others], self._found[others]


def sample(
    outcomes: Outcomes,
    starts: np.ndarray,
    covariance: np.ndarray,
    rng: np.random.Generator,
    *,
    draws: int,
    most_steps: int,
    progress: Progress,
) -> Chains:
    """A chain from each of `starts`, run until they agree and are worth `draws`, or `most_steps` are taken.

    `covariance` is a first guess at the posterior's.
    """
    walk, text = _Walk(outcomes, starts, rng), tr("Sampling the posterior…")
    count, size = starts.shape
    walk.recall_strays()
    walk.reshape(walk.points, covariance, size / (size + count / 2))
    windows = [math.ceil(length * min(0.3 + size / 15, 1)) for length, _ in _WARM_UP]
    for index, length in enumerate(windows):
        if walk.power < 1 == _WARM_UP[index][1]:  # the way back from the tails could outlast the warm-up
            walk.restart(starts)
        seen, walk.power = [], _WARM_UP[index][1]
        for step in range(length):
            progress.report(0.3 * (index + step / length) / len(_WARM_UP), text)
            walk.step()
            seen.append(walk.points.copy())
        if index < len(_WARM_UP) - 1:  # the last window only tunes the lengths of the moves
            walk.recall_strays()
            walk.reshape(np.concatenate(seen[length // 4 :]), covariance / walk.power, 0.3 / (index + 1) ** 2)
    walk.warm = True

    kept: list[np.ndarray] = []
    steps, thinning, accepted, planned, shown = 0, 1, 0.0, min(120, most_steps), 0.3
    wanted = max(MIN_EFFECTIVE * 1.25, 0.6 * draws)
    while steps < planned:
        shown = max(shown, 0.3 + 0.7 * steps / min(planned + 400, most_steps))
        progress.report(shown, text)
        accepted += walk.step()
        steps += 1
        if steps % thinning == 0:
            kept.append(walk.points.copy())
        if len(kept) >= 2 * max(_KEPT_STEPS, draws // count + 1):
            kept, thinning = kept[1::2], 2 * thinning
        if steps == planned:
            r_hats, sizes = zip(*map(diagnose, np.moveaxis(np.array(kept), 2, 0)), strict=True)
            excess = (max(r_hats) - 1) / (_GOOD_R_HAT - 1)
            if (shortfall := max(excess, wanted / min(sizes), draws / (len(kept) * count))) > 1:
                planned = min(math.ceil(steps * min(1.1 * shortfall, 1.5)), most_steps)
    return Chains(np.array(kept), steps, accepted / steps)
