"""Finds the tables on a sheet: the titles, the header's rows, the body and the footnotes of each."""

from dataclasses import dataclass
from itertools import pairwise

from tbgui.formats.series.figures import is_blank, is_figure
from tbgui.formats.series.periods import period_of, split_period
from tbgui.formats.series.wording import heading_role, is_total
from tbgui.formats.sheets import Cell, Sheet, cell_text

_MOST_TITLE_ROWS = 200
_MOST_HEADER_ROWS = 3
_PERIOD_ROLES = ("year", "date", "month", "quarter")


@dataclass(frozen=True, eq=False)
class Block:
    """`header` and `body` are row numbers of the sheet, from 0."""

    sheet: Sheet
    titles: tuple[str, ...]
    header: tuple[int, ...]
    body: tuple[int, ...]
    footnotes: tuple[str, ...]

    def cell(self, row: int, column: int) -> Cell:
        cells = self.sheet.rows[row]
        return cells[column] if column < len(cells) else ""

    def column(self, index: int) -> list[Cell]:
        """Its cells in the body."""
        lines = map(self.sheet.rows.__getitem__, self.body)
        return [line[index] if index < len(line) else "" for line in lines]


def filled(row: list[Cell]) -> dict[int, Cell]:
    return {index: cell for index, cell in enumerate(row) if cell != "" and cell_text(cell)}


def _line(row: list[Cell]) -> str:
    return " ".join(map(cell_text, filled(row).values()))


def find_blocks(sheet: Sheet) -> list[Block]:
    rows = sheet.rows
    used = [
        index for index, row in enumerate(rows) if row.count("") < len(row) and not all(map(is_blank, row))
    ]
    if not used:
        return []
    first = next((at for at in range(min(len(used), _MOST_TITLE_ROWS)) if _is_header(rows, used, at)), None)
    if first is None:
        dated = (at for at, index in enumerate(used[:_MOST_TITLE_ROWS]) if _is_dated_data(rows[index]))
        start = next(dated, None) if len(used) > 1 or not _could_head(rows, used, 0) else None
        return [] if start is None else [_block(sheet, used[:start], [], used[start:])]
    bottoms = [first]
    for at in range(first + 2, len(used)):
        if _starts_another(rows, used, at, bottoms[-1]) and _is_header(rows, used, at):
            bottoms.append(at)
    tops = [_header_top(rows, used, bottom) for bottom in bottoms]
    starts = [0, *(_title_top(rows, used, top, floor) for top, floor in zip(tops[1:], bottoms, strict=False))]
    blocks: list[Block] = []
    for start, top, bottom, end in zip(starts, tops, bottoms, [*starts[1:], len(used)], strict=True):
        titles = used[start:top]
        if blocks and not titles and rows[used[bottom]] == rows[used[first]]:  # the header of a new page
            titles = used[: tops[0]]
        blocks.append(_block(sheet, titles, used[top : bottom + 1], used[bottom + 1 : end]))
    return blocks


def _block(sheet: Sheet, titles: list[int], header: list[int], body: list[int]) -> Block:
    end = len(body)
    while end and _is_note(sheet.rows[body[end - 1]]):
        end -= 1
    lines = [tuple(_line(sheet.rows[index]) for index in part) for part in (titles, body[end:])]
    return Block(sheet, lines[0], tuple(header), tuple(body[:end]), lines[1])


def _is_note(row: list[Cell]) -> bool:
    cells = list(filled(row).values())
    if cell_text(cells[0]).startswith(("*", "#", "†")) or cell_text(cells[0]).endswith(":"):
        return True
    return len(cells) < 4 and not any(is_figure(cell) or period_of(cell) or is_blank(cell) for cell in cells)


def _is_dated_data(row: list[Cell]) -> bool:
    cells = list(filled(row).values())
    return any(period_of(cell) and any(map(is_figure, cells[at + 1 :])) for at, cell in enumerate(cells))


def _is_run(cells: list[Cell]) -> bool:
    """Whether these figures are years in order, or the numbers of months or quarters."""
    texts = [cell_text(cell).lstrip("0") for cell in cells]
    for length in (4, 12):
        if texts and texts == [str(at % length + 1) for at in range(max(len(texts), length))]:
            return True
    periods = [period_of(cell) for cell in cells]
    years = [period.year for period in periods if period and period.year]
    if len(years) < len(cells) or len({period.parts for period in periods if period}) > 1:
        return False
    steps = [later - earlier for earlier, later in pairwise(years)]
    orderly = all(0 <= step <= 10 for step in steps) or all(-10 <= step <= 0 for step in steps)
    return orderly or sum(abs(step) <= 1 for step in steps) >= len(steps) / 2 > 0.5


