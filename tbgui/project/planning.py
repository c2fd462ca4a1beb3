"""What planning takes from the rest of a project: its draws and its dates."""

import datetime
from dataclasses import replace
from typing import Any

import numpy as np

from tbgui.planning.comparison import Comparison, check_plan, compare
from tbgui.planning.levers import no_interventions, planned_actions
from tbgui.planning.scenarios import alone_and_together, default_start, free_name
from tbgui.planning.settings import Action, Scenario
from tbgui.problems import Problem, raise_any
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project
from tbgui.uncertainty.sampling import draw


def plan_draws(project: Project) -> dict[str, np.ndarray]:
    """The posterior, thinned evenly to the plan's draws, and the Uncertainty page's for any other value."""
    posterior, count = project.posterior, project.plan.draws
    if not count:
        return {}
    if posterior:
        available = len(next(iter(posterior.values())))
        count = min(count, available)
        rows = np.arange(count) * available // count
        posterior = {name: draws[rows] for name, draws in posterior.items()}
    return draw(project.model, replace(project.uncertainty, draws=count)) | posterior


def compare_project(project: Project, progress: Progress = SILENT) -> Comparison:
    return compare(project.model, project.plan, plan_draws(project), progress)


def plan_start(project: Project) -> float:
    """When a new part of a scenario begins: with the plan's other interventions, if it has any."""
    last_year = project.fit.last_year if project.fit else None
    start = default_start(project.model, datetime.date.today().year, last_year)
    starts = [action.start for scenario in project.plan.scenarios for action in scenario.actions]
    return min(starts, default=start)


def actions_on_offer(project: Project) -> list[Action]:
    """One for each of the model's interventions: as the plan has it, or ready-made."""
    return planned_actions(project.model, project.plan, plan_start(project))


def with_scenarios(project: Project, added: list[Scenario]) -> Project:
    """With further scenarios, renamed where a name is taken."""
    scenarios = list(project.plan.scenarios)
    for scenario in added:
        scenarios.append(replace(scenario, name=free_name(scenario.name, scenarios)))
    return with_plan(project, scenarios=tuple(scenarios))


def with_ready_made(project: Project) -> Project:
    """With each intervention alone and all together, but for those that the plan has already."""
    if not project.model.interventions:
        raise Problem(no_interventions())
    have = {(frozenset(one.actions), one.changes) for one in project.plan.scenarios}
    options = alone_and_together(project.model, actions_on_offer(project))
    return with_scenarios(project, [one for one in options if (frozenset(one.actions), ()) not in have])


def with_plan(project: Project, **fields: Any) -> Project:
    """With these fields of the plan changed. Raises `Problem` for a fault that was not there before."""
    plan = replace(project.plan, **fields)
    # An edit of the model may have spoilt several scenarios, and they are mended one at a time.
    old = {(notice.code, notice.message) for notice in check_plan(project.model, project.plan)}
    raise_any(one for one in check_plan(project.model, plan) if (one.code, one.message) not in old)
    return replace(project, plan=plan)
