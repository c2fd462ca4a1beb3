"""Years, months, quarters and dates as tables write them, in English, French, Spanish and Portuguese."""

import datetime
import re
import statistics
from collections import Counter
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from tbgui.calibration.places import fold
from tbgui.formats.sheets import Cell, cell_text
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem


class Period(NamedTuple):
    """Part `number` of the `parts` of a year. A heading such as `March` has no year."""

    year: int | None
    parts: int = 1
    number: int = 1
    partial: bool = False  # says of itself that it is not complete
    fiscal: bool = False


_MONTH_NAMES = (
    "january janvier enero janeiro jan janv ene",
    "february fevrier febrero fevereiro feb fev fevr febr",
    "march mars marzo marco mar",
    "april avril abril apr avr abr",
    "may mai mayo maio",
    "june juin junio junho jun",
    "july juillet julio julho jul juil juill",
    "august aout agosto aug aou ago",
    "september septembre septiembre setiembre setembro sep sept set",
    "october octobre octubre outubro oct out",
    "november novembre noviembre novembro nov",
    "december decembre diciembre dezembro dec dic dez",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ORDINAL_NAMES = (
    "i first premier primer primero primeiro",
    "ii second deuxieme segundo",
    "iii third troisieme tercer tercero terceiro",
    "iv fourth quatrieme cuarto quarto",
)
ORDINALS = {name: number for number, names in enumerate(_ORDINAL_NAMES, 1) for name in names.split()}
_UNITS = {
    4: "q|qtr|qr|quarter|t|tr|tri|trim|trimestre",
    2: "s|h|semester|semestre|half",
    12: "m|month|mois|mes",
    52: "w|wk|week|semaine|semana|se",
}
_NTH = rf"(\d{{1,2}})(?: ?(?:st|nd|rd|th|er|ere|e|eme|o|do|ro|to))?|({'|'.join(ORDINALS)})"
_NUMBERED = {
    parts: (re.compile(rf"\b(?:{names}) ?(?:{_NTH})\b"), re.compile(rf"\b(?:{_NTH}) ?(?:{names})\b"))
    for parts, names in _UNITS.items()
}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|(?<!\d)2100(?!\d)")
_MARKS = re.compile(r"[*†‡§¹²³⁴⁵⁶⁷⁸⁹⁰ᵃᵇᶜᵈᵉ]+|\s*[\[(]\w[\])]$|\s*\[YR\d{4}\]")
_FILLER = re.compile(
    r"\b(de|del|do|of|to|a|au|al|year|yr|y|x|cy|annee|an|ano|[b-e]|p|r|prov\w*|prel\w*|est|estimated?|"
    r"rev\w*|final)\b"
)
_PARTIAL = re.compile(
    r"\b(partial\w*|partiel\w*|parcia\w+|part year|incomplet\w*|ytd|to date|so far|en cours|"
    r"(first|1st|premier|1er|primer|primeiro|1o) (half|quarter|semestre|trimestre)|"
    r"[hs]1|[qt]1 (\w+ )?[qt][23]|"
    r"[qt]1 (only|seulement)|"
    r"([1-9]|1[01]|three|six|nine|trois|neuf|tres|seis|nueve|nove) (\w+ )?(months|mois|meses)|"
    r"([1-3]|two|three|deux|trois|dos|tres|dois) (\w+ )?(quarters|trimestres))\b"
)
_EARLY_MONTH = "|".join(name for name, number in MONTHS.items() if number < 12)
_UNTIL = re.compile(
    rf"\b({_MONTH_NAMES[0].replace(' ', '|')}|up to|through|until|jusqu\w*|hasta|ate)"
    rf"( (to|a|au|en|el|o|fin|end|of|de|\d\d?))* ({_EARLY_MONTH})\b"
)
_ISO_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]\d\d?:.*)?|(\d{4})(\d\d)(\d\d)")
_LOCAL_DATE = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?: \d\d?:.*)?")
_TWO_YEARS = re.compile(r"(?:FY ?)?(\d{4}) ?[-/–] ?(\d\d|\d{4})")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


def says_partial(text: str) -> bool:
    """Whether a note says that a year is not complete."""
    words = fold(text)
    return bool(_PARTIAL.search(words) or _UNTIL.search(words))


def _full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 60 else 1900)


