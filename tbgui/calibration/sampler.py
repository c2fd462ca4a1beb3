"""Markov chain Monte Carlo, with many chains stepping together so that each step is one batch of runs.

Two Metropolis–Hastings moves take turns. Hamiltonian Monte Carlo travels far along curved ridges, steered
by an emulator's gradient. A preconditioned Crank–Nicolson step needs no gradient, and frees a chain where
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
_LEAPS = 10
_LONGEST_PATH = 2.0  # in standard deviations
_GOOD_R_HAT = 1.025
_KEPT_STEPS = 300  # for each chain, beyond which the record is thinned
_MOST_EXAMPLES = 6000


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
    def __init__(self, outcomes: Outcomes, points: np.ndarray, rng: np.random.Generator) -> None:
        self.outcomes, self.points, self.rng = outcomes, points.copy(), rng
        self.heights = _heights(outcomes(points))
        self.centre, self.root = points.mean(axis=0), np.eye(points.shape[1])
        self.inverse = self.root
        self.emulator: Emulator | None = None
        self.stride, self.path = 0.4, 1.0
        self.examples: list[tuple[np.ndarray, np.ndarray]] = []
        self.steps, self.warm = 0, False

    def reshape(self, seen: np.ndarray, guess: np.ndarray, weight: float) -> None:
        """Take new principal axes, widest first, and learn the emulator again along them."""
        self.centre = seen.mean(axis=0)
        variances, axes = np.linalg.eigh((1 - weight) * np.atleast_2d(np.cov(seen.T)) + weight * guess)
        scales, axes = np.sqrt(np.maximum(variances[::-1], 1e-24)), axes[:, ::-1]
        self.root, self.inverse = (axes * scales).T, axes / scales
        if self.examples:
            points, outcomes = (
                np.concatenate(part)[-_MOST_EXAMPLES:] for part in zip(*self.examples, strict=True)
            )
            if len(points) > 4 * len(scales):
                self.emulator = Emulator((points - self.centre) @ self.inverse, outcomes)

    def step(self) -> float:
        """Move every chain once, and give the share that accepted."""
        self.steps += 1
        here = (self.points - self.centre) @ self.inverse
        # The Hamiltonian move takes most turns while its paths are long enough to be the better one.
        emulator = self.emulator if self.steps % (6 if self.path > self.stride else 2) else None
        with np.errstate(all="ignore"):
            there, correction = self._hamiltonian(here, emulator) if emulator else self._crank_nicolson(here)
            lost = ~(np.abs(there).max(axis=1) < 1e3)
            proposed = np.where(lost[:, None], self.points, there @ self.root + self.centre)
            outcomes = self.outcomes(proposed)
            heights = _heights(outcomes)
            accepted = ~lost & (-self.rng.exponential(size=len(here)) < heights - self.heights + correction)
        self.points[accepted], self.heights[accepted] = proposed[accepted], heights[accepted]
        share = float(accepted.mean())
        if not self.warm:
            plausible = ~lost & (heights > self._floor() - 10)
            self.examples.append((proposed[plausible], outcomes[plausible]))
            if emulator:
                self.path = min(self.path * math.exp(0.5 * (share - 0.4)), _LONGEST_PATH)
            else:
                self.stride = min(self.stride * math.exp(0.5 * (share - 0.25)), 3.0)
        return share

    def _lengths(self, typical: float, most: float) -> np.ndarray:
        """Of many sizes, so that a chain in a tight corner still gets out."""
        return np.minimum(typical * np.exp(0.6 * self.rng.standard_normal((len(self.points), 1))), most)

    def _hamiltonian(self, here: np.ndarray, emulator: Emulator) -> tuple[np.ndarray, np.ndarray]:
        leap = self._lengths(self.path, _LONGEST_PATH) / _LEAPS
        push = self.rng.standard_normal(here.shape)
        there, momentum = here, push + leap / 2 * emulator.gradient(here)
        for left in reversed(range(_LEAPS)):
            there = there + leap * momentum
            momentum = momentum + (leap if left else leap / 2) * emulator.gradient(there)
        return there, cost(push) - cost(momentum)

    def _crank_nicolson(self, here: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        count, size = here.shape
        stride, distance = self._lengths(self.stride, 1), _FREEDOM + (here**2).sum(axis=1)
        spread = np.sqrt(distance / self.rng.chisquare(_FREEDOM + size, count))[:, None]
        there = np.sqrt(1 - stride**2) * here + stride * spread * self.rng.standard_normal(here.shape)
        return there, (_FREEDOM + size) / 2 * np.log((_FREEDOM + (there**2).sum(axis=1)) / distance)

    def _floor(self) -> float:
        """A log density that a chain in the bulk of the posterior next to never falls to."""
        return (
            float(np.quantile(self.heights, 0.75, method="higher")) - 8 - 2 * math.sqrt(self.points.shape[1])
        )

    def recall_strays(self) -> None:
        """In the warm-up, a chain far below the others starts again from one of them."""
        stray = ~(self.heights > self._floor())
        if not stray.all():
            others = self.rng.choice(np.flatnonzero(~stray), int(stray.sum()))
            self.points[stray], self.heights[stray] = self.points[others], self.heights[others]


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
    """A chain from each of `starts`, run until they agree and are worth `draws`, or for `most_steps`.

    `covariance` is a first guess at the posterior's.
    """
    walk, text = _Walk(outcomes, starts, rng), tr("Sampling the posterior…")
    count, size = starts.shape
    windows = (30, 30, 40, 60, 20)
    walk.recall_strays()
    walk.reshape(walk.points, covariance, size / (size + count / 2))
    for index, length in enumerate(windows):
        seen = []
        for _ in range(length):
            progress.report(0.3 * walk.steps / sum(windows), text)
            walk.step()
            seen.append(walk.points.copy())
        if index < len(windows) - 1:  # the last window only tunes the lengths of the moves
            walk.recall_strays()
            walk.reshape(np.concatenate(seen[length // 4 :]), covariance, 0.3 / (index + 1) ** 2)
    walk.warm = True

    kept: list[np.ndarray] = []
    steps, thinning, accepted, planned, shown = 0, 1, 0.0, min(150, most_steps), 0.3
    wanted = max(MIN_EFFECTIVE * 1.25, 0.8 * draws)
    while steps < planned:
        shown = max(shown, 0.3 + 0.7 * steps / min(planned + 300, most_steps))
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
                planned = min(math.ceil(steps * min(1.15 * shortfall, 3)), most_steps)
    return Chains(np.array(kept), steps, accepted / steps)
