"""What every page is built on."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QColor, QHideEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from tbgui.exhibits.document import Paper, Report
from tbgui.exhibits.table import Table
from tbgui.gui import theme
from tbgui.gui.faults import unexpected
from tbgui.gui.jobs.runner import CANCELLED
from tbgui.gui.widgets.text import button, column, label, row, set_look
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem, shorten
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.window import Window


class Page(QWidget):
    """A page is made when it is first shown, and refreshed only while it is in view.

    It keeps nothing that should be saved: that belongs in the project. A change of language makes it anew.
    """

    shows_parameters: ClassVar[bool] = True

    def __init__(self, shell: "Window", name: str) -> None:
        super().__init__()
        self.shell, self.name = shell, name
        self.document = shell.document
        self._refreshed: Project | None = None
        self._failures: dict[str, Problem] = {}
        self._retries: dict[str, Callable[[], None]] = {}
        self._notices: tuple[Notice, ...] = ()
        self._veil: _Veil | None = None

        self._reason, self._retry = label(), button(tr("Try again"), self._try_again)
        self._banner = QFrame(self)
        self._banner.setProperty("look", "callout")
        self._banner.setLayout(row(self._reason, self._retry, margin=8))
        self._reason.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._banner.hide()

        self.results: QWidget | None = None  # what is greyed when a job fails, if not the whole page
        self._content = self.build()
        layout = column(self._banner, self._content, margin=8)
        layout.setStretchFactor(self._content, 1)
        self.setLayout(layout)
        self.document.changed.connect(self._project_changed)

    # What a page provides.

    def build(self) -> QWidget:
        """Makes the page's widgets, and sets its attributes. There is no need for an `__init__`."""
        raise NotImplementedError

    def refresh(self, project: Project) -> None:
        """Brings the page up to date. It is called for every edit, so skip work that is still good."""
        raise NotImplementedError

    def report(self, paper: Paper) -> Report | Callable[..., Report] | None:
        """What Export PDF writes; or work that makes it in a process; or None if there is nothing.

        Like `tables`, it is called once typing is committed and the page's jobs have ended well.
        """
        return None

    def workbook(self, paper: Paper) -> Report | Callable[..., Report] | None:
        """What goes into an Excel workbook, if not the report's own tables and charts."""
        return self.report(paper)

    def tables(self) -> Sequence[Table]:
        """What Export CSV offers."""
        return ()

    def menu_actions(self) -> Sequence[QAction]:
        """Actions for the menu that bears the page's name. Give them the page as parent."""
        return ()

    def open_files(self, paths: Sequence[Path]) -> None:
        """Takes files that were dropped or opened, of the kinds named in the page's entry."""

    # What a page can use.

    @property
    def project(self) -> Project:
        return self.document.project

    @property
    def job_prefix(self) -> str:
        return f"{self.name}/"

    @property
    def failure(self) -> Problem | None:
        """Why the results in view are out of date."""
        return next(iter(self._failures.values()), None)

    def run(
        self,
        key: str,
        work: Callable[..., Any],
        on_done: Callable[[Any], object],
        *,
        on_error: Callable[[Problem], object] | None = None,
        **options: Any,
    ) -> None:
        """Starts a job, with the `options` of `Jobs.submit`.

        Unless there is an `on_error`, a job that fails or is cancelled greys the results beside the reason.
        """

        def done(result: object) -> None:
            self.clear_failure(key)
            try:
                on_done(result)
            except Problem as problem:
                self.fail(problem, key)
            except Exception as error:
                self.fail(unexpected(error), key)

        def failed(problem: Problem) -> None:
            self._retries[key] = partial(self.run, key, work, on_done, **options)
            self.fail(problem, key)

        self.shell.jobs.submit(self.job_prefix + key, work, done, on_error or failed, **options)

    def drop(self, key: str) -> None:
        """Forgets a job, and its failure."""
        self.shell.jobs.drop(self.job_prefix + key)
        self.clear_failure(key)

    def fail(self, problem: Problem, key: str = "") -> None:
        self._failures[key] = problem
        self._show_failure()

    def clear_failure(self, key: str = "") -> None:
        self._retries.pop(key, None)
        if self._failures.pop(key, None):
            self._show_failure()

    def show_notices(self, notices: Iterable[Notice]) -> None:
        """The page's warnings, which the message bar holds while the page is in view."""
        self._notices = tuple(notices)
        if self.isVisible():
            self.shell.messages.set_standing(self._notices)

    @property
    def is_current(self) -> bool:
        """Whether the page has seen the present project."""
        return self._refreshed is self.project

    def catch_up(self) -> None:
        if self.is_current:
            return
        self._refreshed = self.project
        self.clear_failure("refresh")
        try:
            self.refresh(self.project)
        except Problem as problem:
            self.fail(problem, "refresh")
        except Exception as error:  # what is in view is out of date, whatever the cause
            self.fail(unexpected(error), "refresh")

    def showEvent(self, event: QShowEvent) -> None:
        self.shell.messages.set_standing(self._notices)
        self.catch_up()

    def hideEvent(self, event: QHideEvent) -> None:
        self.shell.messages.set_standing(())

    def _project_changed(self) -> None:
        if self.isVisible():
            self.catch_up()

    def _try_again(self) -> None:
        retries = list(self._retries.values())
        self._retry.hide()
        for retry in retries:
            retry()

    def _show_failure(self) -> None:
        problem = self.failure
        if problem:
            self._reason.setText("\n".join(shorten(str(notice), 400) for notice in problem.notices[:3]))
            set_look(self._banner, "status", "warning" if problem.code == CANCELLED else "bad")
            self._retry.setVisible(bool(self._retries) and problem.code in (CANCELLED, "worker-died"))
            self._veil = self._veil or _Veil(self.results or self._content)
            self._veil.raise_()
        self._banner.setVisible(problem is not None)
        if self._veil:
            self._veil.setVisible(problem is not None)


class _Veil(QWidget):
    """Greys its parent, and lets the pointer through."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(parent.rect())
        parent.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(theme.colour("window"))
        colour.setAlpha(165)
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), colour)
