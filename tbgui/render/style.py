"""Colours and sizes for everything that is drawn."""

from dataclasses import dataclass, replace
from functools import cache

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPen

from tbgui.exhibits.chart import NAMED_DASHES, PALETTE, Colour, Dash

# In widths of the line. Five dashes and eight colours give forty lines that all differ.
_DASHES: tuple[list[float], ...] = ([], [4, 2], [1, 1.5], [5, 1.5, 1, 1.5], [7, 2])


@dataclass(frozen=True)
class Style:
    paper: str
    ink: str
    muted: str
    grid: str
    good: str
    warning: str
    bad: str
    series: tuple[str, ...]
    text: int = 12  # pixels, at 96 to the inch
    line: float = 2.0

    def colour(self, colour: Colour | str, opacity: float = 1.0) -> QColor:
        """A series by its number, or any of this style's colours by name. "" is the ink."""
        name = getattr(self, colour or "ink") if isinstance(colour, str) else None
        chosen = QColor(name or self.series[int(colour) % len(self.series)])
        chosen.setAlphaF(opacity)
        return chosen

    def tint(self, colour: Colour | str, share: float) -> QColor:
        """An opaque mix of a colour and the paper."""
        pure, paper = self.colour(colour), QColor(self.paper)
        pairs = ((pure.red(), paper.red()), (pure.green(), paper.green()), (pure.blue(), paper.blue()))
        red, green, blue = (round(share * own + (1 - share) * ground) for own, ground in pairs)
        return QColor(red, green, blue)

    def pen(self, colour: Colour | str, width: float = 1.0, dash: Dash = 0, opacity: float = 1.0) -> QPen:
        pen = QPen(self.colour(colour, opacity), width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if pattern := _DASHES[NAMED_DASHES[dash] if isinstance(dash, str) else dash % len(_DASHES)]:
            pen.setDashPattern(pattern)
        return pen

    def projector(self) -> "Style":
        """With large text and thick lines."""
        return replace(self, text=17, line=3.6)


LIGHT = Style(
    paper="#ffffff",
    ink="#1c2530",
    muted="#5b6673",
    grid="#e2e6ea",
    good="#00734f",
    warning="#9a5b00",
    bad="#b3261e",
    series=PALETTE,
)
DARK = Style(
    paper="#1e2227",
    ink="#e8ebee",
    muted="#a3adb8",
    grid="#363c44",
    good="#4fd1a1",
    warning="#f0b34f",
    bad="#ff8a80",
    series=("#56b4e9", "#f5853f", "#2fc79b", "#e39ac3", "#f0e442", "#6f8fe8", "#b9a0e8", "#c8c8c8"),
)
PRINT = replace(LIGHT, text=11, line=1.7)


class Screen(QObject):
    """The style of the views on the screen, which redraw when it changes."""

    changed = Signal()
    style = LIGHT


@cache
def screen() -> Screen:
    return Screen()


def current_style() -> Style:
    return screen().style


def set_style(style: Style) -> None:
    screen().style = style
    screen().changed.emit()
