"""`tbgui stochastic`"""

import argparse
from dataclasses import replace

from tbgui.cli.output import (
    STANDARD_OUTPUT,
    add_json,
    add_pdf,
    deliver,
    json_bytes,
    paper,
    pdf_of,
    progress_line,
    warn_all,
    warn_caveats,
)
from tbgui.cli.source import add_source, open_project
from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.document import Callout, Report
from tbgui.exhibits.provenance import model_section, repeat_section, values_section
from tbgui.exhibits.stochastic import stochastic_findings, stochastic_section, stochastic_table
from tbgui.i18n import tr
from tbgui.simulation.stochastic.ensemble import simulate_stochastic

_OPTIONS = ("runs", "seed", "people", "method")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    parser.add_argument("--runs", metavar="N", type=int, help=tr("the number of runs"))
    parser.add_argument("--seed", metavar="N", type=int, help=tr("the seed of the random numbers"))
    parser.add_argument("--people", metavar="N", type=int, help=tr("scale the model to this many people"))
    parser.add_argument("--method", choices=["auto", "exact", "leap"], help=tr("exact, or tau-leaping"))
    parser.add_argument("--csv", metavar="F", help=tr("write the means and ranges over time"))
    add_json(parser)
    add_pdf(parser)


def run(arguments: argparse.Namespace) -> None:
    project = open_project(arguments)
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    model, settings = project.model, replace(project.stochastic, **given)
    with progress_line() as progress:
        ensemble = simulate_stochastic(model, settings, progress)
    warn_all(ensemble.warnings)
    if arguments.csv or arguments.json or arguments.pdf:  # the summary has them in its own text
        warn_caveats(project)
    caveats = project_caveats(project)

    def as_json() -> bytes:
        table = stochastic_table(ensemble)
        columns = zip(table.columns, zip(*table.rows, strict=True), strict=True)
        found = {
            "runs": settings.runs,
            "seed": settings.seed,
            "method": "exact" if ensemble.exact else "leap",
            "people": ensemble.population(ensemble.deterministic[0]),
            "extinction": ensemble.extinction,
            "table": {column.name: values for column, values in columns},
            "warnings": ensemble.warnings,
        }
        return json_bytes(found)

    def report() -> bytes:
        chosen = ((name, getattr(settings, name)) for name in _OPTIONS)
        options = [word for name, value in chosen if value is not None for word in (f"--{name}", str(value))]
        blocks = (
            replace(stochastic_section(ensemble), new_page=False),
            Callout.of(caveats),
            model_section(model),
            values_section(model),
            repeat_section(project, (), "stochastic", options),
        )
        return pdf_of(Report(model.title, blocks, paper=paper(arguments), mark=page_mark(project)))

    lines = (*stochastic_findings(ensemble), *caveats)
    deliver(
        (arguments.csv, lambda: csv_bytes(stochastic_table(ensemble))),
        (arguments.pdf, report),
        (STANDARD_OUTPUT if arguments.json else None, as_json),
        otherwise=lambda: "\n".join([model.title, *(f"  {line}" for line in lines)]),
    )
