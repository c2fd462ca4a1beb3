"""The window: launch, slider to repaint, stalls during jobs, and memory. `python -m benchmarks.window`

With no screen it uses Qt's offscreen platform, which paints everything but shows nothing.
"""

import atexit
import gc
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise
from pathlib import Path

from benchmarks.harness import Row, duration, print_table

ROOT = Path(__file__).resolve().parents[1]

_BARE = """
import os, pyqtgraph as pg
from PySide6.QtCore import QTimer
class Plot(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        QTimer.singleShot(0, lambda: os._exit(0))
application = pg.mkQApp()
plot = Plot()
plot.plot([1, 3, 2])
plot.resize(1366, 700)
plot.show()
application.exec()
"""
_WORKBENCH = """
import os
from PySide6.QtCore import QTimer
from tbgui.cli import main
from tbgui.render.chart_view import ChartView
paint = ChartView.paintEvent
def painted(self, event):
    paint(self, event)
    if self.chart.marks:
        QTimer.singleShot(0, lambda: os._exit(0))
ChartView.paintEvent = painted
main([])
"""


def use_scratch_home():
    os.environ["TBGUI_HOME"] = home = tempfile.mkdtemp(prefix="tbgui-benchmark-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def _launch() -> Row:
    # Both programs get compiled bytecode, as installed ones have. The first pair of runs makes it.
    environment = os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": os.environ["TBGUI_HOME"],
    }

    def seconds(script):
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", script],
            cwd=ROOT,
            env=environment,
            check=True,
            timeout=120,
            capture_output=True,
        )
        return time.perf_counter() - started

    pairs = [(seconds(_BARE), seconds(_WORKBENCH)) for _ in range(6)][1:]
    bare, own = map(statistics.median, zip(*pairs, strict=True))
    beside = f"{own / bare:.2f}× a bare PySide6 and pyqtgraph window ({duration(bare)})"
    return Row("Launch to first plot", duration(own), beside, "at most 2×", own <= 2 * bare)


def drag(user, moves, clock=time.perf_counter):
    """Drags the first slider to and fro, and gives the time from each move to its repainted charts.

    During a drag the charts are the kernel's; SciPy's run takes their place when the slider rests.
    """
    from PySide6.QtCore import QEventLoop, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    window, times = user.window, []
    table, name = window.parameters.table, next(iter(user.project.model.parameters))
    QTest.mousePress(table.viewport(), Qt.MouseButton.LeftButton, pos=table.slider_point(name, 0.2))
    user.wait()
    for move in range(moves):
        before, started = user.project, clock()
        QTest.mouseMove(table.viewport(), table.slider_point(name, 0.25 + 0.03 * (move % 12)))
        assert user.project is not before
        while window.page.drawn.model is not user.project.model:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        while not all(view.view.is_painted for view in window.page.charts.views):
            QApplication.processEvents()
        times.append(clock() - started)
    QTest.mouseRelease(table.viewport(), Qt.MouseButton.LeftButton)
    return times


def _note_painting():
    from tbgui.render.chart_view import ChartView

    paint = ChartView.paintEvent

    def painted(self, event):
        paint(self, event)
        self.painted = self.chart

    ChartView.paintEvent = painted
    ChartView.is_painted = property(lambda self: getattr(self, "painted", None) is self.chart)


def _busy(seconds, progress):
    """Pure Python, which holds the interpreter's lock as SymPy does."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        progress.report(1 - left / seconds)
        sum(index * index for index in range(2000))


def _longest_stall(user, work, **options):
    from PySide6.QtCore import Qt, QTimer

    beats, timer = [time.perf_counter()], QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(time.perf_counter()))
    timer.start()
    user.window.jobs.submit("benchmark", work, lambda _: None, user.window.show_problem, **options)
    user.wait()
    return max(later - earlier for earlier, later in pairwise(beats))


def megabytes():
    """Held by this process and its workers."""
    import psutil

    from tests.gui.user import flush

    flush()
    gc.collect()
    me = psutil.Process()
    return sum(process.memory_info().rss for process in (me, *me.children())) / 1e6


def _in_the_window() -> list[Row]:
    from tbgui.gui import app
    from tbgui.model.library import builtin, builtin_ids
    from tests.gui.user import User

    _note_painting()
    user = User(app.open_window(language="en"))
    user.window.resize(1366, 700)
    user.wait()
    gc.freeze()
    idle = megabytes()
    rows = [Row("Memory when idle", f"{idle:.0f} MB", "", "at most 350 MB", idle <= 350)]

    drag(user, 250)  # fills the caches of text and glyphs
    before, times = megabytes(), drag(user, 1000)
    growth, median = megabytes() - before, statistics.median(times)
    rows.append(Row("Growth over 1,000 edits", f"{growth:+.1f} MB", "", "none (under 3 MB)", growth < 3))
    slowest = f"95th percentile {duration(statistics.quantiles(times, n=20)[-1])}"
    rows.append(Row("Slider to repaint, median", duration(median), slowest, "at most 30 ms", median <= 0.03))

    medians = {}
    for identifier in builtin_ids():
        user.window.document.switch_model(builtin(identifier))
        user.wait()
        medians[identifier] = statistics.median(drag(user, 24))
    worst = max(medians, key=medians.get)
    work = f"The same, for the slowest built-in model ({worst})"
    rows.append(Row(work, duration(medians[worst]), "", "at most 30 ms", medians[worst] <= 0.03))

    for work, process in (("a worker thread", False), ("a new process", True)):
        stall = _longest_stall(user, partial(_busy, 1.5), process=process)
        rows.append(Row(f"Longest stall beside a job in {work}", duration(stall), "", "50 ms", stall <= 0.05))
    user.leave()
    return rows


def _print_own_rows():
    import json

    print(json.dumps([vars(row) for row in _in_the_window()]))


def rows() -> list[Row]:
    """The window gets a process of its own, so that its memory is not mixed with other benchmarks'."""
    import json

    use_scratch_home()
    command = [sys.executable, "-c", "from benchmarks.window import _print_own_rows; _print_own_rows()"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [_launch(), *(Row(**row) for row in json.loads(output))]


if __name__ == "__main__":
    print_table(rows())
