"""The tabs for well-posedness and for the model's claims."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QSplitter, QWidget

from tbgui.analysis.checks.claims import Checked, checked_claims
from tbgui.analysis.checks.posedness import posedness
from tbgui.analysis.choices import Choices
from tbgui.exhibits import claims as shown
from tbgui.exhibits.check_report import check_report
from tbgui.exhibits.document import Block, Paper, Report
from tbgui.exhibits.posedness import posedness_blocks
from tbgui.gui.analyse.tabs import JOB, Tab
from tbgui.gui.widgets.exhibit_view import BlocksView, scrolled
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.table_view import TableView
from tbgui.gui.widgets.text import button, column, label, panel, row
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.analyse.page import AnalysePage


def _posedness_part(model: Model, choices: Choices, progress: Progress = SILENT) -> tuple[Block, ...]:
    return posedness_blocks(model, posedness(model, choices.radius, progress))


def _check_claims(model: Model, original: Model, progress: Progress = SILENT) -> list[Checked]:
    return list(checked_claims(model, original, progress))


class _CheckTab(Tab):
    def report(self, paper: Paper) -> Callable[..., Report]:
        return partial(check_report, self.page.project, self.page.choices.radius, paper)


class PosednessTab(_CheckTab):
    def __init__(self, page: "AnalysePage") -> None:
        super().__init__(page, "posedness", tr("Well-posedness"), _posedness_part)

    def controls(self) -> Sequence[QWidget]:
        self._radius = NumberField(
            tr("Half-width of Picard's box"), lambda value: self.choose(radius=value), optional=True
        )
        self._radius.setPlaceholderText(tr("auto"))
        return (self._radius,)

    def suit(self, model: Model, choices: Choices) -> None:
        self._radius.set_value(choices.radius)


class ClaimsTab(_CheckTab):
    """A table of verdicts, with the chosen claim's reason and case under it."""

    def __init__(self, page: "AnalysePage") -> None:
        super().__init__(page, "claims", tr("Claims"), lambda *_: ())
        self.checked: list[Checked] = []
        self._tested: tuple[Model, Model] | None = None
        self._tally, self.table, self.detail = label(role="heading"), TableView(), BlocksView()
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.selectionModel().currentRowChanged.connect(self._show_claim)
        self._case = Choice(tr("Case"), characters=8)
        tip = tr("Puts the values at which this claim was tested into the parameter table.")
        self._load = button(tr("Load this case"), self._load_case, tip=tip)
        self._fit = button(tr("Fit the model to data…"), partial(page.shell.show_page, "data"))
        self._note = label(role="muted", wrap=False)
        split = QSplitter(Qt.Orientation.Vertical)
        split.setChildrenCollapsible(False)
        split.addWidget(self.table)
        split.addWidget(scrolled(self.detail, tr("The chosen claim")))
        split.setSizes([1500, 1000])
        heading = row(self._tally, self._note, self._fit, self._case, self._load)
        heading.setStretch(0, 1)
        layout = column(heading, split)
        layout.setStretchFactor(split, 1)
        self._verdicts = panel(layout)
        self._views.addWidget(self._verdicts)

    @property
    def chosen(self) -> Checked | None:
        index = self.table.currentIndex().row()
        return self.checked[index] if 0 <= index < len(self.checked) else None

    def refresh(self, project: Project) -> None:
        wanted = project.model, shown.original_of(project)
        if self._tested and self._tested[1] != wanted[1]:
            self.checked, self._tested = (
                [],
                None,
            )  # another model's verdicts must not stand under this one's name
            self._display(())
        if not wanted[1].claims:
            self.page.drop(JOB)
            self._display([shown.no_claims(wanted[1])])
        elif wanted == self._tested:
            self.page.drop(JOB)
            self._show_claim()
        else:
            work, done = partial(_check_claims, *wanted), partial(self._arrive, wanted)
            self.page.run(JOB, work, done, process=True, text=tr("Checking the claims…"))

    def _arrive(self, tested: tuple[Model, Model], checked: list[Checked]) -> None:
        if tested[1] != shown.original_of(self.page.project):
            return
        place = max(self.table.currentIndex().row(), 0) if self.checked else 0
        self.checked, self._tested = checked, tested
        self.blocks = (table := shown.claims_table(tested[1], checked),)
        self._tally.setText(shown.tally(checked))
        self._note.setText(table.note)
        self._views.setCurrentWidget(self._verdicts)
        self.table.set_table(table)
        self.table.selectRow(place)
        self._show_claim()

    def _show_claim(self) -> None:
        project, chosen = self.page.project, self.chosen
        claims = [each for each in shown.original_of(project).claims if chosen and each.id == chosen.id]
        if not (chosen and claims):
            return
        self.detail.set_blocks(shown.claim_blocks(project, chosen))
        self._case.set_options(
            (index, tr("Case {number}", number=index + 1)) for index in range(len(chosen.cases))
        )
        self._case.set_value(0)
        self._case.setVisible(len(chosen.cases) > 1)
        self._load.setEnabled(bool(chosen.cases))
        self._fit.setVisible(shown.wants_a_fit(claims[0]) and not project.fit)

    def _load_case(self) -> None:
        if not (chosen := self.chosen):
            return
        values, title = chosen.cases[self._case.currentIndex()], tr("Load this case")
        if self.page.project.fit:
            detail = tr("The case uses the model's own values, so the fit is removed. Undo brings it back.")
            if self.page.shell.dialogs.ask(tr("Load the case in place of the fit?"), detail, [title]) is None:
                return

        def load(project: Project) -> Project:
            plain = replace(project.without_fit().with_preset(""), changes=())
            own = plain.model.parameters
            differing = {
                name: value for name, value in values.items() if name not in own or own[name].value != value
            }
            return plain.with_values(differing, tr("the case of the claim {name}", name=chosen.id))

        if self.page.document.apply(title, load):
            self.page.shell.messages.inform(
                tr("The values are now those of claim {number}.", number=self.table.currentIndex().row() + 1)
            )
