"""Shows a table exhibit of any length. Its cells copy to a spreadsheet with every digit."""

import csv
import io
import math
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QSizePolicy, QTableView

from tbgui.exhibits.table import Table
from tbgui.gui import theme
from tbgui.gui.widgets.text import tooltip
from tbgui.numerals import local_style

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_WRAPPED = 200  # rows; a longer table keeps one line a row, so that it costs nothing to show


def exact_text(value: float) -> str:
    """A number as the user's spreadsheet reads it, with every digit."""
    return repr(float(value)).removesuffix(".0").replace(".", local_style().decimal)


def _copied(table: Table, row: int, column: int) -> str:
    cell = table.cell(row, column)
    if cell.low is not None or cell.text or isinstance(cell.value, str):
        text = table.text(row, column)
        return "'" + text if text.startswith(("=", "+", "-", "@")) and isinstance(cell.value, str) else text
    if cell.value is None or not math.isfinite(cell.value):
        return ""
    return exact_text(cell.value)


class _Cells(QAbstractTableModel):
    table = Table("", (), ())

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        return self.table.columns[section].heading if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return self.table.text(row, column)
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole and len(text := self.table.text(row, column)) > 30:
            return tooltip(text)
        if role == Role.ForegroundRole and (status := self.table.cell(row, column).status):
            return QColor(theme.colour(status))
        if role == Role.FontRole and self.table.cell(row, column).strong:
            font = QFont()
            font.setBold(True)
            return font
        return None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _RIGHT if self.table.columns[column].format else _LEFT


class TableView(QTableView):
    """With `most_rows` it is as tall as its rows, up to that many; without, it fills the room it is given."""

    def __init__(self, most_rows: int | None = None) -> None:
        super().__init__()
        self._cells, self._most_rows = _Cells(self), most_rows
        self._widths: list[int] = []
        self.setModel(self._cells)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        if most_rows:
            self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    @property
    def table(self) -> Table:
        return self._cells.table

    def set_table(self, table: Table) -> None:
        """A table of the same shape keeps its place and selection."""
        same = table.columns == self.table.columns and len(table.rows) == len(self.table.rows)
        if not same:
            self._cells.beginResetModel()
        self._cells.table = table
        if not same:
            self._cells.endResetModel()
        self.setAccessibleName(table.title or ", ".join(column.heading for column in table.columns[:5]))
        self._measure()
        self._fit()
        self.viewport().update()

    def copy(self) -> None:
        """Copies the selection; or the whole table with its headings, if all or none of it is selected."""
        table, selection = self.table, self.selectionModel().selection()
        ranges = [selection.at(index) for index in range(selection.count())]
        rows = sorted({row for part in ranges for row in range(part.top(), part.bottom() + 1)})
        columns = sorted({column for part in ranges for column in range(part.left(), part.right() + 1)})
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        if not rows or (len(rows), len(columns)) == (len(table.rows), len(table.columns)):
            rows, columns = list(range(len(table.rows))), list(range(len(table.columns)))
            writer.writerow(column.heading for column in table.columns)
        writer.writerows([_copied(table, row, column) for column in columns] for row in rows)
        QGuiApplication.clipboard().setText(text.getvalue())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def sizeHint(self) -> QSize:
        if not self._most_rows:
            return super().sizeHint()
        rows = sum(map(self.rowHeight, range(min(len(self.table.rows), self._most_rows))))
        scrolls = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if scrolls else 0
        return QSize(300, self.horizontalHeader().sizeHint().height() + rows + bar + 2 * self.frameWidth())

    def minimumSizeHint(self) -> QSize:
        return QSize(120, self.sizeHint().height() if self._most_rows else 80)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _measure(self) -> None:
        self.ensurePolished()
        table, advance, count = self.table, self.fontMetrics().horizontalAdvance, len(self.table.rows)
        sampled = range(0, count, max(count * len(table.columns) // 600, 1))
        self._widths = []
        for column in range(len(table.columns)):
            texts = sorted((table.text(row, column) for row in sampled), key=len)[-3:]
            heading = self.horizontalHeader().sectionSizeHint(column)
            self._widths.append(max([heading, *(advance(text[:300]) + 22 for text in texts)]))

    def _fit(self) -> None:
        """Spare width is shared out; where there is too little, the widest columns of text wrap."""
        widths, room, line = list(self._widths), self.viewport().width(), self.fontMetrics().height()
        if not widths:
            return
        texts = [index for index, column in enumerate(self.table.columns) if column.format is None]
        least = {index: max(self.horizontalHeader().sectionSizeHint(index), 7 * line) for index in texts}
        cap = room
        while sum(widths) > room and cap > 7 * line:
            cap = int(cap * 0.95)
            for index in texts:
                widths[index] = min(widths[index], max(cap, least[index]))
        spare = max(room - sum(widths), 0) // len(widths)
        for index, width in enumerate(widths):
            self.setColumnWidth(index, width + spare)
        self.verticalHeader().setDefaultSectionSize(line + 8)
        if len(self.table.rows) <= _MOST_WRAPPED:
            wraps = widths != self._widths
            for row in range(len(self.table.rows)):  # a row that no longer wraps must shrink again
                self.setRowHeight(row, max(self.sizeHintForRow(row) + 6 if wraps else 0, line + 8))
        self.updateGeometry()
