"""One of the model's tables, with its buttons."""

from contextlib import suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from tbgui.gui.editor.grid import CellEditors, Grid
from tbgui.gui.editor.notices import NoticeList
from tbgui.gui.widgets.text import button, column, label, row
from tbgui.i18n import tr
from tbgui.model.formula import parse
from tbgui.model.name_checks import all_names
from tbgui.problems import Notice, Problem, shorten
from tbgui.project.editing import edits
from tbgui.project.editing.cells import with_entries
from tbgui.project.editing.revising import revised
from tbgui.project.editing.unfinished import Entry
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.editor.page import ModelPage

# In characters. The other columns share what is left.
_WIDTHS = {
    "name": 12, "initial": 14, "value": 12, "unit": 14, "range": 14, "symbol": 8, "source": 13, "target": 9,
    "kind": 12, "infected": 9, "counted": 9, "stock": 16,
}  # fmt: skip
_MOST_FOLLOWED = 200  # flows; a larger model is redrawn when the cell is committed
_MOST_NAMED = 12


class TablePane(QWidget):
    def __init__(self, page: "ModelPage", table: str, title: str, add_text: str, advice: str) -> None:
        super().__init__()
        self.table, self._page = table, page
        self._faults: dict[Entry, Problem] = {}
        self._unknown: list[str] = []
        self.grid, self.view = Grid(table, page.model, self._enter, self), QTableView()
        self.view.setModel(self.grid)
        editors = CellEditors(self.grid, self._follow, self)
        editors.closeEditor.connect(self._stop_following)
        self.view.setItemDelegate(editors)
        self._arrange(title)
        self.notices = NoticeList(tr("Faults and remarks"), self._go_to, lines=3)
        self._add, self._remove = button(add_text, self.add), button(tr("Remove"), self.remove)
        self._declare = button("", self._add_unknown)
        delete = QAction(self.view)
        delete.setShortcut(QKeySequence.StandardKey.Delete)
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        delete.triggered.connect(self._remove.click)
        self.view.addAction(delete)
        buttons = row(self._add, self._remove, 1, self._declare)
        self.setLayout(column(self.view, self.notices, buttons, label(advice, "small"), spacing=6))
        for widget in (self._add, self._remove):
            widget.setVisible(bool(add_text))

    def refresh(self, project: Project) -> None:
        model, unfinished = self._page.model, project.unfinished
        self.grid.locked = unfinished is not None and unfinished.form != "tables"
        faults = edits.entry_faults(project, model)
        self._faults = {entry: problem for entry, problem in faults.items() if entry.table == self.table}
        self.grid.show_model(model, self._faults)
        self.notices.show_notices([_in_row(entry, problem) for entry, problem in self._faults.items()])
        self._add.setEnabled(not self.grid.locked)
        self._remove.setEnabled(not self.grid.locked and self.table != "details" and self.grid.rowCount() > 0)
        unknown = [entry for entry, problem in self._faults.items() if problem.code == "unknown-name"]
        used: list[str] = []
        for entry in unknown:
            with suppress(Problem):
                used += parse(entry.text).names
        known = all_names(model) if used else {}
        self._unknown = [name for name in dict.fromkeys(used) if name not in known]
        names = shorten(", ".join(self._unknown), 30)
        self._declare.setText(tr("Add to the parameters: {names}", names=names))
        self._declare.setVisible(bool(self._unknown))

    def choose(self, position: int, name: str) -> None:
        self.view.setCurrentIndex(self.grid.index(position, self.grid.columns.index(name)))
        self.view.setFocus()

    def add(self) -> None:
        page = self._page
        page.shell.commit_typing()
        with page.shell.messages.catching():
            page.make(self._add.text(), edits.added(page.project, page.model, self.table))
            self.choose(self.grid.rowCount() - 1, self.grid.columns[0])
            self.view.edit(self.view.currentIndex())

    def remove(self) -> None:
        page, position = self._page, self.view.currentIndex().row()
        page.shell.commit_typing()
        with page.shell.messages.catching():
            if position < 0:
                raise Problem(Notice("no-row", tr("No row is chosen."), tr("Click the one to remove.")))
            outcome, others = edits.removed(page.project, page.model, self.table, position)
            listed = [f"• {other}" for other in others[:_MOST_NAMED]]
            if rest := len(others[_MOST_NAMED:]):
                listed.append(tr("And {count} more.", count=rest))
            question = tr("Other things depend on this row. Remove them too?")
            if (
                not others
                or page.shell.dialogs.ask(question, "\n".join(listed), [tr("Remove them all")]) == 0
            ):
                page.make(tr("Remove from the model"), outcome)
                self.choose(min(position, self.grid.rowCount() - 1), self.grid.columns[0])

    def _arrange(self, title: str) -> None:
        view, header = self.view, self.view.horizontalHeader()
        view.setAccessibleName(title)
        view.setTabKeyNavigation(False)
        view.setAlternatingRowColors(True)
        view.setWordWrap(False)
        view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        view.setEditTriggers(view.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0" * 9))
        header.setVisible(self.table != "details")
        for position, name in enumerate(self.grid.columns):
            size = _WIDTHS.get("target" if (self.table, name) == ("flows", "source") else name)
            if size and self.table != "details":
                wanted = self.fontMetrics().horizontalAdvance("0" * size)
                header.resizeSection(position, max(wanted, header.sectionSizeHint(position)))
            else:
                header.setSectionResizeMode(position, QHeaderView.ResizeMode.Stretch)

    def _enter(self, entry: Entry) -> None:
        page = self._page
        text = tr("Rename") if entry.column == "name" else tr("Edit the model")
        page.make(text, edits.entered(page.project, page.model, entry))

    def _follow(self, entry: Entry) -> None:
        page = self._page
        if len(page.model.flows) <= _MOST_FOLLOWED:
            with suppress(Problem):
                page.preview.show_model(revised(page.project, with_entries(page.model, [entry]))[0].model)

    def _stop_following(self) -> None:
        self._page.preview.show_model(self._page.project.model)

    def _add_unknown(self) -> None:
        page, names = self._page, self._unknown
        with page.shell.messages.catching():
            page.make(tr("Add a parameter"), edits.added(page.project, page.model, "parameters", *names))
            pane = page.show_part("parameters")
            pane.choose(pane.grid.rowCount() - len(names), "value")
            page.shell.messages.inform(tr("A new parameter is 1 until you give it a value."), lasting=True)

    def _go_to(self, position: int) -> None:
        entry = list(self._faults)[position]
        self.choose(entry.row, entry.column)


def _in_row(entry: Entry, problem: Problem) -> Notice:
    first = problem.notices[0]
    return Notice(first.code, first.message, first.hint, tr("row {number}", number=entry.row + 1))
