"""Draws each kind of mark within a plot."""

from itertools import cycle

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from tbgui.exhibits.chart import (
    Arrows,
    Band,
    Bars,
    Chart,
    Cloud,
    HeatMap,
    Histogram,
    Line,
    Mark,
    Marker,
    Points,
    Values,
)
from tbgui.render.heat_map import paint_heat_map
from tbgui.render.plot_area import PlotArea, path_through
from tbgui.render.scales import bar_pitch, bar_positions, floats
from tbgui.render.style import Style

_WEIGHTS = {"faint": 0.5, "thin": 0.62, "normal": 1.0, "thick": 1.45}
_MOST_DOTS = 3000
_CORNERS = {
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "diamond": ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
    "triangle": ((0, -1.25), (1.2, 0.9), (-1.2, 0.9)),
}


def paint_marks(painter: QPainter, chart: Chart, area: PlotArea, style: Style) -> None:
    abreast = [mark for mark in chart.marks if isinstance(mark, Bars) and not mark.overlap]
    for mark in chart.marks:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        match mark:
            case Line():
                _line(painter, mark, area, style)
            case Band():
                _band(painter, mark, area, style)
            case Points():
                _points(painter, mark, area, style)
            case Cloud():
                _cloud(painter, mark, area, style)
            case Bars():
                _bars(painter, mark, area, style, abreast if mark in abreast else [mark])
            case Histogram():
                _histogram(painter, mark, area, style)
            case HeatMap():
                paint_heat_map(painter, mark, area, style)
            case Arrows():
                _arrows(painter, mark, area, style)
            case Marker():
                _marker(painter, mark, area, style)


def paint_key(painter: QPainter, mark: Mark, rect: QRectF, style: Style) -> None:
    """A mark's sample, for the legend and the read-out."""
    middle = QLineF(rect.left(), rect.center().y(), rect.right(), rect.center().y())
    patch = rect.adjusted(0, rect.height() * 0.18, 0, -rect.height() * 0.18)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    match mark:
        case Line():
            painter.setPen(line_pen(mark, style))
            painter.drawLine(middle)
        case Band():
            painter.fillRect(patch, style.colour(mark.colour, 0.4 if mark.inner else 0.18))
        case Bars() | Histogram():
            painter.fillRect(patch, style.colour(mark.colour, 0.9 if isinstance(mark, Bars) else 0.5))
        case Points():
            _symbol(painter, mark, rect.center(), style)
        case Cloud():
            _symbol(painter, Points([], [], colour=mark.colour), rect.center(), style)
        case Arrows():
            painter.setPen(style.pen(mark.colour))
            painter.drawLines(_arrow(middle, rect.height() / 3))
        case HeatMap():
            painter.setPen(style.pen("ink", style.line))
            painter.drawLine(middle)


def line_pen(line: Line, style: Style) -> QPen:
    faint = line.weight == "faint"
    own = line.colour if isinstance(line.colour, int) and not faint else 0
    dash = own if line.dash is None else line.dash
    width = 1.0 if faint else style.line * _WEIGHTS[line.weight]
    return style.pen(line.colour, width, dash, 0.35 if faint else 1.0)


def line_pixels(line: Line, area: PlotArea) -> tuple[np.ndarray, np.ndarray]:
    x, y = area.across(line.x), area.down(line.y)
    for pixels, scale, values in ((x, area.x, line.x), (y, area.y, line.y)):
        if scale.axis.log:
            pixels[floats(values) <= 0] = np.nan
    return x, y


def _line(painter: QPainter, line: Line, area: PlotArea, style: Style) -> None:
    x, y = line_pixels(line, area)
    painter.setPen(line_pen(line, style))
    painter.drawPath(path_through(x, y))
    known = np.isfinite(x + y)
    if len(x) == 1 or not known.all():  # a value between two gaps has no line to show it
        beside = np.concatenate([[False], known, [False]])
        alone = known & ~beside[:-2] & ~beside[2:]
        for across, down in zip(x[alone][:_MOST_DOTS], y[alone], strict=False):
            _symbol(painter, Points([], [], colour=line.colour), QPointF(across, down), style, 0.7)


def _band(painter: QPainter, band: Band, area: PlotArea, style: Style) -> None:
    x, low, high = area.across(band.x), area.down(band.low), area.down(band.high)
    known = np.flatnonzero(np.isfinite(x + low + high))
    colour = style.colour(band.colour, 0.27 if band.inner else 0.18)
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if len(run) == 1:
            painter.fillRect(QRectF(x[run[0]] - 3, high[run[0]], 6, low[run[0]] - high[run[0]]), colour)
        elif len(run):
            outline = np.concatenate([x[run], x[run][::-1]]), np.concatenate([low[run], high[run][::-1]])
            painter.fillPath(path_through(*outline), colour)


def _symbol(painter: QPainter, points: Points, at: QPointF, style: Style, size: float = 1.0) -> None:
    radius = style.text * 0.27 * size
    painter.setPen(style.pen(points.colour, style.line * 0.65))
    painter.setBrush(style.colour("paper" if points.hollow else points.colour))
    if points.shape == "circle":
        painter.drawEllipse(at, radius, radius)
    elif points.shape == "cross":
        painter.setPen(style.pen(points.colour, style.line))
        for reach in (QPointF(1.2, 1.2) * radius, QPointF(1.2, -1.2) * radius):
            painter.drawLine(at - reach, at + reach)
    else:
        painter.drawPolygon(QPolygonF([at + QPointF(x, y) * radius for x, y in _CORNERS[points.shape]]))


