"""A chart as a plain value: marks on two axes. It is described once, for the screen, PDF, PNG, SVG and XLSX.

All text is plain and already translated. NaN leaves a gap. Marks are drawn in order, the last on top, and
those with a `label` are in the legend; marks that share a label share one entry.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

Values = Sequence[float] | np.ndarray

# A number picks from the theme's colour-blind-safe series; a role has a meaning of its own.
Colour = int | Literal["ink", "muted", "good", "warning", "bad"]
# A number picks from the series of dashes, of which 0 is solid.
Dash = int | Literal["solid", "dashed", "dotted"]
NAMED_DASHES = {"solid": 0, "dashed": 1, "dotted": 2}
Shape = Literal["circle", "square", "diamond", "triangle", "cross"]

# The series on white. The first six are from Okabe and Ito's palette for colour-blind readers.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5e3c99", "#4d4d4d")


@dataclass(frozen=True)
class Axis:
    """`label` includes the unit. A `time` is never grouped (2030); a `percent` takes shares from 0 to 1.

    With `categories`, position 0 is the first of them: the leftmost on x, and the topmost on y.
    """

    label: str = ""
    _: KW_ONLY
    kind: Literal["number", "time", "percent"] = "number"
    log: bool = False
    zero: bool = False  # reach to zero, even if the data do not
    low: float | None = None  # a fixed end, in place of one that fits the data
    high: float | None = None
    categories: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Line:
    x: Values
    y: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = 0
    dash: Dash | None = None  # None goes with the colour's number, so that lines differ in black and white
    weight: Literal["faint", "thin", "normal", "thick"] = "normal"  # `faint` is for many runs at once


@dataclass(frozen=True, eq=False)
class Band:
    """A translucent interval. Where two overlap, as 95% and 50% do, mark the narrower one `inner`."""

    x: Values
    low: Values
    high: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = 0
    inner: bool = False


@dataclass(frozen=True, eq=False)
class Points:
    """A few points, with error bars in y from `low` to `high`."""

    x: Values
    y: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = "ink"
    shape: Shape = "circle"
    hollow: bool = False
    low: Values | None = None
    high: Values | None = None


@dataclass(frozen=True, eq=False)
class Cloud:
    """Many small translucent points. Of more than a few thousand, an even sample is drawn."""

    x: Values
    y: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = 0


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars from `base` to `values`, with intervals, at `positions` (by default the axis's categories).

    They are horizontal when the y axis has categories. Several `Bars` stand side by side, unless they
    `overlap`: then they share a place, as the halves of a tornado do.
    """

    values: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = 0
    colours: tuple[Colour, ...] = ()  # one for each bar, in place of `colour`
    positions: Values | None = None
    base: float = 0.0
    low: Values | None = None
    high: Values | None = None
    overlap: bool = False


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: Values  # one more than `heights`
    heights: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = 0


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`z[j, i]` is the value at `x[i]`, `y[j]`, both rising. `label` names the colour bar.

    With a `threshold`, the colours part there and its contour is drawn.
    """

    x: Values
    y: Values
    z: np.ndarray
    label: str = ""
    _: KW_ONLY
    threshold: float | None = None
    threshold_label: str = ""


@dataclass(frozen=True, eq=False)
class Arrows:
    """A field of directions. All are drawn at one length."""

    x: Values
    y: Values
    dx: Values
    dy: Values
    label: str = ""
    _: KW_ONLY
    colour: Colour = "muted"


@dataclass(frozen=True)
class Marker:
    """A line across the chart where `axis` equals `value`, with `text` beside it.

    With `until`, the stretch between the two is shaded. The axis reaches the marker only with `reach`.
    """

    value: float
    text: str = ""
    _: KW_ONLY
    axis: Literal["x", "y"] = "x"
    until: float | None = None
    colour: Colour = "muted"
    dash: Dash = "dashed"
    reach: bool = True


Mark = Line | Band | Points | Cloud | Bars | Histogram | HeatMap | Arrows | Marker


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    marks: tuple[Mark, ...]
    x: Axis = Axis()
    y: Axis = Axis()
    _: KW_ONLY
    caption: str = ""  # a sentence under the chart
    note: str = ""  # on the chart's own face, so that no copy is without it: "Illustrative values"
    empty: str = ""  # shown when there is nothing to draw: why, and what to do
    legend: bool = True
    aspect: float = 0.5  # height over width on a page; a chart of categories is as tall as they need
    name: str = ""  # untranslated, for a file's name and for telling charts apart
