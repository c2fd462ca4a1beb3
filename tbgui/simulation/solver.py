"""Integrates one model with SciPy, restarting at every switch. This is the reference for all engines."""

import math
from collections.abc import Sequence

import numpy as np

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.system import constant_values, starting_values, system_of
from tbgui.model.validation import check_starting_values
from tbgui.numerals import format_time
from tbgui.problems import Failure, Notice, Problem, raise_any
from tbgui.progress import Progress
from tbgui.simulation import faults
from tbgui.simulation.equations import Equations, program_of
from tbgui.simulation.faults import Moment
from tbgui.simulation.pacing import longest_step
from tbgui.simulation.stepping import Breakdown, Stepper

RTOL = 1e-10
# As shares of the starting population: the absolute tolerance, and how far below zero is only rounding.
ATOL = 1e-16
NEGLIGIBLE = 1e-9
# An infection can sink far below one person and come back, so it is followed much further down.
ATOL_INFECTED = 1e-50
# A run may take this many steps besides those that restarts and a bound on the step force on it.
MAX_STEPS = 150_000
MAX_OPERATIONS = 3e8


def allowed_steps(operations: int) -> float:
    """Fewer for a model whose slopes take many `operations`, so that giving up does not take hours."""
    return min(MAX_STEPS, max(MAX_OPERATIONS / (3 * operations + 1), 4000))


class Solver:
    """One integration. Its state is the compartments, then the running totals of population and outputs."""

    def __init__(self, model: Model, rtol: float, progress: Progress) -> None:
        self.model, self.rtol, self.progress = model, rtol, progress
        self.system = system_of(model, switching=True)
        self.program = program_of(self.system)
        self.constants = constant_values(model)
        self.count = len(model.compartments)
        self.max_step, notices = longest_step(model, self.system)
        self.warnings = list(notices)
        forced = (model.span.end - model.span.first) / self.max_step
        self.steps_left = 3 * forced + allowed_steps(self.program.size)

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
        self.followed = np.zeros(len(self.state), dtype=bool)
        self.followed[: self.count] = [part.infected for part in parts] if model.infected else True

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
        self, start: float, end: float, times: np.ndarray, rows: np.ndarray, frozen: float | None = None
    ) -> None:
        """Advance `state` to `end`, filling `rows`. A run-in holds the clock at `frozen`."""
        model, system, count = self.model, self.system, self.count
        segment = start if frozen is None else frozen
        equations = Equations(system, self.constants, segment, frozen, self.rounding)
        followed = self.followed & (self.state > 0)
        stepper = Stepper(
            equations,
            self.rtol,
            self.atol,
            np.where(followed, self.atol * (ATOL_INFECTED / ATOL), self.atol),
            self.max_step if frozen is None else math.inf,
            self.floors,
            self.steps_left,
            self.progress,
        )

        def moment(time: float, state: np.ndarray) -> Moment:
            return Moment(time if frozen is None else frozen, segment, state[:count])

        fault = []
        try:
            self.state = stepper.advance(self.state, start, end, times, rows)
        except Breakdown as stop:
            fault.append(faults.breakdown(model, system, moment(*stop.args), moment(start, self.state)))
        self.steps_left = stepper.steps_left
        for position, time, state in stepper.negatives:
            name = list(model.compartments)[position]
            self.warnings.append(faults.negative(model, system, name, moment(time, state)))
        if fault:
            raise Failure(*fault, *self.warnings)
