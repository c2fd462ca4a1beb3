"""Claims that bound a formula, or its partial derivatives, over a box: by interval branch and bound."""

from itertools import product

import numpy as np

from tbgui.analysis.checks.bench import Bench
from tbgui.analysis.checks.cases import Case, Untestable
from tbgui.analysis.checks.intervals import Interval, enclose, point
from tbgui.analysis.checks.outcomes import Outcome, sentences, where
from tbgui.analysis.checks.unique import guards
from tbgui.analysis.checks.verdicts import Finding, basis_of, figure, listed
from tbgui.i18n import tr
from tbgui.model.derivatives import gradients

_ROUNDING = 1e-10
_MOST_BOXES = 4096


def over_a_box(bench: Bench) -> Outcome:
    claim, tape = bench.claim, bench.tape
    variables = [bench.names[name] for name in claim.box]
    groups = [[node] for node in bench.computed]
    measure = tr("largest absolute value")
    if claim.check == "lipschitz":
        groups = [list(found.values()) or [tape.zero] for found in gradients(tape, bench.computed, variables)]
        measure = tr("largest partial derivative")
    printed, computed, faults, proved = [], [], [], True
    for case in bench.shown:
        given = {node: point(value) for node, value in bench.given(bench.computed, case).items()}
        whole = given | {
            node: Interval(*ends) for node, ends in zip(variables, claim.box.values(), strict=True)
        }
        if claim.check == "lipschitz" and any(
            each.kind == "switch" for each in guards(tape, bench.computed, whole)
        ):
            raise Untestable(
                tr("A switch turns inside the box, so the derivatives do not bound the differences.")
            )
        for limit, nodes in zip(bench.values(bench.printed, case), groups, strict=True):
            searches = [_maximum(bench, node, variables, given) for node in nodes]
            least, _, place = max(searches, key=lambda search: search[0])
            printed.append(limit)
            computed.append(least)
            proved = proved and all(most <= limit * (1 + 10 * _ROUNDING) for _, most, _ in searches)
            if least > limit * (1 + 10 * _ROUNDING):
                faults.append(_exceeded(bench, case, least, limit, place))
    reason = tr("Interval arithmetic shows that no printed bound is passed anywhere in the box.")
    if not proved:
        reason = tr("No point of the box was found that passes a printed bound. This is not a proof.")
    return Outcome(
        (*faults, Finding("holds", basis_of(proved), reason))[0], printed, computed, bench.shown, measure
    )


def _exceeded(bench: Bench, case: Case, value: float, limit: float, place: np.ndarray) -> Finding:
    at = dict(zip(bench.claim.box, place.tolist(), strict=True))
    reason = tr(
        "It reaches {value} at {point}, which is above the printed {limit}.",
        value=figure(value),
        point=listed(bench.model, at),
        limit=figure(limit),
    )
    return Finding("fails", "proved", sentences(reason, where(case, bench.shown)), point=at)


def _maximum(
    bench: Bench, node: int, variables: list[int], given: dict[int, Interval]
) -> tuple[float, float, np.ndarray]:
    """Proved lower and upper bounds on the largest absolute value, and where the lower is reached."""

    def over(low: np.ndarray, high: np.ndarray) -> Interval:
        (found,) = enclose(
            bench.tape, [node], given | dict(zip(variables, map(Interval, low, high), strict=True))
        )
        return Interval(*(np.broadcast_to(end, low.shape[1]) for end in found))

    low, high = np.array(list(bench.claim.box.values())).T[:, :, None]
    width, used = high - low, np.isin(variables, bench.tape.needed([node]))[:, None]
    shares = np.random.default_rng(0).random((len(variables), 512))
    corners = (
        np.array(list(product((0, 1), repeat=len(variables)))).T if len(variables) <= 10 else shares.round()
    )
    points = np.clip(low + width * np.hstack([corners, shares]), low, high)
    least, settled, place = 0.0, 0.0, low[:, 0]
    for _ in range(120):
        bench.cases.progress.check()
        there = over(points, points)
        sizes = np.nan_to_num(np.maximum(there.low, -there.high), nan=0)
        if sizes.max() > least:
            least, place = float(sizes.max()), points[:, np.argmax(sizes)]
        upper = np.nan_to_num(over(low, high).size, nan=np.inf, posinf=np.inf)
        open_ = upper > least * (1 + _ROUNDING)
        settled = max(settled, upper[~open_].max(initial=0))
        if not 0 < open_.sum() <= _MOST_BOXES:
            break
        low, high = low[:, open_], high[:, open_]
        cut = np.arange(len(low))[:, None] == np.argmax((high - low) / width * used, axis=0)
        middle = (low + high) / 2
        low, high = (
            np.hstack([low, np.where(cut, middle, low)]),
            np.hstack([np.where(cut, middle, high), high]),
        )
        points = (low + high) / 2
    return least, float(max(settled, upper.max())), place
