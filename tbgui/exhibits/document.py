"""The blocks that pages and reports are made of. All text is plain, never markup, and already translated."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.table import Status, Table
from tbgui.problems import Notice

Paper = Literal["A4", "Letter"]


@dataclass(frozen=True)
class Paragraph:
    """`lead` is a finding, in larger type; `small` is fine print; `code` is a command or a file's text."""

    text: str
    style: Literal["body", "lead", "small", "code"] = "body"


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]
    _: KW_ONLY
    small: bool = False


@dataclass(frozen=True)
class Callout:
    """A box that must not be missed. Several `items` become a list."""

    items: tuple[str, ...]
    title: str = ""
    status: Status = "warning"

    @staticmethod
    def of(notices: Iterable[Notice], title: str = "") -> "Callout":
        """With no notices it has no items, and is not drawn."""
        return Callout(tuple(dict.fromkeys(map(str, notices))), title)


@dataclass(frozen=True)
class Headline:
    """A figure in large type: what it is, its value, and a line of detail such as its interval."""

    label: str
    value: str
    detail: str = ""
    status: Status = ""


@dataclass(frozen=True)
class Headlines:
    items: tuple[Headline, ...]


@dataclass(frozen=True)
class Equations:
    """LaTeX, one equation each, with no `$`. A long one is broken before an outermost + or −.

    `text` says the same in plain characters, for screen readers and for searching a PDF.
    """

    latex: tuple[str, ...]
    _: KW_ONLY
    caption: str = ""
    text: tuple[str, ...] = ()


@dataclass(frozen=True)
class Box:
    name: str
    symbol: str
    label: str = ""
    infected: bool = False
    counted: bool = True


@dataclass(frozen=True)
class Link:
    """An arrow between boxes, by name. No `source` is an inflow; no `target` is an outflow."""

    source: str | None
    target: str | None
    label: str = ""
    _: KW_ONLY
    rate: str = ""  # a formula, in which `μ_T` has a subscript
    infection: bool = False
    detail: str = ""  # shown on hovering


@dataclass(frozen=True)
class Diagram:
    """A flow diagram, which is laid out when drawn. `exhibits.structure.flow_diagram` makes a model's."""

    boxes: tuple[Box, ...]
    links: tuple[Link, ...]
    caption: str = ""
    note: str = ""  # on its face


@dataclass(frozen=True)
class ChartGrid:
    charts: tuple[Chart, ...]
    columns: int = 2
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """A heading and its blocks. A section within a section has a smaller heading."""

    title: str
    blocks: tuple["Block", ...]
    _: KW_ONLY
    new_page: bool = False
    one_page: bool = False  # shrink it, if need be, to fit the page that it starts on
    name: str = ""  # untranslated, for choosing sections


Block = Paragraph | Bullets | Callout | Headlines | Equations | Diagram | Chart | ChartGrid | Table | Section


@dataclass(frozen=True)
class Report:
    title: str
    blocks: tuple[Block, ...]
    _: KW_ONLY
    subtitle: str = ""
    organisation: str = ""
    logo: bytes = b""  # a PNG, JPEG or SVG file
    paper: Paper = "A4"
    mark: str = ""  # printed on every page: "Illustrative values"


def leaves(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks in reading order, with sections and grids opened."""
    for block in blocks:
        if isinstance(block, Section):
            yield from leaves(block.blocks)
        elif isinstance(block, ChartGrid):
            yield from block.charts
        else:
            yield block
