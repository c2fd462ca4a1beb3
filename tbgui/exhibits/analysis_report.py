"""The parts of the analysis, each from a model to its blocks, and the report that holds them all.

The Analyse page runs one part for each of its tabs.
"""

from collections.abc import Callable
from functools import partial

from tbgui.analysis.branches import Bifurcation, bifurcation, too_large_to_follow
from tbgui.analysis.choices import Choices
from tbgui.analysis.field import frozen
from tbgui.analysis.phase import phase_plane
from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.analysis.sensitivity import affordable, r0_map, sensitivity_indices, thresholds
from tbgui.analysis.study import Analysis, analyse, missing_indices
from tbgui.exhibits.bifurcation import bifurcation_chart, phase_chart
from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.check_report import check_project, check_sections
from tbgui.exhibits.document import Block, Callout, ChartGrid, Paper, Paragraph, Report, Section
from tbgui.exhibits.equilibria import summary_blocks
from tbgui.exhibits.provenance import model_section, repeat_section, values_section
from tbgui.exhibits.r0_formula import formula_blocks
from tbgui.exhibits.r0_sensitivity import index_chart, map_chart, ranked, threshold_table
from tbgui.exhibits.structure import flow_diagram, model_equations
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.numerals import format_time
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project

Blocks = tuple[Block, ...]
Part = Callable[[Model, Choices, Progress], Blocks]


def _held(model: Model, choices: Choices) -> tuple[Model, Reproduction]:
    time = model.span.start if choices.time is None else choices.time
    return (held := frozen(model, time)), reproduction(held, time)


def _says(text: str) -> Blocks:
    return (Callout((text,)),)


def summary_part(model: Model, choices: Choices, progress: Progress = SILENT) -> Blocks:
    return summary_blocks(analyse(model, choices.time, progress))


def formula_part(model: Model, choices: Choices, progress: Progress = SILENT) -> Blocks:
    model, found = _held(model, choices)
    progress.partial(formula_blocks(model, found, None))
    from tbgui.analysis.closed_form import closed_form

    return formula_blocks(model, found, closed_form(model, found, progress=progress))


def sensitivity_part(model: Model, choices: Choices, progress: Progress = SILENT) -> Blocks:
    model, found = _held(model, choices)
    indices = sensitivity_indices(model, found.time, found.r0, progress.part(0, 0.3)) if found.r0 else None
    missing = Callout.of(filter(None, [missing_indices(model, found, indices)]))
    if found.r0 is None or not model.parameters:
        return (missing,) if missing.items else _says(tr("The model has no parameters."))
    shown = indices or dict.fromkeys(model.parameters)
    names = ranked(shown)[: max(affordable(model, 250), 1)]
    counts = thresholds(model, found.time, names, progress=progress.part(0.3, 0.7))
    shares = None
    if found.shares:
        shares = thresholds(model, found.time, names, shares=True, progress=progress.part(0.7, 1))
    lead = [index_chart(model, indices)] if indices else []
    return (missing, *lead, threshold_table(model, shown, counts, shares))


def map_part(model: Model, choices: Choices, progress: Progress = SILENT) -> Blocks:
    model, found = _held(model, choices)
    choices = choices.suited_to(model)
    if not choices.map_up:
        return _says(tr("A map needs two parameters."))
    if found.r0 is None and found.reasons["r0"].code in (
        "no-infected",
        "no-infection-flow",
        "drained-while-empty",
    ):
        return (Callout.of([found.reasons["r0"]]),)
    surface = r0_map(
        model, found.time, choices.map_across, choices.map_up, shares=found.shares, progress=progress
    )
    if not found.shares:
        return (map_chart(model, surface),)
    return (ChartGrid((map_chart(model, surface), map_chart(model, surface, shares=True))),)


def chosen_bifurcation(model: Model, choices: Choices, progress: Progress = SILENT) -> Bifurcation:
    """`choices` must suit the model."""
    model, found = _held(model, choices)
    for value in filter(None, (choices.low, choices.high)):
        model.with_values({choices.branch: value})  # raises `Problem` for what the unit does not allow
    return bifurcation(model, found.time, choices.branch, choices.low, choices.high, progress)


