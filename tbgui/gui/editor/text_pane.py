"""The whole model as text, read again at each keystroke."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from tbgui.gui.editor.code import CodeBox
from tbgui.gui.editor.notices import NoticeList
from tbgui.gui.widgets.text import column, label
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.project.editing.edits import Outcome, text_for, typed
from tbgui.project.editing.unfinished import TextForm
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.editor.page import ModelPage

_LONG = 12_000  # characters; a longer text is read at a pause in the typing


def reading_delay(text: str) -> int:
    """In milliseconds."""
    return 500 if len(text) > _LONG else 0


class TextPane(QWidget):
    def __init__(self, page: "ModelPage", form: TextForm, title: str, advice: str) -> None:
        super().__init__()
        self.form, self._page = form, page
        self.box = CodeBox(title, form)
        self.notices = NoticeList(tr("Faults and remarks"), self._go_to)
        self.setLayout(column(self.box, self.notices, label(advice, "small"), spacing=4))
        self._read = ""  # the text that the project has had
        self._seen: Project | None = None
        # Each keystroke edits the project as it was when the typing began. Else a line that is cut and
        # pasted back would cost the scenarios and distributions that refer to it.
        self._start: tuple[Project, Model] | None = None
        self._burst = object()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.commit)
        self.box.textChanged.connect(self._typed)
        page.document.committing.connect(self.commit)

    def refresh(self, project: Project) -> None:
        seen, self._seen = self._seen, project
        if project is seen:
            return
        self._start, unfinished = None, project.unfinished
        mine = unfinished is not None and unfinished.form == self.form
        self.box.setReadOnly(unfinished is not None and not mine)
        if (
            seen
            and seen.base is project.base
            and (seen.unfinished, seen.texts) == (unfinished, project.texts)
        ):
            return
        self._read = (
            unfinished.text if unfinished and mine else text_for(project, self._page.model, self.form)
        )
        scrolled = self.box.verticalScrollBar().value()
        self.box.setPlainText(self._read)
        self._read = self.box.toPlainText()
        self.box.verticalScrollBar().setValue(scrolled)
        self._show(typed(project, self._page.model, self.form, self._read) if mine else Outcome(project))

    def commit(self) -> None:
        self._timer.stop()
        text, page = self.box.toPlainText(), self._page
        if text == self._read:
            return
        self._read = text
        if self._start is None or page.project is not self._seen:
            self._start, self._burst = (page.project, page.model), object()
        outcome = typed(*self._start, self.form, text)
        # The last valid model, not the first, is the one that keeps running.
        kept = replace(page.project, unfinished=outcome.project.unfinished)
        self._seen = kept if outcome.faults else outcome.project
        page.document.edit(tr("Type in the model"), self._seen, merge=self._burst)
        self._show(outcome)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._timer.isActive():
            self.commit()
        self._start = None

    def _typed(self) -> None:
        self._timer.start(reading_delay(self._read))

    def _show(self, outcome: Outcome) -> None:
        self.box.show_faults(outcome.faults)
        self.notices.show_notices(outcome.faults, outcome.warnings)

    def _go_to(self, position: int) -> None:
        self.box.go_to(self.notices.notices[position].line)
