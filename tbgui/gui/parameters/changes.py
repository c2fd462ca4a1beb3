"""Dated changes: "from year 10, the treatment rate is 0.9"."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLineEdit, QListWidgetItem, QWidget

from tbgui.gui.document import Document
from tbgui.gui.parameters.rows import what_is_wanted
from tbgui.gui.widgets.fields import Choice, editable_text
from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.text import button, column, label, row, set_look, wrapping_list
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.changes import describe_change
from tbgui.model.formula import Formula, Scalar
from tbgui.model.parts import Change
from tbgui.numerals import local_style
from tbgui.problems import Notice, Problem


def _text(value: Scalar | None, unit: str = "", *, time: bool = False) -> str:
    if isinstance(value, Formula):
        return value.text
    return "" if value is None else editable_text(value, unit, time=time)


class Changes(QWidget):
    """The form is a draft until Add or Update is pressed, since half a change means nothing."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._base: object = None
        self._shown: object = None
        self.parameter = Choice(tr("Parameter"), characters=12)
        self.how = Choice(tr("Kind of change"), [(False, tr("becomes")), (True, tr("is multiplied by"))])
        self.value, self.start, self.until, self.ramp = (QLineEdit() for _ in range(4))
        self.value.setAccessibleName(tr("New value, or factor"))
        self.until.setPlaceholderText(tr("the end"))
        self.ramp.setPlaceholderText(tr("at once"))
        self._hint = label(role="small")
        self.add_button = button(tr("Add the change"), self._add, primary=True)
        self.update_button, self.remove_button = (
            button(tr("Update"), self._update),
            button(tr("Remove"), self._remove),
        )
        self.list = wrapping_list(tr("Dated changes"))
        form = QFormLayout()
        form.addRow(self.parameter)
        form.addRow(row(self.how, self.value))
        form.addRow(self._hint)
        form.addRow(
            label(tr("From"), buddy=self.start),
            row(self.start, label(tr("until"), buddy=self.until), self.until),
        )
        form.addRow(label(tr("Phased in over"), buddy=self.ramp), self.ramp)
        buttons = row(self.add_button, 1, self.update_button, self.remove_button)
        self.setLayout(column(form, buttons, self.list, margin=10))
        for field in (self.value, self.start, self.until, self.ramp):
            field.returnPressed.connect(self._enter)
        self.parameter.chosen.connect(self._suggest)
        self.how.chosen.connect(self._suggest)
        self.list.currentRowChanged.connect(self._load)
        document.changed.connect(self._show)
        self._show()

    def begin(self, name: str) -> None:
        self.parameter.set_value(name)
        self._suggest()
        self.value.setFocus()
        self.value.selectAll()

    @property
    def _position(self) -> int | None:
        """Of the chosen change among the project's. Those of the model's file come after, and are fixed."""
        position = self.list.currentRow()
        return position if 0 <= position < len(self._document.project.changes) else None

    def _show(self) -> None:
        project = self._document.project
        if (project.base, project.changes) == (self._base, self._shown):
            return
        model, self._shown = project.model, project.changes
        self.list.clear()
        self.list.addItems([describe_change(model, change) for change in project.changes])
        for change in project.base.changes:
            item = QListWidgetItem(tr("In the model's file: {change}", change=describe_change(model, change)))
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.list.addItem(item)
        self._load()
        if project.base is not self._base:
            self._base = project.base
            self.parameter.set_options(
                (name, f"{model.label(name)} ({model.symbol(name)})") for name in model.parameters
            )
            self.setEnabled(bool(model.parameters))
            self.start.setText(
                _text(float(round(model.span.start + (model.span.end - model.span.start) / 5)), time=True)
            )
            self._suggest()

    def _suggest(self) -> None:
        model, name = self._document.project.model, self.parameter.value()
        if name in model.parameters:
            self.list.setCurrentRow(-1)
            self.value.setText(
                "1" if self.how.value() else _text(model.parameters[name].value, model.unit(name))
            )
            self._show_hint()

    def _show_hint(self) -> None:
        unit = self._document.project.model.unit(self.parameter.value())
        self._hint.setText(
            tr("A factor: 2 doubles it, and 50% halves it.") if self.how.value() else what_is_wanted(unit)
        )

    def _load(self) -> None:
        position = self._position
        for widget in (self.update_button, self.remove_button):
            widget.setEnabled(position is not None)
        if position is not None:
            change = self._document.project.changes[position]
            self.parameter.set_value(change.parameter)
            self.how.set_value(change.scale)
            self.value.setText(
                _text(
                    change.value, "" if change.scale else self._document.project.model.unit(change.parameter)
                )
            )
            self.start.setText(_text(change.start, time=True))
            self.until.setText(_text(change.until, time=True))
            self.ramp.setText(_text(change.ramp or None))
            self._show_hint()

    def _read(
        self, field: QLineEdit, notices: list[Notice], unit: str = "", *, optional: bool = False
    ) -> Any:
        set_look(field, "invalid", False)
        if optional and not field.text().strip():
            return None
        try:
            return units.parse_value(
                field.text(), unit, self._document.project.base.time_unit, local_style(), notices.append
            )
        except Problem:
            set_look(field, "invalid", True)
            field.setFocus()
            raise

    def _put(self, text: str, position: int) -> None:
        name, scale, notices = self.parameter.value(), self.how.value(), list[Notice]()
        changes, messages = self._document.project.changes, shell_of(self).messages
        with messages.catching():
            change = Change(
                name,
                self._read(self.value, notices, "" if scale else self._document.project.model.unit(name)),
                self._read(self.start, notices),
                self._read(self.until, notices, optional=True),
                scale,
                self._read(self.ramp, notices, optional=True) or 0.0,
            )
            edited = (*changes[:position], change, *changes[position + 1 :])
            if self._document.apply(text, lambda project: project.with_changes(edited)):
                messages.warn(notices)

    def _add(self) -> None:
        self._put(tr("Add a dated change"), len(self._document.project.changes))

    def _update(self) -> None:
        if self._position is not None:
            self._put(tr("Update a dated change"), self._position)

    def _enter(self) -> None:
        self._add() if self._position is None else self._update()

    def _remove(self) -> None:
        if (position := self._position) is not None:
            changes = self._document.project.changes
            kept = changes[:position] + changes[position + 1 :]
            self._document.apply(tr("Remove a dated change"), lambda project: project.with_changes(kept))
