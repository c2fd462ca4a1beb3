"""libSBML's mathematics as formula trees, with function definitions written out within a bound."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import libsbml

from tbgui.formats.sbml.document import MAX_DEPTH, MAX_ELEMENTS, invalid, too_large, unsupported
from tbgui.i18n import tr
from tbgui.model.formula import MAX_LENGTH, MAX_NESTING, parse
from tbgui.model.tree import Apply, Name, Number, Tree, names_in, substitute, walk
from tbgui.problems import Problem, shorten

ONE, ZERO = Number(1.0), Number(0.0)

_CONSTANTS = {"CONSTANT_E": math.e, "CONSTANT_PI": math.pi, "CONSTANT_TRUE": 1.0, "CONSTANT_FALSE": 0.0}
_CONSTANTS["NAME_AVOGADRO"] = 6.02214179e23  # as SBML Level 3 fixes it
# The operator, and its value with no arguments.
_CHAINS = {"PLUS": ("+", ZERO), "TIMES": ("*", ONE), "LOGICAL_AND": ("and", ONE), "LOGICAL_OR": ("or", ZERO)}
RELATIONS = {"LT": "<", "LEQ": "<=", "GT": ">", "GEQ": ">=", "EQ": "==", "NEQ": "!="}
_SAME = {name.upper(): f"{name}(x)" for name in ("exp", "sin", "cos", "abs", "floor", "factorial")}
# By name and then in terms of the arguments x and y.
_FUNCTIONS = _SAME | {
    "LN": "log(x)",
    "CEILING": "ceil(x)",
    "DIVIDE": "x / y",
    "POWER": "x^y",
    "LOG": "log(y) / log(x)",
    "ROOT": "if(y < 0 and x / 2 - floor(x / 2) == 0.5, -(-y)^(1 / x), y^(1 / x))",
    "LOGICAL_NOT": "not x",
    "LOGICAL_IMPLIES": "not x or y",
    "QUOTIENT": "if(x / y < 0, ceil(x / y), floor(x / y))",
    "REM": "x - y * if(x / y < 0, ceil(x / y), floor(x / y))",
    "TAN": "sin(x) / cos(x)",
    "SEC": "1 / cos(x)",
    "CSC": "1 / sin(x)",
    "COT": "cos(x) / sin(x)",
    "SINH": "(exp(x) - exp(-x)) / 2",
    "COSH": "(exp(x) + exp(-x)) / 2",
    "TANH": "1 - 2 / (exp(2 * x) + 1)",
    "SECH": "2 / (exp(x) + exp(-x))",
    "CSCH": "2 / (exp(x) - exp(-x))",
    "COTH": "1 + 2 / (exp(2 * x) - 1)",
    "ARCTAN": "atan(x)",
    "ARCSIN": "2 * atan(x / (1 + sqrt(1 - x^2)))",
    "ARCCOS": "2 * atan(1) - 2 * atan(x / (1 + sqrt(1 - x^2)))",
    "ARCSEC": "2 * atan(1) - 2 * atan(1 / x / (1 + sqrt(1 - 1 / x^2)))",
    "ARCCSC": "2 * atan(1 / x / (1 + sqrt(1 - 1 / x^2)))",
    "ARCCOT": "atan(1 / x)",
    "ARCSINH": "if(x < 0, -1, 1) * log(abs(x) + sqrt(x^2 + 1))",
    "ARCCOSH": "log(x + sqrt(x^2 - 1))",
    "ARCTANH": "log((1 + x) / (1 - x)) / 2",
    "ARCSECH": "log((1 + sqrt(1 - x^2)) / x)",
    "ARCCSCH": "if(x < 0, -1, 1) * log(1 / abs(x) + sqrt(1 / x^2 + 1))",
    "ARCCOTH": "log((x + 1) / (x - 1)) / 2",
}
_KINDS = {
    getattr(libsbml, name): name.removeprefix("AST_").removeprefix("FUNCTION_").removeprefix("RELATIONAL_")
    for name in dir(libsbml)
    if name.startswith("AST_") and not name.startswith("AST_TYPECODE")
}


def number(value: float) -> Tree:
    """A formula holds no infinity or NaN, but can compute them."""
    if math.isfinite(value):
        return Number(float(value))
    return Apply("/", (ZERO if math.isnan(value) else Number(math.copysign(1, value)), ZERO))


def product(*factors: Tree) -> Tree:
    kept = tuple(factor for factor in factors if factor != ONE)
    return Apply("*", kept) if len(kept) > 1 else kept[0] if kept else ONE


def quotient(above: Tree, below: Tree) -> Tree:
    return above if below == ONE else Apply("/", (above, below))


@cache
def _template(text: str) -> Tree:
    return parse(text).tree


class Translator:
    """`symbol` and `rate_of` give the tree for an id, and for its rate of change."""

    def __init__(
        self, model: Any, clock: str, symbol: Callable[[str], Tree], rate_of: Callable[[Tree], Tree]
    ) -> None:
        self.functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self.clock, self.symbol, self.rate_of = Name(clock), symbol, rate_of
        self._calls: list[str] = []
        self._left = 0
        self._left_in_file = MAX_ELEMENTS

    def tree(self, node: Any, scope: Mapping[str, Tree] | None = None) -> Tree:
        self._left = 2 * MAX_LENGTH
        return self._node(node, scope or {}, 0)

    def _spend(self, nodes: int) -> None:
        self._left, self._left_in_file = self._left - nodes, self._left_in_file - nodes
        if min(self._left, self._left_in_file) < 0:
            raise too_large()

    def _copy(self, tree: Tree) -> Tree:
        """Pays for a tree that is used once more."""
        for _ in walk(tree):
            self._spend(1)
        return tree

    def _node(self, node: Any, scope: Mapping[str, Tree], depth: int) -> Tree:
        self._spend(1)
        if depth > MAX_DEPTH:
            raise too_large()
        kind = _KINDS.get(node.getType(), "")
        if node.isNumber():
            if kind == "REAL_E":  # libSBML's own product of the two is off in the last digit
                return number(_scaled(node.getMantissa(), node.getExponent()))
            return number(node.getValue())
        if kind in _CONSTANTS:
            return Number(_CONSTANTS[kind])
        if kind == "NAME_TIME":
            return self.clock
        if kind == "NAME":
            return (
                self._copy(scope[node.getName()]) if node.getName() in scope else self.symbol(node.getName())
            )
        parts = [self._node(child, scope, depth + 1) for child in _operands(node, kind)]
        if kind == "FUNCTION":
            return self._call(node.getName(), parts, depth)
        if (tree := self._apply(kind, parts)) is not None:
            return tree
        name = shorten(node.getName() or kind.lower())
        if kind == "DELAY":
            raise Problem(
                unsupported(tr("The model uses “delay”, a value from the past, which is not supported."))
            )
        raise Problem(
            unsupported(tr("The function “{name}” is not supported with these arguments.", name=name))
        )

    def _apply(self, kind: str, parts: list[Tree]) -> Tree | None:
        if kind in _CHAINS:
            operator, empty = _CHAINS[kind]
            if operator == "*":
                return product(*parts)
            return Apply(operator, tuple(parts)) if len(parts) > 1 else parts[0] if parts else empty
        if kind == "MINUS" and len(parts) in (1, 2):
            negated = Apply("neg", (parts[-1],))
            return negated if len(parts) == 1 else Apply("+", (parts[0], negated))
        if kind in RELATIONS and parts:
            links = [Apply(RELATIONS[kind], (left, self._copy(right))) for left, right in pairwise(parts)]
            return self._apply("LOGICAL_AND", list(links))
        if kind in ("MIN", "MAX") and parts:
            return Apply(kind.lower(), tuple(parts)) if len(parts) > 1 else parts[0]
        if kind == "LOGICAL_XOR":
            count = self._apply("PLUS", [Apply("!=", (part, ZERO)) for part in parts]) or ZERO
            return self._fill("x != 2 * floor(x / 2)", [count])
        if kind == "PIECEWISE":
            result = parts[-1] if len(parts) % 2 else number(math.nan)
            if len(parts) > 2 * MAX_NESTING:
                raise too_large()
            for index in reversed(range(0, len(parts) - 1, 2)):
                result = Apply("if", (parts[index + 1], parts[index], result))
            return result
        if kind == "RATE_OF" and len(parts) == 1:
            return self.rate_of(parts[0])
        if kind == "ROOT" and parts[:-1] in ([], [Number(2)]) and parts:
            return Apply("sqrt", (parts[-1],))
        parts = [Number(10.0), *parts] if kind == "LOG" and len(parts) == 1 else parts
        if kind in _FUNCTIONS and len(parts) == 1 + ("y" in _FUNCTIONS[kind]):
            return self._fill(_FUNCTIONS[kind], parts)
        return None

    def _fill(self, template: str, parts: list[Tree]) -> Tree:
        arguments, tree = dict(zip("xy", parts, strict=False)), _template(template)
        uses = names_in(tree)
        for name in uses if len(uses) > len(parts) else ():
            self._copy(arguments[name])
        return substitute(tree, arguments)

    def _call(self, name: str, parts: list[Tree], depth: int) -> Tree:
        function = self.functions.get(name)
        if function is None or function.getBody() is None:
            raise invalid(tr("The function “{name}” is not defined.", name=shorten(name)))
        if name in self._calls:
            raise invalid(tr("The function “{name}” calls itself.", name=shorten(name)))
        names = [function.getArgument(index).getName() for index in range(function.getNumArguments())]
        if len(names) != len(parts):
            raise invalid(
                tr("The function “{name}” is given the wrong number of arguments.", name=shorten(name))
            )
        self._calls.append(name)
        try:
            return self._node(function.getBody(), dict(zip(names, parts, strict=True)), depth + 1)
        finally:
            self._calls.pop()


def _operands(node: Any, kind: str) -> list[Any]:
    """A node's children. libSBML reads a + b + c as (a + b) + c, which is undone here."""
    tails: list[list[Any]] = []
    while True:
        children = [node.getChild(index) for index in range(node.getNumChildren())]
        if kind not in ("PLUS", "TIMES") or not children or children[0].getType() != node.getType():
            return children + [child for tail in reversed(tails) for child in tail]
        tails.append(children[1:])
        node = children[0]


def _scaled(mantissa: float, exponent: int) -> float:
    digits, _, power = f"{mantissa:.16e}".partition("e")
    return float(f"{digits}e{int(power) + exponent}") if power else mantissa
