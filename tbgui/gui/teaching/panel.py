"""The lesson beside the pages: one step at a time. All that it shows is in the project."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QFrame, QLineEdit, QPlainTextEdit, QWidget

from tbgui.exhibits.lessons import answer_text
from tbgui.gui import pages
from tbgui.gui.teaching.cover import Cover
from tbgui.gui.teaching.terms import TermLabel
from tbgui.gui.widgets.exhibit_view import scrolled
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import button, column, label, panel, row, set_look
from tbgui.i18n import model_text, tr
from tbgui.model import units
from tbgui.numerals import local_style
from tbgui.project.lessons import at_step, expected_answer
from tbgui.teaching.lesson import Lesson, Step
from tbgui.teaching.work import Response, Work

if TYPE_CHECKING:
    from tbgui.gui.window import Window

TRIES_BEFORE_SHOWING = 2


class _AnswerField(NumberField):
    in_percent = False

    def read(self) -> float | None:
        text = self.text().strip()
        if self.in_percent and text.endswith("%"):  # 40 and 40% are the same answer
            return units.parse_value(text[:-1], style=local_style())
        return super().read()


class LessonPanel(QFrame):
    def __init__(self, shell: "Window", lesson: Lesson, hand_in: Callable[[], object]) -> None:
        super().__init__()
        self._shell, self._lesson = shell, lesson
        self._shown: Work | None = None
        self._answers: dict[int, float] = {}
        self.setProperty("look", "side")
        self.setAccessibleName(tr("Lesson"))

        self.student = QLineEdit(placeholderText=tr("Your name"))
        self.student.setAccessibleName(tr("Your name"))
        self.student.editingFinished.connect(self._name)
        self._about, self._heading = TermLabel(model_text(lesson.description)), label(role="title")
        self._about.setProperty("role", "muted")
        self.text, self._predict, self._question, self.feedback = (TermLabel() for _ in range(4))

        self.choice = Choice(tr("Your prediction"), characters=12)
        self.guess = QLineEdit()
        self.guess.setAccessibleName(tr("Your prediction"))
        self.guess.returnPressed.connect(self._record)
        self._record_button = button(tr("Record my prediction"), self._record, primary=True)
        self.choice.chosen.connect(lambda: self._record_button.setEnabled(True))
        self._predicted = label(role="muted")
        self._predicting = panel(column(self.choice, self.guess, row(self._record_button, 1)))
        self._prediction = panel(column(self._predict, self._predicting, self._predicted))

        self.number = _AnswerField(tr("Your answer"), self._typed, optional=True, characters=11)
        self.number.returnPressed.connect(self._check)
        self._unit = label("%", wrap=False)
        self._numeric = panel(row(self.number, self._unit, button(tr("Check"), self._check, primary=True), 1))
        self.words = QPlainTextEdit(tabChangesFocus=True)
        self.words.setAccessibleName(tr("Your answer, in words"))
        self.words.setFixedHeight(6 * self.fontMetrics().height())
        self.words.textChanged.connect(self._written)
        self._explain = button(tr("Compare with the explanation"), lambda: self._respond(tries=1))
        self._reveal = button(tr("Show the answer"), self._show_answer)
        self._verdict = QFrame()
        self._verdict.setProperty("look", "callout")
        self._verdict.setLayout(column(self.feedback, margin=8))
        self._question.setProperty("role", "heading")
        self._predict.setProperty("role", "heading")
        parts = (
            self.text,
            self._question,
            self._numeric,
            self.words,
            self._verdict,
            self._reveal,
            self._explain,
        )
        self._task = panel(column(*parts))
        body = column(self._about, self.student, self._heading, self._prediction, self._task, 1, spacing=10)
        body.setContentsMargins(0, 0, 4, 0)
        self._area = scrolled(panel(body, "side"), tr("Lesson"))

        self._back = button(tr("Back"), lambda: self.go_to(self._position - 1))
        self._next = button(tr("Next"), lambda: self.go_to(self._position + 1))
        self._hand_in = button(
            tr("Hand in…"), hand_in, tip=tr("Save your answers and pinned runs as one PDF.")
        )
        tip = tr("Put the values back as this step began. Your answers and pinned runs stay.")
        again = button(tr("Set up again"), lambda: self.go_to(self._position), tip=tip)
        self._count = label(role="small")
        buttons = panel(FlowLayout(self._back, again, self._next, self._hand_in))
        layout = column(
            label(model_text(lesson.title), "heading"), self._count, self._area, buttons, margin=10
        )
        layout.setStretchFactor(self._area, 1)
        self.setLayout(layout)
        self._fit_width()
        self.cover = Cover(shell)
        self.destroyed.connect(self.cover.deleteLater)

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), 300)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit_width()
        super().changeEvent(event)

    def _fit_width(self) -> None:
        self.setMinimumWidth(17 * self.fontMetrics().height())

    @property
    def _work(self) -> Work:
        assert self._shell.document.project.lesson is not None
        return self._shell.document.project.lesson

    @property
    def _position(self) -> int:
        return self._work.position

    @property
    def _step(self) -> Step:
        return self._lesson.steps[self._position]

    def refresh(self) -> None:
        if (work := self._work) is self._shown:
            return
        turned, self._shown = self._shown is None or self._shown.position != work.position, work
        position, step, response = work.position, self._step, work.response(work.position)
        last = position == len(self._lesson.steps) - 1
        if turned:
            self._turn(step)
        if not self.student.isModified():
            self.student.setText(work.student)
        waiting = bool(step.predict) and not response.prediction
        predicted = model_text(response.prediction) if step.choices else response.prediction
        self._predicted.setText(tr("You predicted: {prediction}", prediction=predicted))
        self.number.set_value(response.number)
        if self.words.toPlainText() != response.words:
            self.words.setPlainText(response.words)
        status, feedback = _feedback(step, response)
        set_look(self._verdict, "status", status)
        self.feedback.set_plain(feedback)
        stuck = response.right is False and response.tries >= TRIES_BEFORE_SHOWING and response.shown is None
        visible: dict[QWidget, object] = {
            self._about: position == 0 and self._lesson.description,
            self.student: position == 0 or last,
            self._prediction: step.predict,
            self._predicting: waiting,
            self._predicted: not waiting,
            self.choice: step.choices,
            self.guess: not step.choices,
            self._task: not waiting,
            self.cover: waiting,
            self.text: step.text,
            self._question: step.question,
            self._numeric: step.answer,
            self._unit: step.percent,
            self.words: step.question and not step.answer,
            self._verdict: feedback,
            self._reveal: stuck,
            self._explain: response.words.strip() and step.explanation and not response.tries,
            self._next: not last,
            self._hand_in: last,
        }
        for widget, shown in visible.items():
            widget.setVisible(bool(shown))
        self.cover.raise_()
        self._back.setEnabled(position > 0)

    def _turn(self, step: Step) -> None:
        self._count.setText(
            tr("Step {number} of {count}", number=self._position + 1, count=len(self._lesson.steps))
        )
        self._heading.setText(model_text(step.title))
        for view, text in (
            (self.text, step.text),
            (self._predict, step.predict),
            (self._question, step.question),
        ):
            view.set_plain(model_text(text))
        self.choice.set_options((choice, model_text(choice)) for choice in step.choices)
        self.choice.setPlaceholderText(tr("Choose…"))
        self.choice.setCurrentIndex(-1)
        self._record_button.setEnabled(not step.choices)
        self.guess.clear()
        self.number.in_percent = step.percent
        self.number.setModified(False)
        self._area.verticalScrollBar().setValue(0)

    def go_to(self, position: int) -> None:
        shell = self._shell
        if shell.commit_typing() and shell.document.apply(
            tr("Set up the step"), partial(at_step, position=position)
        ):
            self.show_its_page()

    def show_its_page(self) -> None:
        setup = self._lesson.setup_of(self._step)
        name = setup.page if any(entry.name == setup.page for entry in pages.PAGES) else pages.PAGES[0].name
        page = self._shell.show_page(name or "")
        if name == "data" and setup.tab == "fit":
            page.show_fit()
        elif name == "analyse" and (setup.tab or "summary") in [tab.name for tab in page.tabs]:
            page.show_tab(setup.tab or "summary")

    def _edit(self, work: Work, merge: object = None) -> None:
        document = self._shell.document
        if work != self._work:
            document.edit(tr("Answer in the lesson"), replace(document.project, lesson=work), merge)

    def _respond(self, merge: object = None, **parts: Any) -> None:
        self._edit(self._work.with_response(self._position, **parts), merge)

    def _name(self) -> None:
        self.student.setModified(False)
        if self.isVisible():
            self._edit(replace(self._work, student=self.student.text()))

    def _record(self) -> None:
        if prediction := self.choice.value() if self._step.choices else self.guess.text().strip():
            self._respond(prediction=prediction)
            (self.number if self._step.answer else self.words).setFocus()

    def _written(self) -> None:
        if (words := self.words.toPlainText()) != self._work.response(self._position).words:
            self._respond(("words", self._position), words=words)

    def _typed(self, number: float | None) -> None:
        if self.isVisible() and number != self._work.response(self._position).number:
            self._respond(number=number, right=None)

    def _with_answer(self, use: Callable[[int, float], object]) -> None:
        position = self._position

        def arrive(answer: float) -> None:
            self._answers[position] = answer
            use(position, answer)

        if position in self._answers:
            use(position, self._answers[position])
            return
        quick = all(each.what in ("r0", "value", "yearly", "total") for each in self._step.find.values())
        work, shell = partial(expected_answer, self._work.text, position), self._shell
        text = tr("Working out the answer…")
        shell.jobs.submit(
            f"lesson/{position}", work, arrive, shell.show_problem, process=not quick, text=text
        )

    def _check(self) -> None:
        def mark(position: int, answer: float) -> None:
            response = self._work.response(position)
            if response.number is not None and response.right is None:
                right = self._lesson.steps[position].accepts(response.number, answer)
                self._edit(self._work.with_response(position, right=right, tries=response.tries + 1))

        if (
            self._shell.commit_typing()
            and not self.number.property("invalid")
            and self.number.value() is not None
        ):
            self._with_answer(mark)

    def _show_answer(self) -> None:
        self._with_answer(
            lambda position, answer: self._edit(self._work.with_response(position, shown=answer))
        )


def _feedback(step: Step, response: Response) -> tuple[str, str]:
    """Its status, and its text."""
    explanation = model_text(step.explanation)
    if step.answer is None:
        return "", explanation if response.tries or not step.question else ""
    if response.shown is not None:
        return "", tr("The answer is {value}.", value=answer_text(step, response.shown)) + f"\n{explanation}"
    if response.right is None:
        return "", ""
    if response.right:
        return "good", tr("That is right.") + f"\n{explanation}"
    return "warning", tr("That is not it yet.") + f"\n{model_text(step.hint)}"
