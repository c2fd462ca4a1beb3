"""Draws a flow diagram, left to right or top to bottom, whichever leaves it larger."""

import math
import re
from functools import lru_cache
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF

from tbgui.exhibits.document import Box, Diagram, Link
from tbgui.exhibits.layered_layout import Pair, lay_out
from tbgui.render.style import LIGHT, Style
from tbgui.render.text import Face

_SYMBOL, _WORDS, _RATE = Face(16, bold=True, symbols=True), Face(11), Face(12, symbols=True)
_HEAD, _EDGE = 8.0, 4.0

Lines = list[tuple[Face, str]]


def _size(lines: Lines) -> QSizeF:
    return QSizeF(
        max((face.width(text) for face, text in lines), default=0),
        sum(0.93 * face.height for face, _ in lines),
    )


def _paint_lines(painter: QPainter, centre: QPointF, lines: Lines, words: QColor, symbols: QColor) -> None:
    top = centre.y() - _size(lines).height() / 2 - 1
    for face, text in lines:
        face.draw(painter, centre.x(), top, text, words if face is _WORDS else symbols, "centre")
        top += 0.93 * face.height


def _box_lines(box: Box, width: float) -> Lines:
    if len(box.symbol) > 6 and box.label:  # a name that is a word adds nothing to the label
        return [(_RATE, line) for line in _RATE.wrap(box.label, width + 10, 3)]
    face = _SYMBOL if len(box.symbol) <= 6 else _RATE
    return [
        (face, face.elide(box.symbol, 150)),
        *((_WORDS, line) for line in _WORDS.wrap(box.label, width, 4)),
    ]


def _link_lines(link: Link, width: float) -> Lines:
    room = width + 34
    whole = link.rate if _RATE.width(link.rate) <= room else re.sub(r" \+ (?![^(]*\))", "\n+ ", link.rate)
    # Lines break after a product's dot, and not within short brackets.
    tied = re.sub(r"\([^()]{1,12}\)", lambda part: part[0].replace(" ", "\u00a0"), whole).replace(
        "·", "·\u200b"
    )
    rates = [line.replace("\u200b", "") for line in _RATE.wrap(tied, room, 3)]
    return [
        *((_WORDS, line) for line in _WORDS.wrap(link.label, width, 7)),
        *((_RATE, line) for line in rates),
    ]


class Arrangement:
    """A diagram at its natural size, in pixels."""

    def __init__(self, diagram: Diagram, upright: bool) -> None:
        def pair(size: QSizeF) -> Pair:
            return (size.height(), size.width()) if upright else (size.width(), size.height())

        def point(pair: Pair) -> QPointF:
            return QPointF(pair[1], pair[0]) if upright else QPointF(*pair)

        def rect(centre: Pair, size: Pair) -> QRectF:
            return QRectF(point(centre) - point(size) * 0.5, point(centre) + point(size) * 0.5)

        self.diagram, self.upright = diagram, upright
        self.links = [link for link in diagram.links if link.source != link.target]
        self.box_lines = [_box_lines(box, 190 if upright else 80) for box in diagram.boxes]
        self.link_lines = [_link_lines(link, 116 if upright else 76) for link in self.links]
        least = QSizeF(120, 36) if upright else QSizeF(56, 54)
        boxes = [pair((_size(lines) + QSizeF(16, 8)).expandedTo(least)) for lines in self.box_lines]
        labels = [pair(_size(lines) + QSizeF(6, 4)) if lines else (0.0, 0.0) for lines in self.link_lines]
        place: dict[str | None, int] = {box.name: index for index, box in enumerate(diagram.boxes)}
        layout = lay_out(
            boxes, [(place.get(link.source), place.get(link.target)) for link in self.links], labels
        )
        self.width, self.height = point(layout.size).x() + 2 * _EDGE, point(layout.size).y() + 2 * _EDGE
        self.boxes = [rect(*box) for box in layout.boxes]
        self.labels = [rect(*label) for label in zip(layout.labels, labels, strict=True)]
        self.routes = [[point(pair) for pair in route] for route in layout.routes]

    def path(self, route: list[QPointF]) -> tuple[QPainterPath, QPolygonF]:
        """An arrow's shaft and head. The head is square on to the box, so the shaft stops short for it."""
        *body, tip = route
        along = (tip - body[0]).y() if self.upright else (tip - body[0]).x()
        step = math.copysign(_HEAD, along)
        forward, aside = (
            (QPointF(0, step), QPointF(3.4, 0)) if self.upright else (QPointF(step, 0), QPointF(0, 3.4))
        )
        base = tip - forward
        points = [*body[:-1], base] if QLineF(body[-1], tip).length() < _HEAD else [*body, base]
        path = QPainterPath(points[0])
        for start, end in pairwise(points):
            bend = QPointF(0, (end - start).y() / 2) if self.upright else QPointF((end - start).x() / 2, 0)
            path.cubicTo(start + bend, end - bend, end)
        return path, QPolygonF([tip, base + aside, base - aside])

    def paint(self, painter: QPainter, style: Style) -> None:
        painter.translate(_EDGE, _EDGE)
        for link, route in zip(self.links, self.routes, strict=True):
            colour = 1 if link.infection else "muted"
            shaft, head = self.path(route)
            painter.strokePath(shaft, style.pen(colour, 2.3 if link.infection else 1.2))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(style.colour(colour))
            painter.drawPolygon(head)
        ink = style.colour("ink")
        for rect, lines in zip(self.labels, self.link_lines, strict=True):
            painter.fillRect(rect, style.colour("paper"))
            _paint_lines(painter, rect.center(), lines, style.colour("muted"), ink)
        for box, rect, lines in zip(self.diagram.boxes, self.boxes, self.box_lines, strict=True):
            colour = 1 if box.infected else 0 if box.counted else "muted"
            painter.setPen(
                style.pen(colour, 2.2 if box.infected else 1.2, "solid" if box.counted else "dashed")
            )
            painter.setBrush(style.tint(colour, 0.12))
            painter.drawRoundedRect(rect, 6, 6)
            _paint_lines(painter, rect.center(), lines, ink, ink)


