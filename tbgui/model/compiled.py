"""Part of a tape as a Python function of plain floats, some fifty times faster than NumPy on scalars.

The function is assembled from syntax nodes that hold only node numbers and floats. No text or name
from a model file reaches the compiler.
"""

import ast
import math
import types
from collections.abc import Callable, Sequence
from typing import Any

from tbgui.model.tape import Tape

_BINARY = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div}
_COMPARE = {"<": ast.Lt, "<=": ast.LtE, "==": ast.Eq, "!=": ast.NotEq}
_CALLS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "sqrt", "sin", "cos", "atan")},
    "^": math.pow,
    "abs": abs,
    "floor": lambda a: float(math.floor(a)),
    "ceil": lambda a: float(math.ceil(a)),
    "factorial": lambda a: math.gamma(a + 1),
    "min": lambda a, b: a if a < b or a != a else b,
    "max": lambda a, b: a if a > b or a != a else b,
    "and": lambda a, b: 1.0 if a and b else 0.0,
    "or": lambda a, b: 1.0 if a or b else 0.0,
    "not": lambda a: 0.0 if a else 1.0,
}
_AT: dict[str, Any] = {"lineno": 1, "col_offset": 0}


def compile_scalar(
    tape: Tape, groups: Sequence[Sequence[int]], outputs: Sequence[int]
) -> Callable[..., list[float]]:
    """`function(*lists)` gives the values of `outputs`, from a list of floats for each group of nodes.

    It agrees with `Tape.evaluate`, and like it never raises: a fault gives NaN or infinity.
    """
    given = [node for group in groups for node in group]
    known = set(given)
    module = ast.parse(f"def function({', '.join(f'g{index}' for index in range(len(groups)))}): pass")
    body: list[ast.stmt] = [
        ast.Assign(
            [ast.Tuple([_store(node) for node in group], ast.Store(), **_AT)], _load(f"g{index}"), **_AT
        )
        for index, group in enumerate(groups)
    ]
    body += [
        ast.Assign([_store(node)], _expression(tape, node), **_AT)
        for node in tape.needed(outputs, known)
        if node not in known and node not in tape.numbers
    ]
    body.append(ast.Return(ast.List([_operand(tape, node) for node in outputs], ast.Load(), **_AT), **_AT))
    next(item for item in module.body if isinstance(item, ast.FunctionDef)).body = body
    code = next(
        item for item in compile(module, "<model>", "exec").co_consts if isinstance(item, types.CodeType)
    )
    fast = types.FunctionType(code, dict(_CALLS))

    def function(*lists: Sequence[float]) -> list[float]:
        try:
            return fast(*lists)
        except (ArithmeticError, ValueError):  # perhaps only in the side of an `if` that is not taken
            values = dict(zip(given, (value for group in lists for value in group), strict=True))
            return [float(value) for value in tape.evaluate(outputs, values)]

    return function


def _load(name: str) -> ast.expr:
    return ast.Name(name, ast.Load(), **_AT)


def _store(node: int) -> ast.expr:
    return ast.Name(f"v{node}", ast.Store(), **_AT)


def _operand(tape: Tape, node: int) -> ast.expr:
    return ast.Constant(tape.numbers[node], **_AT) if node in tape.numbers else _load(f"v{node}")


def _expression(tape: Tape, node: int) -> ast.expr:
    operator = tape.operators[node]
    parts = [_operand(tape, argument) for argument in tape.arguments[node]]
    if operator in _BINARY:
        return ast.BinOp(parts[0], _BINARY[operator](), parts[1], **_AT)
    if operator in _COMPARE:
        test = ast.Compare(parts[0], [_COMPARE[operator]()], [parts[1]], **_AT)
        return ast.IfExp(test, _operand(tape, tape.one), _operand(tape, tape.zero), **_AT)
    if operator == "neg":
        return ast.UnaryOp(ast.USub(), parts[0], **_AT)
    if operator == "if":
        return ast.IfExp(parts[0], parts[1], parts[2], **_AT)
    return ast.Call(_load(operator), parts, [], **_AT)
