"""Lays out and draws a whole chart. The screen, the PDF and saved images all use this one drawing."""

import math
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from tbgui.exhibits.chart import Bars, Chart, HeatMap, Marker
from tbgui.i18n import tr
from tbgui.render.annotations import paint_annotations
from tbgui.render.heat_map import colour_scale, paint_colour_bar
from tbgui.render.legend import Legend
from tbgui.render.marks import paint_marks
from tbgui.render.plot_area import PlotArea
from tbgui.render.scales import Scale, fit_scales
from tbgui.render.style import LIGHT, Style
from tbgui.render.text import Face

Zoom = tuple[tuple[float, float], tuple[float, float]]  # the ends of the x and y scales
Ticks = list[tuple[float, str]]


def natural_height(chart: Chart, width: float, style: Style) -> float:
    """The height at which a chart on a page has room for all its categories and its whole legend."""
    face = Face(style.text)
    body = width * chart.aspect
    if chart.y.categories:
        lines = max(len(face.wrap(name, 0.4 * width, 2)) for name in chart.y.categories)
        abreast = sum(isinstance(mark, Bars) and not mark.overlap for mark in chart.marks)
        body = len(chart.y.categories) * max(lines * face.height + 6, 10 * abreast) + 6 * face.height
    return body + Legend(chart, width, math.inf, style).height


def _wording(chart: Chart) -> object:
    """All of a chart but its numbers."""
    marks = [
        mark
        if isinstance(mark, Marker | HeatMap)
        else [type(mark), *(part for part in vars(mark).values() if isinstance(part, str | int | None))]
        for mark in chart.marks
    ]
    return chart.title, chart.note, chart.empty, chart.legend, chart.x, chart.y, marks


