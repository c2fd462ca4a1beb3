"""Whether the number of people stays bounded, from comparing N′ with a function of N alone."""

import math
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

from tbgui.analysis.checks.balance import balance_node, crossings
from tbgui.analysis.checks.domain import Box, Domain, greatest
from tbgui.analysis.checks.intervals import enclose
from tbgui.analysis.checks.polynomials import Monomial, Polynomial, TooLarge, plus, real
from tbgui.analysis.checks.verdicts import Finding, basis_of, figure, listed
from tbgui.i18n import tr
from tbgui.model.definition import describe_flow
from tbgui.problems import Problem
from tbgui.progress import SILENT, Cancelled, Progress

_SECONDS = 15.0  # of computing, for all the long runs together


@dataclass(frozen=True)
class _Envelope:
    """A polynomial of the states is at most `level` + `slope`·N + `bend`·N², and `bend` is not above 0."""

    level: Fraction
    slope: Fraction
    bend: Fraction

    @property
    def root(self) -> float | None:
        """The N from which it is never positive, if there is one."""
        level, slope, bend = (real(part) for part in (self.level, self.slope, self.bend))
        if bend:
            return max((slope + math.sqrt(max(slope * slope - 4 * bend * level, 0))) / (-2 * bend), 0.0)
        if slope < 0:
            return max(real(-self.level / self.slope), 0.0)
        return 0.0 if slope == 0 and level <= 0 else None


def _envelope(domain: Domain, change: Polynomial, box: Box, present: np.ndarray) -> _Envelope | None:
    people = {state for state, is_there in zip(domain.states, present, strict=True) if is_there}
    ranges = domain.ranges(change, box)
    parts: dict[Monomial, Fraction] = defaultdict(Fraction)  # by the compartments that they multiply
    for monomial, value in change.items():
        whole = greatest(value, map(ranges.__getitem__, monomial))
        if whole is not None and whole > 0:
            parts[()] += whole
            continue
        states = tuple(factor for factor in monomial if factor in people)
        rest = greatest(value, (ranges[factor] for factor in monomial if factor not in people))
        if rest is not None and len(states) <= 2:
            parts[states] += rest
        elif whole is None:
            return None
    slope = max((parts[state,] for state in people), default=Fraction(0))
    bend = Fraction(0)
    if any(len(states) == 2 and value for states, value in parts.items()):
        pairs = combinations_with_replacement(sorted(people), 2)
        bend = max(parts.get(pair, Fraction(0)) / len(set(pair)) for pair in pairs)
    return _Envelope(parts[()], slope, bend) if bend <= 0 else None


def bounded(domain: Domain, progress: Progress = SILENT) -> tuple[Finding, float | None]:
    """With the least size that the population is proved never to pass from below, if there is one."""
    with suppress(TooLarge):
        change = domain.expander.expand(balance_node(domain))
        start = float(domain.start[domain.counted].sum())
        if not change and domain.model.events:
            return Finding("holds", "proved", tr("The population changes only at the model's events.")), 0.0
        if not change:
            reason = tr(
                "As many people arrive as leave, so the population stays at {size}.", size=figure(start)
            )
            return Finding("holds", "proved", reason), 0.0
        if not (domain.signed & domain.counted).any():
            above = _envelope(domain, change, domain.box(for_ever=True), domain.counted)
            if above and above.root is not None:
                return Finding("holds", "proved", _ceiling(above.root, start)), above.root
            if fault := _endless_growth(domain, change):
                return fault, None
    return _by_long_runs(domain, progress), None


def _ceiling(limit: float, start: float) -> str:
    if not limit:
        return tr(
            "While no compartment is negative, the flows never add to the population, which starts "
            "at {size}.",
            size=figure(start),
        )
    return tr(
        "While no compartment is negative, the population cannot grow once it is {limit} or more. So the "
        "region N ≤ {limit} is invariant, and from its start at {size} the flows never take N above {most}.",
        limit=figure(limit),
        size=figure(start),
        most=figure(max(limit, start)),
    )


