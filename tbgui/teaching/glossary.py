"""The glossary, and finding its terms in a text."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from tbgui import i18n
from tbgui.i18n import model_text, tr
from tbgui.paths import resource_path


@dataclass(frozen=True)
class Term:
    """In the user's language. The first of `forms` is its name."""

    forms: tuple[str, ...]
    meaning: str

    def __str__(self) -> str:
        return tr("{term}: {meaning}", term=self.forms[0], meaning=self.meaning)


def terms() -> tuple[Term, ...]:
    return _glossary(i18n.language())[0]


@cache
def _glossary(language: str) -> tuple[tuple[Term, ...], re.Pattern[str], list[Term]]:
    """The terms, a pattern with a group for each form, longest first, and the term of each group."""
    entries = tomllib.loads(resource_path("glossary", "terms.toml").read_text(encoding="utf-8"))["terms"]
    found = [
        Term(
            tuple(form.strip() for form in model_text(entry["forms"]).split(";")),
            model_text(entry["meaning"]),
        )
        for entry in entries
    ]
    pairs = sorted(((form, term) for term in found for form in term.forms if form), key=lambda p: -len(p[0]))
    pattern = re.compile(rf"(?<!\w)(?:{'|'.join(f'({re.escape(form)})' for form, _ in pairs)})s?(?!\w)", re.I)
    return (
        tuple(sorted(found, key=lambda term: term.forms[0].casefold())),
        pattern,
        [term for _, term in pairs],
    )


def find_terms(text: str) -> Iterator[tuple[int, int, Term]]:
    """Where each term first starts and ends in `text`."""
    _, pattern, owners = _glossary(i18n.language())
    seen = set()
    for match in pattern.finditer(text):
        if (term := owners[(match.lastindex or 1) - 1]) not in seen:
            seen.add(term)
            yield match.start(), match.end(), term


def explain(text: str) -> str:
    """A line for each term in `text`."""
    return "\n".join(str(term) for _, _, term in find_terms(text))
