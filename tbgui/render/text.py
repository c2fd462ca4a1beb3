"""Plain text in the shipped fonts. Nothing here reads markup, so users' text stays text."""

import os
import re
import sys
import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

from PySide6.QtCore import QLoggingCategory, QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF, QPainter, QTextLayout, QTextOption
from PySide6.QtWidgets import QApplication

from tbgui.paths import resource_path

Align = Literal["left", "centre", "right"]
_SHARE: dict[Align, float] = {"left": 0.0, "centre": 0.5, "right": 1.0}
_SUBSCRIPT = re.compile(r"(?<!\w)([^\W\d_][₀-₉]*)_([^\W_]+)(?!\w)")
_CONTROLS = dict.fromkeys(range(32), " ")


@cache
def _own_application() -> QApplication:
    # Only Linux can lack a screen, and elsewhere the offscreen platform does not see the system's fonts.
    if sys.platform.startswith("linux"):
        return QApplication(["tbgui", "-platform", "offscreen"])
    if os.environ.get("TBGUI_WINE") == "1":
        QApplication.setDesktopSettingsAware(False)
    return QApplication(["tbgui"])


@cache
def load_fonts() -> None:
    """Qt has no fonts without an application, so this makes one, with no window, if there is none."""
    if QApplication.instance() is None:
        _own_application()
    QLoggingCategory.setFilterRules("qt.text.font.db=false")  # it reports each fallback to another font
    for file in sorted(resource_path("fonts").glob("*.ttf")):
        if QFontDatabase.addApplicationFont(str(file)) < 0:
            QFontDatabase.addApplicationFontFromData(file.read_bytes())


@dataclass(frozen=True)
class Face:
    """A font, sized in pixels at 96 to the inch. It measures the same on a screen and on a page."""

    size: int
    bold: bool = False
    mono: bool = False
    symbols: bool = False  # `μ_T` has a subscript

    @property
    def font(self) -> QFont:
        return _font(self, threading.get_ident())

    @property
    def height(self) -> float:
        """From one line to the next."""
        return self.size * 1.36

    def width(self, text: str) -> float:
        if self.symbols:
            return sum(face.width(part) for face, part in self._runs(text))
        return _width(self, text)

    def _runs(self, text: str) -> list[tuple["Face", str]]:
        normal, small = Face(self.size, self.bold), Face(round(0.75 * self.size), self.bold)
        parts = enumerate(_SUBSCRIPT.split(text))
        return [(small if index % 3 == 2 else normal, part) for index, part in parts if part]

    def elide(self, text: str, width: float, *, middle: bool = False) -> str:
        if self.width(text) <= width + 0.01:
            return text
        mode = Qt.TextElideMode.ElideMiddle if middle else Qt.TextElideMode.ElideRight
        return QFontMetricsF(self.font).elidedText(text, mode, width)

    def wrap(self, text: str, width: float, most: int | None = None) -> list[str]:
        """The lines of `text`. If there are more than `most`, the last is cut short."""
        lines = [line for part in text.splitlines() for line in self._wrap(part, width)]
        if most is None or len(lines) <= most:
            return lines
        return [*lines[: most - 1], self.elide(" ".join(lines[most - 1 :]), width)]

    def _wrap(self, text: str, width: float) -> list[str]:
        if len(text) < 300 and self.width(text) <= width + 0.01:
            return [text]
        layout, option = QTextLayout(text, self.font), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        layout.setTextOption(option)
        layout.beginLayout()
        units, lines = text.encode("utf-16-le", "replace"), []  # Qt counts in UTF-16
        while (line := layout.createLine()).isValid():
            line.setLineWidth(max(width, self.size))
            start = 2 * line.textStart()
            lines.append(units[start : start + 2 * line.textLength()].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return lines

    def draw(
        self, painter: QPainter, x: float, top: float, text: str, colour: QColor, align: Align = "left"
    ) -> None:
        """One line, in the row that starts at `top`. `align` says which part of it is at `x`."""
        left = x if align == "left" else x - _SHARE[align] * self.width(text)
        if self.symbols:
            for face, part in self._runs(text):
                face.draw(painter, left, top + 0.46 * self.size * (face.size < self.size), part, colour)
                left += face.width(part)
            return
        painter.setFont(self.font)
        painter.setPen(colour)
        painter.drawText(QPointF(left, top + 1.05 * self.size), text.translate(_CONTROLS))

    def draw_lines(
        self, painter: QPainter, x: float, top: float, lines: list[str], colour: QColor, align: Align = "left"
    ) -> None:
        for index, line in enumerate(lines):
            self.draw(painter, x, top + index * self.height, line, colour, align)


@lru_cache(maxsize=256)
def _font(face: Face, thread: int) -> QFont:
    """Each `thread` gets its own, because a QFont holds on to one thread's glyphs."""
    load_fonts()
    font = QFont()
    # DejaVu has the mathematical signs that Noto lacks. Qt finds other scripts among the system's fonts.
    font.setFamilies(["DejaVu Sans Mono"] if face.mono else ["Noto Sans", "DejaVu Sans"])
    font.setPixelSize(face.size)
    font.setBold(face.bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # or a search of the PDF for "fit" would miss "ﬁt"
    return font


@lru_cache(maxsize=4096)
def _width(face: Face, text: str) -> float:
    return QFontMetricsF(face.font).horizontalAdvance(text.translate(_CONTROLS))
