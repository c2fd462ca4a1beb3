"""The tabs that show studies. Only the one in view does any work."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from tbgui.analysis.choices import Choices
from tbgui.exhibits.document import Headlines, Paragraph
from tbgui.exhibits.uncertainty import report
from tbgui.exhibits.uncertainty.words import chosen_quantity, input_label, tally_sentence
from tbgui.gui.widgets.exhibit_view import ChartsView, ExhibitView, scrolled
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.flow import flowing
from tbgui.gui.widgets.headlines import HeadlinesView
from tbgui.gui.widgets.text import button, column, label, panel, row
from tbgui.i18n import tr
from tbgui.project.project import Project
from tbgui.project.uncertainty import is_uncertain
from tbgui.uncertainty.settings import Range
from tbgui.uncertainty.sweeps import range_ends

if TYPE_CHECKING:
    from tbgui.gui.uncertainty.page import UncertaintyPage


class StudyTab(QWidget):
    """Shows a finding above charts that fill the tab."""

    needs_draws = True

    def __init__(self, page: "UncertaintyPage", part: report.Part) -> None:
        super().__init__()
        self.page, self.part = page, part
        self.findings: report.Findings | None = None
        self._basis: object = None  # what the findings are of, once they are complete
        self._subject: tuple[object, ...] = ()
        self._lead, self._headlines = label(role="lead"), HeadlinesView()
        self._views = QStackedWidget()
        results = column(self._lead, self._headlines, body := self.body(), spacing=6)
        results.setStretchFactor(body, 1)
        advice = label(
            tr("Nothing is uncertain yet. Give values their distributions, or begin with ±20% on all.")
        )
        start = button(tr("Give ±20% to all"), page.distributions.spread, primary=True)
        advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._views.addWidget(panel(results))
        self._views.addWidget(panel(column(2, advice, row(1, start, 1), 3, spacing=14)))
        self._views.addWidget(QWidget())
        layout = column(*self.controls(), self._views, margin=6, spacing=4)
        layout.setStretchFactor(self._views, 1)
        self.setLayout(layout)

    def controls(self) -> Sequence[QWidget]:
        return ()

    def body(self) -> QWidget:
        self.charts = ChartsView()
        return self.charts

    def draw(self, findings: report.Findings) -> None:
        self.charts.set_charts(findings.charts, len(findings.charts))

    def rests_on(self, project: Project) -> object:
        return project.uncertainty, project.fit

    def is_wanted(self, project: Project) -> bool:
        """Whether the user has looked at this study of this model."""
        return (
            self.findings is not None
            and self._subject[:1] == (project.base,)
            and (is_uncertain(project) or not self.needs_draws)
        )

    def refresh(self, project: Project) -> None:
        quantity = chosen_quantity(project)
        if self.needs_draws and not is_uncertain(project):
            self.page.job.stop()
            self.findings = self._basis = None
            self._views.setCurrentIndex(1)
            return
        basis = project.model, self.rests_on(project)
        if basis == self._basis:
            self.page.job.stop()
            return
        if (subject := (project.base, quantity)) != self._subject or self.findings is None:
            self.findings, self._subject = None, subject  # another result must not stand under this name
            self._views.setCurrentIndex(2)
        self._basis = None

        def show(complete: bool, findings: report.Findings) -> None:
            if subject == self._subject:
                self.findings, self._basis = findings, basis if complete else None
                self._display(findings)

        work, text = partial(self.part, project, quantity), tr("Running the draws…")
        self.page.job.start(
            (self, basis[1]), work, partial(show, True), on_partial=partial(show, False), text=text
        )

    def _display(self, findings: report.Findings) -> None:
        lead = findings.lead
        self._lead.setVisible(isinstance(lead, Paragraph))
        self._headlines.setVisible(isinstance(lead, Headlines))
        if isinstance(lead, Headlines):
            self._headlines.set_headlines(lead)
        else:
            self._lead.setText(lead.text)
        self.draw(findings)
        self._views.setCurrentIndex(0)
        self.page.tell()


class IndicesTab(StudyTab):
    """One of a study's charts, or the table that goes with it."""

    def __init__(self, page: "UncertaintyPage", part: report.Part, position: int = 0) -> None:
        self._position = position
        super().__init__(page, part)

    def body(self) -> QWidget:
        self.view, self._numbers = ExhibitView(), QCheckBox(tr("Show the numbers"))
        self._numbers.toggled.connect(lambda: self.draw(self.findings) if self.findings else None)
        layout = column(self.view, self._numbers, spacing=4)
        layout.setStretchFactor(self.view, 1)
        return panel(layout)

    def draw(self, findings: report.Findings) -> None:
        self._lead.setVisible(not self._position)  # the finding is about the first chart
        shown = findings.tables if self._numbers.isChecked() else findings.charts
        self.view.set_exhibit(shown[self._position])


