"""The numbers behind a chart, as a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from tbgui.exhibits.chart import (
    Axis,
    Band,
    Bars,
    Chart,
    Cloud,
    HeatMap,
    Histogram,
    Line,
    Mark,
    Points,
    Values,
)
from tbgui.exhibits.table import PERCENT, TIME, Column, Format, Table
from tbgui.i18n import tr


@dataclass(frozen=True)
class Series:
    mark: Mark
    x: int  # columns of the table
    y: int
    length: int
    is_bound: bool  # one end of an interval


def _curves(chart: Chart, mark: Mark) -> Iterator[tuple[str, Values, Values, bool]]:
    """(label, positions, values, whether it is a bound) for each column of a mark's numbers."""
    sideways = bool(chart.y.categories)
    label = getattr(mark, "label", "") or (chart.x if sideways else chart.y).label or chart.title
    places: Values = ()
    match mark:
        case Line() | Points() | Cloud():
            yield label, (places := mark.x), mark.y, False
        case Bars():
            places = range(len(mark.values)) if mark.positions is None else mark.positions
            yield label, places, mark.values, False
        case Histogram():
            yield label, (np.asarray(mark.edges[1:]) + np.asarray(mark.edges[:-1])) / 2, mark.heights, False
        case HeatMap():
            for level, row in zip(mark.y, mark.z, strict=True):
                yield f"{label}, {chart.y.label} = {level:.6g}", mark.x, row, False
        case Band():
            places = mark.x
    if isinstance(mark, Band | Points | Bars) and mark.low is not None and mark.high is not None:
        yield tr("{quantity}, low", quantity=label), places, mark.low, True
        yield tr("{quantity}, high", quantity=label), places, mark.high, True


def _format(axis: Axis) -> Format:
    return {"time": TIME, "percent": PERCENT}.get(axis.kind, Format("count", 4))


def chart_table(chart: Chart) -> Table:
    return tabulate(chart)[0]


def tabulate(chart: Chart) -> tuple[Table, list[Series]]:
    """The numbers behind a chart, never their logarithms. Curves at the same positions share those."""
    along, across = (chart.y, chart.x) if chart.y.categories else (chart.x, chart.y)
    columns: list[Column] = []
    values: list[list[Any]] = []
    shared: dict[bytes, int] = {}
    series = []
    for mark in chart.marks:
        for label, places, numbers, is_bound in _curves(chart, mark):
            positions = np.asarray(places, dtype=float)
            if (key := positions.tobytes()) not in shared:
                shared[key] = len(columns)
                names = dict(enumerate(along.categories))
                columns.append(Column(along.label or tr("Name"), format=None if names else _format(along)))
                values.append(
                    [names.get(round(at), at) if names and at == at else at for at in positions.tolist()]
                )
            series.append(Series(mark, shared[key], len(columns), len(positions), is_bound))
            columns.append(Column(label, format=_format(Axis() if isinstance(mark, HeatMap) else across)))
            values.append(np.asarray(numbers, dtype=float).tolist())
    rows = list(zip_longest(*values))
    return Table(
        chart.title, tuple(columns), rows, caption=chart.caption, note=chart.note, name=chart.name
    ), series
