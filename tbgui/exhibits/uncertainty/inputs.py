"""The distributions, and the draws made from them."""

from dataclasses import replace

import numpy as np

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Band, Chart, Histogram, Line, Mark, Marker
from tbgui.exhibits.r0_sensitivity import parameter_axis
from tbgui.exhibits.table import NUMBER, PRECISE, Cell, Column, Format, Table
from tbgui.exhibits.uncertainty.words import dated_label, input_label, tally_sentence
from tbgui.i18n import mark, tr
from tbgui.model.definition import Model
from tbgui.model.distributions import Distribution
from tbgui.model.units import PROPORTION, unit_name
from tbgui.uncertainty.prcc import Sample
from tbgui.uncertainty.sampling import Inputs, allowed, present_value

SHAPES = {
    "uniform": mark("Uniform"),
    "loguniform": mark("Log-uniform"),
    "triangular": mark("Triangular"),
    "pert": mark("PERT"),
    "normal": mark("Normal"),
    "lognormal": mark("Log-normal"),
    "beta": mark("Beta"),
    "gamma": mark("Gamma"),
}
_FLAT = ("uniform", "loguniform")
_NOTICEABLE = 0.001  # of a distribution's mass


def shown_format(model: Model, name: str) -> Format:
    return Format("percent" if model.unit(name) == PROPORTION else "number")


def as_drawn(model: Model, name: str, distribution: Distribution) -> Distribution:
    """A flat distribution that is truncated to what the unit allows is the same as one with nearer ends."""
    (least, most), ends = allowed(model, name), distribution.arguments
    low, high = max(ends[0], least), min(ends[-1], most)
    return (
        Distribution(distribution.kind, (low, high))
        if distribution.kind in _FLAT and low < high
        else distribution
    )


def describe_distribution(model: Model, name: str, distribution: Distribution) -> str:
    distribution, (least, most) = as_drawn(model, name, distribution), allowed(model, name)
    text, shown = _in_words(model, name, distribution), shown_format(model, name)
    for end, within in ((least, (least, np.inf)), (most, (-np.inf, most))):
        if np.isfinite(end) and distribution.mass(within) < 1 - _NOTICEABLE:
            text = tr("{distribution}, cut off at {end}", distribution=text, end=shown(end))
    return text


def _in_words(model: Model, name: str, distribution: Distribution) -> str:
    shape, numbers = (
        tr(SHAPES[distribution.kind]),
        list(map(shown_format(model, name), distribution.arguments)),
    )
    if len(numbers) == 3:
        return tr(
            "{shape}, {low} to {high}, most likely {mode}",
            shape=shape,
            low=numbers[0],
            mode=numbers[1],
            high=numbers[2],
        )
    if distribution.kind in _FLAT:
        return tr("{shape}, {low} to {high}", shape=shape, low=numbers[0], high=numbers[1])
    return tr("{shape}, mean {mean}, SD {sd}", shape=shape, mean=numbers[0], sd=numbers[1])


def describe_input(inputs: Inputs, name: str) -> str:
    if name in inputs.distributions:
        return describe_distribution(inputs.model, name, inputs.distributions[name])
    return tr("From the fit") if name in inputs.posterior else ""


def inputs_table(inputs: Inputs) -> Table:
    model, rows = inputs.model, []
    for name, (low, median, high) in inputs.quantiles((0.025, 0.5, 0.975)).items():
        unit = model.unit(name)
        rows.append(
            (
                Cell(name, text=input_label(model, name), symbol=True),
                describe_input(inputs, name),
                Cell(float(median), low=float(low), high=float(high), format=shown_format(model, name)),
                Cell(unit, text=unit_name(unit)),
            )
        )
    columns = (
        Column(tr("Value"), "name"),
        Column(tr("Distribution"), "distribution"),
        Column(tr("Median (95% of draws)"), "median", NUMBER),
        Column(tr("Unit"), "unit"),
    )
    caption = tr("Each distribution is truncated to what its unit allows. All other values are held fixed.")
    return Table(
        tr("What is uncertain"), columns, rows, caption=caption, note=face_note(model), name="distributions"
    )


def preview(inputs: Inputs, name: str) -> Chart:
    """What is drawn for one value, after truncation."""
    model, marks, caption = inputs.model, list[Mark](), ""
    if distribution := inputs.distributions.get(name):
        bounds = allowed(model, name)
        first, low, high, last = distribution.ppf([0.001, 0.025, 0.975, 0.999], bounds)
        x = np.union1d(np.linspace(first, last, 200), distribution.ppf(np.linspace(0.01, 0.99, 99), bounds))
        x = np.union1d(x, [low, high])
        density = np.exp(distribution.logpdf(x, bounds))
        # A density may be infinite at an end, which would flatten all the rest.
        density = density / density[(inner := (x >= low) & (x <= high))].max()
        marks += [
            Band(x[inner], np.zeros(inner.sum()), density[inner], tr("95% of draws"), inner=True),
            Line([first, *x, last], [0, *np.where(density < 3, density, np.nan), 0]),
        ]
    elif name in inputs.posterior:
        low, high = np.quantile(inputs.posterior[name], [0.025, 0.975])
        counts, edges = histogram(inputs.posterior[name])
        marks.append(Histogram(edges, counts / counts.max()))
    if marks:
        shown = shown_format(model, name)
        caption = tr("95% of draws lie from {low} to {high}.", low=shown(low), high=shown(high))
        marks.append(Marker(present_value(model, name), tr("Present value"), colour="ink"))
    return Chart(
        input_label(model, name),
        tuple(marks),
        replace(parameter_axis(model, name, 0, 1), low=None, high=None),
        Axis(tr("Relative chance"), zero=True),
        caption=caption,
        empty=tr("This value is held fixed. Choose a distribution to vary it."),
        legend=False,
        name="distribution",
    )


def histogram(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The share of `values` in each bin, and the edges. The furthest 0.2% at each end are not binned."""
    low, high = np.quantile(values, [0.002, 0.998], method="nearest")
    if high - low <= 1e-9 * abs(high):
        low, high = low - (abs(low) or 1) * 0.05, high + (abs(high) or 1) * 0.05
    counts, edges = np.histogram(values, int(np.clip(len(values) ** 0.5, 5, 60)), (low, high))
    return counts / len(values), edges


def draws_table(drawn: Sample) -> Table:
    model, count = drawn.model, drawn.draws
    columns = (
        Column(tr("Draw"), "draw", Format("time", 0)),
        *(Column(input_label(model, name), name, PRECISE) for name in drawn.values),
        Column(dated_label(model, drawn.quantity), drawn.quantity.text, PRECISE),
        Column(tr("Failed"), "failed", NUMBER),
    )
    rows = np.column_stack(
        [np.arange(1, count + 1), *drawn.values.values(), drawn.results, np.isnan(drawn.results)]
    )
    return Table(
        tr("Draws"), columns, rows, caption=tally_sentence(drawn), note=face_note(model), name="draws"
    )
