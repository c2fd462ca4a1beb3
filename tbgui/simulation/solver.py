"""Integrates one model with SciPy, restarting at every switch. This is the reference for all engines."""

import math
import warnings
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.compiled import compile_scalar
from tbgui.model.definition import Model
from tbgui.model.system import System, constant_values, starting_values, system_of
from tbgui.model.tape import Stage
from tbgui.model.validation import check_starting_values
from tbgui.numerals import format_time
from tbgui.problems import Failure, Notice, Problem, raise_any
from tbgui.progress import Progress
from tbgui.simulation import faults
from tbgui.simulation.faults import Moment
from tbgui.simulation.pacing import longest_step

RTOL = 1e-10
# As shares of the starting population: the absolute tolerance, and how far below zero is only rounding.
ATOL = 1e-16
NEGLIGIBLE = 1e-9
# A run may take this many steps besides those that restarts and a bound on the step force on it.
MAX_STEPS = 150_000
MAX_OPERATIONS = 3e8

# A solver that gives up is reported as a Failure, in the user's terms.
warnings.filterwarnings("ignore", message="lsoda: ")


@dataclass(frozen=True)
class _Program:
    """A system's compiled parts. `held` nodes keep their value from one restart to the next."""

    rates: list[int]
    held: list[int]
    size: int
    at_restart: Callable[..., list[float]]  # the held nodes, then the dates
    slopes: Callable[..., list[float]]


@lru_cache(maxsize=16)
def _program(system: System) -> _Program:
    tape = system.tape
    rates = [*system.derivatives, system.population, *system.outputs.values()]
    changing = [node for node in tape.needed(rates) if tape.stages[node] >= Stage.TIME]
    used = {*rates, *(argument for node in changing for argument in tape.arguments[node])}
    held = [node for node in used if tape.stages[node] < Stage.TIME and node not in tape.numbers]
    return _Program(
        rates,
        held,
        len(changing),
        compile_scalar(tape, [list(system.constants.values()), [system.segment]], [*held, *system.dates]),
        compile_scalar(tape, [held, [system.time], system.states], rates),
    )


