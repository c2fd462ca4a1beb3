"""`tbgui compare`"""

import argparse
from dataclasses import replace
from pathlib import Path

from tbgui.cli.output import STANDARD_OUTPUT, add_json, add_pdf, deliver, json_bytes, progress_line, warn, warn_all
from tbgui.cli.source import add_source, blaming, open_project
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.plan import brief, findings
from tbgui.exhibits.plan.impact import averted_table
from tbgui.i18n import tr
from tbgui.planning.comparison import Comparison
from tbgui.planning.economics import appraise
from tbgui.planning.results import results_of
from tbgui.planning.scenarios import parse_scenario
from tbgui.problems import Notice, raise_any
from tbgui.project.archive import project_to_bytes
from tbgui.project.planning import compare_project, with_ready_made
from tbgui.project.project import Project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add = parser.add_argument
    add("--scenario", metavar="TEXT", action="append", default=[], help=tr("Label: CHANGE; CHANGE"))
    add("--ready-made", action="store_true", help=tr("add each intervention alone, and all together"))
    add("--baseline-year", metavar="YEAR", type=int, help=tr("the year that stands for 2015 in the milestones"))
    add("--draws", metavar="N", type=int, help=tr("the most draws to use; 0 gives no intervals"))
    add("--seed", metavar="N", type=int, help=tr("the seed of the draws"))
    add_json(parser)
    add_pdf(parser)
    add("--xlsx", metavar="F", help=tr("write the tables and charts as a workbook"))
    add("--csv", metavar="F", help=tr("write one table as CSV"))
    add("--table", choices=brief.TABLE_NAMES, default="averted", help=tr("the table for --csv"))
    add("--save", metavar="F.tbproj", help=tr("save the project with its scenarios"))


def run(arguments: argparse.Namespace) -> None:
    project = _planned(open_project(arguments), arguments)
    with progress_line() as progress:
        comparison = compare_project(project, progress)
    warnings = brief.all_warnings(project, comparison)
    if not comparison.arms:
        message = tr("There are no scenarios, so only the baseline is shown.")
        warnings = (Notice("no-scenarios", message, tr("Give --scenario or --ready-made.")), *warnings)
    warn_all(warnings)

    def pdf() -> bytes:
        from tbgui.render.pdf import pdf_bytes

        return pdf_bytes(brief.brief(project, comparison, "Letter" if arguments.paper == "letter" else "A4"))

    def xlsx() -> bytes:
        from tbgui.exhibits.workbook import xlsx_bytes

        return xlsx_bytes(brief.workbook(project, comparison))

    deliver(
        (STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(results_of(comparison, warnings))),
        (arguments.pdf, pdf),
        (arguments.xlsx, xlsx),
        (arguments.csv, lambda: csv_bytes(brief.result_table(comparison, arguments.table))),
        (arguments.save, lambda: project_to_bytes(project)),
        otherwise=lambda: _summary(comparison),
    )


def _planned(project: Project, arguments: argparse.Namespace) -> Project:
    notices: list[Notice] = []
    if arguments.ready_made:
        with blaming("--ready-made", "", notices):
            project = with_ready_made(project)
    scenarios = list(project.plan.scenarios)
    for text in arguments.scenario:
        with blaming("--scenario", text, notices):
            scenarios.append(parse_scenario(text, project.model, warn=warn))
    if arguments.save is not None and Path(arguments.save).suffix.lower() != ".tbproj":
        notices.append(Notice("unknown-extension", tr("A project's name ends with .tbproj."), place="--save"))
    raise_any(notices)
    given = {name: getattr(arguments, name) for name in ("baseline_year", "draws", "seed")}
    settings = {name: value for name, value in given.items() if value is not None}
    if arguments.seed is not None:
        project = replace(project, uncertainty=replace(project.uncertainty, seed=arguments.seed))
    return replace(project, plan=replace(project.plan, scenarios=tuple(scenarios), **settings))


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
