"""The verdict on each claim of a model file, computed when it is asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from tbgui.analysis.checks import comparisons, maxima, thresholds
from tbgui.analysis.checks.bench import Bench
from tbgui.analysis.checks.bounded import bounded, leaves_region
from tbgui.analysis.checks.cases import Cases, Untestable
from tbgui.analysis.checks.domain import Domain
from tbgui.analysis.checks.non_negative import non_negative
from tbgui.analysis.checks.outcomes import Outcome, Shown, agrees, figures, sentences
from tbgui.analysis.checks.unique import unique
from tbgui.analysis.checks.verdicts import Basis, Finding, Verdict
from tbgui.analysis.field import frozen
from tbgui.i18n import model_text, tr
from tbgui.model.claims import PROPERTIES, Claim
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.problems import Problem
from tbgui.progress import SILENT, Progress

Figures = float | tuple[float, ...] | str | None

_TESTS: dict[str, Callable[[Bench], Outcome]] = {
    "value": comparisons.value,
    "identity": comparisons.relation,
    "inequality": comparisons.relation,
    "trend": comparisons.trend,
    "threshold": thresholds.threshold,
    "dies_out": thresholds.dies_out,
    "eigenvalues": thresholds.eigenvalues,
    "bound": maxima.over_a_box,
    "lipschitz": maxima.over_a_box,
}


@dataclass(frozen=True)
class Checked:
    """`printed` and `computed` are numbers wherever they can be: a formula's are its values in `cases`."""

    id: str
    statement: str
    printed: Figures
    computed: Figures
    verdict: Verdict
    basis: Basis
    reason: str
    measure: str  # what was computed, where that is not the thing printed
    cases: tuple[dict[str, float], ...]  # each as its differences from the model file


def checked_claims(
    model: Model, original: Model | None = None, progress: Progress = SILENT
) -> Iterator[Checked]:
    """`original` is the model as its file has it, if `model` has been edited or fitted.

    A claim that states values is tested on the original with those. One that states none follows `model`.
    """
    original = original or model
    if not original.claims:
        return
    cases, now = (
        Cases(original, Progress(is_cancelled=progress.is_cancelled)),
        frozen(model, model.span.start),
    )
    present = {
        name: now.parameters[name].value
        for name, own in cases.model.parameters.items()
        if name in now.parameters and now.parameters[name].value != own.value
    }
    present |= {
        name: start
        for name, own in cases.model.compartments.items()
        if name in now.compartments
        and isinstance(start := now.compartments[name].initial, float)
        and start != own.initial
    }
    for index, claim in enumerate(original.claims):
        progress.report(index / len(original.claims))
        try:
            outcome = _test(claim, cases, present, model)
        except (Untestable, Problem) as error:
            numbers = [part for part in claim.printed_parts if not isinstance(part, Formula)]
            printed = (
                numbers
                if len(numbers) == len(claim.printed_parts)
                else "; ".join(map(str, claim.printed_parts))
            )
            outcome = Outcome(Finding("unverifiable", "sampled", str(error)), printed, None, ())
        finding = outcome.finding
        yield Checked(
            claim.id,
            model_text(claim.statement),
            _plain(outcome.printed),
            _plain(outcome.computed),
            finding.verdict,
            finding.basis,
            sentences(finding.reason, model_text(claim.remark) if finding.verdict == "fails" else ""),
            outcome.measure,
            tuple(case.values for case in outcome.cases),
        )


def _plain(shown: Shown) -> Figures:
    if not shown or isinstance(shown, str):
        return shown if isinstance(shown, str) else None
    return float(shown[0]) if len(shown) == 1 else tuple(map(float, shown))


def _test(claim: Claim, cases: Cases, present: dict[str, float], model: Model) -> Outcome:
    if claim.lacks:
        raise Untestable(model_text(claim.lacks))
    bench = Bench(claim, cases, present)
    if claim.check in PROPERTIES:
        outcomes = [
            _property(bench, index, case.model if claim.stated else model)
            for index, case in enumerate(bench.shown)
        ]
        return min(
            outcomes,
            key=lambda each: (
                ("fails", "unverifiable", "holds").index(each.finding.verdict),
                each.finding.basis == "proved",
            ),
        )
    outcome = _TESTS[claim.check](bench)
    if claim.gives and outcome.finding.verdict == "holds":
        found = [value for case in bench.shown for value in bench.values(bench.printed, case)]
        if not all(agrees(claim, said, value, value) for said, value in zip(claim.gives, found, strict=True)):
            reason = tr(
                "The printed formulas come to {values}, and not to the numbers stated.", values=figures(found)
            )
            outcome = replace(outcome, finding=Finding("fails", "sampled", reason), cases=bench.shown)
        return replace(outcome, printed=claim.gives)
    return outcome


def _property(bench: Bench, index: int, model: Model) -> Outcome:
    domain, progress, case = Domain(model), bench.cases.progress, bench.shown[index]
    if bench.claim.check == "non_negative":
        finding, said, denied = non_negative(domain, progress), tr("never negative"), tr("can turn negative")
    elif bench.claim.check == "unique":
        finding, said, denied = unique(domain, progress), tr("one solution"), tr("not Lipschitz")
    else:
        (finding, ceiling), said, denied = bounded(domain, progress), tr("bounded"), tr("grows without limit")
        if bench.printed:
            (limit,) = bench.values(bench.printed, case)
            if ceiling is None or ceiling > limit * (1 + 1e-12):
                reason = tr(
                    "No state with that many people was found in which the population grows. This is "
                    "not a proof."
                )
                unproved = Finding("holds", "sampled", reason) if finding.verdict == "holds" else finding
                finding = leaves_region(domain, limit) or unproved
            computed = {"holds": said, "fails": tr("can be passed")}.get(finding.verdict)
            return Outcome(finding, [limit], [ceiling] if ceiling else computed, [case])
    return Outcome(finding, said, {"holds": said, "fails": denied}.get(finding.verdict), [case])
