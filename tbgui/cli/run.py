"""`tbgui run`"""

import argparse

from tbgui.analysis.reproduction import reproduction
from tbgui.cli.output import add_pdf, deliver, paper, pdf_of, progress_line, warn_all, warn_caveats, xlsx_of
from tbgui.cli.source import add_source, open_project
from tbgui.exhibits.caveats import FOR_READERS, project_caveats
from tbgui.exhibits.csv_file import check_csv_size, csv_bytes
from tbgui.exhibits.fit_tables import assumption_sentences
from tbgui.exhibits.reproduction import RunNumbers, r0_sentences
from tbgui.exhibits.run_charts import DETAIL, has_years, run_charts
from tbgui.exhibits.run_report import run_report, run_workbook
from tbgui.exhibits.run_summary import run_findings
from tbgui.exhibits.run_tables import time_course_table, yearly_table
from tbgui.i18n import tr
from tbgui.problems import Notice
from tbgui.simulation.run import simulate
from tbgui.simulation.times import output_times


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    parser.add_argument("--csv", metavar="F", help=tr("write the time course"))
    parser.add_argument("--yearly", metavar="F", help=tr("write the yearly table"))
    parser.add_argument("--excel", action="store_true", help=tr("write CSV with the language's separators"))
    parser.add_argument("--xlsx", metavar="F", help=tr("write an Excel workbook"))
    add_pdf(parser)


def run(arguments: argparse.Namespace) -> None:
    project = open_project(arguments)
    if arguments.csv or arguments.xlsx:  # now, and not after a long run
        check_csv_size(len(output_times(project.model.span)) * (1 + len(project.model.compartments)))
    with progress_line() as progress:
        solved = simulate(
            project.model, detail=DETAIL if arguments.pdf or arguments.xlsx else 0, progress=progress
        )
    caveats = project_caveats(project)
    warn_all(solved.warnings)
    warn_caveats(project)
    if arguments.yearly and not has_years(solved):
        warn_all([Notice("no-whole-year", tr("The run holds no whole year."), tr("Choose a later end."))])

    def summary() -> str:
        general = [str(notice) for notice in caveats if notice.code in FOR_READERS]
        numbers = r0_sentences(solved.model, reproduction(solved.model)) if solved.model.infected else []
        lines = (*run_findings(solved), *numbers, *assumption_sentences(project), *general)
        return "\n".join([project.model.title, *(f"  {line}" for line in lines)])

    def report() -> bytes:
        from tbgui.exhibits.uncertainty.run_bands import for_a_report

        numbers = RunNumbers.of(solved) if solved.model.infected else None
        extra, headlines = (numbers.blocks(), [numbers.headline]) if numbers else ((), [])
        charts, of_bands, notices = for_a_report(project, run_charts(solved, project.pins))
        warn_all(notices)
        blocks = (*extra, *of_bands)
        return pdf_of(run_report(project, solved, paper(arguments), blocks, headlines, charts=charts))

    deliver(
        (arguments.csv, lambda: csv_bytes(time_course_table(solved), arguments.excel)),
        (arguments.yearly, lambda: csv_bytes(yearly_table(solved), arguments.excel)),
        (arguments.pdf, report),
        (arguments.xlsx, lambda: xlsx_of(run_workbook(project, solved))),
        otherwise=summary,
    )