class ScatterTab(StudyTab):
    def body(self) -> QWidget:
        return scrolled(super().body())

    def draw(self, findings: report.Findings) -> None:
        charts = findings.scatter[:6]
        self.charts.set_charts(charts, 3 if len(charts) > 4 else min(len(charts), 2))
        self._lead.setText(
            tr("{finding} {draws}", finding=self._lead.text(), draws=tally_sentence(findings.study))
        )


class SweepTab(StudyTab):
    needs_draws = False

    def __init__(self, page: "UncertaintyPage") -> None:
        self.ranges: tuple[Range, ...] = ()  # the project's, or else the default
        super().__init__(page, report.sweep_part)

    def controls(self) -> Sequence[QWidget]:
        self._rows = []
        for index, title in enumerate((tr("Horizontal"), tr("Vertical"))):
            choice = Choice(title, characters=28)
            choice.chosen.connect(partial(self._choose, index))
            low = NumberField(tr("From"), partial(self._limit, index, "low"), optional=True, characters=11)
            high = NumberField(tr("To"), partial(self._limit, index, "high"), optional=True, characters=11)
            self._rows.append((choice, low, high))
        lines = [[label(each.accessibleName(), buddy=each) for each in own] for own in self._rows]
        for first, *_ in lines:
            first.setMinimumWidth(max(own[0].sizeHint().width() for own in lines))
        return [flowing(*map(row, texts, own)) for texts, own in zip(lines, self._rows, strict=True)]

    def rests_on(self, project: Project) -> object:
        return project.uncertainty.output, self.ranges

    def refresh(self, project: Project) -> None:
        model = project.model
        names = [*model.parameters, *model.compartments]
        known = tuple(each for each in project.sweep[: len(self._rows)] if each.name in names)
        self.ranges = known or (Range(Choices().suited_to(model).branch or names[0]),)
        for index, (choice, *fields) in enumerate(self._rows):
            chosen = self.ranges[index] if index < len(self.ranges) else None
            offered = [
                (name, input_label(model, name)) for name in names if not index or name != self.ranges[0].name
            ]
            choice.set_options([("", tr("Nothing: one value only"))] * index + offered)
            choice.set_value(chosen.name if chosen else "")
            for field, end in zip(fields, range_ends(model, chosen) if chosen else (None, None), strict=True):
                field.unit, field.time_unit = model.unit(chosen.name) if chosen else "", model.time_unit
                field.setEnabled(chosen is not None)
                field.set_value(end)
        self.part = partial(report.sweep_part, ranges=self.ranges)
        super().refresh(project)

    def _choose(self, index: int, name: str) -> None:
        others = [each for each in self.ranges[index + 1 :] if each.name != name]
        self._keep((*self.ranges[:index], *([Range(name)] if name else []), *others))

    def _limit(self, index: int, end: str, value: float | None) -> None:
        chosen = self.ranges[index]
        chosen = replace(chosen, low=value) if end == "low" else replace(chosen, high=value)
        self._keep((*self.ranges[:index], chosen, *self.ranges[index + 1 :]))

    def _keep(self, ranges: tuple[Range, ...]) -> None:
        self.page.document.edit(tr("Change the sweep"), replace(self.page.project, sweep=ranges))
