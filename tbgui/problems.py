"""Coded errors and warnings, each with its place, cause and cure."""

import difflib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from tbgui.i18n import tr

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Notice:
    """One thing to tell the user, already translated.

    `code` is stable and never translated. `key` is the path to the item at fault, such as
    `("parameters", "beta", "value")`, by which the window finds the cell to mark.
    """

    code: str
    message: str
    hint: str = ""
    place: str = ""
    key: Key = ()
    line: int | None = None

    def __str__(self) -> str:
        text = f"{self.message} {self.hint}".strip()
        return tr("{place}: {text}", place=self.place, text=text) if self.place else text

    def within(self, place: str) -> "Notice":
        """The same notice, with a wider place such as its file before its own."""
        return replace(self, place=", ".join(filter(None, (place, self.place))))


Warn = Callable[[Notice], None]


class Problem(Exception):
    """Bad input. It carries every fault that was found."""

    def __init__(self, *notices: Notice) -> None:
        super().__init__(*notices)
        self.notices = notices

    @property
    def code(self) -> str:
        return self.notices[0].code

    def __str__(self) -> str:
        return "\n".join(map(str, self.notices))


class Failure(Problem):
    """A computation that failed on input that was valid."""


def raise_any(notices: Iterable[Notice]) -> None:
    if found := tuple(notices):
        raise Problem(*found)


def suggest(word: str, known: Iterable[str]) -> str:
    """A hint that names the nearest of `known`, or lists them."""
    names = list(known)
    nearest = [name for name in names if name.casefold() == word.casefold()]
    nearest = nearest or difflib.get_close_matches(word[:60], names, n=1, cutoff=0.55)
    if nearest:
        return tr("Did you mean “{name}”?", name=nearest[0])
    listed = ", ".join(names[:20]) + ("…" if len(names) > 20 else "")
    return tr("Use one of: {names}.", names=listed) if names else ""


def shorten(text: str, length: int = 60) -> str:
    """Users' text, cut to fit in a message."""
    return text if len(text) <= length else text[: length - 1] + "…"
