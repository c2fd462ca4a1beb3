"""Claims that hold one thing against another: a value, an identity, an inequality, a trend."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from tbgui.analysis.checks.bench import Bench
from tbgui.analysis.checks.cases import Case, Untestable
from tbgui.analysis.checks.outcomes import Outcome, agrees, figures, sentences, where
from tbgui.analysis.checks.verdicts import Finding, basis_of, figure, listed
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.formula import Formula
from tbgui.problems import shorten, suggest

_TOLERANCE = 1e-7  # equilibria and R₀ are good to about 1e-9


def value(bench: Bench) -> Outcome:
    claim, count = bench.claim, len(bench.computed)
    printed: list[Any] = []
    computed: list[Any] = []
    wrong, proved = [], True
    for index, case in enumerate(bench.shown):
        parts = slice(index * count, (index + 1) * count)
        said, found = (bench.values(nodes, case) for nodes in (bench.printed[parts], bench.computed))
        bounds = bench.enclosed(bench.computed, case)
        for place, (part, a, b) in enumerate(zip(claim.printed_parts[parts], said, found, strict=True)):
            if isinstance(part, Formula):
                right, proved = abs(a - b) <= _TOLERANCE * abs(a), False
            else:
                right = agrees(claim, a, b, b)
                ends = bounds[place] if bounds else ()
                proved = proved and bool(ends) and all(agrees(claim, a, end, end) == right for end in ends)
            wrong += [] if right else [(a, b, case)]
        printed, computed = printed + said, computed + found
    if wrong:
        a, b, case = wrong[0]
        reason = tr(
            "It comes to {computed}, where {printed} is printed.", computed=figure(b), printed=figure(a)
        )
        finding = Finding("fails", basis_of(proved), sentences(reason, where(case, bench.shown)))
    else:
        reason = tr("What is computed agrees with what is printed, to the last printed digit.")
        finding = Finding("holds", basis_of(proved), reason)
    return Outcome(finding, printed, computed, bench.shown)


def _points(bench: Bench) -> Iterator[tuple[Case, np.ndarray | None]]:
    """The cases shown come first. A state of None is the claim's own."""
    free = bench.claim.at == "anywhere" and bench.uses_state([*bench.printed, *bench.computed])
    yield from ((case, None) for case in bench.shown)
    for case in (*bench.shown, *bench.draws(12 if bench.claim.at == "endemic" else 24)):
        if not free:
            yield from [] if case in bench.shown else [(case, None)]
            continue
        states = bench.domain.samples[0]
        spread = np.abs(states).min(axis=0) > 1e-4 * np.abs(states).max(axis=0)
        chosen = np.random.default_rng(len(case.values)).permutation(np.flatnonzero(spread))[:8]
        yield from ((case, states[:, column]) for column in chosen)


def relation(bench: Bench) -> Outcome:
    """An identity or an inequality, for all values of the parameters."""
    claim, nodes, count = bench.claim, [*bench.printed, *bench.computed], len(bench.printed)
    signs = (1, -1) if claim.check == "identity" else (1,) if claim.relation == "at_most" else (-1,)
    faults: list[tuple[Any, Any, bool]] = []
    tried, missing = [], None
    for case, state in _points(bench):
        if faults and (state is not None or case not in bench.shown):
            break
        try:
            found = np.array(bench.values(nodes, case, state)).reshape(2, count)
        except Untestable as error:
            missing = missing or error
            continue
        tried.append((case, state, found))
        excess = np.max([sign * (found[1] - found[0]) for sign in signs], axis=0)
        for place in np.flatnonzero(excess > _TOLERANCE * np.abs(found).sum(axis=0)):
            bounds = bench.enclosed([nodes[place], nodes[count + place]], case, state)
            # Where the terms cancel, a difference may be rounding and nothing else.
            if not bounds or excess[place] > 1e3 * sum(each.high - each.low for each in bounds):
                faults.append((tried[-1], place, bool(bounds)))
    if not tried:
        raise missing or Untestable
    shown = [each for each in tried if each[0] in bench.shown and each[1] is None] or tried[:1]
    if faults:
        fault, place, proved = faults[0]
        case, state, found = fault
        shown = shown if case in bench.shown and state is None else [fault]
        finding = Finding("fails", basis_of(proved), _difference(bench, case, state, found[:, place], place))
    else:
        finding = _unrefuted(bench, signs, [case for case, _, _ in tried])
    printed, computed = np.hstack([found for _, _, found in shown]).tolist()
    return Outcome(finding, printed, computed, [case for case, _, _ in shown])


