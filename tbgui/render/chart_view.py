"""The chart widget: a pyqtgraph view with a read-out, by pointer or keyboard, and zooming.

pyqtgraph handles the zooming and turns arrays into paths. The picture is `ChartDrawing`'s, and not a scene
of plot items, so that it is the same as on the page and a change costs one pass of painting.
"""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPixmap, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from tbgui.exhibits.chart import Chart
from tbgui.i18n import tr
from tbgui.render.chart import ChartDrawing, Zoom, natural_height
from tbgui.render.marks import paint_key
from tbgui.render.reading import Reading, read, stops
from tbgui.render.style import current_style, screen
from tbgui.render.text import Face

_MARGIN = 8
_KEY = Qt.Key
_STEPS: dict[int, int] = {_KEY.Key_Left: -1, _KEY.Key_Right: 1, _KEY.Key_PageUp: -10, _KEY.Key_PageDown: 10}
_STEPS |= {_KEY.Key_Home: -(10**9), _KEY.Key_End: 10**9}
_RISES: dict[int, int] = {_KEY.Key_Up: -1, _KEY.Key_Down: 1}
_ZOOMS: dict[int, float] = {_KEY.Key_Plus: 0.5, _KEY.Key_Equal: 0.5, _KEY.Key_Minus: 2.0}


class ChartView(pg.GraphicsView):
    """Drag a rectangle, turn the wheel with Ctrl or press + to zoom; double-click or Escape goes back."""

    def __init__(self, parent: QWidget | None = None) -> None:
        self.chart = Chart("", ())
        self._drawing: ChartDrawing | None = None
        self._frame: QPixmap | None = None  # titles, axes and legend
        self._picture: QPixmap | None = None  # the frame with the data on it
        self._pointer: QPointF | None = None  # in the drawing's own pixels
        self._zoom: Zoom | None = None
        self._by_keyboard = False
        super().__init__(parent, useOpenGL=False, background=None)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(tr("Chart"))
        self._box: pg.ViewBox | None = None
        screen().changed.connect(self._redraw)

    def set_chart(self, chart: Chart) -> None:
        old, self.chart = self.chart, chart
        if (old.name, old.x, old.y) != (chart.name, chart.x, chart.y):
            self._zoom = None
        if len(old.y.categories) != len(chart.y.categories):
            self.updateGeometry()
        self._picture = None
        if not (self._drawing and old.name == chart.name and self._drawing.adopt(chart)):
            self._drawing = None
            self.setAccessibleName(chart.title or chart.y.label or tr("Chart"))
        self.setAccessibleDescription(tr("The arrow keys read values. Plus and minus zoom."))
        self.viewport().update()

    @property
    def drawing(self) -> ChartDrawing:
        size = max(self.width() - 2 * _MARGIN, 60), max(self.height() - 2 * _MARGIN, 60)
        if self._drawing is None or (self._drawing.width, self._drawing.height) != size:
            self._drawing, self._frame = ChartDrawing(self.chart, *size, current_style(), self._zoom), None
        return self._drawing

    @property
    def reading(self) -> Reading | None:
        at = self._pointer
        return None if at is None else read(self.chart, self.drawing.area, at.x(), at.y())

    def sizeHint(self) -> QSize:
        tall = natural_height(self.chart, 480, current_style()) if self.chart.y.categories else 260
        return QSize(420, int(min(tall, 2000)))

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 150)

    def _redraw(self) -> None:
        self._drawing = None
        self.viewport().update()

    def drawBackground(self, painter: QPainter, _: QRectF) -> None:
        drawing, ratio = self.drawing, self.devicePixelRatioF()
        if self._frame is None or self._frame.devicePixelRatio() != ratio:
            self._frame, self._picture = QPixmap(self.size() * ratio), None
            self._frame.setDevicePixelRatio(ratio)
            self._frame.fill(drawing.style.colour("paper"))
            with QPainter(self._frame) as own:
                own.translate(_MARGIN, _MARGIN)
                drawing.paint_frame(own)
        if self._picture is None:
            self._picture = self._frame.copy()
            with QPainter(self._picture) as own:
                own.translate(_MARGIN, _MARGIN)
                drawing.paint_data(own)
        painter.save()
        painter.resetTransform()
        painter.drawPixmap(0, 0, self._picture)
        painter.restore()

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        if not (self._by_keyboard or self._zoom or self._pointer is not None):
            return
        style = self.drawing.style
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._by_keyboard:
            painter.setPen(style.pen(0, 2))
            painter.drawRect(self.rect().adjusted(1, 1, -1, -1))
        painter.translate(_MARGIN, _MARGIN)
        if self._zoom:
            corner, text = self.drawing.area.rect.topRight(), tr("Zoomed in. Double-click to see it all.")
            Face(style.text - 1).draw(painter, corner.x(), corner.y(), text, style.colour("muted"), "right")
        if self._pointer is not None and (reading := self.reading):
            _paint_reading(painter, reading, self.drawing, self._pointer)
        painter.restore()

    def _view_box(self) -> pg.ViewBox:
        """The box that zooms, laid over the plot. It is made when first needed."""
        if self._box is None:
            self._box = pg.ViewBox(enableMenu=False)
            self._box.setMouseMode(pg.ViewBox.RectMode)
            self._box.sigRangeChanged.connect(self._zoomed)
            self.addItem(self._box)
        area = self.drawing.area
        self._box.blockSignals(True)
        self._box.setGeometry(area.rect.translated(_MARGIN, _MARGIN))
        self._box.invertY(area.y.flipped)
        self._box.setRange(xRange=(area.x.low, area.x.high), yRange=(area.y.low, area.y.high), padding=0)
        self._box.blockSignals(False)
        return self._box

    def _zoomed(self, _: object, ranges: list[list[float]]) -> None:
        (left, right), (low, high) = ranges
        usable = (1e-9 * max(abs(a), abs(b)) < b - a < 1e200 for a, b in ranges)
        logs = (
            max(map(abs, ends))
            for ends, axis in zip(ranges, (self.chart.x, self.chart.y), strict=True)
            if axis.log
        )
        if all(usable) and max(logs, default=0) < 300:
            self._zoom = (left, right), (low, high)
            self._redraw()

    def _point_at(self, pointer: QPointF | None) -> None:
        self._pointer = pointer
        self.viewport().update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._view_box()
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position() - QPointF(_MARGIN, _MARGIN)
        within = self.drawing.area.rect.adjusted(-6, -6, 6, 6).contains(at)
        self._point_at(at if within and event.buttons() == Qt.MouseButton.NoButton else None)
        super().mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, _: QMouseEvent) -> None:
        self._zoom = None
        self._redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._view_box()
            super().wheelEvent(event)
            event.accept()
        else:
            event.ignore()  # the page scrolls

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)
        super().leaveEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._by_keyboard = event.reason() in (
            Qt.FocusReason.TabFocusReason,
            Qt.FocusReason.BacktabFocusReason,
        )
        super().focusInEvent(event)
        self.viewport().update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._by_keyboard = False
        self._point_at(None)
        super().focusOutEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, area = event.key(), self.drawing.area
        if key in _ZOOMS:
            box = self._view_box()
            about = self._pointer or area.rect.center()
            box.scaleBy((_ZOOMS[key],) * 2, box.mapSceneToView(about + QPointF(_MARGIN, _MARGIN)))
        elif key == _KEY.Key_Escape and (self._zoom or self._pointer):
            self._zoom = self._pointer = None
            self._redraw()
        elif key in _STEPS or key in _RISES:
            self._step(key)
        else:
            event.ignore()

    def _step(self, key: int) -> None:
        area = self.drawing.area
        places, downwards = stops(self.chart, area), bool(self.chart.y.categories)
        if not len(places):
            return
        at = self._pointer or area.rect.center()
        x, y = at.x(), at.y()
        step = (_STEPS | _RISES)[key] if downwards else _STEPS.get(key, 0)
        index = int(np.abs(places - (y if downwards else x)).argmin()) if self._pointer else -1
        place = places[min(max(index + step, 0), len(places) - 1)]
        if downwards:
            y = place
        else:
            x, y = place, y + _RISES.get(key, 0) * area.rect.height() / 20
        self._point_at(QPointF(x, min(max(y, area.rect.top()), area.rect.bottom())))
        self.setAccessibleDescription(str(self.reading or ""))


