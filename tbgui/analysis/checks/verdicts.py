"""What a check finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from tbgui.i18n import with_semicolons
from tbgui.model.definition import Model
from tbgui.numerals import format_number

Verdict = Literal["holds", "fails", "unverifiable"]
# "proved" is by exact algebra or interval arithmetic. All else, floating-point results too, is "sampled".
Basis = Literal["proved", "sampled"]


@dataclass(frozen=True)
class Finding:
    """A failure names the `term` and the `point` at fault, where there is one."""

    verdict: Verdict
    basis: Basis
    reason: str
    term: str | None = None
    point: dict[str, float] = field(default_factory=dict)


def basis_of(proved: object) -> Basis:
    return "proved" if proved else "sampled"


def figure(value: float) -> str:
    return format_number(float(value), 5, whole=True)


def listed(model: Model, values: Mapping[str, float], most: int = 16) -> str:
    """`β = 0.2; S = 100`, with semicolons because a number may hold a comma."""
    known = model.parameters | model.compartments
    parts = [
        f"{model.symbol(name) if name in known else name} = {format_number(value, 6, whole=True)}"
        for name, value in values.items()
    ]
    return with_semicolons([*parts[:most], "…"] if len(parts) > most else parts)
