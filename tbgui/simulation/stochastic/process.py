"""The random process itself. All runs advance together in arrays, each on a clock of its own.

An exact step is one of Gillespie's direct method. A leap is two Poisson half-steps, the second at rates
extrapolated from the first (the weak trapezoidal rule), so that its bias is of second order. Within a leap,
a flow that touches a small compartment still moves one person at a time.
"""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model, describe_flow
from tbgui.model.parts import Flow
from tbgui.model.system import System
from tbgui.numerals import format_time
from tbgui.problems import Failure, Notice
from tbgui.progress import Progress
from tbgui.simulation.stochastic.timetable import Timetable

SMALL = 20  # people
# In one leap, as shares of a compartment: its expected change, its standard deviation, and those who leave.
_DRIFT, _NOISE, _TURNOVER = 0.03, 0.15, 0.25
MAX_STEPS = 1_000_000
_MOST_PEOPLE = 1e15  # floats count exactly up to 9e15


class Backwards(Exception):
    """The flows at the positions that are its arguments had negative rates."""


def whole_people(amounts: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Compartments × runs, each rounded up or down at random so that means and whole totals are kept."""
    amounts = np.where(np.abs(amounts - np.rint(amounts)) < 1e-6, np.rint(amounts), amounts)
    whole = np.floor(amounts)
    reached = np.floor(np.cumsum(amounts - whole, axis=0) + random.random(amounts.shape[1]))
    return whole + np.diff(reached, axis=0, prepend=0)


def _acting(
    model: Model, system: System, table: Timetable, start: np.ndarray
) -> tuple[list[int], list[Flow]]:
    """The flows and their nodes, but for those that a parameter or compartment of zero keeps off."""
    tape, pairs = system.tape, list(zip(system.flows, model.all_flows, strict=True))
    products = [node for node in tape.needed(system.flows) if tape.operators[node] == "*"]
    jumping = {position for _, jumps in system.events for position in jumps}
    empty = {
        name: system.states[position]
        for position, name in enumerate(model.compartments)
        if start[position] == 0 and position not in jumping
    }
    while True:
        off = {*empty.values(), *(node for node, value in table.steady.items() if value == 0)}
        for node in products:
            if off.intersection(tape.arguments[node]):
                off.add(node)
        kept = [pair for pair in pairs if pair[0] not in off] or pairs[:1]
        touched = {end for _, flow in kept for end in (flow.source, flow.target)}
        if touched.isdisjoint(empty):
            return [node for node, _ in kept], [flow for _, flow in kept]
        empty = {name: node for name, node in empty.items() if name not in touched}


class Process:
    """One person here stands for 1 / `scale` of the model's. A `two_way` flow may have a negative rate."""

    def __init__(
        self,
        model: Model,
        system: System,
        table: Timetable,
        start: np.ndarray,
        scale: float,
        two_way: Collection[int],
        seed: int,
    ) -> None:
        self.model, self.system, self.table, self.scale = model, system, table, scale
        self.start, self.random = start, np.random.default_rng(seed)
        self.two_way = sorted(two_way)
        self.nodes, flows = _acting(model, system, table, start)
        self.flows = [*flows, *(flows[index] for index in self.two_way)]
        self.refused = np.zeros(len(self.flows) + 1, dtype=bool)  # drew on an empty compartment

        # The last row of a state is the world outside, and the last move leaves everyone where they are.
        position = {name: index for index, name in enumerate([*model.compartments, None])}
        ends = [(position[flow.source], position[flow.target]) for flow in flows]
        ends += [ends[index][::-1] for index in self.two_way]
        self.source, self.target = np.array([*ends, (position[None],) * 2]).T
        self.leaving, self.entering = (
            np.eye(len(position))[:-1, end[:-1]] for end in (self.source, self.target)
        )
        self.change = self.entering - self.leaving
        self.touching = np.abs(self.change)
        dates = system.tape.evaluate([date for date, _ in system.events], system.inputs(model))
        self.events = [(date, jumps) for date, (_, jumps) in zip(dates, system.events, strict=True)]

    def run(self, runs: int, times: np.ndarray, leap: bool, progress: Progress) -> np.ndarray:
        """The people at `times`, as runs × times × compartments."""
        stops, start = self.table.stops, self.start
        row_of = np.full(len(stops), -1)
        row_of[np.searchsorted(stops, times)] = np.arange(len(times))
        state = whole_people(np.repeat(start[:, None], runs, axis=1), self.random)
        recorded = np.empty((runs, len(times), len(start)))
        recorded[:, 0] = state.T  # written over, if the first of `times` is later
        state = np.ascontiguousarray(np.vstack([state, np.full(runs, np.inf)]))
        which, clock, interval = np.arange(runs), np.full(runs, stops[0]), np.zeros(runs, dtype=int)
        caution = np.ones(runs)

        for step in range(MAX_STEPS + len(stops)):
            if step % 64 == 0:
                progress.report((clock.min() - stops[0]) / (stops[-1] - stops[0]))
            stop = stops[interval + 1]
            left = stop - clock
            taken = self._leap(state, interval, left, caution) if leap else self._step(state, interval, left)
            clock = np.minimum(clock + taken, stop)
            if not len(arrived := np.flatnonzero(taken >= left)):
                continue
            clock[arrived] = stop[arrived]
            interval[arrived] += 1
            for date, jumps in self.events:
                if len(due := arrived[clock[arrived] == date]):
                    self._jump(state, due, date, jumps)
            seen = arrived[row_of[interval[arrived]] >= 0]
            recorded[which[seen], row_of[interval[seen]]] = state[:-1, seen].T
            if not (going := interval < len(stops) - 1).all():
                if not going.any():
                    return recorded
                which, clock, interval, caution = which[going], clock[going], interval[going], caution[going]
                state = np.ascontiguousarray(state[:, going])
        message = tr("A stochastic run needs more than the limit of 1,000,000 steps.")
        raise Failure(Notice("limit", message, tr("Choose an earlier end, fewer people, or tau-leaping.")))

    def _rates(self, state: np.ndarray, interval: np.ndarray) -> np.ndarray:
        """Flows × runs."""
        given = self.table.steady | {node: values[interval] for node, values in self.table.changing.items()}
        given.update(zip(self.system.states, state[:-1] / self.scale, strict=True))
        rates, scale = np.empty((len(self.flows), len(interval))), np.array(self.scale)
        for row, value in zip(rates, self.system.tape.evaluate(self.nodes, given), strict=False):
            np.multiply(value, scale, row)
        if self.two_way:
            rates[len(self.nodes) :] = np.maximum(-rates[self.two_way], 0)
            rates[self.two_way] = np.maximum(rates[self.two_way], 0)
        if not (rates.min() >= 0 and rates.max() < np.inf):
            # S I / N has no value once everyone has died, and nobody to move either.
            rates[~np.isfinite(rates) & (state[self.source[:-1]] == 0)] = 0
            if len(faults := np.argwhere(~np.isfinite(rates))):
                message = tr(
                    "In a stochastic run, the rate of {flow} is not a number near t = {time}.",
                    flow=describe_flow(self.flows[faults[0, 0]]),
                    time=format_time(self.table.stops[interval[faults[0, 1]]]),
                )
                hint = tr("Check what it gives when a compartment is empty.")
                raise Failure(Notice("undefined-rate", message, hint))
            if rates.min() < 0:
                raise Backwards(*np.flatnonzero(rates.min(axis=1) < 0).tolist())
        return rates

    def _next_move(self, rates: np.ndarray, longest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The wait for the next single move and which it is; or `longest` and no move. Spoils `rates`."""
        for above, row in pairwise(rates):  # several times quicker than cumsum down the rows
            row += above
        total = rates[-1]
        with np.errstate(divide="ignore", over="ignore"):
            wait = self.random.standard_exponential(len(total)) / total
        point = np.where(wait < longest, self.random.random(len(total)) * total, np.inf)
        return np.minimum(wait, longest), (rates <= point).view(np.uint8).sum(axis=0, dtype=np.uint16)

    def _move(self, state: np.ndarray, moves: np.ndarray) -> None:
        cells, runs = state.reshape(-1), np.arange(len(moves))  # a view, since `state` is contiguous
        sources, targets = (end.take(moves) * len(moves) + runs for end in (self.source, self.target))
        there = cells.take(sources)
        if not (possible := there > 0).all():
            self.refused[moves[~possible]] = True
        cells[sources] = there - possible
        cells[targets] += possible

    def _step(self, state: np.ndarray, interval: np.ndarray, left: np.ndarray) -> np.ndarray:
        taken, moves = self._next_move(self._rates(state, interval), left)
        self._move(state, moves)
        return taken

    def _leap(
        self, state: np.ndarray, interval: np.ndarray, left: np.ndarray, caution: np.ndarray
    ) -> np.ndarray:
        people, rates = state[:-1], self._rates(state, interval)
        if people.max() > _MOST_PEOPLE:
            message = tr("In a stochastic run, a compartment grows beyond what can be counted.")
            raise Failure(Notice("limit", message, tr("Choose an earlier end.")))
        small = state < SMALL
        bulk = ~(small[self.source[:-1]] | small[self.target[:-1]])
        first, size = rates * bulk, np.maximum(people, SMALL)
        pace = np.maximum(np.abs(self.change @ first) / _DRIFT, self.leaving @ first / _TURNOVER) / size
        pace = np.maximum(pace, self.touching @ first / (_NOISE * size) ** 2).max(axis=0)
        taken, moves = self._next_move(rates - first, np.minimum(left, caution / np.maximum(pace, 1e-300)))

        after = state.copy()
        after[:-1] += self.change @ self.random.poisson(first * (taken / 2)).astype(float)
        good = after.min(axis=0) >= 0
        after[:, ~good] = state[:, ~good]
        second = np.maximum(2 * self._rates(after, interval) * bulk - first, 0)
        after[:-1] += self.change @ self.random.poisson(second * (taken / 2)).astype(float)
        good &= after.min(axis=0) >= 0
        # A leap that would overdraw a compartment is not taken, and that run tries a shorter one.
        np.copyto(state, after, where=good)
        caution[:] = np.where(good, 1, caution / 2)
        self._move(state, np.where(good, moves, len(self.flows)))
        return taken * good

    def _jump(self, state: np.ndarray, due: np.ndarray, date: float, jumps: dict[int, int]) -> None:
        people = state[:-1, due]
        given = self.system.inputs(self.model, date, people / self.scale)
        for position, value in zip(
            jumps, self.system.tape.evaluate(list(jumps.values()), given), strict=True
        ):
            people[position] = value * self.scale
        if not (np.isfinite(people) & (people > -1e-6)).all():
            message = tr(
                "In a stochastic run, the event at t = {time} gives a number of people that cannot be.",
                time=format_time(date),
            )
            raise Failure(Notice("undefined-rate", message, tr("Check its formulas."), key=("events",)))
        state[:-1, due] = whole_people(people, self.random)
