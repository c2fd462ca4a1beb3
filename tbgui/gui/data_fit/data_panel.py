"""The first step: open or paste data, and choose the place."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget, QStackedWidget, QWidget

from tbgui.calibration.data import DataSet, PlaceData, combine
from tbgui.exhibits.data import data_blocks, data_report, data_table, reading_section
from tbgui.exhibits.document import Block, Bullets, Callout, Paper, Paragraph, Report
from tbgui.exhibits.table import Table
from tbgui.formats.data_sources import EXTENSIONS, WHO_DOWNLOADS, example_path
from tbgui.formats.series.reading import Choices, FileReading, read_series
from tbgui.formats.sheets import read_sheets, sheet_from_text
from tbgui.gui.data_fit.place_picker import PlacePicker
from tbgui.gui.data_fit.preview import Preview
from tbgui.gui.shell.dialogs import FileKind
from tbgui.gui.widgets.exhibit_view import BlocksView, scrolled
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import button, column, label, panel, row
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.data_fit.page import DataFitPage

_Opened = tuple[list[FileReading], list[Notice]]


@dataclass(frozen=True)
class _Source:
    data: DataSet
    reading: FileReading | None = None  # None for what the project already held


def _read_files(paths: Sequence[Path]) -> _Opened:
    readings: list[FileReading] = []
    faults: list[Notice] = []
    for path in paths:
        try:
            readings.append(read_series(read_sheets(path), Choices()))
        except Problem as problem:
            faults += problem.notices
    return readings, faults


def _read_text(text: str, name: str) -> _Opened:
    return [read_series([sheet_from_text(text, name)], Choices())], []


def _is_synthetic(data: DataSet) -> bool:
    return any(series.synthetic for series in data.series)


class DataPanel(QWidget):
    """The files stay here while the page lives. The project keeps only the chosen place's series."""

    def __init__(self, page: "DataFitPage") -> None:
        super().__init__()
        self._page = page
        self._sources: dict[str, _Source] = {}
        self._all = DataSet()
        self._shown: tuple[PlaceData | None, DataSet] | None = None
        self._previewed, self._count = "", 0

        self.files = QListWidget()
        self.files.setAccessibleName(tr("Data files"))
        self.files.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.files.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.files.setFixedHeight(self.fontMetrics().height() * 5)
        self._preview_button = button(tr("Preview and columns"), self._preview_selected)
        file_buttons = panel(FlowLayout(self._preview_button, button(tr("Remove"), self._remove)))
        self._file_part = panel(column(label(tr("Files"), "heading"), self.files, file_buttons, spacing=4))
        self.picker = PlacePicker()
        opening = FlowLayout(
            button(tr("Open data…"), self.ask_for_files, primary=True),
            button(tr("Paste"), self.paste, tip=tr("Read cells that were copied in a spreadsheet.")),
            button(tr("Synthetic example"), self.open_example),
        )
        left = column(panel(opening), self._file_part, self.picker, 0, spacing=12)
        left.setStretchFactor(self.picker, 1)
        side = panel(left)
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 42)

        self._title, self._blocks = label(role="title"), BlocksView()
        self._next = button(tr("Next: fit a model"), page.show_fit, primary=True)
        heading = row(self._title, self._next)
        heading.setStretch(0, 1)
        self.preview = Preview(self._close_preview)
        self._stack = QStackedWidget()
        self._stack.addWidget(panel(column(heading, scrolled(self._blocks, tr("The data")))))
        self._stack.addWidget(self.preview)
        layout = row(side, self._stack, spacing=14)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)

        QShortcut(QKeySequence(QKeySequence.StandardKey.Paste), self).activated.connect(self.paste)
        self.picker.chosen.connect(self._choose)
        self.preview.changed.connect(self._read_again)
        self.files.itemActivated.connect(self._preview_selected)
        self.files.currentRowChanged.connect(self._enable_preview)

    def refresh(self, project: Project) -> None:
        data = project.data
        if data and not self._covers(data):  # from a saved project, or brought back by Undo
            held = DataSet(data.series, {data.place: data.name} if data.place else {}, notices=data.notices)
            self._set_sources({tr("Kept in the project"): _Source(held)})
        self._file_part.setVisible(bool(self._sources))
        self.picker.setVisible(bool(self._all.places))
        self._next.setVisible(data is not None and self._page.tabs.count() > 1)
        if self._shown != (data, self._all):
            self._shown = data, self._all
            self.picker.set_current(data.place if data else None)
            title, blocks = (data.title, data_blocks(data, 3)) if data else self._what_next()
            self._title.setText(title)
            self._blocks.set_blocks(
                [*blocks, *([reading_section(self._all.summary)] if self._all.summary else [])]
            )

    def report(self, paper: Paper) -> Report | None:
        data = self._page.project.data
        return data_report(data, self._all.summary, paper) if data else None

    def tables(self) -> Sequence[Table]:
        return [data_table(data)] if (data := self._page.project.data) else []

    def ask_for_files(self) -> None:
        kinds = [FileKind(tr("Tables"), (*EXTENSIONS, ".txt"))]
        self.open_files(self._page.shell.dialogs.open_paths(tr("Open data"), kinds, several=True))

    def open_files(self, paths: Sequence[Path]) -> None:
        if paths:
            self._start(partial(_read_files, list(paths)))

    def open_example(self) -> None:
        self.open_files([example_path()])

    def paste(self) -> None:
        content = QGuiApplication.clipboard().mimeData()
        if content and (files := [Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()]):
            self.open_files(files)
        else:
            names = (tr("Pasted table {number}", number=number) for number in itertools.count(1))
            taken = {*self._sources, *(series.source for series in self._all.series)}
            name = next(name for name in names if name not in taken)
            self._start(partial(_read_text, content.text() if content else "", name))

    def _start(self, work: Callable[[], _Opened]) -> None:
        self._count += 1  # a key of its own, so that a second file does not cancel the first
        problem = self._page.shell.show_problem
        self._page.run(f"read/{self._count}", work, self._add, on_error=problem, text=tr("Reading data"))

    def _add(self, opened: _Opened) -> None:
        readings, faults = opened
        if readings:
            new = {reading.sheets[0].source: _Source(reading.data, reading) for reading in readings}
            arrived = combine(source.data for source in new.values())
            # Invented figures are never combined with real ones.
            kept = {
                name: source
                for name, source in self._sources.items()
                if not _is_synthetic(source.data) and not _is_synthetic(arrived)
            }
            self._set_sources(kept | new)
            self._follow(arrived)
            unclear = next((name for name, source in new.items() if not source.data.series), "")
            self._show_preview(unclear)
            if not unclear and self._page.project.data is None:
                self.picker.search.setFocus()
        if faults:
            self._page.shell.show_problem(Problem(*faults))

    def _set_sources(self, sources: dict[str, _Source]) -> None:
        self._sources, self._all = sources, combine(source.data for source in sources.values())
        self.files.clear()
        self.files.addItems(
            [
                name if source.data.series else tr("{name} (not read)", name=name)
                for name, source in sources.items()
            ]
        )
        self.files.setCurrentRow(len(sources) - 1)
        self.picker.set_places({place: self._all.names[place] for place in self._all.places})
        if self._previewed not in sources:
            self._show_preview("")

    def _covers(self, data: PlaceData) -> bool:
        """Whether every series of `data` comes from what is open here."""
        known = {name for series in self._all.series for name in series.source.split(" + ")}
        return all(name in known for series in data.series for name in series.source.split(" + "))

    def _follow(self, arrived: DataSet) -> None:
        """Keeps the project's place as the files change, and takes a lone place without being asked."""
        present = self._page.project.data
        places = self._all.places
        if len(arrived.places) == 1:
            self._choose(arrived.places[0])
        elif present and present.place in places:
            self._choose(present.place)
        elif self._all.series and len(places) < 2:
            self._choose("")
        elif present:
            self._page.document.apply(tr("Remove the data"), lambda project: replace(project, data=None))
        self.refresh(self._page.project)

    def _choose(self, place: str) -> None:
        self._page.document.apply(
            tr("Choose data"), lambda project: replace(project, data=self._all.choose(place))
        )
        if self.sender() is self.picker:
            self._show_preview("")

    def _selected(self) -> str:
        return list(self._sources)[self.files.currentRow()] if self.files.currentRow() >= 0 else ""

    def _remove(self) -> None:
        self._set_sources({name: each for name, each in self._sources.items() if name != self._selected()})
        self._follow(DataSet())

    def _enable_preview(self, index: int) -> None:
        sources = list(self._sources.values())
        self._preview_button.setEnabled(0 <= index < len(sources) and sources[index].reading is not None)

    def _preview_selected(self) -> None:
        self._show_preview(self._selected())

    def _close_preview(self) -> None:
        self._show_preview("")
        self.files.setFocus()

    def _show_preview(self, name: str) -> None:
        reading = self._sources[name].reading if name else None
        self._previewed = name if reading else ""
        if reading:
            self.preview.set_reading(reading)
        self._stack.setCurrentIndex(1 if reading else 0)

    def _read_again(self, choices: Choices) -> None:
        name = self._previewed
        if reading := self._sources[name].reading:
            work, problem = partial(read_series, reading.sheets, choices), self._page.shell.show_problem
            self._page.run(f"map/{name}", work, partial(self._replace, name), on_error=problem)

    def _replace(self, name: str, reading: FileReading) -> None:
        if name in self._sources:
            self._set_sources(self._sources | {name: _Source(reading.data, reading)})
            self.files.setCurrentRow(list(self._sources).index(name))
            self._follow(reading.data)
            self._show_preview(self._previewed)

    def _what_next(self) -> tuple[str, tuple[Block, ...]]:
        if self._all.series:
            general = [notice for notice in self._all.notices if not notice.key]
            return tr("Choose a place"), (
                Paragraph(tr("Pick it in the list, or type its name.")),
                Callout.of(general),
            )
        if self._sources:
            faults = [
                fault for each in self._sources.values() if each.reading for fault in each.reading.faults
            ]
            return tr("Nothing could be read"), (Callout.of([*faults, *self._all.notices][:20]),)
        kinds = (
            tr("WHO's files of estimates, notifications and treatment outcomes."),
            tr("Files from the World Bank, Our World in Data, the Global Health Observatory and DHIS2."),
            tr("Your programme's own sheet, by year, quarter or month, for one place or many."),
        )
        return tr("Start with your data"), (
            Paragraph(
                tr("Open a CSV file or an Excel workbook, drop it on this window, or paste its cells.")
            ),
            Bullets(kinds),
            Paragraph(tr("No WHO data come with this program. Download “WHO TB burden estimates” from:")),
            Paragraph(WHO_DOWNLOADS, "code"),
            Paragraph(tr("To try the program first, open the synthetic example: an invented country.")),
        )
