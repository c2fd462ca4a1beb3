"""Cost-effectiveness: discounted costs and health, the frontier with its ICERs, and acceptability."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from tbgui.planning.comparison import Arm, Comparison
from tbgui.planning.costs import extra_cost
from tbgui.planning.health import burden, measures, present_values
from tbgui.planning.scenarios import is_uncosted
from tbgui.planning.settings import Economics, Health

Standing = Literal["cheapest", "frontier", "dominated", "extendedly-dominated", "same"]


@dataclass(frozen=True)
class Rank:
    """An option's place. On the frontier, its `icer` is against the next cheaper option there."""

    option: int
    standing: Standing
    icer: float | None = None
    against: int | None = None


def rank(costs: Sequence[float], gains: Sequence[float]) -> list[Rank]:
    """The options in order of cost."""
    order = sorted(range(len(costs)), key=lambda option: (costs[option], -gains[option]))
    ranks: dict[int, Rank] = {}
    frontier: list[int] = []
    best = order[0]

    def ratio(cheaper: int, dearer: int) -> float:
        return (costs[dearer] - costs[cheaper]) / (gains[dearer] - gains[cheaper])

    for option in order:
        if frontier and gains[option] <= gains[best]:
            same = (costs[option], gains[option]) == (costs[best], gains[best])
            ranks[option] = Rank(option, "same" if same else "dominated", against=best)
            continue
        while len(frontier) > 1 and ratio(frontier[-2], frontier[-1]) > ratio(frontier[-1], option):
            passed = frontier.pop()
            ranks[passed] = Rank(passed, "extendedly-dominated")
        frontier.append(best := option)
    ranks[frontier[0]] = Rank(frontier[0], "cheapest")
    for cheaper, dearer in pairwise(frontier):
        ranks[dearer] = Rank(dearer, "frontier", ratio(cheaper, dearer), cheaper)
    return [ranks[option] for option in order]


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Each option's discounted extra cost and health gain, draw by draw. Option 0 is the baseline.

    A scenario with no price is no option: it would seem free, and dominate those that have one.
    """

    health: Health
    names: tuple[str, ...]  # the scenarios' names differ, but one may be the baseline's
    costs: tuple[np.ndarray, ...]
    gains: tuple[np.ndarray, ...]

    def option_of(self, arm: Arm) -> int | None:
        return self.names.index(arm.name, 1) if arm.name in self.names[1:] else None

    @property
    def ranks(self) -> list[Rank]:
        """From the ratio of means: a mean of ratios has no meaning where a gain can be near zero."""
        return rank([float(one.mean()) for one in self.costs], [float(one.mean()) for one in self.gains])

    def against_baseline(self, option: int) -> float | None:
        """The cost of a unit of health, negative if money is saved. None where no health is gained."""
        gain = self.gains[option].mean()
        return float(self.costs[option].mean() / gain) if gain > 0 else None

    def best_at(self, threshold: float) -> int:
        """The option with the greatest expected net benefit."""
        pairs = zip(self.costs, self.gains, strict=True)
        return int(np.argmax([threshold * gain.mean() - cost.mean() for cost, gain in pairs]))

    def acceptability(self, thresholds: np.ndarray) -> np.ndarray:
        """Options × thresholds: the share of draws in which each has the greatest net benefit."""
        costs, gains = np.array(np.broadcast_arrays(*self.costs)), np.array(np.broadcast_arrays(*self.gains))
        winners = [np.argmax(threshold * gains - costs, axis=0) for threshold in thresholds]
        return np.array([np.bincount(one, minlength=len(costs)) / len(one) for one in winners]).T


def appraise(comparison: Comparison, economics: Economics | None = None) -> Appraisal | None:
    """In DALYs, or failing that in cases. None for a model that counts neither."""
    model, economics = comparison.model, economics or comparison.plan.economics
    if not (known := measures(model)):
        return None
    worth = present_values(comparison.periods, comparison.planned, economics)
    arms = [arm for arm in comparison.everything if not is_uncosted(arm.scenario)]
    gains = (arm.difference(lambda runs: burden(runs, known[0], economics, discounted=True)) for arm in arms)
    costs = (extra_cost(model, arm.scenario, arm.outcomes, arm.baseline, economics) for arm in arms)
    return Appraisal(
        known[0],
        tuple(arm.name for arm in arms),
        tuple((cost * worth).sum(axis=1) for cost in costs),
        tuple((gain * worth).sum(axis=1) for gain in gains),
    )
