"""The tree that a formula is parsed into, and its way back to text."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

# A formula at the nesting limit is several frames deep for each of its 100 levels.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# Each function's number of arguments; None is two or more.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys(("exp", "log", "sqrt", "sin", "cos", "atan", "abs", "floor", "ceil", "factorial"), 1),
    "min": None,
    "max": None,
    "if": 3,
}


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Apply:
    """An operator or function with its arguments.

    `+`, `*`, `and` and `or` take any number, so that a long sum is wide and not deep. There is no binary
    minus: `a - b` is `+(a, neg(b))`. `/`, `^` and the comparisons take two; `neg` and `not` take one.
    """

    operator: str
    arguments: tuple["Tree", ...]


Tree = Number | Name | Apply

_BINDING = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4)}
_BINDING |= {"+": 5, "neg": 6, "*": 7, "/": 7, "^": 8}
_ATOM = 9


def walk(tree: Tree) -> Iterator[Tree]:
    """Every node, left to right, parents first."""
    stack = [tree]
    while stack:
        node = stack.pop()
        yield node
        if isinstance(node, Apply):
            stack.extend(reversed(node.arguments))


def names_in(tree: Tree) -> list[str]:
    """Every use of a name, left to right."""
    return [node.name for node in walk(tree) if isinstance(node, Name)]


def substitute(tree: Tree, replacements: Mapping[str, Tree]) -> Tree:
    if isinstance(tree, Apply):
        return Apply(tree.operator, tuple([substitute(part, replacements) for part in tree.arguments]))
    return replacements.get(tree.name, tree) if isinstance(tree, Name) else tree


def to_text(tree: Tree, context: int = 0) -> str:
    """Formula text that parses back to the same value. `context` is how tightly its parent binds."""
    if isinstance(tree, Name):
        return tree.name
    if isinstance(tree, Number):
        text = repr(float(tree.value)).removesuffix(".0")
        return f"({text})" if text.startswith("-") and context > _BINDING["neg"] else text
    operator, arguments = tree.operator, tree.arguments
    binding = _BINDING.get(operator, _ATOM)
    if operator in FUNCTIONS:
        text = f"{operator}({', '.join([to_text(part) for part in arguments])})"
    elif operator in ("neg", "not"):
        text = ("-" if operator == "neg" else "not ") + to_text(arguments[0], binding + 1)
    elif operator == "+":
        first, *rest = [to_text(part, binding + 1) for part in arguments]
        text = first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)
    else:
        first = to_text(arguments[0], binding if operator in "*/" else binding + 1)
        rest = [to_text(part, binding + 1) for part in arguments[1:]]
        text = ("^" if operator == "^" else f" {operator} ").join([first, *rest])
    return f"({text})" if binding < context else text
