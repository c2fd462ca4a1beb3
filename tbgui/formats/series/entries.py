"""Lists each cell of figures with the place, label and period that its row and its column give it."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property

from tbgui.calibration.places import fold
from tbgui.formats.series.blocks import filled
from tbgui.formats.series.figures import is_blank, is_figure
from tbgui.formats.series.layout import FIGURE_ROLES, LABEL_ROLES, Column, Layout
from tbgui.formats.series.locations import identify, tidy_name
from tbgui.formats.series.periods import Period, periods_of, says_partial, split_period
from tbgui.formats.series.wording import describe, is_total, split_bound
from tbgui.formats.sheets import Cell, cell_text
from tbgui.i18n import tr, trn
from tbgui.problems import Notice, Problem, shorten

_SOME_UNITS = "35"  # WHO's code for provisional figures that do not cover the whole country


@dataclass(slots=True)
class Row:
    number: int  # on the sheet, from 0
    place: str
    label: str
    side: str  # `low` or `high`, where a row holds bounds
    periods: tuple[Period | None, ...]  # one for each column of periods
    note: str


# A row, the place and period, then the cells of the value and of its bounds. A plain tuple, for speed.
Entry = tuple[Row, str, Period, Cell, Cell, Cell]
_ByPeriods = dict[tuple[Period | None, ...], list[tuple[Row, list[Cell]]]]


@dataclass(frozen=True, eq=False)
class Listing:
    """A table's rows, ready to give the entries of whichever labels turn out to be wanted."""

    layout: Layout
    rows: list[Row]
    names: dict[str, str]
    column_places: dict[str, str]
    year: int | None = None  # from a title, for a table that has none

    @cached_property
    def periods(self) -> set[Period]:
        """Those that the headings and the rows give."""
        given = {period for own in {row.periods for row in self.rows} for period in own}
        return {period for period in given | {column.period for column in self.layout.columns} if period}

    @property
    def has_years(self) -> bool:
        return any(period.year is not None for period in self.periods)

    def labels(self) -> dict[str, list[tuple[Column, str]]]:
        """Each label, with the columns and the rows' labels that make it."""
        found = defaultdict(list)
        spellings: dict[str, str] = {}
        figures = self.layout.having(*FIGURE_ROLES)
        dated = any(column.period for column in self.layout.columns)
        has_years = self.year or any(
            period and period.year for row in self.rows[:50] for period in row.periods
        )
        for own in dict.fromkeys(row.label for row in self.rows):
            for column in figures:
                if dated and not has_years and not (column.period and column.period.year):
                    continue  # a total or a change, beside the years
                plain = own and (column.plain or describe(column.label) == describe(""))
                label = own if plain else f"{own} {column.label}".strip()
                found[spellings.setdefault(label.casefold(), label)].append((column, own))
        return found

    def entries(self, parts: list[tuple[Column, str]]) -> list[Entry]:
        """Row by row, and from left to right."""
        found: list[Entry] = []
        bounds: dict[tuple[int | None, str], dict[str, int]] = defaultdict(dict)
        for column, own in parts:
            bounds[column.owner, own][column.role] = column.index
        for column, own in (part for part in parts if part[0].role == "value"):
            ends, place = bounds[column.index, own], self.column_places.get(column.place)
            low, high = (ends.get(side, ends.get("interval", -1)) for side in ("low", "high"))
            positions = self._periods_for(column)
            for periods, rows in self._alike[own].items():
                if period := _join([periods[at] for at in positions], column.period, self.year):
                    found += [
                        (row, place or row.place, period, cell, line[low], line[high])
                        for row, line in rows
                        if (cell := line[column.index]) != ""
                    ]
        return sorted(found, key=lambda entry: entry[0].number)

    @cached_property
    def _alike(self) -> dict[str, _ByPeriods]:
        """The rows by label and periods, with cells for every column and then a blank, at index -1."""
        lines, width = self.layout.block.sheet.rows, len(self.layout.columns)
        found: dict[str, _ByPeriods] = defaultdict(lambda: defaultdict(list))
        for row in self.rows:
            line = lines[row.number]
            found[row.label][row.periods].append((row, line + [""] * (1 + max(width - len(line), 0))))
        return found

    def _periods_for(self, column: Column) -> list[int]:
        """Tables side by side each have their own years: the nearest to the left."""
        periods = self.layout.having("period")
        twins = [each for each in periods if fold(each.heading) == fold(periods[0].heading)]
        start = max((each.index for each in twins if each.index < column.index), default=0)
        end = min(
            (each.index for each in twins[1:] if each.index > column.index), default=len(self.layout.columns)
        )
        return [at for at, each in enumerate(periods) if start <= each.index < end]


def _join(own: list[Period | None], heading: Period | None, fallback: int | None) -> Period | None:
    found = [period for period in (*own, heading) if period]
    years = [period.year for period in found if period.year is not None]
    year = years[0] if years else fallback
    if year is None or (heading and heading.year not in (None, year)) or (own and not any(own)):
        return None
    finest = max((p for p in found if p.year in (None, year)), key=lambda p: p.parts, default=Period(year))
    return finest._replace(year=year, partial=any(period.partial for period in found))


