"""`tbgui convert`"""

import argparse
from pathlib import Path

from tbgui.cli.output import deliver, warn
from tbgui.cli.source import add_source, open_project
from tbgui.i18n import tr
from tbgui.project.sources import source_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    parser.add_argument(
        "out",
        metavar="OUT",
        help=tr("a .toml, .txt, .xml, .tex or .tbproj file, or - to print the model file"),
    )


def run(arguments: argparse.Namespace) -> None:
    project = open_project(arguments)
    path = Path("model.toml" if arguments.out == "-" else arguments.out)
    deliver((arguments.out, lambda: source_bytes(project, path, warn)))
