"""Random actions, leaks and random kills.

`python -m benchmarks.endurance [--actions 5000] [--tours 6] [--kills 200] [--seed 1]`

By default it does a small part of each. A count of 0 leaves that part out.
"""

import argparse
import json
import logging
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from statistics import median

from benchmarks.harness import Row, print_table
from benchmarks.window import ROOT, use_scratch_home

PARTS = 5
# Closing a window must free all of these. Models and formulas are left out, since the library keeps its own.
_WORK = tuple(
    f"tbgui.{name}" for name in ("gui.", "render.chart", "project.project", "exhibits.", "simulation.run.")
)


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


@contextmanager
def _users() -> Iterator[Callable]:
    """Gives a function that opens a window, and whose `User` hears of every unexpected error."""
    from tbgui.gui import app, faults
    from tests.gui.leaks import import_everything
    from tests.gui.user import User

    import_everything()
    logged = []
    handler = logging.Handler()
    handler.emit = lambda record: logged.append(handler.format(record))
    faults.LOG.addHandler(handler)
    sys.excepthook = lambda kind, error, trace: faults.unexpected(error)

    def open_user(project=None):
        user = User(app.open_window(project), logged)
        user.wait()
        return user

    try:
        yield open_user
    finally:
        sys.excepthook = sys.__excepthook__
        faults.LOG.removeHandler(handler)
    assert not logged, "\n".join(logged)


def _series(counts, name: str) -> str:
    return ", ".join(f"{getattr(each, name):,.0f}" for each in counts)


def _rise(counts, name: str) -> float:
    """The median step. A late import raises a count once, and a leak every time."""
    return median(getattr(later, name) - getattr(earlier, name) for earlier, later in pairwise(counts))


def _actions(count: int, seed: int) -> list[Row]:
    from tests.gui.leaks import census
    from tests.gui.monkey import Monkey, planned_project

    counts, faults = [], []
    with tempfile.TemporaryDirectory() as folder, _users() as open_user:
        monkey = Monkey(open_user, Path(folder), seed, starts=[None, planned_project()])
        for part in range(PARTS):
            if part:
                monkey.open()
            faults += (found := monkey.run(count // PARTS))
            monkey.leave()
            counts.append(census())
            print(*found, f"{monkey.counts['actions']:,} actions", sep="\n\n", file=sys.stderr)
    done, first, last = monkey.counts, counts[0], counts[-1]
    checks = ", ".join(f"{name} {number}" for name, number in sorted(monkey.checks.items()))
    beside = (
        f"pages checked against one made afresh: {checks}; {done['cancelled during jobs']} cancels "
        f"and {done['closed during jobs']} closes during jobs"
    )
    left = {name: getattr(last, name) for name in ("threads", "processes")}
    left |= {"Qt objects": last.qt_objects - first.qt_objects, "files": last.files - first.files}
    left |= {kind: more for kind, more in (last.kinds - first.kinds).items() if kind.startswith(_WORK)}
    left |= {kind: last.kinds[kind] for kind in ("tbgui.gui.window.Window", "tbgui.gui.document.Document")}
    left = {name: number for name, number in left.items() if number > 0}
    return [
        Row(
            f"{done['actions']:,} random actions",
            f"{len(faults)} errors or stale results",
            beside,
            "none",
            not faults,
        ),
        Row(
            "Qt objects, threads, processes, files and results left by closed windows",
            str(left or "none"),
            f"by fifths: {_series(counts, 'qt_objects')} Qt objects; {_series(counts, 'megabytes')} MB",
            "none",
            not left,
        ),
    ]


def _tours(count: int) -> list[Row]:
    """Random actions keep reaching new code, which takes memory. The same tour again must take no more."""
    from tests.gui.leaks import census, small_project, tour

    counts = []
    with _users() as open_user:
        user = open_user(small_project())
        for number in range(count + 1):
            tour(user, 1.01 + number / 100)
            counts.append(census())
        user.leave()
    counts = counts[1:]  # the first tour builds the pages
    limits = {
        "qt_objects": ("Qt objects", 0),
        "objects": ("Python objects", 100),
        "megabytes": ("Megabytes allocated", 0.5),
        "files": ("Open files", 0),
        "threads": ("Threads", 0),
    }
    return [
        Row(
            f"{title} gained by each tour of every tab, in one window",
            f"{_rise(counts, name):+.3g}",
            f"after each: {_series(counts, name)}",
            f"at most {most}",
            _rise(counts, name) <= most,
        )
        for name, (title, most) in limits.items()
    ]


def rows(actions: int = 100, tours: int = 0, kills: int = 20, seed: int = 1) -> list[Row]:
    use_scratch_home()
    killed = [_kills(kills)] if kills and sys.platform == "linux" else []
    return [*killed, *(_actions(actions, seed) if actions else []), *(_tours(max(tours, 4)) if tours else [])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("actions", "tours", "kills", "seed"):
        parser.add_argument(f"--{option}", type=int, default=argparse.SUPPRESS)
    print_table(rows(**vars(parser.parse_args())))
