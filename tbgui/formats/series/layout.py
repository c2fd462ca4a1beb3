"""The role of each column of a table, from its heading and from what is under it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from tbgui.calibration import places
from tbgui.calibration.places import fold
from tbgui.formats.series.blocks import Block, filled
from tbgui.formats.series.figures import is_blank, is_figure, is_interval
from tbgui.formats.series.periods import Period, period_of, periods_of, split_period
from tbgui.formats.series.publishers import Publisher, publisher_of
from tbgui.formats.series.wording import describe, heading_role, is_total, split_bound
from tbgui.formats.sheets import Cell, cell_text
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem

FIGURE_ROLES = ("value", "low", "high", "interval")
LABEL_ROLES = ("place", "code", "period", "indicator")
PERIOD_UNITS = ("year", "month", "quarter", "half", "week", "date")
MOST_COLUMNS = 5_000
_SAMPLE = 150


@dataclass(frozen=True)
class Column:
    """A column of figures has the `label`, `period` and `place` that its headings give to all its cells."""

    index: int
    heading: str
    role: str
    kind: str = ""  # what the heading announces: `month`, `province`, `note`…
    label: str = ""
    period: Period | None = None
    place: str = ""
    owner: int = -1  # of a bound: the column of its value
    plain: bool = False  # its heading says nothing of what is measured


@dataclass(frozen=True, eq=False)
class Layout:
    block: Block
    columns: tuple[Column, ...]
    publisher: Publisher | None
    notices: list[Notice] = field(default_factory=list)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def lay_out(block: Block, chosen: dict[int, str]) -> Layout:
    """`chosen` has the roles that the user gave, by column."""
    rows = block.sheet.rows
    sample = block.body[:20] + block.body[20 :: max(1, len(block.body) // _SAMPLE)]
    width = max(max(filled(rows[index]), default=0) + 1 for index in (*block.header, *sample))
    if width > MOST_COLUMNS:
        message = tr("The table has more than the limit of 5,000 columns.")
        raise Problem(Notice("limit", message, tr("Keep only the part that you need."), block.sheet.title))
    # A row with one cell is a section's name or a note, and says nothing of its column.
    sample = tuple(index for index in sample if len(filled(rows[index])) > 1)
    stacks = _heading_stacks(block, width)
    own = [next((cell_text(cell) for cell in reversed(stack) if cell != ""), "") for stack in stacks]
    publisher = publisher_of({fold(text) for text in own})
    columns = []
    for index, text in enumerate(own):
        kind = heading_role(text)
        known = publisher and publisher.roles.get(fold(text), "ignore" if publisher.only_roles else "")
        role = chosen.get(index) or known
        if not role and publisher and publisher.only_codes and "_" in text:
            role = "value"
        elif not role:
            cells = [cell for row in sample if not is_blank(cell := block.cell(row, index))]
            role = _role(text, kind, cells, len(sample), index == 0)
        columns.append(Column(index, text, role, kind, plain=bool(known)))
    columns = _settle_years(block, columns, sample, chosen)
    layout = Layout(block, tuple(columns), publisher)
    columns = _with_headings(layout, stacks)
    return replace(layout, columns=tuple(_settle_text(block, _with_bounds(columns), sample, publisher)))


def _heading_stacks(block: Block, width: int) -> list[list[Cell]]:
    """Each column's headings from the top down. A merged heading is only in its first cell, so it spreads."""
    stacks: list[list[Cell]] = [[] for _ in range(width)]
    for depth, row in enumerate(block.header):
        carried: Cell = ""
        for index, stack in enumerate(stacks):
            cell = block.cell(row, index)
            under = any(cell_text(block.cell(lower, index)) for lower in block.header[depth + 1 :])
            same_parent = index > 0 and stacks[index - 1][:depth] == stack
            carried = cell if cell_text(cell) else carried if under and same_parent else ""
            stack.append(carried)
    return stacks


