"""The Analyse page: R₀, equilibria, stability and what moves them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from tbgui.analysis.choices import Choices
from tbgui.analysis.field import Field
from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.exhibits.caveats import page_caveats, with_basis
from tbgui.exhibits.document import Paper, Report
from tbgui.exhibits.reproduction import r0_headline
from tbgui.exhibits.table import Table
from tbgui.gui.analyse.check_tabs import ClaimsTab, PosednessTab
from tbgui.gui.analyse.tabs import JOB, Tab, tabs
from tbgui.gui.page import Page
from tbgui.gui.widgets.fields import NumberField
from tbgui.gui.widgets.text import column, label, literal, panel, row
from tbgui.i18n import tr
from tbgui.project.project import Project


class AnalysePage(Page):
    def build(self) -> QWidget:
        self.r0 = label(role="heading", wrap=False)
        self._time = NumberField(tr("Time of the analysis"), self._choose_time, time=True, optional=True)
        self._dating = panel(
            row(label(tr("Take the parameters as they are at"), buddy=self._time), self._time)
        )
        self.tabs = [*tabs(self), PosednessTab(self), ClaimsTab(self)]
        self._book = QTabWidget()
        self._book.setDocumentMode(True)
        self._book.tabBar().setAccessibleName(tr("Parts of the analysis"))
        for tab in self.tabs:
            self._book.addTab(tab, literal(tab.title))
        self._book.currentChanged.connect(self._turned)
        self.results = self._book
        layout = column(row(self.r0, 1, self._dating), self._book, spacing=4)
        layout.setStretchFactor(self._book, 1)
        return panel(layout)

    @property
    def tab(self) -> Tab:
        return self.tabs[self._book.currentIndex()]

    @property
    def choices(self) -> Choices:
        return self.project.analysis

    @property
    def time(self) -> float:
        return self.project.model.span.start if self.choices.time is None else self.choices.time

    def show_tab(self, name: str) -> Tab:
        self._book.setCurrentIndex([tab.name for tab in self.tabs].index(name))
        return self.tab

    def choose(self, choices: Choices) -> None:
        if choices != self.choices:
            self.document.edit(tr("Change the analysis"), replace(self.project, analysis=choices))

    def refresh(self, project: Project) -> None:
        model = project.model
        self._dating.setVisible(Field.of(model).layout.dated)
        self._time.set_value(self.time)
        self.run("r0", partial(reproduction, model, self.time), self._show_r0)
        self.tab.refresh(project)
        self.show_notices(page_caveats(project))

    def report(self, paper: Paper) -> Callable[..., Report]:
        return self.tab.report(paper)

    def tables(self) -> Sequence[Table]:
        return self.tab.tables()

    def _turned(self) -> None:
        self.drop(JOB)
        self.tab.refresh(self.project)

    def _choose_time(self, time: float | None) -> None:
        self.choose(replace(self.choices, time=time))

    def _show_r0(self, found: Reproduction) -> None:
        headline = with_basis(r0_headline(found), self.project.model)
        if found.r0 is None:
            self.r0.setText(tr("R₀ cannot be given"))
        else:
            self.r0.setText(tr("R₀ = {number}. {verdict}", number=headline.value, verdict=headline.detail))
