"""The rectangle in which data are drawn, and the way from values to pixels."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainterPath

from tbgui.exhibits.chart import Values
from tbgui.render.scales import Scale

_FAR = 300.0  # widths of the plot; Qt cannot draw to coordinates much further off
_MOST_POINTS = 6000


@dataclass(frozen=True)
class PlotArea:
    rect: QRectF
    x: Scale
    y: Scale

    def across(self, values: Values | float) -> np.ndarray:
        return self.rect.left() + self.rect.width() * self.x.share(values).clip(-_FAR, _FAR)

    def down(self, values: Values | float) -> np.ndarray:
        return self.rect.bottom() - self.rect.height() * self.y.share(values).clip(-_FAR, _FAR)

    def value_at(self, across: float, down: float) -> tuple[float, float]:
        x = self.x.value((across - self.rect.left()) / self.rect.width())
        return float(x), float(self.y.value((self.rect.bottom() - down) / self.rect.height()))


def path_through(x: np.ndarray, y: np.ndarray) -> QPainterPath:
    """A path through pixels, broken at each NaN, without the points that would change no pixel."""
    from pyqtgraph import arrayToQPath

    if len(x) > _MOST_POINTS:
        x, y = _peaks(x, y)
    for _ in range(3 if len(x) > 60 else 0):
        last = len(x) - 1 - (len(x) + 1) % 2
        run, rise = x[2 : last + 1 : 2] - x[: last - 1 : 2], y[2 : last + 1 : 2] - y[: last - 1 : 2]
        to_x, to_y = x[1:last:2] - x[: last - 1 : 2], y[1:last:2] - y[: last - 1 : 2]
        length, along = np.hypot(run, rise), run * to_x + rise * to_y
        keep = np.ones(len(x), dtype=bool)
        keep[1:last:2] = ~(
            (np.abs(run * to_y - rise * to_x) < 0.06 * length) & (along >= 0) & (along <= length**2)
        )
        x, y = x[keep], y[keep]
    return arrayToQPath(x, y, connect="finite")


def _peaks(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest point of each short stretch, so that no spike is lost."""
    size = -(-len(x) // (_MOST_POINTS // 3))
    starts = np.arange(0, len(x) - size + 1, size)
    stretches = y[: len(starts) * size].reshape(-1, size)
    rest = np.arange(len(starts) * size - 1, len(x))
    ends = [starts, starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1), rest]
    chosen = np.unique(np.concatenate(ends))
    return x[chosen], y[chosen]
