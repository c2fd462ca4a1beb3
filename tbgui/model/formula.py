"""The formula language: text in, tree out. Text is never run as code."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from tbgui.i18n import tr, trn
from tbgui.model.tree import COMPARISONS, FUNCTIONS, Apply, Name, Number, Tree, names_in, to_text
from tbgui.problems import Notice, Problem, shorten, suggest

MAX_LENGTH = 20_000
MAX_NESTING = 100
KEYWORDS = ("and", "or", "not")

_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{_NAME})|\*\*|[<>=!]=|\S"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="}


@dataclass(frozen=True)
class Formula:
    """A formula as it was written, with its tree. Make one with `parse` or `Formula.of`."""

    text: str
    tree: Tree = field(compare=False, repr=False)

    @staticmethod
    def of(tree: Tree) -> "Formula":
        return Formula(to_text(tree), tree)

    @staticmethod
    def from_text(text: str) -> "Formula":
        return parse(text)

    def to_text(self) -> str:
        return self.text

    @staticmethod
    def stand_in() -> "Formula":
        return Formula.of(Number(0))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that it uses, in order of first use."""
        return tuple(dict.fromkeys(names_in(self.tree)))

    def __str__(self) -> str:
        return self.text


# Where a file may give either a number or a formula of parameters.
Scalar = float | Formula


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None and text not in KEYWORDS


def parse(text: str) -> Formula:
    """Raises `Problem`, naming the character at fault."""
    if len(text) > MAX_LENGTH:
        message = tr("The formula is longer than the limit of 20,000 characters.")
        raise Problem(Notice("limit", message, tr("Give names to its parts under [define].")))
    parser = _Parser(text)
    tree = parser.either()
    if parser.token:
        raise parser.unexpected()
    return Formula(text, tree)


def parse_generated(text: str) -> Formula:
    """As `parse`, for text that the program has spaced out: the spaces do not count towards the limit."""
    return parse(text if len(text) <= MAX_LENGTH else re.sub(r" *([-+*/,<>=!]) *", r"\1", text))


def _joined(operator: str, parts: list[Tree]) -> Tree:
    return parts[0] if len(parts) == 1 else Apply(operator, tuple(parts))


class _Parser:
    """Recursive descent, with a method for each level of precedence, loosest first."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.matches = _TOKEN.finditer(text)
        self.depth = 0
        self.token = ""
        self.advance()

    def advance(self) -> str:
        passed, match = self.token, next(self.matches, None)
        self.token = _SPELLINGS.get(match[0], match[0]) if match else ""
        self.kind = match.lastgroup if match and self.token not in KEYWORDS else None
        self.position = match.start() if match else len(self.text)
        return passed

    def accept(self, *tokens: str) -> str:
        return self.advance() if self.token in tokens else ""

    def nested(self, rule: Callable[[], Tree]) -> Tree:
        self.depth += 1
        if self.depth > MAX_NESTING:
            message = tr("The formula is nested deeper than the limit of 100.")
            raise Problem(Notice("limit", message, tr("Give names to its parts under [define].")))
        tree = rule()
        self.depth -= 1
        return tree

    def either(self) -> Tree:
        parts = [self.both()]
        while self.accept("or"):
            parts.append(self.both())
        return _joined("or", parts)

    def both(self) -> Tree:
        parts = [self.comparison()]
        while self.accept("and"):
            parts.append(self.comparison())
        return _joined("and", parts)

    def comparison(self) -> Tree:
        if self.accept("not"):
            return Apply("not", (self.nested(self.comparison),))
        left = self.sum()
        links: list[Tree] = []  # 1 < t < 2 means what it does on paper
        while operator := self.accept(*COMPARISONS):
            right = self.sum()
            links.append(Apply(operator, (left, right)))
            left = right
        return _joined("and", links) if links else left

    def sum(self) -> Tree:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Apply("neg", (term,)))
        return _joined("+", terms)

    def product(self) -> Tree:
        factors: dict[str, list[Tree]] = {"*": [self.power()], "/": []}
        while operator := self.accept("*", "/"):
            factors[operator].append(self.power())
        above = _joined("*", factors["*"])
        return Apply("/", (above, _joined("*", factors["/"]))) if factors["/"] else above

    def power(self) -> Tree:
        if sign := self.accept("+", "-"):
            operand = self.nested(self.power)
            return operand if sign == "+" else Apply("neg", (operand,))
        base = self.atom()
        return Apply("^", (base, self.nested(self.power))) if self.accept("^") else base

    def atom(self) -> Tree:
        if self.kind == "number":
            if not math.isfinite(float(self.token)):
                message = tr("The number {number} is too large.", number=shorten(self.token))
                raise Problem(Notice("formula-syntax", message, tr("Check its exponent.")))
            return Number(float(self.advance()))
        if self.kind == "name":
            name = self.advance()
            return self.call(name) if self.accept("(") else Name(name)
        if not self.accept("("):
            raise self.unexpected()
        inner = self.nested(self.either)
        if not self.accept(")"):
            raise self.unexpected()
        return inner

    def call(self, name: str) -> Tree:
        if name not in FUNCTIONS:
            message = tr("“{name}” is not a function.", name=shorten(name))
            hint = tr("To multiply, write * before the bracket.")
            nearest = suggest("log" if name == "ln" else name, FUNCTIONS)
            raise Problem(Notice("unknown-function", message, f"{hint} {nearest}"))
        arguments = [self.nested(self.either)]
        while self.accept(","):
            arguments.append(self.nested(self.either))
        if not self.accept(")"):
            raise self.unexpected()
        wanted = FUNCTIONS[name]
        if wanted is None and len(arguments) < 2:
            message = tr("{name}() takes two or more arguments.", name=name)
        elif wanted is not None and len(arguments) != wanted:
            message = trn(
                "{name}() takes {count} argument.", "{name}() takes {count} arguments.", wanted, name=name
            )
        else:
            return Apply(name, tuple(arguments))
        raise Problem(
            Notice("formula-syntax", message, tr("Commas separate arguments; decimals take a point."))
        )

    def unexpected(self) -> Problem:
        if not self.token:
            message = tr("The formula “{formula}” ends too soon.", formula=shorten(self.text))
            return Problem(Notice("formula-syntax", message, tr("Add the missing term or closing bracket.")))
        message = tr(
            "“{token}” is out of place at character {position} of “{formula}”.",
            token=shorten(self.token),
            position=self.position + 1,
            formula=shorten(self.text),
        )
        if self.kind or self.token == "(":
            hint = tr("To multiply, write * between the two.")
        elif self.token == ",":
            hint = tr("In a formula, decimals take a point.")
        elif self.token == "=":
            hint = tr("To compare, write ==.")
        else:
            hint = tr("A formula has numbers, names, round brackets and + - * / ^.")
        return Problem(Notice("formula-syntax", message, hint))