def list_rows(layout: Layout) -> Listing:
    block = layout.block
    labelled = layout.having(*LABEL_ROLES)
    period_columns = layout.having("period")
    readings = [
        periods_of(set(block.column(column.index)), column.kind, block.sheet.title)
        for column in period_columns
    ]
    name_columns, code_column = _place_columns(layout)
    indicator_columns, note_columns = (
        layout.having("indicator"),
        layout.having("note", "coverage", "qualifier"),
    )
    figure_at = [column.index for column in layout.having(*FIGURE_ROLES)]
    carried: dict[int, Cell] = {}
    section, in_sections = "", False
    years: list[int | None] = [None] * len(period_columns)
    rows: list[Row] = []
    written: list[tuple[str, str]] = []
    skipped: list[tuple[int, str]] = []
    width = max((len(block.sheet.rows[row]) for row in block.header), default=0)

    @cache
    def name_in(*cells: Cell) -> str:
        return " / ".join(dict.fromkeys(tidy_name(cell_text(cell)) for cell in cells))

    for index in block.body:
        line = block.sheet.rows[index]
        if 0 < width < len(line):
            _check_not_split(layout, index, width)
        cells = {column.index: line[column.index] if column.index < len(line) else "" for column in labelled}
        lone = len(line) - line.count("") == 1 and (not figure_at or min(filled(line)) < figure_at[0])
        if lone and not any(
            cells[column.index] in reading for column, reading in zip(period_columns, readings, strict=True)
        ):
            text = cell_text(next(iter(filled(line).values())))
            in_sections |= not rows
            if in_sections and (period := split_period(text)[0]) and period.year:
                years = [period.year] * len(years)
                section = section if years else text
            elif in_sections:
                section = text
            carried |= {at: cell for at, cell in cells.items() if cell != ""}
            continue
        _fill_down(cells, carried, code_column if name_columns else None)
        periods = _row_periods(cells, period_columns, readings, years)
        name = name_in(*[cells[column.index] for column in name_columns])
        code = cell_text(cells[code_column.index]) if code_column else ""
        if periods is None or (
            (name_columns or code_column) and not (name or code) and written and any(written[-1])
        ):
            if any(is_figure(block.cell(index, at)) for at in figure_at):
                skipped.append((index, " ".join(filter(None, map(cell_text, cells.values())))))
            continue
        words = [text for column in indicator_columns if (text := cell_text(cells[column.index]))]
        if section and not period_columns and (period := split_period(section)[0]):
            periods = (period,)
        elif section and describe(section).family:
            words.insert(0, section)
        elif section and not name_columns:
            name = tidy_name(section)
        side, label = _side(" ".join(words), rows[-1].label if rows else "") if words else ("value", "")
        marked = [cell for column in period_columns if not str(cell := cells[column.index]).isdigit()]
        note = _note(layout, index, note_columns, marked) if note_columns or marked else ""
        rows.append(Row(index, "", label, side, periods, note))
        written.append((name, code))
    _tell_skipped(layout, skipped)
    return _placed(layout, rows, written, name_columns, code_column)


def _place_columns(layout: Layout) -> tuple[list[Column], Column | None]:
    """The column that names places most finely, after its parent if it needs one to tell them apart."""
    block = layout.block

    def variety(*columns: Column) -> int:
        return sum(map(all, set(zip(*(block.column(column.index) for column in columns), strict=True))))

    code = max(
        layout.having("code"), key=lambda column: (variety(column), "3" in column.heading), default=None
    )
    named = layout.having("place")
    if len(named) < 2:
        return named, code
    finest = max(named, key=lambda column: (variety(column), column.index))
    parents = [
        column for column in named if column is not finest and variety(column, finest) > variety(finest)
    ]
    repeated = [row for row in block.body if not is_total(cell_text(block.cell(row, finest.index)))]
    pairs = {
        (block.cell(row, parent.index), block.cell(row, finest.index))
        for parent in parents[:1]
        for row in repeated
    }
    named_pairs = [pair for pair in pairs if all(pair)]
    needs_parent = len({name for _, name in named_pairs}) < len(named_pairs) and code is None
    return [*parents[:1], finest] if needs_parent else [finest], code


def _fill_down(cells: dict[int, Cell], carried: dict[int, Cell], code: Column | None) -> None:
    """A merged cell is only in its first row. So is a label that was typed once for several rows."""
    if any(cells.values()):
        for at, cell in cells.items():
            if cell != "":
                break
            if code is None or at != code.index or not any(cells.get(near) for near in (at - 1, at + 1)):
                cells[at] = carried.get(at, "")
        carried.update(cells)


