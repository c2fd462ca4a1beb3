"""`tbgui compare`"""

import argparse
from dataclasses import replace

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
    warn,
    warn_all,
    xlsx_of,
)
from tbgui.cli.source import add_source, open_project
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.plan import brief, findings
from tbgui.exhibits.plan.impact import averted_table
from tbgui.i18n import tr
from tbgui.planning.comparison import Comparison
from tbgui.planning.economics import appraise
from tbgui.planning.results import results_of
from tbgui.planning.targets import baseline_year, no_baseline_year
from tbgui.problems import Notice
from tbgui.project.archive import project_to_bytes
from tbgui.project.planning import as_asked, compare_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add = parser.add_argument
    add("--scenario", metavar="TEXT", action="append", default=[], help=tr("Label: CHANGE; CHANGE"))
    add("--ready-made", action="store_true", help=tr("add each intervention alone, and all together"))
    add(
        "--baseline-year",
        metavar="YEAR",
        type=int,
        help=tr("the year that stands for 2015 in the milestones"),
    )
    add("--draws", metavar="N", type=int, help=tr("the most draws to use; 0 gives no intervals"))
    add("--seed", metavar="N", type=int, help=tr("the seed of the draws"))
    add_json(parser)
    add_pdf(parser)
    add("--xlsx", metavar="F", help=tr("write the tables and charts as a workbook"))
    add("--csv", metavar="F", help=tr("write one table as CSV"))
    add("--table", choices=brief.TABLE_NAMES, default="averted", help=tr("the table for --csv"))
    add("--save", metavar="F.tbproj", help=tr("save the project with its scenarios"))


def run(arguments: argparse.Namespace) -> None:
    check_project_name(arguments.save)
    settings = arguments.ready_made, arguments.baseline_year, arguments.draws, arguments.seed
    project = as_asked(open_project(arguments), arguments.scenario, *settings, warn)
    with progress_line() as progress:
        comparison = compare_project(project, progress)
    warnings = brief.all_warnings(project, comparison)
    if not comparison.arms:
        message = tr("There are no scenarios, so only the baseline is shown.")
        warnings = (Notice("no-scenarios", message, tr("Give --scenario or --ready-made.")), *warnings)
    if baseline_year(project.model, project.plan) is None:
        warnings += (replace(no_baseline_year(project.plan), place="--baseline-year"),)
    warn_all(warnings)

    deliver(
        (STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(results_of(comparison, warnings))),
        (arguments.pdf, lambda: pdf_of(brief.brief(project, comparison, paper(arguments)))),
        (arguments.xlsx, lambda: xlsx_of(brief.workbook(project, comparison))),
        (arguments.csv, lambda: csv_bytes(brief.result_table(comparison, arguments.table))),
        (arguments.save, lambda: project_to_bytes(project)),
        otherwise=lambda: _summary(comparison),
    )


def _summary(comparison: Comparison) -> str:
    arm, table = comparison.featured, averted_table(comparison)
    lines = [findings.main_finding(comparison, arm)] if arm else []
    lines += findings.further_findings(comparison, appraise(comparison), arm)
    for row in range(len(table.rows)):
        lines += ["", table.text(row, 0)]
        lines += [
            "  " + tr("{label}: {value}", label=column.heading, value=table.text(row, index))
            for index, column in list(enumerate(table.columns))[1:]
        ]
    return "\n".join(lines)
