"""Widgets for exhibits: give `BlocksView` any blocks, or `ExhibitView` one chart, table or figure."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QMenu, QScrollArea, QWidget

from tbgui.exhibits import document as blocks
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.table import Table
from tbgui.gui.widgets.headlines import HeadlinesView
from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.table_view import TableView
from tbgui.gui.widgets.text import Role, column, discard, label, set_look
from tbgui.i18n import tr

Exhibit = Chart | Table | blocks.Diagram | blocks.Equations
_NARROWEST = 220  # pixels that a chart needs, with its card and the gap to the next
_ROLES: dict[str, Role] = {"body": "", "lead": "lead", "small": "small", "code": "code"}


def _show(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))


def _selectable() -> QLabel:
    text = label()
    text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    text.setMinimumWidth(60)
    return text


class ExhibitView(QFrame):
    """A card with one exhibit, its caption, and a context menu that copies and saves it.

    With `fill` it takes the height that it is given; without, the height that suits a scrolling page.
    `view` is the `ChartView`, `TableView`, `DiagramView` or `EquationsView` within.
    """

    def __init__(self, *, fill: bool = True) -> None:
        super().__init__()
        self.exhibit: Exhibit | None = None
        self.view: Any = None
        self._fill = fill
        self._title, self._caption = label(role="heading"), label(role="small")
        self._layout = column(self._title, self._caption, spacing=4, margin=4)
        self.setLayout(self._layout)
        for text in (self._title, self._caption):
            text.setContentsMargins(6, 2, 6, 2)
            text.hide()
        self.setProperty("look", "card")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._pop_up)

    def set_exhibit(self, exhibit: Exhibit) -> None:
        if exhibit is self.exhibit:
            return
        if type(exhibit) is not type(self.exhibit):
            if self.view is not None:
                self._layout.removeWidget(self.view)
                discard(self.view)
            self.view = self._new_view(exhibit)
            self._layout.insertWidget(1, self.view, 1)
        self.exhibit, caption = exhibit, exhibit.caption
        if isinstance(exhibit, Chart):
            self.view.set_chart(exhibit)
            if not self._fill:
                lines = max(16, 6 + 1.6 * len(exhibit.y.categories))
                self.view.setFixedHeight(int(lines * max(self.fontMetrics().height(), 18)))
        elif isinstance(exhibit, Table):
            self.view.set_table(exhibit)
            caption = "\n".join(filter(None, (exhibit.caption, exhibit.note)))
        elif isinstance(exhibit, blocks.Diagram):
            self.view.set_diagram(exhibit)
        else:
            self.view.set_equations(exhibit)
        _show(self._title, exhibit.title if isinstance(exhibit, Table) else "")
        _show(self._caption, caption)

    def menu(self) -> QMenu:
        menu, exhibit = QMenu(self), self.exhibit
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        exports = shell_of(self).exports
        if isinstance(exhibit, Table):
            menu.addAction(tr("Copy"), self.view.copy)
            menu.addAction(tr("Save as CSV…"), lambda: exports.of_view(self, "csv"))
        elif exhibit is not None:
            menu.addAction(tr("Copy as a picture"), lambda: exports.of_view(self, "clipboard"))
            menu.addAction(tr("Save as PNG…"), lambda: exports.of_view(self, "png"))
            menu.addAction(tr("Save as SVG…"), lambda: exports.of_view(self, "svg"))
            if isinstance(exhibit, Chart):
                menu.addAction(tr("Save its numbers as CSV…"), lambda: exports.of_view(self, "csv"))
        return menu

    def _pop_up(self, position: QPoint) -> None:
        self.menu().popup(self.mapToGlobal(position))

    def _new_view(self, exhibit: Exhibit) -> QWidget:
        if isinstance(exhibit, Table):
            return TableView(None if self._fill else 25)
        if isinstance(exhibit, Chart):
            from tbgui.render.chart_view import ChartView

            return ChartView()
        from tbgui.render.figure_view import DiagramView, EquationsView

        return DiagramView() if isinstance(exhibit, blocks.Diagram) else EquationsView()


class ChartsView(QWidget):
    """Charts in a grid. Its views are kept from one call to the next, so that it can follow a slider."""

    def __init__(self, *, fill: bool = True) -> None:
        super().__init__()
        self.views: list[ExhibitView] = []
        self._fill, self._shape, self._columns = fill, (0, 0), 1
        self.setMinimumWidth(_NARROWEST)  # of one column, so that a grid gives way and not the window
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(8)

    def set_charts(self, charts: Iterable[Chart], columns: int = 2) -> None:
        """In fewer `columns`, if there is no room for them all."""
        listed, self._columns = list(charts), columns
        self._arrange(len(listed))
        for view, chart in zip(self.views, listed, strict=True):
            view.set_exhibit(chart)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(len(self.views))

    def _arrange(self, count: int) -> None:
        columns = max(min(self._columns, self.width() // _NARROWEST), 1)
        if self._shape == (count, columns):
            return
        self._shape = (count, columns)
        for view in self.views:
            self._grid.removeWidget(view)
        while len(self.views) > count:
            discard(self.views.pop())
        self.views += [ExhibitView(fill=self._fill) for _ in range(count - len(self.views))]
        for index, view in enumerate(self.views):
            self._grid.addWidget(view, *divmod(index, columns))
        for index in range(self._grid.columnCount()):
            self._grid.setColumnStretch(index, int(index < min(count, columns)))
        for index in range(self._grid.rowCount()):
            self._grid.setRowStretch(index, int(index * columns < count))


class ListView(QWidget):
    """Items under one another, each with its lines clear of its bullet."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[QLabel, QLabel]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(7)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 1)

    def set_items(self, items: Sequence[str], signs: Sequence[str], role: Role = "") -> None:
        while len(self._rows) < len(items):
            self._rows.append((label(wrap=False), _selectable()))
            for position, widget in enumerate(self._rows[-1]):
                widget.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignLeft)
                self._grid.addWidget(widget, len(self._rows) - 1, position)
        for widgets, *texts in zip_longest(self._rows, signs, items):
            for widget, text in zip(widgets, texts, strict=True):
                set_look(widget, "role", role)
                _show(widget, text or "")


