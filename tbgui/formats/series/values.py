"""Turns the cells of one label into numbers, and says which were not."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from tbgui.calibration.data import indicator_label
from tbgui.formats.series.entries import Entry, footnote
from tbgui.formats.series.figures import Figure, figure_of, is_blank, likely_style, numerals_in
from tbgui.formats.series.layout import Layout
from tbgui.formats.series.meanings import CHOSEN, CODED, PER_100K, Meaning
from tbgui.formats.series.periods import Period, says_partial
from tbgui.formats.series.wording import COUNTED, PERCENTAGES, describe
from tbgui.formats.sheets import COMMA, POINT, Sheet, cell_text, number_style, reads_two_ways
from tbgui.i18n import tr
from tbgui.numerals import NumberStyle, format_number, format_time
from tbgui.problems import Notice, Problem, shorten

# Above this a figure is more likely a number of people than a rate per 100,000.
_HIGHEST_LIKELY_RATE = 2_000
_THREE_DECIMALS = re.compile(r"[.,]\d{3}(?!\d)")


@dataclass(slots=True)
class Reading:
    place: str
    period: Period
    part: str  # the label, if it is one of several to be added up
    value: float
    low: float
    high: float
    sheet: Sheet
    row: int
    note: str


def readings_of(
    label: str,
    meaning: Meaning,
    entries: Sequence[Entry],
    layout: Layout,
    chosen: NumberStyle | None,
    proved: Callable[[], NumberStyle | None],
) -> Iterator[Reading]:
    """`chosen` is the user's style of numbers, and `proved` what the table's other figures show."""
    sheet = layout.block.sheet
    _, _, periods, middles, lowers, uppers = zip(*entries, strict=True) if entries else [()] * 6
    cells = {*middles, *lowers, *uppers}
    # Only a number with three digits after its mark can be read two ways.
    in_doubt = _THREE_DECIMALS.search("\n".join(cell for cell in cells if isinstance(cell, str)))
    style = chosen or (_style(numerals_in(cells), meaning, layout, proved) if in_doubt else POINT)
    figures = {cell: figure_of(cell, style) for cell in cells}
    central = list(filter(None, map(figures.get, set(middles))))
    scale = meaning.scale * _check_size(label, meaning, central, layout)
    part = label if meaning.part else ""
    is_share = meaning.indicator in PERCENTAGES
    # More doses of BCG may be given than there are thought to be births.
    most = 100 if is_share and meaning.indicator != "bcg_coverage" else math.inf
    marks = {
        column.period: column.heading.count("*")
        for column in layout.columns
        if column.period and "*" in column.heading
    }
    last = max((period.year or 0 for period in set(periods)), default=0)
    lines = (*layout.block.titles, *layout.block.footnotes)
    unfinished = next((line for line in lines if str(last) in line and says_partial(line)), "")
    for row, place, period, cell, lower, upper in entries:
        figure, note = figures[cell], row.note
        if figure is None or note in {"<", ">"} or not 0 <= figure.value <= most or figure.percent > is_share:
            if not is_blank(cell):
                text = note * (note in ("<", ">")) + cell_text(cell)
                layout.notices.append(_unread(text, meaning, period, sheet.place(row.number), place))
            continue
        value, low, high, mark = figure.value, figure.low, figure.high, figure.mark
        if end := figures[lower]:
            low = end.low if end.value != end.value else end.value
        if end := figures[upper]:
            high = end.high if end.value != end.value else end.value
        if row.side != "value":
            value, low, high = (math.nan, value, high) if row.side == "low" else (math.nan, low, value)
        if mark or (marks and period in marks):
            note = f"{note} {footnote(layout, mark or '*' * marks[period])}".strip()
        if ((note and says_partial(note)) or (unfinished and period.year == last)) and period.parts == 1:
            period = period._replace(partial=True)
        if scale != 1:
            value, low, high = (float(f"{number * scale:.15g}") for number in (value, low, high))
        yield Reading(place, period, part, value, low, high, sheet, row.number, note)


def _unread(text: str, meaning: Meaning, period: Period, where: str, place: str) -> Notice:
    message = tr(
        "{indicator}, {year}: “{text}” is not a possible value, and was left out.",
        indicator=indicator_label(meaning.indicator),
        year=period.year,
        text=shorten(text),
    )
    return Notice("unread-value", message, place=where, key=("data", place))


def _style(
    numerals: set[str], meaning: Meaning, layout: Layout, proof: Callable[[], NumberStyle | None]
) -> NumberStyle:
    doubtful = sorted(text for text in numerals if reads_two_ways(text))
    if not doubtful:
        return POINT  # every number shows its own style
    sheet = layout.block.sheet
    if own := number_style(numerals):
        return own
    if meaning.indicator.endswith(PER_100K):
        kind = "rate"
    elif meaning.indicator not in (*COUNTED, "population"):
        kind = "small"
    elif meaning.scale != 1:
        kind = "scaled"
    else:
        kind = "people" if meaning.indicator in ("notifications", "population") else "estimate"
    style, proved = likely_style(numerals, kind, sheet.separator), proof()
    if kind not in ("people", "small"):
        style = proved or style
    if style is None:
        message = tr(
            "“{text}” is ambiguous: its mark may be for thousands or for decimals.", text=doubtful[0]
        )
        hint = tr("Say which mark is for decimals, in the preview or with --decimal.")
        raise Problem(Notice("ambiguous-number", message, hint, sheet.title))
    english = "," in doubtful[0] and style is POINT and proved is not COMMA
    if style is not proved and not english and kind in ("people", "estimate", "scaled"):
        figure = figure_of(doubtful[0], style)
        number = format_time(figure.value) if figure else ""  # not grouped, which would be as ambiguous
        message = tr(
            "“{text}” was read as {number}, and others like it in the same way.",
            text=doubtful[0],
            number=number,
        )
        hint = tr("If that is wrong, say which mark is for decimals, in the preview or with --decimal.")
        layout.notices.append(Notice("assumed-number", message, hint, sheet.title))
    return style


def _check_size(label: str, meaning: Meaning, figures: list[Figure], layout: Layout) -> float:
    """Warns of what was assumed and of values of an unlikely size. Gives 100 for shares kept as 0 to 1."""
    top = (
        max((figure.value for figure in figures if not math.isnan(figure.value)), default=0.0) * meaning.scale
    )
    names = {
        "label": shorten(label) or layout.block.sheet.title,
        "indicator": indicator_label(meaning.indicator),
    }

    def warn(code: str, message: str, hint: str) -> None:
        layout.notices.append(Notice(code, message, hint, layout.block.sheet.title))

    cure = tr("If it is something else, say so in the preview or with --indicator.")
    unit_unclear = meaning.doubt == "unit" and top < _HIGHEST_LIKELY_RATE and label != meaning.indicator
    if meaning.doubt in ("cases", "words") or (unit_unclear and _may_be_rate(label, meaning)):
        warn("assumed-indicator", tr("“{label}” was read as “{indicator}”.", **names), cure)
    if meaning.scale != 1:
        message = tr(
            "“{label}” was multiplied by {factor}, to give “{indicator}”.",
            factor=format_number(meaning.scale),
            **names,
        )
        warn("scaled", message, "")
    if layout.publisher:
        return 1.0
    if meaning.indicator.endswith(PER_100K) and top > 5 * _HIGHEST_LIKELY_RATE:
        message = tr(
            "“{label}” reaches {value}, which is too high for a rate per 100,000.",
            value=format_number(top),
            **names,
        )
        warn("unlikely-values", message, cure)
    fractional = any(figure.value % 1 > 0 for figure in figures)
    if meaning.indicator in ("notifications", "population") and meaning.scale == 1 and fractional:
        warn(
            "unlikely-values",
            tr("“{label}” counts people, but has values that are not whole.", **names),
            tr("Check its unit, and its mark for thousands."),
        )
    if meaning.indicator in PERCENTAGES and 0 < top <= 1 and not any(figure.percent for figure in figures):
        # A cell shown as 85% holds 0.85. But fewer than 1% of cases may well have HIV.
        if meaning.indicator != "hiv_share":
            warn(
                "scaled",
                tr("“{label}” holds shares from 0 to 1, which were turned into per cent.", **names),
                "",
            )
            return 100.0
        if meaning.rank not in (CODED, CHOSEN) and label != meaning.indicator:
            message = tr("“{label}” is never above 1, and was read as per cent.", **names)
            warn("unlikely-values", message, tr("If 0.2 means 20%, write it as 20."))
    return 1.0


def _may_be_rate(label: str, meaning: Meaning) -> bool:
    """“Incidence” and “mortality” are said of both numbers and rates; “deaths” is a number."""
    return meaning.indicator != "deaths" or "mortali" in label.lower() or not describe(label).family
