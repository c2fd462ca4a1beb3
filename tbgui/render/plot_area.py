"""The rectangle in which data are drawn, and the way from values to pixels."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainterPath

from tbgui.exhibits.chart import Values
from tbgui.render.scales import Scale

_FAR = 300.0  # widths of the plot; Qt cannot draw to coordinates much further off
_MOST_POINTS = 6000
_STRETCH, _UNSEEN = 8, 0.12  # points, and pixels


@dataclass(frozen=True)
class PlotArea:
    rect: QRectF
    x: Scale
    y: Scale

    def across(self, values: Values | float) -> np.ndarray:
        return self.rect.left() + self.rect.width() * _near(self.x.share(values))

    def down(self, values: Values | float) -> np.ndarray:
        return self.rect.bottom() - self.rect.height() * _near(self.y.share(values))

    def value_at(self, across: float, down: float) -> tuple[float, float]:
        x = self.x.value((across - self.rect.left()) / self.rect.width())
        return float(x), float(self.y.value((self.rect.bottom() - down) / self.rect.height()))


def _near(shares: np.ndarray) -> np.ndarray:
    return np.minimum(np.maximum(shares, -_FAR), _FAR)


def path_through(x: np.ndarray, y: np.ndarray) -> QPainterPath:
    """A path through pixels, broken at each NaN, without the points that would change no pixel."""
    from pyqtgraph import arrayToQPath

    if len(x) > _MOST_POINTS:
        x, y = _peaks(x, y)
    if len(x) > 60:
        keep = _bends(x + 1j * y)
        x, y = x[keep], y[keep]
    whole = math.isfinite(x.sum() + y.sum())
    return arrayToQPath(x, y, connect="all" if whole else "finite", finiteCheck=not whole)


@np.errstate(all="ignore")
def _bends(points: np.ndarray) -> np.ndarray:
    """A mask that leaves out the inner points of each short stretch that is straight to the eye."""
    last = (len(points) - 1) // _STRETCH * _STRETCH
    stretches = points[:last].reshape(-1, _STRETCH)
    chords = points[_STRETCH : last + 1 : _STRETCH, None] - stretches[:, :1]
    places = (stretches[:, 1:] - stretches[:, :1]) / chords  # along the chord and beside it, in its lengths
    near = (np.abs(places.imag) * np.abs(chords) < _UNSEEN) & (np.abs(places.real - 0.5) <= 0.5)
    keep = np.ones(len(points), dtype=bool)
    keep[:last].reshape(-1, _STRETCH)[near.all(axis=1), 1:] = False
    return keep


def _peaks(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest point of each short stretch, so that no spike is lost."""
    size = -(-len(x) // (_MOST_POINTS // 3))
    starts = np.arange(0, len(x) - size + 1, size)
    stretches = y[: len(starts) * size].reshape(-1, size)
    rest = np.arange(len(starts) * size - 1, len(x))
    ends = [starts, starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1), rest]
    chosen = np.unique(np.concatenate(ends))
    return x[chosen], y[chosen]
