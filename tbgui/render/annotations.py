"""Finds clear places for the texts of level lines within a plot."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from tbgui.exhibits.chart import Chart, Line, Marker, Points
from tbgui.render.marks import line_pixels
from tbgui.render.plot_area import PlotArea
from tbgui.render.style import Style
from tbgui.render.text import Face


def paint_annotations(painter: QPainter, chart: Chart, area: PlotArea, style: Style) -> None:
    face, rect = Face(style.text - 1), area.rect
    wanted: list[tuple[str, str, list[QRectF]]] = []
    for mark in chart.marks:
        if isinstance(mark, Marker) and mark.axis == "y" and mark.text:
            text, y = face.elide(mark.text, rect.width() - 12), float(area.down(mark.value))
            width = face.width(text) + 4
            lefts = np.linspace(rect.right() - width - 2, rect.left() + 2, 5)
            places = [
                QRectF(x, top, width, face.height) for x in lefts for top in (y - face.height - 1, y + 1)
            ]
            if rect.top() - 1 <= y <= rect.bottom() + 1:
                wanted.append((text, mark.colour if isinstance(mark.colour, str) else "ink", places))
    if not wanted:
        return
    x, y = _inked(chart, area)
    taken: list[QRectF] = []

    def cost(place: QRectF) -> float:
        covered = (x > place.left() - 3) & (x < place.right() + 3) & (y > place.top()) & (y < place.bottom())
        return (
            1e4 * (not rect.contains(place))
            + 1e3 * sum(map(place.intersects, taken))
            + min(covered.sum(), 99)
        )

    for text, colour, places in wanted[:60]:
        taken.append(place := min(places, key=cost))
        painter.fillRect(place.adjusted(0, 2, 0, -2), style.colour("paper", 0.75))
        face.draw(painter, place.left() + 2, place.top(), text, style.colour(colour))


def _inked(chart: Chart, area: PlotArea) -> np.ndarray:
    """Pixels that lines and points pass through, as a row of x and a row of y."""
    pixels = [np.empty((2, 0))]
    for mark in chart.marks:
        if isinstance(mark, Line) and len(mark.x) and mark.weight != "faint":
            x, y = line_pixels(mark, area)
            steps, along = np.arange(len(x)), np.linspace(0, len(x) - 1, 200)
            pixels.append(np.array([np.interp(along, steps, x), np.interp(along, steps, y)]))
        elif isinstance(mark, Points):
            pixels.append(np.repeat([area.across(mark.x), area.down(mark.y)], 10, axis=1))
            if mark.low is not None and mark.high is not None:
                bars = np.linspace(area.down(mark.low), area.down(mark.high), 8)
                pixels.append(np.array([np.tile(area.across(mark.x), 8), bars.ravel()]))
    return np.concatenate(pixels, axis=1)
