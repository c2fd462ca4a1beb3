"""What commands write: files, standard output, warnings and progress."""

import argparse
import dataclasses
import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from tbgui import files
from tbgui.exhibits.caveats import FOR_READERS, project_caveats
from tbgui.exhibits.document import Paper, Report
from tbgui.i18n import tr
from tbgui.problems import Failure, Notice, Problem
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project

STANDARD_OUTPUT = "-"


def warn(notice: Notice) -> None:
    if sys.stderr:
        print(tr("Warning [{code}] {text}", code=notice.code, text=notice), file=sys.stderr)


def warn_all(notices: Iterable[Notice]) -> None:
    for notice in notices:
        warn(notice)


def warn_caveats(project: Project) -> None:
    warn_all(notice for notice in project_caveats(project) if notice.code not in FOR_READERS)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=tr("print the results as JSON"))


def add_pdf(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pdf", metavar="F", help=tr("write a PDF report"))
    parser.add_argument("--paper", choices=["a4", "letter"], type=str.lower, help=tr("the PDF's paper size"))


def check_project_name(save: str | None) -> None:
    """Asked first, so that a wrong `--save` does not cost a long computation."""
    if save is not None and Path(save).suffix.lower() != ".tbproj":
        raise Problem(Notice("unknown-extension", tr("A project's name ends with .tbproj."), place="--save"))


def paper(arguments: argparse.Namespace) -> Paper:
    return "Letter" if arguments.paper == "letter" else "A4"


def pdf_of(report: Report) -> bytes:
    try:
        from tbgui.render.pdf import pdf_bytes
    except ImportError as error:
        message = tr("A PDF needs Qt, which cannot load here ({reason}).", reason=error)
        raise Failure(Notice("no-qt", message, tr("Install the library that it names."))) from error
    return pdf_bytes(report)


def xlsx_of(report: Report) -> bytes:
    from tbgui.exhibits.workbook import xlsx_bytes

    return xlsx_bytes(report)


def json_bytes(value: object) -> bytes:
    """JSON of dataclasses, arrays and plain values, with `null` for what is not a finite number."""
    return (json.dumps(_plain(value), indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _plain(value: Any) -> Any:
    if isinstance(value, Notice):
        return str(value)
    if dataclasses.is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value


def deliver(
    *outputs: tuple[str | None, Callable[[], bytes]], otherwise: Callable[[], str] | None = None
) -> None:
    """Write each `(name, content)` that has a name, all or none. With no name at all, print `otherwise`.

    JSON is `(STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(…))`.
    """
    wanted = [(name, content) for name, content in outputs if name is not None]
    targets = [name if name == STANDARD_OUTPUT else Path(name).resolve() for name, _ in wanted]
    for target in targets:
        if targets.count(target) > 1:
            message = tr("Two outputs would be written to “{name}”.", name=target)
            raise Problem(Notice("usage", message, tr("Give each output a file of its own.")))
    made = {name: content() for name, content in wanted}
    printed = made.pop(STANDARD_OUTPUT, b"")
    files.write_files({Path(name): content for name, content in made.items()})
    if not wanted and otherwise:
        printed = (otherwise().rstrip() + "\n").encode()
    if printed and sys.stdout:
        sys.stdout.flush()
        sys.stdout.buffer.write(printed)
        sys.stdout.buffer.flush()


@contextmanager
def progress_line() -> Iterator[Progress]:
    """Shows progress on standard error when that is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield SILENT
        return
    shown = time.monotonic()

    def show(fraction: float, text: str) -> None:
        nonlocal shown
        if time.monotonic() - shown > 0.2:
            shown = time.monotonic()
            print(f"\r{fraction:4.0%} {text[:70]:<70}", end="", file=sys.stderr, flush=True)

    try:
        yield Progress(show)
    finally:
        print(f"\r{'':75}\r", end="", file=sys.stderr, flush=True)
