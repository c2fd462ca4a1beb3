"""A chart's legend, which has room of its own and so never covers the data."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from tbgui.exhibits.chart import Chart, HeatMap, Mark, Marker
from tbgui.i18n import trn
from tbgui.render.marks import paint_key
from tbgui.render.style import Style
from tbgui.render.text import Face

_KEY, _GAP = 2.5, 1.1  # the room for a sample, and between entries, in sizes of the text


@dataclass(frozen=True)
class _Entry:
    text: str
    marks: list[Mark]
    x: float
    row: int


class Legend:
    """Entries in rows under the plot or, where those would take more of the chart, in a column beside it."""

    def __init__(self, chart: Chart, width: float, height: float, style: Style) -> None:
        self._style, self._face = style, Face(style.text - 1)
        self._labelled: dict[str, list[Mark]] = {}
        for mark in chart.marks if chart.legend else ():
            if isinstance(mark, HeatMap):
                self._labelled.setdefault(mark.threshold_label, []).append(mark)
            elif not isinstance(mark, Marker):
                self._labelled.setdefault(mark.label, []).append(mark)
        self._labelled.pop("", None)
        size, row = self._face.size, self._face.height
        self._entries = self._in_rows(width, len(self._labelled))
        self.width, self.height = 0.0, row * (self._entries[-1].row + 1 if self._entries else 0)
        if self.height <= max(2 * row, 0.22 * height):
            return
        if width > 28 * size:
            widest = max(map(self._face.width, self._labelled)) + _KEY * size
            self.width, self.height = min(widest, 0.4 * width), 0
            self._entries = self._in_rows(self.width, max(int(height / row), 2), single=True)
        else:
            self._entries = self._in_rows(width, max(int(0.3 * height / row), 2))
            self.height = row * (self._entries[-1].row + 1)

    def _in_rows(self, width: float, most: int, *, single: bool = False) -> list[_Entry]:
        face, x, row = self._face, 0.0, 0
        entries: list[_Entry] = []
        for label, marks in self._labelled.items():
            text = face.elide(label, width - _KEY * face.size)
            length = _KEY * face.size + face.width(text)
            if x and (single or x + length > width):
                x, row = 0.0, row + 1
            if row == most:
                last = entries.pop()
                more = trn("and {count} more", "and {count} more", len(self._labelled) - len(entries))
                return [*entries, _Entry(more, [], last.x, last.row)]
            entries.append(_Entry(text, marks, x, row))
            x += length + _GAP * face.size
        return entries

    def paint(self, painter: QPainter, left: float, top: float) -> None:
        face, key = self._face, _KEY * self._face.size
        for entry in self._entries:
            x, y = left + entry.x, top + entry.row * face.height
            for mark in entry.marks[:3]:
                paint_key(painter, mark, QRectF(x, y, key - 5, face.height), self._style)
            colour = self._style.colour("ink" if entry.marks else "muted")
            face.draw(painter, x + key if entry.marks else x, y, entry.text, colour)
