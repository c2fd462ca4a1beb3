"""Carries a state from one restart to the next.

LSODA, which changes between its stiff and non-stiff methods by itself, first tries the whole stretch in
one call. At any sign of trouble the stretch is done again a step at a time, which is slower but can tell
when and where things went wrong.
"""

import math
import warnings
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tbgui.progress import Progress
from tbgui.simulation.equations import Equations, Undefined

QUICK_CALLS = 12_000
MOST_COPIED = 20_000_000  # values; `odeint` makes its own array of the results, which doubles the memory
STEPS_BETWEEN_REVIEWS = 5_000
RADAU_STEPS = 1_000
# Above this many compartments, a Jacobian of our own beats the solver's.
LARGE = 25

# A solver that gives up is reported as a Failure, in the user's terms.
warnings.filterwarnings("ignore", message="lsoda: ")
warnings.filterwarnings("ignore", message=".*Run with full_output")


class Breakdown(Exception):
    """No solver could get past the time and state that are its arguments."""


@dataclass
class Stepper:
    equations: Equations
    rtol: float
    atol: np.ndarray
    finest_atol: np.ndarray  # tried first; a compartment that empties in finite time defeats it
    max_step: float
    floors: list[float]  # a compartment below its floor is negative; the floor is then lifted
    steps_left: float
    progress: Progress
    negatives: list[tuple[int, float, np.ndarray]] = field(default_factory=list)  # (position, time, state)

    def advance(
        self, state: np.ndarray, start: float, end: float, times: np.ndarray, rows: np.ndarray
    ) -> np.ndarray:
        """The state at `end`. `rows` is filled with the state at each of `times`."""
        self.progress.check()
        self._time, self._state = start, state
        self._jacobian = self.equations.jacobian if self.equations.count > LARGE else None
        with np.errstate(all="ignore"):
            try:
                slopes = np.array(self.equations.slopes(start, state))
            except Undefined as fault:
                raise Breakdown(*fault.args) from None
            if self.steps_left <= 0:
                raise Breakdown(start, state)
            if _too_close(start, end):
                rows[:] = self._state = state + (end - start) * slopes
            elif rows.size > MOST_COPIED or not self._in_one_call(end, times, rows, slopes):
                self._with_care(end, times.tolist(), rows)
        return self._state.copy()

    def _in_one_call(self, end: float, times: np.ndarray, rows: np.ndarray, slopes: np.ndarray) -> bool:
        from scipy.integrate import odeint

        calls, most = 0, QUICK_CALLS + 4 * (end - self._time) / self.max_step
        evaluate, floors, count = self.equations.slopes, self.floors, self.equations.count
        highest_floor = max(floors)

        def watched(time: float, state: np.ndarray) -> list[float]:
            nonlocal calls
            calls += 1
            if calls % 256 == 0:
                self.progress.check()
            values = state.tolist()
            if calls > most or (min(values) < highest_floor and any(map(float.__lt__, values, floors))):
                raise Undefined
            return evaluate(time, state)

        # A first step of our own, so that the steps do not depend on the times asked for.
        weights = (self.rtol * np.abs(self._state) + self.finest_atol)[:count]
        speed = math.sqrt(self.rtol) * np.max(np.abs(slopes[:count]) / weights)
        first = min(max(1 / (speed + 1e6), 1e-13 * abs(self._time), 1e-30), (end - self._time) / 2)
        try:
            path, report = odeint(
                watched,
                self._state,
                np.concatenate([[self._time], times, [end]]),
                Dfun=self._jacobian,
                tfirst=True,
                full_output=True,
                rtol=self.rtol,
                atol=self.finest_atol,
                tcrit=[end],
                h0=first,
                hmax=0 if math.isinf(self.max_step) else self.max_step,
                mxstep=int(most),
            )
        except Undefined:
            return False
        finally:
            self.steps_left -= min(calls, QUICK_CALLS) / 2
        if not (report["message"] == "Integration successful." and np.isfinite(path).all()):
            return False
        rows[:], self._state = path[1:-1].reshape(rows.shape), path[-1]
        return True

    def _with_care(self, end: float, times: list[float], rows: np.ndarray) -> None:
        from scipy.integrate import LSODA, Radau

        # Radau is a second opinion where rounding defeats LSODA.
        for method, atol, budget in (
            (LSODA, self.finest_atol, self.steps_left / 2),
            (LSODA, self.atol, self.steps_left / 2),
            (Radau, self.atol * 1e4, RADAU_STEPS),
        ):
            goal = end
            for _ in range(200):
                options = {"rtol": self.rtol, "atol": atol, "max_step": self.max_step, "jac": self._jacobian}
                try:
                    self._steps(
                        method(self.equations.slopes, self._time, self._state, goal, **options),
                        budget,
                        times,
                        rows,
                    )
                except Undefined as fault:  # perhaps only a trial step that went too far
                    goal = (self._time + min(fault.args[0], goal)) / 2
                    if goal - self._time < 1e-9 * max(abs(goal), 1e-9):
                        raise Breakdown(*fault.args) from None
                    continue
                if self._time == end:
                    return
                if self._time < goal:
                    break
                goal = end
        raise Breakdown(self._time, self._state)

    def _steps(self, solver: Any, budget: float, times: list[float], rows: np.ndarray) -> None:
        filled, stalls, taken, reviewed = bisect_right(times, solver.t), 0, 0, solver.t
        while solver.status == "running" and taken < budget and stalls < 200:
            taken += 1
            self.steps_left -= 1
            self.progress.check()
            try:
                solver.step()
            except ValueError:  # Radau's matrix overflowed
                return
            if solver.status == "failed":
                return
            stalls += solver.t - solver.t_old <= 1e-14 * abs(solver.t)
            self._time, self._state = solver.t, solver.y
            if filled < len(times) and times[filled] <= solver.t:
                passed = bisect_right(times, solver.t, filled)
                rows[filled:passed] = solver.dense_output()(times[filled:passed]).T
                filled = passed
            if any(map(float.__lt__, self._state.tolist(), self.floors)):
                self._note_negatives(solver)
            if taken % STEPS_BETWEEN_REVIEWS == 0:
                if solver.t - reviewed < 1e-7 * (solver.t_bound - solver.t):  # it would never arrive
                    return
                reviewed = solver.t

    def _note_negatives(self, solver: Any) -> None:
        from scipy.optimize import brentq

        curve = solver.dense_output()
        for position, floor in enumerate(self.floors):
            if self._state[position] < floor:
                self.floors[position] = -math.inf
                time = solver.t_old
                if curve(time)[position] > 0:
                    time = brentq(lambda time, row=position: curve(time)[row], time, solver.t)
                self.negatives.append((position, time, curve(time)))


def _too_close(start: float, end: float) -> bool:
    """LSODA cannot start on a stretch as short as this."""
    return end - start < 1e-12 * max(abs(start), abs(end))
