"""Each study with its exhibits, and the report that holds them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Callout, ChartGrid, Headlines, Paper, Paragraph, Report, Section
from tbgui.exhibits.provenance import model_section, repeat_section, values_section
from tbgui.exhibits.run_report import thinned
from tbgui.exhibits.table import Table
from tbgui.exhibits.uncertainty import indices
from tbgui.exhibits.uncertainty.bands import bands_chart, quantile_table, spread_chart, spread_headlines
from tbgui.exhibits.uncertainty.inputs import inputs_table
from tbgui.exhibits.uncertainty.sweeps import sweep_chart, sweep_sentence, sweep_table
from tbgui.exhibits.uncertainty.words import dated_label, tally_sentence, whole
from tbgui.i18n import tr
from tbgui.problems import Problem
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project
from tbgui.project.uncertainty import inputs_of, is_uncertain
from tbgui.uncertainty.bands import Bands, bands
from tbgui.uncertainty.outcomes import Study
from tbgui.uncertainty.prcc import prcc
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sampling import Inputs
from tbgui.uncertainty.settings import Range
from tbgui.uncertainty.sobol import sobol
from tbgui.uncertainty.sweeps import sweep, swings


@dataclass(frozen=True, eq=False)
class Findings:
    """A study as it is shown. The first of `tables` is its main one."""

    method: str
    title: str
    study: Study
    lead: Paragraph | Headlines
    charts: tuple[Chart, ...]
    tables: tuple[Table, ...]
    scatter: tuple[Chart, ...] = ()


Part = Callable[..., Findings]  # of a project, a quantity and `progress`


def bands_part(project: Project, quantity: Quantity, progress: Progress = SILENT) -> Findings:
    """The bands over the whole run, beside the spread at the quantity's own time."""
    inputs, whole_run = inputs_of(project), replace(quantity, at=None)
    alone = quantity.kind == "r0" or quantity.at is None

    def findings(at_time: Bands, over_time: Bands) -> Findings:
        charts = (*([bands_chart(over_time)] if len(over_time.times) > 1 else []), spread_chart(at_time))
        return Findings(
            "bands", tr("Bands"), at_time, spread_headlines(at_time), charts, (quantile_table(over_time),)
        )

    if alone:
        early = replace(progress, on_partial=lambda found: progress.partial(findings(found, found)))  # type: ignore[arg-type]
        found = bands(inputs, [quantity], progress if progress.on_partial is SILENT.on_partial else early)
        return findings(found, found)
    found = bands(inputs, [quantity], progress.part(0, 0.4))
    try:
        return findings(found, bands(inputs, [whole_run], progress.part(0.4, 1)))
    except Problem:  # the draws may all fail after the time that was asked for
        return findings(found, found)


def prcc_part(project: Project, quantity: Quantity, progress: Progress = SILENT) -> Findings:
    inputs = inputs_of(project)
    found = prcc(inputs, quantity, progress.part(0, 0.95))
    moved = swings(inputs, quantity, progress.part(0.95, 1))
    tornado = indices.tornado_chart(found, moved)
    if not indices.ranked(found.prcc):  # its bars would be the solver's error, magnified
        tornado = replace(tornado, marks=(), empty=indices.prcc_chart(found).empty)
    return Findings(
        "prcc",
        tr("What moves the result"),
        found,
        Paragraph(indices.prcc_sentence(found), "lead"),
        (indices.prcc_chart(found), tornado),
        (indices.prcc_table(found), indices.tornado_table(found, moved)),
        indices.scatter_charts(found, 12),
    )


def sobol_part(project: Project, quantity: Quantity, progress: Progress = SILENT) -> Findings:
    found = sobol(inputs_of(project), quantity, progress)
    lead, chart = Paragraph(indices.sobol_sentence(found), "lead"), indices.sobol_chart(found)
    return Findings(
        "sobol", tr("Where the variance comes from"), found, lead, (chart,), (indices.sobol_table(found),)
    )


def sweep_part(
    project: Project, quantity: Quantity, ranges: Sequence[Range], progress: Progress = SILENT
) -> Findings:
    found = sweep(project.model, quantity, ranges, progress)
    chart = replace(sweep_chart(found), caption="")
    return Findings(
        "sweep", tr("Sweep"), found, Paragraph(sweep_sentence(found)), (chart,), (sweep_table(found),)
    )


