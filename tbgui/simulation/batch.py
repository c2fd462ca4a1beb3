"""The work that many runs hand to an engine, with the arrays that the engine fills."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from tbgui.model.definition import Model
from tbgui.problems import Problem
from tbgui.progress import Progress
from tbgui.simulation.solver import Solver


class Fault(IntEnum):
    """Why a draw failed. The kernel's `enum fault` has the same numbers."""

    NONE = 0
    INVALID_VALUE = 1
    NEGATIVE = 2
    UNDEFINED = 3  # a blow-up, or a rate with no value
    GAVE_UP = 4


@dataclass(frozen=True, eq=False)
class Batch:
    model: Model
    values: dict[str, np.ndarray]  # a contiguous array of floats, one a draw, for each name that is given
    rtol: float
    restarts: Sequence[float]
    times: np.ndarray  # empty if no compartment is stored
    edges: np.ndarray  # of the years, in the model's time; empty if no totals are wanted
    stored: tuple[int, ...]  # positions of compartments
    states: np.ndarray  # stored × draws × times
    totals: np.ndarray  # (population, then each output) × draws × years: the integral over each year
    faults: np.ndarray  # a `Fault` for each draw


def solve_with_scipy(batch: Batch, draws: Iterable[int], progress: Progress) -> None:
    """Fill the rows of `draws`, one run at a time."""
    wanted = np.unique(np.concatenate([batch.times, batch.edges, [batch.model.span.end]]))
    at_times, at_edges = np.searchsorted(wanted, batch.times), np.searchsorted(wanted, batch.edges)
    count, chosen = len(batch.model.compartments), list(draws)
    for done, draw in enumerate(chosen):
        progress.report(done / len(chosen))
        try:
            model = batch.model.with_values({name: values[draw] for name, values in batch.values.items()})
            # LSODA's error at the rows is some tens of times its tolerance.
            solver = Solver(model, max(batch.rtol / 100, 1e-13), progress)
            rows = solver.solve(wanted, batch.restarts)
            codes = [notice.code for notice in solver.warnings]
            fault = Fault.NEGATIVE if "negative-compartment" in codes else Fault.NONE
        except Problem as problem:
            fault = _fault_of(problem)
        batch.faults[draw] = fault
        if fault:
            batch.states[:, draw] = batch.totals[:, draw] = np.nan
        else:
            batch.states[:, draw] = rows[at_times][:, list(batch.stored)].T
            batch.totals[:, draw] = np.diff(rows[at_edges, count:], axis=0).T


def _fault_of(problem: Problem) -> Fault:
    if any(notice.code == "negative-compartment" for notice in problem.notices):
        return Fault.NEGATIVE
    return {"out-of-range": Fault.INVALID_VALUE, "solver-gave-up": Fault.GAVE_UP}.get(
        problem.code, Fault.UNDEFINED
    )
