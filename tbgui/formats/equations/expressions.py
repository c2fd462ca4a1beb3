"""The right side of a typed equation, rewritten in the formula language and parsed by that."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from tbgui.formats.equations.reading import at_line, fault
from tbgui.formats.equations.statements import Statement, too_long
from tbgui.formats.equations.words import Vocabulary
from tbgui.i18n import tr
from tbgui.model.definition import POPULATION, TIME
from tbgui.model.formula import KEYWORDS, MAX_NESTING, parse_generated
from tbgui.model.symbols import to_ascii
from tbgui.model.tree import FUNCTIONS, Name, Tree, substitute
from tbgui.problems import Problem, shorten

START = "__at_start"  # S(0) within a formula is carried as a name with this ending

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.[0-9]+|\.(?!\w))?|(?<![\w)\]])\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<word>[^\W\d]\w*)|\*\*|[<>=!]=|\S"
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OTHER_FUNCTIONS = {
    "ln": "log({x})",
    "tan": "(sin({x}) / cos({x}))",
    "tanh": "(1 - 2 / (exp(2 * ({x})) + 1))",
}
_FUNCTION_AT_END = re.compile("(?:" + "|".join([*FUNCTIONS, *_OTHER_FUNCTIONS]) + ")$")


@dataclass(frozen=True)
class _Piece:
    """An operand, already rewritten, or an operator. `joined` operands come from one word."""

    text: str
    is_operand: bool = True
    joined: bool = False


def read_expression(
    statement: Statement,
    vocabulary: Vocabulary,
    compartments: Collection[str],
    arguments: Mapping[str, tuple[str, ...]],
) -> Tree:
    """`arguments` are those with which each definition was declared, as in f(S, I) = …."""
    text = _Rewriter(statement, vocabulary, compartments, arguments).group("", 0)
    try:
        tree = parse_generated(text).tree
    except Problem as problem:
        notice = problem.notices[0]
        raise Problem(at_line(statement.line, notice.code, notice.message, notice.hint)) from None
    if START not in text:
        return tree
    starts = re.findall(rf"(\w+){START}", text)
    return substitute(tree, {name + START: Name(f"{name}(0)") for name in starts})


class _Rewriter:
    def __init__(
        self,
        statement: Statement,
        vocabulary: Vocabulary,
        compartments: Collection[str],
        arguments: Mapping[str, tuple[str, ...]],
    ) -> None:
        self.statement, self.line, self.text = statement, statement.line, statement.text
        self.vocabulary, self.compartments, self.arguments = vocabulary, compartments, arguments
        self.position = 0

    def group(self, closing: str, depth: int) -> str:
        """The text up to the bracket `closing`."""
        if depth > MAX_NESTING:
            message = tr("The formula is nested deeper than the limit of 100.")
            raise fault(
                self.line, message, tr("Give names to its parts, each on a line of its own."), "limit"
            )
        pieces: list[_Piece] = []
        while match := _TOKEN.search(self.text, self.position):
            token, self.position = match[0], match.end()
            if token == closing:
                return self._join(pieces)
            if token in _CLOSING:
                pieces.append(_Piece(f"({self.group(_CLOSING[token], depth + 1)})"))
            elif token in _CLOSING.values():
                break
            elif match.lastgroup == "number":
                pieces.append(self._number(match, pieces))
            elif match.lastgroup == "word" and token not in KEYWORDS:
                pieces += self._word(token, depth)
            else:
                pieces.append(_Piece({"**": "^", ".": "*"}.get(token, token), is_operand=False))
        if match or closing:
            message = tr("The brackets do not pair up in “{text}”.", text=shorten(self.text))
            raise fault(self.line, message, tr("Close each bracket with one of its own kind."))
        return self._join(pieces)

    def _number(self, match: re.Match[str], pieces: list[_Piece]) -> _Piece:
        if pieces and pieces[-1].is_operand and not pieces[-1].text.endswith(")"):
            message = tr(
                "Nothing joins {number} to what comes before it in “{text}”.",
                number=shorten(match[0]),
                text=shorten(self.text),
            )
            raise fault(self.line, message, tr("Write * or ^ before it, or _ for a subscript."))
        parts = re.fullmatch(r"(.+)([eE])([+-])(.+)", match[0])
        if parts and parts[2] in self.vocabulary.declared and self.statement.kind == "rate":
            touches = self.text[match.end() : match.end() + 1].isalpha()
            readings = [match[0], f"{parts[1]} * {parts[2]} {parts[3]} {parts[4]}"]
            if (touches or parts[2] == "E") and self.vocabulary.choose(match[0], readings, self.line):
                self.position = match.start() + len(parts[1])
                return _Piece(parts[1])
        return _Piece(match[0])

    def _word(self, word: str, depth: int) -> list[_Piece]:
        bracket = re.compile(r" ?([(\[{])").match(self.text, self.position)
        function = _FUNCTION_AT_END.search(word) if bracket else None
        if function and function.start() and to_ascii(word) in self.vocabulary.known:
            function = None
        if function and function[0] in _OTHER_FUNCTIONS and word in self.vocabulary.declared:
            function = None
        letters = word[: function.start()] if function else word
        is_power = self.text[self.position : self.position + 2].lstrip().startswith("^")
        natural = is_power and word[-1] == "e" and not {"e", to_ascii(word)} & self.vocabulary.known
        letters = letters[:-1] if natural else letters
        names = list(self.vocabulary.split(letters, self.line)) if letters else []
        if natural:
            names.append("exp(1)")
        elif function and bracket:
            self.position = bracket.end()
            inner = self.group(_CLOSING[bracket[1]], depth + 1)
            names.append(_OTHER_FUNCTIONS.get(function[0], function[0] + "({x})").format(x=inner))
            if len(names[-1]) > 100_000:
                raise too_long(self.line)
        elif bracket:
            names[-1] = self._without_arguments(names[-1])
        return [_Piece(name, joined=index > 0) for index, name in enumerate(names)]

    def _without_arguments(self, name: str) -> str:
        """Passes over the (t) of S(t) and the (S, I) of f(S, I). Any other bracket is a factor."""
        match = re.compile(r" ?\(([\w, ]{1,200})\)").match(self.text, self.position)
        given = tuple(re.findall(r"\w+", to_ascii(match[1]))) if match else ()
        own = self.arguments.get(name, ())
        varies = name in self.compartments or name == POPULATION or own == (TIME,)
        if match and (
            given == own != () or (given == (TIME,) and (varies or TIME not in self.vocabulary.declared))
        ):
            self.position = match.end()
        elif match and given == ("0",):
            self.position = match.end()
            return name + START
        elif varies and re.compile(r" ?\( ?t ?[-+]").match(self.text, self.position):
            message = tr("{name} is taken at another time, and delays are not supported.", name=name)
            hint = tr(
                "Use a chain of compartments for the delay. If it is a product, write * before the bracket."
            )
            raise fault(self.line, message, hint, "unsupported")
        elif own and not varies:
            message = tr("{name} can be used only as {call}.", name=name, call=f"{name}({', '.join(own)})")
            raise fault(
                self.line, message, tr("If it is a product, write * before the bracket."), "unsupported"
            )
        return name

    def _join(self, pieces: list[_Piece]) -> str:
        """Text with each implied product made plain."""
        parts: list[str] = []
        index = 0
        while index < len(pieces):
            if not pieces[index].is_operand:
                parts.append(pieces[index].text)
                index += 1
                continue
            factors = []
            while index < len(pieces) and pieces[index].is_operand:
                factor, index = self._power(pieces, index)
                factors.append(factor)
            product = " * ".join(factors)
            if len(factors) > 1 and "/" in (parts[-2:] if parts[-1:] == ["-"] else parts[-1:]):
                above = parts[-2] if len(parts) > 1 else ""
                readings = [f"{above} / ({product})", f"({above} / {factors[0]}) * {' * '.join(factors[1:])}"]
                if not self.vocabulary.choose(f"{above} / {' '.join(factors)}", readings, self.line):
                    product = f"({product})"
            parts.append(product)
        return " ".join(parts)

    def _power(self, pieces: list[_Piece], index: int) -> tuple[str, int]:
        """The operand at `index` with any exponents, and the index after them."""
        base, exponent = pieces[index].text, ""
        index += 1
        while index < len(pieces) and pieces[index].text == "^":
            index += 1
            exponent += "^"
            while index < len(pieces) and pieces[index].text in ("+", "-"):
                exponent, index = exponent + pieces[index].text, index + 1
            if index == len(pieces) or not pieces[index].is_operand:
                break
            end = index + 1
            while end < len(pieces) and pieces[end].joined:
                end += 1
            names = [piece.text for piece in pieces[index:end]]
            readings = [f"{base}{exponent}({' * '.join(names)})", base + exponent + " * ".join(names)]
            if len(names) > 1 and not self.vocabulary.choose(
                base + exponent + "".join(names), readings, self.line
            ):
                exponent, index = f"{exponent}({' * '.join(names)})", end
            else:
                exponent, index = exponent + names[0], index + 1
        return f"exp({exponent[1:]})" if base == "exp(1)" and exponent else base + exponent, index
