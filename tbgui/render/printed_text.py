"""Paragraphs, lists, callouts and headline figures, as strips for a page."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from tbgui.exhibits.document import Bullets, Callout, Headline, Headlines, Paragraph
from tbgui.render.pages import Strip, kept, spaced, with_ends_kept
from tbgui.render.style import PRINT
from tbgui.render.text import Face

BODY, SMALL, STRONG = Face(13), Face(11), Face(13, bold=True)
SPACE = 10.0  # between blocks
_PAD = 9.0


def _line(face: Face, left: float, text: str, colour: str, painter: QPainter) -> None:
    face.draw(painter, left, 0, text, PRINT.colour(colour))


def lines(text: str, face: Face, width: float, colour: str = "ink", left: float = 0) -> list[Strip]:
    wrapped = face.wrap(text, width - left)
    return with_ends_kept(
        [Strip(1.05 * face.height, partial(_line, face, left, line, colour)) for line in wrapped]
    )


def paragraph(block: Paragraph, width: float) -> list[Strip]:
    if block.style == "code":
        return _boxed(lines(block.text, Face(11, mono=True), width - 2.5 * _PAD), width, "muted")
    face = {"body": BODY, "lead": Face(15), "small": SMALL}[block.style]
    return lines(block.text, face, width, "muted" if block.style == "small" else "ink")


def bullets(block: Bullets, width: float, face: Face | None = None) -> list[Strip]:
    own = face or (SMALL if block.small else BODY)
    indent = own.width("•") + 0.7 * own.size

    def signed(strip: Strip, painter: QPainter) -> None:
        _line(own, 0, "•", "muted", painter)
        strip.paint(painter)

    strips = []
    for item in block.items:
        if found := lines(item, own, width, left=indent):
            paint = partial(signed, found[0])
            strips += [replace(found[0], paint=paint, space=0.2 * own.size), *found[1:]]
    return spaced(strips, 0)


def callout(block: Callout, width: float) -> list[Strip]:
    if not block.items:
        return []
    inner, face, colour = width - 2.5 * _PAD, Face(12), block.status or "muted"
    body = (
        lines(block.items[0], face, inner)
        if len(block.items) == 1
        else bullets(Bullets(block.items), inner, face)
    )
    return _boxed([*kept(lines(block.title, Face(12, bold=True), inner, colour)), *body], width, colour)


def _boxed(strips: list[Strip], width: float, colour: str) -> list[Strip]:
    """On a tinted ground with a bar down its side. Only a long box is ever split between pages."""

    def ground(strip: Strip, above: float, height: float, painter: QPainter) -> None:
        # The slight overlap stops viewers from showing a hairline between strips.
        painter.fillRect(QRectF(0, 0, width, height + 0.6), PRINT.tint(colour, 0.08))
        painter.fillRect(QRectF(0, 0, 3, height + 0.6), PRINT.colour(colour))
        painter.translate(1.5 * _PAD, above)
        strip.paint(painter)

    boxed = []
    for index, strip in enumerate(strips):
        above, last = strip.space + 0.7 * _PAD * (index == 0), index == len(strips) - 1
        height = above + strip.height + 0.7 * _PAD * last
        keep = strip.keep or (len(strips) < 14 and not last)
        boxed.append(Strip(height, partial(ground, strip, above, height), keep=keep))
    return boxed


def headlines(block: Headlines, width: float) -> list[Strip]:
    count = len(block.items)
    across = count if count <= 4 else 3 if count in (5, 6, 9) else 4
    rows = [block.items[start : start + across] for start in range(0, count, across or 1)]
    return [_cards(row, (width + 8) / across - 8) for row in rows]


def _cards(items: tuple[Headline, ...], width: float) -> Strip:
    inner = width - 2 * _PAD
    sizes = [Face(size, bold=True) for size in (24, 21, 18, 15)]
    large = next(
        (face for face in sizes if all(face.width(item.value) <= inner for item in items)), sizes[-1]
    )
    parts = [
        (face, [face.wrap(getattr(item, part), inner, 4) for item in items])
        for part, face in (("label", SMALL), ("value", large), ("detail", SMALL))
    ]
    depths = [face.height * max(map(len, texts)) for face, texts in parts]
    height = sum(depths) + 1.8 * _PAD

    def paint(painter: QPainter) -> None:
        for index, item in enumerate(items):
            left, top = index * (width + 8), 0.9 * _PAD
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(PRINT.tint(item.status or 0, 0.07))
            painter.drawRoundedRect(QRectF(left, 0, width, height), 5, 5)
            for (face, texts), depth in zip(parts, depths, strict=True):
                colour = PRINT.colour(item.status if face is large else "muted")
                face.draw_lines(painter, left + _PAD, top, texts[index], colour)
                top += depth

    return Strip(height, paint, space=8)
