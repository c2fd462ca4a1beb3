"""Widgets for a flow diagram and for equations. Each is as tall as its width requires."""

import html
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache

from PySide6.QtCore import QEvent, QPointF, QSize, Qt, QTimer
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from tbgui.exhibits.document import Diagram, Equations
from tbgui.i18n import tr
from tbgui.render.diagram import DiagramDrawing
from tbgui.render.equations import EquationsDrawing, pieces, typeset
from tbgui.render.style import current_style, screen

_MARGIN = 10


class _FigureView(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._drawings: dict[int, DiagramDrawing | EquationsDrawing] = {}
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        screen().changed.connect(self._redraw)

    def _draw(self, width: float) -> DiagramDrawing | EquationsDrawing:
        raise NotImplementedError

    def _drawing(self, width: int) -> DiagramDrawing | EquationsDrawing:
        if width not in self._drawings:
            self._drawings = dict(list(self._drawings.items())[-3:])
            self._drawings[width] = self._draw(max(width - 2 * _MARGIN, 60))
        return self._drawings[width]

    def _redraw(self) -> None:
        self._drawings.clear()
        self.updateGeometry()
        self.update()

    def heightForWidth(self, width: int) -> int:
        return int(self._drawing(width).height) + 2 * _MARGIN + 1

    def sizeHint(self) -> QSize:
        return QSize(600, self.heightForWidth(600))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setClipRect(event.rect())
            painter.fillRect(self.rect(), current_style().colour("paper"))
            painter.translate(_MARGIN, _MARGIN)
            self._drawing(self.width()).paint(painter)


class DiagramView(_FigureView):
    """Put it in a scroll area. Given less height than it asks for, it shrinks the diagram to fit."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.diagram = Diagram((), ())
        self.setAccessibleName(tr("Flow diagram"))

    def set_diagram(self, diagram: Diagram) -> None:
        if diagram == self.diagram:
            return
        self.diagram = diagram
        names: dict[str | None, str] = {box.name: box.label or box.symbol for box in diagram.boxes}
        routes = (
            f"{names.get(link.source, '')} → {names.get(link.target, '')}".strip() for link in diagram.links
        )
        self.setAccessibleDescription("; ".join(routes))
        self._redraw()

    def _draw(self, width: float) -> DiagramDrawing:
        return DiagramDrawing(self.diagram, width, current_style())

    def _fitted(self) -> DiagramDrawing:
        room = (max(side - 2 * _MARGIN, 60) for side in (self.width(), self.height()))
        return DiagramDrawing(self.diagram, next(room), current_style(), next(room))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), current_style().colour("paper"))
            painter.translate(_MARGIN, _MARGIN)
            self._fitted().paint(painter)

    def event(self, event: QEvent) -> bool:
        if not (event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent)):
            return super().event(event)
        detail = self._fitted().detail_at(QPointF(event.pos()) - QPointF(_MARGIN, _MARGIN))[:1000]
        escaped = f"<p style='white-space: pre-wrap'>{html.escape(detail)}</p>"
        QToolTip.showText(event.globalPos(), escaped if detail else "", self)
        return True


@cache
def _typesetter() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "typesetter")


def _typeset_all(equations: Equations, dropped: threading.Event, ready: list[str]) -> None:
    for latex in equations.latex:
        for part in (part for piece in pieces(latex) for part in piece):
            if dropped.is_set() or not threading.main_thread().is_alive():
                return
            typeset(part)
        ready.append(latex)


class EquationsView(_FigureView):
    """Typesetting a new term takes tens of milliseconds, so it is done off the window's thread.

    Until it is done, the earlier equations stay, greyed. If there were none, each appears as it is set.
    """

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.equations = self._shown = Equations(())
        self._work: Future[None] | None = None
        self._dropped = threading.Event()
        self._ready: list[str] = []
        self._growing = True  # whether what is shown is the start of `equations`
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._show_if_ready)
        self.setAccessibleName(tr("Equations"))

    @property
    def busy(self) -> bool:
        return self._work is not None

    def set_equations(self, equations: Equations) -> None:
        if equations == self.equations:
            return
        self.equations = equations
        self.setAccessibleDescription("; ".join(equations.text or equations.latex))
        self._dropped.set()
        self._dropped = threading.Event()
        self._ready, self._growing = [], not self._shown.latex
        self._work = _typesetter().submit(_typeset_all, equations, self._dropped, self._ready)
        self._timer.start()
        self.update()

    def _show_if_ready(self) -> None:
        if self._work is not None and self._work.done():
            self._timer.stop()
            self._work, self._shown = None, self.equations
            self._redraw()
        elif self._growing and len(self._ready) > len(self._shown.latex):
            self._shown = replace(self.equations, latex=tuple(self._ready))
            self._redraw()

    def _draw(self, width: float) -> EquationsDrawing:
        return EquationsDrawing(self._shown, width, current_style())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.busy and not (self._growing and self._shown.latex):
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), current_style().colour("paper", 0.7))
                if not self._shown.latex:
                    painter.setPen(current_style().colour("muted"))
                    painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, tr("Calculating…"))
