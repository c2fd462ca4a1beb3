"""One of a model's tables, as Qt shows and edits it."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from tbgui.gui import theme
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.text import tooltip
from tbgui.i18n import mark, tr
from tbgui.model import units
from tbgui.model.definition import Model, describe_source
from tbgui.problems import Problem
from tbgui.project.editing.cells import COLUMNS, KINDS, TICKED, cell_text, row_keys
from tbgui.project.editing.unfinished import Entry

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

TICKS = ("infected", "counted", "stock")
_HEADINGS = {
    "name": mark("Name"), "label": mark("Label"), "initial": mark("Starting value"),
    "infected": mark("Infected"), "counted": mark("People"), "symbol": mark("Symbol"),
    "source": mark("Source"), "value": mark("Value"), "unit": mark("Unit"), "range": mark("Slider"),
    "rate": mark("Rate"),
    "kind": mark("Kind"), "formula": mark("Formula"), "stock": mark("Yearly mean"),
    "description": mark("Description"), "citation": mark("Citation"), "time_unit": mark("Unit of time"),
    "natural_death": mark("Natural death rate"),
}  # fmt: skip
_WORDS = {
    "infection": mark("infection"), "birth": mark("birth"), "death": mark("death"),
    "migration": mark("migration"), "progression": mark("progression"), "recovery": mark("recovery"),
    "relapse": mark("relapse"), "treatment": mark("treatment"), "vaccination": mark("vaccination"),
    "waning": mark("waning"), "transition": mark("transition"), "year": mark("year"), "month": mark("month"),
    "week": mark("week"), "day": mark("day"), "hour": mark("hour"), "minute": mark("minute"),
    "second": mark("second"), "unspecified": mark("unspecified"),
}  # fmt: skip


def _word(value: str) -> str:
    return tr(_WORDS[value]) if value in _WORDS else value


class Grid(QAbstractTableModel):
    """A cell shows what was typed in it, if that waits to be mended, and otherwise the model."""

    def __init__(self, table: str, model: Model, enter: Callable[[Entry], object], parent: QWidget) -> None:
        super().__init__(parent)
        self.table, self.columns, self._enter = table, COLUMNS[table], enter
        self._model, self._keys = model, row_keys(model, table)
        self._faults: dict[tuple[str, int, str], tuple[str, str]] = {}
        self.locked = False

    def show_model(self, model: Model, faults: dict[Entry, Problem]) -> None:
        keys = row_keys(model, self.table)
        if resized := len(keys) != len(self._keys):
            self.beginResetModel()
        self._model, self._keys = model, keys
        self._faults = {entry.cell: (entry.text, str(problem)) for entry, problem in faults.items()}
        if resized:
            self.endResetModel()
        elif keys:
            self.dataChanged.emit(self.index(0, 0), self.index(len(keys) - 1, len(self.columns) - 1))

    def entry(self, index: Index, text: str) -> Entry:
        return Entry(self.table, index.row(), self.columns[index.column()], text)

    def heading(self, index: Index) -> str:
        details = self.table == "details"
        return str(
            self.headerData(index.row(), Qt.Orientation.Vertical)
            if details
            else self.headerData(index.column(), Qt.Orientation.Horizontal)
        )

    def options(self, index: Index) -> Sequence[tuple[str, str]]:
        """What a cell offers, if it is a choice."""
        column = self.columns[index.column()]
        if self.table == "flows" and column in ("source", "target"):
            return [("", tr("outside")), *((name, name) for name in self._model.compartments)]
        is_unit = self.table == "details" and self._keys[index.row()] == "time_unit"
        return [
            (value, _word(value))
            for value in (KINDS if column == "kind" else units.PER_YEAR if is_unit else ())
        ]

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self._keys)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return tr(_HEADINGS[self._keys[section]]) if self.table == "details" else section + 1
        ends = {"source": tr("From"), "target": tr("To")} if self.table == "flows" else {}
        return ends.get(self.columns[section]) or tr(_HEADINGS[self.columns[section]])

    def flags(self, index: Index) -> Qt.ItemFlag:
        flag, seen = Qt.ItemFlag, Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if self.locked or not index.isValid():
            return seen
        return seen | (
            flag.ItemIsUserCheckable if self.columns[index.column()] in TICKS else flag.ItemIsEditable
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column, key = self.columns[index.column()], self._keys[index.row()]
        fault = self._faults.get((self.table, index.row(), column))
        if role in (Role.BackgroundRole, Role.ForegroundRole):
            return fault and QColor(theme.colour("bad_fill" if role == Role.BackgroundRole else "bad"))
        if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole) and fault:
            return tooltip(fault[1]) if role == Role.ToolTipRole else fault[1]
        wanted = (
            (Role.CheckStateRole,) if column in TICKS else (Role.DisplayRole, Role.EditRole, Role.ToolTipRole)
        )
        if role not in wanted:
            return None
        text = fault[0] if fault else cell_text(self._model, self.table, key, column)
        if role == Role.CheckStateRole:
            ticked = text == TICKED or (column == "stock" and self._model.is_stock(key))
            return Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
        if role == Role.EditRole:
            return text
        if self.table == "flows" and column in ("source", "target"):
            text = text or tr("outside")
        elif column == "source":
            text = describe_source(text)
        elif column == "kind" or (self.table, key) == ("details", "time_unit"):
            text = _word(text)
        return tooltip(text) if role == Role.ToolTipRole else f"! {text}" if fault else text

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            self._enter(self.entry(index, TICKED if Qt.CheckState(value) == Qt.CheckState.Checked else ""))
        elif value != self.data(index, Role.EditRole):
            self._enter(self.entry(index, value))
        return True


class CellEditors(QStyledItemDelegate):
    """`on_typing` hears each keystroke, before the cell is committed."""

    def __init__(self, grid: Grid, on_typing: Callable[[Entry], object], parent: QWidget) -> None:
        super().__init__(parent)
        self._grid, self._on_typing = grid, on_typing

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        name, cell = self._grid.heading(index), QPersistentModelIndex(index)
        if options := self._grid.options(index):
            choice = Choice(name, options)
            choice.setParent(parent)
            choice.chosen.connect(lambda: self.commitData.emit(choice))
            return choice
        field = QLineEdit(parent)
        field.setAccessibleName(name)
        field.textEdited.connect(lambda text: self._on_typing(self._grid.entry(cell, text)))
        if self._grid.columns[index.column()] == "unit":
            field.setCompleter(QCompleter([*units.NOT_NEGATIVE, units.PROPORTION], field))
        return field

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, Choice):
            editor.set_value(index.data(Role.EditRole))
        elif isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit):
            editor.setModified(False)
            model.setData(index, editor.text())
        elif isinstance(editor, Choice) and editor.value() is not None:
            model.setData(index, editor.value())
