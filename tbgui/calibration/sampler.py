"""Metropolis–Hastings, with many chains stepping together so that each step is one batch of runs.

The proposal is the preconditioned Crank–Nicolson step for a Student t, which leaves that t unchanged: the
closer the t is to the posterior, the longer the steps can be. It is learnt during the warm-up and then
fixed, so the draws that are kept come from ordinary Markov chains with the exact posterior as their target.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbgui.calibration.convergence import MIN_EFFECTIVE, diagnose
from tbgui.i18n import tr
from tbgui.progress import Progress

LogDensity = Callable[[np.ndarray], np.ndarray]

_FREEDOM = 8.0
_ACCEPTANCE = 0.25
_GOOD_R_HAT = 1.02
_KEPT_STEPS = 400  # for each chain, beyond which the record is thinned


@dataclass(frozen=True, eq=False)
class Chains:
    points: np.ndarray  # kept steps × chains × coordinates
    steps: int
    acceptance: float


class _Shape:
    """A map to coordinates in which the posterior is roughly standard. Its Jacobian is constant.

    Along the principal axes, widest first, each coordinate loses what a quadratic in the widest ones
    before it explains. That straightens a curved ridge.
    """

    def __init__(self, points: np.ndarray, guess: np.ndarray, weight: float, curved: int) -> None:
        self.centre = points.mean(axis=0)
        covariance = (1 - weight) * np.atleast_2d(np.cov(points.T)) + weight * guess
        variances, axes = np.linalg.eigh(covariance)
        self.scales, self.axes = np.sqrt(np.maximum(variances[::-1], 1e-24)), axes[:, ::-1]
        size = len(self.centre)
        self.curved = min(curved, size - 1)
        self.pairs = np.tril_indices(self.curved)
        self.bends = np.zeros((len(self.pairs[0]), size))
        self.offset, self.root = np.zeros(size), np.eye(size)
        if self.curved:
            straight = (points - self.centre) @ self.axes / self.scales
            terms = self._terms(straight)
            for axis in range(1, min(self.curved, size - 1) + 1):
                usable = axis * (axis + 1) // 2
                design = np.column_stack([terms[:, :usable], straight[:, :axis], np.ones(len(points))])
                columns = slice(axis, None if axis == self.curved else axis + 1)
                self.bends[:usable, columns] = np.linalg.lstsq(design, straight[:, columns])[0][:usable]
            unbent = straight - terms @ self.bends
            self.offset = unbent.mean(axis=0)
            self.root = np.linalg.cholesky(np.cov(unbent.T) + 1e-6 * np.eye(size))
        self._inverse_root = np.linalg.inv(self.root)

    def _terms(self, straight: np.ndarray) -> np.ndarray:
        return straight[:, self.pairs[0]] * straight[:, self.pairs[1]]

    def standardise(self, points: np.ndarray) -> np.ndarray:
        straight = (points - self.centre) @ self.axes / self.scales
        return (straight - self._terms(straight) @ self.bends - self.offset) @ self._inverse_root.T

    def restore(self, standard: np.ndarray) -> np.ndarray:
        unbent = standard @ self.root.T + self.offset
        straight = unbent.copy()
        for axis in range(1, self.curved):
            straight[:, axis] = unbent[:, axis] + self._terms(straight) @ self.bends[:, axis]
        straight = unbent + self._terms(straight) @ self.bends
        return (straight * self.scales) @ self.axes.T + self.centre


class _Walk:
    def __init__(self, density: LogDensity, points: np.ndarray, rng: np.random.Generator) -> None:
        self.density, self.points, self.rng = density, points.copy(), rng
        self.heights = density(points)
        self.stride = 0.3

    def step(self, shape: _Shape) -> float:
        """Move every chain once, and give the share that accepted."""
        count, size = self.points.shape
        here = shape.standardise(self.points)
        # Strides of many lengths, so that a chain in a tight corner still gets out.
        stride = np.minimum(self.stride * np.exp(0.6 * self.rng.standard_normal((count, 1))), 1)
        spread = (_FREEDOM + (here**2).sum(axis=1)) / self.rng.chisquare(_FREEDOM + size, count)
        noise = np.sqrt(spread)[:, None] * self.rng.standard_normal((count, size))
        there = np.sqrt(1 - stride**2) * here + stride * noise
        proposed = shape.restore(there)
        heights = self.density(proposed)
        with np.errstate(invalid="ignore"):
            odds = heights - _log_student(there) - (self.heights - _log_student(here))
        accepted = -self.rng.exponential(size=count) < odds
        self.points[accepted], self.heights[accepted] = proposed[accepted], heights[accepted]
        return float(accepted.mean())

    def recall_strays(self) -> None:
        """In the warm-up, a chain far below the others starts again from one of them."""
        size = self.points.shape[1]
        stray = ~(self.heights >= np.quantile(self.heights, 0.75, method="higher") - 10 - 3 * math.sqrt(size))
        stray |= np.isinf(self.heights)
        if not stray.all():
            others = self.rng.choice(np.flatnonzero(~stray), int(stray.sum()))
            self.points[stray], self.heights[stray] = self.points[others], self.heights[others]


def _log_student(standard: np.ndarray) -> np.ndarray:
    return -(_FREEDOM + standard.shape[1]) / 2 * np.log1p((standard**2).sum(axis=1) / _FREEDOM)


def sample(
    density: LogDensity,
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
    walk, text = _Walk(density, starts, rng), tr("Sampling the posterior…")
    count, size = starts.shape
    unit = min(10 + size, max(most_steps // 30, 4))
    windows = (unit, unit, 2 * unit, 4 * unit, 8 * unit) if size > 3 else (unit, unit, 2 * unit, 3 * unit)
    walk.recall_strays()
    shape, done = _Shape(walk.points, covariance, size / (size + count / 2), 0), 0
    for index, length in enumerate(windows):
        seen = []
        for _ in range(length):
            progress.report(0.4 * done / sum(windows), text)
            walk.stride = min(walk.stride * math.exp(0.5 * (walk.step(shape) - _ACCEPTANCE)), 3.0)
            seen.append(walk.points.copy())
            done += 1
        walk.recall_strays()
        record = np.concatenate(seen[length // 4 :: max(length // 100, 1)])
        curved = 0 if index < 2 and size > 3 else min(2 * index + 2, 6)
        shape = _Shape(record, covariance, 0.0 if curved else 0.2, curved)

    kept: list[np.ndarray] = []
    steps, thinning, accepted, planned, shown = 0, 1, 0.0, min(8 * unit, most_steps), 0.4
    wanted = max(MIN_EFFECTIVE * 1.25, 0.8 * draws)
    while steps < planned:
        shown = max(shown, 0.4 + 0.6 * steps / (1.25 * planned))
        progress.report(shown, text)
        accepted += walk.step(shape)
        steps += 1
        if steps % thinning == 0:
            kept.append(walk.points.copy())
        if len(kept) >= 2 * max(_KEPT_STEPS, draws // count + 1):
            kept, thinning = kept[1::2], 2 * thinning
        if steps == planned:
            r_hats, sizes = zip(*map(diagnose, np.moveaxis(np.array(kept), 2, 0)), strict=True)
            shortfall = max(
                (max(r_hats) - 1) / (_GOOD_R_HAT - 1), wanted / min(sizes), draws / (len(kept) * count)
            )
            if shortfall > 1:
                planned = min(math.ceil(steps * min(1.15 * shortfall, 3)), most_steps)
    return Chains(np.array(kept), steps, accepted / steps)
