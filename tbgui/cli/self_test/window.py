"""Checks that open the real window, edit, wait for its jobs and export."""

import csv
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication

from tbgui import api
from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.cli.self_test.models import ETHIOPIA_AT_10
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.gui import app
from tbgui.gui.shell.manual import manual_folder
from tbgui.gui.window import Window
from tbgui.problems import Problem
from tbgui.project.project import Project
from tbgui.render.pdf import pdf_bytes


def _wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 120
    while True:
        QApplication.processEvents()
        if condition():
            return
        expect(time.monotonic() < deadline, f"{what} never finished")
        time.sleep(0.005)


@contextmanager
def _window(project: Project) -> Iterator[Window]:
    window = app.open_window(project, language="en")
    try:
        yield window
    finally:
        window.document.open(project)  # so that closing asks nothing
        window.close()
        window.deleteLater()


def window_and_exports(folder: Path) -> str:
    with _window(Project(api.load("ethiopia")).with_values({"r": 1})) as window:
        page = window.show_page("simulate")
        _wait_for(lambda: page.solved is not None and window.jobs.is_quiet, "the first run")
        before = window.grab().toImage()
        window.document.apply("r", lambda project: project.with_values({"r": 0.546}))
        _wait_for(lambda: page.solved.model == window.document.project.model, "the second run")
        expect(window.grab().toImage() != before, "the window did not follow an edit")
        window.exports.write(folder / "run.csv", partial(csv_bytes, page.tables()[0]))
        window.exports.write(folder / "run.pdf", partial(pdf_bytes, page.report("A4")))
        _wait_for(lambda: window.jobs.is_quiet, "the export")
    rows = list(csv.DictReader((folder / "run.csv").read_text(encoding="utf-8").splitlines()))
    expect_close(float(rows[10]["I"]), ETHIOPIA_AT_10, "I(10) in the exported CSV")
    expect(b"/FontFile2" in (folder / "run.pdf").read_bytes(), "the PDF carries no font")
    return f"edited, solved and exported on {QApplication.platformName()}"


def _solve_elsewhere() -> tuple[int, float]:
    return os.getpid(), api.simulate(api.load("ethiopia"))["I"][10]


def worker_process(folder: Path) -> str:
    results: list[tuple[int, float]] = []
    problems: list[Problem] = []
    with _window(Project(api.load("ethiopia"))) as window:
        window.jobs.submit("self-test", _solve_elsewhere, results.append, problems.append, process=True)
        _wait_for(lambda: results or problems, "a job in a process")
    expect(not problems, "\n".join(map(str, problems)))
    expect(results[0][0] != os.getpid(), "the job ran in the window's own process")
    expect_close(results[0][1], ETHIOPIA_AT_10, "I(10) from a worker process")
    return "a second process solves"


def pages_and_manual(folder: Path) -> str:
    from tbgui.gui.pages import PAGES

    with _window(Project(api.load("quarantine"))) as window:
        for entry in PAGES:
            page = window.show_page(entry.name)
            _wait_for(lambda: window.jobs.is_quiet, f"the page {entry.name}")
            expect(page.failure is None, f"{entry.name}: {page.failure}")
            expect(
                (manual_folder() / entry.manual).with_suffix(".md").is_file(), f"no manual for {entry.name}"
            )
    return f"{len(PAGES)} pages open, each with its manual"
