"""The comparisons that checks make. They raise, because a frozen program may drop `assert`."""

from typing import Any

import numpy as np


class Mismatch(Exception):
    pass


def expect(condition: object, what: str) -> None:
    if not condition:
        raise Mismatch(what)


def expect_close(found: Any, known: Any, what: str, rtol: float = 1e-6) -> None:
    expect(np.allclose(found, known, rtol=rtol, atol=0), f"{what} is {found}, and should be {known}")
