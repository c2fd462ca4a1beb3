"""Many runs of one model, each with its own values."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem
from tbgui.progress import SILENT, Progress
from tbgui.simulation.batch import Batch, solve_with_scipy
from tbgui.simulation.runs import Runs, Yearly, compartments_behind, evaluate_name
from tbgui.simulation.times import check_memory, output_times, year_edges

RTOL = 1e-6
MAX_DRAWS = 1_000_000


def simulate_many(
    model: Model,
    values: Mapping[str, Any],
    *,
    rtol: float = RTOL,
    threads: int | None = None,
    keep: Sequence[str] | None = None,
    yearly: bool = True,
    restarts: Sequence[float] = (),
    progress: Progress = SILENT,
) -> Runs:
    """Solve a valid model for each draw of `values`: parameters or starting values, as arrays or floats."""
    given = {model.settable(name): np.asarray(value, dtype=float) for name, value in values.items()}
    draws = max((len(value) for value in given.values() if value.ndim), default=1)
    if draws > MAX_DRAWS:
        message = tr("That is more than the limit of 1,000,000 draws.")
        raise Problem(Notice("limit", message, tr("Ask for fewer draws.")))
    given = {name: np.broadcast_to(value, draws).copy() for name, value in given.items()}
    model = model.with_values({name: 0 for name in given if name in model.compartments})
    times, years = output_times(model.span), year_edges(model)
    edges = np.clip(years * model.year_length, model.span.start, model.span.end)
    kept = list(model.compartments if keep is None else keep)
    behind = list(dict.fromkeys(other for name in kept for other in compartments_behind(model, name)))
    shapes = (len(behind), draws, len(times)), (1 + len(model.outputs), draws, len(years[1:]))
    check_memory(sum(int(np.prod(shape)) for shape in shapes))
    stored = tuple(map(list(model.compartments).index, behind))
    faults = np.zeros(draws, dtype=np.uint8)
    batch = Batch(
        model, given, rtol, restarts, times, edges, stored, np.empty(shapes[0]), np.empty(shapes[1]), faults
    )
    solve_with_scipy(batch, range(draws), progress)
    states = dict(zip(behind, batch.states, strict=True))
    found = {name: evaluate_name(model, name, times, given, states, faults) for name in kept}
    find_yearly = partial(Yearly, model, years[:-1].astype(int), batch.totals)
    return Runs(model, times, given, faults, "scipy", (), found, find_yearly)
