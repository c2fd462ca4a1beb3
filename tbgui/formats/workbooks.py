"""XLSX and XLS workbooks, measured before they are opened: the reader lays out every cell in memory."""

import datetime
import io
import re
import zipfile
import zlib
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tbgui import files
from tbgui.i18n import tr
from tbgui.numerals import format_number
from tbgui.problems import Notice, Problem

# The address of a cell that holds something. One that is only formatted closes its own tag.
_FILLED = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Za-z]+)([0-9]{1,12})["'][^<>]*(?<!/)>""")
# An XLS sheet's DIMENSIONS record: its type and length, then the first and last rows and columns.
_XLS_SPAN = re.compile(rb"\x00\x02\x0e\x00..\x00\x00(..[\x00\x01]\x00).\x00(.[\x00\x01])\x00\x00", re.DOTALL)
_MOST_XLS_CELLS = 4_000_000


def workbook_rows(content: bytes, source: str, most_cells: int) -> dict[str, list[list[Any]]]:
    """The rows of each visible sheet that is not empty, from cell A1."""
    try:
        if content.startswith(b"PK"):
            content = _measured(content, source, most_cells)
        else:
            most_cells = _MOST_XLS_CELLS
            for ends in _XLS_SPAN.findall(content):
                height, width = (int.from_bytes(end, "little") for end in ends)
                _check_size(height, width, source, most_cells)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        found = {}
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                if sheet.end is not None:
                    _check_size(sheet.end[0] + 1, sheet.end[1] + 1, source, most_cells)
                    rows = sheet.to_python(skip_empty_area=False)
                    found[about.name] = [[_plain(cell) for cell in row] for row in rows]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise _damaged(source) from error
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # the reader's own crash, which cannot be imported
            raise _damaged(source) from error
        raise
    return found


def _plain(cell: object) -> object:
    if type(cell) in (str, float, datetime.date):
        return cell
    if isinstance(cell, datetime.datetime):
        return cell.date()
    return float(cell) if type(cell) is int else str(cell)


def _measured(content: bytes, source: str, most_cells: int) -> bytes:
    """The workbook packed afresh from what was measured, so that a false size in it cannot matter."""
    fresh = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(fresh, "w") as copy:
        members = {member.filename: member for member in archive.infolist()}
        if sum(member.file_size for member in members.values()) > files.MAX_FILE_BYTES:
            raise files.too_large(source)
        if not any(name.lower().endswith("workbook.xml") for name in members):
            message = tr("This is a zip archive or another kind of document, not an XLSX or XLS workbook.")
            hint = tr("Unpack it, or save the table as CSV or XLSX.")
            raise Problem(Notice("not-a-table", message, hint, source))
        for name, member in members.items():
            with archive.open(member) as packed:
                part = packed.read(member.file_size)
            if b"sheetData" in part and (cells := _FILLED.findall(part)):
                letters = max({cell[0].upper() for cell in cells}, key=lambda text: (len(text), text))
                width = sum((letter - 64) * 26**power for power, letter in enumerate(letters[:-9:-1]))
                most_cells -= _check_size(max(int(cell[1]) for cell in cells), width, source, most_cells)
                # Far more blanks than values means a stray cell, and minutes of waiting.
                _check_size(max(int(cell[1]) for cell in cells), width, source, 2_000_000 + 50 * len(cells))
            copy.writestr(name, part)
    return fresh.getvalue()


def _check_size(height: int, width: int, source: str, most_cells: int) -> int:
    if height * width > most_cells:
        message = tr(
            "A sheet spans {rows} rows and {columns} columns, beyond the limit of {cells} cells.",
            rows=format_number(height, whole=True),
            columns=format_number(width, whole=True),
            cells=format_number(most_cells),
        )
        hint = tr("Delete any stray cell far from the table, or copy the table to a new workbook.")
        raise Problem(Notice("limit", message, hint, source))
    return height * width


def _damaged(source: str) -> Problem:
    message = tr("The workbook is damaged, or has a password.")
    return Problem(Notice("damaged", message, tr("Save it again from a spreadsheet, with none."), source))
