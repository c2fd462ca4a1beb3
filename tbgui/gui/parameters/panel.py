"""The panel to the left of the pages: values, dated changes, pinned runs and notes."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFrame, QLineEdit, QMenu, QSizePolicy, QStackedWidget, QTabBar, QWidget

from tbgui.gui.parameters.presets import Presets
from tbgui.gui.parameters.rows import HEADING, what_is_wanted
from tbgui.gui.parameters.table import ParameterTable
from tbgui.gui.shell.dialogs import FileKind
from tbgui.gui.widgets.table_view import exact_text
from tbgui.gui.widgets.text import button, column, label, panel, row
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem

if TYPE_CHECKING:
    from tbgui.gui.window import Window

VALUES, CHANGES, PINS, NOTES = range(4)
_SEARCH_FROM = 25  # rows


class ParameterPanel(QFrame):
    def __init__(self, shell: "Window") -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self.tabs, self._stack = QTabBar(), QStackedWidget()
        self.tabs.setAccessibleName(tr("Parts of the parameter panel"))
        self.tabs.setExpanding(False)
        for title in (tr("Parameters"), "", "", tr("Notes")):
            self.tabs.addTab(title)
        self.presets = Presets(shell)
        self.search = QLineEdit(placeholderText=tr("Find a parameter"))
        self.search.setAccessibleName(tr("Find a parameter"))
        self.table = ParameterTable(self._document)
        self.hint = label(role="small")
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.reset_button = button(tr("Reset all"), self.reset_all)
        self.pin_button = button(
            tr("Pin this run"), self.pin, tip=tr("Keep this run on the charts, to compare.")
        )
        above, below = column(self.presets, self.search, spacing=5), column(self.hint)
        above.setContentsMargins(10, 6, 10, 6)
        below.setContentsMargins(10, 5, 10, 0)
        self._parts: dict[int, Any] = {VALUES: panel(column(above, self.table, below, spacing=0))}
        self._stack.addWidget(self._parts[VALUES])
        buttons = row(self.reset_button, 1, self.pin_button)
        buttons.setContentsMargins(10, 4, 10, 8)
        self.setLayout(column(panel(row(self.tabs, 1), "bar"), self._stack, buttons, spacing=0))
        self.setProperty("look", "side")

        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._pop_up)
        self.table.copy_asked.connect(self._copy_value)
        self.table.paste_asked.connect(self.paste)
        self.table.selectionModel().currentChanged.connect(self._show_hint)
        self.table.rows.modelReset.connect(self._show_hint)
        self.search.textChanged.connect(self.table.rows.keep_only)
        self.tabs.currentChanged.connect(self.show_part)
        self._document.changed.connect(self._show)
        self._show()
        self._show_hint()

    def sizeHint(self) -> QSize:
        return QSize(min(24 * self.fontMetrics().height(), self._shell.width() * 2 // 5), 400)

    def minimumSizeHint(self) -> QSize:
        return QSize(min(20 * self.fontMetrics().height(), 460), 300)

    def show_part(self, part: int) -> Any:
        """Brings one of the panel's tabs into view, making it if need be, and gives it."""
        if part not in self._parts:
            self._parts[part] = self._make(part)
            self._stack.addWidget(self._parts[part])
        self._stack.setCurrentWidget(self._parts[part])
        self.tabs.setCurrentIndex(part)
        self.reset_button.setVisible(part == VALUES)
        return self._parts[part]

    def reset_all(self) -> None:
        self._shell.commit_typing()
        if self._document.project.values:
            self._document.apply(tr("Reset all values"), lambda project: project.reset())

    def pin(self) -> None:
        from tbgui.gui.parameters.pins import pin_present_run

        pin_present_run(self._shell)

    def paste(self) -> None:
        """Names with their values go by name. Bare values fill downwards from the chosen row."""
        from tbgui.formats.parameter_table import with_pasted_parameters

        self._shell.commit_typing()
        text, project = QGuiApplication.clipboard().text(), self._document.project
        lines = [line.strip() for line in text.strip().splitlines()]
        current, notices = self.table.current, list[Notice]()
        with self._shell.messages.catching():
            if not lines:
                raise Problem(Notice("nothing-to-paste", tr("There is no text on the clipboard.")))
            if any("\t" in line or line[:1].isalpha() for line in lines):
                self._document.edit(tr("Paste values"), with_pasted_parameters(project, text, notices.append))
                self._shell.messages.warn(notices)
                return
            names = [name for name in self.table.rows.names if name != HEADING]
            names = names[names.index(current.name) :] if current else []
            if len(lines) > len(names):
                message = tr("There is no row for some of the pasted values.")
                hint = tr("Choose the row for the first of them, or copy their names too.")
                raise Problem(Notice("paste-overflow", message, hint))
            self.table.enter({name: line for name, line in zip(names, lines, strict=False) if line})

    def copy_all(self) -> None:
        self._shell.commit_typing()
        rows = map(
            self.table.rows.row,
            self._document.project.base.parameters | self._document.project.base.compartments,
        )
        lines = (f"{each.name}\t{exact_text(each.value)}\n" for each in rows)
        QGuiApplication.clipboard().setText("".join(lines))
        self._shell.messages.inform(tr("The parameters are on the clipboard."))

    def import_table(self) -> None:
        kinds = [FileKind(tr("Tables"), (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"))]
        self._shell.commit_typing()
        for path in self._shell.dialogs.open_paths(tr("Import parameters"), kinds):
            self._import(path)

    def export_table(self) -> None:
        from tbgui.formats.parameter_table import parameter_csv

        if not self._shell.commit_typing():
            return
        model, name = self._document.project.model, f"{self._shell.work_name[:40]} - {tr('Parameters')}"
        if chosen := self._shell.dialogs.save_path(
            tr("Export parameters"), name, [FileKind("CSV", (".csv",))]
        ):
            self._shell.exports.write(chosen[0], lambda: parameter_csv(model))

    def _import(self, path: Path) -> None:
        from tbgui.formats.parameter_table import with_parameter_file

        notices: list[Notice] = []
        with self._shell.messages.catching():
            project = with_parameter_file(self._document.project, path, notices.append)
            self._document.edit(tr("Import parameters"), project)
            self._shell.messages.inform(tr("The values of {name} are in use.", name=path.name))
            self._shell.messages.warn(notices)

    def _make(self, part: int) -> QWidget:
        from tbgui.gui.parameters import changes, notes, pins

        return {CHANGES: changes.Changes, PINS: pins.Pins, NOTES: notes.Notes}[part](self._document)

    def _copy_value(self) -> None:
        if current := self.table.current:
            QGuiApplication.clipboard().setText(exact_text(current.value))

    def _pop_up(self, position: QPoint) -> None:
        menu, current = QMenu(self), self.table.current
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(tr("Reset this value"), self.table.reset_current).setEnabled(
            bool(current and current.edited)
        )
        if current and current.name in self._document.project.base.parameters:
            menu.addAction(tr("Change it from a date…"), lambda: self.show_part(CHANGES).begin(current.name))
        menu.addSeparator()
        menu.addAction(tr("Copy the parameters"), self.copy_all)
        menu.addAction(tr("Paste parameters"), self.paste)
        menu.addAction(tr("Import parameters…"), self.import_table)
        menu.addAction(tr("Export parameters…"), self.export_table)
        menu.popup(self.table.viewport().mapToGlobal(position))

    def _show(self) -> None:
        project = self._document.project
        counted = {
            CHANGES: (tr("Changes"), len(project.model.changes)),
            PINS: (tr("Pins"), len(project.pins)),
        }
        for part, (title, count) in counted.items():
            if (text := f"{title} ({count})" if count else title) != self.tabs.tabText(part):
                self.tabs.setTabText(part, text)
        self.reset_button.setEnabled(bool(project.values))
        many = len(project.base.parameters) + len(project.base.compartments) >= _SEARCH_FROM
        self.search.setVisible(many)
        if not many:
            self.search.clear()

    def _show_hint(self) -> None:
        current = self.table.current
        self.hint.setText(
            what_is_wanted(current.unit) if current else tr("Type a value, or drag its slider.")
        )
        self.hint.setFixedHeight(2 * self.fontMetrics().height() - 2)
