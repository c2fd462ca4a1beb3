"""Deals strips of content out onto pages."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from PySide6.QtGui import QPainter


@dataclass(frozen=True)
class Strip:
    """The least that goes on a page: a line of text, a table's row, a chart. It paints from (0, 0)."""

    height: float
    paint: Callable[[QPainter], None]
    space: float = 0.0  # above it, except at the top of a page
    keep: bool = False  # on the same page as the next strip
    heading: "Strip | None" = None  # goes above it, if it starts a page

    def scaled(self, scale: float) -> "Strip":
        def paint(painter: QPainter) -> None:
            painter.scale(scale, scale)
            self.paint(painter)

        heading = self.heading and self.heading.scaled(scale)
        return Strip(scale * self.height, paint, scale * self.space, self.keep, heading)


def spaced(strips: list[Strip], space: float) -> list[Strip]:
    return [replace(strips[0], space=space), *strips[1:]] if strips else []


def kept(strips: list[Strip]) -> list[Strip]:
    """The strips, held to each other and to whatever follows."""
    return [replace(strip, keep=True) for strip in strips]


def with_ends_kept(strips: list[Strip], count: int = 2) -> list[Strip]:
    """No page starts or ends with fewer than `count` of these strips."""
    last = len(strips) - 1
    return [
        replace(strip, keep=True) if index < last and not count - 1 <= index <= last - count else strip
        for index, strip in enumerate(strips)
    ]


def total_height(strips: Iterable[Strip]) -> float:
    return sum(strip.space + strip.height for strip in strips)


class Pages:
    def __init__(self, height: float) -> None:
        self.height = height
        self._pages: list[list[tuple[float, Strip]]] = [[]]
        self._waiting: list[Strip] = []
        self._used = 0.0

    @property
    def room(self) -> float:
        """What is left of the present page."""
        return self.height - self._used - total_height(self._waiting)

    def add(self, strips: Iterable[Strip]) -> None:
        for strip in strips:
            self._waiting.append(strip)
            if not strip.keep:
                self._place()

    def turn(self) -> None:
        """Start a page, unless this one is blank. A heading that still awaits its text comes along."""
        if self._pages[-1]:
            self._pages.append([])
            self._used = 0.0

    def finish(self) -> list[list[tuple[float, Strip]]]:
        """Each page's strips, with their distances from its top."""
        self._place()
        return [page for page in self._pages if page] or [[]]

    def _place(self) -> None:
        # A group that is taller than any page must be split, and may as well start here.
        if (
            self._waiting
            and self.room < -0.01
            and (
                total_height(self._waiting[1:]) + self._waiting[0].height <= self.height
                or self._used > 0.7 * self.height
            )
        ):
            self.turn()
        waiting, self._waiting = self._waiting, []
        for strip in waiting:
            if strip.space + strip.height > self.room + 0.01:
                self.turn()
            if not self._pages[-1] and strip.heading:
                self._put(strip.heading)
            self._put(strip)

    def _put(self, strip: Strip) -> None:
        top = self._used + (strip.space if self._pages[-1] else 0)
        self._pages[-1].append((top, strip))
        self._used = top + strip.height
