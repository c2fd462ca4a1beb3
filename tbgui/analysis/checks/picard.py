"""The constants of Picard's theorem on a box round the starting values, in the maximum norm."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tbgui.analysis.checks.domain import Domain
from tbgui.analysis.checks.intervals import Interval, enclose, point
from tbgui.analysis.checks.unique import guards
from tbgui.i18n import tr
from tbgui.model.derivatives import gradients
from tbgui.model.tape import NUMPY_OPERATIONS, Stage
from tbgui.problems import Notice, Problem


@dataclass(frozen=True)
class Row:
    """One compartment's side of the box, and proved upper bounds for its equation there."""

    low: float
    high: float
    bound: float | None
    lipschitz: float | None


@dataclass(frozen=True)
class Picard:
    """A solution exists, is unique and stays in the box for `interval`. What is None has a `reason`."""

    radius: float
    rows: dict[str, Row]
    bound: float | None
    lipschitz: float | None
    interval: float | None
    reason: str


def picard(domain: Domain, radius: float | None = None, *, non_negative: bool = True) -> Picard:
    """The box stops at zero only where solutions are known to be `non_negative`."""
    if radius is None:
        largest = np.abs(domain.start[domain.counted]).max(initial=0) or 2.0
        radius = float(f"{min(0.1 * domain.population, largest / 2):.2g}")
        radius = radius if non_negative else float(f"{domain.population / (4 * len(domain.start)):.2g}")
    elif not 0 < radius < np.inf:
        raise Problem(Notice("out-of-range", tr("The half-width of the box must be a number above 0.")))
    low, high = domain.start - radius, domain.start + radius
    low = np.where(domain.signed | (not non_negative), low, np.maximum(low, 0))
    box, slopes = domain.box(low, high), list(domain.system.derivatives)
    bounds = [_finite(each) for each in enclose(domain.tape, slopes, box)]

    # The derivative along every direction v with |v| ≤ 1 at once: one pass, however many compartments.
    tape = domain.tape.copy()
    step, directions = tape.input(Stage.STATE), [tape.input(Stage.STATE) for _ in domain.states]
    moved = {node: node for node in box} | {
        state: tape.apply("+", state, tape.apply("*", step, direction))
        for state, direction in zip(domain.states, directions, strict=True)
    }
    along = domain.tape.evaluate(
        slopes, moved, {name: partial(tape.apply, name) for name in NUMPY_OPERATIONS}, tape.number
    )
    rises = [found.get(0, tape.zero) for found in gradients(tape, along, [step])]
    given = box | {step: point(0)} | dict.fromkeys(directions, Interval(-1.0, 1.0))
    constants = [_finite(each) for each in enclose(tape, rises, given)]
    if rough := {guard.node for guard in guards(domain.tape, slopes, box)}:
        constants = [
            None if rough.intersection(domain.tape.needed([slope])) else constant
            for slope, constant in zip(slopes, constants, strict=True)
        ]

    bound, lipschitz = (
        None if None in each else max(filter(None, each), default=0.0) for each in (bounds, constants)
    )
    interval, reason, span = None, "", domain.model.span
    if bound is None or lipschitz is None:
        reason = tr(
            "No constant was proved, because a switch turns, or a root or divisor may reach zero, "
            "inside this "
            "box. A smaller box may leave that out."
        )
    else:
        dates = domain.tape.evaluate([date for date, _ in domain.system.events], domain.constants)
        until = min([span.end, *(float(date) for date in dates if date > span.first)])
        interval = min(until - span.first, radius / bound if bound else np.inf)
    rows = map(Row, low.tolist(), high.tolist(), bounds, constants)
    return Picard(radius, dict(zip(domain.names, rows, strict=True)), bound, lipschitz, interval, reason)


def _finite(interval: Interval) -> float | None:
    return float(interval.size) if np.isfinite(interval.size) else None
