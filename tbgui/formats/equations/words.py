"""Splits a run of letters, such as `βSI`, into the names that it multiplies."""

import re
from collections.abc import Iterable
from itertools import accumulate

from tbgui.formats.equations.reading import Answers, Question, at_line
from tbgui.i18n import tr
from tbgui.model.definition import POPULATION, TIME
from tbgui.model.symbols import GREEK, to_ascii
from tbgui.problems import Notice

MAX_WORD = 64
MAX_READINGS = 12

_SPELT = "|".join(sorted(GREEK, key=len, reverse=True))
# What a name that nobody declared is likely to be: a Greek letter, a word, or a letter, with any subscript.
_LIKELY = re.compile(
    rf"(?:[Α-Ωα-ω]|(?:{_SPELT})(?![a-z])|[A-Z][a-z]{{3,}}|[a-z]+|[^\W\d])[0-9]*(?:_(?:[a-z0-9]+|[^\W_]))*"
)


class Vocabulary:
    """The declared names, and the questions and notes that reading by them gives rise to."""

    def __init__(self, declared: Iterable[str], clock: str, answers: Answers) -> None:
        self.declared = set(declared)
        self.known = self.declared | {clock, POPULATION}
        self.answers = answers
        self.questions: dict[str, Question] = {}
        self.notes: list[Notice] = []
        self._exact = {name: name for name in self.known}
        alike: dict[str, list[str]] = {}
        for name in self.known:
            alike.setdefault(name.replace("_", ""), []).append(name)
        self._loose = {bare: names[0] for bare, names in alike.items() if len(names) == 1}
        self._split: dict[str, tuple[str, ...]] = {}

    def choose(self, text: str, readings: list[str], line: int) -> int:
        """Which of `readings` the user chose. With no answer yet, the first, and a question."""
        if (answer := self.answers.choices.get(text)) in readings:
            return readings.index(str(answer))
        self.questions.setdefault(text, Question(text, tuple(readings), line))
        return 0

    def spelling(self, name: str) -> str:
        """The declared name that differs from `name` by underscores at most, else `name`."""
        return name if name in self.known else self._loose.get(name.replace("_", ""), name)

    def split(self, word: str, line: int) -> tuple[str, ...]:
        if word not in self._split:
            self._split[word] = self._read(word, line)
        return self._split[word]

    def _read(self, word: str, line: int) -> tuple[str, ...]:
        whole = to_ascii(word)
        if whole in self.known or whole in GREEK or len(word) > MAX_WORD or not word.strip("_"):
            return (whole,)
        readings = self._readings(word, loose=False) or self._readings(word, loose=True)
        if not readings:
            return self._guess(word, line)
        # Longest first settles it when that gives one answer, whether read from the left or by size.
        sizes = [sorted(map(len, reading), reverse=True) for reading in readings]
        rivals = [reading for reading, size in zip(readings, sizes, strict=True) if size >= sizes[0]]
        if len(rivals) > 1:
            return rivals[self.choose(word, [" * ".join(names) for names in rivals], line)]
        if len(readings) > 1 or (TIME in readings[0] and TIME not in self.declared and word.isascii()):
            message = tr("“{text}” was read as {reading}.", text=word, reading=" * ".join(readings[0]))
            hint = tr("If you mean something else, write * between the names.")
            self.notes.append(at_line(line, "implied-product", message, hint))
        return readings[0]

    def _readings(self, word: str, *, loose: bool) -> list[tuple[str, ...]]:
        """Ways to cut `word` into known names, those that begin with the longest first."""
        names = self._loose if loose else self._exact
        letters = [to_ascii(letter) for letter in (word.replace("_", "") if loose else word)]
        edges, text = [0, *accumulate(map(len, letters))], "".join(letters)
        # A subscript belongs to the letter before it: mu_T is never mu times T.
        bound = {len(word[:index].replace("_", "")) for index, letter in enumerate(word) if letter == "_"}
        tails: dict[int, list[tuple[str, ...]]] = {len(letters): [()]}
        for start in reversed(range(len(letters))):
            tails[start] = [
                (names[text[edges[start] : edges[end]]], *tail)
                for end in range(len(letters), start, -1)
                if text[edges[start] : edges[end]] in names and not (loose and start in bound)
                for tail in tails[end]
            ][:MAX_READINGS]
        return tails[0]

    def _guess(self, word: str, line: int) -> tuple[str, ...]:
        """The likely names in a word that holds some with no value, so that those can be asked for."""
        names: list[str] = []
        position = 0
        while position < len(word):
            likely = _LIKELY.match(word, position)
            if likely is None:
                return (to_ascii(word),)
            ends = range(len(word), likely.end() - 1, -1)
            end = next((end for end in ends if to_ascii(word[position:end]) in self.known), likely.end())
            piece, position = word[position:end], end
            # Alone, a short word is a name, unless it ends as `ke` does, in one that is known.
            is_name = piece == word and not (len(word) <= 3 and word[-1] in self.declared)
            if to_ascii(piece) in self.known or to_ascii(piece) in GREEK or is_name:
                names.append(to_ascii(piece))
            elif readings := self._readings(piece, loose=False):
                names += readings[0]
            elif re.fullmatch("[a-z]{2,3}", piece) and not self.choose(
                piece, [" * ".join(piece), piece], line
            ):
                names += piece
            else:
                names.append(self.spelling(to_ascii(piece)))
        return tuple(names)
