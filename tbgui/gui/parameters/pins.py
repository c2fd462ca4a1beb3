"""Runs that are kept on the charts for comparison."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from tbgui.gui.document import Document
from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.text import button, column, label, row, wrapping_list
from tbgui.i18n import model_text, tr, with_semicolons
from tbgui.model.renaming import free_title
from tbgui.numerals import format_number
from tbgui.problems import shorten
from tbgui.project.project import Pin, Project
from tbgui.simulation.run import Run, simulate

if TYPE_CHECKING:
    from tbgui.gui.window import Window


def pin_label(project: Project) -> str:
    """What sets this run apart, in a few words."""
    model, preset = project.model, project.base.presets.get(project.preset)
    parts = [model_text(preset.button or preset.label) or project.preset] if preset else []
    parts += [f"{model.symbol(name)} = {format_number(edit.number)}" for name, edit in project.values.items()]
    changed = dict.fromkeys(model.symbol(change.parameter) for change in project.changes)
    parts += [tr("{name} changes", name=symbol) for symbol in changed]
    return shorten(with_semicolons(parts) or model.title, 40)


def pin_present_run(shell: "Window") -> None:
    from tbgui.exhibits.run_charts import DETAIL

    if not shell.commit_typing():
        return
    document, text = shell.document, pin_label(shell.document.project)

    def keep(run: Run) -> None:
        pins = document.project.pins
        name = free_title(text, {pin.label for pin in pins})
        document.edit(tr("Pin this run"), replace(document.project, pins=(*pins, Pin(name, run))))
        shell.messages.inform(tr("The run is pinned as “{name}”. Change a value to compare.", name=name))

    work = partial(simulate, document.project.model, detail=DETAIL)
    shell.jobs.submit(f"pin/{text}", work, keep, shell.show_problem)


class Pins(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: tuple[Pin, ...] | None = None
        self.list = wrapping_list(tr("Pinned runs"))
        self.list.itemActivated.connect(self._rename)
        self.rename_button = button(tr("Rename…"), self._rename)
        self.remove_button = button(tr("Remove"), self._remove)
        self.clear_button = button(tr("Remove all"), partial(self._set, tr("Remove the pinned runs"), ()))
        about = label(tr("A pinned run stays on the charts while you change values or models."), "muted")
        buttons = row(self.rename_button, self.remove_button, 1, self.clear_button)
        self.setLayout(column(about, self.list, buttons, margin=10))
        document.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        if (pins := self._document.project.pins) is self._shown:
            return
        self._shown, position = pins, self.list.currentRow()
        self.list.clear()
        self.list.addItems(["\n".join(dict.fromkeys((pin.label, pin.run.model.title))) for pin in pins])
        self.list.setCurrentRow(min(max(position, 0), len(pins) - 1))
        for widget in (self.rename_button, self.remove_button, self.clear_button):
            widget.setEnabled(bool(pins))

    def _set(self, text: str, pins: tuple[Pin, ...]) -> None:
        self._document.edit(text, replace(self._document.project, pins=pins))

    def _rename(self) -> None:
        chosen = self._document.project.pins[self.list.currentRow()]
        name = shell_of(self).dialogs.ask_text(tr("Rename the pinned run"), tr("Name"), chosen.label)
        if name and name.strip():
            renamed = replace(chosen, label=name.strip())
            pins = tuple(renamed if pin is chosen else pin for pin in self._document.project.pins)
            self._set(tr("Rename the pinned run"), pins)

    def _remove(self) -> None:
        pins, position = self._document.project.pins, self.list.currentRow()
        self._set(tr("Remove the pinned run"), pins[:position] + pins[position + 1 :])