class CalloutView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._title, self._items = label(role="heading"), ListView()
        self.setProperty("look", "callout")
        self.setLayout(column(self._title, self._items, spacing=2, margin=8))

    def set_callout(self, callout: blocks.Callout) -> None:
        set_look(self, "status", callout.status)
        _show(self._title, callout.title)
        self._items.set_items(callout.items, ["•"] * len(callout.items) if callout.items[1:] else ())


@dataclass(frozen=True)
class _Heading:
    text: str
    depth: int


def _flat(items: Iterable[blocks.Block], depth: int = 0) -> Iterator[blocks.Block | _Heading]:
    for block in items:
        match block:
            case blocks.Section():
                yield from [_Heading(block.title, depth)] if block.title else []
                yield from _flat(block.blocks, depth + 1)
            case blocks.ChartGrid() if block.caption:
                yield from (block, blocks.Paragraph(block.caption, "small"))
            case blocks.Callout(items=()) | blocks.Bullets(items=()):
                pass
            case _:
                yield block


class BlocksView(QWidget):
    """Any blocks, one under another, as the PDF has them. Put it in `scrolled`.

    A widget is kept wherever the new block is of the same kind as the old.
    """

    def __init__(self, margin: int = 0) -> None:
        super().__init__()
        self._layout = column(1, margin=margin)
        self._shown: list[tuple[type, Any]] = []
        self.setLayout(self._layout)

    def set_blocks(self, items: Iterable[blocks.Block]) -> None:
        spare, self._shown = self._shown, []
        for position, block in enumerate(_flat(items)):
            entry = next((entry for entry in spare if entry[0] is type(block)), None)
            if entry:
                spare.remove(entry)
            widget = entry[1] if entry else self._new_widget(block)
            if self._layout.indexOf(widget) != position:
                self._layout.removeWidget(widget)
                self._layout.insertWidget(position, widget)
            self._shown.append((type(block), widget))
            self._update(widget, block)
        for _, widget in spare:
            self._layout.removeWidget(widget)
            discard(widget)

    def _new_widget(self, block: blocks.Block | _Heading) -> QWidget:
        if isinstance(block, Exhibit):
            return ExhibitView(fill=False)
        if isinstance(block, blocks.ChartGrid):
            return ChartsView(fill=False)
        if isinstance(block, blocks.Headlines):
            return HeadlinesView()
        if isinstance(block, blocks.Callout):
            return CalloutView()
        return ListView() if isinstance(block, blocks.Bullets) else _selectable()

    def _update(self, widget: Any, block: blocks.Block | _Heading) -> None:
        match block:
            case blocks.ChartGrid():
                widget.set_charts(block.charts, block.columns)
            case blocks.Headlines():
                widget.set_headlines(block)
            case blocks.Callout():
                widget.set_callout(block)
            case _Heading():
                set_look(widget, "role", "heading" if block.depth else "title")
                widget.setText(block.text)
            case blocks.Paragraph():
                set_look(widget, "role", _ROLES[block.style])
                widget.setText(block.text)
            case blocks.Bullets():
                widget.set_items(block.items, ["•"] * len(block.items), "small" if block.small else "")
            case _:
                widget.set_exhibit(block)


def scrolled(widget: QWidget, name: str = "") -> QScrollArea:
    """`widget` in an area that scrolls when the window is too small for it."""
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setAccessibleName(name or tr("Results"))
    return area
