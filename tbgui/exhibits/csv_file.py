"""Tables as CSV."""

import csv
import io
import math

import numpy as np

from tbgui.exhibits.table import Cell, Table
from tbgui.numerals import local_style
from tbgui.simulation.times import check_memory


def check_csv_size(values: int) -> None:
    """A number's text takes up to three times its room, and is held beside the run and its table."""
    check_memory(5 * values)


def csv_bytes(table: Table, excel: bool = False) -> bytes:
    """UTF-8 with commas, points and every digit. A missing number is a blank.

    With `excel`, it opens in the user's Excel by a double click: it has a byte-order mark and, where the
    locale has a decimal comma, that and semicolons.
    """
    decimal = "," if excel and local_style().decimal == "," else "."
    check_csv_size(len(table.rows) * len(table.columns))
    content = io.BytesIO()
    text = io.TextIOWrapper(content, "utf-8-sig" if excel else "utf-8", "replace", newline="")
    writer = csv.writer(
        text, delimiter=";" if decimal == "," else ",", lineterminator="\r\n" if excel else "\n"
    )

    def field(value: float | str | None) -> str:
        if isinstance(value, str):
            # A spreadsheet runs whatever starts like a formula, even within quotes.
            inert = "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
            return inert.replace("\r\n", "\n").replace("\r", "\n")
        if value is None or not math.isfinite(value):
            return ""
        return repr(value + 0.0).removesuffix(".0").replace(".", decimal)

    ranged = table.interval_columns()
    names = [column.name or column.heading for column in table.columns]
    ends = [("", "_low", "_high") if index in ranged else ("",) for index in range(len(names))]
    writer.writerow(field(name + end) for name, own in zip(names, ends, strict=True) for end in own)
    for row in table.rows:
        if isinstance(row, np.ndarray) and row.dtype != object:
            writer.writerow(map(field, row.tolist()))
            continue
        cells = (entry if isinstance(entry, Cell) else Cell(entry) for entry in row)
        values = (
            (cell.value, cell.low, cell.high)[: len(own)] for cell, own in zip(cells, ends, strict=True)
        )
        writer.writerow(field(v.item() if isinstance(v, np.generic) else v) for own in values for v in own)
    text.flush()
    return content.getvalue()
