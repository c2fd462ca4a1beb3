"""Formulas flattened into a straight line of simple operations, each shared part computed once.

A node is an index into the tape, and its arguments always come before it. Solvers, the kernel, exact
derivatives and interval arithmetic all work from here, with no recursion.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from tbgui.model.tree import Name, Number, Tree


class Stage(IntEnum):
    """How often a node's value changes."""

    CONSTANT = 0  # once for a run
    SEGMENT = 1  # at restarts
    TIME = 2
    STATE = 3


def _factorial(value: Any) -> Any:
    from scipy.special import gamma

    return gamma(value + 1)


# Truth is 1 and falsehood 0. Both sides of an `if` are computed, so the side not taken may be NaN.
NUMPY_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "<": lambda a, b: np.less(a, b) * 1.0,
    "<=": lambda a, b: np.less_equal(a, b) * 1.0,
    "==": lambda a, b: np.equal(a, b) * 1.0,
    "!=": lambda a, b: np.not_equal(a, b) * 1.0,
    "and": lambda a, b: np.logical_and(a, b) * 1.0,
    "or": lambda a, b: np.logical_or(a, b) * 1.0,
    "not": lambda a: np.logical_not(a) * 1.0,
    "if": np.where,
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "atan": np.arctan,
    "factorial": _factorial,
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "floor", "ceil")},
}
_MIRRORED = {">": "<", ">=": "<="}
# A node, its operator and arguments, and the values that nothing needs after it.
_Step = tuple[int, str, tuple[int, ...], list[int]]


class Tape:
    """`operators[node]` is "input", "number" or a key of `NUMPY_OPERATIONS`."""

    def __init__(self) -> None:
        self.operators: list[str] = []
        self.arguments: list[tuple[int, ...]] = []
        self.stages: list[Stage] = []
        self.numbers: dict[int, float] = {}
        self._known: dict[tuple[str, object], int] = {}
        self._plans: dict[tuple[tuple[int, ...], frozenset[int]], list[_Step]] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def copy(self) -> "Tape":
        """A tape with the same nodes, to extend. A system's own tape is shared and must not grow."""
        other = Tape()
        other.operators, other.arguments = self.operators.copy(), self.arguments.copy()
        other.stages, other.numbers, other._known = (
            self.stages.copy(),
            self.numbers.copy(),
            self._known.copy(),
        )
        return other

    def _add(self, operator: str, arguments: tuple[int, ...], stage: Stage) -> int:
        self.operators.append(operator)
        self.arguments.append(arguments)
        self.stages.append(stage)
        return len(self.operators) - 1

    def input(self, stage: Stage) -> int:
        return self._add("input", (), stage)

    def number(self, value: float) -> int:
        key = ("number", float(value))
        if key not in self._known:
            self._known[key] = node = self._add("number", (), Stage.CONSTANT)
            self.numbers[node] = float(value)
        return self._known[key]

    def apply(self, operator: str, *arguments: int) -> int:
        if operator in _MIRRORED:
            operator, arguments = _MIRRORED[operator], arguments[::-1]
        elif operator in "+*":
            arguments = tuple(sorted(arguments))
        key = (operator, arguments)
        if key not in self._known:
            self._known[key] = self._new(operator, arguments)
        return self._known[key]

    def _new(self, operator: str, arguments: tuple[int, ...]) -> int:
        first, last = arguments[0], arguments[-1]
        if all(argument in self.numbers for argument in arguments):
            with np.errstate(all="ignore"):
                value = float(NUMPY_OPERATIONS[operator](*(self.numbers[node] for node in arguments)))
            if math.isfinite(value):  # a fault stays on the tape, where it can be named
                return self.number(value)
        if operator == "if" and (first in self.numbers or arguments[1] == last):
            return arguments[1] if self.numbers.get(first) else last
        if (operator, first) in (("+", self.zero), ("*", self.one)):
            return last
        if (operator, last) in (("-", self.zero), ("/", self.one), ("^", self.one)):
            return first
        return self._add(operator, arguments, max(self.stages[node] for node in arguments))

    def fold(self, operator: str, nodes: Iterable[int]) -> int:
        """Apply a binary operator along `nodes`. With none, the result is zero."""
        result, *rest = list(nodes) or [self.zero]
        for node in rest:
            result = self.apply(operator, result, node)
        return result

    def add_tree(self, tree: Tree, names: Mapping[str, int]) -> int:
        if isinstance(tree, Number):
            return self.number(tree.value)
        if isinstance(tree, Name):
            return names[tree.name]
        nodes = [self.add_tree(argument, names) for argument in tree.arguments]
        if tree.operator in "+*":  # slow-changing parts first, so that they combine outside the solver
            nodes.sort(key=self.stages.__getitem__)
        if tree.operator == "+":
            total = nodes[0]
            for node in nodes[1:]:
                negated = self.operators[node] == "neg"
                total = (
                    self.apply("-", total, *self.arguments[node]) if negated else self.apply("+", total, node)
                )
            return total
        if tree.operator in ("*", "and", "or", "min", "max"):
            return self.fold(tree.operator, nodes)
        return self.apply(tree.operator, *nodes)

    def needed(self, outputs: Iterable[int], given: Container[int] = ()) -> list[int]:
        """`outputs` and the nodes that they rest on, in order. It looks behind none in `given`."""
        found, stack = set(), list(outputs)
        while stack:
            node = stack.pop()
            if node not in found:
                found.add(node)
                if node not in given:
                    stack.extend(self.arguments[node])
        return sorted(found)

    def evaluate(
        self,
        outputs: Sequence[int],
        given: Mapping[int, Any],
        operations: Mapping[str, Callable[..., Any]] = NUMPY_OPERATIONS,
        number: Callable[[float], Any] = float,
    ) -> list[Any]:
        """The values of `outputs`. Arrays broadcast, and a fault gives NaN or infinity.

        Other `operations` give other arithmetic, such as intervals or symbols.
        """
        values = dict(given)
        with np.errstate(all="ignore"):
            for node, operator, arguments, spent in self._plan(tuple(outputs), frozenset(given)):
                if len(arguments) == 2:  # most are, and this spares them a list
                    values[node] = operations[operator](values[arguments[0]], values[arguments[1]])
                elif arguments:
                    values[node] = operations[operator](*[values[other] for other in arguments])
                else:
                    values[node] = number(self.numbers[node])
                for argument in spent:
                    del values[argument]
        return [values[node] for node in outputs]

    def _plan(self, outputs: tuple[int, ...], given: frozenset[int]) -> list[_Step]:
        """A tape only grows, so a plan stays good."""
        if (plan := self._plans.get((outputs, given))) is None:
            order = [node for node in self.needed(outputs, given) if node not in given]
            last_use = {argument: node for node in order for argument in self.arguments[node]}
            spent: dict[int, list[int]] = {node: [] for node in order}
            for argument in last_use.keys() - outputs:
                spent[last_use[argument]].append(argument)
            plan = [(node, self.operators[node], self.arguments[node], spent[node]) for node in order]
            if len(self._plans) > 32:
                self._plans.clear()
            self._plans[outputs, given] = plan
        return plan
