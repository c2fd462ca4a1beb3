"""From a paper's equations, or an SBML file, to a model: the one place where open questions are asked."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QDialog, QLineEdit

from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.exhibits.structure import model_equations
from tbgui.formats.equations.flows import with_infected
from tbgui.formats.equations.reading import Reading
from tbgui.gui.editor.code import CodeBox
from tbgui.gui.editor.notices import NoticeList
from tbgui.gui.editor.preview import fit_diagram, is_large, r0_notices, r0_text, small_diagram
from tbgui.gui.editor.questions import Questions
from tbgui.gui.editor.text_pane import reading_delay
from tbgui.gui.widgets.exhibit_view import scrolled
from tbgui.gui.widgets.text import button, column, label, row, set_look
from tbgui.i18n import tr, trn
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem
from tbgui.project.editing.interview import Interview, interview
from tbgui.render.figure_view import DiagramView

if TYPE_CHECKING:
    from tbgui.gui.window import Window

JOB = "import/r0"
EXAMPLE = """dS/dt = Λ − βSI/N − μS + rI
dE/dt = βSI/N − (k + μ)E
dI/dt = kE − (r + μ)I

Λ = 1600; β = 8; k = 0.005; r = 1; μ = 1/70
S(0) = 99000; E(0) = 900; I(0) = 100
infected: E, I
incidence = kE
"""


class ImportDialog(QDialog):
    """`source` is text to read, or a model from a file, whose infected compartments are to be marked.

    `model` is the answer, and is None while anything is open.
    """

    def __init__(
        self, shell: "Window", source: str | Model, name: str, notes: tuple[Notice, ...] = ()
    ) -> None:
        super().__init__(shell)
        self._shell, self._notes = shell, notes
        self._given = source if isinstance(source, Model) else None
        self.model: Model | None = None
        self.warnings: tuple[Notice, ...] = ()
        self._listed: tuple[tuple[Notice, ...], ...] = ((), (), ())
        self.setWindowTitle(tr("Import a model") if self._given else tr("A model from equations"))
        self.box = CodeBox(tr("Equations"), "equations")
        self.box.setPlainText(source if isinstance(source, str) else "\n".join(model_equations(source).text))
        self.box.setReadOnly(self._given is not None)
        self.box.setPlaceholderText("dS/dt = Λ − βSI/N − μS")
        self.questions = Questions(self.box)
        self.title = QLineEdit(name)
        self.diagram, self.status = DiagramView(), label(role="heading")
        self.notices = NoticeList(tr("Faults and remarks"), self._go_to, lines=7)
        self.use = button(tr("Use this model"), self.accept, primary=True)
        self._example = button(tr("Show an example"), lambda: self.box.insertPlainText(EXAMPLE))
        self._arrange()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.read)
        self.box.textChanged.connect(self._changed)
        self.questions.answered.connect(self._changed)
        self.read()

    def read(self) -> None:
        self._timer.stop()
        self._shell.jobs.drop(JOB)
        text, self.model = self.box.toPlainText(), None
        self._example.setVisible(not text.strip())
        self.use.setEnabled(False)
        try:
            asked = self._interview(text)
        except Problem as problem:
            self._list(problem.notices if text.strip() else ())
            self._set_status(
                tr("Mend the marked lines.") if text.strip() else tr("Paste or type the equations.")
            )
            return
        reading, answers = asked.reading, self.questions.answers()
        self.questions.ask(asked.questions, asked.missing, reading.draft)
        self.diagram.set_diagram(diagram := small_diagram(reading.draft))
        fit_diagram(self.diagram, diagram)
        # The ticks take the place of the reader's advice to add a line.
        self.warnings = tuple(notice for notice in reading.warnings if notice.code != "no-infected")
        usual = tuple(remark.notice for remark in reading.remarks if remark.is_usual)
        self._list(tuple(self.questions.faults()), self.warnings, usual)
        unchosen = sum(answers.choices.get(each.text) not in each.readings for each in asked.questions)
        if count := unchosen + len(reading.missing) or len(reading.questions):
            self._set_status(
                trn("{count} answer is still needed.", "{count} answers are still needed.", count)
            )
            return
        self.model = reading.draft
        self.use.setEnabled(True)
        self._set_status(tr("Calculating…"))
        work = partial(reproduction, self.model)
        self._shell.jobs.submit(JOB, work, self._show_r0, self._r0_failed, process=is_large(self.model))

    def accept(self) -> None:
        if self._timer.isActive():
            self.read()
        if self.model:
            super().accept()

    def stop(self) -> None:
        self._timer.stop()
        self._shell.jobs.drop(JOB)

    def _interview(self, text: str) -> Interview:
        answers = self.questions.answers()
        if self._given is None:
            return interview(text, answers)
        if answers.infected is None or list(answers.infected) == self._given.infected:
            return Interview(Reading(self._given, notes=self._notes), (), ())
        model, remarks = with_infected(self._given, answers.infected)
        return Interview(Reading(model, remarks=tuple(remarks), notes=self._notes), (), ())

    def _arrange(self) -> None:
        advice = tr(
            "Paste the equations as the paper prints them. Values may be in the text, or given on the right."
        )
        if self._given:
            advice = tr(
                "These are the file's equations. SBML does not say who is infected, and R₀ needs that."
            )
        left = column(label(advice, "muted"), self.box, row(self._example, 1), self.notices, spacing=6)
        drawing = scrolled(self.diagram, tr("Flow diagram"))
        right = column(scrolled(self.questions, tr("Questions")), drawing, spacing=6)
        drawing.setFixedHeight(13 * self.fontMetrics().height())
        middle, cancel = row(left, right, spacing=12), button(tr("Cancel"), self.reject)
        middle.setStretch(0, 1)
        middle.setStretch(1, 1)
        foot = row(label(tr("Name"), buddy=self.title), self.title, self.status, self.use, cancel, spacing=10)
        foot.setStretch(1, 2)
        foot.setStretch(2, 3)
        self.setLayout(column(middle, foot, margin=12, spacing=10))
        for other in (self._example, cancel):
            other.setAutoDefault(False)
        self.use.setDefault(True)
        self.resize(self._shell.size().boundedTo(QSize(1180, 660)) - QSize(40, 40))
        self.box.setFocus()

    def _changed(self) -> None:
        self._timer.start(reading_delay(self.box.toPlainText()))

    def _set_status(self, text: str, *, final: bool = False) -> None:
        self.status.setText(text)
        set_look(self.status, "status", "" if final else "muted")

    def _list(
        self, faults: tuple[Notice, ...], warnings: tuple[Notice, ...] = (), usual: tuple[Notice, ...] = ()
    ) -> None:
        self._listed = faults, warnings, usual
        self.box.show_faults(faults)
        self.notices.show_notices(faults, warnings, usual)

    def _show_r0(self, found: Reproduction) -> None:
        self._set_status(r0_text(found), final=True)
        self._add(r0_notices(found))

    def _r0_failed(self, problem: Problem) -> None:
        self._set_status(tr("R₀ cannot be given"), final=True)
        self._add(problem.notices)

    def _add(self, notices: tuple[Notice, ...]) -> None:
        faults, warnings, usual = self._listed
        self._list(faults, (*warnings, *notices), usual)

    def _go_to(self, position: int) -> None:
        self.box.go_to(self.notices.notices[position].line)
