"""A report as a PDF, with searchable text and vector charts. It needs no screen."""

import datetime
from collections.abc import Iterable, Iterator

from PySide6.QtCore import QBuffer, QIODevice, QLocale, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from tbgui import __version__, i18n
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import (
    Block,
    Bullets,
    Callout,
    ChartGrid,
    Diagram,
    Equations,
    Headlines,
    Paragraph,
    Report,
    Section,
)
from tbgui.exhibits.table import Table
from tbgui.i18n import tr
from tbgui.render import printed_figures as figures
from tbgui.render import printed_text as text
from tbgui.render.pages import Pages, Strip, kept, spaced, total_height
from tbgui.render.printed_table import table_strips
from tbgui.render.style import PRINT
from tbgui.render.text import Face, load_fonts

# In pixels at 96 to the inch, as is everything on the page.
_SIDE, _TOP, _BOTTOM = 66.0, 72.0, 70.0
_MARGINAL = Face(10)
_HEADINGS = (Face(18, bold=True), Face(14, bold=True), Face(13, bold=True))
_SHRINKING = (1.0, 0.96, 0.92, 0.88, 0.84, 0.8, 0.76, 0.72)  # any smaller is hard to read


def pdf_bytes(report: Report) -> bytes:
    """Any thread may call it once there is an application. Without one, it makes one with no window."""
    load_fonts()
    file = QBuffer()
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setResolution(96)
    writer.setPageSize(
        QPageSize(QPageSize.PageSizeId.Letter if report.paper == "Letter" else QPageSize.PageSizeId.A4)
    )
    writer.setPageMargins(QMarginsF(0, 0, 0, 0))
    writer.setTitle(report.title)
    writer.setAuthor(report.organisation)
    writer.setCreator(f"TB Workbench {__version__}")
    width, height = writer.width() - 2 * _SIDE, writer.height() - _TOP - _BOTTOM

    pages = Pages(height)
    pages.add(_title(report, width))
    _fill(pages, report.blocks, width, 0)
    filled = pages.finish()
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for number, page in enumerate(filled, 1):
            if number > 1:
                writer.newPage()
            for top, strip in page:
                painter.save()
                painter.translate(_SIDE, _TOP + top)
                strip.paint(painter)
                painter.restore()
            _paint_margins(painter, report, QRectF(_SIDE, _TOP, width, height), number, len(filled))
    return bytes(file.data().data())


def _title(report: Report, width: float) -> list[Strip]:
    logo, taken = figures.picture(report.logo, 150, 64) if report.logo else (None, -20)
    room = width - taken - 20
    large = Face(24 if len(report.title) < 90 else 19, bold=True)
    parts = (
        (Face(12, bold=True), report.organisation, 0),
        (large, report.title, "ink"),
        (Face(14), report.subtitle, "muted"),
    )
    wrapped = [(face, face.wrap(words, room, 4), PRINT.colour(colour)) for face, words, colour in parts]
    height = max(sum(face.height * len(lines) for face, lines, _ in wrapped), logo.height if logo else 0) + 10

    def paint(painter: QPainter) -> None:
        top = 0.0
        for face, lines, colour in wrapped:
            face.draw_lines(painter, 0, top, lines, colour)
            top += face.height * len(lines)
        painter.fillRect(QRectF(0, height - 2, width, 2), PRINT.colour(0))
        if logo:
            painter.translate(width - taken, 0)
            logo.paint(painter)

    return [Strip(height, paint)]


def _paint_margins(painter: QPainter, report: Report, body: QRectF, number: int, count: int) -> None:
    muted, bold = PRINT.colour("muted"), Face(10, bold=True)
    marks = bold.wrap(report.mark, 0.62 * body.width(), 2)
    top = body.top() - 16 - max(len(marks), 1) * bold.height
    bold.draw_lines(painter, body.right(), top, marks, PRINT.colour("warning"), "right")
    if number > 1:
        room = body.width() - max(map(bold.width, marks), default=0) - 20
        _MARGINAL.draw(painter, body.left(), top, _MARGINAL.elide(report.title, room), muted)
    painter.fillRect(QRectF(body.left(), body.bottom() + 16, body.width(), 0.7), PRINT.colour("grid"))
    date = QLocale(i18n.language()).toString(datetime.date.today(), "d MMMM yyyy")  # type: ignore[call-overload]
    page = tr("Page {number} of {count}", number=number, count=count)
    # Keep this line long. Chrome and Edge take a page whose text is narrower than it is tall for vertical
    # writing, and then find no word in it.
    made = tr(
        "Results of a mathematical model, calculated with TB Workbench {version} on {date}",
        version=__version__,
        date=date,
    )
    made = _MARGINAL.elide(made, body.width() - _MARGINAL.width(page) - 12)
    _MARGINAL.draw(painter, body.left(), body.bottom() + 22, made, muted)
    _MARGINAL.draw(painter, body.right(), body.bottom() + 22, page, muted, "right")


def _fill(pages: Pages, blocks: Iterable[Block], width: float, depth: int) -> None:
    for block in blocks:
        if isinstance(block, Section) and block.new_page:
            pages.turn()
        if not isinstance(block, Section):
            pages.add(_strips(block, width, pages.height, depth))
        elif block.one_page:
            pages.add(_shrunk(pages, block, width, depth))
        elif block.blocks:
            pages.add(_heading(block, width, depth))
            _fill(pages, block.blocks, width, depth + bool(block.title))


def _shrunk(pages: Pages, section: Section, width: float, depth: int) -> list[Strip]:
    """A section at the largest scale that fits the rest of the page; at full size, if none does."""
    if pages.room < 0.6 * pages.height:
        pages.turn()
    for scale in _SHRINKING:
        strips = [
            strip.scaled(scale) for strip in _strips(section, width / scale, pages.height, depth, scale)
        ]
        if total_height(strips) <= pages.room:
            return strips
    return list(_strips(section, width, pages.height, depth))


def _heading(section: Section, width: float, depth: int) -> list[Strip]:
    strips = text.lines(section.title, _HEADINGS[min(depth, 2)], width)
    return spaced(kept(strips), 14 if depth else 22)


def _strips(block: Block, width: float, page: float, depth: int, scale: float = 1.0) -> Iterator[Strip]:
    tallest, strips = 0.84 * page, []
    match block:
        case Section() if block.blocks:
            yield from _heading(block, width, depth)
            for inner in block.blocks:
                yield from _strips(inner, width, page, depth + bool(block.title), scale)
        case Paragraph():
            strips = text.paragraph(block, width)
            if block.text.endswith(("?", ":")):  # a question stays with its answer
                strips = [*strips[:-1], *kept(strips[-1:])]
        case Bullets():
            strips = text.bullets(block, width)
        case Callout():
            strips = text.callout(block, width)
        case Headlines():
            strips = text.headlines(block, width)
        case Table():
            strips = table_strips(block, width)
        case Chart() | ChartGrid():
            strips = figures.chart_strips(block, width, tallest, scale)
        case Diagram():
            strips = figures.diagram_strips(block, width, tallest)
        case Equations():
            strips = figures.equation_strips(block, width)
    roomy = not isinstance(block, Paragraph | Bullets)
    yield from spaced(strips, text.SPACE * (1.3 if roomy else 0.8))
