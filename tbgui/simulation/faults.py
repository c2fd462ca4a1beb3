"""Says in words why a run went wrong, with the time and the flow at fault."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model, describe_flow
from tbgui.model.system import System
from tbgui.model.tape import Stage
from tbgui.numerals import format_time
from tbgui.problems import Key, Notice

SWITCHES = ("<", "<=", "==", "!=", "floor", "ceil")


@dataclass(frozen=True)
class Moment:
    """A point of a run: the time, the last restart before it, and the compartments."""

    time: float
    segment: float
    state: np.ndarray

    def values(self, model: Model, system: System, nodes: list[int]) -> dict[int, Any]:
        given = system.inputs(model, self.time, self.state) | {system.segment: self.segment}
        return dict(zip(nodes, system.tape.evaluate(nodes, given), strict=True))


def named_rates(model: Model, system: System) -> Iterator[tuple[int, str, Key]]:
    """The node of each flow and output, how a message names it, and its key."""
    for index, (flow, node) in enumerate(zip(model.all_flows, system.flows, strict=True)):
        yield node, describe_flow(flow), ("flows", index)
    for name, node in system.outputs.items():
        yield node, name, ("outputs", name)


def negative(model: Model, system: System, name: str, moment: Moment) -> Notice:
    rates = moment.values(model, system, list(system.flows))
    drains = [
        rates[node] * ((flow.source == name) - (flow.target == name))
        for flow, node in zip(model.all_flows, system.flows, strict=True)
    ]
    time = format_time(moment.time)
    if max(drains, default=0) <= 0:
        message = tr("{name} turns negative at t = {time}.", name=name, time=time)
    else:
        message = tr(
            "{name} turns negative at t = {time}: the flow {flow} goes on draining it when it is empty.",
            name=name,
            time=time,
            flow=describe_flow(model.all_flows[int(np.argmax(drains))]),
        )
    hint = tr(
        "Later values do not describe a population. Make what leaves {name} proportional to it.", name=name
    )
    return Notice("negative-compartment", message, hint, key=("compartments", name))


def breakdown(model: Model, system: System, moment: Moment, restart: Moment) -> Notice:
    """Why the solver could not get past `moment`, given how things stood at the last `restart`."""
    tape, rates = system.tape, list(named_rates(model, system))
    nodes = tape.needed(node for node, _, _ in rates)
    now, before = moment.values(model, system, nodes), restart.values(model, system, nodes)
    words = {"time": format_time(moment.time)}
    counted = np.abs(moment.state).max() / max(np.abs(restart.state).max(), 1e-300)
    runaway = not np.isfinite(moment.state).all() or (counted > 1e9 and np.abs(moment.state).max() > 1e12)

    def divides_by_zero(node: int) -> bool:
        if tape.operators[node] not in ("/", "^"):
            return False
        above, below = tape.arguments[node]
        if tape.operators[node] == "^":
            return bool(now[above] == 0 and now[below] < 0)
        return bool(
            abs(now[below]) <= 1e-5 * abs(before[below]) and not abs(now[node]) / 1e3 <= abs(before[node])
        )

    node, words["flow"], key = max(rates, key=lambda rate: np.nan_to_num(abs(now[rate[0]]), nan=math.inf))
    behind = tape.needed([node])
    poles = [other for other in behind if tape.operators[other] == "/" and now[tape.arguments[other][1]] == 0]
    if (poles and not np.isfinite(now[node])) or any(map(divides_by_zero, behind)):
        message = tr("At t = {time}, {flow} divides by zero.", **words)
        return Notice("division-by-zero", message, tr("Guard it, as in if(N > 0, I / N, 0)."), key=key)
    if runaway or np.isinf(now[node]) or abs(now[node]) / 1e12 > max(abs(before[node]), 1):
        message = tr("The run blows up at t = {time}: {flow} grows without limit.", **words)
        return Notice(
            "blow-up", message, tr("Check its sign and its values, or end the run earlier."), key=key
        )
    if np.isnan(now[node]):
        message = tr("At t = {time}, {flow} has no value.", **words)
        hint = tr("Look for a logarithm, root or power of a negative number.")
        return Notice("undefined-rate", message, hint, key=key)
    switches = {
        other for other in nodes if tape.operators[other] in SWITCHES and tape.stages[other] == Stage.STATE
    }
    for node, words["flow"], key in rates if switches else ():
        if switches.intersection(tape.needed([node])):
            message = tr(
                "The solver gave up at t = {time}, where {flow} keeps switching on and off.", **words
            )
            hint = tr("Use a gradual limit, such as min(doses, 100 * S), in place of the switch.")
            return Notice("solver-gave-up", message, hint, key=key)
    message = tr("The solver gave up at t = {time}. The fastest flow there is {flow}.", **words)
    return Notice("solver-gave-up", message, tr("Check its values, or end the run earlier."), key=key)
