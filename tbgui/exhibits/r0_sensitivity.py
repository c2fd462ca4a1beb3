"""What moves R₀: the indices, the values at which it is 1, and its map."""

from collections.abc import Mapping

import numpy as np

from tbgui.analysis.sensitivity import R0Map, Threshold
from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Bars, Chart, HeatMap, Points
from tbgui.exhibits.equilibria import named
from tbgui.exhibits.reproduction import ratio_text
from tbgui.exhibits.table import Cell, Column, Entry, Format, Table
from tbgui.i18n import tr, with_semicolons
from tbgui.model.definition import Model
from tbgui.model.units import PROPORTION, unit_name
from tbgui.numerals import format_number

MOST_PARAMETERS = 25

Indices = Mapping[str, float | None]


def ranked(indices: Indices) -> list[str]:
    """The parameters that are shown, the most telling first."""
    return sorted(indices, key=lambda name: -round(abs(indices[name] or 0), 6))[:MOST_PARAMETERS]


def value_format(model: Model, name: str) -> Format:
    return Format("percent" if model.unit(name) == PROPORTION else "count", 4)


def parameter_axis(model: Model, name: str, low: float, high: float) -> Axis:
    unit, label = model.unit(name), named(model, name)
    if unit and unit != PROPORTION:
        label = tr("{quantity}, {unit}", quantity=label, unit=unit_name(unit))
    return Axis(label, kind="percent" if unit == PROPORTION else "number", low=low, high=high)


def _index_sentence(model: Model, indices: Indices) -> str:
    name = ranked(indices)[0]
    index = indices[name] or 0
    words = {"name": named(model, name), "change": format_number(abs(index))}
    if index > 0:
        return tr(
            "No parameter moves R₀ more than {name}: a rise of 1% in it raises R₀ by {change}%.", **words
        )
    return tr("No parameter moves R₀ more than {name}: a rise of 1% in it lowers R₀ by {change}%.", **words)


def index_chart(model: Model, indices: Indices) -> Chart:
    names = [name for name in ranked(indices) if abs(indices[name] or 0) >= 5e-4]
    values = np.array([indices[name] for name in names], dtype=float)
    bars = (
        Bars(np.where(values > 0, values, np.nan), tr("Raises R₀"), colour=1, overlap=True),
        Bars(np.where(values < 0, values, np.nan), tr("Lowers R₀"), colour=0, overlap=True),
    )
    return Chart(
        tr("Sensitivity indices of R₀"),
        bars if names else (),
        Axis(tr("Change in R₀, in %, for a rise of 1%"), zero=True),
        Axis(categories=tuple(named(model, name) for name in names)),
        caption=_index_sentence(model, indices) if names else "",
        note=face_note(model),
        empty=tr("No small change of one parameter moves R₀."),
        name="sensitivity",
    )


def threshold_cell(model: Model, name: str, threshold: Threshold) -> Cell:
    if threshold.values:
        text = with_semicolons(map(value_format(model, name), threshold.values))
        return Cell(threshold.values[0], text=text, strong=True)
    if threshold.nearest is None:
        return Cell(None, status="muted")
    return Cell(None, text=tr("Not alone ({number})", number=ratio_text(threshold.nearest)), status="muted")


def threshold_table(
    model: Model, indices: Indices, counts: Mapping[str, Threshold], shares: Mapping[str, Threshold] | None
) -> Table:
    columns = [
        Column(tr("Parameter"), "name"),
        Column(tr("Index"), "index", Format("fixed", 3)),
        Column(tr("Present value"), "value", Format()),
        Column(tr("R₀ is 1 at"), "threshold", Format()),
        *([Column(tr("Shares: 1 at"), "threshold_shares", Format())] if shares else []),
    ]
    rows: list[list[Entry]] = [
        [
            Cell(name, text=named(model, name)),
            indices[name],
            Cell(model.parameters[name].value, format=value_format(model, name)),
            *(threshold_cell(model, name, found[name]) for found in (counts, shares) if found),
        ]
        for name in counts
    ]
    caption = tr(
        "Each parameter is moved with the others held. “Not alone” means that it cannot get there alone, at "
        "any value that its unit allows; the nearest that it brings the number to 1 is in brackets."
    )
    if len(counts) < len(indices):
        caption += " " + tr("The {count} parameters with the largest indices are shown.", count=len(counts))
    title = tr("What would bring R₀ to 1")
    return Table(title, tuple(columns), rows, caption=caption, note=face_note(model), name="thresholds")


def map_chart(model: Model, found: R0Map, *, shares: bool = False) -> Chart:
    surface = found.r0_shares if shares and found.r0_shares is not None else found.r0
    known = surface[np.isfinite(surface)]
    if not len(known) or known.min() >= 1:
        caption = tr("Nowhere within these ranges is the number below 1.")
    elif known.max() <= 1:
        caption = tr("Everywhere within these ranges the number is below 1.")
    else:
        caption = tr("On the line the number is 1. Pairs of values on its low side keep TB from taking hold.")
    if len(known) < surface.size:
        caption += " " + tr("It cannot be given where the map is blank.")
    now = [[model.parameters[name].value] for name in (found.across, found.up)]
    label, line = (tr("Threshold number"), tr("Threshold")) if shares else ("R₀", "R₀ = 1")
    return Chart(
        tr("Map for shares") if shares else tr("Map of R₀"),
        (
            HeatMap(found.xs, found.ys, surface, label, threshold=1, threshold_label=line),
            Points(now[0], now[1], tr("Present values"), shape="diamond"),
        )
        if len(known)
        else (),
        parameter_axis(model, found.across, found.xs[0], found.xs[-1]),
        parameter_axis(model, found.up, found.ys[0], found.ys[-1]),
        caption=caption if len(known) else "",
        note=face_note(model),
        empty=tr("R₀ cannot be given anywhere within these ranges."),
        aspect=0.5 if found.r0_shares is None else 1,
        name="map-shares" if shares else "map",
    )
