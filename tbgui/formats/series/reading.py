"""Reads the sheets of one file: each step in turn, and an account of what was read and left out."""

import gc
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from operator import attrgetter

import numpy as np

from tbgui.calibration import places
from tbgui.calibration.data import INDICATORS, UNNAMED, DataSet, Series, indicator_label
from tbgui.calibration.places import fold
from tbgui.formats.series.blocks import find_blocks
from tbgui.formats.series.entries import Listing, list_rows
from tbgui.formats.series.figures import numerals_in
from tbgui.formats.series.layout import FIGURE_ROLES, Layout, lay_out
from tbgui.formats.series.locations import country_in, identify
from tbgui.formats.series.meanings import Meaning, meanings_of, quoted
from tbgui.formats.series.values import Reading, readings_of
from tbgui.formats.series.yearly import whole_years
from tbgui.formats.sheets import COMMA, POINT, Sheet, cell_text, number_style
from tbgui.i18n import tr, trn
from tbgui.numerals import NumberStyle
from tbgui.problems import Notice, Problem, shorten, suggest

_SYNTHETIC = ("synthetic", "synthetique")
_ROUTINE = ("total-row", "title-place")  # told in the summary, and no cause for a warning


@dataclass(frozen=True)
class Choices:
    """What the user says of a file, where it does not say for itself or was misunderstood."""

    indicator: str | None = None
    decimal: str = ""
    roles: dict[tuple[str, int], str] = field(default_factory=dict)  # by sheet and column
    meanings: dict[str, str] = field(default_factory=dict)  # by label; "" leaves it out


@dataclass(eq=False)
class TableReading:
    """How far one table was understood, for the preview."""

    layout: Layout
    listing: Listing | None = None
    labels: list[str] = field(default_factory=list)
    meanings: dict[str, Meaning] = field(default_factory=dict)
    faults: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class FileReading:
    """Either `data` has series, or `faults` says why not."""

    sheets: Sequence[Sheet]
    choices: Choices
    tables: Sequence[TableReading] = ()
    data: DataSet = field(default_factory=DataSet)
    faults: tuple[Notice, ...] = ()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many small objects and no cycles. Searching them for cycles would add half the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read_series(sheets: Sequence[Sheet], choices: Choices) -> FileReading:
    tables: list[TableReading] = []
    try:
        if choices.indicator is not None and choices.indicator not in INDICATORS:
            message = tr("“{name}” is not an indicator.", name=shorten(choices.indicator))
            raise Problem(Notice("unknown-indicator", message, suggest(choices.indicator, INDICATORS)))
        for sheet in sheets:
            roles = {column: role for (name, column), role in choices.roles.items() if name == sheet.name}
            tables += [TableReading(lay_out(block, roles)) for block in find_blocks(sheet) if block.body]
        for table in tables:
            _understand(table, choices, insist=False)
        if choices.indicator and not _holds(tables, choices.indicator):
            for table in tables:
                _understand(table, choices, insist=True)
        return FileReading(sheets, choices, tables, _data_set(sheets, tables, choices))
    except Problem as problem:
        return FileReading(sheets, choices, tables, faults=problem.notices)


def _holds(tables: Sequence[TableReading], indicator: str) -> bool:
    return any(meaning.indicator == indicator for table in tables for meaning in table.meanings.values())


def _understand(table: TableReading, choices: Choices, *, insist: bool) -> None:
    layout = table.layout
    try:
        table.listing = listing = table.listing or list_rows(layout)
        table.labels = list(listing.labels())
        if not listing.year and not listing.has_years:
            table.labels = []
            raise Problem(_no_years(layout.block.sheet))
        table.meanings = meanings_of(table.labels, layout, choices.indicator, choices.meanings, insist=insist)
        table.faults = () if table.meanings else (_no_indicator(table),)
    except Problem as problem:
        table.faults = problem.notices


def _no_years(sheet: Sheet) -> Notice:
    if any(cell_text(cell) == "variable_name" for row in sheet.rows[:1] for cell in row):
        message = tr("This is WHO's data dictionary, which explains the columns and holds no data.")
        return Notice("no-table", message, tr("Open the file of estimates or of notifications."), sheet.title)
    hint = tr("Give the years in a column headed “Year”, or as the headings of the columns.")
    return Notice("no-table", tr("No table of figures by year was found."), hint, sheet.title)


