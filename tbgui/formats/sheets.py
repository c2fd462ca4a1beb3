"""Any table as a grid of cells: delimited text, pasted text or a workbook, told apart by its contents."""

import csv
import datetime
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from tbgui import files
from tbgui.i18n import tr
from tbgui.numerals import NumberStyle, format_number
from tbgui.problems import Notice, Problem

Cell = str | float | datetime.date

MAX_CELLS = 40_000_000
MAX_ROWS = 2_000_000
POINT, COMMA = NumberStyle(".", ","), NumberStyle(",", ".")

_LARGE_TEXT = 20_000_000  # characters
_SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", _SPACES)  # in order of preference, when they do equally well
_NUMERIC = re.compile(r"[-+<]?(\d{1,3}(?:\s\d{3})+|\d)[^\s;|]*(\s*[\[(][^;|\t]*[\])])?")
_PLAIN = re.compile(r"[-+<]?([\d\s'’.,]*\d)([eE][-+]?\d+)?\s*(%|/\w+|\*+|\[.*|\(.*)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\u00ad]")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows[0]` is the file's first row, and a blank cell is "". Rows of text may differ in length."""

    rows: list[list[Cell]]
    source: str
    name: str = ""  # of a workbook's sheet
    separator: str = ""  # of text

    @property
    def title(self) -> str:
        return tr("{file}, sheet {sheet}", file=self.source, sheet=self.name) if self.name else self.source

    def place(self, row: int) -> str:
        return tr("{source}, row {row}", source=self.title, row=row + 1)


def read_sheets(path: Path) -> list[Sheet]:
    """Every visible sheet that holds something. Text has one."""
    content = files.read_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from tbgui.formats.workbooks import workbook_rows

        found = workbook_rows(content, path.name, MAX_CELLS)
        if not found:
            raise _empty(path.name)
        return [Sheet(rows, path.name, name) for name, rows in found.items()]
    return [sheet_from_text(files.decode_text(content), path.name)]


def sheet_from_text(text: str, source: str) -> Sheet:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x00")
    if not text.isascii():
        text = _INVISIBLE.sub("", text)
    if not text.strip():
        raise _empty(source)
    if "\x00" in text or re.match(r"\s*(%PDF|<[?!a-zA-Z]|\{\s*[\"\\]|\[\s*\{)", text):
        hint = tr("Open it in a spreadsheet, and save it as CSV or XLSX.")
        raise Problem(Notice("not-a-table", tr("This is not a table that can be read."), hint, source))
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = "".join(islice(io.StringIO(text[:60_000]), 120))
        separator = max(_SEPARATORS, key=lambda candidate: _merit(sample, candidate))
    if text.count("\n") > MAX_ROWS or text.count(separator) > MAX_CELLS:
        message = tr(
            "The table is beyond the limit of {rows} rows or {cells} cells.",
            rows=format_number(MAX_ROWS),
            cells=format_number(MAX_CELLS),
        )
        raise Problem(Notice("limit", message, tr("Keep only the part that you need."), source))
    try:
        rows = _split(text, separator)
    except csv.Error as error:
        raise _unclosed(source) from error
    if text.count('"') % 2 and rows and any(str(cell).endswith("\n") for cell in rows[-1][-1:]):
        raise _unclosed(tr("{source}, row {row}", source=source, row=len(rows)))
    return Sheet(rows, source, separator=separator)


def _empty(source: str) -> Problem:
    return Problem(Notice("empty", tr("There is nothing in it."), tr("Give a table with values."), source))


def _unclosed(place: str) -> Problem:
    message = tr("A quotation mark is opened and never closed, or a cell is far too long.")
    return Problem(Notice("not-a-table", message, tr("Mend the file in a text editor."), place))


def _split(text: str, separator: str) -> list[list[Cell]]:
    if separator == _SPACES:
        # Columns lined up with runs of spaces may hold single spaces; otherwise any space divides.
        aligned = len(re.findall(r"(?m)^.*\S {2,}\S", text[:20_000])) > text[:20_000].count("\n") / 2
        text = re.sub(" {2,}" if aligned else " +", "\t", re.sub(r"(?m)^ +", "", text))
        separator = "\t"
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))  # a `StringIO` takes four bytes a character
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    if len(text) < _LARGE_TEXT:
        return list(rows)  # type: ignore[arg-type]
    shared = lru_cache(100_000)(str)  # a short cell takes ten times its length, and most are repeated
    return [list(map(shared, row)) for row in rows]


def _merit(sample: str, separator: str) -> tuple[float, int]:
    """The right separator leaves the most digits in cells that are whole numbers."""
    try:
        rows = [row for row in _split(sample, separator) if len(row) > 1]
    except csv.Error:
        return 0, 0
    cells = (str(cell).strip() for row in rows for cell in row if len(str(cell)) < 80)
    digits = sum(sum(map(str.isdigit, cell)) for cell in cells if _NUMERIC.fullmatch(cell))
    if separator == _SPACES:  # titles, notes and dates are full of spaces
        lines = [line for line in sample.splitlines() if line.strip()]
        headings = [line for line in lines if not any(map(str.isdigit, line))]
        parted = sum(bool(re.search(r"[\t;|]|[^\d\s],|,\D|^\S*,", line)) for line in lines)
        if any("," in line for line in headings):
            parted = max(parted, sum("," in line for line in lines))
        return (-1 if parted >= len(lines) / 2 else digits * 0.6 - 0.5), 0
    return digits + sample.count(f'"{separator}"'), len(rows)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return " ".join(cell.split())
    return f"{cell:.15g}" if isinstance(cell, float) else cell.isoformat()


def as_text(text: str) -> str:
    """Users' text for a CSV file. A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def number_style(cells: Iterable[Cell]) -> NumberStyle | None:
    """The decimal mark that these cells prove, as `0,5` and `1,234,567` do and `1,234` does not."""
    proved = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) < 80 and (match := _PLAIN.fullmatch(cell.strip())):
            marks = re.findall("[.,]", match[1])
            if marks and (match[2] or not _EITHER.fullmatch(match[1])):
                repeated = marks.count(marks[-1]) > 1
                proved.add(POINT if (marks[-1] == ".") != repeated else COMMA)
    return proved.pop() if len(proved) == 1 else None


def reads_two_ways(text: str) -> bool:
    """Whether a number's only mark may be for thousands or for decimals."""
    return bool(_EITHER.fullmatch(text))
