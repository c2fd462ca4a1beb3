"""What a result's uncertainty comes from: PRCC, Sobol indices, the tornado and scatter plots."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Bars, Chart, Cloud, Colour, Marker
from tbgui.exhibits.r0_sensitivity import parameter_axis
from tbgui.exhibits.table import NUMBER, Cell, Column, Format, Table
from tbgui.exhibits.uncertainty.words import (
    dated_label,
    input_label,
    quantity_label,
    result_axis,
    tally_sentence,
)
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.numerals import format_percent
from tbgui.simulation.figures import Figure
from tbgui.uncertainty.outcomes import Study
from tbgui.uncertainty.prcc import Prcc
from tbgui.uncertainty.sobol import Sobol
from tbgui.uncertainty.sweeps import Swings

INDEX = Format("fixed", 3)
MOST_BARS = 20
_MOST_POINTS = 2000


def ranked(figures: Mapping[str, Figure]) -> list[str]:
    """The names that have a figure, the largest first."""
    known = [name for name, figure in figures.items() if figure.value is not None]
    return sorted(known, key=lambda name: -abs(figures[name].value or 0))


def _bars(figures: Sequence[Figure], label: str = "", colour: Colour = 0) -> Bars:
    values, low, high = np.array([(each.value, each.low, each.high) for each in figures], dtype=float).T
    return Bars(values, label, colour=colour, low=low, high=high)


def _bar_chart(
    study: Study,
    name: str,
    title: str,
    marks: tuple[Bars | Marker, ...],
    x: Axis,
    names: list[str],
    caption: str,
) -> Chart:
    if len(names) > MOST_BARS:
        title = tr("{title}: the {shown} largest of {count}", title=title, shown=MOST_BARS, count=len(names))
    return Chart(
        title,
        marks,
        x,
        Axis(categories=tuple(input_label(study.model, each) for each in names[:MOST_BARS])),
        caption=caption,
        note=face_note(study.model),
        empty=tr("The result is the same in every draw."),
        name=name,
    )


def _cell(figure: Figure) -> Cell:
    return Cell(figure.value, low=figure.low, high=figure.high)


def _name_cell(model: Model, name: str) -> Cell:
    return Cell(name, text=input_label(model, name), symbol=True)


def _is_clear(figure: Figure) -> bool:
    return (figure.low or 0) > 0 or (figure.high or 0) < 0


def prcc_sentence(found: Prcc) -> str:
    name = next(iter(ranked(found.prcc)), "")
    if not name or not _is_clear(found.prcc[name]):
        return tr("No value moves the result clearly in one direction.")
    words = {"name": input_label(found.model, name), "prcc": INDEX(found.prcc[name].value)}
    if (found.prcc[name].value or 0) > 0:
        return tr("The result rises most steadily with {name}, whose PRCC is {prcc}.", **words)
    return tr("The result falls most steadily with {name}, whose PRCC is {prcc}.", **words)


def prcc_chart(found: Prcc) -> Chart:
    names = ranked(found.prcc)
    figures = [found.prcc[name] for name in names[:MOST_BARS]]
    colours: tuple[Colour, ...] = tuple(
        int((each.value or 0) > 0) if _is_clear(each) else "muted" for each in figures
    )
    return _bar_chart(
        found,
        "prcc",
        tr("PRCC: {result}", result=dated_label(found.model, found.quantity)),
        (replace(_bars(figures), colours=colours),) if figures else (),
        Axis(tr("Partial rank correlation"), low=-1, high=1),
        names,
        tr("Lines are 95% intervals. A bar is grey if its interval holds 0."),
    )


def prcc_table(found: Prcc) -> Table:
    names = dict.fromkeys([*ranked(found.prcc), *found.prcc])
    return Table(
        tr("Partial rank correlations"),
        (Column(tr("Value"), "name"), Column(tr("PRCC (95% interval)"), "prcc", INDEX)),
        [(_name_cell(found.model, name), _cell(found.prcc[name])) for name in names],
        caption=tally_sentence(found),
        note=face_note(found.model),
        name="prcc",
    )


def _widest(swings: Swings) -> list[str]:
    def width(name: str) -> float:
        return float(
            np.ptp([each for each in (*swings.ends[name], swings.centre) if math.isfinite(each)] or [0])
        )

    return sorted(swings.ends, key=width, reverse=True)


def tornado_chart(study: Study, swings: Swings) -> Chart:
    names = _widest(swings)
    low, high = np.array([swings.ends[name] for name in names[:MOST_BARS]]).T
    marks = (
        Bars(low, tr("The value is low"), base=swings.centre, overlap=True),
        Bars(high, tr("The value is high"), colour=1, base=swings.centre, overlap=True),
        Marker(swings.centre, colour="ink", dash="solid"),
    )
    caption = tr("Each value alone at its 2.5% and 97.5% points, with all the others at their medians.")
    if np.isnan([low, high]).any():
        caption += " " + tr("A bar is missing where its run failed.")
    drawn = marks if math.isfinite(swings.centre) else ()
    chart = _bar_chart(
        study, "tornado", tr("Tornado: one value at a time"), drawn, result_axis(study), names, caption
    )
    return replace(chart, empty=tr("The run failed with every value at its median."))


def tornado_table(study: Study, swings: Swings) -> Table:
    return Table(
        tr("One value at a time: {result}", result=dated_label(study.model, study.quantity)),
        (
            Column(tr("Value"), "name"),
            Column(tr("The value is low"), "at_low", NUMBER),
            Column(tr("At its median"), "at_median", NUMBER),
            Column(tr("The value is high"), "at_high", NUMBER),
        ),
        [
            (_name_cell(study.model, name), swings.ends[name][0], swings.centre, swings.ends[name][1])
            for name in _widest(swings)
        ],
        note=face_note(study.model),
        name="tornado",
    )


def scatter_charts(found: Prcc, most: int) -> tuple[Chart, ...]:
    """The result against each of the values that it follows most closely."""
    model, part = found.model, slice(_MOST_POINTS)
    threshold = [Marker(1, tr("R₀ = 1"), axis="y", reach=False)] if found.quantity.kind == "r0" else []
    return tuple(
        Chart(
            tr(
                "{name}: PRCC {prcc}",
                name=model.symbol(name),
                prcc=Format("fixed", 2)(found.prcc[name].value),
            ),
            (Cloud(found.values[name][part], found.results[part]), *threshold),
            replace(parameter_axis(model, name, 0, 1), low=None, high=None),
            Axis(quantity_label(model, found.quantity)),
            note=face_note(model),
            aspect=0.7,
            name=f"scatter-{name}",
        )
        for name in list(dict.fromkeys([*ranked(found.prcc), *found.prcc]))[:most]
    )


def sobol_sentence(found: Sobol) -> str:
    if not (names := ranked(found.total)):
        return tr("The result is the same in every draw.")
    return tr(
        "The largest source of variance is {name}: about {first} alone, and {total} with its interactions.",
        name=input_label(found.model, names[0]),
        first=format_percent(found.first[names[0]].value or 0, 2),
        total=format_percent(found.total[names[0]].value or 0, 2),
    )


def sobol_chart(found: Sobol) -> Chart:
    names = ranked(found.total)
    kinds = ((found.first, tr("First-order: alone")), (found.total, tr("Total: with interactions")))
    return _bar_chart(
        found,
        "sobol",
        tr("Sobol indices: {result}", result=dated_label(found.model, found.quantity)),
        tuple(
            _bars([figures[name] for name in names[:MOST_BARS]], label, colour)
            for colour, (figures, label) in enumerate(kinds)
            if names
        ),
        Axis(tr("Share of the variance"), kind="percent", zero=True),
        names,
        tr("Lines are 95% intervals. By the error of sampling, an index may come out below 0 or above 100%."),
    )


def sobol_table(found: Sobol) -> Table:
    return Table(
        tr("Sobol indices"),
        (
            Column(tr("Value"), "name"),
            Column(tr("First-order (95% interval)"), "first", INDEX),
            Column(tr("Total (95% interval)"), "total", INDEX),
        ),
        [
            (_name_cell(found.model, name), _cell(found.first[name]), _cell(found.total[name]))
            for name in dict.fromkeys([*ranked(found.total), *found.total])
        ],
        caption=tally_sentence(found),
        note=face_note(found.model),
        name="sobol",
    )