def _role(heading: str, kind: str, cells: list[Cell], rows: int, first: bool) -> str:
    def most(test: Callable[[Cell], object]) -> bool:
        return sum(bool(test(cell)) for cell in cells) > len(cells) / 2

    if period_of(heading) or (not cells and heading and not kind):
        return "value"
    if not cells:
        return "ignore"
    if kind == "note":
        return "ignore" if most(is_figure) else "note"
    if kind in PERIOD_UNITS and len(periods_of(set(cells), kind, heading)) >= len(set(cells)) / 3:
        return "period"
    if most(is_figure):
        texts = [cell_text(cell) for cell in cells[:20]]
        counts_rows = len(texts) > 1 and any(
            texts == [str(n + at) for n in range(len(texts))] for at in (0, 1)
        )
        numbering = re.fullmatch(r"|n|no|s n|sn|sl no|num|x|unnamed 0|index|row|rank", fold(heading))
        coding = re.search(r"\b(id|code|codigo|cod|iso|m49)\b", fold(heading)) or kind in ("code", "province")
        if (counts_rows and first and numbering) or coding:
            return "place" if kind == "province" and not re.search("id|cod", fold(heading)) else "ignore"
        return "value"
    if most(period_of):
        return "period"
    if most(is_interval) and kind != "detail":
        return "interval"
    if kind in ("place", "province", "code"):
        return "code" if kind == "code" else "place"
    if kind in ("indicator", "detail"):
        return "indicator"
    if describe(heading).family and not first and any(map(is_figure, cells)):
        return "value"
    return "text" if len(cells) > rows / 13 else "note"


def _settle_years(
    block: Block, columns: list[Column], sample: tuple[int, ...], chosen: dict[int, str]
) -> list[Column]:
    """With no heading that says “year”, the first column of nothing but years is taken for them."""
    headings = (cell_text(cell) for row in block.header for cell in block.sheet.rows[row])
    if any(period.year for text in headings if (period := split_period(text)[0])):
        return columns
    if any(column.role == "period" and column.kind in ("year", "date") for column in columns):
        return columns
    for column in columns:
        if column.role == "value" and column.index not in chosen:
            cells = [cell for row in sample if is_figure(cell := block.cell(row, column.index))]
            first = not any(other.role == "value" for other in columns[: column.index])
            if (
                cells
                and all(map(period_of, cells))
                and (column.index == 0 or not describe(column.heading).family)
            ) and (first or len(set(cells)) > 2):
                return [replace(each, role="period") if each is column else each for each in columns]
    return columns


def _with_headings(layout: Layout, stacks: list[list[Cell]]) -> list[Column]:
    """Gives each column of figures the period, place and label in its headings."""
    figures = layout.having(*FIGURE_ROLES)
    periods: dict[int, Period] = {}
    words: dict[int, list[str]] = {column.index: [] for column in figures}
    named: dict[int, str] = {}
    for depth in range(len(layout.block.header)):
        cells = {column.index: stacks[column.index][depth] for column in figures}
        texts = {index: cell_text(cell) for index, cell in cells.items()}
        found = _heading_periods(cells, layout.block.sheet.title)
        for index, (period, rest) in found.items():
            above = periods.get(index)
            finer = above if above and above.parts > period.parts else period
            periods[index] = finer._replace(year=period.year or (above.year if above else None))
            texts[index] = rest
        if not found and not named and _are_places(layout, set(texts.values())):
            named = texts
            continue
        for index, text in texts.items():
            if text and (
                describe(text).family or not heading_role(text) or heading_role(text) == "indicator"
            ):
                family, above_it = describe(text), describe(" ".join(words[index]))
                if family.family and not family.weak and above_it.family not in ("", family.family):
                    words[index].clear()  # a heading above has spread too far
                words[index] += [] if text in words[index] else [text]
    columns = list(layout.columns)
    for column in figures:
        label = " ".join(words[column.index])
        if not label and column.index not in periods and column.index not in named and len(figures) > 1:
            label = column.heading or tr("Column {letter}", letter=column_letter(column.index))
        at = column.index
        columns[at] = replace(column, label=label, period=periods.get(at), place=named.get(at, ""))
    return _with_totals(columns)


def _with_totals(columns: list[Column]) -> list[Column]:
    """A year's total joins its months or quarters: it checks their sum, and cannot hide a part year."""
    parts = [column for column in columns if column.period and column.period.parts > 1]
    for column in columns if parts else ():
        if column.role != "value" or (column.period and column.period.parts > 1):
            continue
        near = min(parts, key=lambda part: (part.index > column.index, abs(part.index - column.index)))
        own, theirs = describe(column.label), describe(near.label)
        is_sum = own.neutral or own.weak or is_total(column.heading) or own.family == theirs.family != ""
        if (
            is_sum
            and not (own.rate or own.narrowed or own.foreign)
            and theirs.family in ("", own.family or theirs.family)
        ):
            columns[column.index] = replace(column, label=near.label or column.label)
            for part in parts:  # the total's heading may be all that says what is counted
                columns[part.index] = replace(
                    columns[part.index], label=columns[part.index].label or column.label
                )
    return columns


