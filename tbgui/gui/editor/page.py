"""The Model page: a model's tables and text, beside its R₀, diagram and equations."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QSplitter, QStackedWidget, QTabBar, QWidget

from tbgui.exhibits.caveats import project_caveats
from tbgui.exhibits.document import Paper, Report
from tbgui.exhibits.model_report import model_report
from tbgui.exhibits.run_tables import parameter_table, starting_table
from tbgui.exhibits.table import Table
from tbgui.gui.editor.library import Library
from tbgui.gui.editor.parts import TABLES, TEXTS
from tbgui.gui.editor.preview import Preview
from tbgui.gui.editor.table_pane import TablePane
from tbgui.gui.editor.text_pane import TextPane
from tbgui.gui.page import Page
from tbgui.gui.widgets.flow import flowing
from tbgui.gui.widgets.text import button, column, label, literal, panel, row, set_look
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import shorten
from tbgui.project.editing import ownership
from tbgui.project.editing.edits import Outcome
from tbgui.project.editing.revising import Revision, revised
from tbgui.project.project import Project


class ModelPage(Page):
    shows_parameters = False

    def build(self) -> QWidget:
        self.library = library = Library(self)
        self._editable: tuple[Model, Model] | None = None
        self.preview = Preview(self)
        self.panes: dict[str, TablePane | TextPane] = {}
        self._tabs, self._panes = QTabBar(), QStackedWidget()
        self._tabs.setAccessibleName(tr("Parts of the model"))
        self._tabs.setExpanding(False)
        for name, (title, add, advice) in TABLES.items():
            self._add(name, TablePane(self, name, tr(title), tr(add) if add else "", tr(advice)), tr(title))
        for form, (title, advice) in TEXTS.items():
            self._add(form, TextPane(self, form, tr(title), tr(advice)), tr(title))
        self._tabs.currentChanged.connect(self._turned)

        self._commands: list[tuple[str, Callable[[], object]]] = [
            (tr("Paste equations…"), library.start_from_equations),
            (tr("Open a model…"), library.start_from_file),
            (tr("Copy a model…"), library.start_copy),
            (tr("Start from blank"), library.start_blank),
            (tr("Save to my models"), library.save),
            (tr("Delete one of my models…"), library.delete),
            (tr("Export the model…"), self.shell.exports.model),
        ]
        buttons = [button(text, act, primary=not index) for index, (text, act) in enumerate(self._commands)]
        self.copy_button, self.delete_button = buttons[2], buttons[5]
        self._actions = [QAction(literal(text), self) for text, _ in self._commands]
        for action, each in zip(self._actions, buttons, strict=True):
            action.triggered.connect(each.click)

        self.note, self._strip = label(), QFrame()
        self._find = button(tr("Show it"), self._show_unfinished)
        self._discard = button(tr("Discard it"), self._discard_unfinished)
        self._adopt = button(tr("Put them in the model"), self._adopt_values)
        self._strip.setProperty("look", "callout")
        strip = row(self.note, self._find, self._discard, self._adopt, margin=5)
        strip.setStretch(0, 1)
        strip.setContentsMargins(10, 4, 5, 4)
        self._strip.setLayout(strip)
        # Below the tables, so that a line does not move under the cursor when the strip comes or goes.
        editor = column(self._tabs, self._panes, self._strip, spacing=6)
        editor.setStretchFactor(self._panes, 1)
        editor.setContentsMargins(0, 0, 8, 0)
        self.preview.setContentsMargins(8, 0, 0, 0)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(panel(editor))
        splitter.addWidget(self.preview)
        splitter.setSizes([5800, 4200])
        layout = column(flowing(*buttons), splitter, spacing=6)
        layout.setStretchFactor(splitter, 1)
        return panel(layout)

    @property
    def model(self) -> Model:
        """What is edited. For a built-in model, that is the copy which the first edit puts in its place."""
        base = self.project.base
        if self._editable is None or self._editable[0] is not base:
            taken = self.library.titles() if ownership.is_builtin(base) else ()
            self._editable = base, ownership.editable(self.project, taken)
        return self._editable[1]

    @property
    def pane(self) -> TablePane | TextPane:
        return list(self.panes.values())[self._panes.currentIndex()]

    def show_part(self, name: str) -> Any:
        self._tabs.setCurrentIndex(list(self.panes).index(name))
        return self.pane

    def make(self, text: str, outcome: Outcome) -> None:
        self.document.edit(text, outcome.project)
        self.shell.messages.warn(outcome.warnings)

    def refresh(self, project: Project) -> None:
        self.preview.show_model(project.model)
        self._show_note(project)
        told = ("illustrative", "unfinished-edit")
        self.show_notices(notice for notice in project_caveats(project) if notice.code not in told)
        self.pane.refresh(project)

    def report(self, paper: Paper) -> Report:
        return model_report(self.project, self.preview.found, paper)

    def tables(self) -> Sequence[Table]:
        return parameter_table(self.project.model), starting_table(self.project.model)

    def menu_actions(self) -> Sequence[QAction]:
        return self._actions

    def open_files(self, paths: Sequence[Path]) -> None:
        self.library.open(paths[0])

    def _add(self, name: str, pane: TablePane | TextPane, title: str) -> None:
        self.panes[name] = pane
        self._tabs.addTab(literal(title))
        self._panes.addWidget(pane)

    def _turned(self, index: int) -> None:
        self.shell.commit_typing()
        self._panes.setCurrentIndex(index)
        self._show_note(self.project)
        with self.shell.messages.catching():
            self.pane.refresh(self.project)

    def _unfinished_part(self) -> str:
        unfinished = self.project.unfinished
        if unfinished is None:
            return ""
        part = unfinished.entries[0].table if unfinished.entries else unfinished.form
        return part if part in self.panes else ""

    def _show_note(self, project: Project) -> None:
        names, part = list(ownership.overrides(project)), self._unfinished_part()
        elsewhere = bool(part) and self.panes[part] is not self.pane
        if project.unfinished and elsewhere:
            text = tr("An edit under another tab is unfinished. The last valid model keeps running.")
        elif project.unfinished:
            text = tr("This edit is unfinished. It is kept, and the last valid model keeps running.")
        elif names:
            listed = shorten(", ".join(map(project.base.symbol, names)), 40)
            text = tr("R₀ and the run use the values from the parameter panel for {names}.", names=listed)
        elif ownership.is_builtin(project.base):
            text = tr("This model is built in. Your first edit makes a copy of it that is yours.")
        else:
            text = ""
        self.note.setText(text)
        self._strip.setVisible(bool(text))
        set_look(self._strip, "status", "warning" if project.unfinished else "")
        self._find.setVisible(elsewhere)
        self._discard.setVisible(project.unfinished is not None)
        self._adopt.setVisible(bool(names) and not project.unfinished)

    def _show_unfinished(self) -> None:
        self.show_part(self._unfinished_part())

    def _discard_unfinished(self) -> None:
        self.shell.commit_typing()
        self.document.edit(tr("Discard the unfinished edit"), replace(self.project, unfinished=None))

    def _adopt_values(self) -> None:
        self.shell.commit_typing()
        with self.shell.messages.catching():
            project, _ = revised(self.project, Revision(ownership.with_overrides(self.model, self.project)))
            self.document.edit(tr("Put the values in the model"), replace(project, preset="", values={}))
