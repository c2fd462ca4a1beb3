"""The values of a chart at the pointer, in words. They are always the data's own, never interpolated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbgui.exhibits.chart import (
    Band,
    Bars,
    Chart,
    Cloud,
    HeatMap,
    Histogram,
    Line,
    Mark,
    Marker,
    Points,
    Values,
)
from tbgui.i18n import tr
from tbgui.numerals import format_number
from tbgui.render.plot_area import PlotArea
from tbgui.render.scales import axis_text, bar_positions, floats

MOST_ROWS = 10


@dataclass(frozen=True)
class Row:
    mark: Mark | None
    text: str
    at: tuple[float, float] | None = None  # the pixel to ring


@dataclass(frozen=True)
class Reading:
    rows: tuple[Row, ...]
    across: float | None = None  # the pixel of an upright guide

    def __str__(self) -> str:
        return "\n".join(row.text for row in self.rows)


def _named(label: str, value: str) -> str:
    return tr("{label}: {value}", label=label, value=value) if label else value


def _nearest(distances: np.ndarray) -> int:
    return int(np.nan_to_num(np.abs(distances), nan=np.inf).argmin())


def _places(mark: Mark) -> np.ndarray:
    """Where a mark has values, along the axis that the pointer moves on."""
    if isinstance(mark, Histogram):
        return (floats(mark.edges)[1:] + floats(mark.edges)[:-1]) / 2
    if isinstance(mark, Bars):
        return bar_positions(mark)
    return floats(mark.x) if isinstance(mark, Line | Band | Points | Cloud | HeatMap) else np.empty(0)


def stops(chart: Chart, area: PlotArea) -> np.ndarray:
    """The pixels that the arrow keys step through: downwards for categories, and otherwise across."""
    if chart.y.categories:
        return area.down(range(len(chart.y.categories)))
    pixels = area.across(np.concatenate([np.empty(0), *map(_places, chart.marks)]))
    return np.unique(pixels[(pixels > area.rect.left() - 0.5) & (pixels < area.rect.right() + 0.5)])


def read(chart: Chart, area: PlotArea, across: float, down: float) -> Reading | None:
    marks = [mark for mark in chart.marks if len(_places(mark))]
    if not marks:
        return None
    if heat := next((mark for mark in marks if isinstance(mark, HeatMap)), None):
        column, row = _nearest(area.across(heat.x) - across), _nearest(area.down(heat.y) - down)
        value = _named(heat.label, format_number(heat.z[row, column], 4))
        return _point(chart, area, Row(None, value), heat.x[column], heat.y[row])
    if chart.y.categories:
        place = min(max(round(area.value_at(across, down)[1]), 0), len(chart.y.categories) - 1)
        return Reading((Row(None, chart.y.categories[place]), *_in_category(chart, marks, place)))
    winding = any(isinstance(mark, Line) and (np.diff(floats(mark.x)) < 0).any() for mark in marks)
    scattered = [mark for mark in marks if isinstance(mark, Line | Points | Cloud)]
    if winding or (chart.x.kind != "time" and any(isinstance(mark, Points | Cloud) for mark in marks)):
        return _closest(chart, area, scattered, across, down)
    places = np.concatenate([_places(mark) for mark in marks])
    x = float(places[_nearest(area.across(places) - across)])
    rows = [row for mark in marks for row in _at(chart, area, mark, x)]
    if len(rows) > MOST_ROWS:
        near = sorted(rows, key=lambda row: abs(row.at[1] - down) if row.at else np.inf)[:MOST_ROWS]
        rows = [row for row in rows if row in near]
    guide = float(area.across(x))
    for mark in chart.marks:
        if (
            isinstance(mark, Marker)
            and mark.axis == "x"
            and mark.text
            and abs(area.across(mark.value) - guide) < 6
        ):
            rows.append(Row(None, mark.text))
    return Reading((Row(None, _named(chart.x.label, axis_text(chart.x, x))), *rows), guide)


def _point(chart: Chart, area: PlotArea, first: Row, x: float, y: float) -> Reading:
    at = float(area.across(x)), float(area.down(y))
    rows = (
        Row(None, _named(chart.x.label, axis_text(chart.x, x)), at),
        Row(None, _named(chart.y.label, axis_text(chart.y, y))),
    )
    return Reading((first, *rows) if first.text else rows)


def _closest(
    chart: Chart, area: PlotArea, marks: list[Line | Points | Cloud], across: float, down: float
) -> Reading:
    found = []
    for mark in marks:
        distances = np.nan_to_num(
            np.hypot(area.across(mark.x) - across, area.down(mark.y) - down), nan=np.inf
        )
        index = _nearest(distances)
        found.append((distances[index] - (8 if isinstance(mark, Points) else 0), index, mark))
    _, index, mark = min(found, key=lambda entry: entry[0])
    return _point(chart, area, Row(mark, mark.label), mark.x[index], mark.y[index])


def _amount(chart: Chart, index: int, values: Values, low: Values | None, high: Values | None) -> str:
    axis = chart.x if chart.y.categories else chart.y
    value = axis_text(axis, values[index])
    if low is None or high is None or np.isnan(floats([low[index], high[index]])).any():
        return value
    ends = {"low": axis_text(axis, low[index]), "high": axis_text(axis, high[index])}
    return tr("{value} ({low} to {high})", value=value, **ends)


def _in_category(chart: Chart, marks: list[Mark], place: int) -> Iterator[Row]:
    for mark in marks:
        if isinstance(mark, Bars):
            for index in np.flatnonzero(np.abs(bar_positions(mark) - place) < 0.5).tolist():
                yield Row(mark, _named(mark.label, _amount(chart, index, mark.values, mark.low, mark.high)))


def _at(chart: Chart, area: PlotArea, mark: Mark, x: float) -> Iterator[Row]:
    places = _places(mark)
    index = _nearest(places - x)
    exact = math.isclose(places[index], x)
    if not exact and not (isinstance(mark, Line | Band | Histogram) and places.min() <= x <= places.max()):
        return
    match mark:
        case Line() if mark.weight != "faint":
            y, text = mark.y[index], axis_text(chart.y, mark.y[index])
        case Points():
            y, text = mark.y[index], _amount(chart, index, mark.y, mark.low, mark.high)
        case Bars():
            y, text = mark.values[index], _amount(chart, index, mark.values, mark.low, mark.high)
        case Histogram():
            y, text = mark.heights[index], axis_text(chart.y, mark.heights[index])
        case Band():
            ends = {"low": axis_text(chart.y, mark.low[index]), "high": axis_text(chart.y, mark.high[index])}
            y, text = np.nan, tr("{low} to {high}", **ends)
        case _:
            return
    if not exact:
        text = tr("{value}, at {place}", value=text, place=axis_text(chart.x, places[index]))
    at = float(area.across(places[index])), float(area.down(y))
    yield Row(mark, _named(mark.label, text), at if np.isfinite(at[1]) else None)
