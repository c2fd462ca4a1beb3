"""A row of controls that wraps, so that a long language or large text never widens the window."""

from PySide6.QtCore import QRect, QSize
from PySide6.QtWidgets import QLayout, QLayoutItem, QWidget

from tbgui.gui.widgets.text import panel

_ACROSS, _DOWN = 10, 4


class FlowLayout(QLayout):
    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self.setContentsMargins(0, 0, 0, 0)
        for widget in widgets:
            self.addWidget(widget)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:  # type: ignore[override]
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() + 1 for _, place in self._places(width)), default=0)

    def minimumSize(self) -> QSize:
        size = QSize(0, 0)
        for item in self._items:
            size = size.expandedTo(item.minimumSize())
        return size

    def sizeHint(self) -> QSize:
        places = [place for _, place in self._places(10**6)]
        return QSize(places[-1].right() + 1, places[-1].height()) if places else QSize(0, 0)

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        for item, place in self._places(rect.width()):
            item.setGeometry(place.translated(rect.topLeft()))

    def _places(self, width: int) -> list[tuple[QLayoutItem, QRect]]:
        sizes = [(item, item.sizeHint()) for item in self._items if not item.isEmpty()]
        height, places, x, y = max((size.height() for _, size in sizes), default=0), [], 0, 0
        for item, size in sizes:
            if x and x + size.width() > width:
                x, y = 0, y + height + _DOWN
            places.append((item, QRect(x, y, min(size.width(), width), height)))
            x += size.width() + _ACROSS
        return places


def flowing(*parts: QWidget | QLayout) -> QWidget:
    """A wrapping row. A layout among its parts, such as a label with its field, stays in one piece."""
    return panel(FlowLayout(*(panel(part) if isinstance(part, QLayout) else part for part in parts)))
