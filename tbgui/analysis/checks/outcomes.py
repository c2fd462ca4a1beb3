"""What the test of one claim gives, and how printed numbers are held against computed ones."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tbgui.analysis.checks.cases import Case
from tbgui.analysis.checks.verdicts import Finding, figure, listed
from tbgui.i18n import tr, with_semicolons
from tbgui.model.claims import Claim

Shown = Sequence[float] | str | None


@dataclass(frozen=True)
class Outcome:
    """`cases` are those that `printed` and `computed` belong to. `measure` says what was computed."""

    finding: Finding
    printed: Shown
    computed: Shown
    cases: Sequence[Case]
    measure: str = ""


def figures(values: Iterable[float]) -> str:
    return with_semicolons(map(figure, values))


def agrees(claim: Claim, printed: float, low: float, high: float) -> bool:
    """Whether every number from `low` to `high`, rounded or cut off, would be printed so.

    Unless the claim gives its decimals, a number is taken to have at least three significant figures.
    """
    written = Decimal(repr(printed)).normalize()
    last = min(int(written.as_tuple().exponent), written.adjusted() - 2, 0) if printed else -9
    unit = 10.0 ** (last if claim.decimals is None else -claim.decimals)
    slack, sign = 1e-12 * abs(printed), math.copysign(1, printed)
    return all(-unit / 2 - slack <= sign * (end - printed) < max(unit - slack, slack) for end in (low, high))


def where(case: Case, shown: Sequence[Case]) -> str:
    """A sentence that gives the values of a case, unless they are simply those that are shown."""
    if case not in shown:
        return tr("The values are: {values}.", values=listed(case.model, case.values))
    if len(shown) == 1:
        return ""
    return tr("That is in case {number} of {count}.", number=shown.index(case) + 1, count=len(shown))


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
