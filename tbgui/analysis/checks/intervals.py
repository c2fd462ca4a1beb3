"""Interval arithmetic for `Tape.evaluate`, rounded outwards, on many boxes at once.

An interval holds every value that a formula takes in the box, wherever it is defined. NaN means that
nothing is known. It is built on arrays because a proof needs hundreds of boxes, and mpmath takes one.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from tbgui.model.tape import Tape


class Interval(NamedTuple):
    low: Any
    high: Any

    @property
    def size(self) -> Any:
        """The greatest absolute value."""
        return np.maximum(np.abs(self.low), np.abs(self.high))


def point(value: Any) -> Interval:
    return Interval(np.asarray(value, dtype=float), np.asarray(value, dtype=float))


def enclose(tape: Tape, nodes: Sequence[int], given: Mapping[int, Interval]) -> list[Interval]:
    return tape.evaluate(nodes, given, OPERATIONS, point)


def _rounded(value: Any, exact: Any, towards: float) -> Any:
    return np.where(exact, value, np.nextafter(value, towards))


def _sum(a: Any, b: Any, towards: float) -> Any:
    total = a + b
    return _rounded(total, (total - a == b) & (total - b == a), towards)


def add(a: Interval, b: Interval) -> Interval:
    return Interval(_sum(a.low, b.low, -np.inf), _sum(a.high, b.high, np.inf))


def _negate(a: Interval) -> Interval:
    return Interval(-a.high, -a.low)


def multiply(a: Interval, b: Interval) -> Interval:
    lows, highs = [], []
    for x in a[: 1 if a.low is a.high else 2]:
        for y in b[: 1 if b.low is b.high else 2]:
            zero = (x == 0) | (y == 0)
            product = np.where(zero & ~np.isnan(x + y), 0.0, x * y)  # an infinite end is never reached
            exact = zero | (np.abs(x) == 1) | (np.abs(y) == 1)
            # A product too small to store keeps its sign.
            lost = product == 0
            lows.append(_rounded(product, exact | (lost & ~np.signbit(product)), -np.inf))
            highs.append(_rounded(product, exact | (lost & np.signbit(product)), np.inf))
    return Interval(reduce(np.minimum, lows), reduce(np.maximum, highs))


def _reciprocal(a: Interval) -> Interval:
    low = np.where(a.high == 0, -np.inf, _rounded(1 / a.high, np.isinf(a.high), -np.inf))
    high = np.where(a.low == 0, np.inf, _rounded(1 / a.low, np.isinf(a.low), np.inf))
    across, never = (a.low < 0) & (a.high > 0), (a.low == 0) & (a.high == 0)
    return _select(never, point(np.nan), _select(across, Interval(-np.inf, np.inf), Interval(low, high)))


def _select(test: Any, a: Interval, b: Interval) -> Interval:
    return Interval(np.where(test, a.low, b.low), np.where(test, a.high, b.high))


def _rising(function: Any, exact_at: float, least: float = -np.inf) -> Callable[[Interval], Interval]:
    def end(value: Any, side: int) -> Any:
        result = function(value)
        # Library functions are within a few units in the last place.
        widened = result * (1 + side * np.sign(result) * 1e-15) + (side > 0) * 1e-320
        return np.where(value == exact_at, result, widened)

    return lambda a: Interval(end(np.maximum(a.low, least), -1), end(a.high, 1))


_exp, _log = _rising(np.exp, 0), _rising(np.log, 1, 0)


def _absolute(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0), a.size)


def power(a: Interval, b: Interval) -> Interval:
    whole = float(np.min(b.low))
    if whole == np.max(b.high) and whole.is_integer() and abs(whole) <= 64:
        base = a if whole % 2 else _absolute(a)
        result = reduce(multiply, [base] * int(abs(whole)), point(1))
        return result if whole >= 0 else _reciprocal(result)
    result = _select((a.low == 0) & (a.high == 0) & (b.low > 0), point(0), _exp(multiply(b, _log(a))))
    # A negative base has a value at whole exponents, and there it may have either sign.
    return _select((a.low < 0) & (np.floor(b.high) >= b.low), point(np.nan), result)


def _wave(function: Any, crest: float) -> Callable[[Interval], Interval]:
    def wave(a: Interval) -> Interval:
        def passes(phase: float) -> Any:
            first, last = ((end - phase) / (2 * np.pi) for end in a)
            return ~(np.floor(last + 1e-9) < first - 1e-9) | (a.size > 1e6)

        ends, slack = (function(a.low), function(a.high)), np.where(a.size == 0, 0, 1e-15)
        low = np.where(passes(crest + np.pi), -1.0, np.maximum(np.minimum(*ends) - slack, -1))
        return Interval(low, np.where(passes(crest), 1.0, np.minimum(np.maximum(*ends) + slack, 1)))

    return wave


def _known(true: Any, false: Any) -> Interval:
    return Interval(np.where(true, 1.0, 0.0), np.where(false, 0.0, 1.0))


def truth(a: Interval) -> Interval:
    return _known((a.low > 0) | (a.high < 0), (a.low == 0) & (a.high == 0))


def _not(a: Interval) -> Interval:
    return Interval(1 - truth(a).high, 1 - truth(a).low)


def _equal(a: Interval, b: Interval) -> Interval:
    return _known((a.low == b.high) & (a.high == b.low), (a.high < b.low) | (b.high < a.low))


def _if(test: Interval, a: Interval, b: Interval) -> Interval:
    either = Interval(np.minimum(a.low, b.low), np.maximum(a.high, b.high))
    return _select(truth(test).low == 1, a, _select(truth(test).high == 0, b, either))


def _endwise(function: Any) -> Callable[..., Interval]:
    return lambda *parts: Interval(*(function(*ends) for ends in zip(*parts, strict=True)))


OPERATIONS: dict[str, Callable[..., Interval]] = {
    "+": add,
    "-": lambda a, b: add(a, _negate(b)),
    "*": multiply,
    "/": lambda a, b: multiply(a, _reciprocal(b)),
    "^": power,
    "neg": _negate,
    "<": lambda a, b: _known(a.high < b.low, a.low >= b.high),
    "<=": lambda a, b: _known(a.high <= b.low, a.low > b.high),
    "==": _equal,
    "!=": lambda a, b: _not(_equal(a, b)),
    "and": lambda a, b: _endwise(np.minimum)(truth(a), truth(b)),
    "or": lambda a, b: _endwise(np.maximum)(truth(a), truth(b)),
    "not": _not,
    "if": _if,
    "min": _endwise(np.minimum),
    "max": _endwise(np.maximum),
    "floor": _endwise(np.floor),
    "ceil": _endwise(np.ceil),
    "abs": _absolute,
    "exp": _exp,
    "log": _log,
    "sqrt": _rising(np.sqrt, 0, 0),
    "atan": _rising(np.arctan, 0),
    "sin": _wave(np.sin, np.pi / 2),
    "cos": _wave(np.cos, 0),
    "factorial": lambda a: _select(a.low > -1, Interval(0.88, np.inf), point(np.nan)),
}
