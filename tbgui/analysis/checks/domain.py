"""A model's equations over all its states and times: as intervals for proofs, as samples for searches."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from tbgui.analysis.checks.intervals import Interval, enclose, point
from tbgui.analysis.checks.polynomials import Expander, Polynomial
from tbgui.model.definition import Model
from tbgui.model.system import starting_values, system_of
from tbgui.model.tape import Stage

COMPARISONS = ("<", "<=", "==", "!=")
Box = dict[int, Interval]
Range = tuple[float, float]


class Domain:
    """States have a row for each compartment. `tape` is a copy, which checks may extend."""

    def __init__(self, model: Model) -> None:
        self.model, self.system = model, system_of(model)
        self.tape = self.system.tape.copy()
        self.names, self.states = list(model.compartments), list(self.system.states)
        parts = model.compartments.values()
        self.counted = np.array([part.counted for part in parts])
        self.signed = np.array([part.signed for part in parts])
        self.infected = np.array([part.infected for part in parts])
        self.start = starting_values(model)
        self.population = float(np.abs(self.start[self.counted]).sum()) or 1.0
        given = self.system.inputs(model)
        self.constants = {node: value for node, value in given.items() if node != self.system.time}
        self.expander = Expander(self.tape, self.constants)
        self._used = self.tape.needed(self.system.flows)
        self.dated = self.system.time in self._used

    @cached_property
    def times(self) -> np.ndarray:
        """Times through the run, with every date at which a rate switches."""
        tape, span = self.tape, self.model.span
        if not self.dated:
            return np.array([span.first, span.end])
        sides = {
            side
            for node in self._used
            if tape.operators[node] in COMPARISONS and tape.stages[node] == Stage.TIME
            for side in tape.arguments[node]
            if tape.stages[side] == Stage.CONSTANT
        }
        dates = np.array(tape.evaluate(list(sides), self.constants), dtype=float)
        inside = dates[(dates > span.first) & (dates < span.end)]
        return np.union1d(np.linspace(span.first, span.end, 257), inside)

    def box(self, low: Any = None, high: Any = None, *, for_ever: bool = False) -> Box:
        """Between two states, by default all that are allowed; and through the run, or `for_ever`."""
        low = np.where(self.signed, -np.inf, 0.0) if low is None else low
        high = np.full(len(self.states), np.inf) if high is None else high
        given = self._for_ever if for_ever else self._in_the_run
        return given | dict(zip(self.states, map(Interval, low, high), strict=True))

    @cached_property
    def _in_the_run(self) -> Box:
        return self._through(self.times[-1])

    @cached_property
    def _for_ever(self) -> Box:
        return self._through(np.inf)

    def _through(self, last: float) -> Box:
        # Short stretches that stop before each date keep the enclosure of a schedule tight.
        stretches = Interval(self.times, np.append(np.nextafter(self.times[1:], -np.inf), last))
        given = {node: point(value) for node, value in self.constants.items()} | {self.system.time: stretches}
        slow = [self.system.time, *(node for node in self._used if self.tape.stages[node] != Stage.STATE)]
        for node, (low, high) in zip(slow, enclose(self.tape, slow, given), strict=True):
            given[node] = Interval(np.min(low), np.max(high)) if np.ndim(low) else Interval(low, high)
        return given

    def at(self, state: np.ndarray, time: float) -> Box:
        given = self.constants | {self.system.time: time} | dict(zip(self.states, state, strict=True))
        return {node: point(value) for node, value in given.items()}

    def values(self, nodes: Sequence[int], states: np.ndarray, times: Any) -> np.ndarray:
        """nodes × batch."""
        given = self.constants | {self.system.time: times} | dict(zip(self.states, states, strict=True))
        found = np.empty((len(nodes), *states.shape[1:]))
        for row, value in enumerate(self.tape.evaluate(nodes, given)):
            found[row] = value
        return found

    @cached_property
    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """Seeded states and their times: the start, then about its size, then far from it."""
        random, rows = np.random.default_rng(0), len(self.states)
        count = int(np.clip(400_000 // rows, 1024, 4096))
        far = np.linspace(0, 1, count) ** 3
        shares = 10 ** (-random.uniform(0, 1, (rows, count)) * random.choice([1, 3, 12], count))
        shares *= random.uniform(0, 1, (rows, count)) < random.choice([1, 1, 0.5, 2 / rows], count)
        shares[random.integers(rows, size=count), range(count)] += 0.1
        sizes = np.where(self.counted | (self.start == 0), self.population, np.abs(self.start))[:, None]
        states = shares / shares.sum(axis=0) * sizes * 10 ** (random.uniform(-9, 9, count) * far)
        states[self.signed] *= random.choice([-1, 1], (self.signed.sum(), count))
        # Two digits, so that a point at fault can be read and typed in again.
        unit = 10.0 ** np.floor(np.log10(np.abs(states) + (states == 0)) - 1)
        states = np.round(states / unit) * unit
        times = np.resize(self.times[: None if self.dated else 1], count)
        states[:, : min(len(self.times) if self.dated else 1, count // 3)] = self.start[:, None]
        return states, times

    def named(self, state: np.ndarray, time: float) -> dict[str, float]:
        """A point as it is reported, with its time only where that matters."""
        when = {self.model.clock: float(time)} if self.dated else {}
        return when | dict(zip(self.names, state.tolist(), strict=True))

    def ranges(self, polynomial: Polynomial, box: Box) -> dict[int, Range]:
        """The range of each factor."""
        factors = list({factor for monomial in polynomial for factor in monomial})
        found = enclose(self.tape, factors, box)
        return {factor: (float(low), float(high)) for factor, (low, high) in zip(factors, found, strict=True)}


def greatest(coefficient: Fraction, factors: Iterable[Range]) -> Fraction | None:
    """The exact upper bound of a product, or None if it has none."""
    ends: tuple[Any, Any] = (coefficient, coefficient)
    for factor in factors:
        if np.isnan(factor).any():
            return None
        products = [_times(a, b) for a in ends for b in factor]
        ends = (min(products), max(products))
    return ends[1] if isinstance(ends[1], Fraction) else None


def _times(a: Any, b: float) -> Any:
    if a == 0 or b == 0:
        return Fraction(0)
    if isinstance(a, float) or np.isinf(b):
        return np.inf if (a > 0) == (b > 0) else -np.inf
    return a * Fraction(b)
