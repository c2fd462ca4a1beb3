"""The table of parameters and starting values."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QAccessible, QKeyEvent, QKeySequence, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableView

from tbgui.gui.document import Document
from tbgui.gui.parameters.cells import PAD, Cells, track
from tbgui.gui.parameters.rows import HEADING, MEANING, RESET, SLIDER, SYMBOL, VALUE, Row, Rows
from tbgui.gui.parameters.scale import Scale
from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.table_view import Index
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.numerals import local_style
from tbgui.problems import Notice, Problem, raise_any

_MOST_MEASURED = 300  # rows; past this, long labels are cut short and their tool tips give them whole
_Key = Qt.Key


class ParameterTable(QTableView):
    """Up and down choose a row; typing or Enter edits; left and right move the slider; Delete resets."""

    copy_asked = Signal()
    paste_asked = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._drag: tuple[str, Scale] | None = None
        self.rows = Rows(document.project, self)
        self._cells = Cells(self, self.rows)
        self.setModel(self.rows)
        self.setItemDelegate(self._cells)
        self.setAccessibleName(tr("Parameters and starting values"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.AnyKeyPressed)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.hide()
            header.setMinimumSectionSize(1)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._cells.typed.connect(self._typed)
        self.rows.modelReset.connect(self._lay_out)
        document.changed.connect(self._show)

    @property
    def current(self) -> Row | None:
        return self.rows.at(self.currentIndex())

    def choose(self, name: str) -> None:
        self.setCurrentIndex(self.rows.index(self.rows.names.index(name), VALUE))

    def slider_point(self, name: str, position: float) -> QPoint:
        """Where in the viewport a slider's handle is, at a position from 0 to 1."""
        line = track(self.visualRect(self.rows.index(self.rows.names.index(name), SLIDER)))
        return QPoint(round(line.left() + position * line.width()), round(line.center().y()))

    def enter(self, texts: Mapping[str, str]) -> None:
        """Sets values from text, all or none. What cannot be used is marked in its cell."""
        model, messages = self._document.project.model, shell_of(self).messages
        values, warnings, faults = {}, list[Notice](), list[Notice]()
        for name, text in texts.items():
            try:
                unit = model.unit(name)
                values[name] = units.parse_value(text, unit, model.time_unit, local_style(), warnings.append)
                raise_any(filter(None, [units.check_value(model.symbol(name), values[name], unit)]))
            except Problem as problem:
                self.rows.refuse(name, text)
                first = problem.notices[0]
                faults.append(Notice(first.code, first.message, first.hint, model.label(name)))
        if faults:
            messages.error(Problem(*faults))
        elif self._set(values):
            messages.warn(warnings)

    def reset_current(self) -> None:
        if (row := self.current) and row.edited:
            self._document.apply(
                tr("Reset {name}", name=row.symbol), lambda project: project.reset([row.name])
            )
        elif row and row.refused is not None:
            self._show()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if (row := self.rows.at(index)) is None:
            return
        self.choose(row.name)  # which commits any other cell
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if index.column() == SLIDER:
            row = self.rows.row(row.name)
            self._drag = row.name, row.scale
            handle = self.slider_point(row.name, row.scale.position(row.value))
            if abs(handle.x() - event.position().x()) > 6:  # taking hold of the handle changes nothing
                self.mouseMoveEvent(event)
        elif index.column() == RESET:
            self.reset_current()
        elif index.column() == VALUE:
            self.edit(self.currentIndex())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag and self._drag[0] in self.rows.names:
            name, scale = self._drag
            left, right = (self.slider_point(name, end).x() for end in (0, 1))
            self._slide(name, scale.value((event.position().x() - left) / max(right - left, 1)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        self._document.end_merge()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, row = event.key(), self.current
        editing = self.state() == QAbstractItemView.State.EditingState
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_asked.emit()
        elif row and not editing and key in (_Key.Key_Left, _Key.Key_Right):
            size = 0.1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 0.01
            step = size if key == _Key.Key_Right else -size
            self._slide(row.name, row.scale.value(row.scale.position(row.value) + step))
        elif row and not editing and key in (_Key.Key_Return, _Key.Key_Enter, _Key.Key_F2):
            self.edit(self.currentIndex())
        elif key in (_Key.Key_Delete, _Key.Key_Backspace):
            self.reset_current()
        else:
            super().keyPressEvent(event)

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        """Always to a value, so that typing edits it. Tab goes down, as in a spreadsheet's column."""
        actions, last = QAbstractItemView.CursorAction, len(self.rows.names) - 1
        if action in (actions.MoveHome, actions.MoveEnd) or not self.currentIndex().isValid():
            position = last if action == actions.MoveEnd else int(self.rows.names[:1] == [HEADING])
        else:
            vertical = {actions.MoveNext: actions.MoveDown, actions.MovePrevious: actions.MoveUp}
            position = super().moveCursor(vertical.get(action, action), modifiers).row()
        return self.rows.index(position, VALUE)

    def dataChanged(self, first: Index, last: Index, roles: Sequence[int] = ()) -> None:
        if first.row() == last.row() and not QAccessible.isActive():
            # Qt's own rectangle is a pixel too tall, and so paints the next row too.
            self.viewport().update(self.visualRect(first).united(self.visualRect(last)))
        else:
            super().dataChanged(first, last, roles)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._lay_out()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and self.model() is not None:
            self._cells.use_font(self.font())
            self._lay_out()

    def _show(self) -> None:
        self.rows.show(self._document.project)

    def _typed(self, name: str, text: str) -> None:
        self.enter({name: text})

    def _slide(self, name: str, value: float) -> None:
        if value != self.rows.row(name).value:
            self._set({name: value}, merge=("slider", name))

    def _set(self, values: Mapping[str, float], merge: object = None) -> bool:
        first, *others = values
        text = tr("Paste values") if others else tr("Change {name}", name=self.rows.row(first).symbol)
        return self._document.apply(text, lambda project: project.with_values(values), merge)

    def _lay_out(self) -> None:
        model, cells, names = self.rows.project.base, self._cells, self.rows.names
        measured = [name for name in names[:_MOST_MEASURED] if name != HEADING]
        advance, em, room = cells.metrics.horizontalAdvance, cells.metrics.height(), self.viewport().width()
        symbols = [
            advance(model.symbol(name)) for name in measured if model.symbol(name) != model.label(name)
        ]
        unit_names = {units.unit_name(model.unit(name)) for name in measured}
        value = max([advance("8,888,888,888"), *map(cells.small_metrics.horizontalAdvance, unit_names)])
        widths = {
            # A long name is cut short anyway, and must not squeeze every label.
            SYMBOL: max((width if width <= 3 * em else 2 * em for width in symbols), default=0) + 4 * PAD,
            VALUE: min(value, 7 * em) + 2 * PAD + 2,
            SLIDER: max(room * 2 // 9, 4 * em),
            RESET: em + 2,
        }
        widths[MEANING] = max(room - sum(widths.values()), 3 * em)
        for column, width in widths.items():
            self.setColumnWidth(column, width)
        self.verticalHeader().setDefaultSectionSize(cells.height())
        for position, name in enumerate(names[:_MOST_MEASURED]):
            self.setRowHeight(position, cells.height(name and model.label(name), widths[MEANING]))
        self.clearSpans()
        if HEADING in names:
            self.setSpan(names.index(HEADING), 0, 1, RESET + 1)
            self.setRowHeight(names.index(HEADING), em + 10)
