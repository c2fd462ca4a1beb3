"""A model lowered to a tape: the differential equations that solvers and analyses work on."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from tbgui.model.definition import POPULATION, Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.parts import Change
from tbgui.model.schedules import follow_changes, follow_points
from tbgui.model.switches import SwitchingTape
from tbgui.model.tape import Stage, Tape


@dataclass(frozen=True, eq=False)
class System:
    """Nodes of `tape`. Values are inputs, so one system serves every slider position and every draw.

    It is hashable by identity: cache what you derive from it with `functools.lru_cache`.
    """

    tape: Tape
    time: int
    segment: int  # the time of the last restart; the same node as `time` unless `switching`
    states: tuple[int, ...]  # in the order of `Model.compartments`
    constants: dict[str, int]  # each parameter's `value`, and each starting value that is a number
    initial: tuple[int, ...]
    names: dict[str, int]  # every name that a formula may use; parameters as they are at `time`
    flows: tuple[int, ...]  # in the order of `Model.all_flows`
    derivatives: tuple[int, ...]
    outputs: dict[str, int]
    population: int
    events: tuple[tuple[int, dict[int, int]], ...]  # (date, {position of a state: its new value})
    dates: tuple[int, ...]  # evaluated at a restart, the least of these after it is the next restart
    mentions_time: bool  # whether any formula of the model itself uses `t`

    def inputs(self, model: Model, time: Any = None, state: Any = None) -> dict[int, Any]:
        """What `Tape.evaluate` needs. `state` has a row a compartment; `time` defaults to the first."""
        given: dict[int, Any] = dict(zip(self.constants.values(), constant_values(model), strict=True))
        given[self.time] = given[self.segment] = model.span.first if time is None else time
        return given if state is None else given | dict(zip(self.states, state, strict=True))


def constant_values(model: Model) -> list[float]:
    """The values of `System.constants`, in order."""
    starts = (compartment.initial for compartment in model.compartments.values())
    return [
        *(float(parameter.value) for parameter in model.parameters.values()),
        *(float(initial) for initial in starts if not isinstance(initial, Formula)),
    ]


def starting_values(model: Model) -> np.ndarray:
    """The compartments' starting values with formulas worked out, before any run-in."""
    system = system_of(model)
    return np.array(system.tape.evaluate(system.initial, system.inputs(model)), dtype=float)


_recent: OrderedDict[object, System] = OrderedDict()
_lock = threading.Lock()


def system_of(model: Model, *, switching: bool = False) -> System:
    """The system of a valid model. Ask for `switching` to integrate it, and not to evaluate it at a point."""
    key = (switching, _structure(model))
    with _lock:
        system = _recent.pop(key, None)
    system = system or _lower(model, switching)
    with _lock:
        _recent[key] = system
        if len(_recent) > 16:
            _recent.popitem(last=False)
    return system


def _structure(model: Model) -> object:
    return (
        tuple(
            (name, part.counted, part.initial if isinstance(part.initial, Formula) else None)
            for name, part in model.compartments.items()
        ),
        tuple(
            (name, part.steps, part.ramp, part.knots, part.relative)
            for name, part in model.parameters.items()
        ),
        tuple(model.define.items()),
        tuple(model.outputs.items()),
        tuple((event.at, tuple(event.assign.items())) for event in model.events),
        model.flows,
        model.natural_death,
        model.changes,
    )


def formula_order(formulas: Mapping[str, Formula]) -> list[str]:
    """The names, each after those that its formula uses. Raises `graphlib.CycleError`."""
    graph = {name: [used for used in formula.names if used in formulas] for name, formula in formulas.items()}
    return list(TopologicalSorter(graph).static_order())


def starting_formulas(model: Model) -> dict[str, Formula]:
    """The starting values that are formulas, and the definitions that they rest on.

    In these, a compartment's name means its starting value.
    """
    starts = {name: part.initial for name, part in model.compartments.items()}
    return with_definitions(
        {name: start for name, start in starts.items() if isinstance(start, Formula)}, model.formulas
    )


