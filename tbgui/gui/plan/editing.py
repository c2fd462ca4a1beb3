"""Edits of the plan, and the text field that makes them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QLineEdit

from tbgui.gui.document import Document
from tbgui.gui.widgets.text import set_look
from tbgui.project.planning import with_plan


def edit_plan(document: Document, text: str, **fields: Any) -> bool:
    return document.apply(text, lambda project: with_plan(project, **fields))


def edit_within(document: Document, text: str, part: str, field: str, value: object) -> bool:
    """Changes one field of the plan's `economics` or `brief`."""
    return edit_plan(
        document, text, **{part: replace(getattr(document.project.plan, part), **{field: value})}
    )


class TextField(QLineEdit):
    """`on_edit` gets the text when it has changed, and returns False to have the field marked."""

    def __init__(self, name: str, on_edit: Callable[[str], bool], longest: int = 200) -> None:
        super().__init__()
        self._on_edit, self._settled = on_edit, ""
        self.setAccessibleName(name)
        self.setMaxLength(longest)
        self.editingFinished.connect(self._commit)

    def set_value(self, text: str) -> None:
        if text != self._settled or not self.isModified():
            self._settled = text[: self.maxLength()]
            if self._settled != self.text():
                self.setText(self._settled)
                self.setCursorPosition(0)
            set_look(self, "invalid", False)

    def _commit(self) -> None:
        self.setModified(False)
        if self.text() != self._settled:
            self._settled = self.text()
            set_look(self, "invalid", not self._on_edit(self.text().strip()))
