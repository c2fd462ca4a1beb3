"""Kills a window at random while it saves, autosaves and exports. `python -m tests.gui.kills FOLDER COUNT`

Each victim is forked from a process that has loaded everything, so that a kill costs milliseconds.
"""

import itertools
import json
import os
import random
import signal
import sys
import time
import traceback
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pypdfium2

from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.run_tables import time_course_table
from tbgui.gui import app
from tbgui.gui.shell.project_files import first_project
from tbgui.paths import user_path
from tbgui.project.archive import open_project, save_project
from tbgui.simulation.run import simulate
from tests.gui.user import User

DEEDS = ("save", "autosave", "csv", "pdf")


def _version(number):
    """The work after `number` edits. The notes say which, and the end of the run tells CSV files apart."""
    return replace(first_project().with_span(end=50 + number % 2), notes=str(number))


def _work(user, folder, deed, number):
    user.window.document.edit("Edit", _version(number))
    user.wait()
    return {
        "save": lambda: user.window.files.save(),
        "autosave": lambda: (user.window.files.autosave(), user.wait()),
        "csv": lambda: user.menu("Export CSV", 0, folder / "run.csv"),
        "pdf": lambda: user.menu("Export PDF", folder / "run.pdf"),
    }[deed]


def _victim(folder, deed, pipe):
    """Keeps a copy, then does `deed` again and again. It writes `start` before each, and its number after."""
    path = folder / "work.tbproj"
    user = User(app.open_window(open_project(path), path, "en"))
    first = int(user.project.notes) + 1
    _work(user, folder, "autosave", first)()
    os.write(pipe, f"{first}\n".encode())
    for number in itertools.count(first + 1):
        act = _work(user, folder, deed, number)
        os.write(pipe, b"start\n")
        act()
        os.write(pipe, f"{number}\n".encode() if deed in ("save", "autosave") else b"done\n")


def _kill_during(folder, deed, seconds):
    """Gives the last edit that was safely on disk, and whether the kill fell within the deed."""
    reading, writing = os.pipe()
    if (victim := os.fork()) == 0:
        try:
            _victim(folder, deed, writing)
        finally:
            traceback.print_exc()
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        said = [pipe.readline(), pipe.readline()]
        time.sleep(seconds)
        os.kill(victim, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(victim, 0)[1]) == -signal.SIGKILL
        said = "".join([*said, pipe.read()]).split()
    return max(int(word) for word in said if word.isdigit()), said[-1] == "start"


def kill_at_random(folder, count):
    chance, counts, path = random.Random(1), Counter(), folder / "work.tbproj"
    save_project(_version(0), path)
    user, takes = User(app.open_window(_version(0), path, "en")), {}
    for deed in DEEDS * 2:  # makes the old files, and learns how long each deed takes
        act, started = _work(user, folder, deed, 0), time.perf_counter()
        act()
        takes[deed] = time.perf_counter() - started
    user.window.files.save()
    tables = {csv_bytes(time_course_table(simulate(_version(number).model))) for number in (0, 1)}
    for deed in itertools.islice(itertools.cycle(DEEDS), count):
        safe, within = _kill_during(folder, deed, chance.uniform(0, 1.2 * takes[deed]))
        saved = open_project(path)
        assert saved == _version(int(saved.notes))
        assert (folder / "run.csv").read_bytes() in tables
        assert (folder / "run.pdf").read_bytes().rstrip().endswith(b"%%EOF")
        assert len(pypdfium2.PdfDocument((folder / "run.pdf").read_bytes())) > 1

        user.window.files.start(saved, path)
        user.script.answers.clear()
        user.answer("Recover")
        user.window.files.offer_recovery()
        assert int(user.project.notes) >= safe
        assert user.project == _version(int(user.project.notes))
        assert user.window.document.path == path
        counts.update(kills=1, within=within, recovered=not user.script.answers)
        user.window.files.start(saved, path)
        user.wait()
        assert not list(user_path("recovery").glob("*"))
    user.leave()
    return counts


if __name__ == "__main__":
    os.environ |= {"TBGUI_HOME": str(Path(sys.argv[1]) / "home"), "QT_QPA_PLATFORM": "offscreen"}
    os.environ["QT_NO_GUI_THREADPOOL"] = "1"  # a forked process would wait for painting threads that it lacks
    os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # the offscreen platform grumbles at each window
    print(json.dumps(kill_at_random(Path(sys.argv[1]), int(sys.argv[2]))))
