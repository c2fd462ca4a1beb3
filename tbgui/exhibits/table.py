"""A table as a plain value. It holds real numbers, and says how people should see them."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from tbgui.i18n import tr
from tbgui.numerals import format_fixed, format_number, format_percent, format_time

Status = Literal["", "good", "warning", "bad", "muted"]


@dataclass(frozen=True)
class Format:
    """How a number is shown. Files keep every digit.

    `digits` are significant figures, but decimals for `fixed`. A `count` keeps all its whole digits, a
    `percent` takes a share from 0 to 1, and a `time` is never grouped.
    """

    kind: Literal["number", "count", "fixed", "percent", "time"] = "number"
    digits: int = 3

    def __call__(self, value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return format_number(value)
        if self.kind == "fixed":
            return format_fixed(value, self.digits)
        if self.kind == "percent":
            return format_percent(value, self.digits)
        if self.kind == "time":
            return format_time(value, self.digits)
        return format_number(value, self.digits, whole=self.kind == "count")


NUMBER = Format()
PRECISE = Format("count", 6)
COUNT = Format("count")
PERCENT = Format("percent")
TIME = Format("time", 6)


@dataclass(frozen=True)
class Cell:
    """A value that needs more than its column says.

    With `low` and `high` it is shown as `12 (10 to 14)`, and files get two more columns. `text` is shown
    in place of the value, which files still get: a verdict's translation, or "dominated" for None.
    """

    value: float | str | None
    _: KW_ONLY
    low: float | None = None
    high: float | None = None
    format: Format | None = None
    text: str = ""
    status: Status = ""
    strong: bool = False
    symbol: bool = False  # on a page, `μ_T` has a subscript


Entry = float | str | Cell | None


@dataclass(frozen=True)
class Column:
    """`heading` is translated, for people; `name` never is, for CSV. No `format` means text."""

    heading: str
    name: str = ""
    format: Format | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` may be a two-dimensional array. The first column names the row."""

    title: str
    columns: tuple[Column, ...]
    rows: Sequence[Sequence[Entry]] | np.ndarray
    _: KW_ONLY
    caption: str = ""
    note: str = ""  # goes wherever the table goes, except into CSV: "Illustrative costs"
    name: str = ""  # untranslated, for a file's name

    def cell(self, row: int, column: int) -> Cell:
        entry = self.rows[row][column]
        return entry if isinstance(entry, Cell) else Cell(entry)

    def interval_columns(self) -> set[int]:
        """The columns in which any cell has an interval."""
        rows = () if isinstance(self.rows, np.ndarray) else self.rows
        cells = ((index, entry) for row in rows for index, entry in enumerate(row) if isinstance(entry, Cell))
        return {index for index, cell in cells if cell.low is not None or cell.high is not None}

    def text(self, row: int, column: int) -> str:
        """A cell as people see it."""
        cell = self.cell(row, column)
        if cell.text or isinstance(cell.value, str):
            return cell.text or str(cell.value)
        shown = cell.format or self.columns[column].format
        if cell.value is None and shown is None:
            return ""
        return with_interval(cell.value, cell.low, cell.high, shown or NUMBER)


def with_interval(value: float | None, low: float | None, high: float | None, shown: Format = NUMBER) -> str:
    if low is None or high is None or math.isnan(low) or math.isnan(high):
        return shown(value)
    return tr("{value} ({low} to {high})", value=shown(value), low=shown(low), high=shown(high))
