"""Interventions as dials from 0 to 1, which goal seeking and the optimiser turn many ways at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.planning.comparison import check_plan
from tbgui.planning.outcomes import Outcomes, present_coverage
from tbgui.planning.runner import Runner
from tbgui.planning.scenarios import suggested_action
from tbgui.planning.settings import Action, Plan, Scenario
from tbgui.planning.switchboard import Switchboard, switchboard
from tbgui.problems import Failure, Notice, Problem, raise_any
from tbgui.progress import Progress

# Slopes are taken by differences, which need more digits than a result does.
_RTOL = 1e-9


def coverage_limits(model: Model, plan: Plan, name: str) -> tuple[float, float]:
    lever = model.interventions[name]
    return plan.limits.get(name, (0.0, min(lever.practical, lever.limit)))


def planned_actions(model: Model, plan: Plan, start: float) -> list[Action]:
    """One for each intervention: as the scenarios first give it, or else as the model's file suggests."""
    given = [action for scenario in plan.scenarios for action in scenario.actions]
    return [
        next((action for action in given if action.intervention == name), None)
        or suggested_action(model, name, start, present_coverage(model, name, start))
        for name in model.interventions
    ]


@dataclass(frozen=True, eq=False)
class Levers:
    """At 0 a dial gives the least coverage allowed, which by default adds nothing, and at 1 the most."""

    board: Switchboard
    actions: tuple[Action, ...]
    alongside: Scenario
    least: np.ndarray
    present: np.ndarray
    most: np.ndarray

    @staticmethod
    def of(
        model: Model, plan: Plan, actions: Sequence[Action], alongside: Scenario | None = None
    ) -> "Levers":
        """`actions` give the dates. What `alongside` does with other interventions is kept as it is."""
        if not actions:
            raise Problem(no_interventions())
        dials = tuple(replace(action, people=None) for action in actions)
        names, alongside = [action.intervention for action in dials], alongside or Scenario("")
        others = tuple(action for action in alongside.actions if action.intervention not in names)
        whole = replace(alongside, name=alongside.name or tr("Search"), actions=(*others, *dials))
        raise_any(check_plan(model, replace(plan, scenarios=(whole,))))
        least, most = np.array([coverage_limits(model, plan, name) for name in names]).T
        present = np.array([present_coverage(model, action.intervention, action.start) for action in dials])
        return Levers(
            switchboard(model, [whole]), dials, replace(alongside, actions=others), least, present, most
        )

    def coverages(self, dials: np.ndarray) -> np.ndarray:
        low = np.minimum(np.maximum(self.least, self.present), self.most)
        return np.where(dials > 0, np.minimum(low + dials * (self.most - low), self.most), self.least)

    def scenario(self, name: str, dials: np.ndarray) -> Scenario:
        """Without the interventions that would add nothing."""
        raised = zip(self.actions, self.coverages(dials).tolist(), self.present, strict=True)
        actions = (replace(action, coverage=coverage) for action, coverage, now in raised if coverage > now)
        return replace(self.alongside, name=name, actions=(*self.alongside.actions, *actions))

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self.board, {}, _RTOL)

    def baseline(self, progress: Progress) -> Outcomes:
        solved = self._runner.solve({}, progress)
        if solved.faults.any():
            raise Failure(*Runner(self.board, None, _RTOL, progress).solve({}, progress).notices, _unsolved())
        return solved.outcomes

    def run(self, dials: np.ndarray) -> Outcomes:
        """A run for each row of `dials`, at the model's central values. One that fails is NaN."""
        targets = dict(zip(map(self.board.target, self.actions), self.coverages(dials).T, strict=True))
        return self._runner.solve(self.board.settings(self.alongside) | targets).outcomes


def no_interventions() -> Notice:
    message = tr("This model declares no interventions.")
    return Notice("no-interventions", message, tr("Use dated changes, or add them under [interventions]."))


def _unsolved() -> Notice:
    message = tr("The baseline does not describe a population, so there is nothing to search.")
    return Notice("baseline-failed", message, tr("Mend the model or its values first."))