def _no_indicator(table: TableReading) -> Notice:
    place = table.layout.block.sheet.title
    labels = [label for label in table.labels if label]
    if table.layout.publisher:
        message = tr("None of its indicators can be used here: {labels}.", labels=quoted(labels))
        return Notice("no-indicator", message, tr("Use one of: {names}.", names=", ".join(INDICATORS)), place)
    message = tr("The table does not say which indicator it holds.")
    if labels:
        message = tr("It is not clear which indicator the table holds under {labels}.", labels=quoted(labels))
    hint = tr("Name it in the preview, or with --indicator: one of {names}.", names=", ".join(INDICATORS))
    return Notice("no-indicator", message, hint, place)


def _data_set(sheets: Sequence[Sheet], tables: Sequence[TableReading], choices: Choices) -> DataSet:
    faults = sorted((fault for table in tables for fault in table.faults), key=_vagueness)
    good = [table for table in tables if not table.faults]
    if not good:
        raise Problem(faults[0] if faults else _no_years(sheets[0]))
    source = sheets[0].source
    published = any(table.layout.publisher for table in good)
    notices = [
        replace(fault, hint=tr("This table was left out."))
        for fault in faults
        if fault.code != "no-table" and not published
    ]
    names: dict[str, str] = {}
    captions = _places_from_titles(good, names, notices)
    found: dict[tuple[str, str], list[Reading]] = defaultdict(list)
    origins: dict[tuple[str, str], TableReading] = {}
    for table in good:
        assert table.listing
        names = table.listing.names | names
        caption = captions.get(table)
        for indicator, stream in _readings(table, table.listing, choices.decimal):
            for place, run in groupby(stream, attrgetter("place")):
                found[caption or place, indicator] += run
        origins = dict.fromkeys(found, table) | origins
        notices += table.layout.notices
    last_year = max({reading.period.year or 0 for each in found.values() for reading in each}, default=0)
    edition = tr("data to {year}", year=last_year)
    # Publishers list years that they have no figures for, and nobody need be told of those.
    listed = {
        table: {period.year for period in table.listing.periods if period.year is not None}
        if table.listing and not table.layout.publisher
        else set()
        for table in good
    }
    series = []
    for (place, indicator), readings in found.items():
        table = origins[place, indicator]
        parts = sum(each.part and each.indicator == indicator for each in table.meanings.values())
        name = names.get(place, "")
        if years := whole_years(readings, indicator, parts or 1, place, name, listed[table], notices):
            series.append(_series(place, indicator, years, table.layout, edition))
    _check_usable(series, notices, source)
    if choices.indicator and not _holds(good, choices.indicator):
        message = tr("The file says what it holds, so “{name}” was not applied.", name=choices.indicator)
        notices.append(Notice("indicator-unused", message, place=source))
    order = {place: at for at, place in enumerate(dict.fromkeys(each.place for each in series))}
    series.sort(key=lambda each: (order[each.place], list(INDICATORS).index(each.indicator)))
    unread = [sheet.name for sheet in sheets if all(table.layout.block.sheet is not sheet for table in good)]
    summary = _summary(source, good, series, unread)
    if any(readings[0].period.parts > 1 for readings in found.values()):
        summary.append(tr("Months, quarters or weeks were made into years."))
    return DataSet(
        tuple(series),
        {place: name for place, name in names.items() if place != UNNAMED},
        (*summary, *(notice.message for notice in notices if notice.code in _ROUTINE)),
        tuple(dict.fromkeys(notice for notice in notices if notice.code not in _ROUTINE)),
    )


def _vagueness(fault: Notice) -> int:
    return {"no-indicator": 1, "no-table": 2}.get(fault.code, 0)


def _readings(table: TableReading, listing: Listing, decimal: str) -> Iterator[tuple[str, Iterator[Reading]]]:
    labels = listing.labels()
    entries = {label: listing.entries(labels[label]) for label in table.meanings}

    @cache
    def proved() -> NumberStyle | None:
        block, columns = table.layout.block, table.layout.having(*FIGURE_ROLES)
        cells = {block.cell(row.number, column.index) for row in listing.rows for column in columns}
        return number_style(numerals_in(cells))

    style = {".": POINT, ",": COMMA}.get(decimal)
    for label, meaning in table.meanings.items():
        yield meaning.indicator, readings_of(label, meaning, entries[label], table.layout, style, proved)


