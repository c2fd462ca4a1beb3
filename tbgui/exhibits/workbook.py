"""A report as an XLSX workbook: its words on the first sheet, then a sheet for each table and chart."""

import io
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tbgui import __version__
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.chart_table import tabulate
from tbgui.exhibits.document import Block, Bullets, Callout, Headlines, Paragraph, Report, Section, leaves
from tbgui.exhibits.table import NUMBER, Cell, Format, Table
from tbgui.exhibits.workbook_chart import native_chart
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # Excel's own limits
_COLOURS = {"": "#000000", "good": "#00734F", "warning": "#9A5B00", "bad": "#B3261E", "muted": "#5B6673"}
_HEADING_ROW = 3  # under the title, the note and the caption


def xlsx_bytes(report: Report) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": report.title, "company": report.organisation})
        book = _Book(workbook)
        if words := list(_words(report.blocks)):
            book.add_summary(report, words)
        for block in leaves(report.blocks):
            if isinstance(block, Table):
                book.add_table(block, report.mark)
            elif isinstance(block, Chart):
                table, series = tabulate(block)
                sheet = book.add_table(table, report.mark)
                if chart := native_chart(workbook, block, series, sheet.name, _HEADING_ROW):
                    sheet.insert_chart(_HEADING_ROW + 1, len(table.columns) + 1, chart)
    return content.getvalue()


def _words(blocks: Iterable[Block]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The report's prose, each line with its look."""
    for block in blocks:
        match block:
            case Section() if inner := list(_words(block.blocks)):
                yield from [("", {}), (block.title, {"bold": True, "font_size": 12})] if block.title else []
                yield from inner
            case Paragraph():
                yield block.text, {}
            case Bullets():
                yield from ((f"• {item}", {}) for item in block.items)
            case Callout() if block.items:
                look = {"font_color": _COLOURS[block.status]}
                yield from [(block.title, look | {"bold": True})] if block.title else []
                yield from ((item, look) for item in block.items)
            case Headlines():
                for item in block.items:
                    value = f"{item.value} ({item.detail})" if item.detail else item.value
                    yield tr("{label}: {value}", label=item.label, value=value), {"bold": True}


def _pattern(shown: Format, value: float) -> str:
    """The Excel number format that is nearest to `shown`."""
    if shown.kind == "time":
        return "General"
    size = abs(value) * (100 if shown.kind == "percent" else 1)
    decimals = shown.digits
    if shown.kind != "fixed":
        if size and not 1e-4 <= size < 1e15:
            return "0.00E+00"
        decimals = max(shown.digits - 1 - math.floor(math.log10(size)), 0) if size else 0
        decimals = len(f"{size:.{decimals}f}".partition(".")[2].rstrip("0"))
    return "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if shown.kind == "percent" else "")


class _Book:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._looks: dict[object, Any] = {}

    def _look(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._looks:
            self._looks[key] = self._workbook.add_format(properties)
        return self._looks[key]

    def _sheet(self, title: str) -> Any:
        """Excel wants a name that is its own, has at most 31 UTF-16 units, and lacks certain signs."""
        plain = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f\U00010000-\U0010ffff]", " ", title).split()) or tr(
            "Table"
        )
        taken = {sheet.name.lower() for sheet in self._workbook.worksheets()} | {"history"}
        name, number = plain[:31].strip(), 1
        while name.lower() in taken:
            number += 1
            name = f"{plain[:25].strip()} ({number})"
        return self._workbook.add_worksheet(name)

    def add_summary(self, report: Report, words: list[tuple[str, dict[str, Any]]]) -> None:
        sheet = self._sheet(tr("Summary"))
        sheet.set_column(0, 0, 110)
        sheet.hide_gridlines(2)
        head: list[tuple[str, dict[str, Any]]] = [
            (report.organisation, {"bold": True}),
            (report.title, {"bold": True, "font_size": 16}),
            (report.subtitle, {}),
            (report.mark, {"bold": True, "font_color": _COLOURS["warning"]}),
            (f"TB Workbench {__version__}", {"font_color": _COLOURS["muted"]}),
        ]
        for row, (text, look) in enumerate([*(line for line in head if line[0]), ("", {}), *words]):
            sheet.write_string(row, 0, text, self._look(text_wrap=True, valign="top", **look))

    def add_table(self, table: Table, mark: str) -> Any:
        ranged = table.interval_columns()
        headings = []
        for index, column in enumerate(table.columns):
            ends = (
                tr("{quantity}, low", quantity=column.heading),
                tr("{quantity}, high", quantity=column.heading),
            )
            headings += [
                (text, column.format is not None) for text in (column.heading, *ends[: 2 * (index in ranged)])
            ]
        if len(table.rows) + _HEADING_ROW >= MOST_ROWS or len(headings) > MOST_COLUMNS:
            raise Problem(
                Notice("limit", tr("The table is too large for a workbook."), tr("Export it as CSV."))
            )
        sheet = self._sheet(table.title or table.name.capitalize())
        sheet.write_string(0, 0, table.title, self._look(bold=True, font_size=13))
        sheet.write_string(1, 0, table.note or mark, self._look(font_color=_COLOURS["warning"]))
        sheet.write_string(2, 0, table.caption, self._look(font_color=_COLOURS["muted"]))
        sheet.freeze_panes(_HEADING_ROW + 1, 0)
        widths = [min(max(len(heading) / 2 + 5, 13), 30) for heading, _ in headings]
        for place, (heading, numeric) in enumerate(headings):
            look = self._look(
                bold=True, text_wrap=True, bg_color="#DEEDF5", bottom=1, align="right" if numeric else "left"
            )
            sheet.write_string(_HEADING_ROW, place, heading, look)
        for row in range(len(table.rows)):
            place = 0
            for index, column in enumerate(table.columns):
                cell = table.cell(row, index)
                first = cell.value if _is_number(cell.value) else cell.text or cell.value
                for value in (first, cell.low, cell.high)[: 3 if index in ranged else 1]:
                    self._write(sheet, _HEADING_ROW + 1 + row, place, value, cell, column.format)
                    if isinstance(value, str):
                        widths[place] = max(widths[place], min(len(value) + 2, 60))
                    place += 1
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        return sheet

    def _write(self, sheet: Any, row: int, place: int, value: Any, cell: Cell, shown: Format | None) -> None:
        look = {"bold": cell.strong, "font_color": _COLOURS[cell.status], "valign": "top"}
        if isinstance(value, str):  # never `write`, which makes a formula of "=1+1"
            sheet.write_string(row, place, value, self._look(text_wrap=True, **look))
        elif _is_number(value):
            pattern = _pattern(cell.format or shown or NUMBER, float(value))
            sheet.write_number(row, place, float(value), self._look(num_format=pattern, **look))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and math.isfinite(value)
