"""The work that many runs hand to an engine, with the arrays that the engine fills."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from tbgui.model.definition import Model
from tbgui.model.system import System, constant_values, system_of
from tbgui.problems import Problem
from tbgui.progress import Progress
from tbgui.simulation.pacing import longest_step
from tbgui.simulation.solver import Solver
from tbgui.simulation.times import output_times, year_edges


class Fault(IntEnum):
    """Why a draw failed. The kernel's `enum fault` has the same numbers."""

    NONE = 0
    INVALID_VALUE = 1
    NEGATIVE = 2
    UNDEFINED = 3  # a blow-up, or a rate with no value
    GAVE_UP = 4


@dataclass(frozen=True, eq=False)
class Setting:
    """All that follows from the model alone. A calibration asks for the same one thousands of times."""

    model: Model
    system: System
    times: np.ndarray
    years: np.ndarray
    edges: np.ndarray  # of the periods that totals cover, in the model's own time
    constants: "array[float]"
    positions: dict[str, int]  # of each name in `constants`
    max_step: float
    misses_pulses: bool  # whether `longest_step` has a warning

    @staticmethod
    def of(model: Model, edges: Sequence[float] | None) -> "Setting":
        """Without `edges`, the periods are the whole years."""
        span, system = model.span, system_of(model, switching=True)
        times, years = output_times(span), year_edges(model)
        max_step, notices = longest_step(model, system)
        if (
            math.isfinite(max_step)
            and not notices
            and 10 <= (span.end - span.first) / model.year_length <= 125
        ):
            max_step = model.year_length / 40  # one bound for all usual spans, so the end changes nothing
        return Setting(
            model=model,
            system=system,
            times=times,
            years=years[:-1].astype(int),
            edges=np.clip(years * model.year_length, span.start, span.end)
            if edges is None
            else np.array(edges),
            constants=array("d", constant_values(model)),
            positions={name: position for position, name in enumerate(system.constants)},
            max_step=max_step,
            misses_pulses=bool(notices),
        )


@dataclass(frozen=True, eq=False)
class Batch:
    """Every array is contiguous."""

    setting: Setting
    shared: dict[str, float]  # values that are the same in every draw
    varied: Sequence[str]
    values: np.ndarray  # varied × draws
    rtol: float
    restarts: Sequence[float]
    stored: Sequence[int]  # positions of compartments
    states: np.ndarray  # stored × draws × times
    totals: np.ndarray  # (population and each output, or nothing) × draws × periods
    faults: np.ndarray  # a `Fault` for each draw, at first `NONE`


def solve_with_scipy(batch: Batch, draws: Sequence[int], progress: Progress) -> None:
    """Fill the rows of those of `draws` that do not fail, one run at a time."""
    setting = batch.setting
    wanted = np.unique(np.concatenate([setting.times, setting.edges]))
    at_times, at_edges = np.searchsorted(wanted, setting.times), np.searchsorted(wanted, setting.edges)
    count = len(setting.model.compartments)
    for done, draw in enumerate(draws):
        progress.report(done / len(draws))
        values = batch.shared | dict(zip(batch.varied, batch.values[:, draw].tolist(), strict=True))
        try:
            # LSODA's error at the rows is some tens of times its tolerance.
            solver = Solver(setting.model.with_values(values), max(batch.rtol / 100, 1e-13), progress)
            rows = solver.solve(wanted, batch.restarts)
        except Problem as problem:
            batch.faults[draw] = _fault_of(problem)
            continue
        negative = any(notice.code == "negative-compartment" for notice in solver.warnings)
        batch.faults[draw] = Fault.NEGATIVE if negative else Fault.NONE
        batch.states[:, draw] = rows[at_times][:, list(batch.stored)].T
        batch.totals[:, draw] = np.diff(rows[at_edges, count : count + len(batch.totals)], axis=0).T


def _fault_of(problem: Problem) -> Fault:
    if any(notice.code == "negative-compartment" for notice in problem.notices):
        return Fault.NEGATIVE
    return {"out-of-range": Fault.INVALID_VALUE, "solver-gave-up": Fault.GAVE_UP}.get(
        problem.code, Fault.UNDEFINED
    )
