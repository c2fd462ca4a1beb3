"""Charts, diagrams, equations and pictures, as strips for a page."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QBuffer, QByteArray, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPainter
from PySide6.QtSvg import QSvgRenderer

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import ChartGrid, Diagram, Equations
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem
from tbgui.render.chart import ChartDrawing, natural_height
from tbgui.render.diagram import DiagramDrawing
from tbgui.render.equations import Row, equation_rows
from tbgui.render.pages import Strip, kept, spaced
from tbgui.render.printed_text import SMALL, SPACE, lines
from tbgui.render.style import PRINT
from tbgui.render.text import Face, load_fonts

_GUTTER = 22.0
_SHARPEST = 1600  # pixels on a picture's longer side


def _captioned(strips: list[Strip], caption: str, width: float) -> list[Strip]:
    below = spaced(lines(caption, SMALL, width, "muted"), 4)
    return [*strips[:-1], *kept(strips[-1:]), *below] if below else strips


def chart_strips(block: Chart | ChartGrid, width: float, tallest: float, squash: float = 1.0) -> list[Strip]:
    """`squash` lowers the charts, which would otherwise grow as tall as their page is shrunk."""
    grid = block if isinstance(block, ChartGrid) else ChartGrid((replace(block, caption=""),), 1)
    charts, across = (
        tuple(replace(own, aspect=own.aspect * squash) for own in grid.charts),
        max(grid.columns, 1),
    )
    each = (width + _GUTTER) / across - _GUTTER
    rows = [
        _chart_row(charts[start : start + across], each, tallest) for start in range(0, len(charts), across)
    ]
    return _captioned(rows, block.caption, width)


def _chart_row(charts: tuple[Chart, ...], width: float, tallest: float) -> Strip:
    """Charts side by side. Their plots are of one height, however long their legends."""
    captions = [SMALL.wrap(chart.caption, width, 8) for chart in charts]
    heights = [natural_height(chart, width, PRINT) for chart in charts]
    drawings = [
        ChartDrawing(chart, width, min(height, tallest), PRINT, whole_legend=height <= tallest)
        for chart, height in zip(charts, heights, strict=True)
    ]

    def paint(painter: QPainter) -> None:
        for drawing, caption in zip(drawings, captions, strict=True):
            drawing.paint(painter)
            SMALL.draw_lines(painter, 0, drawing.height + 4, caption, PRINT.colour("muted"))
            painter.translate(width + _GUTTER, 0)

    pairs = zip(drawings, captions, strict=True)
    return Strip(max(own.height + 4 + len(caption) * SMALL.height for own, caption in pairs), paint, SPACE)


def diagram_strips(diagram: Diagram, width: float, tallest: float) -> list[Strip]:
    """On one page, or over several where that alone makes it readable."""
    drawing = DiagramDrawing(diagram, width, PRINT, tallest)
    if drawing.scale < 0.5 and (tall := DiagramDrawing(diagram, width, PRINT)).scale > 1.3 * drawing.scale:
        drawing = tall

    def paint(top: float, bottom: float, painter: QPainter) -> None:
        painter.setClipRect(QRectF(0, 0, width, bottom - top))
        painter.translate(0, -top)
        drawing.paint(painter)

    strips = [
        Strip(bottom - top, partial(paint, top, bottom)) for top, bottom in pairwise(drawing.cuts(tallest))
    ]
    return _captioned(strips, diagram.caption, width)


def equation_strips(equations: Equations, width: float) -> list[Strip]:
    def paint(row: Row, hidden: str, painter: QPainter) -> None:
        painter.translate(12, 0)
        row.paint(painter, PRINT)
        if row.terms and hidden:  # typeset letters are outlines, so this is what a search finds
            face = Face(6)
            face.draw(painter, 0, row.baseline - 6, face.elide(hidden, width - 12), QColor(255, 255, 255, 1))

    strips: list[Strip] = []
    for index, rows in enumerate(equation_rows(equations, width - 12, PRINT)):
        texts = [*equations.text[index : index + 1], *[""] * len(rows)]
        own = [Strip(row.height, partial(paint, row, text)) for row, text in zip(rows, texts, strict=False)]
        strips += spaced([*kept(own[:-1]), *own[-1:]], 4)
    if len(strips) <= 8:
        strips[:-1] = kept(strips[:-1])
    return _captioned(strips, equations.caption, width)


def read_picture(content: bytes) -> QImage:
    """A PNG, JPEG or SVG file. Raises `Problem` for anything else."""
    load_fonts()
    data = QByteArray(content)
    if (
        b"<svg" in content[:4000]
        and (svg := QSvgRenderer(data)).isValid()
        and not svg.defaultSize().isEmpty()
    ):
        size = svg.defaultSize().scaled(_SHARPEST, _SHARPEST, Qt.AspectRatioMode.KeepAspectRatio)
        image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        with QPainter(image) as painter:
            svg.render(painter)
    else:
        file = QBuffer(data)
        reader = QImageReader(file)
        reader.setAutoTransform(True)
        image = reader.read()
    if image.isNull():
        raise Problem(
            Notice("bad-image", tr("The picture cannot be read."), tr("Choose a PNG, JPEG or SVG file."))
        )
    if max(image.width(), image.height()) > _SHARPEST:
        smooth = Qt.TransformationMode.SmoothTransformation
        return image.scaled(_SHARPEST, _SHARPEST, Qt.AspectRatioMode.KeepAspectRatio, smooth)
    return image


def picture(content: bytes, width: float, height: float) -> tuple[Strip, float]:
    """A picture as large as fits the width and height, and the width that it takes."""
    image = read_picture(content)
    size = QSizeF(image.size()).scaled(width, height, Qt.AspectRatioMode.KeepAspectRatio)
    rect = QRectF(0, 0, size.width(), size.height())
    return Strip(size.height(), lambda painter: painter.drawImage(rect, image)), size.width()
