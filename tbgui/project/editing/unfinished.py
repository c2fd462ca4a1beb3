"""Typing that does not yet make a model. It is part of the project, so it is saved and can be undone."""

from dataclasses import dataclass
from typing import Literal

from tbgui.i18n import tr
from tbgui.problems import Notice

TextForm = Literal["equations", "file"]


@dataclass(frozen=True)
class Entry:
    """What was typed in one cell of the editor's tables."""

    table: str
    row: int
    column: str
    text: str

    @property
    def cell(self) -> tuple[str, int, str]:
        return self.table, self.row, self.column


@dataclass(frozen=True)
class Unfinished:
    """The `text` of the whole model in one of its forms, or else `entries` in the tables."""

    form: Literal["tables", "equations", "file"] = "tables"
    text: str = ""
    entries: tuple[Entry, ...] = ()

    @property
    def notice(self) -> Notice:
        message = tr(
            "An edit of the model is unfinished, so this is the last valid model, without that edit."
        )
        return Notice("unfinished-edit", message, tr("Mend it or discard it on the Model page."))
