"""Random actions and random kills. `python -m benchmarks.endurance [--actions 5000] [--kills 200] [--seed 1]`

By default it does a small part of each, to end within about a minute.
"""

import argparse
import ctypes
import gc
import json
import logging
import multiprocessing
import subprocess
import sys
import tempfile
import threading
from itertools import pairwise
from pathlib import Path

from benchmarks.harness import Row, print_table
from benchmarks.window import ROOT, megabytes, use_scratch_home


def _kills(count: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "tests.gui.kills", folder, str(count)]
        result = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    work, target = f"{count} kills while saving, autosaving or exporting", "no file torn, no work lost"
    if result.returncode:
        return Row(work, "a check failed", "", target, False)
    counts = json.loads(result.stdout)
    beside = f"{counts['within']} fell within the act; recovery was offered {counts['recovered']} times"
    return Row(work, "every file whole", beside, target, True)


def _held() -> float:
    """Megabytes in use. glibc keeps what each thread has freed until it is asked, which looks like a leak."""
    megabytes()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
    return megabytes()


def _leaks(sizes: list[float]) -> Row:
    """Late imports and caches raise memory by steps and then stop. A leak goes on to the end."""
    from tbgui.gui.document import Document
    from tbgui.gui.window import Window

    gc.collect()
    kept = sum(type(each) in (Window, Document) for each in gc.get_objects())
    growth = min(later - earlier for earlier, later in pairwise(sizes[-3:]))
    return Row(
        "Memory with every window closed",
        f"{growth:+.0f} MB, the lesser rise of the last two fifths; {kept} windows or documents kept",
        "after each fifth: " + ", ".join(f"{size:.0f}" for size in sizes) + " MB",
        "under 15 MB; none kept",
        growth < 15 and not kept,
    )


def _actions(count: int, seed: int) -> list[Row]:
    from PySide6.QtWidgets import QApplication

    from tbgui.gui import app, faults
    from tests.gui.monkey import Monkey
    from tests.gui.user import User

    logged = []
    handler = logging.Handler()
    handler.emit = lambda record: logged.append(handler.format(record))
    faults.LOG.addHandler(handler)
    sys.excepthook = lambda kind, error, trace: faults.unexpected(error)

    def open_user():
        user = User(app.open_window(), logged)
        user.wait()
        return user

    sizes = []
    with tempfile.TemporaryDirectory() as folder:
        monkey = Monkey(open_user, Path(folder), seed)
        try:
            for part in range(5):
                monkey.run(count // 5)
                monkey.user.leave()
                sizes.append(_held())
                if part < 4:
                    monkey.open()
        finally:
            sys.excepthook = sys.__excepthook__
    counts = monkey.counts
    del monkey
    leaks = _leaks(sizes)
    pools = ("kernel", "typesetter")  # of a fixed size, and meant to stay
    threads = [thread for thread in threading.enumerate()[1:] if not thread.name.startswith(pools)]
    left = [*QApplication.allWidgets(), *threads, *multiprocessing.active_children()]
    beside = (
        f"{counts['checks']} plots checked against a fresh solve; {counts['cancelled during jobs']} cancels "
        f"and {counts['closed during jobs']} closes during jobs"
    )
    return [
        Row(f"{counts['actions']:,} random actions", "no error, no stale plot", beside, "none", True),
        Row(
            "Widgets, threads and processes left",
            str(len(left)),
            repr(left[:3]) * bool(left),
            "none",
            not left,
        ),
        leaks,
    ]


def rows(actions: int = 250, kills: int = 20, seed: int = 1) -> list[Row]:
    use_scratch_home()
    killed = [_kills(kills)] if kills and sys.platform == "linux" else []
    return [*killed, *(_actions(actions, seed) if actions else [])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("actions", "kills", "seed"):
        parser.add_argument(f"--{option}", type=int, default=argparse.SUPPRESS)
    print_table(rows(**vars(parser.parse_args())))
