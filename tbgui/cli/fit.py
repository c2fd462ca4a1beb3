"""`tbgui fit`"""

import argparse
from dataclasses import replace
from pathlib import Path

from tbgui.calibration.back_test import RULES
from tbgui.calibration.fitting import back_tested, fit
from tbgui.calibration.result import Fit
from tbgui.calibration.settings import FitSettings
from tbgui.cli.output import (
    STANDARD_OUTPUT,
    add_json,
    add_pdf,
    check_project_name,
    deliver,
    json_bytes,
    paper,
    pdf_of,
    progress_line,
    warn_all,
)
from tbgui.cli.plain_text import aligned, headline_lines
from tbgui.cli.source import add_source, blaming, open_project, split_assignment
from tbgui.exhibits.fit_report import fit_report, fit_title
from tbgui.exhibits.fit_tables import (
    agreement_table,
    assumption_sentences,
    back_test_table,
    estimate_table,
    fit_headlines,
)
from tbgui.formats.data_file import read_data_files
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.calibration import SeriesError
from tbgui.model.definition import PER_100K
from tbgui.model.distributions import Distribution
from tbgui.problems import Notice, Problem, raise_any
from tbgui.project.project import Project
from tbgui.project.sources import source_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add = parser.add_argument
    add("--data", metavar="FILE", action="append", help=tr("a data file; a project may use its own data"))
    add("--place", metavar="P", help=tr("a name, a part of one, or an ISO code"))
    add("--indicator", metavar="NAME", help=tr("what a table holds, when the file does not say"))
    add("--free", metavar="NAME", action="append", help=tr("a parameter or starting value to fit"))
    add("--prior", metavar="NAME=DIST", action="append", default=[], help=tr("the prior of a free value"))
    add("--ignore", metavar="SERIES", action="append", help=tr("a series not to fit, such as deaths"))
    add(
        "--error",
        metavar="SERIES=YEARLY[/LEVEL]",
        action="append",
        default=[],
        help=tr("a series' yearly error and error in level, such as deaths=0.1/0.2"),
    )
    add("--until", metavar="YEAR", type=int, help=tr("ignore later data"))
    add("--back-test", metavar="YEARS", type=int, help=tr("also forecast the last years from the others"))
    add("--draws", metavar="N", type=int, help=tr("draws from the posterior; 0 stops at the best fit"))
    add("--seed", metavar="N", type=int, help=tr("the seed of the random numbers"))
    add("--save", metavar="F.tbproj", help=tr("save the fitted project"))
    add_json(parser)
    add_pdf(parser)


def run(arguments: argparse.Namespace) -> None:
    opened = open_project(arguments)
    project = opened.without_fit()
    check_project_name(arguments.save)
    settings = _settings(arguments, project)
    data = project.data
    if arguments.data:
        data = read_data_files([Path(name) for name in arguments.data], arguments.indicator).choose(
            arguments.place
        )
    elif data is None or arguments.place or arguments.indicator:
        raise Problem(Notice("usage", tr("There are no data to fit."), tr("Name a file with --data.")))
    with progress_line() as progress:
        share = 1 if arguments.back_test is None else 0.5
        result = fit(project.model, data, settings, progress.part(0, share))
        if arguments.back_test is not None:
            result = back_tested(result, arguments.back_test, progress.part(share, 1))
    fitted = replace(opened, data=data, fit_settings=settings).with_fit(result)
    warnings = (*result.warnings, *data.notices)
    warn_all(warnings)
    deliver(
        (arguments.save, lambda: source_bytes(fitted, Path(arguments.save))),
        (arguments.pdf, lambda: pdf_of(fit_report(fitted, paper(arguments)))),
        (STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(_plain(fitted, result, warnings))),
        (
            None if arguments.json or arguments.pdf == STANDARD_OUTPUT else STANDARD_OUTPUT,
            lambda: _summary(fitted, result),
        ),
    )


def _settings(arguments: argparse.Namespace, project: Project) -> FitSettings:
    """The project's own settings, with the options over them."""
    model, settings = project.model, project.fit_settings
    priors, errors = dict(settings.priors), dict(settings.errors)
    notices: list[Notice] = []
    for text in arguments.free or ():
        with blaming("--free", text, notices):
            model.settable(text)
    if arguments.free:
        priors = {name: prior for name, prior in priors.items() if name in arguments.free}
    for text in arguments.prior:
        with blaming("--prior", text, notices):
            name, rest = split_assignment(text, model)
            priors[name] = Distribution.from_text(rest, model.unit(name), model.time_unit)
    for text in arguments.error:
        with blaming("--error", text, notices):
            name, _, sizes = text.partition("=")
            yearly, _, level = sizes.partition("/")
            errors[name.strip().removesuffix(PER_100K)] = SeriesError(
                yearly=units.parse_value(yearly), level=units.parse_value(level) if level else None
            )
    raise_any(notices)
    given = {
        "free": arguments.free and tuple(map(model.settable, arguments.free)),
        "ignored": arguments.ignore and tuple(name.removesuffix(PER_100K) for name in arguments.ignore),
        **{name: getattr(arguments, name) for name in ("until", "draws", "seed")},
    }
    return replace(
        settings,
        priors=priors,
        errors=errors,
        **{key: value for key, value in given.items() if value is not None},
    )


def _plain(project: Project, result: Fit, warnings: tuple[Notice, ...]) -> dict[str, object]:
    tested = result.back_test
    return {
        "converged": result.converged,
        "parameters": result.parameters,
        "warnings": warnings,
        "warning_codes": [notice.code for notice in warnings],
        "r0": result.r0,
        "series": [target.column for target in result.targets],
        "sampling": result.sampling,
        "assumptions": assumption_sentences(project),
        "back_test": tested
        and {
            forecast.column: {"until": tested.until, "model": forecast.median_error(forecast.model.best)}
            | {rule: forecast.median_error(forecast.rules[rule]) for rule in RULES}
            for forecast in tested.forecasts
        },
    }


def _summary(project: Project, result: Fit) -> bytes:
    lines = [fit_title(result), *headline_lines(fit_headlines(result))]
    for table in (estimate_table(result), agreement_table(result), back_test_table(result)):
        lines += ["", table.title, *aligned(table, str.ljust)] if table else []
    return "\n".join([*lines, "", *assumption_sentences(project), ""]).encode()
