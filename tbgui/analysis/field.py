"""A model's equations with the clock stopped, evaluated at many states or many draws at once.

A batch of states has a row for each compartment. A batch of matrices has the batch first, as NumPy's
linear algebra wants.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tbgui.analysis.complex_step import OPERATIONS, REAL_OPERATIONS, STEP
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.parts import Compartment, Flow
from tbgui.model.system import System, starting_values, system_of
from tbgui.model.tape import Tape

_MOST_HELD = 50_000_000  # complex numbers, if every node of a tape is needed at once: 800 MB


@dataclass(frozen=True, eq=False)
class Layout:
    """The compartments that have equilibria, which leaves out running totals, and nodes for each of them."""

    system: System
    tape: Tape
    names: tuple[str, ...]
    positions: list[int]  # in `Model.compartments`
    states: list[int]
    counted: np.ndarray
    infected: np.ndarray
    signed: np.ndarray
    flows: tuple[Flow, ...]  # those that touch these compartments
    rates: list[int]
    ends: list[tuple[int | None, int | None]]  # each flow's source and target, as places in `names`
    slopes: list[int]
    share_slopes: list[int]
    turnover: list[int]  # all that comes and goes, against which a slope is small or not
    infections: list[int]  # of infected compartments only: the gain by new infections
    transitions: list[int]  # likewise: every other gain and loss
    growth: int  # of the population, per head
    dated: bool  # whether any flow depends on the date


@lru_cache(maxsize=16)
def _layout(system: System, marks: tuple[tuple[str, Compartment], ...], flows: tuple[Flow, ...]) -> Layout:
    tape, parts = system.tape.copy(), dict(marks)
    nodes = dict(zip(parts, system.states, strict=True))
    names = list(parts)
    while True:
        kept = set(names)
        touching = [index for index, flow in enumerate(flows) if {flow.source, flow.target} & kept]
        used = set(tape.needed(system.flows[index] for index in touching))
        names = [name for name in names if parts[name].counted or nodes[name] in used]
        if len(names) == len(kept):
            break
    place: dict[str | None, int] = {name: index for index, name in enumerate(names)}
    rates = [system.flows[index] for index in touching]
    flows = tuple(flows[index] for index in touching)
    ends = [(place.get(flow.source), place.get(flow.target)) for flow in flows]
    counted = np.array([parts[name].counted for name in names], dtype=bool)
    infected = np.array([parts[name].infected for name in names], dtype=bool)

    infections, transitions, turnover = ([tape.zero] * len(names) for _ in range(3))
    net = tape.zero
    for flow, rate, (source, target) in zip(flows, rates, ends, strict=True):
        for end, sign in ((target, "+"), (source, "-")):
            if end is not None:
                sums = infections if sign == "+" and flow.kind == "infection" else transitions
                sums[end] = tape.apply(sign, sums[end], rate)
                turnover[end] = tape.apply("+", turnover[end], tape.apply("abs", rate))
        leaves, arrives = (end is not None and counted[end] for end in (source, target))
        if leaves != arrives:
            net = tape.apply("+" if arrives else "-", net, rate)
    growth = tape.apply("/", net, system.population)
    positions = [position for position, name in enumerate(parts) if name in place]
    slopes = [system.derivatives[position] for position in positions]
    states = [nodes[name] for name in names]
    return Layout(
        system=system,
        tape=tape,
        names=tuple(names),
        positions=positions,
        states=states,
        counted=counted,
        infected=infected,
        signed=np.array([parts[name].signed for name in names], dtype=bool),
        flows=flows,
        rates=rates,
        ends=ends,
        slopes=slopes,
        share_slopes=[
            tape.apply("-", slope, tape.apply("*", growth, state))
            for slope, state in zip(slopes, states, strict=True)
        ],
        turnover=turnover,
        infections=[infections[index] for index in np.flatnonzero(infected)],
        transitions=[transitions[index] for index in np.flatnonzero(infected)],
        growth=growth,
        dated=system.time in used,
    )


@dataclass(frozen=True, eq=False)
class Field:
    """`given` holds the tape's inputs but for the states. Each is a number, or an array of draws."""

    model: Model
    layout: Layout
    given: dict[int, Any]

    @staticmethod
    def of(model: Model, time: Any = None) -> "Field":
        system = system_of(model)
        marks = tuple(
            (name, Compartment(initial=0, infected=part.infected, counted=part.counted, signed=part.signed))
            for name, part in model.compartments.items()
        )
        given = system.inputs(model, model.span.start if time is None else time)
        return Field(model, _layout(system, marks, model.all_flows), given)

    def with_values(self, values: Mapping[str, Any]) -> "Field":
        """With other parameters or starting values, which are not checked against their units."""
        system = self.layout.system
        nodes = dict(zip(self.model.compartments, system.initial, strict=True)) | system.constants
        return replace(self, given=self.given | {nodes[name]: value for name, value in values.items()})

    def pick(self, draws: Any) -> "Field":
        """Some of the draws, by a mask, a slice or an index."""
        given = {node: value[draws] if np.ndim(value) else value for node, value in self.given.items()}
        return replace(self, given=given)

    @cached_property
    def draws(self) -> int:
        return max((len(value) for value in self.given.values() if isinstance(value, np.ndarray)), default=1)

    @cached_property
    def start(self) -> np.ndarray:
        """The starting values, compartments × draws."""
        system = self.layout.system
        nodes = [system.initial[position] for position in self.layout.positions]
        given = self.given | {system.time: self.model.span.first}
        return _stacked(system.tape.evaluate(nodes, given), (self.draws,))

    @cached_property
    def population(self) -> np.ndarray:
        """Of each draw at the start, or 1 where there is nobody."""
        total = np.abs(self.start[self.layout.counted]).sum(axis=0)
        return np.where(total > 0, total, 1.0)

    def values(self, nodes: Sequence[int], states: np.ndarray) -> np.ndarray:
        """nodes × batch."""
        given = self.given | dict(zip(self.layout.states, states, strict=True))
        return _stacked(self.layout.tape.evaluate(nodes, given, REAL_OPERATIONS), states.shape[1:])

    def derivatives(
        self, nodes: Sequence[int], states: np.ndarray, by: np.ndarray | None = None, *, logs: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The values (nodes × batch) and derivatives (batch × nodes × compartments), NaN where none exists.

        `by` is a mask of the compartments to differentiate by. With `logs`, it is by their logarithms.
        """
        columns = np.arange(len(states)) if by is None else np.flatnonzero(by)
        size = max(_MOST_HELD // (len(self.layout.tape.operators) * (len(columns) + 1)), 1)
        if states.shape[1] > size:
            parts = [slice(first, first + size) for first in range(0, states.shape[1], size)]
            fields = map(self.pick, parts) if self.draws > 1 else [self] * len(parts)
            pieces = [
                field.derivatives(nodes, states[:, part], by, logs=logs)
                for field, part in zip(fields, parts, strict=True)
            ]
            return np.hstack([piece[0] for piece in pieces]), np.vstack([piece[1] for piece in pieces])
        rows: list[Any] = list(states)
        shape = (len(columns) + 1, states.shape[1])
        for row, column in enumerate(columns, 1):
            rows[column] = np.empty(shape, dtype=complex)
            rows[column][:] = states[column]
            rows[column].imag[row] = STEP * states[column] if logs else STEP
        given = self.given | dict(zip(self.layout.states, rows, strict=True))
        found = _stacked(self.layout.tape.evaluate(nodes, given, OPERATIONS), shape, complex)
        values = found.real[:, :1]
        with np.errstate(all="ignore"):
            slopes = found.imag[:, 1:] / STEP
            if not logs:
                slopes[~(np.abs(found.real[:, 1:] - values) <= 1e-30 + 1e-9 * np.abs(values))] = np.nan
        return values[:, 0], slopes.transpose(2, 0, 1)

    def samples(self, count: int, decades: float = 2) -> np.ndarray:
        """Scattered states with the starting population, the same on every call: compartments × count."""
        counted = self.layout.counted
        weights = _scatter(len(counted), count, decades)
        people = weights / (weights[counted].sum(axis=0) if counted.any() else 1) * self.population
        return np.where(
            counted[:, None], people, weights * np.where(self.start, np.abs(self.start), self.population)
        )


@lru_cache(maxsize=16)
def _scatter(rows: int, count: int, decades: float) -> np.ndarray:
    return 10 ** np.random.default_rng(0).uniform(-decades, 0, (rows, count))


def _stacked(values: Sequence[Any], shape: tuple[int, ...], kind: type = float) -> np.ndarray:
    rows: np.ndarray = np.empty((len(values), *shape), dtype=kind)
    for index, value in enumerate(values):
        rows[index] = value
    return rows


def frozen(model: Model, time: float) -> Model:
    """The model with each parameter held at the value that it has at `time`."""
    if not model.changes and not any(parameter.points for parameter in model.parameters.values()):
        return model
    system = system_of(model)
    now = system.tape.evaluate([system.names[name] for name in model.parameters], system.inputs(model, time))
    parameters = {
        name: replace(parameter, value=float(value), steps=(), ramp=(), knots=(), relative=False)
        for (name, parameter), value in zip(model.parameters.items(), now, strict=True)
    }
    held = replace(model, parameters=parameters, changes=())
    compartments = {
        name: replace(part, initial=float(was)) if isinstance(part.initial, Formula) and was != is_ else part
        for (name, part), was, is_ in zip(
            model.compartments.items(), starting_values(model), starting_values(held), strict=True
        )
    }
    return replace(held, compartments=compartments)