def _heading_periods(cells: dict[int, Cell], place: str) -> dict[int, tuple[Period, str]]:
    numbers = {cell_text(cell).lstrip("0") for cell in cells.values() if is_figure(cell)}
    unit = next(
        (unit for unit, n in (("quarter", 4), ("month", 12)) if numbers == {str(i + 1) for i in range(n)}), ""
    )
    whole = periods_of(set(cells.values()), unit, place)
    found = {}
    for index, cell in cells.items():
        period, rest = (whole[cell], "") if cell in whole else split_period(cell_text(cell))
        if period:
            found[index] = period, rest
    # One heading with “May” or “out” among its words is no month.
    if len({period for period, _ in found.values()}) == 1:
        return {index: pair for index, pair in found.items() if pair[0].year or not pair[1]}
    return found


def _are_places(layout: Layout, texts: set[str]) -> bool:
    names = {text for text in texts if not is_total(text)}
    if layout.publisher or layout.having("place", "code") or not names or "" in names:
        return False
    if all(places.country_named(name) or (len(name) == 3 and name == places.code_of(name)) for name in names):
        return True
    wordings = [describe(name) for name in names]
    if len(names) < 2 or any(wording.family or wording.neutral or wording.rate for wording in wordings):
        return False
    if any(split_bound(name)[0] != "value" and not split_bound(name)[1] for name in names):
        return False
    if sum(wording.narrowed for wording in wordings) >= len(names) / 3 or any(
        re.match(r"[\d<>]", n) for n in names
    ):
        return False
    if not places.provinces_among(names):
        message = tr("The headings {names} were taken for places.", names=", ".join(sorted(names)[:6]))
        hint = tr("If they are not, keep only the column that you need.")
        layout.notices.append(Notice("assumed-places", message, hint, layout.block.sheet.title))
    return True


def _with_bounds(columns: list[Column]) -> list[Column]:
    """Gives each lower or upper bound the label of the column that it bounds."""
    labels = {split_bound(column.label)[1] for column in columns if split_bound(column.label)[0] == "value"}
    for column in columns:
        side, rest = split_bound(column.label)
        if (
            column.role == "value"
            and side in ("low", "high")
            and (rest in labels or not describe(rest).foreign)
        ):
            columns[column.index] = replace(column, role=side)
        elif column.role == "value" and side == "interval" and rest:  # “Incidence (95% CI)”
            columns[column.index] = replace(column, label=rest)
    values = [column for column in columns if column.role == "value"]
    for column in columns:
        if column.role in FIGURE_ROLES[1:]:
            rest = split_bound(column.label)[1]
            beside = [
                value for value in values if (value.period, value.place) == (column.period, column.place)
            ]
            same = [value for value in beside if split_bound(value.label)[1] == rest]
            if not same and (family := describe(rest).family):
                same = [value for value in beside if describe(value.label).family == family]
                beside = same
            between = column.role == "low" and [each.role for each in columns[column.index + 1 :][:2]] == [
                "value",
                "high",
            ]
            at = column.index + 2 * between
            owner = min(
                same or beside, key=lambda value: (value.index > at, abs(value.index - at)), default=None
            )
            columns[column.index] = (
                replace(column, label=owner.label, owner=owner.index, plain=owner.plain)
                if owner
                else replace(column, role="ignore")
            )
    return columns


def _settle_text(
    block: Block, columns: list[Column], sample: tuple[int, ...], publisher: Publisher | None
) -> list[Column]:
    """Columns of text with no telling heading: countries, indicators, or whatever tells the rows apart."""
    for column in columns:
        if column.role != "text":
            continue
        texts = {text for row in sample if (text := cell_text(block.cell(row, column.index)))}
        known = [other.index for other in columns if other.role in LABEL_ROLES]
        keys = [tuple(block.cell(row, index) for index in known) for row in sample]
        has_place = any(other.role in ("place", "code") or other.place for other in columns)
        wordings = [describe(text) for text in texts]
        if publisher:
            role = "ignore"
        elif not has_place and sum(bool(places.country_code(text)) for text in texts) > len(texts) / 2:
            role = "place"
        elif sum(bool(wording.family) or wording.narrowed for wording in wordings) >= len(texts) / 3:
            role = "indicator"
        elif len(set(keys)) < len(keys) or not known:
            role = "indicator" if has_place or all(wording.neutral for wording in wordings) else "place"
        else:
            role = "note"
        columns[column.index] = replace(column, role=role)
    return columns