def bifurcation_part(model: Model, choices: Choices, progress: Progress = SILENT) -> Blocks:
    held, found = _held(model, choices)
    choices = choices.suited_to(held)
    if not model.infected:
        return (Callout.of([found.reasons["r0"]]),)
    if not choices.branch:
        return _says(tr("The model has no parameters."))
    if past := too_large_to_follow(model):
        return (Paragraph(str(past)),)
    return (bifurcation_chart(held, chosen_bifurcation(model, choices, progress), choices.height or ""),)


def phase_part(
    model: Model, choices: Choices, progress: Progress = SILENT, analysis: Analysis | None = None
) -> Blocks:
    choices = choices.suited_to(model)
    if not choices.phase_across:
        return _says(tr("A phase plane needs two compartments."))
    analysis = analysis or analyse(model, choices.time, progress.part(0, 0.5))
    plane = phase_plane(analysis, choices.phase_across, choices.phase_up, progress.part(0.5, 1))
    return (phase_chart(analysis, plane),)


def structure_part(model: Model, choices: Choices, progress: Progress = SILENT) -> Blocks:
    return flow_diagram(model), model_equations(model)


def analysis_report(
    project: Project,
    choices: Choices,
    paper: Paper = "A4",
    progress: Progress = SILENT,
    analysis: Analysis | None = None,
) -> Report:
    """`analysis` is the project's at the chosen time, if that has been made already."""
    model = project.model
    found = analysis or analyse(model, choices.time, progress.part(0, 0))
    parts: list[tuple[str, str, Part]] = [
        ("summary", "", lambda *_: summary_blocks(found)),
        ("formula", tr("Where R₀ comes from"), formula_part),
        ("sensitivity", tr("What moves R₀"), sensitivity_part),
        ("map", tr("Two parameters together"), map_part),
        ("bifurcation", tr("Equilibria as one parameter changes"), bifurcation_part),
        ("phase", tr("How runs approach the equilibria"), partial(phase_part, analysis=found)),
    ]
    sections = []
    for index, (name, title, part) in enumerate(parts):
        blocks = part(model, choices, progress.part(index / len(parts), (index + 1) / len(parts)))
        if name == "summary":
            blocks += (Callout.of(project_caveats(project), tr("Read these results with care")),)
        if not all(isinstance(block, Callout) for block in blocks):
            sections.append(Section(title, blocks, new_page=name == "formula", name=name))
    sections += check_sections(project, check_project(project, choices.radius, progress.part(1, 1)))
    time = model.span.start if choices.time is None else choices.time
    repeat = repeat_section(
        project, [(tr("Time of the analysis"), format_time(time))], "analyse", _options(choices, model)
    )
    return Report(
        model.title,
        (*sections, model_section(model, *structure_part(model, choices)), values_section(model), repeat),
        subtitle=tr("R₀, equilibria and stability"),
        paper=paper,
        mark=page_mark(project),
    )


def _options(choices: Choices, model: Model) -> list[str]:
    chosen, usual = choices.suited_to(model), Choices().suited_to(model)
    words = [] if choices.time is None else [f"--at={choices.time!r}"]
    words += ["--bifurcation", chosen.branch] if chosen.branch != usual.branch else []
    words += [f"--{end}={value!r}" for end in ("low", "high") if (value := getattr(chosen, end)) is not None]
    words += ["--height", chosen.height or "all"] if chosen.height != usual.height else []
    if (chosen.map_across, chosen.map_up) != (usual.map_across, usual.map_up):
        words += ["--map", chosen.map_across, chosen.map_up]
    if (chosen.phase_across, chosen.phase_up) != (usual.phase_across, usual.phase_up):
        words += ["--phase", chosen.phase_across, chosen.phase_up]
    return [*words, "--pdf", "analysis.pdf"]
