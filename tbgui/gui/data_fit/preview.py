"""A file as it is, with what each column was taken for. The user corrects it here."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QGridLayout, QTableWidget, QTableWidgetItem, QWidget

from tbgui.calibration.data import INDICATORS, indicator_label
from tbgui.exhibits.document import Callout
from tbgui.formats.series.layout import column_letter
from tbgui.formats.series.reading import Choices, FileReading, TableReading
from tbgui.formats.sheets import Sheet, cell_text
from tbgui.gui import theme
from tbgui.gui.widgets.exhibit_view import CalloutView, scrolled
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import button, clear, column, label, panel, row
from tbgui.i18n import mark, tr
from tbgui.problems import shorten

_ROWS, _COLUMNS, _LABELS = 60, 80, 40
_ROLES = {
    "ignore": mark("Not used"),
    "period": mark("Year or period"),
    "place": mark("Place"),
    "code": mark("Country code"),
    "indicator": mark("Indicator or group"),
    "value": mark("Values"),
    "low": mark("Lower bound"),
    "high": mark("Upper bound"),
    "interval": mark("Interval"),
}


class Preview(QWidget):
    changed = Signal(object)  # the user's new `Choices`

    def __init__(self, close: Callable[[], object]) -> None:
        super().__init__()
        self._reading = FileReading((), Choices())
        self._roles: list[Choice] = []
        self._meanings: dict[str, Choice] = {}
        self._title, self._outcome = label(role="heading"), CalloutView()
        self._sheet = Choice(tr("Sheet"), characters=16)
        self._sheet_label = label(tr("Sheet"), buddy=self._sheet)
        marks = [("", tr("Find it")), (".", tr("Point: 1,234.5")), (",", tr("Comma: 1.234,5"))]
        self._decimal = Choice(tr("Decimal mark"), marks)
        self._grid = QTableWidget()
        self._grid.setTabKeyNavigation(False)
        self._grid.setWordWrap(False)
        self._grid.setAccessibleName(tr("The file's first rows"))
        self._grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self._labels = QGridLayout()
        self._labels.setColumnStretch(0, 1)
        explained = label(tr("Give several the same indicator to add them up."), "muted")
        meanings = panel(column(label(tr("What the values are"), "heading"), explained, self._labels, 1))
        side = scrolled(meanings, tr("What the values are"))
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 48)
        self._done = button(tr("Done"), close, primary=True)
        options = FlowLayout(
            self._sheet_label, self._sheet, label(tr("Decimal mark"), buddy=self._decimal), self._decimal
        )
        body = row(self._grid, side)
        heading = row(self._title, self._done)
        heading.setStretch(0, 1)
        layout = column(heading, self._outcome, panel(options), body)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)
        self._sheet.chosen.connect(self._show_sheet)
        self._decimal.chosen.connect(self._choose_decimal)

    def set_reading(self, reading: FileReading) -> None:
        is_new = reading.sheets is not self._reading.sheets
        self._reading = reading
        self._title.setText(reading.sheets[0].source)
        if reading.faults:
            fault = reading.faults[0]
            here = tr("Choose under “What the values are”.")
            told = Callout(
                (f"{fault.message} {here if fault.code == 'no-indicator' else fault.hint}",), status="bad"
            )
        else:
            told = Callout(reading.data.summary[:1], status="good")
        self._outcome.set_callout(told)
        self._decimal.set_value(reading.choices.decimal)
        if is_new:
            self._sheet.set_options(enumerate(sheet.name for sheet in reading.sheets))
            best = min(reading.tables, key=lambda table: (bool(table.faults), not table.labels), default=None)
            self._sheet.set_value(list(reading.sheets).index(best.layout.block.sheet) if best else 0)
            for widget in (self._sheet, self._sheet_label):
                widget.setVisible(len(reading.sheets) > 1)
            self._fill_grid(reading.sheets[self._sheet.value()])
        self._show_choices()

    def _show_sheet(self, index: int) -> None:
        self._fill_grid(self._reading.sheets[index])
        self._show_choices()

    def _tables(self) -> list[TableReading]:
        sheet = self._reading.sheets[self._sheet.value()]
        return [table for table in self._reading.tables if table.layout.block.sheet is sheet]

    def _fill_grid(self, sheet: Sheet) -> None:
        rows = sheet.rows[:_ROWS]
        width = min(max(map(len, rows)), _COLUMNS)
        self._grid.setRowCount(0)
        self._grid.setRowCount(len(rows) + 1)
        self._grid.setColumnCount(width)
        self._grid.setHorizontalHeaderLabels([column_letter(index) for index in range(width)])
        self._grid.setVerticalHeaderLabels(["", *(str(index + 1) for index in range(len(rows)))])
        header = {index for table in self._tables() for index in table.layout.block.header}
        body = {index for table in self._tables() for index in table.layout.block.body[:_ROWS]}
        for index, cells in enumerate(rows):
            for at, cell in enumerate(cells[:width]):
                item = QTableWidgetItem(shorten(cell_text(cell), 200))
                if index in header:
                    font = item.font()
                    font.setBold(True)
                    item.setFont(font)
                elif index not in body:
                    item.setForeground(QColor(theme.colour("muted")))
                self._grid.setItem(index + 1, at, item)
        self._roles = []
        for at in range(width):
            name = tr("Column {letter}", letter=column_letter(at))
            choice = Choice(name, [(role, tr(text)) for role, text in _ROLES.items()], characters=11)
            choice.chosen.connect(partial(self._choose_role, sheet.name, at))
            self._grid.setCellWidget(0, at, choice)
            self._grid.setColumnWidth(at, choice.sizeHint().width())
            self._grid.setRowHeight(0, choice.sizeHint().height() + 2)
            self._roles.append(choice)

    def _show_choices(self) -> None:
        tables = self._tables()
        roles = {each.index: each.role for table in tables[:1] for each in table.layout.columns}
        for at, choice in enumerate(self._roles):
            choice.set_value(roles[at] if roles.get(at) in _ROLES else "ignore")
        found = {text: meaning.indicator for table in tables for text, meaning in table.meanings.items()}
        labels = list(dict.fromkeys(text for table in tables for text in table.labels))
        if len(labels) > _LABELS:
            labels = sorted(labels, key=lambda text: text not in found)[:_LABELS]
        if labels != list(self._meanings):  # otherwise the list in use keeps the focus
            clear(self._labels)
            options = [("", tr("Not used")), *((name, indicator_label(name)) for name in INDICATORS)]
            self._meanings = {}
            for at, text in enumerate(labels):
                name = shorten(text, 80) or tr("The figures")
                self._meanings[text] = choice = Choice(name, options, characters=20)
                choice.chosen.connect(partial(self._choose_meaning, text))
                self._labels.addWidget(label(name), 2 * at, 0, Qt.AlignmentFlag.AlignBottom)
                self._labels.addWidget(choice, 2 * at + 1, 0)
        for text, choice in self._meanings.items():
            choice.set_value(found.get(text, self._reading.choices.meanings.get(text, "")))

    def _choose_decimal(self, decimal: str) -> None:
        self.changed.emit(replace(self._reading.choices, decimal=decimal))

    def _choose_role(self, sheet: str, index: int, role: str) -> None:
        choices = self._reading.choices
        self.changed.emit(replace(choices, roles=choices.roles | {(sheet, index): role}))

    def _choose_meaning(self, text: str, indicator: str) -> None:
        choices = self._reading.choices
        self.changed.emit(replace(choices, meanings=choices.meanings | {text: indicator}))
