"""The Simulate page: one run, redrawn at every edit."""

import sys
import threading
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from tbgui.exhibits.caveats import page_caveats
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Headline, Headlines, Paper, Report
from tbgui.exhibits.run_charts import has_years, run_charts
from tbgui.exhibits.run_summary import run_headlines
from tbgui.exhibits.run_tables import time_course_table, yearly_table
from tbgui.exhibits.table import Table
from tbgui.gui.page import Page
from tbgui.gui.simulate.addition import additions
from tbgui.gui.simulate.controls import CHARTS, YEARLY, Controls
from tbgui.gui.simulate.solving import QuickWork, Solution, draft, solve
from tbgui.gui.widgets.exhibit_view import ChartsView, ExhibitView, scrolled
from tbgui.gui.widgets.headlines import HeadlinesView
from tbgui.gui.widgets.text import column, panel
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project
from tbgui.simulation.run import Run

PAUSE = 120  # milliseconds from a draft to the run itself, unless the slider moves on


class SimulatePage(Page):
    def build(self) -> QWidget:
        self.solved: Run | None = None  # the last run that went well
        self.drawn: Run | None = None  # that run, or a draft of the next
        self._asked: Model | None = None
        self._quick: QuickWork = ()
        self._go: threading.Event | None = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE)
        self._pause.timeout.connect(self._paused)
        self._shown: Sequence[Chart] = ()
        self.additions = additions(self)
        self.headlines, self.charts, self.numbers = HeadlinesView(), ChartsView(), ExhibitView()
        self.controls = Controls([control for each in self.additions if (control := each.control())])
        self.controls.changed.connect(self.redraw)
        self._views = QStackedWidget()
        self._views.setMinimumSize(300, 200)  # a banner or a lesson squeezes the charts, and not the screen
        self._views.addWidget(self.charts)
        self._views.addWidget(self.numbers)
        self._pin = QAction(tr("&Pin this run"), self, shortcut=QKeySequence("Ctrl+K"))
        self._pin.triggered.connect(self.shell.parameters.pin)
        rows = [own for each in self.additions if (own := each.settings_row())]
        layout = column(self.headlines, self.controls, *rows, self._views, spacing=6)
        layout.setStretchFactor(self._views, 1)
        # In projector mode, or beside a lesson, the page scrolls before its charts become unreadable.
        self._views.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        area = scrolled(panel(layout))
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return area

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_charts_out()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange and self.isVisible():
            self._lay_charts_out()

    def _lay_charts_out(self) -> None:
        count, line = len(self._shown), self.fontMetrics().height()
        columns = min(3 if count > 4 else 2 if count > 2 else 1, max(self.width() // (15 * line), 1))
        rows = -(-count // columns) if self.controls.form == CHARTS else 1
        tall = 10 if self.width() > 17 * line * columns else 13  # a narrow chart's title and legend wrap
        self._views.setMinimumHeight(max(200, tall * line * rows))
        self.charts.set_charts(self._shown, columns)

    def refresh(self, project: Project) -> None:
        if project.model.is_like(self._asked) and not self.failure:
            self.redraw()  # pins or notes, say
        else:
            self.solve()
        for each in self.additions:
            each.refresh(project)

    def solve(self) -> None:
        """A draft goes first at start-up, while SciPy loads, and during a drag."""
        self._asked = self.project.model
        self._quick = [each.quick_work(self.project) for each in self.additions]
        self._pause.stop()
        starting = self.drawn is None and "scipy.integrate" not in sys.modules
        if starting or (self.document.is_merging and self.controls.form == CHARTS):
            self._go = threading.Event()
            # One that is under way may finish, or a steady drag would never see a result.
            if not self.shell.jobs.active(self.job_prefix + "draft"):
                self._draft(self._asked)
        else:
            self._go = None
            self.drop("draft")
        self.run("solve", partial(solve, self._asked, self._quick, self._go), self._show)

    def redraw(self) -> None:
        if (run := self.drawn) is None:
            return
        self.controls.follow(run.model)
        charts = self._charts(run)
        self.controls.suit(run, charts)
        self.headlines.set_headlines(Headlines((*self._added_headlines(), *run_headlines(run).items)))
        if self.controls.form == CHARTS:
            self._shown = [chart for chart in charts if self.controls.alone in ("", chart.name)]
        else:
            self.numbers.set_exhibit(
                yearly_table(run) if self.controls.form == YEARLY else time_course_table(run)
            )
        self._lay_charts_out()
        self._views.setCurrentWidget(self.charts if self.controls.form == CHARTS else self.numbers)
        self.show_notices(self._warnings(run))

    def menu_actions(self) -> Sequence[QAction]:
        return [self._pin]

    def tables(self) -> Sequence[Table]:
        if self.solved is None:
            return ()
        return [
            time_course_table(self.solved),
            *([yearly_table(self.solved)] if has_years(self.solved) else []),
            *(table for each in self.additions for table in each.tables()),
        ]

    def report(self, paper: Paper) -> Report | None:
        from tbgui.exhibits.run_report import run_report

        if self.solved is None:
            return None
        extra = [block for each in self.additions for block in each.blocks()]
        headlines, charts = self._added_headlines(), self._charts(self.solved)
        return run_report(self.project, self.solved, paper, extra, headlines, self.controls.view, charts)

    def workbook(self, paper: Paper) -> Report | None:
        from tbgui.exhibits.run_report import run_workbook

        if self.solved is None:
            return None
        return run_workbook(self.project, self.solved, self._charts(self.solved))

    def _show(self, solution: Solution) -> None:
        self.drop("draft")
        self.solved = solution[0]
        self._draw(solution)

    def _draft(self, model: Model) -> None:
        def ended(outcome: Solution | Problem) -> None:
            if not self.shell.jobs.active(self.job_prefix + "solve"):
                return  # the run has failed, or was cancelled
            if not isinstance(outcome, Problem):
                self.clear_failure("solve")
                self._draw(outcome)
            if self._asked and self._asked is not model:
                self._draft(self._asked)
            else:
                self._pause.start()

        self.run("draft", partial(draft, model, self._quick), ended, on_error=ended)

    def _paused(self) -> None:
        if self._go:
            self._go.set()

    def _draw(self, solution: Solution) -> None:
        self.drawn, results = solution
        for each, own in zip(self.additions, results, strict=True):
            each.result = own
        if not any(each.will_redraw() for each in self.additions):
            self.redraw()

    def _charts(self, run: Run) -> Sequence[Chart]:
        charts: Sequence[Chart] = run_charts(run, self.project.pins, self.controls.view)
        for each in self.additions:
            charts = each.charts(charts, run, self.controls.view)
        return charts

    def _added_headlines(self) -> list[Headline]:
        return [headline for each in self.additions for headline in each.headlines()]

    def _warnings(self, run: Run) -> list[Notice]:
        added = [notice for each in self.additions for notice in each.notices()]
        # Every chart and table says on its face that its values are illustrative.
        caveats = page_caveats(self.project)
        return [*run.warnings, *added, *caveats]