def _row_periods(
    cells: dict[int, Cell], columns: list[Column], readings: list[dict[Cell, Period]], years: list[int | None]
) -> tuple[Period | None, ...] | None:
    """None for a row that belongs to no period, such as a total. A month alone is in the year last named."""
    found: list[Period | None] = []
    for at, (column, reading) in enumerate(zip(columns, readings, strict=True)):
        cell = cells[column.index]
        period = reading.get(cell)
        if period is None and not is_blank(cell):
            return None
        if period and period.year is not None:
            years[at] = period.year
        elif period and len(columns) == 1:
            period = period._replace(year=years[at])
        found.append(period)
    return tuple(found) if any(found) or not columns else None


def _side(label: str, previous: str) -> tuple[str, str]:
    side, rest = split_bound(label)
    if side not in ("low", "high") or describe(rest).foreign:
        return "value", label
    same = not describe(rest).family or describe(rest).family == describe(previous).family
    return side, previous if previous and same else rest


def _note(layout: Layout, index: int, columns: list[Column], periods: list[Cell]) -> str:
    notes = []
    for column in columns:
        text = cell_text(layout.block.cell(index, column.index))
        if column.role == "coverage":
            notes += [tr("Only some of the country's reporting units are counted.")] * (text == _SOME_UNITS)
        elif text and (column.role == "qualifier" or says_partial(text)):
            notes.append(text)
    marks = (re.search(r"[*†‡¹²³⁴]+|\(\w\)$", cell) for cell in periods if isinstance(cell, str))
    return " ".join([*notes, *(footnote(layout, mark[0]) for mark in marks if mark)])


def footnote(layout: Layout, mark: str) -> str:
    """The note that a mark points to, or the mark itself."""
    bare = re.escape(fold(mark) or mark)
    starts = re.compile(rf"(?:\w+ ?: ?)?[\[(]?(?:{re.escape(mark)}|{bare}\b)(?!\*)")
    return next(
        (line for line in (*layout.block.footnotes, *layout.block.titles) if starts.match(line)), mark
    )


def _check_not_split(layout: Layout, index: int, width: int) -> None:
    sheet = layout.block.sheet
    spill = sheet.rows[index][
        width - (layout.columns[width - 1 : width][:1] != () and layout.columns[width - 1].kind == "note") :
    ]
    if sheet.separator in (",", " ") and any(map(is_figure, spill)) and any(sheet.rows[index][width:]):
        message = tr("This row has more cells than the header, so a number may have been split in two.")
        hint = tr("Remove the separators of thousands, or put each number in quotes.")
        raise Problem(Notice("ragged-row", message, hint, sheet.place(index)))


def _tell_skipped(layout: Layout, skipped: list[tuple[int, str]]) -> None:
    totals = [index for index, text in skipped if is_total(text)]
    others = [(index, text) for index, text in skipped if not is_total(text)]
    sheet = layout.block.sheet
    if totals:
        message = trn(
            "{count} row of totals was left out.", "{count} rows of totals were left out.", len(totals)
        )
        layout.notices.append(Notice("total-row", message, place=sheet.place(totals[0])))
    for index, text in others[:10]:
        message = tr(
            "“{text}” does not give a period and a place, so the row was left out.", text=shorten(text)
        )
        layout.notices.append(Notice("skipped-row", message, tr("Write years as 2020."), sheet.place(index)))
    if len(others) > 10:
        message = trn("{count} more row was left out.", "{count} more rows were left out.", len(others) - 10)
        layout.notices.append(Notice("skipped-row", message, place=sheet.title))


def _placed(
    layout: Layout, rows: list[Row], written: list[tuple[str, str]], named: list[Column], code: Column | None
) -> Listing:
    headings = {column.place: (tidy_name(column.place), "") for column in layout.columns if column.place}
    found = identify(
        dict.fromkeys([*written, *headings.values()]),
        provinces=bool(named) and named[-1].kind == "province",
        iso_codes=code is not None and bool(layout.publisher or re.search("iso|country", fold(code.heading))),
    )
    names = {place: name or code for (name, code), place in reversed(found.items())}
    for row, pair in zip(rows, written, strict=True):
        row.place = found[pair]
    if not layout.having("period") and any(row.periods for row in rows):  # years head the sections
        layout = replace(layout, columns=(Column(0, "", "period"), *layout.columns))
        rows = [row for row in rows if row.periods]
    context = [layout.block.sheet.name, *layout.block.titles[::-1]]
    dated = [period.year for text in context if (period := split_period(text)[0]) and period.year]
    listing = Listing(layout, rows, names, {text: found[pair] for text, pair in headings.items()})
    if 10 <= min((period.year for period in listing.periods if period.year is not None), default=0) < 100:
        message = tr("The years were read as a count from a model's start, and not as calendar years.")
        hint = tr("Write calendar years with four digits.")
        layout.notices.append(Notice("counted-years", message, hint, layout.block.sheet.title))
    if not dated or listing.has_years:
        return listing
    message = tr("The table gives no years, so its title's year, {year}, was used.", year=dated[0])
    layout.notices.append(Notice("assumed-year", message, place=layout.block.sheet.title))
    return replace(listing, year=dated[0])
