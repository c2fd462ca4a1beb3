"""Whether one solution exists and no other: it does where every rate is locally Lipschitz in the state.

Sums, products and most functions keep that property. Only a switch, a root, a logarithm or a division can
lose it, and only where its guard passes through zero.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbgui.analysis.checks.domain import COMPARISONS, Box, Domain
from tbgui.analysis.checks.intervals import enclose, truth
from tbgui.analysis.checks.verdicts import Finding, listed
from tbgui.i18n import tr
from tbgui.model.definition import describe_flow
from tbgui.model.tape import Stage, Tape
from tbgui.problems import shorten
from tbgui.progress import SILENT, Progress

_MOST_SEARCHED = 60
# As shares of the way to another state. The smallest count only where nothing is lost in rounding.
_STEPS = 10.0 ** -np.array([*range(3, 15), 20, 30, 50, 80, 120, 160, 200, 250])


@dataclass(frozen=True)
class Guard:
    """`node` may lose the Lipschitz property where `test` changes, for a switch, or is zero."""

    kind: Literal["switch", "root", "division"]
    node: int
    test: int


def guards(tape: Tape, nodes: list[int], box: Box) -> list[Guard]:
    """Those behind `nodes` that are not proved harmless in the box, or in every box of a batch."""
    found = [
        guard
        for node in tape.needed(nodes)
        if tape.stages[node] == Stage.STATE
        for guard in _guards_at(tape, node, box)
    ]
    found = [guard for guard in found if tape.stages[guard.test] == Stage.STATE]
    live = []
    for guard, value in zip(found, enclose(tape, [guard.test for guard in found], box), strict=True):
        if guard.kind == "switch":
            harmless = np.min(value.low) == np.max(value.high)
        else:
            harmless = np.all((value.low if guard.kind == "root" else truth(value).low) > 0)
        live += [] if harmless else [guard]
    return live


def _guards_at(tape: Tape, node: int, box: Box) -> Iterator[Guard]:
    operator, arguments = tape.operators[node], tape.arguments[node]
    if operator in (*COMPARISONS, "floor", "ceil"):
        yield Guard("switch", node, node)
    elif operator in ("if", "not", "and", "or"):
        for test in arguments[: 1 if operator == "if" else 2]:
            if tape.operators[test] not in (*COMPARISONS, "not", "and", "or"):  # a number used as a truth
                yield Guard("switch", node, tape.apply("!=", test, tape.zero))
    elif operator == "/":
        yield Guard("division", node, arguments[1])
    elif operator in ("sqrt", "log"):
        yield Guard("root", node, arguments[0])
    elif operator == "factorial":
        yield Guard("root", node, tape.apply("+", arguments[0], tape.one))
    elif operator == "^":
        base, exponent = enclose(tape, arguments, box)
        least = float(np.min(exponent.low))
        if least == np.max(exponent.high) and least.is_integer():
            yield from [Guard("division", node, arguments[0])] if least < 0 else []
        elif not (least >= 1 and np.all(base.low >= 0)):
            yield Guard("root", node, arguments[0])


def unique(domain: Domain, progress: Progress = SILENT) -> Finding:
    model, flows = domain.model, list(domain.system.flows)
    rates = domain.values(flows, np.repeat(domain.start[:, None], len(domain.times), axis=1), domain.times)
    if not np.isfinite(rates).all():
        moment, place = np.argwhere(~np.isfinite(rates.T))[0]
        flow, point = model.all_flows[place], domain.named(domain.start, domain.times[moment])
        reason = tr(
            "The flow {flow} cannot be computed at {point}.",
            flow=describe_flow(flow),
            point=listed(model, point),
        )
        return Finding("fails", "sampled", reason, flow.rate.text, point)
    if not guards(domain.tape, flows, domain.box()):
        reason = tr(
            "Every rate is locally Lipschitz in the compartments, so by Picard's theorem exactly one "
            "solution "
            "leaves each starting state."
        )
        return Finding("holds", "proved", reason)
    live = guards(domain.tape, flows, _with_people(domain))
    if not live:
        reason = tr(
            "Every rate is locally Lipschitz where N > 0, so by Picard's theorem exactly one solution leaves "
            "each starting state that has people in it."
        )
        return Finding("holds", "proved", reason)
    distinct = list({(guard.kind, guard.test): guard for guard in live}.values())
    distinct.sort(key=lambda guard: guard.kind == "division")
    for count, guard in enumerate(distinct[:_MOST_SEARCHED]):
        progress.report(count / min(len(distinct), _MOST_SEARCHED))
        if fault := _steep(domain, guard):
            return fault
    if all(guard.kind == "division" for guard in live):
        named = {node: name for name, node in domain.system.names.items()}
        reason = tr(
            "Every rate is locally Lipschitz where no divisor is zero, so by Picard's theorem exactly one "
            "solution leaves each such state, the starting one included."
        )
        if all(guard.test in named for guard in distinct):
            names = shorten(", ".join(named[guard.test] for guard in distinct))
            reason += " " + tr("The divisors are: {names}.", names=names)
        return Finding("holds", "proved", reason)
    if len(distinct) > _MOST_SEARCHED and distinct[_MOST_SEARCHED].kind != "division":
        reason = tr(
            "The rates have more than {count} switches and roots, which is too many to search.",
            count=_MOST_SEARCHED,
        )
        return Finding("unverifiable", "sampled", reason)
    flow = model.all_flows[_flows_using(domain, distinct[0].test, distinct[0].node)[0]]
    reason = tr(
        "The flow {flow} has a switch, a root or a logarithm, but no state was found at which a rate "
        "jumps or "
        "is infinitely steep. This is not a proof.",
        flow=describe_flow(flow),
    )
    return Finding("holds", "sampled", reason)


def _with_people(domain: Domain) -> Box:
    """A box for each compartment, in which that one is not empty. Together they are the region N > 0."""
    low = np.where(domain.signed, -np.inf, 0.0)[:, None]
    if domain.counted.sum() <= 1 or (domain.signed & domain.counted).any():
        return domain.box()  # with one compartment, sqrt(I) must not pass as a function of N
    return domain.box(low + 1e-60 * np.eye(len(low))[:, domain.counted])


def _flows_using(domain: Domain, *nodes: int) -> list[int]:
    tape, reached = domain.tape, set(nodes)
    for node in range(min(nodes), len(tape.operators)):
        if not reached.isdisjoint(tape.arguments[node]):
            reached.add(node)
    return [place for place, node in enumerate(domain.system.flows) if node in reached]


def _steep(domain: Domain, guard: Guard) -> Finding | None:
    """A state near which some difference quotient grows without limit."""
    model, tape = domain.model, domain.tape
    origins, towards, times = _edges(domain, guard)
    places = _flows_using(domain, guard.test, guard.node)
    # Flows between the same two compartments may make up each other's jumps.
    routes: dict[object, list[int]] = defaultdict(list)
    for place in places:
        routes[model.all_flows[place].source, model.all_flows[place].target].append(place)
    nodes = [tape.fold("+", (domain.system.flows[place] for place in route)) for route in routes.values()]
    for origin, other, time in zip(origins.T, towards.T, times, strict=True):
        near, nearer = (origin[:, None] + (other - origin)[:, None] * _STEPS * part for part in (1, 0.5))
        values = domain.values(nodes, np.hstack([origin[:, None], near, nearer]), time)
        at, (far, half) = values[:, :1], np.split(values[:, 1:], 2, axis=1)
        with np.errstate(all="ignore"):
            changes = np.abs(far - np.where(np.isfinite(at), at, half))
            sound = (changes > 1e-10 * np.abs(far)) & np.isfinite(changes) & (changes > 1e-290)
            # The step that was really taken: rounding can swallow all of it but that of an empty compartment.
            sound &= (_STEPS >= 1e-12) | ~(near != origin[:, None])[origin != 0].any(axis=0)
        for route, change, usable in zip(routes.values(), changes, sound, strict=True):
            last = (np.log(change[usable]) - np.log(_STEPS[usable]))[-5:]
            if len(last) == 5 and (np.diff(last) > 0.05).all():
                return _fault(domain, guard, route[0], origin, time)
    return None


def _edges(domain: Domain, guard: Guard) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """States at which the guard turns, each with a state to look towards, and their times."""
    states, times = domain.samples

    def side(batch: np.ndarray, when: np.ndarray) -> np.ndarray:
        (value,) = domain.values([guard.test], batch, when)
        return np.nan_to_num(value if guard.kind == "switch" else np.sign(value), nan=-2)

    # A full state beside the same with compartments emptied or scaled, so that other factors are not zero.
    full = np.where(states == 0, 0.01 * domain.population, states)
    used = np.isin(domain.states, domain.tape.needed([guard.test]))
    emptied = [np.arange(len(used)) == index for index in np.flatnonzero(used)[:20]] + [used]
    pairs = [(full * ~mask[:, None])[:, :: len(emptied) + 3] for mask in emptied]
    columns = np.tile(np.arange(len(times))[:: len(emptied) + 3], len(pairs))
    a = np.hstack([*pairs, np.where(used[:, None], states[:, ::-1], full)])
    columns = np.append(columns, np.arange(len(times)))
    b, times = full[:, columns], times[columns]
    # With nobody at all, βSI/N has no value. That is no fault of a guard that is zero elsewhere too.
    peopled = a[domain.counted].any(axis=0) | (domain.counted.sum() <= 1)
    differ = np.flatnonzero((side(a, times) != side(b, times)) & peopled)
    differ = differ[np.unique(np.linspace(0, len(differ) - 1, 24 if len(differ) else 0).astype(int))]
    a, b, times = a[:, differ], b[:, differ], times[differ]
    low, high, first = a.copy(), b.copy(), side(a, times)
    for _ in range(110):
        middle = (low + high) / 2
        same = side(middle, times) == first
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    inside = (low != a).any(axis=0) & (np.abs(low - a).max(axis=0) > 1e-14 * np.abs(b - a).max(axis=0))
    low = np.where(inside, low, a)
    return np.hstack([low, high[:, inside]]), np.hstack([b, a[:, inside]]), np.append(times, times[inside])


def _fault(domain: Domain, guard: Guard, place: int, state: np.ndarray, time: float) -> Finding:
    flow, point = domain.model.all_flows[place], domain.named(state, time)
    used = set(domain.tape.needed([guard.test]))
    first = {
        name: point[name] for name, node in zip(domain.names, domain.states, strict=True) if node in used
    }
    words = {"flow": describe_flow(flow), "point": listed(domain.model, first | point)}
    if guard.kind == "switch":
        reason = tr(
            "The flow {flow} jumps at {point}. It is not Lipschitz there, so a solution need not be unique, "
            "and may not exist.",
            **words,
        )
    else:
        reason = tr(
            "The flow {flow} is infinitely steep at {point}. It is not Lipschitz there, so a "
            "solution need not "
            "be unique.",
            **words,
        )
    return Finding("fails", "sampled", reason, flow.rate.text, point)
