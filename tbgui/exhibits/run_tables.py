"""The tables of a run and of the values behind it."""

from collections.abc import Iterator

import numpy as np

from tbgui.exhibits.caveats import basis_sentences, face_note
from tbgui.exhibits.run_charts import time_axis
from tbgui.exhibits.table import COUNT, PRECISE, TIME, Cell, Column, Format, Table
from tbgui.i18n import tr
from tbgui.model.definition import PER_100K, Model, describe_source
from tbgui.model.formula import Formula
from tbgui.model.parts import ILLUSTRATIVE, USER
from tbgui.model.system import starting_values
from tbgui.model.units import unit_name
from tbgui.simulation.run import Run


def time_course_table(run: Run) -> Table:
    model = run.model
    columns = (
        Column(time_axis(model).label, "time", TIME),
        *(Column(model.label(name), name, Format("count", 4)) for name in model.compartments),
    )
    columns += tuple(Column(name, name, Format("count", 4)) for name in model.reported)
    rows = np.column_stack([run.times, run.states, *(run[name] for name in model.reported)])
    return Table(tr("Compartments over time"), columns, rows, note=face_note(model), name="time-course")


def yearly_table(run: Run) -> Table:
    model = run.model

    def shown(name: str) -> Format:
        """The same decimals all down a column, where that leaves every row two figures."""
        least = np.abs(run.yearly[name]).min(initial=np.inf)
        return Format("fixed", 0 if least >= 100 else 1) if 1 <= least < 1e12 else COUNT

    def columns() -> Iterator[Column]:
        yield Column(tr("Year"), "year", TIME)
        yield Column(tr("Population"), "population", COUNT)
        for name in model.outputs:
            label = model.output_label(name)
            yield Column(label, name, shown(name))
            yield Column(
                tr("{quantity} per 100,000", quantity=label), name + PER_100K, shown(name + PER_100K)
            )

    heads = tuple(columns())
    caption = tr(
        "Each row covers a whole year. Events are totals for the year; numbers of people are its mean."
    )
    return Table(
        tr("Results by year"),
        heads,
        np.column_stack([run.yearly[column.name] for column in heads]),
        caption=" ".join((caption, *basis_sentences(model))),
        note=face_note(model),
        name="yearly",
    )


def _source(source: str) -> Cell:
    shown = describe_source(source)
    return Cell(source, text=shown, status="warning" if source == ILLUSTRATIVE else "", strong=source == USER)


def _value_columns() -> tuple[Column, ...]:
    return Column(tr("Meaning"), "label"), Column(tr("Symbol"), "name"), Column(tr("Value"), "value", PRECISE)


def parameter_table(model: Model) -> Table:
    """Its CSV has the columns `name` and `value`, so it can be read back."""
    dated = {change.parameter for change in model.changes}
    dated |= {name for name, parameter in model.parameters.items() if parameter.points}
    rows = [
        (
            model.label(name) + (" *" if name in dated else ""),
            Cell(name, text=model.symbol(name), symbol=True),
            Cell(parameter.value, strong=parameter.source == USER),
            Cell(parameter.unit, text=unit_name(parameter.unit)),
            _source(parameter.source),
        )
        for name, parameter in model.parameters.items()
    ]
    columns = (*_value_columns(), Column(tr("Unit"), "unit"), Column(tr("Source"), "source"))
    caption = tr("* This parameter changes over time.") if dated else ""
    return Table(tr("Parameters"), columns, rows, caption=caption, name="parameters")


def starting_table(model: Model) -> Table:
    rows = [
        (
            model.label(name),
            Cell(name, text=model.symbol(name), symbol=True),
            Cell(float(value), strong=part.source == USER),
            tr("worked out as {formula}", formula=part.initial.text)
            if isinstance(part.initial, Formula) and not part.source
            else _source(part.source),
        )
        for (name, part), value in zip(model.compartments.items(), starting_values(model), strict=True)
    ]
    caption = tr("These values are first run until the epidemic has settled.") if model.run_in else ""
    columns = (*_value_columns(), Column(tr("Source"), "source"))
    return Table(tr("Starting values"), columns, rows, caption=caption, name="starting-values")