def _paint_reading(painter: QPainter, reading: Reading, drawing: ChartDrawing, pointer: QPointF) -> None:
    style, rect, face = drawing.style, drawing.area.rect, Face(drawing.style.text - 1)
    if reading.across is not None:
        painter.fillRect(QRectF(reading.across - 0.5, rect.top(), 1, rect.height()), style.colour("muted"))
    painter.setPen(style.pen("ink", 1.3))
    painter.setBrush(style.colour("paper"))
    for row in reading.rows:
        if row.at and rect.adjusted(-2, -2, 2, 2).contains(*row.at):
            painter.drawEllipse(QPointF(*row.at), 3, 3)
    key = 2.2 * face.size
    rows = reading.rows[: max(int((drawing.height - 8) / face.height), 2)]
    width = min(max(face.width(row.text) + key * bool(row.mark) for row in rows) + 14, drawing.width)
    height = len(rows) * face.height + 8
    left = pointer.x() + 14 if pointer.x() < rect.center().x() else pointer.x() - 14 - width
    left = max(min(left, drawing.width - width), 0)
    top = max(min(pointer.y() - height / 2, drawing.height - height), 0)
    painter.setPen(style.pen("muted", 1, opacity=0.6))
    painter.setBrush(style.colour("paper", 0.94))
    painter.drawRoundedRect(QRectF(left, top, width, height), 4, 4)
    for index, row in enumerate(rows):
        y, indent = top + 4 + index * face.height, key * bool(row.mark)
        if row.mark:
            paint_key(painter, row.mark, QRectF(left + 7, y, key - 5, face.height), style)
        text = face.elide(row.text, width - indent - 14, middle=True)
        face.draw(painter, left + 7 + indent, y, text, style.colour("ink"))
