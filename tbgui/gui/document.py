"""The open project, its history of edits, and the file that it belongs to."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project, identity

UNDO_STEPS = 200


@dataclass(frozen=True)
class _Step:
    text: str
    project: Project


class Document(QObject):
    changed = Signal()  # `project` is another value
    replaced = Signal()  # another document was opened; `changed` follows
    saved = Signal()
    rejected = Signal(Problem)
    committing = Signal()  # an editor that holds back typing must make its edit now

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._undo: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._redo: list[_Step] = []
        self._merge: object = None
        self._stock = [project.base]
        self._saved: Project | None = project
        self.project = project
        self.path: Path | None = None

    def edit(self, text: str, project: Project, merge: object = None) -> None:
        """Makes `project` the present one. `text` names the edit in the menu, as in "Pin this run".

        Edits in a row with an equal `merge`, such as the moves of one drag, are undone together.
        """
        if project is self.project:
            return
        if merge is None or merge != self._merge:
            self._undo.append(_Step(text, self.project))
        self._redo.clear()
        self._show(project, merge)

    def apply(self, text: str, change: Callable[[Project], Project], merge: object = None) -> bool:
        """As `edit`, from a function of the project. A `Problem` goes to the message bar, and gives False."""
        try:
            project = change(self.project).checked()
        except Problem as problem:
            self.rejected.emit(problem)
            return False
        self.edit(text, project, merge)
        return True

    @property
    def is_merging(self) -> bool:
        """Whether the last edit is one of a run, such as a drag, so that another may follow at once."""
        return self._merge is not None

    def end_merge(self) -> None:
        self._merge = None

    def switch_model(self, model: Model, preset: str | None = None) -> None:
        """Turns to a model that is kept elsewhere, built in or in a file, and to the work done on it."""
        self._note_stock(model)

        def switch(project: Project) -> Project:
            project = project.switched_to(model)
            return project if preset is None else project.with_preset(preset)

        self.apply(tr("Choose a model"), switch)

    def switch_with_data(self, model: Model) -> None:
        """A model that was shelved would come back with its own data, and not with those just chosen."""
        data = self.project.data
        self._note_stock(model)
        self.apply(tr("Choose a model"), lambda project: replace(project.switched_to(model), data=data))

    def reload_model(self, model: Model) -> list[Notice]:
        """Turns to a model that was just read from its file. Gives what could not come along."""
        from tbgui.project.editing.revising import reloaded

        project, lost = reloaded(self.project, model)
        self._note_stock(model)
        self.edit(tr("Choose a model"), project)
        return lost

    @property
    def undo_text(self) -> str | None:
        return self._undo[-1].text if self._undo else None

    @property
    def redo_text(self) -> str | None:
        return self._redo[-1].text if self._redo else None

    def undo(self) -> None:
        if self._undo:
            step = self._undo.pop()
            self._redo.append(_Step(step.text, self.project))
            self._show(step.project)

    def redo(self) -> None:
        if self._redo:
            step = self._redo.pop()
            self._undo.append(_Step(step.text, self.project))
            self._show(step.project)

    @property
    def is_modified(self) -> bool:
        """Whether closing would lose work. Looking through models and presets is not work."""
        if self.project is self._saved:
            return False
        parts = (self.project, *self.project.shelf)
        return self.path is not None or self._saved is None or not all(map(self._is_blank, parts))

    def open(self, project: Project, path: Path | None = None, *, unsaved: bool = False) -> None:
        """Starts afresh, with no history."""
        self._undo.clear()
        self._redo.clear()
        self._stock = [project.base]
        self.project, self.path, self._saved = project, path, None if unsaved else project
        self.replaced.emit()
        self._show(project)

    def mark_saved(self, project: Project, path: Path) -> None:
        self.path, self._saved, self._merge = path, project, None
        self.saved.emit()

    def mark_kept(self, model: Model) -> None:
        """The model is now in a file of its own, so closing would not lose it."""
        self._note_stock(model)
        self.saved.emit()

    def mark_unkept(self, model: Model) -> None:
        """The model's own file is gone, so the project may hold its only copy."""
        self._stock = [known for known in self._stock if identity(known) != identity(model)]
        if self.path is None and not all(map(self._is_blank, (self.project, *self.project.shelf))):
            self._saved = None
        self.saved.emit()

    def _note_stock(self, model: Model) -> None:
        if not any(model is known for known in self._stock):
            self._stock.append(model)

    def _is_blank(self, project: Project) -> bool:
        is_stock = any(project.base is model for model in self._stock)
        return is_stock and replace(project, preset="", shelf=()) == Project(project.base)

    def _show(self, project: Project, merge: object = None) -> None:
        self.project, self._merge = project, merge
        self.changed.emit()
