"""The Plan page: scenarios on the left, and what comes of them on the right."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QScrollArea, QSplitter, QTabWidget, QWidget

from tbgui.exhibits.caveats import project_caveats
from tbgui.exhibits.document import Block, Paper, Report, leaves
from tbgui.exhibits.plan import brief
from tbgui.exhibits.plan.words import with_source_mark
from tbgui.exhibits.table import Table
from tbgui.gui.page import Page
from tbgui.gui.plan.brief import BriefTab
from tbgui.gui.plan.scenarios import ScenarioPanel
from tbgui.gui.plan.searches import BudgetTab, GoalTab
from tbgui.gui.plan.tabs import CostsTab, ImpactTab, MilestonesTab, SummaryTab, Tab, ValueTab
from tbgui.gui.widgets.exhibit_view import scrolled
from tbgui.gui.widgets.text import column, literal, panel
from tbgui.i18n import mark, tr
from tbgui.planning.comparison import Comparison
from tbgui.project.planning import compare_project
from tbgui.project.project import Project

_TABS: dict[str, tuple[str, type[Tab]]] = {
    "summary": (mark("Summary"), SummaryTab),
    "impact": (mark("Impact"), ImpactTab),
    "milestones": (mark("End TB"), MilestonesTab),
    "costs": (mark("Costs"), CostsTab),
    "value": (mark("Value for money"), ValueTab),
    "goal": (mark("Goal"), GoalTab),
    "budget": (mark("Best mix"), BudgetTab),
    "brief": (mark("Brief"), BriefTab),
}


class PlanPage(Page):
    shows_parameters = False

    def build(self) -> QWidget:
        self.comparison: Comparison | None = None  # None while it is being made
        self._rests_on: object = None
        self._seen = self.project  # behind the document while the page is out of view
        self._made: dict[str, Tab] = {}
        self.scenarios, self.tabs = ScenarioPanel(self.document), QTabWidget()
        self.tabs.setAccessibleName(tr("Results"))
        self.tabs.setDocumentMode(True)
        self.tabs.tabBar().setExpanding(False)
        for title, _ in _TABS.values():
            self.tabs.addTab(scrolled(QWidget(), tr(title)), literal(tr(title)))
        self.tabs.currentChanged.connect(self._show)
        self.scenarios.selection_changed.connect(self._show)
        self.results = self.tabs
        splitter = QSplitter(childrenCollapsible=False)
        self.scenarios.setContentsMargins(0, 0, 6, 0)
        splitter.addWidget(self.scenarios)
        splitter.addWidget(panel(column(self.tabs)))
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([370, 980])
        return splitter

    def show_tab(self, name: str) -> Any:
        self.tabs.setCurrentIndex(list(_TABS).index(name))
        return self.tab

    @property
    def tab(self) -> Tab:
        """The tab in view, which is made when it is first shown."""
        name, area = list(_TABS)[self.tabs.currentIndex()], self.tabs.currentWidget()
        if name not in self._made and isinstance(area, QScrollArea):
            self._made[name] = _TABS[name][1](self)
            area.setWidget(self._made[name])
        return self._made[name]

    def refresh(self, project: Project) -> None:
        self.scenarios.refresh(project)
        self._seen, plan = project, project.plan
        rests_on = project.model, project.fit, project.uncertainty, plan.scenarios, plan.draws, plan.seed
        if rests_on != self._rests_on:
            self._rests_on, self.comparison = rests_on, None
            self.drop("view")
            self.run(
                "compare", partial(compare_project, project), self._compared, text=tr("Comparing scenarios…")
            )
        elif self.comparison:  # prices and the brief's settings need no new runs
            self.comparison = replace(self.comparison, plan=plan)
        self._show()

    def _compared(self, comparison: Comparison) -> None:
        self.comparison = replace(comparison, plan=self._seen.plan)
        self._show()

    def _show(self) -> None:
        project, comparison, tab = self._seen, self.comparison, self.tab
        tab.refresh(project)
        self.show_notices(brief.all_warnings(project, comparison) if comparison else project_caveats(project))
        if comparison and (blocks := tab.blocks):
            chosen = [comparison.arms[position] for position in self.scenarios.chosen]

            def work() -> list[Block]:
                return list(with_source_mark(project, blocks(project, comparison, chosen)))

            self.run("view", work, tab.view.set_blocks)

    def report(self, paper: Paper) -> Callable[..., Report] | None:
        return partial(brief.brief, self.project, self.comparison, paper) if self.comparison else None

    def workbook(self, paper: Paper) -> Callable[..., Report] | None:
        return partial(brief.workbook, self.project, self.comparison) if self.comparison else None

    def tables(self) -> Sequence[Table]:
        if self.comparison is None:
            return ()
        tables = [brief.result_table(self.comparison, name) for name in brief.TABLE_NAMES]
        if isinstance(searched := self.tab, BudgetTab):
            tables += [block for block in leaves(searched.found[0]) if isinstance(block, Table)]
        return [table for table in tables if len(table.rows)]
