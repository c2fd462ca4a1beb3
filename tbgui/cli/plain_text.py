"""Blocks as text for a terminal."""

from collections.abc import Callable

from tbgui.exhibits.document import Block, Bullets, Callout, Headlines, Paragraph
from tbgui.exhibits.table import Table
from tbgui.i18n import tr


def block_text(block: Block) -> str:
    """Blocks that only a page can show are left out."""
    if isinstance(block, Table):
        lines = (f"  {line}" for line in aligned(block))
        return "\n".join([block.title, *lines, *filter(None, [block.caption])])
    if isinstance(block, Bullets | Callout):
        return "\n".join(block.items)
    return block.text if isinstance(block, Paragraph) else ""


def aligned(table: Table, justify: Callable[[str, int], str] = str.rjust) -> list[str]:
    """The headings and rows in columns. The first is always to the left."""
    across = range(len(table.columns))
    rows = [[column.heading for column in table.columns]]
    rows += [[table.text(row, column) for column in across] for row in range(len(table.rows))]
    first, *widths = (max(len(row[column]) for row in rows) for column in across)
    return ["  ".join([name.ljust(first), *map(justify, cells, widths)]).rstrip() for name, *cells in rows]


def headline_lines(headlines: Headlines) -> list[str]:
    return [
        tr("{label}: {value}", label=each.label, value=f"{each.value} ({each.detail})")
        for each in headlines.items
    ]
