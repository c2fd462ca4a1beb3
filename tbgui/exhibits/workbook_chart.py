"""A spreadsheet's own kind of chart, drawn from the cells that hold a chart's numbers."""

from typing import Any

import numpy as np

from tbgui.exhibits.chart import (
    NAMED_DASHES,
    PALETTE,
    Axis,
    Band,
    Bars,
    Chart,
    Cloud,
    HeatMap,
    Histogram,
    Line,
)
from tbgui.exhibits.chart_table import Series

_MOST_SERIES = 255  # Excel's limit
_DASHES = ("solid", "dash", "round_dot", "dash_dot", "long_dash")


def native_chart(workbook: Any, chart: Chart, series: list[Series], sheet: str, heading_row: int) -> Any:
    """None where a spreadsheet has no such chart."""
    barred = [own for own in series if isinstance(own.mark, Bars | Histogram) and not own.is_bound]
    drawn = [own for own in barred or series if own.length and not isinstance(own.mark, HeatMap)][
        :_MOST_SERIES
    ]
    sideways = bool(chart.y.categories)
    if not drawn or (sideways and not barred):
        return None
    kind = {"type": "bar" if sideways else "column"} if barred else {"type": "scatter"}
    native = workbook.add_chart(kind)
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
        number = NAMED_DASHES[dash] if isinstance(dash, str) else dash % len(_DASHES)
        line = {"color": colour, "width": 0.75 if series.is_bound else 2, "dash_type": _DASHES[number]}
        return {"line": line, "marker": {"type": "none"}}
    shape, size = ("short_dash", 4) if series.is_bound else ("circle", 3 if isinstance(mark, Cloud) else 6)
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": marker}
