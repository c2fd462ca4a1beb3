"""The sections that say where results came from, and how to get them again."""

import re
from collections.abc import Sequence

from tbgui import __version__
from tbgui.exhibits.document import Block, Bullets, Paragraph, Section
from tbgui.exhibits.run_tables import parameter_table, starting_table
from tbgui.exhibits.table import PRECISE, Column, Table
from tbgui.i18n import model_text, tr, with_semicolons
from tbgui.model.changes import describe_change
from tbgui.model.definition import Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.library import builtin, builtin_ids
from tbgui.model.parts import Change
from tbgui.numerals import format_number, format_time
from tbgui.project.project import Project
from tbgui.simulation.solver import RTOL


def model_section(model: Model, *figures: Block) -> Section:
    """What the model is, and whose. `figures` follow the words."""
    blocks: list[Block] = [Paragraph(model_text(model.description) or model.title)]
    if model.differences:
        blocks.append(Paragraph(tr("The corrected model and the printed one differ as follows.")))
        blocks.append(Bullets(tuple(map(model_text, model.differences))))
    if model.citation:
        blocks.append(Paragraph(tr("Source: {citation}", citation=model_text(model.citation)), "small"))
    return Section(tr("The model"), (*blocks, *figures), name="model")


def values_section(model: Model) -> Section:
    blocks: list[Block] = [parameter_table(model)] if model.parameters else []
    blocks += [_schedule_table(model)] if any(part.points for part in model.parameters.values()) else []
    if model.changes:
        changes = Bullets(tuple(describe_change(model, change) for change in model.changes))
        blocks.append(Section(tr("Dated changes"), (changes,)))
    return Section(tr("Values and their sources"), (*blocks, starting_table(model)), name="values")


def _schedule_table(model: Model) -> Table:
    def text(scalar: Scalar, date: bool = False) -> str:
        return (
            scalar.text if isinstance(scalar, Formula) else format_time(scalar) if date else PRECISE(scalar)
        )

    rows = []
    for name, part in model.parameters.items():
        if part.points:
            course = (
                tr("in steps") if part.steps else tr("in straight lines") if part.ramp else tr("smoothly")
            )
            factor = "× " if part.relative else ""
            points = (
                tr("{label}: {value}", label=text(date, True), value=factor + text(level))
                for date, level in part.points
            )
            rows.append((f"{model.label(name)} ({model.symbol(name)})", course, with_semicolons(points)))
    columns = (
        Column(tr("Parameter"), "name"),
        Column(tr("Changes"), "course"),
        Column(tr("Dates and values"), "points"),
    )
    return Table(tr("Parameters that change over time"), columns, rows, name="schedules")


def repeat_section(
    project: Project,
    settings: Sequence[tuple[str, str]] = (),
    command: str = "run",
    options: Sequence[str] = (),
    *,
    saved: bool = False,
) -> Section:
    """`settings` are a study's own, as (label, text); `options` are its own words of the command line.

    With `saved`, the study has settings that only the project file can give.
    """
    model, span = project.model, project.model.span
    times = {name: format_time(getattr(span, name), 6) for name in ("start", "end", "step")}
    rows = [(tr("Program"), f"TB Workbench {__version__}"), (tr("Model"), model.title)]
    if preset := project.base.presets.get(project.preset):
        rows.append((tr("Preset"), model_text(preset.label) or project.preset))
    rows.append((tr("Times"), tr("From {start} to {end}, in steps of {step}", **times)))
    if span.first != span.start:
        rows.append((tr("The run begins at"), format_time(span.first, 6)))
    if command == "run":
        rows.append((tr("Solver"), tr("SciPy, to a relative tolerance of {rtol}", rtol=format_number(RTOL))))
    words = None if saved else _source_words(project)
    if words is None:
        words = ["project.tbproj"]
        advice = tr("Save the project, which holds the model and all these settings. Then open it, or run:")
    else:
        advice = tr("This command gives the same results:")
    line = " ".join(map(_quoted, ["tbgui", command, *words, *options]))
    columns = Column(tr("Setting"), "setting"), Column(tr("Value"), "value")
    table = Table("", columns, [*rows, *settings], name="settings")
    return Section(
        tr("How to repeat this"), (table, Paragraph(advice), Paragraph(line, "code")), name="repeat"
    )


def _source_words(project: Project) -> list[str] | None:
    """The source and options that give this project's model, or None if no short command does."""
    if project.base.id not in builtin_ids() or len(project.values) + len(project.changes) > 40:
        return None
    plain = Project(builtin(project.base.id), project.preset, project.values, project.changes, project.span)
    if project.base != plain.base or project.model != plain.model:
        return None
    words = [project.base.id, *(["--preset", project.preset] if project.preset else [])]
    for name, value in project.values.items():
        words += ["--set", f"{name}={_exact(value.number)}"]
    for change in project.changes:
        if (text := change_text(change)) is None:
            return None
        words += ["--change", text]
    span = project.model.span
    if span.origin != project.base.span.origin:
        return None
    return [*words, *(f"--{name}={_exact(getattr(span, name))}" for name in ("start", "end", "step"))]


def change_text(change: Change) -> str | None:
    """As `--change` takes it, if it can."""
    if change.ramp or any(isinstance(part, Formula) for part in (change.value, change.start, change.until)):
        return None
    dates = _exact(change.start) + ("" if change.until is None else f"..{_exact(change.until)}")
    return f"{change.parameter}{'*' if change.scale else ''}={_exact(change.value)}@{dates}"


def _exact(number: Scalar) -> str:
    return str(number).removesuffix(".0")


def _quoted(word: str) -> str:
    """Double quotes, which Windows and Unix shells both take."""
    return word if re.fullmatch(r"[\w.=+/-]+", word) else '"' + word.replace('"', '\\"') + '"'
