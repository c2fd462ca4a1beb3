"""Bands: from a slider to their repaint, and from a million draws. `python -m benchmarks.uncertainty`"""

import json
import statistics
import subprocess
import sys
import time

from benchmarks.harness import Row, duration, print_table
from benchmarks.window import ROOT, use_scratch_home

# Each size runs in a process of its own, so that its peak memory is its own.
_MANY = """
import json, resource, sys, time
from tbgui import api
from tbgui.exhibits.run_charts import RunView
from tbgui.exhibits.uncertainty.run_bands import run_bands
from tbgui.project.sources import open_source
from tbgui.project.uncertainty import inputs_of, with_sampling, with_spread
from tbgui.uncertainty.methods import study
project = with_spread(open_source("ethiopia"))
def work(draws):
    if sys.argv[2] == "page":
        return run_bands(with_sampling(project, draws), RunView())
    return study(inputs_of(project, draws), "I", "bands")
work(1000)
wall, cpu = time.perf_counter(), time.process_time()
found = work(int(sys.argv[1]))
seconds = time.perf_counter() - wall, time.process_time() - cpu
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
error = None
if sys.argv[2] == "check":
    import numpy as np
    runs = api.simulate_many(project.model, inputs_of(project, found.draws).draw(), step=50, keep=["I"])
    error = max(abs(np.mean(runs["I"][:, -1] < row[-1]) - float(q)) for q, row in found.quantiles.items())
print(json.dumps([*seconds, peak, error]))
"""


def _measure(draws, what):
    command = [sys.executable, "-c", _MANY, str(draws), what]
    return json.loads(subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=900).stdout)


def many_draws():
    for name, small, large in (
        ("one result", "one", "check"),
        ("every chart of the Simulate page", "page", "page"),
    ):
        (base, base_cpu, _, _), (wall, cpu, peak, error) = (
            _measure(100_000, small),
            _measure(1_000_000, large),
        )
        beside = f"{wall / base:.1f}× 100,000 draws ({duration(base)}); {cpu / base_cpu:.1f}× in CPU time"
        yield Row(
            f"Bands from 1,000,000 draws, {name}", duration(wall), beside, "at most 12×", wall <= 12 * base
        )
        yield Row("Its peak memory", f"{peak / 1e6:.0f} MB", "", "under 1 GB", peak < 1e9)
        if error is not None:
            yield Row("Its worst error of rank", f"{error:.1e}", "all the draws, sorted", "", None)


def slider(clock=time.perf_counter):
    """The time from each move of a slider until its run and its bands are both painted."""
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from tbgui.gui import app
    from tests.gui.user import User, wait_until

    application = QApplication.instance() or QApplication([])
    user = User(app.open_window(None, None, language="en"))
    user.window.resize(1366, 700)
    user.wait()
    table, name = user.window.parameters.table, next(iter(user.project.model.parameters))

    def is_drawn():
        """During a drag, the run that is drawn is a draft: SciPy's waits for the slider to rest."""
        window = user.window
        if window.page.name != "simulate":
            return not window.jobs.active(window.page.job_prefix)
        return window.page.drawn.model is user.project.model and not window.jobs.active("simulate/bands")

    def drag():
        times = []
        QTest.mousePress(table.viewport(), Qt.MouseButton.LeftButton, pos=table.slider_point(name, 0.2))
        user.wait()
        for move in range(20):
            before, started = user.project, clock()
            QTest.mouseMove(table.viewport(), table.slider_point(name, 0.25 + 0.03 * (move % 12)))
            assert user.project is not before
            wait_until(is_drawn)
            application.processEvents()  # paints what the last result changed
            times.append(clock() - started)
        QTest.mouseRelease(table.viewport(), Qt.MouseButton.LeftButton)
        return statistics.median(times)

    plain = drag()
    user.click("Bands")
    banded = drag()
    user.page("uncertainty")
    alone = drag()
    user.leave()
    for page, seconds in (("Simulate", banded), ("Uncertainty", alone)):
        beside = f"{seconds / plain:.1f}× the Simulate page without bands ({duration(plain)})"
        work = f"Bands from 1,000 draws, slider to repaint, {page} page"
        yield Row(work, duration(seconds), beside, "at most 100 ms", seconds <= 0.1)


def rows():
    use_scratch_home()
    yield from slider()
    if sys.platform != "win32":  # which has no `resource`
        yield from many_draws()


if __name__ == "__main__":
    print_table(rows())