def with_definitions(
    formulas: Mapping[str, Formula], definitions: Mapping[str, Formula]
) -> dict[str, Formula]:
    """`formulas`, and those of `definitions` that they rest on."""
    found, waiting = dict(formulas), list(formulas.values())
    while waiting:
        for name in waiting.pop().names:
            if name in definitions and name not in found:
                found[name] = definitions[name]
                waiting.append(found[name])
    return found


def _lower(model: Model, switching: bool) -> System:
    tape = SwitchingTape() if switching else Tape()
    time = tape.time if isinstance(tape, SwitchingTape) else tape.input(Stage.TIME)
    order = formula_order(model.formulas)

    def lower(scope: Mapping[str, int], scalar: Scalar) -> int:
        return tape.add_tree(scalar.tree, scope) if isinstance(scalar, Formula) else tape.number(scalar)

    def with_formulas(scope: dict[str, int]) -> dict[str, int]:
        for name in order:
            if all(used in scope for used in model.formulas[name].names):
                scope[name] = lower(scope, model.formulas[name])
        return scope

    constants = {name: tape.input(Stage.CONSTANT) for name in model.parameters}
    fixed = with_formulas(dict(constants))
    unchanged = with_formulas(
        {
            name: follow_points(tape, time, constants[name], parameter, partial(lower, fixed))
            for name, parameter in model.parameters.items()
        }
    )
    at_start, behind = dict(unchanged), starting_formulas(model)
    for name in model.compartments:
        if name not in behind:
            at_start[name] = constants[name] = tape.input(Stage.CONSTANT)
    for name in formula_order(behind):
        at_start[name] = lower(at_start, behind[name])

    changes: dict[str, list[Change]] = defaultdict(list)
    for change in model.changes:
        changes[change.parameter].append(change)
    states = {name: tape.input(Stage.STATE) for name in model.compartments}
    population = tape.fold("+", (states[name] for name in model.counted))
    names = {model.clock: time} | ({} if model.defines(POPULATION) else {POPULATION: population})
    names |= states
    for name in model.parameters:
        names[name] = follow_changes(tape, time, unchanged[name], changes[name], partial(lower, unchanged))
    with_formulas(names)

    flows = tuple(lower(names, flow.rate) for flow in model.all_flows)
    net = dict.fromkeys(states, tape.zero)
    for operator, end in (("+", "target"), ("-", "source")):
        for flow, node in zip(model.all_flows, flows, strict=True):
            if (name := getattr(flow, end)) is not None:
                net[name] = tape.apply(operator, net[name], node)
    outputs = {name: lower(names, output.formula) for name, output in model.outputs.items()}
    position = {name: index for index, name in enumerate(states)}
    events = tuple(
        (
            lower(fixed, event.at),
            {position[name]: lower(names, value) for name, value in event.assign.items()},
        )
        for event in model.events
    )

    dates = [date for date, _ in events]
    if isinstance(tape, SwitchingTape):
        used = tape.needed([*flows, *outputs.values(), *(names[name] for name in model.parameters)])
        dates += [tape.dates[node] for node in used if node in tape.dates]
    formulas = [*model.formulas.values(), *(flow.rate for flow in model.all_flows)]
    formulas += [output.formula for output in model.outputs.values()]
    return System(
        tape=tape,
        time=time,
        segment=tape.segment if isinstance(tape, SwitchingTape) else time,
        states=tuple(states.values()),
        constants=constants,
        initial=tuple(at_start[name] for name in model.compartments),
        names=names,
        flows=flows,
        derivatives=tuple(net.values()),
        outputs=outputs,
        population=population,
        events=events,
        dates=tuple(dict.fromkeys(dates)),
        mentions_time=any(model.clock in formula.names for formula in formulas),
    )
