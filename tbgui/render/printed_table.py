"""A table as strips for a page. One that is too wide is set in parts, each with the first column."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from tbgui.exhibits.table import Table
from tbgui.i18n import tr
from tbgui.numerals import format_number
from tbgui.render.pages import Strip, kept, spaced, with_ends_kept
from tbgui.render.printed_text import SMALL, SPACE, STRONG, lines
from tbgui.render.style import PRINT
from tbgui.render.text import Face

MOST_CELLS = 30_000
_PAD = 5.0
_LONGEST_WORD = 150.0  # pixels; a longer one is broken
_MOST_LINES = 24  # in a strip; a taller row runs on to the next page


@dataclass(frozen=True)
class _Text:
    text: str
    bold: bool = False
    colour: str = "ink"
    symbol: bool = False


@dataclass(frozen=True)
class _Column:
    texts: list[_Text]  # the heading first
    right: bool
    least: float  # its width with every text wrapped
    most: float  # and with none


def table_strips(table: Table, width: float) -> list[Strip]:
    count = min(len(table.rows), max(MOST_CELLS // max(len(table.columns), 1), 20))
    texts = [_texts(table, index, count) for index in range(len(table.columns))]
    rights = [
        column.format is not None and not (index == 0 and column.format.kind == "time")
        for index, column in enumerate(table.columns)
    ]
    for size in (11, 10, 9, 10):  # and if even the smallest is too wide, in parts at a size that reads well
        columns = [_measure(own, right, size) for own, right in zip(texts, rights, strict=True)]
        if sum(column.least for column in columns) <= width:
            break
    strips = _title(table, width)
    for index, part in enumerate(_parts(columns, width)):
        strips += spaced(_rows(part, _widths(part, width), size), SPACE if index else 3)
    notes = [table.caption]
    if count < len(table.rows):
        total = format_number(len(table.rows), whole=True)
        shown = format_number(count, whole=True)
        notes.append(
            tr(
                "These are the first {shown} of {count} rows. The CSV export has them all.",
                shown=shown,
                count=total,
            )
        )
    if caption := spaced(lines(" ".join(notes).strip(), SMALL, width, "muted"), 4):
        strips[-1:] = kept(strips[-1:])
    return strips + caption


def _title(table: Table, width: float) -> list[Strip]:
    title = lines(table.title, STRONG, width)
    if len(title) != 1 or STRONG.width(table.title) + SMALL.width(table.note) + 20 > width:
        return kept([*title, *lines(table.note, SMALL, width, "warning")])

    def paint(painter: QPainter) -> None:
        title[0].paint(painter)
        SMALL.draw(painter, width, 2, table.note, PRINT.colour("warning"), "right")

    return [replace(title[0], paint=paint, keep=True)]


def _texts(table: Table, column: int, count: int) -> list[_Text]:
    cells = ((table.text(row, column), table.cell(row, column)) for row in range(count))
    body = (_Text(text, cell.strong, cell.status or "ink", cell.symbol) for text, cell in cells)
    return [_Text(table.columns[column].heading, bold=True), *body]


def _measure(texts: list[_Text], right: bool, size: int) -> _Column:
    # Only the longest texts can be the widest, and measuring is what takes the time.
    def widest(pieces: set[tuple[str, bool]]) -> float:
        longest = sorted(pieces, key=lambda piece: (-len(piece[0]), piece))[:40]
        return max((Face(size, bold).width(text) for text, bold in longest), default=0) + 2 * _PAD + 0.5

    words = widest({(word, own.bold) for own in texts for word in own.text.split(" ")})
    whole = widest({(line, own.bold) for own in texts[1:] for line in own.text.splitlines()})
    heading = widest({(texts[0].text, True)})
    least = max(min(words, _LONGEST_WORD), min(heading / 3, _LONGEST_WORD), min(whole / 3, 90))
    return _Column(texts, right, least, max(least, whole, heading if heading < 110 else 0.62 * heading))


def _parts(columns: list[_Column], width: float) -> list[list[_Column]]:
    parts = [columns[:1]] if columns else []
    for column in columns[1:]:
        if len(parts[-1]) > 1 and sum(own.least for own in (*parts[-1], column)) > width:
            parts.append(columns[:1])
        parts[-1].append(column)
    return parts


def _widths(columns: list[_Column], width: float) -> list[float]:
    """Narrow columns get all that they want, and the wide ones share the rest."""
    wanted = sum(column.most for column in columns)
    if wanted <= width:
        # Figures alone are hard to follow across a wide gap, so a few columns of them stay narrow.
        full = wanted > 0.4 * width or not all(column.right for column in columns[1:])
        spare = width - wanted if full else 0.6 * wanted
        return [column.most + spare * column.most / wanted for column in columns]
    low, high = 0.0, width
    for _ in range(20):
        level = (low + high) / 2
        widths = [max(column.least, min(column.most, level)) for column in columns]
        low, high = (level, high) if sum(widths) < width else (low, level)
    return [own * min(width / sum(widths), 1) if sum(widths) > width + 0.1 else own for own in widths]


def _rows(columns: list[_Column], widths: list[float], size: int) -> list[Strip]:
    line, total = Face(size).height, sum(widths)
    lefts = [sum(widths[:index]) for index in range(len(widths))]
    for index, (before, column) in enumerate(pairwise(columns), 1):
        if before.right and not column.right:  # or the text would run on from the figure
            lefts[index] += min(max(widths[index] - column.most, 0), 14)

    def paint(row: int, wrapped: list[list[str]], height: float, painter: QPainter) -> None:
        if row % 2 == 0:
            painter.fillRect(QRectF(0, 0, total, height), PRINT.tint(0, 0.05 if row else 0.13))
        if row in (0, len(columns[0].texts) - 1):
            painter.fillRect(QRectF(0, height - 0.7, total, 0.7), PRINT.tint("muted", 0.5 if row else 1))
        for column, left, width, texts in zip(columns, lefts, widths, wrapped, strict=True):
            own, top = column.texts[row], 2.5 if row else height - 3 - len(texts) * line
            x, colour = left + width - _PAD if column.right else left + _PAD, PRINT.colour(own.colour)
            Face(size, own.bold, symbols=own.symbol).draw_lines(
                painter, x, top, texts, colour, "right" if column.right else "left"
            )

    def strips(row: int) -> list[Strip]:
        cells = ((column.texts[row], width) for column, width in zip(columns, widths, strict=True))
        wrapped = [
            Face(size, own.bold).wrap(own.text, width - 2 * _PAD, None if row else 8) for own, width in cells
        ]
        found = []
        for start in range(0, max(1, *map(len, wrapped)), _MOST_LINES):
            chunk = [texts[start : start + _MOST_LINES] for texts in wrapped]
            height = max(1, *map(len, chunk)) * line + (5 if row else 7)
            found.append(Strip(height, partial(paint, row, chunk, height)))
        return found

    (heading,) = strips(0)
    body = [
        replace(strip, heading=heading) for row in range(1, len(columns[0].texts)) for strip in strips(row)
    ]
    return [replace(heading, keep=bool(body)), *with_ends_kept(body, 4)]
