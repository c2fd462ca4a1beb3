"""The menu bar."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from tbgui import i18n
from tbgui.gui import pages
from tbgui.gui.shell.language import language_name
from tbgui.gui.widgets.text import literal
from tbgui.i18n import tr

if TYPE_CHECKING:
    from tbgui.gui.window import Window


def add(menu: QMenu, text: str, act: Callable[[], object], *keys: str) -> QAction:
    action = menu.addAction(text)
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.triggered.connect(lambda: act())
    return action


class Menus(QMenuBar):
    def __init__(self, shell: "Window") -> None:
        super().__init__()
        self._shell = shell
        self.setAccessibleName(tr("Menus"))
        self._file(self._menu(tr("&File")))
        self._edit(self._menu(tr("&Edit")))
        self._view(self._menu(tr("&View")))
        self._of_page = self._menu("")
        self._help(self._menu(tr("&Help")))
        shell.document.changed.connect(self._show_history)
        self._show_history()

    def show_page_actions(self, title: str, actions: Sequence[QAction]) -> None:
        for action in self._of_page.actions():
            self._of_page.removeAction(action)
        self._of_page.setTitle(literal(title))
        self._of_page.addActions(actions)
        self._of_page.menuAction().setVisible(bool(actions))

    def _menu(self, title: str, parent: QMenu | None = None) -> QMenu:
        menu = QMenu(title, parent or self)
        (parent or self).addMenu(menu)
        return menu

    def _file(self, menu: QMenu) -> None:
        shell = self._shell
        add(menu, tr("&New project"), shell.files.new, "Ctrl+N")
        add(menu, tr("&Open…"), shell.files.ask_and_open, "Ctrl+O")
        self._recent = self._menu(tr("Open &recent"), menu)
        menu.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        add(menu, tr("&Save"), shell.files.save, "Ctrl+S")
        add(menu, tr("Save &as…"), shell.files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        add(menu, tr("&Import parameters…"), lambda: shell.parameters.import_table())
        add(menu, tr("Export parame&ters…"), lambda: shell.parameters.export_table())
        add(menu, tr("Export the &model…"), shell.exports.model)
        menu.addSeparator()
        add(menu, tr("Export &CSV…"), lambda: shell.exports.csv(shell.header.csv_button), "Ctrl+E")
        add(menu, tr("Export an E&xcel workbook…"), shell.exports.xlsx, "Ctrl+Shift+E")
        add(menu, tr("Export &PDF…"), shell.exports.pdf, "Ctrl+P")
        papers = [("A4", tr("A4")), ("Letter", tr("US Letter"))]
        self._options(
            menu, tr("Paper si&ze"), papers, shell.exports.paper, partial(shell.settings.set, "paper")
        )
        menu.addSeparator()
        add(menu, tr("&Quit"), shell.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        shell = self._shell
        self.undo_action = add(menu, "", shell.undo, "Ctrl+Z")
        self.redo_action = add(menu, "", shell.document.redo, "Ctrl+Y", "Ctrl+Shift+Z")
        menu.addSeparator()
        add(menu, tr("&Copy the parameters"), lambda: shell.parameters.copy_all())
        add(menu, tr("&Paste parameters"), lambda: shell.parameters.paste())
        add(menu, tr("Reset &all values"), lambda: shell.parameters.reset_all())
        menu.addSeparator()
        add(menu, tr("Ca&ncel the calculation"), shell.jobs.cancel, "Ctrl+.")

    def _view(self, menu: QMenu) -> None:
        shell, settings = self._shell, self._shell.settings
        for number, entry in enumerate(pages.PAGES, 1):
            add(menu, literal(tr(entry.title)), partial(shell.show_page, entry.name), f"Ctrl+{number}")
        add(menu, tr("Go to the &next part of the window"), shell.focus_next_part, "F6")
        menu.addSeparator()
        self._toggle(menu, tr("Show the p&arameters"), "parameters", True, "F9")
        self._toggle(menu, tr("&Projector mode"), "projector", False, "F10")
        themes = [("", tr("As the system")), ("light", tr("Light")), ("dark", tr("Dark"))]
        self._options(menu, tr("&Theme"), themes, settings.get("theme", ""), partial(shell.prefer, "theme"))
        languages = [("", tr("As the system")), *((code, language_name(code)) for code in i18n.languages())]
        self._options(menu, tr("&Language"), languages, settings.get("language", ""), shell.set_language)

    def _help(self, menu: QMenu) -> None:
        add(menu, tr("Help on this &page"), self._shell.show_manual, "F1")
        add(menu, tr("&Manual"), partial(self._shell.show_manual, "index"))
        menu.addSeparator()
        add(menu, tr("&About TB Workbench"), self._shell.show_about)

    def _toggle(self, menu: QMenu, text: str, setting: str, default: bool, key: str) -> None:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.setCheckable(True)
        action.setChecked(self._shell.settings.get(setting, default))
        action.triggered.connect(lambda: self._shell.prefer(setting, action.isChecked()))

    def _options(
        self, parent: QMenu, title: str, options: list[tuple[str, str]], now: str, pick: Callable[[str], None]
    ) -> None:
        menu = self._menu(title, parent)
        group = QActionGroup(menu)
        for value, text in options:
            action = group.addAction(add(menu, text, partial(pick, value)))
            action.setCheckable(True)
            action.setChecked(value == now)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._shell.files.recent:
            add(
                self._recent,
                literal(f"{path.name}  ({path.parent})"),
                partial(self._shell.files.open, [path]),
            )
        self._recent.setEnabled(not self._recent.isEmpty())

    def _show_history(self) -> None:
        undo, redo = self._shell.document.undo_text, self._shell.document.redo_text
        self.undo_action.setText(tr("&Undo: {edit}", edit=literal(undo)) if undo else tr("&Undo"))
        self.redo_action.setText(tr("&Redo: {edit}", edit=literal(redo)) if redo else tr("&Redo"))
        self.undo_action.setEnabled(undo is not None)
        self.redo_action.setEnabled(redo is not None)