def _could_head(rows: list[list[Cell]], used: list[int], at: int) -> bool:
    cells = filled(rows[used[at]])
    figures = {column: cell for column, cell in cells.items() if is_figure(cell)}
    dated = [column for column, cell in cells.items() if period_of(cell)]
    if (figures and not _is_run(list(figures.values()))) or not any(not is_blank(c) for c in cells.values()):
        return False
    if not dated:
        return True
    if (
        len(figures) > 2
        and len(set(figures.values())) > 2
        and heading_role(cell_text(next(iter(cells.values()))))
    ):
        return True
    # A period with another straight above or below it is in a column of periods.
    column = dated[0]
    above, below = (
        filled(rows[used[near]]).get(column, "") if 0 <= near < len(used) else "" for near in (at - 1, at + 1)
    )
    if not above and column > min(cells) and len(dated) > 1 and heading_role(cell_text(cells[min(cells)])):
        return True
    own, next_one = period_of(cells[column]), period_of(below)
    if own and next_one and (own.parts, own.year is None) == (next_one.parts, next_one.year is None):
        return abs((own.year or 0) - (next_one.year or 0)) > 5 or (len(dated) > 4 and bool(figures))
    if len(dated) < 3 and heading_role(cell_text(above)) in _PERIOD_ROLES:
        return len(dated) > 1 and column > min(cells)
    return len(dated) > 1 or column > min(cells) or not period_of(above)


def _is_header(rows: list[list[Cell]], used: list[int], at: int) -> bool:
    """Whether this row is the last of a header: it names most columns of the figures under it."""
    cells = filled(rows[used[at]])
    lead = cell_text(next(iter(cells.values())))
    if lead.endswith(":") or (lead.startswith("# ") and len(cells) < 3) or not _could_head(rows, used, at):
        return False
    following = range(at + 1, min(at + 30, len(used)))
    below = next((near for near in following if len(filled(rows[used[near]])) > 1), None)
    if below is None:
        return False
    if _could_head(rows, used, below):
        if _continues_header(rows[used[below]], cells):
            return False
    elif not any(map(is_figure, rows[used[below]])) and not any(map(period_of, rows[used[below]])):
        return False
    named = {
        column for near in range(_header_top(rows, used, at), at + 1) for column in filled(rows[used[near]])
    }
    needed = {
        column
        for near in following
        for column, cell in filled(rows[used[near]]).items()
        if is_figure(cell) and near < below + 8
    }
    lone_title = len(cells) == 1 and min(cells) <= min(filled(rows[used[below]]))
    return not lone_title and bool(needed) and len(needed & named) >= len(needed) / 2


def _continues_header(row: list[Cell], above: dict[int, Cell]) -> bool:
    """Whether a row with no figures is more of the header, and not a place whose values are all blank."""
    dated = [column for column, cell in above.items() if split_period(cell_text(cell))[0]]
    if len(dated) < 2:
        return True
    if any(is_figure(cell) and period_of(cell) for cell in row) and is_figure(above[dated[0]]):
        return False  # under years, these are counts that look like years
    return any(column >= dated[0] and not is_blank(cell) for column, cell in filled(row).items())


def _header_top(rows: list[list[Cell]], used: list[int], bottom: int) -> int:
    top = bottom
    lowest = filled(rows[used[bottom]])
    while top and bottom - top + 1 < _MOST_HEADER_ROWS and used[top] - used[top - 1] == 1:
        cells = filled(rows[used[top - 1]])
        lead = cell_text(next(iter(cells.values())))
        figures = [cell for cell in cells.values() if is_figure(cell)]
        is_title = (
            0 in cells and 0 in lowest and (len(cells) == 1 or max(cells) == len(cells) - 1 < max(lowest))
        )
        is_title |= (
            len(cells) == 1
            and min(cells) == min(lowest)
            and bool(heading_role(cell_text(lowest[min(lowest)])))
        )
        is_title |= 0 in cells and 0 in lowest and lead.count(" ") > 2 and not heading_role(lead)
        if is_title or lead.endswith(":") or lead.startswith("#") or (figures and not _is_run(figures)):
            break
        if (len(cells) == 1 and min(cells) < min(lowest)) or _line(rows[used[top - 1]]).count(" ") > 400:
            break
        top -= 1
    return top


def _starts_another(rows: list[list[Cell]], used: list[int], at: int, bottom: int) -> bool:
    """Whether a row of the body may be a header: quick to say no, since every row is asked."""
    row, header = rows[used[at]], rows[used[bottom]]
    if row == header:
        return True
    after_break = used[at] - used[at - 1] > 1 or rows[used[at - 1]].count("") >= len(rows[used[at - 1]]) - 1
    if not after_break and used[at - 1] - used[at - 2] == 1:
        return False
    texts = [cell_text(cell) for cell in filled(row).values()]
    years = sum(bool(period_of(text)) for text in texts)
    named = any(heading_role(text) for text in texts if not is_figure(text))
    return len(texts) > 1 and not is_total(texts[0]) and (named or (years > 2 and years >= len(texts) - 2))


def _title_top(rows: list[list[Cell]], used: list[int], top: int, floor: int) -> int:
    """A later table's titles are the lines of text just above it."""
    start = top
    while start - 1 > floor and len(filled(rows[used[start - 1]])) == 1:
        if start < top and used[start] - used[start - 1] > 1:
            break
        if cell_text(_line(rows[used[start - 1]])).startswith(("*", "†")):
            break
        start -= 1
    return start
