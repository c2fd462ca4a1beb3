"""The bridge between tapes, SymPy and formula trees, and a time limit for symbolic work.

Import this module on first use: it imports SymPy. Expressions are built from nodes, never from text.
"""

import ctypes
import operator
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import sympy

from tbgui.model import units
from tbgui.model.definition import TIME, Model
from tbgui.model.system import constant_values, system_of
from tbgui.model.tape import Tape
from tbgui.model.tree import Apply, Name, Number, Tree
from tbgui.progress import SILENT, Progress

T = TypeVar("T")


class GaveUp(Exception):
    """Symbolic work ran out of time, or met something that it cannot express."""


class _Interrupt(BaseException):
    """Raised inside the working thread. It is no `Exception`, so that SymPy does not catch it."""


def within(seconds: float, work: Callable[[], T], progress: Progress = SILENT) -> T:
    """The result of `work`, which must be pure Python. Raises `GaveUp` after `seconds` of computing.

    On a busy machine the wait may be up to four times as long. Cancelling through `progress` stops it too.
    """
    outcome: list[Any] = []

    def run() -> None:
        try:
            try:
                outcome.append((work(), None))
            except Exception as error:  # SymPy declines with errors of many kinds
                outcome.append((None, error))
        except _Interrupt:
            pass

    worker = threading.Thread(target=run, name="symbolic", daemon=True)
    computing, waiting = time.process_time() + seconds, time.monotonic() + 4 * seconds
    worker.start()
    try:
        while worker.is_alive() and time.process_time() < computing and time.monotonic() < waiting:
            progress.check()
            worker.join(0.02)
    finally:
        for _ in range(20):
            if outcome or not worker.is_alive():
                break
            thread = ctypes.c_ulong(worker.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Interrupt))
            worker.join(0.1)
    if not outcome:
        raise GaveUp from TimeoutError()
    result, error = outcome[0]
    if error is not None:
        raise GaveUp from error
    return result


def exact(value: float) -> Any:
    """The decimal that was typed, as a fraction: 0.1 is 1/10."""
    return sympy.Rational(repr(float(value)))


def _truth(value: Any) -> Any:
    if isinstance(value, sympy.Piecewise) and [pair.expr for pair in value.args] == [1, 0]:
        return value.args[0].cond
    return sympy.Ne(value, 0)


def _indicator(condition: Any) -> Any:
    return sympy.Piecewise((1, condition), (0, True))


def _power(base: Any, exponent: Any) -> Any:
    # A huge exact power would be one long step, which no time limit can interrupt.
    return base ** (sympy.Float(exponent) if exponent.is_Rational and abs(exponent) > 64 else exponent)


_FUNCTIONS = {
    **{name: getattr(sympy, name) for name in ("exp", "log", "sin", "cos", "atan", "floor", "factorial")},
    "ceil": sympy.ceiling,
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
}
SYMPY_OPERATIONS: dict[str, Callable[..., Any]] = _FUNCTIONS | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "^": _power,
    "sqrt": sympy.sqrt,
    "factorial": lambda a: sympy.factorial(a, evaluate=False),
    "<": lambda a, b: _indicator(sympy.Lt(a, b)),
    "<=": lambda a, b: _indicator(sympy.Le(a, b)),
    "==": lambda a, b: _indicator(sympy.Eq(a, b)),
    "!=": lambda a, b: _indicator(sympy.Ne(a, b)),
    "and": lambda a, b: _indicator(sympy.And(_truth(a), _truth(b))),
    "or": lambda a, b: _indicator(sympy.Or(_truth(a), _truth(b))),
    "not": lambda a: _indicator(sympy.Not(_truth(a))),
    "if": lambda test, a, b: sympy.Piecewise((a, _truth(test)), (b, True)),
}


def to_sympy(tape: Tape, nodes: Sequence[int], given: Mapping[int, Any]) -> list[Any]:
    """The expressions of `nodes`, from a SymPy value for each input."""
    return tape.evaluate(nodes, given, SYMPY_OPERATIONS, exact)


