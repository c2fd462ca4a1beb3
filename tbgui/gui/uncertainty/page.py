"""The Uncertainty page: distributions, bands, what moves a result, and sweeps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QWidget

from tbgui.exhibits.caveats import page_caveats
from tbgui.exhibits.document import Paper, Report
from tbgui.exhibits.table import Table
from tbgui.exhibits.uncertainty import report
from tbgui.exhibits.uncertainty.inputs import draws_table, inputs_table
from tbgui.exhibits.uncertainty.words import chosen_quantity, quantities_on_offer, quantity_label
from tbgui.gui.page import Page
from tbgui.gui.uncertainty.distributions import DistributionsTab
from tbgui.gui.uncertainty.following import Follower
from tbgui.gui.uncertainty.tabs import IndicesTab, ScatterTab, StudyTab, SweepTab
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import button, column, label, literal, panel, row
from tbgui.i18n import tr
from tbgui.progress import Progress
from tbgui.project.project import Project
from tbgui.project.uncertainty import inputs_of, is_uncertain, with_sampling, with_uncertainty
from tbgui.uncertainty.bands import FEWEST
from tbgui.uncertainty.prcc import sample
from tbgui.uncertainty.quantities import parse_quantity
from tbgui.uncertainty.sampling import Inputs, check_draws


def _draws(project: Project, progress: Progress) -> Table:
    return draws_table(sample(inputs_of(project), chosen_quantity(project), progress))


class UncertaintyPage(Page):
    def build(self) -> QWidget:
        self.job = Follower(self, "study")
        self._inputs: Inputs | None = None
        self._result = Choice(tr("Result"), characters=24)
        self._result.chosen.connect(self._choose_result)
        self._at = NumberField(tr("At"), self._choose_time, time=True, optional=True, characters=5)
        self._count = NumberField(tr("Draws"), self._choose_draws, characters=8)
        self._seed = NumberField(tr("Seed"), lambda seed: self._sample(seed=seed), time=True, characters=4)
        self._sampler = Choice(
            tr("Sampling"), [("latin", tr("Latin hypercube")), ("sobol", tr("Sobol sequence"))]
        )
        self._sampler.chosen.connect(lambda sampler: self._sample(sampler=sampler))
        fields = (self._result, self._at, self._count, self._seed, self._sampler)
        controls = [panel(row(label(each.accessibleName(), buddy=each), each, spacing=4)) for each in fields]
        self._export = QAction(tr("Export the draws…"), self)
        self._export.triggered.connect(self.export_draws)
        self._export_button = button(tr("Export the draws…"), self.export_draws)

        self.distributions = DistributionsTab(self, self._export_button)
        self._sobol, self._sweep = IndicesTab(self, report.sobol_part), SweepTab(self)
        listed = {
            "distributions": (tr("Distributions"), self.distributions),
            "bands": (tr("Bands"), StudyTab(self, report.bands_part)),
            "prcc": (tr("PRCC"), IndicesTab(self, report.prcc_part)),
            "tornado": (tr("Tornado"), IndicesTab(self, report.prcc_part, 1)),
            "scatter": (tr("Scatter"), ScatterTab(self, report.prcc_part)),
            "sobol": (tr("Sobol"), self._sobol),
            "sweep": (tr("Sweep"), self._sweep),
        }
        self._tabs = list(listed)
        self.results = self._book = QTabWidget()
        self._book.setDocumentMode(True)
        self._book.tabBar().setAccessibleName(tr("Parts of the study"))
        for title, tab in listed.values():
            self._book.addTab(tab, literal(title))
        self._book.setCurrentIndex(int(is_uncertain(self.project)))
        self._book.currentChanged.connect(lambda: self.refresh(self.project))
        layout = column(FlowLayout(*controls), self._book, spacing=6)
        layout.setStretchFactor(self._book, 1)
        return panel(layout)

    @property
    def tab(self) -> Any:
        return self._book.currentWidget()

    def show_tab(self, name: str) -> Any:
        self._book.setCurrentIndex(self._tabs.index(name))
        return self.tab

    def refresh(self, project: Project) -> None:
        model, settings, quantity = project.model, project.uncertainty, chosen_quantity(project)
        offered = dict.fromkeys([*quantities_on_offer(model), replace(quantity, at=None)])
        self._result.set_options((each.name, quantity_label(model, each)) for each in offered)
        self._result.set_value(quantity.name)
        self._at.set_value(quantity.dated(model).at)
        self._count.set_value(settings.draws)
        self._seed.set_value(settings.seed)
        self._sampler.set_value(settings.sampler)
        self._sampler.setEnabled(self.tab not in (self._sobol, self._sweep))
        for control in (self._export, self._export_button):
            control.setEnabled(is_uncertain(project))
        if self.tab is self.distributions:
            self.job.stop()
            self._inputs = inputs_of(project)
            self.distributions.show_inputs(self._inputs)
        else:
            self.tab.refresh(project)
        self.tell()

    def tell(self) -> None:
        """Puts the warnings of the tab in view on the message bar."""
        if self.tab is self.distributions:
            own = self._inputs.notices if self._inputs else ()
        else:
            own = self.tab.findings.study.warnings if self.tab.findings else ()
        caveats = page_caveats(self.project)
        self.show_notices((*own, *caveats))

    def menu_actions(self) -> Sequence[QAction]:
        return [self._export]

    def export_draws(self) -> None:
        if self.shell.commit_typing():
            work, shell = partial(_draws, self.project), self.shell
            text = tr("Running the draws…")
            shell.jobs.submit("export/draws", work, shell.exports.save_table, shell.show_problem, text=text)

    def tables(self) -> Sequence[Table]:
        if self.tab is self.distributions:
            return [inputs_table(inputs_of(self.project))] if is_uncertain(self.project) else ()
        return self.tab.findings.tables if self.tab.findings else ()

    def report(self, paper: Paper, every_row: bool = False) -> Callable[..., Report] | None:
        """The Sobol indices and the sweep are in it once they have been looked at."""
        project = self.project
        parts = [tab.part for tab in (self._sobol, self._sweep) if tab.is_wanted(project)]
        if not (parts or is_uncertain(project)):
            return None
        return partial(report.full_report, project, chosen_quantity(project), parts, paper, every_row)

    def workbook(self, paper: Paper) -> Callable[..., Report] | None:
        return self.report(paper, every_row=True)

    def _choose(self, text: str) -> bool:
        def chosen(project: Project) -> Project:
            return with_uncertainty(project, output=parse_quantity(text, project.model).text)

        return self.document.apply(tr("Choose a result"), chosen)

    def _choose_result(self, name: str) -> None:
        old, new = chosen_quantity(self.project), parse_quantity(name, self.project.model)
        self._choose(replace(new, at=old.at if old.kind == new.kind else None).text)

    def _choose_time(self, time: float | None) -> bool:
        return self._choose(replace(chosen_quantity(self.project), at=time).text)

    def _choose_draws(self, draws: int) -> bool:
        check_draws(draws, 0, FEWEST)
        return self._sample(draws=draws)

    def _sample(self, **settings: Any) -> bool:
        return self.document.apply(tr("Change the sampling"), partial(with_sampling, **settings))
