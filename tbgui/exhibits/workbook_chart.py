"""A chart's numbers as a table, and a native spreadsheet chart drawn from that table."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from tbgui.exhibits.chart import (
    PALETTE,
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

_MOST_SERIES = 255  # Excel's limit
_DASHES = ("solid", "dash", "round_dot", "dash_dot", "long_dash")
_NAMED_DASHES = {"solid": 0, "dashed": 1, "dotted": 2}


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
        case Points() if sideways:
            yield label, (places := mark.y), mark.x, False
        case Line() | Points() | Cloud():
            yield label, (places := mark.x), mark.y, False
        case Bars():
            places = range(len(mark.values)) if mark.positions is None else mark.positions
            yield label, places, np.asarray(mark.values) - (mark.base if np.ndim(mark.base) else 0), False
        case Histogram():
            yield label, (np.asarray(mark.edges[1:]) + np.asarray(mark.edges[:-1])) / 2, mark.heights, False
        case HeatMap():
            for level, row in zip(mark.y, mark.z, strict=True):
                yield f"{label}, {chart.y.label} = {level:.6g}", mark.x, row, False
        case Band():
            places = mark.x
    if isinstance(mark, Band | Points | Bars):
        low, high = (
            (mark.x_low, mark.x_high) if isinstance(mark, Points) and sideways else (mark.low, mark.high)
        )
        if low is not None and high is not None:
            yield tr("{quantity}, low", quantity=label), places, low, True
            yield tr("{quantity}, high", quantity=label), places, high, True


def _format(axis: Axis) -> Format:
    return {"time": TIME, "percent": PERCENT}.get(axis.kind, Format("count", 4))


def chart_table(chart: Chart) -> tuple[Table, list[Series]]:
    """The numbers behind a chart, never their logarithms. Curves at the same positions share those."""
    along, across = (chart.y, chart.x) if chart.y.categories else (chart.x, chart.y)
    columns: list[Column] = []
    values: list[list[Any]] = []
    shared: dict[bytes, int] = {}
    series = []
    for mark in chart.marks:
        if isinstance(mark, Points) and mark.names:
            columns.append(Column(tr("Name")))
            values.append(list(mark.names))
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


def native_chart(workbook: Any, chart: Chart, series: list[Series], sheet: str, heading_row: int) -> Any:
    """None where a spreadsheet has no such chart."""
    barred = [own for own in series if isinstance(own.mark, Bars | Histogram) and not own.is_bound]
    drawn = [own for own in barred or series if own.length and not isinstance(own.mark, HeatMap)][
        :_MOST_SERIES
    ]
    sideways = bool(chart.y.categories)
    if not drawn or (sideways and not barred):
        return None
    stacked = any(isinstance(own.mark, Bars) and np.ndim(own.mark.base) for own in barred)
    kind = {"type": "bar" if sideways else "column"} if barred else {"type": "scatter"}
    native = workbook.add_chart(kind | ({"subtype": "stacked"} if stacked else {}))
    for own in drawn:
        first, last = heading_row + 1, heading_row + own.length
        cells = {
            "categories": [sheet, first, own.x, last, own.x],
            "values": [sheet, first, own.y, last, own.y],
        }
        native.add_series({"name": [sheet, heading_row, own.y], **cells, **_look(own)})
    title = f"{chart.title} ({chart.note})" if chart.note else chart.title
    native.set_title({"name": _plain(title), "name_font": {"size": 12}})
    # XlsxWriter's x axis is the horizontal one of a bar chart too.
    native.set_x_axis(_axis(chart.x, drawn, scaled=sideways or not barred))
    native.set_y_axis(_axis(chart.y, drawn, scaled=not sideways) | {"reverse": sideways})
    native.set_legend({"position": "bottom"} if len(drawn) > 1 else {"none": True})
    native.set_size({"width": 720, "height": 420})
    return native


def _plain(text: str) -> str:
    """XlsxWriter takes a title such as `Sheet!A1` for a reference, unless something follows it."""
    return text.replace("!", "!\u200b") or " "


def _axis(axis: Axis, drawn: list[Series], *, scaled: bool) -> dict[str, Any]:
    pattern = {"time": "General", "percent": "0%"}.get(axis.kind)
    settings: dict[str, Any] = {
        "name": _plain(axis.label),
        "name_font": {"bold": False},
        "label_position": "low",
        "major_gridlines": {"visible": scaled and axis.kind != "time", "line": {"color": "#E2E6EA"}},
    }
    if scaled:
        settings |= {"log_base": 10 if axis.log else None, "min": axis.low, "max": axis.high}
    times = [float(at) for own in drawn if isinstance(own.mark, Line) and own.length for at in own.mark.x]
    if scaled and axis.kind == "time" and times and all(isinstance(own.mark, Line | Band) for own in drawn):
        settings |= {"min": np.nanmin(times).item(), "max": np.nanmax(times).item()}
    return settings | ({"num_format": pattern} if pattern else {})


def _look(series: Series) -> dict[str, Any]:
    mark = series.mark
    own = getattr(mark, "colour", 0)
    colour = PALETTE[own % len(PALETTE)] if isinstance(own, int) else "#5B6673"
    if isinstance(mark, Bars | Histogram):
        return {"fill": {"color": colour}, "gap": 40 if isinstance(mark, Bars) else 0}
    if isinstance(mark, Line | Band):
        dash = getattr(mark, "dash", "dotted")
        dash = (own if isinstance(own, int) else 0) if dash is None else dash
        number = _NAMED_DASHES[dash] if isinstance(dash, str) else dash % len(_DASHES)
        line = {"color": colour, "width": 0.75 if series.is_bound else 2, "dash_type": _DASHES[number]}
        return {"line": line, "marker": {"type": "none"}}
    shape, size = ("short_dash", 4) if series.is_bound else ("circle", 3 if isinstance(mark, Cloud) else 6)
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": marker}
