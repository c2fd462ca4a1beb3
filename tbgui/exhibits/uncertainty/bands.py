"""Bands over time, and the spread of a result at one time."""

from dataclasses import replace

import numpy as np

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Band, Chart, Colour, Histogram, Line, Mark, Marker
from tbgui.exhibits.document import Headline, Headlines
from tbgui.exhibits.reproduction import ratio_text
from tbgui.exhibits.run_charts import change_markers, time_axis, year_axis
from tbgui.exhibits.table import PRECISE, TIME, Column, Table
from tbgui.exhibits.uncertainty.inputs import histogram
from tbgui.exhibits.uncertainty.words import (
    RESULT,
    dated_label,
    quantity_label,
    result_axis,
    tally_sentence,
    whole,
)
from tbgui.i18n import tr
from tbgui.numerals import format_percent
from tbgui.uncertainty.bands import LEVELS, Bands, Spread


def band_marks(spread: Spread, colour: Colour = 0, *, labelled: bool = True) -> tuple[Band, Band]:
    lowest, low, _, high, highest = spread.levels
    return (
        Band(spread.times, lowest, highest, tr("95% of draws") if labelled else "", colour=colour),
        Band(spread.times, low, high, tr("50% of draws") if labelled else "", colour=colour, inner=True),
    )


def bands_note(bands: Bands, note: str) -> str:
    """What a chart's face must say, so that no copy of it is without the draws that failed."""
    if bands.draws < bands.wanted:
        own = tr("{count} draws so far", count=whole(bands.draws))
    else:
        own = tr("Failed draws: {count}", count=whole(bands.failed)) if bands.failed else ""
    return " · ".join(filter(None, (note, own)))


def bands_chart(bands: Bands) -> Chart:
    model, spread, yearly = bands.model, bands.spreads[bands.quantity], bands.quantity.kind == "yearly"
    label = quantity_label(model, bands.quantity)
    return Chart(
        label,
        (
            *change_markers(model, in_years=yearly),
            *band_marks(spread),
            Line(spread.times, spread.levels[2], tr("Median")),
        ),
        year_axis(model) if yearly else time_axis(model),
        Axis(label, zero=True),
        note=bands_note(bands, face_note(model)),
        aspect=0.75,
        name="bands",
    )


def spread_chart(bands: Bands) -> Chart:
    """The result at its last time."""
    spread = bands.spreads[bands.quantity]
    marks: list[Mark] = []
    if len(spread.last):
        shares, edges = histogram(spread.last)
        marks = [Histogram(edges, shares), Marker(float(spread.levels[2, -1]), tr("Median"), colour="ink")]
    if bands.quantity.kind == "r0":
        marks.append(Marker(1, tr("R₀ = 1"), colour="bad", dash="solid"))
    return Chart(
        tr("How the draws are spread"),
        tuple(marks),
        result_axis(bands),
        Axis(tr("Share of draws"), kind="percent", zero=True),
        note=bands_note(bands, face_note(bands.model)),
        empty=tr("The result has no value at this time."),
        aspect=0.45 if bands.quantity.kind == "r0" else 0.75,
        name="spread",
    )


def spread_headlines(bands: Bands) -> Headlines:
    shown = ratio_text if bands.quantity.kind == "r0" else RESULT
    lowest, low, median, high, highest = map(shown, bands.spreads[bands.quantity].levels[:, -1].tolist())
    items = [
        Headline(dated_label(bands.model, bands.quantity), median, tr("The median of the draws")),
        Headline(
            tr("95% of draws"),
            tr("{low} to {high}", low=lowest, high=highest),
            tr("Half lie from {low} to {high}", low=low, high=high),
        ),
    ]
    if chance := bands.chance_below_one:
        share, least, most = (
            format_percent(part or 0, 2 if (part or 0) < 0.1 else 3)
            for part in (chance.value, chance.low, chance.high)
        )
        detail = tr("95% interval: {low} to {high}", low=least, high=most)
        items.append(Headline(tr("Chance that R₀ is below 1"), share, detail))
    failed = Headline(tr("Failed draws"), whole(bands.failed), tr("Of {count}", count=whole(bands.draws)))
    return Headlines((*items, replace(failed, status="warning") if bands.failed else failed))


def quantile_table(bands: Bands) -> Table:
    model, quantity = bands.model, bands.quantity
    axis, name = (year_axis(model), "year") if quantity.kind == "yearly" else (time_axis(model), "time")
    columns = (
        Column(axis.label, name, TIME),
        *(Column(format_percent(level), str(level), replace(PRECISE, digits=4)) for level in LEVELS),
    )
    return Table(
        tr("Quantiles: {quantity}", quantity=quantity_label(model, quantity)),
        columns,
        np.column_stack([bands.times, *bands.quantiles.values()]),
        caption=tally_sentence(bands),
        note=face_note(model),
        name="quantiles",
    )
