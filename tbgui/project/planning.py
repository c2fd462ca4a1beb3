"""What planning takes from the rest of a project: its draws and its dates."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tbgui.planning.comparison import Comparison, check_plan, compare
from tbgui.planning.levers import no_interventions, planned_actions
from tbgui.planning.scenarios import alone_and_together, apart_from, default_start, parse_scenario
from tbgui.planning.settings import Action, Scenario
from tbgui.problems import Notice, Problem, raise_any
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project
from tbgui.project.sources import Warn
from tbgui.project.uncertainty import inputs_of


def plan_draws(project: Project) -> dict[str, np.ndarray]:
    """The posterior, thinned evenly to the plan's draws, and the Uncertainty page's for any other value."""
    fitted = len(next(iter(project.fit.draws.values()), ())) if project.fit else 0
    count = min(project.plan.draws, fitted or project.plan.draws)
    return inputs_of(project, count).draw() if count else {}


def compare_project(project: Project, progress: Progress = SILENT) -> Comparison:
    raise_any(check_plan(project.model, project.plan))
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
        scenarios.append(apart_from(scenarios, scenario))
    return with_plan(project, scenarios=tuple(scenarios))


def with_leading_scenario(project: Project, scenario: Scenario) -> Project:
    """With a further scenario, which the brief then leads with."""
    project = with_scenarios(project, [scenario])
    return with_plan(project, brief=replace(project.plan.brief, featured=project.plan.scenarios[-1].name))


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


def as_asked(
    project: Project,
    texts: Sequence[str],
    ready_made: bool,
    baseline_year: int | None,
    draws: int | None,
    seed: int | None,
    warn: Warn = lambda notice: None,
) -> Project:
    """With the options of `tbgui compare`. Raises `Problem` with the faults of every one of `texts`."""
    project = with_ready_made(project) if ready_made else project
    scenarios, notices = list(project.plan.scenarios), list[Notice]()
    for text in [texts] if isinstance(texts, str) else texts:
        try:
            scenarios.append(parse_scenario(text, project.model, warn=warn))
        except Problem as problem:
            notices += problem.notices
    raise_any(notices)
    given = {"baseline_year": baseline_year, "draws": draws, "seed": seed}
    settings: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if seed is not None:
        project = replace(project, uncertainty=replace(project.uncertainty, seed=seed))
    return replace(project, plan=replace(project.plan, scenarios=tuple(scenarios), **settings))
