"""Goal seeking: the least coverage that meets a target."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.planning.levers import Levers
from tbgui.planning.outcomes import Periods
from tbgui.planning.settings import Action, Goal, Plan, Scenario
from tbgui.planning.targets import baseline_year, no_baseline_year, reduction
from tbgui.problems import Notice, Problem
from tbgui.progress import SILENT, Progress

_GRID, _ROUNDS = 32, 4  # the dial is found to 1 part in 32⁴, a million


@dataclass(frozen=True, eq=False)
class GoalResult:
    """`scenario` has the least coverage that meets the goal or, if it is out of reach, the best there is."""

    goal: Goal
    since: int
    reachable: bool
    scenario: Scenario
    raised: tuple[Action, ...]  # the actions of `scenario` that were sought
    reduction: float
    # The whole curve: the coverage, or the share of the way to the limits if there are several.
    efforts: np.ndarray
    reductions: np.ndarray


def seek(
    model: Model,
    plan: Plan,
    goal: Goal,
    actions: Sequence[Action],
    alongside: Scenario | None = None,
    progress: Progress = SILENT,
) -> GoalResult:
    """At the model's central values. More coverage need not always help, so a grid is searched first."""
    since = _checked(model, plan, goal)
    chosen = [action for action in actions if goal.intervention in ("", action.intervention)]
    levers = Levers.of(model, plan, chosen, alongside)
    baseline = levers.baseline(progress)

    def falls(dials: np.ndarray) -> np.ndarray:
        outcomes = levers.run(np.outer(dials, np.ones(len(chosen))))
        return reduction(outcomes, baseline, goal.indicator, since, goal.year)

    grid = dials = np.linspace(0, 1, _GRID + 1)
    curve = found = falls(grid)
    if not np.isfinite(curve).any():
        message = tr("No reduction can be measured: the runs fail, or the baseline year has no TB.")
        raise Problem(Notice("no-reduction", message, tr("Check the model on the Simulate page.")))
    reachable = bool((curve >= goal.reduction).any())
    best = int(np.argmax(curve >= goal.reduction) if reachable else np.nanargmax(curve))
    for done in range(1, _ROUNDS if reachable and best else 0):
        progress.report(done / _ROUNDS)
        dials = np.linspace(dials[best - 1], dials[best], _GRID + 1)
        found = falls(dials)
        best = int(np.argmax(found >= goal.reduction))
    scenario = levers.scenario(tr("Goal for {year}", year=str(goal.year)), np.full(len(chosen), dials[best]))
    raised = scenario.actions[len(levers.alongside.actions) :]
    efforts = grid if len(chosen) > 1 else levers.coverages(np.maximum(grid, 1e-12)[:, None])[:, 0]
    return GoalResult(goal, since, reachable, scenario, raised, float(found[best]), efforts, curve)


def _checked(model: Model, plan: Plan, goal: Goal) -> int:
    if (since := baseline_year(model, plan)) is None:
        raise Problem(no_baseline_year(plan))
    if goal.indicator not in model.outputs:
        message = tr("The model has no output named “{name}”.", name=goal.indicator)
        raise Problem(Notice("unknown-name", message, tr("Add it under [outputs].")))
    if goal.year not in Periods.of(model).whole_years or goal.year <= since:
        message = tr("The goal's year must be a whole year of the run, after {year}.", year=str(since))
        raise Problem(Notice("out-of-range", message, tr("Choose another year, or end the run later.")))
    if not 0 < goal.reduction <= 1:
        message = tr("A reduction must be above 0% and at most 100%.")
        raise Problem(Notice("out-of-range", message, tr("The End TB target for 2035 is 90%.")))
    return since