@dataclass(frozen=True)
class Symbols:
    """A symbol for each parameter and compartment, not negative where its unit says so."""

    named: dict[str, Any]
    time: Any
    given: dict[int, Any]  # for `to_sympy`, on the model's tape or a copy; starting values are numbers

    @staticmethod
    def of(model: Model) -> "Symbols":
        system = system_of(model)
        named = {
            name: sympy.Symbol(name, real=True, nonnegative=units.bounds(model.unit(name))[0] == 0 or None)
            for name in (*model.parameters, *model.compartments)
        }
        clock = sympy.Dummy(TIME, real=True)
        given = dict(zip(system.constants.values(), map(exact, constant_values(model)), strict=True))
        given |= {system.constants[name]: named[name] for name in model.parameters}
        given |= {node: named[name] for name, node in zip(model.compartments, system.states, strict=True)}
        return Symbols(named, clock, given | {system.time: clock})


_OPERATORS = {function: name for name, function in _FUNCTIONS.items()}
_OPERATORS |= {sympy.And: "and", sympy.Or: "or", sympy.Not: "not"}


def to_tree(expression: Any) -> Tree:
    """An expression in the formula language. Raises `GaveUp` for what that cannot say."""
    if expression.is_Symbol:
        return Name(expression.name)
    if expression is sympy.E:
        return Apply("exp", (Number(1),))
    if expression.is_Rational and expression.q != 1 and expression.q < 1000 and 1000 % expression.q:
        return Apply("/", (Number(float(expression.p)), Number(float(expression.q))))
    if (expression.is_Number or expression.is_NumberSymbol) and expression.is_finite:
        return Number(float(expression))
    if expression.is_Add:
        terms = sorted(expression.as_ordered_terms(), key=_is_negative)
        return Apply("+", tuple(map(to_tree, terms)))
    if expression.is_Mul or expression.is_Pow:
        return _product(expression)
    if isinstance(expression, sympy.Piecewise) and expression.args[-1].cond is sympy.true:
        tree = to_tree(expression.args[-1].expr)
        for value, test in reversed(expression.args[:-1]):
            tree = Apply("if", (to_tree(test), to_tree(value), tree))
        return tree
    name = expression.rel_op if expression.is_Relational else _OPERATORS.get(expression.func)
    if name is None:
        raise GaveUp
    return Apply(name, tuple(map(to_tree, expression.args)))


def _product(expression: Any) -> Tree:
    number, rest = expression.as_coeff_Mul()
    sides: tuple[list[Tree], list[Tree]] = ([], [])
    factors = rest.as_ordered_factors()
    bases = [factor.base if factor.is_Pow and factor.exp == -1 else factor for factor in factors]
    differences = [base for base in bases if base.is_Add and any(map(_is_negative, base.args))]
    turned = [base for base in differences if _reads_backwards(base)]
    if differences and number * (-1) ** len(turned) < 0:  # the longest difference takes the minus sign
        turned = list({*turned} ^ {max(differences, key=sympy.count_ops)})
    for factor in factors:
        base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
        below = bool(exponent.is_Number and exponent < 0)
        exponent = -exponent if below else exponent
        if exponent == 1 and base in turned:
            base, number = -base, -number
        tree = to_tree(base)
        if exponent == sympy.S.Half:
            tree = Apply("sqrt", (tree,))
        elif exponent != 1:
            tree = Apply("^", (tree, to_tree(exponent)))
        sides[below].append(tree)
    size = abs(number)
    for side, part in zip(
        sides, (size.p, size.q) if size.is_Rational and size.q < 1000 else (size, 1), strict=True
    ):
        if part != 1:
            side.insert(0, Number(float(part)))
    above, below_line = (
        Apply("*", tuple(side)) if len(side) > 1 else (*side, Number(1))[0] for side in sides
    )
    tree = Apply("/", (above, below_line)) if sides[1] else above
    return Apply("neg", (tree,)) if number < 0 else tree


def _is_negative(term: Any) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _reads_backwards(total: Any) -> bool:
    """Whether a sum is like p − 1, which people write as −(1 − p)."""
    terms = sorted(total.args, key=lambda term: len(term.free_symbols))
    simplest = [term for term in terms if len(term.free_symbols) == len(terms[0].free_symbols)]
    return all(map(_is_negative, simplest))
