"""The range, ticks and numbers of a chart's axes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbgui.exhibits.chart import (
    Axis,
    Band,
    Bars,
    Chart,
    HeatMap,
    Histogram,
    Line,
    Mark,
    Marker,
    Points,
    Values,
)
from tbgui.i18n import tr
from tbgui.numerals import format_number, format_percent, format_time

DECADES = 12  # the most that a log axis shows: what lies lower is the solver's noise
_LARGEST = 1e300


def floats(values: Values | float) -> np.ndarray:
    return np.asarray(values, dtype=float)


@dataclass(frozen=True)
class Scale:
    """`low` and `high` are logarithms on a log axis."""

    axis: Axis
    low: float
    high: float
    flipped: bool = False  # categories read downwards
    omits: bool = False  # whether a log axis has values that it cannot show
    step: float = 0.0  # between ticks, where the ends were rounded to it

    def share(self, values: Values | float) -> np.ndarray:
        """How far along the axis each value is. Zero on a log axis is infinitely far down."""
        with np.errstate(all="ignore"):
            plain = np.log10(np.maximum(floats(values), 0)) if self.axis.log else floats(values)
            share = (plain - self.low) / (self.high - self.low)
        return 1 - share if self.flipped else share

    def value(self, share: Values | float) -> np.ndarray:
        plain = self.low + (self.high - self.low) * (1 - floats(share) if self.flipped else floats(share))
        return 10.0**plain if self.axis.log else plain

    def ticks(self, count: float) -> list[tuple[float, str]]:
        """About `count` round values, or every category, each with its text."""
        if self.axis.categories:
            named = enumerate(self.axis.categories)
            return [(index, name) for index, name in named if self.low <= index <= self.high]
        if self.axis.log and self.high - self.low >= 1:
            return [(value, self._text(value, value)) for value in self._log_ticks(count)]
        low, high = (10**self.low, 10**self.high) if self.axis.log else (self.low, self.high)
        step = self.step or round_step(high - low, count)
        if self.axis.kind == "time" and high - low >= 2:
            step = max(step, 1)
        values = [n * step for n in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]
        return [(value, self._text(value, max(abs(low), abs(high)))) for value in values]

    def _log_ticks(self, count: float) -> list[float]:
        span = self.high - self.low
        stride = math.ceil(span / max(count * 1.3, 2))
        leads = (1, 2, 5) if span * 3 <= count * 1.3 or span < 2 else (1,)
        powers = [n for n in range(math.floor(self.low), math.ceil(self.high) + 1) if n % stride == 0]
        values = (lead * 10.0**power for power in powers for lead in leads)
        return [value for value in values if self.low - 1e-9 <= math.log10(value) <= self.high + 1e-9]

    def _text(self, value: float, largest: float) -> str:
        if self.axis.kind == "number" and value and 1e9 <= largest < 1e13:
            return tr("{number} bn", number=format_number(value / 1e9, 12))
        if self.axis.kind == "number" and value and 1e6 <= largest < 1e9:
            return tr("{number} M", number=format_number(value / 1e6, 12))
        return axis_text(self.axis, value, 12)


def axis_text(axis: Axis, value: float, digits: int = 4) -> str:
    if axis.categories and 0 <= value + 0.5 < len(axis.categories):
        return axis.categories[int(value + 0.5)]
    if axis.kind == "time":
        return format_time(value, digits - 2)
    return (
        format_percent(value, digits) if axis.kind == "percent" else format_number(value, digits, whole=True)
    )


def round_step(span: float, count: float) -> float:
    rough = span / max(count, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    return power * next(lead for lead in (1, 2, 5, 10) if lead * power >= 0.75 * rough)


def bar_positions(bars: Bars) -> np.ndarray:
    return floats(range(len(bars.values)) if bars.positions is None else bars.positions)


def bar_pitch(bars: Bars) -> float:
    gaps = np.diff(np.unique(bar_positions(bars)))
    return float(gaps.min()) if len(gaps) else 1.0


def _extents(chart: Chart, mark: Mark) -> tuple[list[Values | None], list[Values | None]]:
    """The values that the x and y axes must reach."""
    match mark:
        case Marker():
            ends: list[Values | None] = [[mark.value], None if mark.until is None else [mark.until]]
            return ([], []) if not mark.reach else (ends, []) if mark.axis == "x" else ([], ends)
        case Band():
            return [mark.x], [mark.low, mark.high]
        case Points():
            return [mark.x], [mark.y, mark.low, mark.high]
        case Histogram():
            return [mark.edges], [mark.heights, None if chart.y.log else [0]]
        case Bars():
            places, half = bar_positions(mark), bar_pitch(mark) / 2
            across: list[Values | None] = [places - half, places + half]
            along = [mark.values, mark.low, mark.high, floats(mark.base).ravel()]
            return (along, across) if chart.y.categories else (across, along)
    return [mark.x], [mark.y]


def fit_scales(chart: Chart, x_ticks: float = 6, y_ticks: float = 5) -> tuple[Scale, Scale]:
    """Axes that hold every mark."""
    extents = [_extents(chart, mark) for mark in chart.marks]

    def gathered(side: int) -> Iterator[np.ndarray]:
        yield np.empty(0)
        yield from (floats(part) for extent in extents for part in extent[side] if part is not None)

    x, y = np.concatenate(list(gathered(0))), np.concatenate(list(gathered(1)))
    if any(isinstance(mark, HeatMap) for mark in chart.marks):
        return fit_scale(chart.x, x), fit_scale(chart.y, y)
    edge_to_edge = (
        (Line, Band, Histogram, Marker) if chart.y.categories else (Line, Band, Histogram, Marker, Bars)
    )
    x_margin = 0 if all(isinstance(mark, edge_to_edge) for mark in chart.marks) else 0.025
    return (
        fit_scale(chart.x, x, x_margin, x_ticks if chart.y.categories else 0),
        fit_scale(chart.y, y, 0.02, y_ticks, flipped=bool(chart.y.categories)),
    )


def fit_scale(
    axis: Axis, values: np.ndarray, margin: float = 0, ticks: float = 0, *, flipped: bool = False
) -> Scale:
    """With `ticks`, the ends move out to round values, which keeps an axis still while a slider moves."""
    if axis.categories:
        return Scale(axis, -0.5, len(axis.categories) - 0.5, flipped)
    values = values[np.abs(values) < _LARGEST]
    first, last = (end if end is None or math.isfinite(end) else None for end in (axis.low, axis.high))
    omits = False
    if axis.log:
        omits = bool((values <= 0).any())
        values = np.log10(values[values > 1 / _LARGEST])
        first, last = (math.log10(end) if end and end > 0 else None for end in (first, last))
    least, most = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if axis.log:
        least = max(least, most - DECADES)
    elif axis.zero:
        # A negative that is far below a pixel needs no stretch of axis to itself.
        least, most = (0.0 if least > -1e-6 * most else least), max(most, 0.0)
    least, most = (least if first is None else first), (most if last is None else last)
    if not most - least > 1e-9 * max(abs(least), abs(most), 1e-280):
        room = 0.5 if axis.log else 1.0 if axis.kind == "time" or abs(most) < 1e-280 else abs(most) / 10
        first = last = None
        least, most = (least if least == 0 and not axis.log else least - room), max(least, most) + room
    low, high = least - margin * (most - least), most + margin * (most - least)
    step = round_step(high - low, ticks) if ticks and not axis.log else 0.0
    if unit := step or (1 if ticks and high - low > 3 else 0):
        low, high = min(low, math.floor(least / unit) * unit), max(high, math.ceil(most / unit) * unit)
    if not axis.log and (ticks or axis.zero):
        low, high = (max(low, 0) if least >= 0 else low), (min(high, 0) if most <= 0 else high)
    return Scale(axis, low if first is None else first, high if last is None else last, flipped, omits, step)
