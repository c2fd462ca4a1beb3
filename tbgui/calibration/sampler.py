"""Markov chain Monte Carlo: a warm-up, and then as many steps as the chains need to agree.

Nothing is tuned while draws are being kept, so they have the exact posterior as their target.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbgui.calibration.convergence import MIN_EFFECTIVE, diagnose
from tbgui.calibration.walk import Outcomes, Walk
from tbgui.i18n import tr
from tbgui.progress import Progress

# For each window of the warm-up: its steps, and the lessons that the emulator then takes.
_WARM_UP = ((40, 200), (50, 300), (70, 500), (120, 1500), (20, 0))
# A chain sticks in a tail that the emulator has hardly seen, and its runs there are the examples that were
# missing. So steps that mix badly become more warm-up, if they would otherwise go on for this many more.
_FRESH_START = 1000
_FEWEST_JUDGED = 400  # steps
_ROOM = 1000  # steps that a fresh start must have left
_LATER_LESSONS = 1200
_GOOD_R_HAT = 1.04
_KEPT_STEPS = 200  # for each chain, beyond which the record is thinned


@dataclass(frozen=True, eq=False)
class Chains:
    points: np.ndarray  # kept steps × chains × coordinates
    steps: int
    acceptance: float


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
    walk, text = Walk(outcomes, starts, rng), tr("Sampling the posterior…")
    count, size = starts.shape
    walk.recall_strays()
    walk.reshape(walk.points, covariance, size / (size + count / 2))
    effort = min(0.3 + size / 15, 1)
    for index, (steps, lessons) in enumerate(_WARM_UP):
        seen, length = [], math.ceil(steps * effort)
        for step in range(length):
            progress.report(0.4 * (index + step / length) / len(_WARM_UP), text)
            walk.step()
            seen.append(walk.points.copy())
        if lessons:  # the last window only tunes the lengths of the moves
            walk.recall_strays()
            walk.reshape(np.concatenate(seen[length // 4 :]), covariance, 0.3 / (index + 1) ** 2)
            walk.teach(int(lessons * effort**2), progress)
    walk.warm, first = True, walk.steps

    def report() -> None:
        progress.report(1 - 0.6 * 400 / (400 + walk.steps - first), text)

    while True:
        left = most_steps - (walk.steps - first)
        chains, stuck = _record(walk, draws, left, report)
        if not stuck:
            return chains
        walk.reshape(np.concatenate(chains.points), covariance, 0)
        walk.teach(int(_LATER_LESSONS * effort**2), progress)


def _record(walk: Walk, draws: int, most_steps: int, report: Callable[[], None]) -> tuple[Chains, bool]:
    """The chains from here on, and whether they were cut short because a fresh start would be quicker."""
    kept: list[np.ndarray] = []
    count, wanted = len(walk.points), max(MIN_EFFECTIVE * 1.25, 0.6 * draws)
    steps, thinning, accepted, planned, stuck = 0, 1, 0.0, min(120, most_steps), False
    while steps < planned and not stuck:
        report()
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
            has_room = steps >= _FEWEST_JUDGED and most_steps - steps > _ROOM
            stuck = has_room and steps * (excess - 1) > _FRESH_START
    return Chains(np.array(kept), steps, accepted / steps), stuck
