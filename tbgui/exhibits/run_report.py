"""The report of one run."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tbgui.exhibits.caveats import face_note, page_mark, project_caveats
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import (
    Block,
    Bullets,
    Callout,
    ChartGrid,
    Headline,
    Headlines,
    Paper,
    Paragraph,
    Report,
    Section,
)
from tbgui.exhibits.fit_report import fit_section
from tbgui.exhibits.provenance import model_section, repeat_section, values_section
from tbgui.exhibits.run_charts import RunView, has_years, run_charts
from tbgui.exhibits.run_summary import run_findings, run_headlines
from tbgui.exhibits.run_tables import parameter_table, starting_table, time_course_table, yearly_table
from tbgui.exhibits.table import Table
from tbgui.i18n import tr
from tbgui.model.definition import PER_100K
from tbgui.numerals import format_time
from tbgui.project.project import Project
from tbgui.simulation.run import Run

_MOST_ROWS = 120
_MOST_COMPARTMENTS = 24


def run_report(
    project: Project,
    run: Run,
    paper: Paper = "A4",
    extra: Sequence[Block] = (),
    headlines: Sequence[Headline] = (),
    view: RunView | None = None,
    charts: Sequence[Chart] = (),
) -> Report:
    """`extra` blocks follow the first page, and `headlines` lead the run's own.

    `charts` begin with those of `run_charts`, perhaps with bands added, and take their place.
    """
    model, own = run.model, run_charts(run, project.pins, view)
    summary = (
        Headlines((*headlines, *run_headlines(run).items)),
        Bullets(run_findings(run)),
        Callout.of((*run.warnings, *project_caveats(project)), tr("Read these results with care")),
        ChartGrid(tuple(charts[: len(own)]) or own),
    )
    blocks: list[Block] = [Section("", summary, one_page=True, name="summary"), *extra]
    if project.fit:
        blocks.insert(1, fit_section(project))
    if project.notes.strip():
        blocks.append(Section(tr("Notes"), (Paragraph(project.notes.strip()),), name="notes"))
    blocks += [model_section(model), values_section(model), _numbers(run), repeat_section(project)]
    times = {"start": format_time(model.span.start), "end": format_time(model.span.end)}
    if model.time_unit == "year":
        subtitle = tr("A simulation of the years from {start} to {end}", **times)
    else:
        subtitle = tr("A simulation from time {start} to time {end}", **times)
    mark = page_mark(project) or face_note(*(pin.run.model for pin in project.pins))
    return Report(model.title, tuple(blocks), subtitle=subtitle, paper=paper, mark=mark)


def run_workbook(project: Project, run: Run, charts: Sequence[Chart] = ()) -> Report:
    """For a spreadsheet: every row, which the PDF thins."""
    tables = [time_course_table(run), *([yearly_table(run)] if has_years(run) else [])]
    tables += [parameter_table(run.model), starting_table(run.model)]
    return Report(
        run.model.title, (*tables, *(charts or run_charts(run, project.pins))), mark=page_mark(project)
    )


def _numbers(run: Run) -> Section:
    yearly = yearly_table(run)
    # On a page, a rate stands beside its number, and so needs no more of a heading.
    short = (
        replace(own, heading=tr("per 100,000")) if own.name.endswith(PER_100K) else own
        for own in yearly.columns
    )
    if len(yearly.columns) <= 10:  # a wider table is set in parts, which may separate the two
        yearly = replace(yearly, columns=tuple(short))
    tables = [thinned(yearly)] if has_years(run) else []
    if not (tables and run.model.outputs) and len(run.model.compartments) <= _MOST_COMPARTMENTS:
        tables.append(thinned(time_course_table(run)))
    return Section(tr("The numbers"), tuple(tables), name="numbers")


def thinned(table: Table, most: int = _MOST_ROWS) -> Table:
    count = len(table.rows)
    if count <= most:
        return table
    power = 10 ** math.floor(math.log10(count / most))
    stride = next(lead * power for lead in (2, 5, 10) if count / (lead * power) <= most)
    chosen = np.union1d(np.arange(0, count, stride), [count - 1])
    shown = tr("One row in {stride} is shown, and the last. The CSV export has them all.", stride=stride)
    return replace(table, rows=np.asarray(table.rows)[chosen], caption=f"{table.caption} {shown}".strip())