arrange = lru_cache(maxsize=8)(Arrangement)


class DiagramDrawing:
    """A diagram centred in a width, and shrunk if it is wider, or taller than `most_height`."""

    def __init__(self, diagram: Diagram, width: float, style: Style, most_height: float = math.inf) -> None:
        self.width, self.style = width, style
        self._note = Face(style.text).wrap(diagram.note, width)
        self._top = len(self._note) * Face(style.text).height
        full = style.text / LIGHT.text

        def scale(own: Arrangement) -> float:
            return min(full, width / own.width, (most_height - self._top) / own.height)

        self.arrangement = arrange(diagram, False)
        if scale(self.arrangement) < 0.85 * full:
            self.arrangement = max(self.arrangement, arrange(diagram, True), key=scale)
        self.scale = scale(self.arrangement)
        self._left = (width - self.scale * self.arrangement.width) / 2
        self.height = self._top + self.scale * self.arrangement.height

    def paint(self, painter: QPainter) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        Face(self.style.text).draw_lines(painter, 0, 0, self._note, self.style.colour("warning"))
        painter.translate(self._left, self._top)
        painter.scale(self.scale, self.scale)
        self.arrangement.paint(painter, self.style)
        painter.restore()

    def cuts(self, tallest: float) -> list[float]:
        """The top, the heights at which to part the diagram so that no box is cut, and the bottom."""
        own, cuts = self.arrangement, [0.0]
        edges = [box.top() - 2 * _HEAD for box in own.boxes]
        clear = [
            y for y in edges if not any(rect.top() < y < rect.bottom() for rect in own.boxes + own.labels)
        ]
        places = [self._top + self.scale * (y + _EDGE) for y in clear]
        while self.height - cuts[-1] > tallest + 0.5:
            reach = cuts[-1] + tallest
            cuts.append(max((y for y in places if cuts[-1] < y <= reach), default=reach))
        return [*cuts, self.height]

    def detail_at(self, point: QPointF) -> str:
        """The whole text of the box or label there."""
        own, at = (
            self.arrangement,
            (point - QPointF(self._left, self._top)) * (1 / self.scale) - QPointF(_EDGE, _EDGE),
        )
        texts = [f"{box.name}\n{box.label}".strip() for box in own.diagram.boxes]
        texts += [link.detail or link.label for link in own.links]
        return next(
            (text for text, rect in zip(texts, own.boxes + own.labels, strict=True) if rect.contains(at)), ""
        )