@lru_cache(maxsize=20_000)
def split_period(text: str) -> tuple[Period | None, str]:
    """The period that a heading names, and its other words: `Cases Q1 2020` leaves `cases`."""
    words = fold(_MARKS.sub(" ", text))
    years = _YEAR.findall(words)
    if len(set(years)) > 1:
        return None, words
    year = int(years[0]) if years else None
    rest = _YEAR.sub(" ", words).split()
    months = [MONTHS[word] for word in rest if word in MONTHS]
    if months:
        rest = [word for word in rest if word not in MONTHS]
        if year is None and rest and re.fullmatch(r"\d\d", rest[-1]):
            year = _full_year(int(rest.pop()))
        length = months[-1] - months[0] + 1
        if length in (1, 3, 6, 12) and months[-1] % length == 0:
            return Period(year, 12 // length, months[-1] // length), " ".join(rest)
        return (Period(year, partial=True), "") if year else (None, words)
    left = " ".join(rest)
    for parts, patterns in _NUMBERED.items():
        for pattern in patterns:
            if len(found := pattern.findall(left)) == 1:
                index = int(found[0][0]) if found[0][0] else ORDINALS[found[0][1]]
                left_over = pattern.sub("", left).strip()
                if year is None and re.fullmatch(r"\d\d", left_over):
                    year, left_over = _full_year(int(left_over)), ""
                if 1 <= index <= parts + (parts == 52):
                    return Period(year, parts, index), left_over
    if year and says_partial(left):
        return Period(year, partial=True), ""
    if year and "fy" in rest:
        return Period(year, fiscal=True), " ".join(word for word in rest if word != "fy")
    return (Period(year), left) if year else (None, words)


@lru_cache(maxsize=20_000)
def period_of(cell: Cell) -> Period | None:
    """The period that a whole cell is, taken alone. `periods_of` also weighs its neighbours."""
    text = _MARKS.sub("", cell_text(cell)).strip()
    if not text or len(text) > 60:
        return None
    if date := _date(cell, day_first=True) or _date(cell, day_first=False):
        return Period(date.year, 12, date.month)
    if match := re.fullmatch(r"(19\d\d|20\d\d)(?:[-/ ](\d\d)|[-/ ](\d)|(\d\d))", text):
        month = int(match[2] or match[3] or match[4])
        if 1 <= month <= 12:
            return Period(int(match[1]), 12, month)
    if match := re.fullmatch(r"(0?[1-9]|1[0-2])[-/](19\d\d|20\d\d)", text):
        return Period(int(match[2]), 12, int(match[1]))
    if year := _fiscal_year(text):
        return Period(year, fiscal=True)
    if re.fullmatch(r"[-+\d.,\s]+", text):
        match = re.fullmatch(r"(19\d\d|20\d\d|2100)([.,]0+)?", text)
        return Period(int(match[1])) if match else None
    period, rest = split_period(text)
    if period and period.year and _FILLER.sub("", rest).strip() and says_partial(rest):
        return period._replace(partial=True)
    return None if _FILLER.sub("", rest).strip() else period


def _fiscal_year(text: str) -> int | None:
    match = _TWO_YEARS.fullmatch(text)
    if (
        match
        and _YEAR.fullmatch(match[1])
        and int(match[2]) in (int(match[1]) + 1, (int(match[1]) + 1) % 100)
    ):
        return int(match[1])
    return None


def _date(cell: Cell, *, day_first: bool) -> datetime.date | None:
    if isinstance(cell, datetime.date):
        return cell
    text = cell_text(cell)
    if match := _ISO_DATE.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _LOCAL_DATE.fullmatch(text):
        first, second, year = map(int, match.groups())
        day, month = (first, second) if day_first else (second, first)
    else:
        words = [word for word in fold(text).split() if word not in ("de", "of")]
        numbers = [re.sub("(st|nd|rd|th|er)$", "", word) for word in words if word not in MONTHS]
        if len(words) != 3 or len(numbers) != 2 or not all(re.fullmatch("[0-9]{1,4}", n) for n in numbers):
            return None
        month = next(MONTHS[word] for word in words if word in MONTHS)
        day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    try:
        return datetime.date(_full_year(year), month, day) if 1900 <= _full_year(year) <= 2100 else None
    except ValueError:
        return None


def periods_of(cells: Collection[Cell], unit: str, place: str) -> dict[Cell, Period]:
    """The period of each cell that has one. `unit` is what the column's heading says that it holds."""
    found = {cell: period for cell in cells if (period := period_of(cell) or _by_heading(cell, unit))}
    dashed = [cell for cell in cells if _TWO_YEARS.fullmatch(cell_text(cell))]
    if unit != "month" and all(_fiscal_year(cell_text(cell)) for cell in dashed):  # 2011/12 is no December
        found |= {cell: Period(_fiscal_year(cell_text(cell)), fiscal=True) for cell in dashed}
    if unit == "quarter" and all(period.number <= 4 for period in found.values()):  # 2020-3 is no March
        numbered = [cell for cell in found if re.fullmatch(r"\d{4}\W?0?\d", cell_text(cell))]
        found |= {cell: found[cell]._replace(parts=4) for cell in numbered}
    if unit == "year" and not found:  # a model's own years: 0, 1, 2…
        counted = {cell: re.fullmatch(r"(0|[1-9][0-9]{0,2})(\.0+)?", cell_text(cell)) for cell in cells}
        if not any(re.fullmatch("0[0-9]", cell_text(cell)) for cell in cells):  # 05 is short for 2005
            found = {cell: Period(int(match[1])) for cell, match in counted.items() if match}
    dates = _dates(cells, place)
    if unit and not found:
        serials = {cell: cell_text(cell) for cell in cells if re.fullmatch(r"[2-5][0-9]{4}", cell_text(cell))}
        dates = {cell: _EXCEL_EPOCH + datetime.timedelta(int(text)) for cell, text in serials.items()}
    return found | _from_dates(dates, unit)


def _by_heading(cell: Cell, unit: str) -> Period | None:
    text = fold(cell_text(cell))
    if unit == "year" and re.fullmatch(r"(1 9|2 0)[0-9]{2}", text):  # a year with a thousands separator
        return Period(int(text.replace(" ", "")))
    if unit in ("month", "date") and re.fullmatch(r"\d\d?\.\d{4}|\d{4}\.\d\d", cell_text(cell)):
        return period_of(cell_text(cell).replace(".", "/"))  # under any other heading, it is a number
    parts = {"month": 12, "quarter": 4, "half": 2, "week": 52}.get(unit, 0)
    number = re.fullmatch(r"([0-9]{1,2})( 0+| ?(st|nd|rd|th|er|e|eme|o))?( [a-z]+)?", text)
    index = int(number[1]) if number else ORDINALS.get(text, 0)
    if parts and 1 <= index <= parts + (parts == 52):
        return Period(None, parts, index)
    both = re.fullmatch(r"(19\d\d|20\d\d) ?([1-4])", text)
    return Period(int(both[1]), 4, int(both[2])) if both and parts == 4 else None


def _dates(cells: Collection[Cell], place: str) -> dict[Cell, datetime.date]:
    readings = [
        {cell: date for cell in cells if (date := _date(cell, day_first=order))} for order in (True, False)
    ]
    first, second = readings
    if len(first) != len(second) or first == second:
        return max(readings, key=len)
    if len({date.year for date in first.values()}) == len(first):
        return first
    # Months are dated by one day of each, so the right reading has the fewer different days.
    days = [len({date.day for date in reading.values()}) for reading in readings]
    if min(days) == 1 < max(days):
        return readings[days.index(1)]
    example = cell_text(next(cell for cell in first if first[cell] != second.get(cell)))
    message = tr("The date “{text}” may have its day or its month first.", text=example)
    raise Problem(Notice("ambiguous-date", message, tr("Write dates as 2020-03-31."), place))


def _from_dates(dates: dict[Cell, datetime.date], unit: str) -> dict[Cell, Period]:
    """A date stands for its year, quarter, month, week or day, by how far apart the dates are."""
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(set(dates.values())))]
    gap = statistics.median_low(gaps) if gaps else 365
    if len(gaps) == 2 and max(gaps) > 360 and min(gaps) > 80:
        gap = 365
    parts = next(n for n, days in ((1, 300), (2, 170), (4, 85), (12, 27), (52, 7), (365, 0)) if gap >= days)
    if parts < 12:
        parts = {"month": 12, "quarter": 4}.get(unit, parts)
    usual = Counter(date.month for date in dates.values()).most_common(1)[0][0] if dates else 0

    def period(date: datetime.date) -> Period:
        day = date.timetuple().tm_yday
        if parts > 12:
            return Period(date.year, parts, day if parts == 365 else (day + 6) // 7)
        cut_short = parts == 1 and usual == 12 and date.month < 12
        return Period(date.year, parts, (date.month - 1) * parts // 12 + 1, cut_short)

    return {cell: period(date) for cell, date in dates.items()}