def _endless_growth(domain: Domain, change: Polynomial) -> Finding | None:
    """A proof that it grows without limit: from any large state, or from one with nobody infected."""
    model, loss = domain.model, plus({}, change, -1)
    for empty in (np.zeros_like(domain.infected), domain.infected):
        box = domain.box(high=np.where(empty, 0.0, np.inf), for_ever=True)
        slopes = enclose(
            domain.tape, [domain.system.derivatives[index] for index in np.flatnonzero(empty)], box
        )
        present = domain.counted & ~empty
        if any(slope.size != 0 for slope in slopes) or not present.any():
            continue
        below = _envelope(domain, loss, box, present)
        if not below or below.root is None or not (below.bend or below.slope or below.level):
            continue
        state = np.where(empty, 0.0, domain.start)
        if state[present].sum() <= below.root:
            state[present] = 2 * max(below.root, domain.population) / present.sum()
        point = domain.named(state, model.span.first)
        places = [place for place, sign in crossings(model) if sign > 0] or [
            place for place, _ in crossings(model)
        ]
        rates = domain.values(
            [domain.system.flows[place] for place in places], state[:, None], model.span.first
        )
        flow = model.all_flows[places[int(np.argmax(np.abs(rates[:, 0])))]]
        words = {"flow": describe_flow(flow), "point": listed(model, point)}
        reason = tr(
            "The flow {flow} brings more people than leave, so the population grows without limit "
            "from {point}.",
            **words,
        )
        if empty.any():
            reason = tr(
                "With nobody infected, the flow {flow} brings more people than leave, so the "
                "population grows "
                "without limit from {point}.",
                **words,
            )
        return Finding("fails", "proved", reason, flow.rate.text, point)
    return None


def _by_long_runs(domain: Domain, progress: Progress) -> Finding:
    from tbgui.simulation.many import simulate_many

    model, first = domain.model, domain.model.span.first
    starts = np.array([domain.start, domain.start * ~domain.infected, 1000 * domain.start]).T
    parts = {name: replace(part, initial=0.0) for name, part in model.compartments.items()}
    plain = replace(model, compartments=parts, run_in=None)
    draws = dict(zip(domain.names, starts, strict=True))
    found = Finding(
        "unverifiable", "sampled", tr("No bound was proved, and long runs did not settle the question.")
    )
    deadline = time.process_time() + _SECONDS
    limited = Progress(is_cancelled=lambda: progress.is_cancelled() or time.process_time() > deadline)
    for step, years in enumerate((1, 10, 100, 1_000, 10_000, 100_000)):
        progress.report(step / 6)
        length = years * model.year_length
        try:
            span = plain.with_span(first, first + length, length / 200)
            runs = simulate_many(
                span,
                draws,
                keep=model.counted,
                yearly=False,
                progress=limited,
            )
        except (Problem, Cancelled):
            progress.check()
            break
        sizes = np.abs(sum(runs[name] for name in model.counted))
        early, late = sizes[:, :101].max(axis=1), sizes[:, 101:].max(axis=1)
        growing = ~runs.failed & (late > 1.05 * early)
        if (endless := growing & ((late > 1e9 * domain.population) | (years == 100_000))).any():
            which = int(np.argmax(endless))
            point = domain.named(starts[:, which], first)
            reason = tr(
                "A run from {point} reaches {size} people after {years} years and is still growing.",
                point=listed(model, point),
                size=figure(late[which]),
                years=figure(years),
            )
            return Finding("fails", "sampled", reason, point=point)
        if runs.failed.any():
            break
        if years >= 1000 and (late <= 1.0001 * early).all():
            reason = tr(
                "Runs of {years} years from the starting values, from those with nobody infected and from a "
                "thousand times as many people all stop growing. This is not a proof.",
                years=figure(years),
            )
            found = Finding("holds", "sampled", reason)
            if (late > 1e-6 * domain.population).all() or years > 1000:
                break
    return found


def leaves_region(domain: Domain, limit: float) -> Finding | None:
    """A state with `limit` people in which the population grows."""
    states, times = domain.samples
    states = np.hstack([np.eye(len(states))[:, domain.counted], states])
    times = np.resize(times, states.shape[1])
    with np.errstate(all="ignore"):
        states[domain.counted] *= limit / states[domain.counted].sum(axis=0)
    node = balance_node(domain)
    change, *rates = domain.values(
        [node, *(domain.system.flows[p] for p, _ in crossings(domain.model))], states, times
    )
    growing = change > 1e-9 * np.abs(rates).sum(axis=0)
    if not growing.any():
        return None
    first = int(np.argmax(growing))
    point = domain.named(states[:, first], times[first])
    reason = tr(
        "With {limit} people the population still grows: its rate of change is {slope} at {point}.",
        limit=figure(limit),
        slope=figure(change[first]),
        point=listed(domain.model, point),
    )
    (slope,) = enclose(domain.tape, [node], domain.at(states[:, first], times[first]))
    return Finding("fails", basis_of(slope.low > 0), reason, point=point)