class Solver:
    """One integration. Its state is the compartments, then the running totals of population and outputs."""

    def __init__(self, model: Model, rtol: float, progress: Progress) -> None:
        self.model, self.rtol, self.progress = model, rtol, progress
        self.system = system_of(model, switching=True)
        self.program = _program(self.system)
        self.constants = constant_values(model)
        self.count = len(model.compartments)
        self.max_step, notices = longest_step(model, self.system)
        self.warnings = list(notices)
        self.restarts: list[float] = []
        forced = (model.span.end - model.span.first) / self.max_step
        self.steps_left = 3 * forced + max(min(MAX_STEPS, MAX_OPERATIONS / (3 * self.program.size + 1)), 4000)

        start = starting_values(model)
        if not (np.isfinite(start) & (start >= 0)).all():
            raise_any(check_starting_values(model))
        self.state = np.concatenate([start, np.zeros(1 + len(model.outputs))])
        parts = model.compartments.values()
        self.counted = np.array([part.counted for part in parts])
        population = float(np.abs(start[self.counted]).sum() or np.abs(start).max() or 1)
        scales = np.where(self.counted | (start == 0), population, np.minimum(population, np.abs(start)))
        self.atol = np.concatenate([ATOL * scales, np.full(1 + len(model.outputs), rtol * 1e-3 * population)])
        self.floors = np.where([part.signed for part in parts], -np.inf, -NEGLIGIBLE * scales).tolist()
        self.rounding = NEGLIGIBLE * population

    def solve(self, times: np.ndarray, restarts: Sequence[float] = ()) -> np.ndarray:
        """The state at each of `times`, which ascend and end with the span."""
        time, end = self.model.span.first, self.model.span.end
        self._run_in(time)
        rows = np.empty((len(times), len(self.state)))
        while True:
            self._jump(time)
            rows[np.searchsorted(times, time) :][:1] = self.state
            if time >= end:
                return rows
            dates = self.program.at_restart(self.constants, [time])[len(self.program.held) :]
            following = min(date for date in (*dates, *restarts, end) if date > time)
            self._check_parameters(time, following)
            within = slice(*np.searchsorted(times, [time, following], side="right"))
            self._segment(time, following, times[within], rows[within])
            self.restarts.append(time)
            self.steps_left += 50
            time = following

    def _run_in(self, start: float) -> None:
        if (run_in := self.model.run_in) is None:
            return
        people = self.state[: self.count]
        before = people[self.counted].sum()
        self._segment(
            start - run_in.duration, start, np.empty(0), np.empty(0), math.nextafter(start, -math.inf)
        )
        self.state[self.count :] = 0
        if run_in.rescale and (after := self.state[: self.count][self.counted].sum()):
            self.state[: self.count][self.counted] *= before / after

    def _jump(self, time: float) -> None:
        for date, assignments in self.system.events:
            moment = Moment(time, time, self.state[: self.count].copy())
            values = moment.values(self.model, self.system, [date, *assignments.values()])
            if values[date] != time:
                continue
            for position, node in assignments.items():
                self.state[position] = values[node]
            if not np.isfinite(self.state).all():
                message = tr(
                    "The event at t = {time} gives a value that is not a number.", time=format_time(time)
                )
                raise Failure(Notice("undefined-rate", message, tr("Check its formulas."), key=("events",)))

    def _check_parameters(self, start: float, end: float) -> None:
        """Factors and formulas can carry a parameter out of its unit's range, though each looks harmless."""
        nodes = {name: self.system.names[name] for name in self.model.parameters}
        nodes = {name: node for name, node in nodes.items() if node != self.system.constants[name]}
        if not nodes:
            return
        moment = Moment(np.array([start, end]), start, self.state[: self.count])  # type: ignore[arg-type]
        values = moment.values(self.model, self.system, list(nodes.values()))
        for name, node in nodes.items():
            for time, value in zip((start, end), np.broadcast_to(values[node], 2), strict=True):
                if notice := units.check_value(name, round(float(value), 12), self.model.unit(name)):
                    place = tr("At t = {time}", time=format_time(time))
                    raise Problem(
                        Notice(notice.code, notice.message, notice.hint, place, ("parameters", name))
                    )

    def _segment(
        self, start: float, end: float, times: np.ndarray, rows: Any, frozen: float | None = None
    ) -> None:
        """Advance `state` to `end`, filling `rows`. A run-in holds the clock at `frozen`."""
        from scipy.integrate import LSODA, Radau

        segment = start if frozen is None else frozen
        equations = _Equations(self, segment, frozen)
        restart = Moment(segment, segment, self.state[: self.count].copy())
        max_step = self.max_step if frozen is None else math.inf
        options = {
            "rtol": self.rtol,
            "max_step": max_step,
            "jac": equations.jacobian if self.count > 25 else None,
        }
        reached = start
        try:
            if end - start < 1e-12 * max(abs(start), abs(end)):  # too short for LSODA to start on
                rows[:] = self.state = self.state + (end - start) * np.array(
                    equations.slopes(start, self.state)
                )
                return
            # LSODA changes between its stiff and non-stiff methods by itself. Radau is slower, and a
            # second opinion where LSODA is defeated by rounding.
            for method, atol, budget in ((LSODA, self.atol, self.steps_left), (Radau, self.atol * 1e4, 1500)):
                with np.errstate(all="ignore"):
                    stepper = method(equations.slopes, reached, self.state, end, atol=atol, **options)
                    reached = self._step(stepper, budget, segment, times.tolist(), rows)
                if reached == end:
                    return
            moment = Moment(reached if frozen is None else frozen, segment, self.state[: self.count])
        except _Undefined as fault:
            moment = fault.args[0]
        raise Failure(faults.breakdown(self.model, self.system, moment, restart), *self.warnings)

    def _step(self, stepper: Any, budget: float, segment: float, times: list[float], rows: Any) -> float:
        filled, stalls, taken = bisect_right(times, stepper.t), 0, 0
        while stepper.status == "running" and taken < budget and stalls < 200:
            taken += 1
            if taken % 64 == 0:
                self.progress.check()
            stepper.step()
            if stepper.status == "failed":
                break
            stalls += stepper.t - stepper.t_old <= 1e-14 * abs(stepper.t)
            self.state = stepper.y
            if filled < len(times) and times[filled] <= stepper.t:
                passed = bisect_right(times, stepper.t, filled)
                rows[filled:passed] = stepper.dense_output()(times[filled:passed]).T
                filled = passed
            if any(map(float.__lt__, self.state.tolist(), self.floors)):
                self._note_negatives(stepper, segment)
        self.steps_left -= taken
        self.state = self.state.copy()
        return float(stepper.t)

    def _note_negatives(self, stepper: Any, segment: float) -> None:
        from scipy.optimize import brentq

        curve = stepper.dense_output()
        for position, name in enumerate(self.model.compartments):
            if self.state[position] < self.floors[position]:
                self.floors[position] = -math.inf
                time = stepper.t_old
                if curve(time)[position] > 0:
                    time = brentq(lambda time, row=position: curve(time)[row], time, stepper.t)
                moment = Moment(time, segment, curve(time)[: self.count])
                self.warnings.append(faults.negative(self.model, self.system, name, moment))


class _Undefined(Exception):
    """A rate was NaN or infinite at the `Moment` that is its argument."""


class _Equations:
    """The right-hand side between two restarts."""

    def __init__(self, solver: Solver, segment: float, frozen: float | None) -> None:
        self.solver, self.segment, self.frozen = solver, segment, frozen
        self.count, self.function = solver.count, solver.program.slopes
        self.held = solver.program.at_restart(solver.constants, [segment])[: len(solver.program.held)]

    def slopes(self, time: float, state: np.ndarray) -> list[float]:
        clock = (float(time) if self.frozen is None else self.frozen,)
        people = state.tolist()[: self.count]
        slopes = self.function(self.held, clock, people)
        if not math.isfinite(sum(slopes)):
            # sqrt(I) has a value at 0, which a solver's trial step may undershoot by a hair.
            nudged = [0.0 if -self.solver.rounding < value < 0 else value for value in people]
            slopes = self.function(self.held, clock, nudged)
            if not math.isfinite(sum(slopes)):
                raise _Undefined(Moment(clock[0], self.segment, np.array(people)))
        return slopes

    def jacobian(self, time: float, state: np.ndarray) -> np.ndarray:
        """By differences, all columns at once: for a large model, far quicker than a column at a time."""
        solver, system, people = self.solver, self.solver.system, state[: self.count]
        nudges = 1.5e-8 * np.maximum(np.abs(people), solver.rounding)
        states = people[:, None] + np.hstack([np.diag(nudges), np.zeros((self.count, 1))])
        given: dict[int, Any] = dict(
            zip([*solver.program.held, *system.states], [*self.held, *states], strict=True)
        )
        given[system.time] = time if self.frozen is None else self.frozen
        values = system.tape.evaluate(solver.program.rates, given)
        slopes = np.array([np.broadcast_to(value, self.count + 1) for value in values])
        matrix = np.zeros((len(state), len(state)))
        matrix[:, : self.count] = np.nan_to_num(
            (slopes[:, :-1] - slopes[:, -1:]) / nudges, posinf=0, neginf=0
        )
        return matrix
