"""The Model page: from a keystroke to the new diagram, and from a file of 500 compartments to its run."""

import os
import statistics
import time
from pathlib import Path
from unittest import mock

from benchmarks.exchange import stages
from benchmarks.harness import Row, duration, median_seconds, print_table
from benchmarks.window import use_scratch_home

KEYSTROKES = 8


def _keystrokes(user, form):
    """Each digit alters the rate of a flow. The clock stops once the diagram with that rate is painted."""
    from PySide6.QtGui import QTextCursor
    from PySide6.QtTest import QTest

    page = user.page("model")
    box, view = page.show_part(form).box, page.preview.diagram.view
    box.moveCursor(QTextCursor.MoveOperation.Start)
    before = 'rate = "Lambda' if form == "file" else "/dt = Lambda"
    box.find(before)
    box.insertPlainText(before + " * 1.")
    user.wait()
    times, spent, painted, paint = [], [], {}, type(view).paintEvent

    def timed(self, event):
        paint(self, event)
        painted.setdefault(self.diagram, (time.perf_counter(), time.thread_time()))

    with mock.patch.object(type(view), "paintEvent", timed):
        for _ in range(KEYSTROKES):
            drawn, started, used = view.diagram, time.perf_counter(), time.thread_time()
            QTest.keyClicks(box, "1")
            user.wait()
            assert view.diagram != drawn, "the diagram did not follow"
            times.append(painted[view.diagram][0] - started)
            spent.append(painted[view.diagram][1] - used)
    user.window.undo()
    return statistics.median(times), max(times), statistics.median(spent)


def rows() -> list[Row]:
    use_scratch_home()
    from tbgui import api
    from tbgui.formats.equations.reader import read_equations
    from tbgui.gui import app
    from tbgui.model.file import model_to_text
    from tbgui.project.project import Project
    from tests.gui.user import User, wait_until

    app.application()
    user = User(app.open_window(Project(read_equations(stages(20)).draft), language="en"))
    user.window.resize(1366, 700)
    user.wait()
    found = []
    for form in ("file", "equations"):
        median, worst, processor = _keystrokes(user, form)
        measured = f"{duration(median)}, at worst {duration(worst)}"
        beside = f"the window's own processor time: {duration(processor)}"
        work = f"Keystroke to diagram, 20 compartments, as {'a file' if form == 'file' else form}"
        found.append(Row(work, measured, beside, "200 ms", worst <= 0.2))
    for suffix in (".toml", ".txt"):
        path, text = Path(os.environ["TBGUI_HOME"], f"large {suffix[1:]}{suffix}"), stages(500)
        path.write_text(text if suffix == ".txt" else model_to_text(read_equations(text).draft), "utf-8")
        preview, started = user.window.page.preview, time.perf_counter()
        user.window.files.open([path])
        wait_until(lambda preview=preview: preview.run is not None)
        seconds = time.perf_counter() - started
        assert preview.run.model.name == path.stem
        user.wait()
        bare = median_seconds(lambda path=path: api.simulate(api.load(path)), 1)
        beside = f"with no window: {duration(bare)}, ratio {seconds / bare:.2g}"
        work = f"Open and run 500 compartments from {suffix} on the Model page"
        found.append(Row(work, duration(seconds), beside, "5 s", seconds <= 5))
    user.leave()
    return found


if __name__ == "__main__":
    print_table(rows())
