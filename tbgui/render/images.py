"""A chart, a diagram or equations as a PNG or SVG file, or on the clipboard. They are always on white."""

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QRectF, QSize
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Diagram, Equations
from tbgui.render.chart import ChartDrawing, natural_height
from tbgui.render.diagram import DiagramDrawing, arrange
from tbgui.render.equations import EquationsDrawing
from tbgui.render.style import LIGHT
from tbgui.render.text import Face, load_fonts

Figure = Chart | Diagram | Equations

_WIDTH, _MARGIN = 640, 14
_SHARPNESS = 3  # 288 dots an inch, enough for print
_MOST_PIXELS = 40e6
_CAPTION = Face(11)


class _Sheet:
    """A figure with its caption and a margin."""

    def __init__(self, figure: Figure) -> None:
        load_fonts()
        self._drawing: ChartDrawing | DiagramDrawing | EquationsDrawing
        if isinstance(figure, Chart):
            height = natural_height(figure, _WIDTH, LIGHT)
            self._drawing = ChartDrawing(figure, _WIDTH, height, LIGHT, whole_legend=True)
        elif isinstance(figure, Diagram):
            self._drawing = DiagramDrawing(figure, max(arrange(figure, False).width, 300), LIGHT)
        else:
            self._drawing = EquationsDrawing(figure, _WIDTH, LIGHT)
        self._caption = _CAPTION.wrap(figure.caption, self._drawing.width)
        height = self._drawing.height + (len(self._caption) + 0.5 * bool(self._caption)) * _CAPTION.height
        self.size = QSize(int(self._drawing.width) + 2 * _MARGIN, int(height) + 2 * _MARGIN)

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, self.size.width(), self.size.height()), LIGHT.colour("paper"))
        painter.translate(_MARGIN, _MARGIN)
        self._drawing.paint(painter)
        top = self._drawing.height + _CAPTION.height / 2
        _CAPTION.draw_lines(painter, 0, top, self._caption, LIGHT.colour("muted"))


def _image(figure: Figure) -> QImage:
    sheet = _Sheet(figure)
    sharpness = min(_SHARPNESS, (_MOST_PIXELS / (sheet.size.width() * sheet.size.height())) ** 0.5)
    image = QImage(sheet.size * sharpness, QImage.Format.Format_RGB32)
    image.fill(LIGHT.colour("paper"))
    with QPainter(image) as painter:
        painter.scale(sharpness, sharpness)
        sheet.paint(painter)
    image.setDotsPerMeterX(round(96 * sharpness / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def png_bytes(figure: Figure) -> bytes:
    content = QByteArray()
    _image(figure).save(QBuffer(content), "PNG")  # type: ignore[call-overload]
    return bytes(content.data())


def svg_bytes(figure: Figure) -> bytes:
    sheet, file, generator = _Sheet(figure), QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    generator.setOutputDevice(file)
    generator.setResolution(96)
    generator.setSize(sheet.size)
    generator.setViewBox(QRectF(0, 0, sheet.size.width(), sheet.size.height()))
    generator.setTitle(" ".join(figure.title.split()) if isinstance(figure, Chart) else "")
    generator.setDescription("TB Workbench")
    with QPainter(generator) as painter:
        sheet.paint(painter)
    # A computer without the font would otherwise fall back to a serif of quite other widths.
    return bytes(file.data().data()).replace(
        b'font-family="Noto Sans"', b'font-family="Noto Sans, Arial, sans-serif"'
    )


def copy_to_clipboard(figure: Figure) -> None:
    image = _image(figure)
    QGuiApplication.clipboard().setImage(image)
