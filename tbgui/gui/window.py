"""The main window: the frame that holds the document, the jobs and the pages."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QSplitter, QStackedWidget, QTabBar, QWidget

from tbgui.gui import pages, theme
from tbgui.gui.document import Document
from tbgui.gui.jobs.runner import Jobs
from tbgui.gui.page import Page
from tbgui.gui.parameters.panel import ParameterPanel
from tbgui.gui.settings import Settings
from tbgui.gui.shell.dialogs import Dialogs
from tbgui.gui.shell.exports import Exports
from tbgui.gui.shell.header import Header
from tbgui.gui.shell.keyboard import commit_editors, focus_next
from tbgui.gui.shell.language import use_language
from tbgui.gui.shell.menus import Menus
from tbgui.gui.shell.messages import MessageBar
from tbgui.gui.shell.project_files import ProjectFiles, first_project
from tbgui.gui.widgets.text import clear, column, literal, panel, row
from tbgui.i18n import tr
from tbgui.problems import Problem
from tbgui.project.project import Project


class Window(QMainWindow):
    """Pages know it as `shell`. A change of language makes its widgets anew: keep none of them."""

    rebuilt = Signal()
    page_shown = Signal(str)

    def __init__(self, project: Project | None = None, path: Path | None = None) -> None:
        super().__init__()
        self.settings = Settings()
        self._apply_theme()
        self.document = Document(project or first_project(), self)
        self.jobs = Jobs(self)
        self.dialogs = Dialogs(self, self.settings)
        self.exports = Exports(self)
        self.files = ProjectFiles(self)
        self.files.start(self.document.project, path)
        self._pages: dict[str, Page] = {}
        self._manual: Any = None
        self.document.changed.connect(self._project_changed)
        self.document.saved.connect(self._show_title)
        self.document.rejected.connect(self.show_problem)
        self.document.replaced.connect(self._forget_pages)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self.setAcceptDrops(True)
        room = self.screen().availableSize() - QSize(0, 36)  # less the title bar
        self.resize(room.boundedTo(QSize(1440, 860)))
        self.restoreGeometry(QByteArray.fromBase64(self.settings.get("geometry", "").encode(errors="ignore")))
        self._build(pages.PAGES[0].name)

    @property
    def page(self) -> Page:
        """The page in view."""
        return self._pages[self._entry.name]

    @property
    def work_name(self) -> str:
        return self.document.path.stem if self.document.path else self.document.project.base.title

    def show_page(self, name: str) -> Any:
        """Brings a page into view, making it if need be, and gives it."""
        index = [entry.name for entry in pages.PAGES].index(name)
        entry = pages.PAGES[index]
        if name not in self._pages:
            self._pages[name] = entry.load()(self, name)
            self._stack.addWidget(self._pages[name])
        self._entry, page = entry, self._pages[name]
        self.tabs.setCurrentIndex(index)
        self._show_parameters()
        for other in self._pages.values():
            # The stack would otherwise be as wide as its widest page, even one out of view.
            policy = QSizePolicy.Policy
            other.setSizePolicy(*[policy.Preferred if other is page else policy.Ignored] * 2)
        self._stack.setCurrentWidget(page)
        self.menus.show_page_actions(tr(entry.title), page.menu_actions())
        self.page_shown.emit(name)
        return page

    def set_strip(self, widget: QWidget | None) -> None:
        """Puts a strip, such as the guided path, under the header. The last one is deleted."""
        clear(self._strip)
        if widget is not None:
            self._strip.addWidget(widget)

    def set_side_panel(self, widget: QWidget | None) -> None:
        """Puts a panel, such as a lesson, to the right of every page. The last one is deleted."""
        clear(self._side_layout)
        if widget is not None:
            self._side_layout.addWidget(widget)
        self._side.setVisible(widget is not None)
        self._offers.setVisible(widget is None)  # the tabs need the room
        if widget is not None and self.parameters.isVisible():
            side, pages_need = widget.minimumWidth(), self.tabs.sizeHint().width() + 24
            left = min(self.parameters.width(), self._splitter.width() - side - pages_need)
            self._splitter.setSizes([left, self._splitter.width() - side - left, side])

    def commit_typing(self) -> bool:
        """Makes the edit of any field that is still being typed in. False if it was refused."""
        errors = self.messages.errors_shown
        commit_editors(self.centralWidget())
        self.document.committing.emit()
        return self.messages.errors_shown == errors

    def show_problem(self, problem: Problem) -> None:
        self.messages.error(problem)

    def undo(self) -> None:
        if self.commit_typing():
            self.document.undo()

    def prefer(self, setting: str, value: str | bool) -> None:
        self.settings.set(setting, value)
        self._apply_theme()
        self._show_parameters()

    def set_language(self, code: str) -> None:
        """With no `code`, the system's."""
        self.commit_typing()  # in the locale that it was typed in
        self.settings.set("language", code)
        use_language(code)
        QTimer.singleShot(0, self, self._rebuild)  # the menu that asked for it is still in use

    def focus_next_part(self) -> None:
        focus_next([self.header, self.parameters, self.tabs, self.page, self._side, self.messages])

    def show_manual(self, name: str = "") -> None:
        from tbgui.gui.shell.manual import Manual

        self._manual = self._manual or Manual(self)
        self._manual.open_page(name or self._entry.manual)

    def show_about(self) -> None:
        from tbgui.gui.shell.manual import about_text

        self.dialogs.show_text(tr("About TB Workbench"), about_text())

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self.exports.may_abandon() and self.files.may_discard()):
            event.ignore()
            return
        self.settings.set("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        self.jobs.close()
        self.files.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        # Later, since a question asked now would freeze the program that the files came from.
        QTimer.singleShot(0, self, lambda: self.files.open(paths))

    def _build(self, page: str) -> None:
        self.messages = MessageBar(self.jobs)
        self.header = Header(self)
        self.parameters = ParameterPanel(self)
        self.tabs, self._stack = QTabBar(), QStackedWidget()
        self.tabs.setAccessibleName(tr("Pages"))
        self.tabs.setExpanding(False)
        for entry in pages.PAGES:
            self.tabs.addTab(literal(tr(entry.title)))
        self.tabs.currentChanged.connect(self._tab_changed)
        self.beside_tabs = row()  # for a button that belongs to no one page
        self._offers = panel(self.beside_tabs)
        tab_row = row(self.tabs, 1, self._offers)
        tab_row.setContentsMargins(8, 0, 10, 0)
        self._strip, self._side_layout = column(), column()
        self._side = panel(self._side_layout)
        self._splitter = splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        for part in (
            self.parameters,
            panel(column(panel(tab_row, "bar"), self._stack, spacing=0)),
            self._side,
        ):
            splitter.addWidget(part)
        self._side.hide()
        splitter.setStretchFactor(1, 1)
        layout = column(self.header, self._strip, splitter, self.messages, spacing=0)
        layout.setStretchFactor(splitter, 1)
        self.menus = Menus(self)
        self.setMenuBar(self.menus)
        self.setCentralWidget(panel(layout))
        self.show_page(page).catch_up()
        self._show_title()
        self.is_ready = False
        finishing = QTimer(self.header, singleShot=True, interval=300)  # at the latest, if the solve is slow
        finishing.timeout.connect(self._finish)
        finishing.start()
        self.jobs.when_done(self.page.job_prefix, lambda: self.is_ready or finishing.start(15))

    def _finish(self) -> None:
        """What can wait until the first plot is up."""
        self.is_ready = True
        self.header.list_models()
        for start in pages.STARTERS:
            start(self)

    def _rebuild(self) -> None:
        self._drop_pages()
        if self._manual is not None:
            self._manual.deleteLater()
            self._manual = None
        self._build(self._entry.name)
        self.rebuilt.emit()

    def _drop_pages(self) -> None:
        for page in self._pages.values():
            self.jobs.drop_all(page.job_prefix)
            page.hide()
            page.deleteLater()
        self._pages = {}

    def _forget_pages(self) -> None:
        """No result of the last project, and no job for it, may reach the next."""
        self.jobs.drop_all("pin/")
        self._drop_pages()
        self.show_page(self._entry.name)

    def _tab_changed(self, index: int) -> None:
        if pages.PAGES[index] is not self._entry:
            self.commit_typing()
            try:
                self.show_page(pages.PAGES[index].name)
            finally:  # a page that could not be made must not leave its tab over another
                self.tabs.setCurrentIndex(pages.PAGES.index(self._entry))

    def _show_parameters(self) -> None:
        self.parameters.setVisible(self.page.shows_parameters and self.settings.get("parameters", True))

    def _apply_theme(self) -> None:
        theme.apply(self.settings.get("theme", ""), self.settings.get("projector", False))

    def _project_changed(self) -> None:
        self.messages.clear()
        self._show_title()

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.work_name.replace('[*]', '[*][*]')}[*] – TB Workbench")
        self.setWindowModified(self.document.is_modified)