class ChartDrawing:
    """A chart laid out at a size. With `whole_legend`, the legend takes all the rows that it needs."""

    def __init__(
        self,
        chart: Chart,
        width: float,
        height: float,
        style: Style,
        zoom: Zoom | None = None,
        *,
        whole_legend: bool = False,
    ) -> None:
        self.chart, self.width, self.height, self.style = chart, width, height, style
        self._face, self._bold = Face(style.text - 1), Face(style.text + 1, bold=True)
        row, size = self._face.height, style.text
        self._title = self._bold.wrap(chart.title, width, 2)
        top = len(self._title) * self._bold.height + 0.6 * row
        self._legend = Legend(chart, width, math.inf if whole_legend else height - top, style)
        right = width - (self._legend.width + size if self._legend.width else 0)
        bottom = height - (self._legend.height + 3 if self._legend.height else 0)

        y_count = min(max((bottom - top - 3 * row) / (2.9 * size), 2), 7)
        self._tick_counts = min(right / (9 * size), 8), y_count
        x, y = self._fitted = fit_scales(chart, *self._tick_counts)
        if zoom:
            x, y = (
                replace(old, low=low, high=high, step=0)
                for old, (low, high) in zip((x, y), zoom, strict=True)
            )
        omitted = tr("A log scale cannot show zero or less.") if x.omits or y.omits else ""
        note = " · ".join(part for part in (chart.note, omitted) if part)
        room = width - self._bold.width(self._title[0]) - size if self._title else 0
        self._note, self._note_top = self._face.wrap(note, width, 3), 2.0
        if note and self._face.width(note) > room:
            self._note_top = len(self._title) * self._bold.height
            top += len(self._note) * row
        self._legend_corner = (right + size, top - 0.5 * row) if self._legend.width else (0.0, bottom + 3)

        self._y_label = self._face.wrap(chart.y.label, bottom - top, 2)
        self._y_ticks = y.ticks(y_count)
        self._y_room = min(
            max((self._face.width(text) for _, text in self._y_ticks), default=0), 0.42 * width
        )
        left = len(self._y_label) * row + self._y_room + 10
        self._heat = next((mark for mark in chart.marks if isinstance(mark, HeatMap)), None)
        self._heat_ticks = colour_scale(self._heat).ticks(y_count) if self._heat else []
        self._right = right
        if self._heat:
            right -= (
                max((self._face.width(text) for _, text in self._heat_ticks), default=0) + 2.6 * size + row
            )
        self._x_ticks = self._spaced_ticks(x, max(right - left, 20))
        if self._x_ticks and not chart.x.categories and not self._heat:
            right -= max(self._face.width(self._x_ticks[-1][1]) / 2, size)
        self._x_room = (right - left) / max(len(self._x_ticks), 1) - 4 if chart.x.categories else width
        tick_rows = max((len(self._face.wrap(text, self._x_room, 3)) for _, text in self._x_ticks), default=1)
        self._x_label = self._face.wrap(chart.x.label, right - left, 2)
        self._x_label_top = bottom - len(self._x_label) * row
        bottom = self._x_label_top - tick_rows * row - 4
        across = PlotArea(QRectF(left, 0, max(right - left, 10), 1), x, y)
        self._flags = self._place_flags(across)
        top += row * max((level + 0.7 for _, level, _ in self._flags), default=0)
        self.area = PlotArea(QRectF(left, top, across.rect.width(), max(bottom - top, 10)), x, y)

    def adopt(self, chart: Chart) -> bool:
        """Take `chart` in place of the present one, if their frames are the same: as a slider moves, say."""
        same = (
            _wording(chart) == _wording(self.chart) and fit_scales(chart, *self._tick_counts) == self._fitted
        )
        if same:
            self.chart = chart
        return same

    def _spaced_ticks(self, scale: Scale, length: float) -> Ticks:
        """The most ticks whose texts do not touch."""
        ticks = scale.ticks(count := min(length / (5 * self.style.text), 10))
        if scale.axis.categories:
            return ticks[:: math.ceil(len(ticks) * 3 * self.style.text / length) or 1]
        while count > 2 and len(ticks) > 1:
            closest = min(b - a for a, b in pairwise(scale.share([value for value, _ in ticks])))
            if closest * length > max(self._face.width(text) for _, text in ticks) + self.style.text:
                break
            ticks = replace(scale, step=0).ticks(count := count * 0.7)
        return ticks

    def _place_flags(self, area: PlotArea) -> list[tuple[float, int, str]]:
        """The texts of upright markers go above the plot, in up to two rows: (left, row, text)."""
        flags, ends, rect = [], [-math.inf, -math.inf], area.rect
        upright = [mark for mark in self.chart.marks if isinstance(mark, Marker) and mark.axis == "x"]
        for marker in sorted(upright, key=lambda marker: marker.value):
            x = float(area.across(marker.value))
            if marker.text and rect.left() - 1 <= x <= rect.right() + 1:
                text = self._face.elide(marker.text, rect.width())
                width = self._face.width(text)
                left = max(min(x - width / 2, rect.right() - width), rect.left())
                if (level := next((n for n, end in enumerate(ends) if left > end + 6), None)) is not None:
                    ends[level] = left + width
                    flags.append((left, level, text))
        return flags

    @property
    def _is_empty(self) -> bool:
        return all(isinstance(mark, Marker) for mark in self.chart.marks)

    def paint(self, painter: QPainter) -> None:
        self.paint_frame(painter)
        self.paint_data(painter)

    def paint_data(self, painter: QPainter) -> None:
        if self._is_empty:
            return
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(self.area.rect.adjusted(-2, -2, 2, 2).toRect())
        # A heat map is as pale in the dark style as in the light one, so what lies on it must be dark.
        style = replace(LIGHT, text=self.style.text, line=self.style.line) if self._heat else self.style
        paint_marks(painter, self.chart, self.area, style)
        paint_annotations(painter, self.chart, self.area, style)
        painter.restore()

    def paint_frame(self, painter: QPainter) -> None:
        style, face, rect = self.style, self._face, self.area.rect
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._bold.draw_lines(painter, 0, 0, self._title, style.colour("ink"))
        if self._note_top == 2:
            face.draw_lines(painter, self.width, 2, self._note, style.colour("warning"), "right")
        else:
            face.draw_lines(painter, 0, self._note_top, self._note, style.colour("warning"))
        if self._is_empty:
            lines = face.wrap(self.chart.empty or tr("There is nothing to show."), 0.8 * self.width)
            top = (self.height - len(lines) * face.height) / 2
            face.draw_lines(painter, self.width / 2, top, lines, style.colour("muted"), "centre")
        else:
            self._paint_x_axis(painter)
            self._paint_y_axis(painter)
            self._paint_colour_bar(painter)
            self._legend.paint(painter, *self._legend_corner)
            for left, level, text in self._flags:
                face.draw(painter, left, rect.top() - (level + 1) * face.height, text, style.colour("muted"))
        painter.restore()

    def _paint_x_axis(self, painter: QPainter) -> None:
        face, rect, muted = self._face, self.area.rect, self.style.colour("muted")
        places = self.area.across([value for value, _ in self._x_ticks]).tolist()
        for x, (_, text) in zip(places, self._x_ticks, strict=True):
            if self.chart.x.kind != "time" and not self.chart.x.categories:
                painter.fillRect(QRectF(int(x), rect.top(), 1, rect.height()), self.style.colour("grid"))
            painter.fillRect(QRectF(int(x), rect.bottom(), 1, 4), muted)
            face.draw_lines(painter, x, rect.bottom() + 4, face.wrap(text, self._x_room, 3), muted, "centre")
        face.draw_lines(painter, rect.center().x(), self._x_label_top, self._x_label, muted, "centre")

    def _paint_y_axis(self, painter: QPainter) -> None:
        face, rect, muted = self._face, self.area.rect, self.style.colour("muted")
        named, pitch = bool(self.chart.y.categories), rect.height() / max(len(self._y_ticks), 1)
        ticks = self._y_ticks[:: math.ceil(0.85 * face.height / pitch)]
        for y, (_, text) in zip(self.area.down([value for value, _ in ticks]).tolist(), ticks, strict=True):
            if not named:
                painter.fillRect(QRectF(rect.left(), int(y), rect.width(), 1), self.style.colour("grid"))
            lines = face.wrap(text, self._y_room, 2 if pitch > 1.9 * face.height else 1)
            top, colour = y - len(lines) * face.height / 2, self.style.colour("ink") if named else muted
            face.draw_lines(painter, rect.left() - 6, top, lines, colour, "right")
        painter.fillRect(QRectF(rect.left(), int(rect.bottom()), rect.width(), 1), muted)
        self._paint_upright(painter, 0, self._y_label)

    def _paint_upright(self, painter: QPainter, left: float, lines: list[str]) -> None:
        painter.save()
        painter.translate(left, self.area.rect.center().y())
        painter.rotate(-90)
        self._face.draw_lines(painter, 0, 0, lines, self.style.colour("muted"), "centre")
        painter.restore()

    def _paint_colour_bar(self, painter: QPainter) -> None:
        if self._heat is None:
            return
        face, rect, size = self._face, self.area.rect, self.style.text
        bar, scale = QRectF(rect.right() + size, rect.top(), size, rect.height()), colour_scale(self._heat)
        paint_colour_bar(painter, self._heat, bar, self.style)
        for value, text in self._heat_ticks:
            top = bar.bottom() - float(scale.share(value)) * bar.height() - face.height / 2
            face.draw(painter, bar.right() + 4, top, text, self.style.colour("muted"))
        self._paint_upright(painter, self._right - face.height, face.wrap(self._heat.label, rect.height(), 1))
