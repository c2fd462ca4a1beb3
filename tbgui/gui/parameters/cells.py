"""Paints and edits the parameter table's cells. Sliders are painted, since 5,000 widgets would be slow."""

from typing import Any

from PySide6.QtCore import QAbstractItemModel, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QTableView, QWidget

from tbgui.gui import theme
from tbgui.gui.parameters.rows import MEANING, RESET, SLIDER, SYMBOL, VALUE, Row, Rows, what_is_wanted
from tbgui.gui.widgets.table_view import Index, Role
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.problems import shorten

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter
PAD = 3
_LONGEST = 100  # characters of a label; its tool tip has the rest


def _colour(name: str) -> QColor:
    return QColor(theme.colour(name))


def track(cell: QRect) -> QRectF:
    """The line that a slider's handle runs along."""
    return QRectF(cell.left() + 14, cell.center().y() - 1, max(cell.width() - 22, 1), 4)


class Cells(QStyledItemDelegate):
    typed = Signal(str, str)  # a name, and the text for its value

    def __init__(self, view: QTableView, rows: Rows) -> None:
        super().__init__(view)
        self._view, self._rows = view, rows
        self.use_font(view.font())

    def use_font(self, font: QFont) -> None:
        self._font, self._small, self._bold = QFont(font), QFont(font), QFont(font)
        self._small.setPointSizeF(font.pointSizeF() * 0.86)
        self._bold.setWeight(QFont.Weight.DemiBold)
        self.metrics, self.small_metrics = QFontMetrics(font), QFontMetrics(self._small)
        self.line, self.small_line = self.metrics.height() + 2, self.small_metrics.height()

    def height(self, label: str = "", width: int = 1) -> int:
        """Of a row whose label has `width` to wrap in."""
        room = QRect(0, 0, width - 2 * PAD, 1000)
        wrapped = self.metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, shorten(label, _LONGEST))
        return max(wrapped.height() + 2, self.line) + self.small_line + 2 * PAD

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        cell, row, column = option.rect, self._rows.at(index), index.column()
        if row is None:
            painter.fillRect(cell, _colour("window"))
            self._write(painter, cell.adjusted(10, 0, 0, 0), tr("Starting values"), self._bold, "ink", _LEFT)
            return
        current = bool(option.state & QStyle.StateFlag.State_Selected)
        if current:
            painter.fillRect(cell, _colour("accent_fill"))
        painter.fillRect(cell.left(), cell.bottom(), cell.width(), 1, _colour("window"))
        upper = cell.adjusted(PAD, PAD, -PAD, -PAD - self.small_line)
        lower = cell.adjusted(PAD, cell.height() - PAD - self.small_line, -PAD, -PAD)
        if column == SYMBOL:
            self._symbol(painter, upper, row.symbol if row.symbol != row.label else "")
        elif column == MEANING:
            self._meaning(painter, upper, row.label)
            self._write(painter, lower, row.source, self._small, "accent" if row.edited else "muted", _LEFT)
        elif column == VALUE:
            self._value(painter, self._box(cell), row, current and self._view.hasFocus())
            unit = units.unit_name(row.unit) if row.refused is None else tr("not used")
            self._write(painter, lower, unit, self._small, "muted" if row.refused is None else "bad", _RIGHT)
        elif column == SLIDER:
            self._slider(painter, cell, row)
        elif column == RESET and row.edited:
            self._reset(painter, cell)

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setAlignment(_RIGHT)
        if row := self._rows.at(index):
            editor.setAccessibleName(row.label)
            editor.setAccessibleDescription(what_is_wanted(row.unit))
            editor.setProperty("name", row.name)
            editor.setProperty("offered", index.data(Role.EditRole) if row.refused is None else None)
            editor.setText(index.data(Role.EditRole))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """The text is set once, so that a redraw cannot wipe what is being typed."""

    def updateEditorGeometry(self, editor: QWidget, option: Any, index: Index) -> None:
        editor.setGeometry(self._box(option.rect).adjusted(0, -1, self._view.columnWidth(SLIDER) // 2, 1))

    def setModelData(self, editor: Any, model: QAbstractItemModel, index: Index) -> None:
        if editor.text() != editor.property("offered"):
            editor.setProperty("offered", editor.text())
            self.typed.emit(editor.property("name"), editor.text())

    def _box(self, cell: QRect) -> QRect:
        top = cell.bottom() + 1 - PAD - self.small_line - self.line
        return QRect(cell.left() + PAD, top, cell.width() - 2 * PAD, self.line)

    def _write(self, painter: QPainter, area: QRect, text: str, font: QFont, colour: str, align: Any) -> None:
        painter.setFont(font)
        painter.setPen(_colour(colour))
        painter.drawText(
            area, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, area.width())
        )

    def _symbol(self, painter: QPainter, area: QRect, text: str) -> None:
        """`μ_T` has a subscript, as it does in the diagram and the report."""
        letter, _, subscript = text.partition("_")
        first = self.metrics.horizontalAdvance(letter)
        spare = area.width() - first - self.small_metrics.horizontalAdvance(subscript)
        if len(letter) != 1 or not subscript.isalnum() or spare < 2:
            self._write(painter, area, text, self._font, "muted", _CENTRE)
            return
        self._write(painter, area.translated(spare // 2, 0), letter, self._font, "muted", _LEFT)
        lowered = area.translated(spare // 2 + first, self.line // 5)
        self._write(painter, lowered, subscript, self._small, "muted", _LEFT)

    def _meaning(self, painter: QPainter, area: QRect, text: str) -> None:
        if area.height() > self.line:  # the row was made tall enough for all of it
            painter.setFont(self._font)
            painter.setPen(_colour("ink"))
            painter.drawText(area, _LEFT | Qt.TextFlag.TextWordWrap, shorten(text, _LONGEST))
        else:
            self._write(painter, area, text, self._font, "ink", _LEFT)

    def _value(self, painter: QPainter, box: QRect, row: Row, focused: bool) -> None:
        refused = row.refused is not None
        painter.setPen(_colour("bad" if refused else "accent" if focused else "line"))
        painter.setBrush(_colour("bad_fill" if refused else "paper"))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.drawRoundedRect(QRectF(box).adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
        text = row.value_text if row.refused is None else row.refused
        colour = "bad" if refused else "accent" if row.edited else "ink"
        self._write(
            painter, box.adjusted(2, 0, -4, 0), text, self._bold if row.edited else self._font, colour, _RIGHT
        )

    def _slider(self, painter: QPainter, cell: QRect, row: Row) -> None:
        line = track(cell)
        reached = line.width() * row.scale.position(row.value)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_colour("line"))
        painter.drawRoundedRect(line, 2, 2)
        painter.setBrush(_colour("accent"))
        painter.drawRoundedRect(QRectF(line.left(), line.top(), reached, line.height()), 2, 2)
        painter.setPen(QPen(_colour("accent"), 1.6))
        painter.setBrush(_colour("paper"))
        painter.drawEllipse(QPointF(line.left() + reached, line.center().y()), 5.5, 5.5)

    def _reset(self, painter: QPainter, cell: QRect) -> None:
        """An arrow that turns back. It is drawn, since many fonts lack one."""
        centre = QRectF(cell).center()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(_colour("accent"), 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawArc(QRectF(centre.x() - 5, centre.y() - 5, 10, 10), 150 * 16, -300 * 16)
        painter.drawPolyline([centre + QPointF(*point) for point in ((-5, -6.5), (-5, -2), (-0.8, -2))])
