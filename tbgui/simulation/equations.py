"""A system's right-hand side between two restarts, in the form that SciPy's solvers call."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from tbgui.model.compiled import compile_scalar
from tbgui.model.system import System
from tbgui.model.tape import Stage


@dataclass(frozen=True)
class Program:
    """A system's compiled parts. `held` nodes keep their value from one restart to the next."""

    rates: list[int]
    held: list[int]
    size: int
    at_restart: Callable[..., list[float]]  # the held nodes, then the dates
    slopes: Callable[..., list[float]]


@lru_cache(maxsize=16)
def program_of(system: System) -> Program:
    tape = system.tape
    rates = [*system.derivatives, system.population, *system.outputs.values()]
    changing = [node for node in tape.needed(rates) if tape.stages[node] >= Stage.TIME]
    used = {*rates, *(argument for node in changing for argument in tape.arguments[node])}
    held = [node for node in used if tape.stages[node] < Stage.TIME and node not in tape.numbers]
    return Program(
        rates,
        held,
        len(changing),
        compile_scalar(tape, [list(system.constants.values()), [system.segment]], [*held, *system.dates]),
        compile_scalar(tape, [held, [system.time], system.states], rates),
    )


class Undefined(Exception):
    """A rate was NaN or infinite at the time and state that are its arguments."""


class Equations:
    """The state is the compartments, then the running totals. `frozen` stops the clock, for a run-in."""

    def __init__(
        self, system: System, constants: list[float], segment: float, frozen: float | None, rounding: float
    ) -> None:
        self.system, self.program, self.frozen, self.rounding = system, program_of(system), frozen, rounding
        self.count, self.function = len(system.states), self.program.slopes
        self.held = self.program.at_restart(constants, [segment])[: len(self.program.held)]

    def slopes(self, time: float, state: np.ndarray) -> list[float]:
        clock = (float(time) if self.frozen is None else self.frozen,)
        people = state.tolist()[: self.count]
        slopes = self.function(self.held, clock, people)
        if not math.isfinite(sum(slopes)):
            # sqrt(I) has a value at 0, which a solver may undershoot by a hair.
            nudged = [0.0 if -self.rounding < value < 0 else value for value in people]
            slopes = self.function(self.held, clock, nudged)
            if not math.isfinite(sum(slopes)):
                raise Undefined(time, state.copy())
        return slopes

    def jacobian(self, time: float, state: np.ndarray) -> np.ndarray:
        """By differences, all columns at once: for a large model, far quicker than a column at a time."""
        system, people = self.system, state[: self.count]
        nudges = 1.5e-8 * np.maximum(np.abs(people), self.rounding)
        states = people[:, None] + np.hstack([np.diag(nudges), np.zeros((self.count, 1))])
        given: dict[int, Any] = dict(zip(self.program.held, self.held, strict=True))
        given |= dict(zip(system.states, states, strict=True))
        given[system.time] = time if self.frozen is None else self.frozen
        values = system.tape.evaluate(self.program.rates, given)
        slopes = np.array([np.broadcast_to(value, self.count + 1) for value in values])
        matrix = np.zeros((len(state), len(state)))
        matrix[:, : self.count] = np.nan_to_num(
            (slopes[:, :-1] - slopes[:, -1:]) / nudges, posinf=0, neginf=0
        )
        return matrix
