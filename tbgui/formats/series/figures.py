"""The figure in a cell: `1 234`, `219 [143 – 311]`, `85%`, `4,100*`, or a sign that there is none."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

from tbgui.calibration.places import fold
from tbgui.formats.sheets import COMMA, POINT, Cell, cell_text, reads_two_ways
from tbgui.numerals import NumberStyle, parse_number
from tbgui.problems import Problem

_NUMBER = r"[-+−]?(?:\d{1,3}(?:[ '’]\d{2,3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*|[.,]\d+)(?:[eE][-+]?\d+)?"
_RANGE = rf"({_NUMBER}) ?%? ?(?:[-–—−;]|, |to|à|a) ?({_NUMBER}) ?%?"
_MARK = r"[*†‡§#¹²³⁴⁵⁶⁷⁸⁹⁰ᵃᵇᶜᵈᵉ]+|\([^()]*\)|\[[^\[\]]*\]|[a-eprEP]"
_FIGURE = re.compile(
    rf"[~≈']?({_NUMBER}) ?(%)? ?(\*+)? ?"
    rf"(?:[\[(](?:95 ?% ?\w\w:? ?|\w\w ?95 ?%?:? ?)?{_RANGE} ?[\])])? ?({_MARK})?"
)
_INTERVAL = re.compile(rf"[\[(]? ?{_RANGE} ?[\])]?")
_BLANKS = {
    *(
        "",
        "na",
        "n a",
        "nan",
        "null",
        "none",
        "nd",
        "n d",
        "nr",
        "nc",
        "n c",
        "sd",
        "s d",
        "si",
        "s i",
        "s o",
    ),
    *("x", "no data", "not available", "missing", "non disponible", "sin datos", "sin dato", "sem dados"),
}


@dataclass(slots=True)
class Figure:
    value: float
    low: float = math.nan
    high: float = math.nan
    percent: bool = False
    mark: str = ""  # of a footnote


def is_blank(cell: Cell) -> bool:
    """Empty, or a dash, dots or `n/a`. None of them is a zero."""
    return isinstance(cell, str) and fold(cell) in _BLANKS


def is_figure(cell: Cell) -> bool:
    if isinstance(cell, str):
        return len(cell) < 100 and bool(_FIGURE.fullmatch(cell_text(cell).lstrip("<>≤≥ ")))
    return isinstance(cell, float)


def is_interval(cell: Cell) -> bool:
    return len(cell_text(cell)) < 100 and bool(_INTERVAL.fullmatch(cell_text(cell)))


def figure_of(cell: Cell, style: NumberStyle) -> Figure | None:
    """None if the cell is not a figure. An interval alone has NaN for its value."""
    if isinstance(cell, float):
        return Figure(cell) if math.isfinite(cell) else None
    text = str(cell).strip()
    digits = text.replace(".", "", 1) if style is POINT else text
    if digits.isdigit() and text.isascii() and len(text) < 100:  # as most are
        return Figure(float(text))
    if len(text := cell_text(cell)) >= 100:
        return None
    try:
        if match := _FIGURE.fullmatch(text):
            value, percent, stars, low, high, mark = match.groups("")
            ends = (parse_number(end, style) if end else math.nan for end in (low, high))
            return Figure(parse_number(value, style), next(ends), next(ends), bool(percent), stars or mark)
        if match := _INTERVAL.fullmatch(text):
            return Figure(math.nan, parse_number(match[1], style), parse_number(match[2], style))
    except Problem:
        pass
    return None


def numerals_in(cells: Collection[Cell]) -> set[str]:
    """The numbers written in these cells, as text."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) < 100:
            if cell.replace(".", "").isdigit():
                found.add(cell)
            elif match := _FIGURE.fullmatch(cell_text(cell)):
                found.update(filter(None, match.group(1, 4, 5)))
            elif match := _INTERVAL.fullmatch(cell_text(cell)):
                found.update(match.groups())
    return found


def likely_style(numerals: Collection[str], kind: str, separator: str) -> NumberStyle | None:
    """The style of numbers such as `1.234`, which prove nothing, by what they measure. None if unclear.

    `kind` is `people` for what is counted one by one, `estimate` for other numbers of people, `rate` for
    rates per 100,000, `small` for what never reaches 1,000, and `scaled` for thousands or millions.
    """
    doubtful = [text for text in numerals if reads_two_ways(text)]
    marks = {text[-4] for text in doubtful}
    if len(marks) != 1:
        return None if marks else POINT
    as_decimals, as_thousands = (POINT, COMMA) if "." in marks else (COMMA, POINT)
    if kind == "small" or (kind == "rate" and any(len(text) > 5 for text in doubtful)):
        return as_decimals
    beside_hundreds = any(len(text) == 3 and text.isdigit() for text in numerals) and any(
        len(text) == 5 for text in doubtful
    )
    if kind == "people" or beside_hundreds:
        return as_thousands
    if separator == ",":  # commas between cells go with decimal points
        return POINT
    return as_thousands if kind == "estimate" else None
