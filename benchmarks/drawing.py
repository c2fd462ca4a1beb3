"""Charts beside pyqtgraph's own plots, the layout of diagrams, and the PDF."""

import itertools
import os

from benchmarks.harness import Row, duration, median_seconds, print_table
from tbgui.exhibits.chart import Line
from tbgui.exhibits.document import Box, Diagram, Link
from tbgui.exhibits.run_charts import DETAIL, run_charts
from tbgui.exhibits.run_report import run_report
from tbgui.model.library import builtin
from tbgui.project.project import Project
from tbgui.simulation.run import simulate


def _repainting() -> Row:
    import pyqtgraph as pg
    from PySide6.QtWidgets import QApplication, QGridLayout, QWidget

    from tbgui.render.chart_view import ChartView

    models = (builtin("ethiopia").with_values({"r": 0.3 + 0.01 * step}) for step in range(40))
    frames = [run_charts(simulate(model, detail=DETAIL)) for model in models]

    def timed(views: list, update) -> float:
        window, turns = QWidget(), itertools.cycle(frames)
        grid = QGridLayout(window)
        for index, view in enumerate(views):
            grid.addWidget(view, index // 2, index % 2)
        window.resize(900, 520)
        window.show()

        def redraw() -> None:
            for view, chart in zip(views, next(turns), strict=True):
                update(view, chart)
            QApplication.processEvents()
            QApplication.processEvents()  # a scene asks for its repaint one turn of the loop later

        return median_seconds(redraw, 80)

    def plot(view: pg.PlotWidget, chart) -> None:
        lines = [mark for mark in chart.marks if isinstance(mark, Line)]
        curves = view.listDataItems() or [view.plot(pen=pg.mkPen(width=2), antialias=True) for _ in lines]
        for curve, line in zip(curves, lines, strict=True):
            curve.setData(line.x, line.y)

    own = timed([ChartView() for _ in range(4)], ChartView.set_chart)
    peer = timed([pg.PlotWidget() for _ in range(4)], plot)
    beside = f"pyqtgraph's plot items, with no titles or legend: {duration(peer)} ({peer / own:.1f}×)"
    return Row("Repaint four charts as a slider moves", duration(own), beside, "15 ms", own <= 0.015)


def _layout() -> Row:
    from tbgui.render.diagram import Arrangement

    boxes = tuple(Box(f"X{index}", f"X{index}", "A compartment") for index in range(20))
    steps = [(index, index + 1) for index in range(19)] + [(index, index - 3) for index in range(3, 20, 2)]
    links = [Link(f"X{source}", f"X{target}", "A flow") for source, target in steps]
    diagram = Diagram(boxes, (*links, *(Link(box.name, None, "Death") for box in boxes)))
    taken = median_seconds(lambda: Arrangement(diagram, upright=True))
    return Row("Lay out a diagram of 20 boxes and 48 arrows", duration(taken), "", "50 ms", taken <= 0.05)


def rows() -> list[Row]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from tbgui.render.pdf import pdf_bytes
    from tbgui.render.text import load_fonts

    load_fonts()
    project = Project(builtin("ethiopia"))
    report = run_report(project, simulate(project.model, detail=DETAIL))
    printing = median_seconds(lambda: pdf_bytes(report))
    return [_repainting(), _layout(), Row("Write a run's PDF", duration(printing), "", "", None)]


if __name__ == "__main__":
    print_table(rows())
