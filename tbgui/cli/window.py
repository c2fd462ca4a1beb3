"""`tbgui [SOURCE]`"""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from tbgui import i18n
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem

if TYPE_CHECKING:
    from tbgui.gui.window import Window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from tbgui.cli.source import add_source

    add_source(parser, optional=True)


def has_screen() -> bool:
    return sys.platform != "linux" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    )


def run(arguments: argparse.Namespace) -> int:
    from tbgui.cli.source import open_project

    if not has_screen():
        message = tr("There is no screen to open the window on.")
        command = f"tbgui run {arguments.source or 'ethiopia'} --csv run.csv --pdf run.pdf"
        raise Problem(Notice("no-screen", message, tr("This needs none: {command}", command=command)))
    from tbgui.gui import app
    from tbgui.gui.shell.language import use_language
    from tbgui.gui.shell.project_files import MODELS, PROJECT
    from tbgui.project.sources import open_source

    language = i18n.language() if arguments.language else ""
    if not arguments.source:
        return app.main(language=language)
    path = Path(arguments.source)
    if path.is_file() and path.suffix.lower() not in (PROJECT, *MODELS):  # data, for the page that reads it
        return app.main(language=language, first=lambda window: window.files.open([path]))
    app.application()
    use_language(language or None)  # for what the reader has to say
    notices: list[Notice] = []
    options = ("preset", "infected", "parameters", "set", "change", "start", "end", "step")
    edited = any(getattr(arguments, name) for name in options)
    try:
        project = open_project(arguments, notices.append)
    except Problem as problem:
        if path.suffix.lower() == ".txt" and path.is_file() and not edited:
            # The import dialog asks what the equations leave open, and marks any line at fault.
            return app.main(language=language, first=lambda window: window.files.open([path]))
        if sys.stderr is not None:
            raise
        failure = problem  # a double click on Windows has nowhere but the window to say it
        return app.main(language=language, first=lambda window: window.show_problem(failure))
    as_saved = open_source(arguments.source) if edited else project

    def first(window: "Window") -> None:
        window.document.edit(tr("Apply the command's options"), project)
        window.messages.warn(notices)

    return app.main(as_saved, path if path.is_file() else None, language, first)
