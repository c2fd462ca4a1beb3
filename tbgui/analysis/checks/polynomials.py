"""Formulas multiplied out in exact fractions, so that terms which cancel do cancel.

A factor is a node of the tape: an input, or a part that is no polynomial. The work is limited by a count
of terms and not by the clock, so a verdict does not depend on the computer.
"""

from collections.abc import Mapping
from fractions import Fraction

from tbgui.model.tape import Stage, Tape

Monomial = tuple[int, ...]  # sorted, with a node repeated for its power
Polynomial = dict[Monomial, Fraction]

_MOST_PRODUCTS = 20_000  # a larger product stays as one factor
_BUDGET = 3_000_000


class TooLarge(Exception):
    """The budget of terms is spent."""


class Expander:
    """`values` are the inputs that are known. Each counts as the decimal that was typed."""

    def __init__(self, tape: Tape, values: Mapping[int, float]) -> None:
        self._tape, self._left = tape, _BUDGET
        self._found = {node: _constant(value) for node, value in (tape.numbers | dict(values)).items()}

    def expand(self, node: int) -> Polynomial:
        """Raises `TooLarge`. Whatever depends on time alone is one factor."""
        for each in self._tape.needed([node], self._found):
            if each not in self._found:
                found = None if self._tape.stages[each] == Stage.TIME else self._combine(each)
                self._found[each] = {(each,): Fraction(1)} if found is None else found
                self._spend(len(self._found[each]) // 8)
        return self._found[node]

    def _spend(self, terms: int) -> None:
        self._left -= terms
        if self._left < 0:
            raise TooLarge

    def _combine(self, node: int) -> Polynomial | None:
        operator, arguments = self._tape.operators[node], self._tape.arguments[node]
        if not arguments:
            return None
        a, b = self._found[arguments[0]], self._found[arguments[-1]]
        if operator in ("+", "-"):
            self._spend(len(b))
            return plus(a, b, 1 if operator == "+" else -1)
        if operator == "neg":
            return plus({}, a, -1)
        if operator == "*":
            return self._times(a, b)
        if operator == "/":
            if list(b) == [()]:
                return self._times(a, {(): 1 / b[()]})
            return self._times(a, {(self._tape.apply("/", self._tape.one, arguments[1]),): Fraction(1)})
        if operator == "^" and b.get(()) in (2, 3) and len(b) == 1:
            square = self._times(a, a)
            return self._times(square, a) if square and b[()] == 3 else square
        return None

    def _times(self, a: Polynomial, b: Polynomial) -> Polynomial | None:
        huge = (
            len(m) > 16 or c.numerator.bit_length() + c.denominator.bit_length() > 2000
            for m, c in (a | b).items()
        )
        if len(a) * len(b) > _MOST_PRODUCTS or any(huge):
            return None
        self._spend(4 * len(a) * len(b))
        product: Polynomial = {}
        for left, x in a.items():
            for right, y in b.items():
                monomial = tuple(sorted(left + right))
                product[monomial] = product.get(monomial, 0) + x * y
        return {monomial: value for monomial, value in product.items() if value}


def plus(a: Polynomial, b: Polynomial, sign: int = 1) -> Polynomial:
    total = dict(a)
    for monomial, value in b.items():
        total[monomial] = total.get(monomial, 0) + sign * value
        if not total[monomial]:
            del total[monomial]
    return total


def real(value: Fraction) -> float:
    """The nearest float, or a very large one where there is none."""
    limit = Fraction(10**300)
    return float(max(min(value, limit), -limit))


def _constant(value: float) -> Polynomial:
    return {(): Fraction(repr(float(value)))} if value else {}