PARTS: dict[str, Part] = {"bands": bands_part, "prcc": prcc_part, "sobol": sobol_part}


def sampling_sentence(inputs: Inputs) -> str:
    seed = inputs.settings.seed
    if not inputs.distributions:
        return tr("The draws are those of the fit.")
    if inputs.settings.sampler == "sobol":
        return tr(
            "The distributions were sampled by a scrambled Sobol sequence, with seed {seed}.", seed=seed
        )
    return tr("The distributions were sampled by Latin hypercube, with seed {seed}.", seed=seed)


def uncertainty_report(
    project: Project,
    quantity: Quantity,
    shown: Sequence[Findings],
    paper: Paper = "A4",
    *,
    every_row: bool = False,
) -> Report:
    model, inputs = project.model, inputs_of(project)
    warnings = [notice for each in shown for notice in each.study.warnings]
    blocks: list[Block] = [
        Callout.of((*warnings, *project_caveats(project)), tr("Read these results with care"))
    ]
    blocks += [
        Section(each.title, _blocks(each, every_row), new_page=each is not shown[0], name=each.method)
        for each in shown
    ]
    if any(each.method != "sweep" for each in shown):
        limits = tr(
            "The spread comes from the values below alone. It leaves out doubt about the model's structure, "
            "and the play of chance."
        )
        about = (Paragraph(f"{sampling_sentence(inputs)} {limits}"), replace(inputs_table(inputs), title=""))
        blocks.append(Section(tr("What is uncertain"), about, name="distributions"))
    blocks += [model_section(model), values_section(model), _repeat(project, inputs, quantity, shown)]
    subtitle = tr("Uncertainty: {result}", result=dated_label(model, quantity))
    return Report(model.title, tuple(blocks), subtitle=subtitle, paper=paper, mark=page_mark(project))


def full_report(
    project: Project,
    quantity: Quantity,
    parts: Sequence[Part],
    paper: Paper,
    every_row: bool = False,
    progress: Progress = SILENT,
) -> Report:
    """The bands, the PRCC and any further `parts`. A part that cannot be made gives its reason."""
    wanted = [*([bands_part, prcc_part] if is_uncertain(project) else []), *parts]
    shown, problems = [], []
    for index, part in enumerate(wanted):
        try:
            shown.append(
                part(
                    project, quantity, progress=progress.part(index / len(wanted), (index + 1) / len(wanted))
                )
            )
        except Problem as problem:
            problems.append(problem)
    if not shown:
        raise problems[0]
    report = uncertainty_report(project, quantity, shown, paper, every_row=every_row)
    missing = Callout.of(
        (notice for each in problems for notice in each.notices), tr("Part of this report is missing")
    )
    return replace(report, blocks=(missing, *report.blocks))


def _blocks(found: Findings, every_row: bool) -> tuple[Block, ...]:
    charts: Sequence[Block] = (
        [ChartGrid(found.charts)] if found.method == "bands" and found.charts[1:] else found.charts
    )
    if every_row:
        return found.lead, *found.tables, *charts
    scatter = [ChartGrid(found.scatter[:4], caption=tally_sentence(found.study))] if found.scatter else []
    tables = (
        []
        if found.method == "sweep"
        else [thinned(found.tables[0], 12) if found.method == "bands" else found.tables[0]]
    )
    return found.lead, *charts, *scatter, *tables


def _repeat(project: Project, inputs: Inputs, quantity: Quantity, shown: Sequence[Findings]) -> Section:
    settings, last = project.uncertainty, shown[-1]
    options = [f"--output={quantity.text}", f"--method={last.method}"]
    options += [f"--draws={settings.draws}", f"--seed={settings.seed}", f"--sampler={settings.sampler}"]
    for name, values in getattr(last.study, "axes", {}).items():
        options += ["--sweep", f"{name}={float(values[0])!r}..{float(values[-1])!r}"]
    saved = bool(inputs.posterior) or len(inputs.distributions) > 8
    for name, distribution in {} if saved else inputs.distributions.items():
        options += ["--vary", f"{name}={distribution.to_text()}"]
    rows = [(tr("Draws"), whole(inputs.count)), (tr("Seed"), str(settings.seed))]
    return repeat_section(project, rows, "vary", options, saved=saved)
