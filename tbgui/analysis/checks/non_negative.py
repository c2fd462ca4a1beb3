"""Whether compartments stay non-negative: they do if nothing takes from one while it is empty."""

from contextlib import suppress

import numpy as np

from tbgui.analysis.checks.domain import Domain, greatest
from tbgui.analysis.checks.intervals import enclose
from tbgui.analysis.checks.polynomials import TooLarge
from tbgui.analysis.checks.verdicts import Finding, basis_of, figure, listed
from tbgui.i18n import tr
from tbgui.model.definition import describe_flow
from tbgui.numerals import format_time
from tbgui.problems import shorten
from tbgui.progress import SILENT, Progress


def non_negative(domain: Domain, progress: Progress = SILENT) -> Finding:
    rows = len(domain.names)
    low = np.where(domain.signed, -np.inf, 0.0)
    # Box number i is the face on which compartment i is empty.
    faces = domain.box(low, np.where(np.eye(rows, dtype=bool), 0.0, np.inf))
    slopes = enclose(domain.tape, domain.system.derivatives, faces)
    doubtful: list[str] = []
    undefined: list[str] = []
    for index in np.flatnonzero(~domain.signed).tolist():
        progress.report(index / rows)
        if np.broadcast_to(slopes[index].low, rows)[index] >= 0 or _terms_only_add(domain, index):
            continue
        states, times = domain.samples
        states = states.copy()
        states[index] = 0
        if fault := _drain(domain, index, states, times):
            return fault
        known = np.isfinite(domain.values([domain.system.derivatives[index]], states, times)).any()
        (doubtful if known else undefined).append(domain.names[index])
    for date, jumps in domain.system.events:
        for index, node in jumps.items():
            if not domain.signed[index] and not enclose(domain.tape, [node], domain.box())[0].low >= 0:
                if fault := _jump(domain, date, index, node):
                    return fault
                doubtful.append(domain.names[index])
    if undefined:
        reason = tr("The flows of {name} cannot be computed when it is empty.", name=undefined[0])
        return Finding("unverifiable", "sampled", reason)
    if doubtful:
        reason = tr(
            "No state was found, among {count} tried, in which {names} would fall below zero. This "
            "is not a proof.",
            count=figure(len(domain.samples[1])),
            names=shorten(", ".join(dict.fromkeys(doubtful))),
        )
        return Finding("holds", "sampled", reason)
    reason = tr("No compartment can lose people while it is empty, so none turns negative.")
    if domain.dated:
        reason = tr(
            "At no time in the run can a compartment lose people while it is empty, so none turns negative."
        )
    if names := [name for name, signed in zip(domain.names, domain.signed, strict=True) if signed]:
        reason += " " + tr(
            "These may rightly be negative, and are left out: {names}.", names=shorten(", ".join(names))
        )
    return Finding("holds", "proved", reason)


def _terms_only_add(domain: Domain, index: int) -> bool:
    """Whether no term is negative once the slope is multiplied out, as in β·I·(N − I − R)."""
    with suppress(TooLarge):
        slope = domain.expander.expand(domain.system.derivatives[index])
        ranges = domain.ranges(
            slope, domain.box(high=np.where(np.arange(len(domain.names)) == index, 0.0, np.inf))
        )
        losses = (greatest(-value, map(ranges.__getitem__, monomial)) for monomial, value in slope.items())
        return all(loss is not None and loss <= 0 for loss in losses)
    return False


def _drain(domain: Domain, index: int, states: np.ndarray, times: np.ndarray) -> Finding | None:
    model, name = domain.model, domain.names[index]
    touching = [place for place, flow in enumerate(model.all_flows) if name in (flow.source, flow.target)]
    signs = np.array([1 if model.all_flows[place].target == name else -1 for place in touching])
    gains = signs[:, None] * domain.values([domain.system.flows[place] for place in touching], states, times)
    with np.errstate(invalid="ignore"):
        draining = np.flatnonzero(
            (gains.sum(axis=0) < -1e-9 * np.abs(gains).sum(axis=0)) | (gains.sum(axis=0) == -np.inf)
        )
    if not len(draining):
        return None
    first = draining[0]
    state, time = states[:, first], times[first]
    flow = model.all_flows[touching[int(np.argmin(gains[:, first]))]]
    (slope,) = enclose(domain.tape, [domain.system.derivatives[index]], domain.at(state, time))
    point = domain.named(state, time)
    reason = tr(
        "The flow {flow} takes from {name} even when it is empty, so {name} can turn negative. "
        "Its rate of change is {slope} at {point}.",
        flow=describe_flow(flow),
        name=name,
        slope=figure(gains[:, first].sum()),
        point=listed(model, {name: 0.0} | point),
    )
    return Finding("fails", basis_of(slope.high < 0), reason, flow.rate.text, point)


def _jump(domain: Domain, date: int, index: int, node: int) -> Finding | None:
    states, time = domain.samples[0], float(domain.tape.evaluate([date], domain.constants)[0])
    (after,) = domain.values([node], states, time)
    if not (after < 0).any():
        return None
    first = int(np.argmax(after < 0))
    point = domain.named(states[:, first], time)
    reason = tr(
        "The event at time {time} sets {name} to {value} if it finds {point}.",
        time=format_time(time),
        name=domain.names[index],
        value=figure(after[first]),
        point=listed(domain.model, point),
    )
    (value,) = enclose(domain.tape, [node], domain.at(states[:, first], time))
    return Finding("fails", basis_of(value.high < 0), reason, point=point)
