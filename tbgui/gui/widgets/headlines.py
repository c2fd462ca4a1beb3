"""A row of figures in large type."""

from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from tbgui.exhibits.document import Headline, Headlines
from tbgui.gui import theme
from tbgui.gui.widgets.text import tooltip

_GAP, _ACROSS, _DOWN = 8, 10, 5
_WRAPPED = Qt.TextFlag.TextWordWrap


class HeadlinesView(QWidget):
    """It paints its own text: a label's every change would lay the whole window out again during a drag."""

    def __init__(self) -> None:
        super().__init__()
        self.headlines = Headlines(())
        self._height = 0
        self._texts: list[tuple[QRect, str, QFont, str]] = []
        self._cards: list[QRect] = []
        self._heights: dict[tuple[str, str, int, int], int] = {}
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_headlines(self, headlines: Headlines) -> None:
        if headlines == self.headlines:
            return
        # While the same figures change, the row never shrinks, so that nothing under it jumps.
        same = [item.label for item in headlines.items] == [item.label for item in self.headlines.items]
        self.headlines = headlines
        self.setAccessibleName(". ".join(f"{i.label}: {i.value} {i.detail}".strip() for i in headlines.items))
        self._lay_out(self._height if same else 0)

    def meaning_at(self, point: QPoint) -> str:
        """What the glossary says of the terms on the card there."""
        from tbgui.teaching.glossary import explain

        cards = zip(self.headlines.items, self._cards, strict=True)
        return next((explain(f"{i.label}. {i.detail}") for i, card in cards if card.contains(point)), "")

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(self.meaning_at(event.pos())), self)
            return True
        return super().event(event)

    def sizeHint(self) -> QSize:
        return QSize(400, self._height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._lay_out()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.colour("line")))
            for card in self._cards:
                painter.fillRect(card.adjusted(1, 1, -1, -1), QColor(theme.colour("paper")))
                painter.drawRoundedRect(QRectF(card).adjusted(0, 0, -1, -1), 3, 3)
            for place, text, font, colour in self._texts:
                if event.region().intersects(place):
                    painter.setFont(font)
                    painter.setPen(QColor(theme.colour(colour)))
                    painter.drawText(place, _WRAPPED, text)

    def _lay_out(self, least: int = 0) -> None:
        items, em = self.headlines.items, self.fontMetrics().height()
        rows = -(-len(items) // max((self.width() + _GAP) // (8 * em), 1)) or 1
        columns = -(-len(items) // rows) or 1
        width = (self.width() + _GAP) // columns - _GAP
        texts, cards = self._texts, self._cards
        self._texts, self._cards, top = [], [], 0
        for first in range(0, len(items), columns):
            lefts = range(0, (width + _GAP) * len(items[first : first + columns]), width + _GAP)
            pairs = zip(items[first:], lefts, strict=False)
            bottom = max(self._place(item, left, top, width) for item, left in pairs)
            bottom = max(bottom, least) if first + columns >= len(items) else bottom
            self._cards += [QRect(left, top, width, bottom - top) for left in lefts]
            top = bottom + _GAP
        if (height := max(top - _GAP, 0)) != self._height:
            self._height = height
            self.updateGeometry()
        if cards != self._cards or len(texts) != len(self._texts):
            self.update()
            return
        for old, new in zip(texts, self._texts, strict=True):
            if old != new:
                self.update(old[0].united(new[0]))

    def _place(self, item: Headline, left: int, top: int, width: int) -> int:
        """Places one card's text, and gives where the card ends."""
        small, large, room = QFont(self.font()), QFont(self.font()), width - 2 * _ACROSS
        small.setPointSizeF(small.pointSizeF() * 0.92)
        large.setPointSizeF(large.pointSizeF() * 1.5)
        large.setBold(True)
        if QFontMetrics(large).horizontalAdvance(item.value) > room:
            large.setPointSizeF(self.font().pointSizeF() * 1.1)
        top += _DOWN
        parts = (
            (item.label, small, "muted"),
            (item.value, large, item.status or "ink"),
            (item.detail, small, "muted"),
        )
        for text, font, colour in parts:
            if text:
                height = self._height_of(text, font, room)
                self._texts.append((QRect(left + _ACROSS, top, room, height), text, font, colour))
                top += height
        return top + _DOWN

    def _height_of(self, text: str, font: QFont, room: int) -> int:
        metrics = QFontMetrics(font)
        if (key := (text, font.key(), metrics.height(), room)) not in self._heights:
            if len(self._heights) > 200:
                self._heights.clear()
            self._heights[key] = metrics.boundingRect(0, 0, room, 1000, _WRAPPED, text).height()
        return self._heights[key]
