"""Claims about stability: a threshold, a condition for dying out, the eigenvalues."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tbgui.analysis.checks.bench import Bench
from tbgui.analysis.checks.cases import Case, Untestable
from tbgui.analysis.checks.outcomes import Outcome, figures, sentences, where
from tbgui.analysis.checks.verdicts import Finding, figure, listed
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.claims import EIGENVALUE, R0_SHARES
from tbgui.model.tape import Stage


def _near_one(bench: Bench) -> Iterator[Case]:
    """Cases just on each side of where the printed formula is 1, which is where a wrong one shows."""
    (node,), case, constants = bench.printed, bench.shown[0], bench.system.constants
    used = set(bench.tape.needed([node]))
    if bench.tape.stages[node] == Stage.STATE or used & set(bench.results.values()):
        return
    given = bench.given([node], case)
    for name in [name for name in bench.model.parameters if constants[name] in used][:12]:
        grid = np.clip(
            given[constants[name]] * np.geomspace(1e-3, 1e3, 14_001), *units.bounds(bench.model.unit(name))
        )
        (found,) = bench.tape.evaluate([node], given | {constants[name]: grid})
        for turn in np.flatnonzero(np.diff(found > 1) & (np.abs(found[1:] - 1) < 0.5))[:1]:
            yield from (
                bench.cases.at(case.values | {name: float(f"{grid[turn + side]:.6g}")}) for side in (0, 1)
            )


def _tried(bench: Bench) -> Iterator[tuple[Case, float, float]]:
    """Cases with the printed formula's value and the largest disease-free eigenvalue."""
    for case in bench.shown:
        yield case, bench.values(bench.printed, case)[0], case.result(EIGENVALUE)
    for case in (*_near_one(bench), *bench.draws(24)):
        with suppress(Untestable):
            yield case, bench.values(bench.printed, case)[0], case.result(EIGENVALUE)


def _outcome(bench: Bench, finding: Finding, case: Case | None, result: str) -> Outcome:
    shown = [case] if case and case not in bench.shown else bench.shown
    printed = [bench.values(bench.printed, each)[0] for each in shown]
    if result == R0_SHARES and all(each.reproduction.threshold is not None for each in shown):
        measure = tr("R₀ for shares") if shown[0].frame.shares else "R₀"
        return Outcome(finding, printed, [each.result(result) for each in shown], shown, measure)
    return Outcome(
        finding, printed, [each.result(EIGENVALUE) for each in shown], shown, tr("largest eigenvalue")
    )


def threshold(bench: Bench) -> Outcome:
    """The disease-free state is unstable exactly when the printed formula is above 1."""
    sides = []
    for case, value, growth in _tried(bench):
        if abs(value - 1) < 1e-7:
            continue
        sides.append(value > 1)
        if (value > 1) == (growth > 0):
            continue
        reason = tr(
            "The formula is {value}, which is below 1, yet the disease-free state has the positive "
            "eigenvalue {growth}.",
            value=figure(value),
            growth=figure(growth),
        )
        if value > 1:
            reason = tr(
                "The formula is {value}, which is above 1, yet no disease-free eigenvalue is positive.",
                value=figure(value),
            )
        first, unmoved = bench.shown[0], ""
        if (
            case is not first
            and len(first.eigenvalues) == len(case.eigenvalues)
            and np.allclose(first.eigenvalues, case.eigenvalues, 1e-8, 0)
        ):
            before = figure(bench.values(bench.printed, first)[0])
            unmoved = tr(
                "No eigenvalue has moved from the case in which the formula is {value}.", value=before
            )
        return _outcome(
            bench,
            Finding("fails", "sampled", sentences(reason, where(case, bench.shown), unmoved)),
            case,
            EIGENVALUE,
        )
    if len(set(sides)) < 2:
        raise Untestable(
            tr("No values were found that put the formula on both sides of 1. State them as cases.")
        )
    reason = tr(
        "In all {count} cases tried, the disease-free state is unstable exactly when the formula is above 1. "
        "This is not a proof.",
        count=len(sides),
    )
    return _outcome(bench, Finding("holds", "sampled", reason), None, EIGENVALUE)


def dies_out(bench: Bench) -> Outcome:
    """When the printed formula is below 1, the disease cannot invade and has no equilibrium."""
    count = 0
    for case, value, growth in _tried(bench):
        if value >= 1 - 1e-7:
            continue
        count += 1
        if growth <= 0 and not case.endemic:
            continue
        reason = tr("The formula is {value}, which is below 1, yet TB does not die out.", value=figure(value))
        invades = tr("The disease-free state is unstable.") if growth > 0 else ""
        persists = ""
        if case.endemic:
            most = case.endemic[-1]
            state = listed(
                case.model,
                {
                    name: float(f"{most.state[name]:.4g}")
                    for name in case.model.infected
                    if name in most.state
                },
            )
            persists = tr("There is an equilibrium with disease, at {point}.", point=state)
            if most.stable:
                persists = tr("There is a stable equilibrium with disease, at {point}.", point=state)
        reason = sentences(reason, invades, persists, where(case, bench.shown))
        return _outcome(bench, Finding("fails", "sampled", reason), case, R0_SHARES)
    if not count:
        raise Untestable(tr("No values were found that put the formula below 1. State them as a case."))
    reason = tr(
        "In all {count} cases tried with the formula below 1, the disease cannot invade and has no "
        "equilibrium. "
        "This is not a proof.",
        count=count,
    )
    return _outcome(bench, Finding("holds", "sampled", reason), None, R0_SHARES)


def eigenvalues(bench: Bench) -> Outcome:
    """The printed formulas are the eigenvalues at the disease-free state, in any order."""
    rows = []
    for case in (*bench.shown, *bench.draws(24)):
        try:
            printed = sorted(bench.values(bench.printed, case, case.state("disease_free")), reverse=True)
            found = np.array(case.eigenvalues)
        except Untestable:
            if case in bench.shown:
                raise
            continue
        rows.append((printed, found.real.tolist(), [case]))
        # A repeated eigenvalue is found to about half the digits.
        if len(printed) != len(found) or not np.allclose(printed, found, 1e-5, 1e-9 * np.abs(found).max()):
            reason = tr("The eigenvalues have the real parts {values}.", values=figures(found.real))
            unstable = (
                tr("One is positive, so the disease-free state is unstable.") if found[0].real > 0 else ""
            )
            return Outcome(
                Finding("fails", "sampled", sentences(reason, unstable, where(case, bench.shown))),
                *rows[-1],
                tr("eigenvalues"),
            )
    reason = tr("It is right at all {count} points tried. This is not a proof.", count=len(rows))
    return Outcome(Finding("holds", "sampled", reason), *rows[0], tr("eigenvalues"))
