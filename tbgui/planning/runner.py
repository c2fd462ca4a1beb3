"""Solves a switchboard. The years before any scenario begins are solved once, and shared by them all."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tbgui.model.definition import Model
from tbgui.model.parts import Span
from tbgui.planning.outcomes import Outcomes, Periods
from tbgui.planning.switchboard import Switchboard
from tbgui.problems import Notice
from tbgui.progress import SILENT, Progress
from tbgui.simulation.many import simulate_many
from tbgui.simulation.solver import Solver

# What is averted is a small difference of large totals, so the totals need many more digits than it does.
EXACT = 1e-12


@dataclass(frozen=True, eq=False)
class Solved:
    outcomes: Outcomes
    faults: np.ndarray  # each draw's `Fault`
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class _Stretch:
    totals: np.ndarray  # (population, then each output) × draws × periods
    state: dict[str, np.ndarray]  # at its end
    faults: np.ndarray
    notices: tuple[Notice, ...]


class Runner:
    """With `drawn`, even if empty, it uses the fast engine, which flags a draw that fails. Without, it makes
    single runs with the reference solver, which says in words what goes wrong and may raise `Failure`.
    """

    def __init__(
        self,
        board: Switchboard,
        drawn: Mapping[str, np.ndarray] | None,
        rtol: float,
        progress: Progress = SILENT,
    ) -> None:
        self.periods, self._rtol, self._many = Periods.of(board.model), rtol, drawn is not None
        self._model, self._edges = board.model, self.periods.edges
        self._values: dict[str, Any] = dict(drawn or {})
        self._past: _Stretch | None = None
        model, edges = self._model, self._edges
        fork = int(np.searchsorted(edges[:-1], board.first_date, side="right")) - 1
        if fork < 1 or model.events:  # an event on the very date of the fork would happen twice
            return
        first, date, end = model.span.first, float(edges[fork]), model.span.end
        early = replace(model, span=Span(first, date, date - first))
        past = self._solve(early, edges[: fork + 1], self._values, progress, list(model.compartments))
        if any(notice.code == "negative-compartment" for notice in past.notices):
            return
        if not drawn and past.faults.any():
            return
        # The solver has judged these states, so what lies below zero is only rounding.
        state = {
            name: values if model.compartments[name].signed else np.maximum(values, 0)
            for name, values in past.state.items()
        }
        self._past, self._edges = past, edges[fork:]
        self._model = replace(model, span=Span(date, end, end - date), run_in=None)
        self._values |= {name: values if drawn else float(values[0]) for name, values in state.items()}

    def solve(self, settings: Mapping[str, Any], progress: Progress = SILENT) -> Solved:
        """`settings` switch a scenario on. Where nothing was drawn, they may be arrays."""
        later = self._solve(self._model, self._edges, self._values | dict(settings), progress, [])
        totals, faults, notices, model = later.totals, later.faults, later.notices, self._model
        if past := self._past:
            earlier = np.broadcast_to(past.totals, (*totals.shape[:2], past.totals.shape[2]))
            totals, notices = np.concatenate([earlier, totals], axis=2), (*past.notices, *notices)
            faults = np.where(past.faults, past.faults, faults)
        named = dict(zip(["population", *model.outputs], totals, strict=True))
        for name in ("population", *filter(model.is_stock, model.outputs)):
            named[name] /= model.year_length
        # Most counters belong to other scenarios' interventions, and would only take up memory.
        kept = {name: total.copy() for name, total in named.items() if " " not in name or (total > 0).any()}
        # LSODA's error at the rows is some tens of times its tolerance.
        return Solved(Outcomes(self.periods, kept, self._rtol * (1 if self._many else 100)), faults, notices)

    def _solve(
        self, model: Model, edges: np.ndarray, values: Mapping[str, Any], progress: Progress, keep: list[str]
    ) -> _Stretch:
        if self._many:
            runs = simulate_many(model, values, rtol=self._rtol, keep=keep, edges=edges, progress=progress)
            return _Stretch(
                runs.totals, {name: runs[name][:, -1] for name in keep}, runs.faults, runs.notices
            )
        solver = Solver(model.with_values(values), self._rtol, progress)
        rows = solver.solve(edges)
        state = dict(zip(keep, rows[-1, :, None], strict=False))
        totals = np.diff(rows[:, solver.count :], axis=0).T[:, None, :]
        return _Stretch(totals, state, np.zeros(1, dtype=np.uint8), tuple(solver.warnings))