def _whiskers(
    painter: QPainter,
    area: PlotArea,
    places: np.ndarray,
    low: Values | None,
    high: Values | None,
    upright: bool,
) -> None:
    if low is None or high is None:
        return
    pixels = area.down if upright else area.across
    for at, first, last in zip(places.tolist(), pixels(low).tolist(), pixels(high).tolist(), strict=True):
        if np.isfinite(at + first + last):
            strokes = (
                (at, first, at, last),
                (at - 2.5, first, at + 2.5, first),
                (at - 2.5, last, at + 2.5, last),
            )
            painter.drawLines(
                [QLineF(a, b, c, d) if upright else QLineF(b, a, d, c) for a, b, c, d in strokes]
            )


def _points(painter: QPainter, points: Points, area: PlotArea, style: Style) -> None:
    x, y = area.across(points.x), area.down(points.y)
    painter.setPen(style.pen(points.colour, style.line / 2, opacity=0.6))
    _whiskers(painter, area, x, points.low, points.high, upright=True)
    for across, down in zip(x.tolist(), y.tolist(), strict=True):
        if np.isfinite(across + down):
            _symbol(painter, points, QPointF(across, down), style, 0.75 if len(x) > 15 else 1.0)


def _cloud(painter: QPainter, cloud: Cloud, area: PlotArea, style: Style) -> None:
    stride = -(-len(cloud.x) // _MOST_DOTS) or 1
    x, y = area.across(floats(cloud.x)[::stride]), area.down(floats(cloud.y)[::stride])
    known = np.isfinite(x + y)
    pen = style.pen(cloud.colour, style.line * 1.6, opacity=0.6 if len(x) < 300 else 0.3)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setPen(pen)
    dots = [QPointF(*at) for at in zip(x[known].tolist(), y[known].tolist(), strict=True)]
    for start in range(0, len(dots), 20):  # within one call, a PDF's dots do not darken where they overlap
        painter.drawPoints(dots[start : start + 20])


def _bars(painter: QPainter, bars: Bars, area: PlotArea, style: Style, abreast: list[Bars]) -> None:
    upright = not area.y.axis.categories
    place, length = (area.across, area.down) if upright else (area.down, area.across)
    width = 0.72 * bar_pitch(bars) / len(abreast)
    sides = bar_positions(bars) + width * (abreast.index(bars) - len(abreast) / 2)
    near, far = place(sides), place(sides + width)
    bases, ends = np.broadcast_to(length(bars.base), near.shape), length(bars.values)
    colours = cycle(bars.colours or (bars.colour,))
    for a, b, base, end, colour in zip(near, far, bases, ends, colours, strict=False):
        if np.isfinite(a + base + end):
            rect = QRectF(a, base, b - a, end - base) if upright else QRectF(base, a, end - base, b - a)
            painter.fillRect(rect.normalized(), style.colour(colour, 0.9))
    painter.setPen(style.pen("ink", style.line * 0.6))
    _whiskers(painter, area, (near + far) / 2, bars.low, bars.high, upright)
    _marker(painter, Marker(bars.base, axis="y" if upright else "x", dash="solid"), area, style)


def _histogram(painter: QPainter, histogram: Histogram, area: PlotArea, style: Style) -> None:
    heights = np.concatenate([[0], np.repeat(np.nan_to_num(floats(histogram.heights)), 2), [0]])
    painter.setPen(style.pen(histogram.colour))
    painter.setBrush(style.colour(histogram.colour, 0.45))
    painter.drawPath(path_through(np.repeat(area.across(histogram.edges), 2), area.down(heights)))


def _arrow(shaft: QLineF, head: float) -> list[QLineF]:
    barbs = (QLineF.fromPolar(head, shaft.angle() + turn).translated(shaft.p2()) for turn in (152, -152))
    return [shaft, *barbs]


def _arrows(painter: QPainter, arrows: Arrows, area: PlotArea, style: Style) -> None:
    def slope(values: Values, change: Values, log: bool, pixels_a_unit: float) -> np.ndarray:
        return (pixels_a_unit * floats(change) / (np.log(10) * floats(values) if log else 1)).ravel()

    x, y, rect = area.across(arrows.x).ravel(), area.down(arrows.y).ravel(), area.rect
    half = min(0.32 * min(rect.width(), rect.height()) / max(len(x), 1) ** 0.5, style.text)
    with np.errstate(all="ignore"):
        run = slope(arrows.x, arrows.dx, area.x.axis.log, rect.width() / (area.x.high - area.x.low))
        fall = slope(arrows.y, arrows.dy, area.y.axis.log, -rect.height() / (area.y.high - area.y.low))
        run, fall = half * np.array([run, fall]) / np.hypot(run, fall)
    shafts = np.column_stack([x - run, y - fall, x + run, y + fall])
    painter.setPen(style.pen(arrows.colour, style.line / 2, opacity=0.7))
    for shaft in shafts[np.isfinite(shafts).all(axis=1)].tolist():
        painter.drawLines(_arrow(QLineF(*shaft), 0.7 * half))


def _marker(painter: QPainter, marker: Marker, area: PlotArea, style: Style) -> None:
    ends = [marker.value] if marker.until is None else [marker.value, marker.until]
    rect = area.rect
    if marker.axis == "x":
        lines = [QLineF(x, rect.top(), x, rect.bottom()) for x in area.across(ends) if np.isfinite(x)]
    else:
        lines = [QLineF(rect.left(), y, rect.right(), y) for y in area.down(ends) if np.isfinite(y)]
    if len(lines) == 2:
        painter.fillRect(QRectF(lines[0].p1(), lines[1].p2()).normalized(), style.colour(marker.colour, 0.08))
    painter.setPen(style.pen(marker.colour, style.line / 2, marker.dash))
    for line in lines:
        painter.drawLine(line)
