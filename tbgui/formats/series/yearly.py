"""Makes whole years of one indicator in one place: duplicates settled, parts added, part years left out."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from tbgui.calibration.data import indicator_label
from tbgui.formats.series.periods import Period
from tbgui.formats.series.values import Reading
from tbgui.i18n import tr
from tbgui.numerals import format_number
from tbgui.problems import Notice, shorten

Triple = tuple[float, float, float]
Warn = Callable[[str, str, str], None]

_SUMMED = ("incidence", "deaths", "notifications")
_AVERAGED = ("population", "prevalence", "prevalence_per_100k")
# Months of zero after months of at least this many cases are months yet to be filled in.
_NEVER_ZERO_ABOVE = 10
_SUSPECT_FALL = 0.6


def list_years(years: Sequence[int]) -> str:
    """`2001–2003, 2007`"""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)


def whole_years(
    readings: Sequence[Reading],
    indicator: str,
    parts: int,
    place: str,
    name: str,
    listed: Collection[int],
    notices: list[Notice],
) -> dict[int, Triple]:
    """Each year's value, low and high.

    `parts` is how many labels must be added up to make a value, and `listed` the years that were expected.
    """

    def warn(code: str, message: str, hint: str = "") -> None:
        source = readings[0].sheet.source
        where = tr("{source}, {place}", source=source, place=name) if name else source
        text = tr("{indicator}: {text}", indicator=indicator_label(indicator), text=message)
        notices.append(Notice(code, text, hint, where, ("data", place)))

    years = {
        each.period.year or 0: (each.value, each.low, each.high)
        for each in readings
        if each.period.parts == 1 and not each.period.partial and each.value == each.value
    }
    met = set(years)
    if parts == 1 and len(years) == len(readings):  # one value for each year, as most tables have
        years = dict(sorted(years.items()))
    else:
        by_year: dict[int, dict[Period, Triple | None]] = defaultdict(dict)
        for period, triple in _periods(readings, parts, warn).items():
            by_year[period.year or 0][period] = triple
        met = set(by_year)
        wholes = (
            (year, _year(year, by_year[year], indicator, year == max(met), warn)) for year in sorted(met)
        )
        years = {year: triple for year, triple in wholes if triple}
    last = max(met, default=0)
    _tell_notes(readings, years, warn)
    if odd := [year for year, (value, low, high) in years.items() if low > value or high < value]:
        message = tr("The value is outside its own interval in {years}.", years=list_years(odd))
        warn("odd-interval", message, tr("Check the columns of bounds."))
    if years and (gaps := list({*range(min(years), max(years)), *listed} - met)):
        warn(
            "blank-years",
            tr("There is no value for {years}.", years=list_years(gaps)),
            tr("A blank is not a zero."),
        )
    if indicator == "notifications" and last in years and last - 1 in years:
        now, before = years[last][0], years[last - 1][0]
        if now < _SUSPECT_FALL * before and before >= 100:
            message = tr("{year} is far below the year before, and may not be complete.", year=last)
            warn("possible-part-year", message, tr("If so, remove it: it is not a fall in TB."))
    return years


def _periods(readings: Sequence[Reading], parts: int, warn: Warn) -> dict[Period, Triple | None]:
    """One figure for each period, or None where it cannot be had."""
    met: dict[tuple[Period, str], list[Reading]] = defaultdict(list)
    for reading in readings:
        met[reading.period, reading.part].append(reading)
    pieces: dict[Period, list[Triple | None]] = defaultdict(list)
    repeated = []
    in_parts = {period.year for period, _ in met if period.parts > 1}
    for (period, _), group in met.items():
        valued = [reading for reading in group if reading.value == reading.value]  # not a bound alone
        if not valued:
            continue
        if len(valued) > 1:
            if other := next((each for each in valued if each.value != valued[0].value), None):
                if (
                    period.parts > 1 or period.year not in in_parts
                ):  # else it is a year's total and a grand total
                    _tell_conflict(valued[0], other, warn)
                    pieces[period].append(None)
                continue
            repeated.append(period.year or 0)
        low = high = math.nan
        for reading in group:
            low, high = low if low == low else reading.low, high if high == high else reading.high
        pieces[period].append((valued[0].value, low, high))
    if repeated:
        warn(
            "duplicate",
            tr("The same value is given twice for {years}, and counts once.", years=list_years(repeated)),
            "",
        )
    if short := [period.year or 0 for period, found in pieces.items() if len(found) < parts]:
        message = tr(
            "One of the parts to be added up is blank in {years}, so there is no value.",
            years=list_years(short),
        )
        warn("blank-part", message, tr("A blank is not a zero."))
    return {period: _sum(found) if len(found) >= parts else None for period, found in pieces.items()}


def _sum(triples: Sequence[Triple | None]) -> Triple | None:
    known = [triple for triple in triples if triple]
    if len(triples) == 1 or len(known) < len(triples):
        return triples[0] if len(triples) == 1 else None
    value, low, high = (float(f"{math.fsum(side):.15g}") for side in zip(*known, strict=True))
    return value, low, high


def _tell_conflict(one: Reading, other: Reading, warn: Warn) -> None:
    message = tr(
        "Duplicates conflict in {year}, which was left out: {first} ({here}) and {second} ({there}).",
        year=one.period.year,
        first=format_number(one.value, 12),
        here=one.sheet.place(one.row),
        second=format_number(other.value, 12),
        there=other.sheet.place(other.row),
    )
    warn("conflicting-duplicates", message, tr("Keep only the right one."))


def _year(
    year: int, found: dict[Period, Triple | None], indicator: str, last: bool, warn: Warn
) -> Triple | None:
    not_a_fall = tr("A part year is not a fall in TB.")
    wholes = [triple for period, triple in found.items() if period.parts == 1 and not period.partial]
    if len(wholes) == len(found):
        return wholes[0]
    stated = wholes[0] if wholes else None
    if any(period.partial for period in found) and indicator != "population":
        warn("part-year", tr("{year} is marked as not complete, and was left out.", year=year), not_a_fall)
        return None
    if indicator not in (*_SUMMED, *_AVERAGED):
        if stated is None:
            message = tr(
                "{year} was left out: rates and shares for parts of a year cannot be added up.", year=year
            )
            warn("part-year", message, tr("Give numbers of people, or a figure for the whole year."))
        return stated
    if indicator in _AVERAGED:
        known = [triple[0] for triple in found.values() if triple]
        return stated or ((statistics.fmean(known), math.nan, math.nan) if known else None)
    given = parts = 0
    for size in sorted({period.parts for period in found} - {1}, reverse=True):
        pieces = [triple for period, triple in sorted(found.items()) if period.parts == size and triple]
        typical = statistics.median([triple[0] for triple in pieces if triple[0]] or [0])
        while last and pieces and pieces[-1][0] == 0 and typical >= _NEVER_ZERO_ABOVE:
            pieces.pop()
        complete = {period.number for period, triple in found.items() if period.parts == size and triple}
        if len(pieces) >= size and complete >= set(range(1, size + 1)) and (total := _sum(pieces)):
            if stated and not math.isclose(stated[0], total[0], rel_tol=1e-9):
                message = tr(
                    "The parts of {year} add up to {sum}, which was used, but its total is given as {total}.",
                    year=year,
                    sum=format_number(total[0], 12),
                    total=format_number(stated[0], 12),
                )
                warn("total-differs", message, tr("Check the row."))
            return total
        if len(pieces) * parts >= given * size:
            given, parts = len(pieces), size
    message = tr(
        "{year} is a part year, with {given} of its {parts} periods, and was left out.",
        year=year,
        given=given,
        parts=parts,
    )
    warn("part-year", message, not_a_fall)
    return None


def _tell_notes(readings: Sequence[Reading], years: dict[int, Triple], warn: Warn) -> None:
    noted = defaultdict(list)
    fiscal = False
    for reading in readings:
        fiscal |= reading.period.fiscal
        if reading.note and reading.period.year in years:
            noted[reading.note].append(reading.period.year or 0)
    for note, dated in noted.items():
        warn(
            "footnote",
            tr("A note on {years} reads “{note}”.", years=list_years(dated), note=shorten(note, 160)),
            "",
        )
    if fiscal:
        message = tr(
            "Years such as 2020/21 are not calendar years, and each was taken for the first year it names."
        )
        warn("fiscal-years", message, "")
