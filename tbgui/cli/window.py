"""`tbgui [SOURCE]`"""

import argparse
import os
import sys
from pathlib import Path

from tbgui.i18n import tr
from tbgui.problems import Notice, Problem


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

    project = open_project(arguments) if arguments.source else None
    saved = project is not None and arguments.source.lower().endswith(".tbproj")
    return app.main(project, Path(arguments.source) if saved else None)
