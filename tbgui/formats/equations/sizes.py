"""The least size of the model in typed text, counted long before its flows have been found."""

import re
from collections import Counter

from tbgui.model.formula import MAX_NESTING
from tbgui.model.validation import check_sizes
from tbgui.problems import Notice

_BRACKET = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
# A sign that begins a term, and is not that of a factor or an exponent.
_SIGN = re.compile(r"(?<![*/^<>=])(?<![0-9.][eE])([-+])")


class Sizes:
    """A flow is at most one gain and one loss, so there are as many flows as the more numerous of those."""

    def __init__(self) -> None:
        self.past: list[Notice] = []
        self._compartments: set[str] = set()
        self._parameters: set[str] = set()
        self._terms = {"+": Counter[str](), "-": Counter[str]()}
        self._counts = {"+": 0, "-": 0}

    def add(self, kind: str, name: str, text: str) -> None:
        if kind == "rate" and name not in self._compartments:
            self._compartments.add(name)
            for sign, term in _terms(text):
                self._terms[sign][term] += 1
                self._counts[sign] += 1
        elif kind == "value" and not re.search(r"[^\W\deE]", text):
            self._parameters.add(name)
        self.past = self._check(max(self._counts.values()))

    def with_arrivals(self) -> list[Notice]:
        """Once every value is known: a gain that is a bare parameter, and no loss, is a further flow."""
        gains, losses = self._terms.values()
        return self._check(self._counts["-"] + sum(gains[name] for name in self._parameters - losses.keys()))

    def _check(self, flows: int) -> list[Notice]:
        sizes = {"compartments": len(self._compartments), "parameters": len(self._parameters)}
        return list(check_sizes(sizes | {"flows": flows}))


def _terms(text: str) -> set[tuple[str, str]]:
    """The terms outside brackets, each with its sign. Those that look alike count once."""
    text = text.replace(" ", "")
    for _ in range(MAX_NESTING):
        text, found = _BRACKET.subn("?", text)
        if not found:
            break
    parts = ["+", *_SIGN.split(text)]
    return {(sign, term) for sign, term in zip(parts[::2], parts[1::2], strict=True) if term}