def _difference(bench: Bench, case: Case, state: np.ndarray | None, found: np.ndarray, place: int) -> str:
    printed, computed = found
    words = {"printed": figure(printed), "computed": figure(computed)}
    name = shorten(bench.claim.computed_parts[place].text)
    reason = tr("The printed formula gives {printed}, and {name} is {computed}.", name=name, **words)
    if bench.claim.at == "anywhere" and bench.uses_state([*bench.printed, *bench.computed]):
        state = case.state("anywhere") if state is None else state
        point = listed(case.model, dict(zip(bench.domain.names, state, strict=True)))
        reason = sentences(reason, tr("The state is: {point}.", point=point))
    return sentences(reason, where(case, bench.shown))


def _unrefuted(bench: Bench, signs: tuple[int, ...], tried: list[Case]) -> Finding:
    pairs = zip(bench.printed, bench.computed, strict=True)
    gaps = [bench.tape.apply("-", *pair[:: signs[0]]) for pair in pairs]

    def test(gap: Any) -> object:
        if len(signs) == 2:
            return gap.together().as_numer_denom()[0].expand() == 0
        above, below = gap.together().cancel().as_numer_denom()
        return (above.factor() * below.factor()).is_nonnegative

    if not bench.always(gaps, tried[-1], test):
        reason = tr("It is right at all {count} points tried. This is not a proof.", count=len(tried))
        return Finding("holds", "sampled", reason)
    return Finding("holds", "proved", tr("Algebra shows that it is right for all values of the parameters."))


def trend(bench: Bench) -> Outcome:
    claim = bench.claim
    sign = -1 if claim.direction == "falls" else 1
    said = tr("falls") if sign < 0 else tr("rises")
    measure = claim.computed_parts[0].text

    def height(case: Case) -> float:
        gone = claim.at == "endemic" and not case.endemic  # the disease has died out
        return bench.values(bench.computed, case, case.state("disease_free") if gone else None)[0]

    steps = list(pairwise(bench.shown)) if not claim.vary else list(_raised(bench))
    moved = []
    for before, after in steps:
        if claim.vary and claim.at == "endemic" and not _has_disease(before):
            continue
        try:
            a, b = height(before), height(after)
        except Untestable:
            if before in bench.shown:
                raise
            continue
        if not sign * (b - a) > 1e-9 * abs(a):
            changed = {name: new for name, new in after.values.items() if new != before.values.get(name)}
            reason = tr(
                "{name} goes from {before} to {after} on changing to {values}.",
                name=shorten(measure),
                before=figure(a),
                after=figure(b),
                values=listed(bench.model, changed) or "–",
            )
            finding = Finding("fails", "sampled", sentences(reason, where(before, bench.shown)))
            return Outcome(finding, said, [a, b], [before, after], measure)
        moved.append({before: a, after: b})
    if not moved:
        raise Untestable(tr("There is no equilibrium with disease at the values tried."))
    heights = {case: each for step in moved[: len(claim.vary) or None] for case, each in step.items()}
    if claim.vary:
        reason = tr(
            "It moves that way each of the {count} times that one of these was raised: {names}. This "
            "is not a proof.",
            count=len(moved),
            names=", ".join(map(bench.model.symbol, claim.vary)),
        )
        return Outcome(
            Finding("holds", "sampled", reason), said, list(heights.values()), list(heights), measure
        )
    bounds = [each[0] for case in bench.shown if (each := bench.enclosed(bench.computed, case))][::sign]
    proved = len(bounds) == len(bench.shown) and all(a.high < b.low for a, b in pairwise(bounds))
    reason = tr(
        "From each case to the next, {name} is {values}.",
        name=shorten(measure),
        values=figures(heights.values()),
    )
    return Outcome(
        Finding("holds", basis_of(proved), reason), said, list(heights.values()), bench.shown, measure
    )


def _has_disease(case: Case) -> bool:
    with suppress(Untestable):
        return bool(case.endemic)
    return False


def _raised(bench: Bench) -> Iterator[tuple[Case, Case]]:
    """Each case with the same after one parameter has risen by a tenth."""
    model = bench.model
    for name in bench.claim.vary:
        if name not in model.parameters:
            message = tr("The model has no parameter named “{name}”.", name=shorten(name))
            raise Untestable(sentences(message, suggest(name, model.parameters)))
    for case in (*bench.shown, *bench.draws(12)):
        for name in bench.claim.vary:
            now = case.model.parameters[name].value
            higher = min(
                float(f"{now + 0.1 * abs(now) if now else 0.01:.6g}"), units.bounds(model.unit(name))[1]
            )
            if higher > now:
                yield case, bench.cases.at(case.values | {name: higher})
