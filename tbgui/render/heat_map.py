"""Draws a heat map, its threshold line and its colour bar."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from tbgui.exhibits.chart import Axis, HeatMap
from tbgui.render.plot_area import PlotArea, path_through
from tbgui.render.scales import Scale, fit_scale, floats
from tbgui.render.style import LIGHT, Style

# Red, green and blue from low to high. With a threshold, blues lie below it and oranges above.
_BELOW = np.array([(44, 123, 182), (140, 190, 222), (226, 239, 247)])
_ABOVE = np.array([(254, 238, 214), (250, 170, 90), (204, 76, 2)])
_PLAIN = np.array([(244, 249, 232), (150, 212, 190), (60, 150, 196), (28, 78, 150)])


def colour_scale(heat: HeatMap) -> Scale:
    return fit_scale(Axis(), floats(heat.z).ravel())


def _image(heat: HeatMap, values: np.ndarray) -> QImage:
    def blend(stops: np.ndarray, low: float, high: float) -> np.ndarray:
        shares = np.nan_to_num((values - low) / (high - low or 1)).clip(0, 1)
        marks = np.linspace(0, 1, len(stops))
        table = np.column_stack([np.interp(np.linspace(0, 1, 256), marks, part) for part in stops.T])
        return (table.astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], np.uint32))[
            (shares * 255).astype(int)
        ]

    scale, level = colour_scale(heat), heat.threshold
    if level is None:
        colours = blend(_PLAIN, scale.low, scale.high)
    else:
        colours = np.where(values < level, blend(_BELOW, scale.low, level), blend(_ABOVE, level, scale.high))
    pixels = np.where(np.isnan(values), 0, colours | 0xFF000000).astype(np.uint32)
    return QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32).copy()


@lru_cache(maxsize=8)
def _contour(heat: HeatMap) -> np.ndarray:
    """The threshold line as (row, column) positions, with NaN between its pieces."""
    from pyqtgraph import isocurve

    with np.errstate(all="ignore"):
        pieces = isocurve(floats(heat.z), heat.threshold, connected=True)
    # isocurve puts each value at the middle of its cell.
    return np.reshape([point for piece in pieces for point in (*piece, (np.nan, np.nan))], (-1, 2)) - 0.5


def paint_heat_map(painter: QPainter, heat: HeatMap, area: PlotArea, style: Style) -> None:
    z, across, down = floats(heat.z), area.across(heat.x), area.down(heat.y)
    if not z.size:
        return
    rect, rows, columns = area.rect, np.arange(len(down)), np.arange(len(across))

    def resample(values: np.ndarray, places: np.ndarray) -> np.ndarray:
        before = np.nan_to_num(places).astype(int)
        share = (places - before)[:, None]
        with np.errstate(invalid="ignore"):
            return (1 - share) * values[before] + share * values[np.minimum(before + 1, len(values) - 1)]

    shares = (np.arange(300) + 0.5) / 300
    at_rows = np.interp(rect.top() + shares * rect.height(), down[::-1], rows[::-1], np.nan, np.nan)
    at_columns = np.interp(rect.left() + shares * rect.width(), across, columns, np.nan, np.nan)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(rect, _image(heat, resample(resample(z, at_rows).T, at_columns).T))
    if heat.threshold is not None:
        row, column = _contour(heat).T
        painter.setPen(style.pen("ink", style.line))
        painter.drawPath(path_through(np.interp(column, columns, across), np.interp(row, rows, down)))


def paint_colour_bar(painter: QPainter, heat: HeatMap, rect: QRectF, style: Style) -> None:
    scale = colour_scale(heat)
    painter.drawImage(rect, _image(heat, scale.value(np.linspace(1, 0, 256))[:, None]))
    if heat.threshold is not None and 0 <= (share := float(scale.share(heat.threshold))) <= 1:
        line = QRectF(rect.left(), rect.bottom() - share * rect.height() - 1, rect.width(), style.line)
        painter.fillRect(line, LIGHT.colour("ink"))
