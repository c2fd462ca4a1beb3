"""Blocks as text for a terminal."""

from collections.abc import Iterator

from tbgui.exhibits.document import Block, Bullets, Callout, Paragraph
from tbgui.exhibits.table import Table


def block_text(block: Block) -> str:
    """Blocks that only a page can show are left out."""
    if isinstance(block, Table):
        return "\n".join(_table_lines(block))
    if isinstance(block, Bullets | Callout):
        return "\n".join(block.items)
    return block.text if isinstance(block, Paragraph) else ""


def _table_lines(table: Table) -> Iterator[str]:
    count = len(table.columns)
    rows = [[column.heading for column in table.columns]]
    rows += [[table.text(row, column) for column in range(count)] for row in range(len(table.rows))]
    first, *widths = (max(len(row[column]) for row in rows) for column in range(count))
    yield table.title
    for name, *cells in rows:
        yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)])
    yield from filter(None, [table.caption])
