"""Tape arithmetic whose imaginary part carries a derivative, exact to rounding.

NumPy orders complex numbers by real and then by imaginary part. At a kink or a switch the derivative is
therefore that of the side stepped into, which at an empty compartment is the only side there is.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from tbgui.model.tape import NUMPY_OPERATIONS

STEP = 1e-40


def _power(base: Any, exponent: Any) -> Any:
    a, b, da, db = np.real(base), np.real(exponent), np.imag(base), np.imag(exponent)
    value = np.power(a, b)
    if not (np.iscomplexobj(base) or np.iscomplexobj(exponent)):
        return value
    slope = np.where((da != 0) & (b != 0), b * np.power(a, b - 1) * da, 0.0)
    if np.iscomplexobj(exponent):
        slope = slope + np.where((db != 0) & (value != 0), value * np.log(a) * db, 0.0)
    return value + 1j * slope


# On plain numbers, Python's own give what NumPy's do, and much sooner.
REAL_OPERATIONS = NUMPY_OPERATIONS | {"+": operator.add, "-": operator.sub, "*": operator.mul}
OPERATIONS: dict[str, Callable[..., Any]] = REAL_OPERATIONS | {
    "^": _power,
    "sqrt": lambda a: _power(a, 0.5),
    "log": lambda a: np.where(np.real(a) < 0, np.nan, np.log(a)),
    "abs": lambda a: np.where(np.less(a, 0), np.negative(a), a),
    "floor": lambda a: np.floor(np.real(a)),
    "ceil": lambda a: np.ceil(np.real(a)),
}
