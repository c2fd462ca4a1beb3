"""SOURCE and the options that every command takes with it."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tbgui.cli.output import warn
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.changes import parse_change
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem, Warn, raise_any, shorten
from tbgui.project.project import Project
from tbgui.project.sources import open_marked, open_source


def add_source(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "source",
        metavar="SOURCE",
        nargs="?" if optional else None,
        help=tr("a built-in model's id, or a .toml, .txt, .xml or .tbproj file"),
    )
    add = parser.add_argument_group(tr("changes to the source")).add_argument
    add("--preset", metavar="NAME", help=tr("start from one of the model's presets"))
    add("--infected", metavar="NAME,NAME", help=tr("the infected compartments, which SBML does not mark"))
    add("--parameters", metavar="FILE", help=tr("values from a table with the columns name and value"))
    add("--set", metavar="NAME=VALUE", action="append", default=[], help=tr("a parameter or starting value"))
    add(
        "--change",
        metavar="NAME=VALUE@FROM[..UNTIL]",
        action="append",
        default=[],
        help=tr("a dated change; NAME*=FACTOR@FROM multiplies"),
    )
    add("--start", metavar="T", help=tr("the first time"))
    add("--end", metavar="T", help=tr("the last time"))
    add("--step", metavar="T", help=tr("the time between rows"))


@contextmanager
def blaming(option: str, text: str, notices: list[Notice]) -> Iterator[None]:
    """Gathers a `Problem` into `notices`, placed at the option, so that all faults are told at once."""
    try:
        yield
    except Problem as problem:
        notices += [
            replace(notice, place=notice.place or f"{option} {shorten(text)}") for notice in problem.notices
        ]


def split_assignment(text: str, model: Model) -> tuple[str, str]:
    """The parameter or compartment that `NAME=…` names, and the rest."""
    name, equals, rest = text.partition("=")
    if not equals:
        raise Problem(Notice("usage", tr("There is no “=” in this."), tr("Write it as NAME=VALUE.")))
    return model.settable(name.strip()), rest


def open_project(arguments: argparse.Namespace, tell: Warn = warn) -> Project:
    """The source with the common options applied. `project.model` is ready to run."""
    if arguments.infected is None:
        project = open_source(arguments.source, tell)
    else:
        project = open_marked(arguments.source, arguments.infected.replace(",", " ").split(), tell)
    model = project.base
    notices: list[Notice] = []
    if arguments.preset is not None:
        with blaming("--preset", arguments.preset, notices):
            project = project.with_preset(arguments.preset)
    if arguments.parameters is not None:
        from tbgui.formats.parameter_table import with_parameter_file

        with blaming("--parameters", arguments.parameters, notices):
            project = with_parameter_file(project, Path(arguments.parameters), tell)
    for text in arguments.set:
        with blaming("--set", text, notices):
            name, value = split_assignment(text, model)
            project = project.with_values(
                {name: units.parse_value(value, model.unit(name), model.time_unit, warn=tell)}
            )
    for text in arguments.change:
        with blaming("--change", text, notices):
            project = project.with_changes([*project.changes, parse_change(text, model, warn=tell)])
    times = {}
    for name in ("start", "end", "step"):
        if (text := getattr(arguments, name)) is not None:
            with blaming(f"--{name}", text, notices):
                times[name] = units.parse_value(text)
    raise_any(notices)
    return project.with_span(**times) if times else project