def _check_usable(series: Sequence[Series], notices: Sequence[Notice], source: str) -> None:
    conflicts = [notice for notice in notices if notice.code == "conflicting-duplicates"]
    if len(conflicts) > max(1, sum(len(each.years) for each in series)):
        message = tr("Most periods have several values, and nothing that was understood tells them apart.")
        hint = tr("Keep one for each, or say in the preview which column tells them apart.")
        raise Problem(Notice("ambiguous-table", message, hint, source), *conflicts[:5])
    if not series and not any(notice.code == "part-year" for notice in notices):
        message = tr("No year with a value was found.")
        raise Problem(Notice("no-data", message, tr("Give at least one."), source), *notices[:20])


def _places_from_titles(
    tables: Sequence[TableReading], names: dict[str, str], notices: list[Notice]
) -> dict[TableReading, str]:
    """For tables that name no place: the country in the title, or the sheet's name where sheets repeat."""
    placeless = [table for table in tables if table.listing and not any(table.listing.names)]
    held = {table: frozenset(meaning.indicator for meaning in table.meanings.values()) for table in placeless}
    captions = {
        indicators: _captions([table for table in placeless if held[table] & indicators])
        for indicators in set(held.values())
    }
    found = {}
    for table in placeless:
        block = table.layout.block
        if caption := captions[held[table]].get(table):
            found[table], names[caption[0]] = caption
        elif country := country_in([*block.titles, block.sheet.name]):
            found[table] = country[0]
            names[country[0]] = places.other_names(country[0])[0]
            message = tr("The place, {name}, was taken from the title.", name=country[1])
            notices.append(Notice("title-place", message, place=block.sheet.title))
    return found


def _captions(twins: Sequence[TableReading]) -> dict[TableReading, tuple[str, str]]:
    """The place and name of each of several tables of one indicator, if their sheets or titles name them."""
    blocks = {table: table.layout.block for table in twins}
    apart = len({block.sheet for block in blocks.values()}) > 1
    texts = {
        table: block.sheet.name if apart else "".join(block.titles[-1:]) for table, block in blocks.items()
    }
    if len(set(texts.values())) < 2 or not all(
        text and not any(map(str.isdigit, text)) for text in texts.values()
    ):
        return {}
    found = identify([(text, "") for text in texts.values()], provinces=False, iso_codes=False)
    return {table: (found[text, ""], text) for table, text in texts.items()}


def _series(
    place: str, indicator: str, years: dict[int, tuple[float, float, float]], layout: Layout, edition: str
) -> Series:
    publisher = layout.publisher
    values, low, high = map(np.array, zip(*years.values(), strict=True))
    context = " ".join(map(fold, [place, *layout.block.titles[:3]]))
    return Series(
        place,
        indicator,
        np.array(list(years), dtype=np.int64),
        values,
        low,
        high,
        source=layout.block.sheet.source,
        credit=publisher.credit if publisher else "",
        edition=edition if publisher else "",
        synthetic=any(word in context for word in _SYNTHETIC),
        provisional=bool(publisher and publisher.provisional),
    )


def _summary(
    source: str, tables: Sequence[TableReading], series: Sequence[Series], unread: list[str]
) -> list[str]:
    if not series:
        return [tr("{source}: no year is complete.", source=source)]
    lines = [
        trn(
            "{source}: {count} place, from {first} to {last}.",
            "{source}: {count} places, from {first} to {last}.",
            len({each.place for each in series}),
            source=tr("{file} ({publisher})", file=source, publisher=tr(series[0].credit))
            if series[0].credit
            else source,
            first=min(each.years[0] for each in series),
            last=max(each.years[-1] for each in series),
        )
    ]
    for table in tables:
        for indicator in dict.fromkeys(meaning.indicator for meaning in table.meanings.values()):
            labels = [label for label, meaning in table.meanings.items() if meaning.indicator == indicator]
            names = {"labels": quoted(labels), "indicator": indicator_label(indicator)}
            if table.meanings[labels[0]].part:
                lines.append(tr("{labels} were added up, with their bounds, to give “{indicator}”.", **names))
            elif labels[0]:
                lines.append(tr("{labels} was read as “{indicator}”.", **names))
            else:
                lines.append(tr("The figures were read as “{indicator}”.", indicator=names["indicator"]))
        if left := [label for label in table.labels if label and label not in table.meanings]:
            lines.append(tr("Not used: {labels}.", labels=quoted(left)))
    if unread:
        lines.append(tr("Sheets not used: {labels}.", labels=quoted(unread)))
    return list(dict.fromkeys(lines))
