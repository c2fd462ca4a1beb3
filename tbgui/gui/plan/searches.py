"""The tabs that search: for the least coverage that meets a goal, and for the best mix within a budget."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from tbgui.exhibits.document import Block, Callout, Paragraph
from tbgui.exhibits.plan.impact import indicators
from tbgui.exhibits.plan.searches import goal_blocks, optimum_blocks
from tbgui.exhibits.plan.words import averted_label, indicator_label, with_source_mark
from tbgui.gui.plan.editing import edit_plan
from tbgui.gui.plan.parts import PercentField
from tbgui.gui.plan.tabs import Tab, budget_field
from tbgui.gui.widgets.fields import Choice, NumberField, whole_number
from tbgui.gui.widgets.flow import flowing
from tbgui.gui.widgets.text import button, clear, column, label, labelled, panel, row
from tbgui.i18n import tr
from tbgui.planning.goals import seek
from tbgui.planning.health import measures
from tbgui.planning.levers import coverage_limits, no_interventions
from tbgui.planning.optimiser import optimise
from tbgui.planning.outcomes import Periods
from tbgui.planning.scenarios import intervention_label, measure_label
from tbgui.planning.settings import Brief, Goal, Health, Scenario
from tbgui.planning.targets import MILESTONES, baseline_year
from tbgui.problems import Problem
from tbgui.progress import Progress
from tbgui.project.planning import actions_on_offer, with_leading_scenario
from tbgui.project.project import Project

Found = tuple[list[Block], Scenario | None]


class _SearchTab(Tab):
    """A result is dropped as soon as anything that it rests on changes."""

    key = ""

    def search_controls(self, text: str) -> list[QWidget | QLayout]:
        self.found: Found = ([], None)
        self._rests_on: object = None
        self._listed: list[str] = []
        self.limits: dict[str, list[PercentField]] = {}
        self.start = button(text, self._search, primary=True)
        self.keep = button(tr("Add it as a scenario"), self._keep)
        self._grid = QGridLayout()
        self._grid.setColumnStretch(0, 1)
        self._grid.setVerticalSpacing(3)
        hint = label(tr("The least and the most coverage to try. Dates are those of the scenarios."), "small")
        limits = panel(column(hint, self._grid, margin=10), "card")
        limits.hide()
        self.show_limits = button(
            tr("Limits on coverage"), lambda: limits.setVisible(self.show_limits.isChecked())
        )
        self.show_limits.setCheckable(True)
        return [flowing(self.start, self.keep, self.show_limits), limits, self.view]

    def refresh(self, project: Project) -> None:
        model, plan = project.model, project.plan
        if (
            listed := [f"{name} {intervention_label(model, name)}" for name in model.interventions]
        ) != self._listed:
            clear(self._grid)
            self._listed, self.limits = listed, {}
            for index, name in enumerate(model.interventions):
                words = {"label": intervention_label(model, name), "value": measure_label(model, name)}
                names = tr("Least coverage of {label}", **words), tr("Most coverage of {label}", **words)
                self.limits[name] = [
                    PercentField(names[end], partial(self._limit, name, end)) for end in (0, 1)
                ]
                for position, widget in enumerate(
                    (label(tr("{label}: {value}", **words)), *self.limits[name])
                ):
                    self._grid.addWidget(widget, index, position)
        for name, fields in self.limits.items():
            for field, value in zip(fields, coverage_limits(model, plan, name), strict=True):
                field.set_value(value)
        self.start.setEnabled(bool(model.interventions))
        if (rests_on := (model, replace(plan, brief=Brief()))) != self._rests_on:
            self._rests_on = rests_on
            self.forget()

    def forget(self) -> None:
        self.page.drop(self.key)
        self._show(
            ([] if self.document.project.model.interventions else [Paragraph(str(no_interventions()))], None)
        )

    def work(self, project: Project) -> Callable[..., Found]:
        raise NotImplementedError

    def _search(self) -> None:
        if self.page.shell.commit_typing():
            with self.page.shell.messages.catching():
                work = self.work(self.document.project)
                self.page.run(self.key, work, self._show, on_error=self._failed, text=tr("Searching…"))

    def _show(self, found: Found) -> None:
        self.found = found
        self.view.set_blocks(found[0])
        self.keep.setEnabled(bool(found[1] and found[1].actions))

    def _failed(self, problem: Problem) -> None:
        self._show(([Callout.of(problem.notices)], None))

    def _keep(self) -> None:
        blocks, scenario = self.found
        if scenario and self.document.apply(
            tr("Add a scenario"), partial(with_leading_scenario, scenario=scenario)
        ):
            self._show((blocks, None))

    def _limit(self, name: str, end: int, value: float) -> bool:
        project = self.document.project
        ends = list(coverage_limits(project.model, project.plan, name))
        ends[end] = value
        return edit_plan(
            self.document, tr("Change a limit"), limits=project.plan.limits | {name: tuple(ends)}
        )


def _seek(project: Project, goal: Goal, alongside: Scenario | None, progress: Progress) -> Found:
    result = seek(project.model, project.plan, goal, actions_on_offer(project), alongside, progress)
    return list(with_source_mark(project, goal_blocks(project.model, result))), result.scenario


def _optimise(project: Project, health: Health, progress: Progress) -> Found:
    optimum = optimise(project.model, project.plan, actions_on_offer(project), health, progress)
    blocks = list(with_source_mark(project, optimum_blocks(project.model, project.plan, optimum)))
    return blocks, optimum.best.scenario if optimum.best else None


class GoalTab(_SearchTab):
    key = "goal"

    def build(self) -> Sequence[QWidget | QLayout]:
        self.indicator = Choice(tr("Reduce"))
        self.reduction = PercentField(tr("Fall from the baseline year"), self._altered)
        self.year = NumberField(tr("In the year"), self._altered, time=True, characters=6)
        self.intervention = Choice(tr("By raising"), characters=22)
        self.alongside = Choice(tr("On top of"), characters=18)
        for choice in (self.indicator, self.intervention, self.alongside):
            choice.chosen.connect(self._altered)
        self._dated: object = None
        what = flowing(*map(labelled, (self.indicator, self.reduction, self.year)))
        how = flowing(labelled(self.intervention), labelled(self.alongside))
        return [what, how, *self.search_controls(tr("Find the least coverage"))]

    def _altered(self, value: Any) -> None:
        self.forget()

    def refresh(self, project: Project) -> None:
        super().refresh(project)
        model, scenarios = project.model, project.plan.scenarios
        self.indicator.set_options((name, indicator_label(name)) for name in indicators(model))
        each: Iterable[tuple[str, str]] = (
            (name, intervention_label(model, name)) for name in model.interventions
        )
        self.intervention.set_options([("", tr("Every intervention, in step")), *each])
        self.alongside.set_options([("", tr("The baseline")), *((one.name, one.name) for one in scenarios)])
        years, since = Periods.of(model).whole_years, baseline_year(model, project.plan)
        if len(years) and (dated := (since, years[-1])) != self._dated:
            self._dated = dated
            goals = {(since or 0) + after: fall for after, fall in MILESTONES["incidence"].items()}
            year = max(
                (year for year in goals if since is not None and year <= years[-1]), default=int(years[-1])
            )
            self.year.set_value(year)
            self.reduction.set_value(goals.get(year, 0.5))

    def work(self, project: Project) -> Callable[..., Found]:
        year, fall = whole_number(self.year.read() or 0), self.reduction.read() or 0
        goal = Goal(self.indicator.value() or "incidence", year, fall, self.intervention.value())
        alongside = next((one for one in project.plan.scenarios if one.name == self.alongside.value()), None)
        return partial(_seek, project, goal, alongside)


class BudgetTab(_SearchTab):
    key = "budget"

    def build(self) -> Sequence[QWidget | QLayout]:
        self.budget, self.health = budget_field(self), Choice(tr("Aim for the most"))
        self._currency = label(role="small", wrap=False)
        self.health.chosen.connect(lambda health: self.forget())
        settings = flowing(row(labelled(self.budget), self._currency), labelled(self.health))
        return [settings, *self.search_controls(tr("Find the best mix"))]

    def refresh(self, project: Project) -> None:
        super().refresh(project)
        self.budget.set_value(project.plan.economics.budget)
        self._currency.setText(project.plan.economics.currency)
        self.health.set_options((health, averted_label(health)) for health in measures(project.model))

    def work(self, project: Project) -> Callable[..., Found]:
        return partial(_optimise, project, self.health.value() or "cases")
