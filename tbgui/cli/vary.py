"""`tbgui vary`"""

import argparse
from functools import cache
from typing import get_args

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
    warn_caveats,
    xlsx_of,
)
from tbgui.cli.plain_text import aligned, headline_lines
from tbgui.cli.source import add_source, blaming, open_project
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.document import Paragraph
from tbgui.exhibits.run_report import thinned
from tbgui.exhibits.uncertainty import report
from tbgui.exhibits.uncertainty.inputs import draws_table
from tbgui.exhibits.uncertainty.words import chosen_quantity, dated_label
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem, raise_any
from tbgui.progress import Progress
from tbgui.project import uncertainty
from tbgui.project.archive import project_to_bytes
from tbgui.project.project import Project
from tbgui.uncertainty import methods
from tbgui.uncertainty.bands import Bands
from tbgui.uncertainty.outcomes import Study
from tbgui.uncertainty.prcc import Prcc, sample
from tbgui.uncertainty.quantities import Quantity, parse_quantity
from tbgui.uncertainty.settings import Range, Sampler
from tbgui.uncertainty.sobol import Sobol
from tbgui.uncertainty.sweeps import Sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add = parser.add_argument
    add(
        "--vary",
        metavar="NAME=DIST",
        action="append",
        default=[],
        help=tr("a distribution, such as k=uniform(1,2)"),
    )
    add("--vary-all", action="store_true", help=tr("vary every other value by a fifth either way"))
    add("--output", metavar="WHAT", help=tr("r0, a compartment or a yearly column; I@20 is I at time 20"))
    add("--method", choices=[*methods.METHODS, "sweep"], default="bands", help=tr("what to work out"))
    add("--sweep", metavar="NAME[=LOW..HIGH]", action="append", default=[], help=tr("a value to sweep"))
    add("--draws", metavar="N", type=int, help=tr("the number of draws; for sobol, the base sample"))
    add("--seed", metavar="N", type=int, help=tr("the seed of the draws"))
    add("--sampler", choices=get_args(Sampler), help=tr("Latin hypercube, or Sobol's sequence"))
    add_json(parser)
    add_pdf(parser)
    add("--xlsx", metavar="F", help=tr("write the tables and charts as a workbook"))
    add("--csv", metavar="F", help=tr("write the quantiles, indices or sweep as CSV"))
    add("--draws-csv", metavar="F", help=tr("write each draw's values and result as CSV"))
    add("--save", metavar="F.tbproj", help=tr("save the project with its distributions and seed"))


def run(arguments: argparse.Namespace) -> None:
    project, quantity, ranges = _as_asked(arguments)
    only_json = arguments.json and not (arguments.pdf or arguments.xlsx or arguments.csv)

    def findings(progress: Progress) -> report.Findings:
        if arguments.method == "sweep":
            return report.sweep_part(project, quantity, ranges, progress)
        return report.PARTS[arguments.method](project, quantity, progress)

    with progress_line() as progress:
        shown = cache(lambda: findings(progress))
        study: Study
        if only_json and arguments.method in methods.METHODS:  # the exhibits would need further runs
            study = methods.study(
                uncertainty.inputs_of(project), quantity.text, arguments.method, (), progress
            )
        else:
            study = shown().study
        drawn = sample(uncertainty.inputs_of(project), quantity, progress) if arguments.draws_csv else None
    warn_all(study.warnings)
    warn_caveats(project)
    deliver(
        (STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(_results(study))),
        (
            arguments.pdf,
            lambda: pdf_of(report.uncertainty_report(project, quantity, [shown()], paper(arguments))),
        ),
        (
            arguments.xlsx,
            lambda: xlsx_of(report.uncertainty_report(project, quantity, [shown()], every_row=True)),
        ),
        (arguments.csv, lambda: csv_bytes(shown().tables[0])),
        (arguments.draws_csv, lambda: csv_bytes(draws_table(drawn)) if drawn else b""),
        (arguments.save, lambda: project_to_bytes(project)),
        otherwise=lambda: _summary(shown()),
    )


def _as_asked(arguments: argparse.Namespace) -> tuple[Project, Quantity, list[Range]]:
    check_project_name(arguments.save)
    if bool(arguments.sweep) != (arguments.method == "sweep"):
        message = tr("--sweep and --method sweep go together.")
        raise Problem(Notice("usage", message, tr("Give both, or neither.")))
    project, notices, ranges = open_project(arguments), list[Notice](), []
    project = uncertainty.with_spread(project) if arguments.vary_all else project
    for text in (text for text in arguments.vary if "=" not in text):
        with blaming("--vary", text, notices):
            raise Problem(Notice("usage", tr("There is no “=” in this."), tr("Write it as k=uniform(1,2).")))
    with blaming("--vary", "", notices):
        project = uncertainty.with_typed(
            project, (text.split("=", 1) for text in arguments.vary if "=" in text)
        )
    if arguments.output is not None:
        with blaming("--output", arguments.output, notices):
            project = uncertainty.with_uncertainty(
                project, output=parse_quantity(arguments.output, project.model).text
            )
    elif project.uncertainty.output:
        parse_quantity(project.uncertainty.output, project.model)
    else:
        notices.append(Notice("usage", tr("No result is named."), tr("Give --output, as in --output r0.")))
    for text in arguments.sweep:
        with blaming("--sweep", text, notices):
            ranges.append(_range(text, project.model))
    raise_any(notices)
    project = uncertainty.with_sampling(project, arguments.draws, arguments.seed, arguments.sampler)
    return project, chosen_quantity(project), ranges


def _range(text: str, model: Model) -> Range:
    given, equals, ends = text.partition("=")
    name = model.settable(given.strip())
    if not equals:
        return Range(name)
    if ends.count("..") != 1:
        raise Problem(Notice("usage", tr("This is not a range."), tr("Write it as k=1..2.")))
    return Range(
        name, *(units.parse_value(end, model.unit(name), model.time_unit) for end in ends.split(".."))
    )


def _results(study: Study) -> dict[str, object]:
    keys = {
        Bands: ("times", "quantiles"),
        Prcc: ("prcc",),
        Sobol: ("first", "total"),
        Sweep: ("axes", "results"),
    }
    return {key: getattr(study, key) for key in ("draws", "failed", *keys[type(study)])}


def _summary(shown: report.Findings) -> str:
    study, table = shown.study, shown.tables[0]
    if isinstance(shown.lead, Paragraph):
        lines = [dated_label(study.model, study.quantity), shown.lead.text]
    else:
        lines = headline_lines(shown.lead)
    table = thinned(table, 12) if shown.method in ("bands", "sweep") else table
    return "\n".join([*lines, "", *aligned(table), "", table.caption])
