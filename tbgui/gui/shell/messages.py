"""The bar at the foot of the window: messages on the left, the progress of jobs on the right."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy

from tbgui.gui.jobs.runner import Jobs
from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.text import button, label, panel, row, set_look
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem

_SIGNS = {"": "", "note": "", "good": "✓", "warning": "!", "bad": "!"}
_QUIET = 0.3  # seconds that a job runs before its progress shows, so that a drag does not make it flicker


class MessageBar(QFrame):
    """Shows the answer to the user's last act until the next edit, and otherwise the page's warnings."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.errors_shown = 0
        self._jobs = jobs
        self._passing: tuple[Notice, ...] = ()
        self._standing: tuple[Notice, ...] = ()
        self._status = ""
        self._sign, self._text = label(role="heading", wrap=False), label()
        self._text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._more = button("", self._show_all)
        self._dismiss = button(tr("Dismiss"), self.clear)
        self._doing, self._bar = label(role="muted", wrap=False), QProgressBar()
        self._bar.setAccessibleName(tr("Progress"))
        self._bar.setTextVisible(False)
        self._bar.setFixedSize(140, 8)
        self.cancel_button = button(tr("Cancel"), jobs.cancel)
        self._progress = panel(row(self._doing, self._bar, self.cancel_button))
        layout = row(self._sign, self._text, self._more, self._dismiss, self._progress)
        layout.setStretch(1, 1)
        layout.setContentsMargins(12, 1, 10, 1)
        self.setLayout(layout)
        self._progress.hide()
        self.setProperty("look", "messages")
        self.setAccessibleName(tr("Messages"))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._fading = QTimer(self, singleShot=True, interval=8000)
        self._fading.timeout.connect(self.clear)
        self._watching = QTimer(self, interval=100)
        self._watching.timeout.connect(self._show_progress)
        jobs.changed.connect(self._jobs_changed)
        self._show()

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self._passing, *self._standing)

    @property
    def text(self) -> str:
        return "\n".join(map(str, self.notices))

    def error(self, problem: Problem) -> None:
        self.errors_shown += 1
        self._pass(problem.notices, "bad")

    def warn(self, notices: Iterable[Notice]) -> None:
        """Call it after the edit that it is about, since an edit clears it."""
        if listed := tuple(notices):
            self._pass(listed, "warning")

    def inform(self, text: str, *, lasting: bool = False) -> None:
        """Says that something was done. It fades, unless it is `lasting`."""
        self._pass((Notice("done", text),), "note" if lasting else "good")
        if not lasting:
            self._fading.start()

    def clear(self) -> None:
        if self._passing:
            self._pass((), "")

    def set_standing(self, notices: tuple[Notice, ...]) -> None:
        if notices != self._standing:
            self._standing = notices
            self._show()

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Shows any `Problem` raised within, and goes on."""
        try:
            yield
        except Problem as problem:
            self.error(problem)

    def sizeHint(self) -> QSize:
        """Two lines, whatever it says, so that a message never moves the charts."""
        return QSize(400, 2 * self.fontMetrics().lineSpacing() + 3)

    def hasHeightForWidth(self) -> bool:
        return False  # or the wrapping label would set the height

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show()

    def _pass(self, notices: tuple[Notice, ...], status: str) -> None:
        self._fading.stop()
        self._passing, self._status = notices, status
        self._show()
        if notices:
            QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

    def _show(self) -> None:
        notices = self.notices
        status = self._status or ("warning" if notices else "")
        whole = " ".join(str(notices[0]).split()) if notices else ""
        room = int(1.8 * (self.width() - 30 * self.fontMetrics().height()))
        shown = self.fontMetrics().elidedText(whole, Qt.TextElideMode.ElideRight, max(room, 200))
        self._text.setText(shown)
        self.setAccessibleDescription(whole)
        self._sign.setText(_SIGNS[status])
        set_look(self._sign, "status", status)
        set_look(self, "status", status)
        self._more.setText(tr("Show all {count}", count=len(notices)) if notices[1:] else tr("Show all"))
        self._more.setVisible(len(notices) > 1 or shown != whole)
        self._dismiss.setVisible(self._status in ("note", "warning", "bad"))

    def _show_all(self) -> None:
        shell_of(self).dialogs.show_text(tr("Messages"), "\n\n".join(map(str, self.notices)))

    def _jobs_changed(self) -> None:
        if not self._jobs.active():
            self._watching.stop()
            self._progress.hide()
        elif not self._watching.isActive():
            self._watching.start()

    def _show_progress(self) -> None:
        slow = [job for job in self._jobs.active() if time.monotonic() - job.submitted > _QUIET]
        self._progress.setVisible(bool(slow))
        if slow:
            job = min(slow, key=lambda job: (not job.text, job.number))
            text = job.text or tr("Calculating…")
            self._doing.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 380))
            self._bar.setMaximum(0 if job.fraction is None else 1000)
            self._bar.setValue(int(1000 * min(max(0, job.fraction or 0), 1)))
