"""A box for a model's text, with highlighting, line numbers, and faults marked where they are."""

import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QMimeData, QRect, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QHelpEvent,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QToolTip, QWidget

from tbgui.gui import theme
from tbgui.gui.widgets.text import tooltip
from tbgui.problems import Notice

_NUMBER = r"(?P<number>(?<![\w.])\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
_PATTERNS = {
    "file": re.compile(
        rf"""(?P<comment>#.*)|(?P<head>^\s*\[[^=]*\]\s*$)|(?P<text>"(?:[^"\\]|\\.)*"?|'[^']*'?)"""
        rf"|(?P<key>(?<![\w-])[\w-]+(?=\s*=))|{_NUMBER}"
    ),
    "equations": re.compile(
        r"(?P<comment>#.*)|(?P<head>\bd\w+/dt\b|\b\w+['′](?=\s*=)|^[a-z ]+:)"
        rf"|(?P<key>\b\w+(?:\(0\))?(?=\s*=[^=]))|{_NUMBER}"
    ),
}
_COLOURS = {"comment": "muted", "head": "accent", "key": "accent", "text": "good", "number": "warning"}
_LONGEST_HIGHLIGHTED = 2000  # characters of a line


def _units_in(text: str) -> int:
    """Qt counts a character beyond the basic plane, such as a mathematical italic β, as two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class _Highlighter(QSyntaxHighlighter):
    def __init__(self, box: QPlainTextEdit, form: str) -> None:
        super().__init__(box.document())
        self._pattern = _PATTERNS[form]

    def highlightBlock(self, text: str) -> None:
        for match in self._pattern.finditer(text[:_LONGEST_HIGHLIGHTED]):
            look = QTextCharFormat()
            look.setForeground(QColor(theme.colour(_COLOURS[str(match.lastgroup)])))
            if match.lastgroup == "head":
                look.setFontWeight(QFont.Weight.Bold)
            self.setFormat(_units_in(text[: match.start()]), _units_in(match[0]), look)


class _Gutter(QWidget):
    def __init__(self, box: "CodeBox") -> None:
        super().__init__(box)
        self._box = box

    def paintEvent(self, event: QPaintEvent) -> None:
        box, faulty = self._box, {notice.line for notice in self._box.faults}
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme.colour("stripe")))
            block = box.firstVisibleBlock()
            while block.isValid():
                top = int(box.blockBoundingGeometry(block).translated(box.contentOffset()).top())
                if top > self.height():
                    break
                line = block.blockNumber() + 1
                painter.setPen(QColor(theme.colour("bad" if line in faulty else "muted")))
                place = QRect(0, top, self.width() - 5, self.fontMetrics().height())
                painter.drawText(place, Qt.AlignmentFlag.AlignRight, f"{'!' * (line in faulty)}{line}")
                block = block.next()


class CodeBox(QPlainTextEdit):
    """`form` is `equations` or `file`."""

    def __init__(self, name: str, form: str) -> None:
        super().__init__()
        self.faults: Sequence[Notice] = ()
        self._gutter, self._highlighter = _Gutter(self), _Highlighter(self, form)
        self._ink = theme.colour("ink")
        self.setAccessibleName(name)
        self.setTabChangesFocus(True)
        self.setStyleSheet('QPlainTextEdit { font-family: Consolas, Menlo, "DejaVu Sans Mono", monospace; }')
        self.updateRequest.connect(self._scrolled)

    def show_faults(self, faults: Sequence[Notice]) -> None:
        self.faults, marks = faults, []
        for notice in faults:
            block = self.document().findBlockByNumber((notice.line or 0) - 1)
            if not block.isValid():
                continue
            line: Any = QTextEdit.ExtraSelection()  # its stubs lack its fields
            word: Any = QTextEdit.ExtraSelection()
            line.cursor = QTextCursor(block)
            line.cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            line.format.setBackground(QColor(theme.colour("bad_fill")))
            line.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
            marks.append(line)
            start, end = _culprit(notice, block.text())
            cursor = QTextCursor(block)
            cursor.setPosition(block.position() + start)
            cursor.setPosition(block.position() + end, QTextCursor.MoveMode.KeepAnchor)
            word.cursor = cursor
            word.format.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
            word.format.setUnderlineColor(QColor(theme.colour("bad")))
            marks.append(word)
        self.setExtraSelections(marks)
        self._gutter.update()

    def go_to(self, line: int | None) -> None:
        if (block := self.document().findBlockByNumber((line or 0) - 1)).isValid():
            self.setTextCursor(QTextCursor(block))
        self.setFocus()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys, text = QKeySequence.StandardKey, self.document()
            # With nothing of its own to undo, the box leaves the key to the window's history.
            if (event.matches(keys.Undo) and not text.isUndoAvailable()) or (
                event.matches(keys.Redo) and not text.isRedoAvailable()
            ):
                event.ignore()
                return False
        return super().event(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            line = self.cursorForPosition(event.pos()).blockNumber() + 1
            said = "\n".join(str(notice) for notice in self.faults if notice.line == line)
            QToolTip.showText(event.globalPos(), tooltip(said), self)
            return True
        return super().viewportEvent(event)

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        """A dropped file is for the window to open."""
        return not source.hasUrls() and super().canInsertFromMimeData(source)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._ink != theme.colour("ink"):
            self._ink = theme.colour("ink")
            self._highlighter.rehighlight()
            self.show_faults(self.faults)
        super().paintEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width, inner = self.fontMetrics().horizontalAdvance("!0000") + 6, self.contentsRect()
        self.setViewportMargins(width, 0, 0, 0)  # first, since lines wrap at the width that is left
        super().resizeEvent(event)
        self._gutter.setFont(self.font())
        self._gutter.setGeometry(inner.left(), inner.top(), width, inner.height())

    def _scrolled(self) -> None:
        self._gutter.update()


def _culprit(notice: Notice, line: str) -> tuple[int, int]:
    """Where the words that a message quotes stand in the line; else the whole line."""
    quoted = re.search(r"[“«]\s*(.+?)\s*[”»]", notice.message)
    found = quoted and re.search(rf"(?<!\w){re.escape(quoted[1])}(?!\w)", line)
    start, end = found.span() if found else (0, len(line))
    return _units_in(line[:start]), _units_in(line[:end])
