"""A result over the range of one value, or of two."""

import numpy as np

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Chart, HeatMap, Line, Mark, Marker, Points
from tbgui.exhibits.r0_sensitivity import parameter_axis
from tbgui.exhibits.table import PRECISE, Column, Table
from tbgui.exhibits.uncertainty.words import dated_label, input_label, quantity_label, result_axis, whole
from tbgui.i18n import tr
from tbgui.uncertainty.sampling import present_value
from tbgui.uncertainty.sweeps import Sweep


def sweep_sentence(found: Sweep) -> str:
    numbers = {"runs": whole(found.draws), "failed": whole(found.failed)}
    if found.failed:
        return tr(
            "{runs} runs, with all other values as they are. Failed runs, left blank: {failed}.", **numbers
        )
    return tr("{runs} runs, with all other values as they are.", **numbers)


def sweep_chart(found: Sweep) -> Chart:
    model, is_r0, steps = found.model, found.quantity.kind == "r0", list(found.axes.values())
    axes = [parameter_axis(model, name, values[0], values[-1]) for name, values in found.axes.items()]
    present = [present_value(model, name) for name in found.axes]
    marks: list[Mark]
    if len(axes) == 1:
        marks = [Line(steps[0], found.results), *[Marker(1, tr("R₀ = 1"), axis="y", reach=False)] * is_r0]
    else:
        label = quantity_label(model, found.quantity)
        marks = [
            HeatMap(
                steps[0],
                steps[1],
                found.results.T,
                label,
                threshold=1 if is_r0 else None,
                threshold_label=tr("R₀ = 1") * is_r0,
            )
        ]
    if all(values[0] <= value <= values[-1] for values, value in zip(steps, present, strict=True)):
        marks.append(Points(present[:1], present[1:] or [found.present], tr("Present values")))
    return Chart(
        dated_label(model, found.quantity),
        tuple(marks),
        axes[0],
        axes[1] if axes[1:] else result_axis(found),
        caption=sweep_sentence(found),
        note=face_note(model),
        aspect=0.6,
        name="sweep",
    )


def sweep_table(found: Sweep) -> Table:
    model, grids = found.model, np.meshgrid(*found.axes.values(), indexing="ij")
    return Table(
        tr("Sweep"),
        (
            *(Column(input_label(model, name), name, PRECISE) for name in found.axes),
            Column(dated_label(model, found.quantity), found.quantity.text, PRECISE),
        ),
        np.column_stack([grid.ravel() for grid in (*grids, found.results)]),
        caption=sweep_sentence(found),
        note=face_note(model),
        name="sweep",
    )
