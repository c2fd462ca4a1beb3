"""The Data and fit page: a tab for each of its two steps."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QTabWidget, QWidget

from tbgui.exhibits.document import Paper, Report
from tbgui.exhibits.table import Table
from tbgui.gui.data_fit.data_panel import DataPanel
from tbgui.gui.data_fit.fit_panel import FitPanel
from tbgui.gui.page import Page
from tbgui.i18n import tr
from tbgui.project.project import Project


class DataFitPage(Page):
    """Each tab is a widget made from the page, with `refresh(project)`, `report(paper)` and `tables()`."""

    shows_parameters = False

    def build(self) -> QWidget:
        self.tabs = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self.tabs.setAccessibleName(tr("Steps"))
        self.data_panel = DataPanel(self)
        self.tabs.addTab(self.data_panel, tr("Data"))
        self.fit_panel = FitPanel(self)
        self.tabs.addTab(self.fit_panel, tr("Fit to the data"))
        self.tabs.currentChanged.connect(self._tab_changed)
        return self.tabs

    @property
    def _panel(self) -> Any:
        return self.tabs.currentWidget()

    def refresh(self, project: Project) -> None:
        self._panel.refresh(project)

    def report(self, paper: Paper) -> Report | Callable[..., Report] | None:
        return self._panel.report(paper)

    def tables(self) -> Sequence[Table]:
        return self._panel.tables()

    def open_files(self, paths: Sequence[Path]) -> None:
        self.show_data()
        self.data_panel.open_files(paths)

    def show_data(self) -> None:
        self.tabs.setCurrentIndex(0)

    def show_fit(self) -> None:
        self.tabs.setCurrentIndex(1)

    def _tab_changed(self) -> None:
        self.show_notices(())
        self.refresh(self.project)
