"""Bands behind the curves of a run's own charts."""

from collections.abc import Sequence
from dataclasses import replace

from tbgui.exhibits.chart import Band, Chart, Line
from tbgui.exhibits.document import Block, Callout, Paragraph, Section
from tbgui.exhibits.run_charts import FEWEST_YEARS, MOST_LINES, RunView, leading_outputs
from tbgui.exhibits.uncertainty.bands import band_marks, bands_note
from tbgui.exhibits.uncertainty.inputs import inputs_table
from tbgui.exhibits.uncertainty.report import sampling_sentence
from tbgui.exhibits.uncertainty.words import tally_sentence
from tbgui.i18n import tr
from tbgui.model.definition import PER_100K, Model
from tbgui.problems import Notice, Problem
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project
from tbgui.project.uncertainty import inputs_of, is_uncertain
from tbgui.simulation.times import year_edges
from tbgui.uncertainty.bands import Bands, bands
from tbgui.uncertainty.quantities import Quantity

INTERVALS = 50
_MOST_WITH_BOTH = 3  # with more curves on a chart, inner bands would hide them


def smoothly(model: Model) -> Model:
    """With times that are close enough for smooth bands."""
    return model.with_span(step=(model.span.end - model.span.start) / INTERVALS)


def run_bands(project: Project, view: RunView, progress: Progress = SILENT) -> Bands:
    """For every curve of `run_charts`."""
    model, inputs = project.model, inputs_of(project)
    wanted = [found[0] for name in leading_outputs(model)[:3] if (found := _of_output(model, name, view))]
    wanted += _of_compartments(model, list(model.compartments), view)
    if len(model.outputs) < 3:
        wanted += [*_of_compartments(model, model.infected, view), *_of_population(model)]
    wanted = list(dict.fromkeys(wanted)) or [Quantity(next(iter(model.compartments)), "course")]
    return bands(replace(inputs, model=smoothly(model)), wanted, progress)


def with_bands(charts: Sequence[Chart], found: Bands, view: RunView) -> list[Chart]:
    """A chart is left as it is unless `found` has what it shows."""
    return [_banded(chart, found, view) for chart in charts]


def run_band_blocks(project: Project, found: Bands) -> tuple[Block, ...]:
    inputs = inputs_of(project)
    meaning = tr(
        "In the charts, the line is the run with the model's own values. At each time, the light band holds "
        "95% of the draws, and the dark band, where there is room for it, holds 50%."
    )
    if project.fit:
        meaning = tr(
            "In the charts, the line is the run at the best fit, and not the median. At each time, the light "
            "band holds 95% of the draws, and the dark band, where there is room for it, holds 50%."
        )
    words = Paragraph(" ".join((meaning, sampling_sentence(inputs), tally_sentence(found))))
    blocks = (words, Callout.of(found.warnings, tr("Read the bands with care")), inputs_table(inputs))
    return (Section(tr("Uncertainty"), blocks, name="uncertainty"),)


def no_bands(problem: Problem) -> Notice:
    return Notice("no-bands", tr("The bands cannot be drawn."), " ".join(map(str, problem.notices[:2])))


def for_a_report(
    project: Project, charts: Sequence[Chart], progress: Progress = SILENT
) -> tuple[Sequence[Chart], tuple[Block, ...], tuple[Notice, ...]]:
    """A run's charts with any bands, the section that explains them, and their warnings."""
    if not is_uncertain(project):
        return charts, (), ()
    try:
        found = run_bands(project, RunView(), progress)
    except Problem as problem:
        return charts, (Callout.of([no_bands(problem)]),), (no_bands(problem),)
    return with_bands(charts, found, RunView()), run_band_blocks(project, found), found.warnings


def _of_output(model: Model, name: str, view: RunView) -> tuple[Quantity, float] | None:
    """What an output's chart shows, and the factor that it is shown by."""
    as_rate = view.as_rate(model, name)
    if model.time_unit != "unspecified" and len(year_edges(model)) > FEWEST_YEARS:
        return Quantity(name + PER_100K if as_rate else name, "yearly"), 1
    formula = model.outputs[name].formula
    if model.formulas.get(name) != formula and formula.text.strip() != name:
        return None  # the name stands for something else as well
    factor = (100_000 if as_rate else 1) * (1 if model.is_stock(name) else model.year_length)
    return Quantity(name, "course", per_head=as_rate), factor


def _of_population(model: Model) -> list[Quantity]:
    is_own = "population" in model.outputs or model.defines("population")
    return [] if is_own or not model.counted else [Quantity("population", "course")]


def _of_compartments(model: Model, names: Sequence[str], view: RunView) -> list[Quantity]:
    shown, shares = view.shown(model, names), view.shares and bool(model.counted)
    return [Quantity(name, "course", per_head=shares) for name in shown] if len(shown) <= MOST_LINES else []


def _banded(chart: Chart, found: Bands, view: RunView) -> Chart:
    model, factor = found.model, 1.0
    lines = [mark for mark in chart.marks if isinstance(mark, Line)]
    if chart.name in model.outputs:
        quantity, factor = _of_output(model, chart.name, view) or (None, 1.0)
        wanted = [quantity] if quantity else []
    elif chart.name in ("infected", "compartments"):
        wanted = _of_compartments(
            model, model.infected if chart.name == "infected" else list(model.compartments), view
        )
    else:
        wanted = _of_population(model) if chart.name == "population" else []
    if not wanted or len(lines) < len(wanted) or any(each not in found.spreads for each in wanted):
        return chart
    marks = list[Band]()
    for quantity, line in zip(wanted, lines[-len(wanted) :], strict=True):  # pinned runs come first
        spread = found.spreads[quantity]
        both = band_marks(
            replace(spread, levels=spread.levels * factor), line.colour, labelled=len(wanted) == 1
        )
        marks += both if len(wanted) <= _MOST_WITH_BOTH else both[:1]
    return replace(chart, marks=(*marks, *chart.marks), note=bands_note(found, chart.note))
