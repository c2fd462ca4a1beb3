"""Fields for numbers and choices. Their signals report only what the user does."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QStyle, QStyleOptionComboBox, QStylePainter

from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.text import set_look, tooltip
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.numerals import format_number, format_percent, format_time, local_style
from tbgui.problems import Notice, Problem


def editable_text(value: float, unit: str = "", *, time: bool = False) -> str:
    """A value as it is offered for editing, with the digits to read back as the same number."""
    if unit == units.PROPORTION:
        return format_percent(value, 12)
    return format_time(value, 9) if time and abs(value) >= 1 else format_number(value, 12, whole=True)


def whole_number(value: float) -> int:
    if value != int(value):
        raise Problem(Notice("not-whole", tr("This must be a whole number."), tr("Leave out the decimals.")))
    return int(value)


class NumberField(QLineEdit):
    """Takes what `units.parse_value` takes, in the user's locale. Bad text is marked and explained.

    `on_edit` gets the number, or None from an `optional` field left blank. It may raise `Problem`, or
    return False as `Document.apply` does, to have the field marked.
    """

    def __init__(
        self,
        name: str,
        on_edit: Callable[[Any], object] = lambda value: None,
        *,
        unit: str = "",
        time: bool = False,
        optional: bool = False,
        characters: int = 8,
    ) -> None:
        super().__init__()
        self.unit, self.time_unit = unit, "year"
        self._on_edit, self._time, self._optional, self._characters = on_edit, time, optional, characters
        self._value: float | None = None
        self._settled = ""  # the text that was last shown or read
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._commit)

    def value(self) -> float | None:
        """The last value that was set or accepted."""
        return self._value

    def set_value(self, value: float | None) -> None:
        if value == self._value and self.isModified():
            return  # a refresh must not wipe what is being typed
        self._value = value
        self._settled = "" if value is None else editable_text(value, self.unit, time=self._time)
        if self._settled != self.text():
            self.setText(self._settled)
            self.setCursorPosition(0)
        self._mark(False)

    def read(self) -> float | None:
        """The text as a number. Raises `Problem`."""
        if self._optional and not self.text().strip():
            return None
        return units.parse_value(self.text(), self.unit, self.time_unit, local_style())

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance("0" * self._characters) + 18
        return QSize(width, super().sizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
            if not self.isModified() and any(map(event.matches, history)):
                return False  # with nothing being typed, these keys are the project's
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self.isModified() or self.property("invalid")):
            self.setModified(False)
            self.set_value(self._value)
        else:
            super().keyPressEvent(event)

    def _commit(self) -> None:
        if self.text() == self._settled:
            self.setModified(False)
            return
        self._settled = self.text()
        self.setModified(False)
        before = self._value
        try:
            self._value = self.read()
            accepted = self._on_edit(self._value) is not False
        except Problem as problem:
            self._value = before
            self._mark(True, str(problem))
            shell_of(self).messages.error(problem)
            return
        if not accepted:
            self._value = before
        self._mark(not accepted)

    def _mark(self, invalid: bool, reason: str = "") -> None:
        if invalid or self.property("invalid"):
            set_look(self, "invalid", invalid)
            self.setToolTip(tooltip(reason))


class Choice(QComboBox):
    """A list of `(value, text)`. `chosen` gives the value that the user picked."""

    chosen = Signal(object)

    def __init__(self, name: str, options: Iterable[tuple[Any, str]] = (), *, characters: int = 0) -> None:
        super().__init__()
        self._options: list[tuple[Any, str]] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        if characters:  # so that one long option cannot widen the window
            self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self.setMinimumContentsLength(characters)
        self.set_options(options)
        self.activated.connect(self._activated)

    def value(self) -> Any:
        return self._options[self.currentIndex()][0] if self.currentIndex() >= 0 else None

    def set_value(self, value: Any) -> None:
        self.setCurrentIndex(next((i for i, option in enumerate(self._options) if option[0] == value), -1))

    def set_options(self, options: Iterable[tuple[Any, str]]) -> None:
        """Keeps the present value if it is still on offer."""
        if (listed := list(options)) == self._options:
            return
        present, self._options = self.value(), listed
        self.clear()
        self.addItems([text for _, text in listed])
        if any(value == present for value, _ in listed):
            self.set_value(present)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt cuts a long choice off in mid-letter. This shortens it, and keeps the symbol at its end."""
        option: Any = QStyleOptionComboBox()  # PySide's stubs lack its fields
        self.initStyleOption(option)
        box = QStyle.ComplexControl.CC_ComboBox
        room = self.style().subControlRect(box, option, QStyle.SubControl.SC_ComboBoxEditField, self).width()
        option.currentText = self.fontMetrics().elidedText(
            option.currentText if self.currentIndex() >= 0 else self.placeholderText(),
            Qt.TextElideMode.ElideMiddle,
            room,
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 40, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a page must not change a choice that passes under the pointer

    def _activated(self, index: int) -> None:
        self.chosen.emit(self._options[index][0])
