"""The second step: fit the model to the chosen place, and look the fit over."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QSpinBox, QTabWidget, QWidget

from tbgui.calibration.back_test import YEARS_HELD_OUT
from tbgui.calibration.fitting import back_tested, fit
from tbgui.calibration.result import Fit
from tbgui.exhibits import fit_report as exhibits
from tbgui.exhibits.document import Block, Callout, Paper, Paragraph, Report, leaves
from tbgui.exhibits.fit_tables import curve_table
from tbgui.exhibits.table import Table
from tbgui.gui.data_fit.fit_assumptions import AssumptionsForm
from tbgui.gui.data_fit.fit_settings import SettingsForm
from tbgui.gui.jobs.runner import CANCELLED
from tbgui.gui.widgets.exhibit_view import BlocksView, scrolled
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import button, column, label, panel, row
from tbgui.i18n import mark, tr
from tbgui.model.library import builtin_for_countries
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.data_fit.page import DataFitPage

_VIEWS: dict[str, Callable[[Fit], Sequence[Block]]] = {
    mark("Fit and data"): exhibits.overview_blocks,
    mark("Values"): exhibits.value_blocks,
    mark("Priors"): exhibits.prior_blocks,
    mark("Residuals"): exhibits.residual_blocks,
    mark("Trends"): exhibits.trend_blocks,
    mark("Back-test"): exhibits.back_test_blocks,
}
_OVERVIEW, _TRENDS, _BACK_TEST = 0, 4, 5


class FitPanel(QWidget):
    def __init__(self, page: "DataFitPage") -> None:
        super().__init__()
        self._page = page
        self._drawn: dict[int, object] = {}
        self._title, self._advice = label(role="title"), label(role="muted")
        self._fit = button(tr("Fit"), self.start, primary=True)
        self._choose_data = button(tr("Choose data"), page.show_data, primary=True)
        self._remove = button(tr("Remove the fit"), self._remove_fit)
        suggested = builtin_for_countries()
        words = tr("Use “{model}”", model=suggested.title)
        self._switch = button(words, partial(page.document.switch_with_data, suggested))
        heading = row(self._title, self._switch, self._remove, self._choose_data, self._fit)
        heading.setStretch(0, 1)

        self.tabs = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self.tabs.setAccessibleName(tr("Parts of the fit"))
        self.views = [BlocksView(margin=4) for _ in _VIEWS]
        self._held_out = QSpinBox(minimum=1, maximum=50, value=YEARS_HELD_OUT)
        held_out = label(tr("Years to hold out"), buddy=self._held_out)
        controls = FlowLayout(held_out, self._held_out, button(tr("Run the back-test"), self._back_test))
        for index, (title, view) in enumerate(zip(_VIEWS, self.views, strict=True)):
            content: QWidget = scrolled(view, tr(title))
            if index == _BACK_TEST:
                content = panel(column(panel(controls), content, margin=4))
            self.tabs.addTab(content, tr(title))
        self.assumptions, self.settings = AssumptionsForm(page.document), SettingsForm(page.document)
        self.tabs.addTab(scrolled(self.assumptions, tr("Assumptions")), tr("Assumptions"))
        self.tabs.addTab(scrolled(self.settings, tr("Settings")), tr("Settings"))
        layout = column(heading, self._advice, self.tabs)
        layout.setStretchFactor(self.tabs, 1)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)
        self.tabs.currentChanged.connect(self._draw)

    def refresh(self, project: Project) -> None:
        result, data = project.fit, project.data
        suggest = not project.base.calibration.population
        if result:
            title = exhibits.fit_title(result)
            changed = result.settings != project.fit_settings
            advice = tr("The settings have changed since this fit. Fit again to use them.") if changed else ""
        elif data:
            title = tr("Fit “{model}” to {place}", model=project.model.title, place=data.title)
            advice = tr("The settings below are ready to use. The fitted model then drives every page.")
            if suggest:
                advice += " " + tr("A model with no trends in time seldom follows a country's data closely.")
        else:
            title, advice = tr("There are no data to fit yet"), tr("Open a data file and choose a place.")
        self._title.setText(title)
        self._advice.setText(advice)
        self._advice.setVisible(bool(advice))
        self._fit.setText(tr("Fit again") if result else tr("Fit"))
        self._fit.setVisible(data is not None)
        self._choose_data.setVisible(data is None)
        self._remove.setVisible(result is not None)
        self._switch.setVisible(suggest and data is not None)
        appeared = result is not None and not self.tabs.isTabVisible(_OVERVIEW)
        self.tabs.blockSignals(True)
        for index in range(self.tabs.count() - 1):
            shown = result is not None and (index != _TRENDS or bool(exhibits.trend_blocks(result)))
            if shown != self.tabs.isTabVisible(index):
                self.tabs.setTabVisible(index, shown)
        if appeared or result is None:
            self.tabs.setCurrentIndex(_OVERVIEW if result else self.tabs.count() - 1)
        self.tabs.blockSignals(False)
        self.tabs.tabBar().setVisible(result is not None)
        self._page.show_notices(project.fit_warnings)
        self._draw()

    def report(self, paper: Paper) -> Report | None:
        project = self._page.project
        return exhibits.fit_report(project, paper) if project.fit else None

    def tables(self) -> Sequence[Table]:
        if (result := self._page.project.fit) is None:
            return []
        blocks = leaves([exhibits.fit_section(self._page.project, full=True)])
        return [curve_table(result), *(block for block in blocks if isinstance(block, Table))]

    def start(self) -> None:
        self._page.shell.commit_typing()
        project = self._page.project
        if project.data is None:
            return
        work = partial(fit, project.without_fit().model, project.data, project.fit_settings)
        self._run(work, self._fitted, tr("Fitting the model…"))

    def _run(self, work: Callable[..., Fit], on_done: Callable[[Fit], None], text: str) -> None:
        self._page.run("fit", work, on_done, on_error=self._failed, process=True, text=text)

    def _failed(self, problem: Problem) -> None:
        """What is in view is still good, so nothing is greyed."""
        messages = self._page.shell.messages
        messages.inform(str(problem)) if problem.code == CANCELLED else messages.error(problem)

    def _fitted(self, result: Fit) -> None:
        def keep(project: Project) -> Project:
            if project.without_fit().model != result.original:
                raise _overtaken()
            return project.with_fit(result)

        if self._page.document.apply(tr("Fit the model"), keep):
            self.tabs.setCurrentIndex(_OVERVIEW)

    def _back_test(self) -> None:
        if (result := self._page.project.fit) is None:
            return

        def keep(tested: Fit, project: Project) -> Project:
            if project.fit is not result:
                raise _overtaken()
            return replace(project, fit=replace(result, back_test=tested.back_test))

        def done(tested: Fit) -> None:
            self._page.document.apply(tr("Back-test"), partial(keep, tested))

        self._run(partial(back_tested, result, self._held_out.value()), done, tr("Running the back-test…"))

    def _remove_fit(self) -> None:
        self._page.drop("fit")
        self._page.document.apply(tr("Remove the fit"), Project.without_fit)

    def _draw(self) -> None:
        project, index = self._page.project, self.tabs.currentIndex()
        if index >= len(self.views):
            (self.assumptions, self.settings)[index - len(self.views)].refresh(project)
        elif project.fit and self._drawn.get(index) != (state := (project.fit, project.fit_warnings)):
            self._drawn[index] = state
            blocks = list(list(_VIEWS.values())[index](project.fit))
            if index == _OVERVIEW:
                blocks.insert(1, Callout.of(project.fit_warnings, tr("Read these results with care")))
                blocks.append(exhibits.method_paragraph(project.fit))
            text = tr(
                "Fitting well is not forecasting well. A back-test fits again without the last years, and "
                "compares its forecast of them with no change and with simple trends."
            )
            self.views[index].set_blocks(blocks or [Paragraph(text)])


def _overtaken() -> Problem:
    message = tr("The model was changed while it was being fitted, so the result was not kept.")
    return Problem(Notice("fit-overtaken", message, tr("Fit again.")))
