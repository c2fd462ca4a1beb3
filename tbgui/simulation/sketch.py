"""One run by the kernel, which is quicker than SciPy to load and to run. It is drawn, and never exported."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tbgui.model.definition import Model
from tbgui.model.system import system_of
from tbgui.problems import Problem
from tbgui.progress import Progress
from tbgui.simulation.faults import Moment, negative
from tbgui.simulation.run import Run, idle_edits
from tbgui.simulation.solver import NEGLIGIBLE

_MOST_SKETCHED = 40  # compartments; a larger model takes longer to compile than the sketch would save
_CLOSER = 25  # times as many rows, among which to find when a compartment turns negative


def sketch(model: Model, detail: int, progress: Progress) -> Run | None:
    """With `detail` intervals, or None where only SciPy will do."""
    from tbgui.simulation.kernel.library import load_kernel

    if len(model.compartments) <= _MOST_SKETCHED and load_kernel():
        with suppress(Problem):
            return _by_kernel(model, detail, progress) or _through_zero(model, detail, progress)
    return None


def _by_kernel(model: Model, intervals: int, progress: Progress) -> Run | None:
    from tbgui.simulation.many import simulate_many

    close = model.with_span(step=(model.span.end - model.span.start) / intervals)
    runs = simulate_many(close, {}, rtol=1e-8, threads=1, progress=progress)
    if runs.failed[0]:
        return None
    yearly = {name: row if name == "year" else row[0] for name, row in runs.yearly.items()}
    states = np.column_stack([runs[name][0] for name in model.compartments])
    return Run(model, runs.times, states, yearly, tuple(idle_edits(model)))


def _through_zero(model: Model, detail: int, progress: Progress) -> Run | None:
    """The kernel stops at a negative compartment, where SciPy warns and goes on. This does as SciPy does."""
    if model.events or model.run_in or model.span.first != model.span.start:
        return None  # the rows might not show when it turned
    signed = {name: replace(part, signed=True) for name, part in model.compartments.items()}
    if not (run := _by_kernel(replace(model, compartments=signed), _CLOSER * detail, progress)):
        return None
    times, states, turns = run.times, run.states, []
    floor = -NEGLIGIBLE * np.abs(states[0]).sum()
    for (name, part), values in zip(model.compartments.items(), states.T, strict=True):
        if not part.signed and (after := int(np.argmax(values < floor))):
            share = max(values[after - 1], 0) / (values[after - 1] - values[after])
            time = float(times[after - 1] + share * (times[after] - times[after - 1]))
            turns.append((time, name, states[after - 1] + share * (states[after] - states[after - 1])))
    if not turns:
        return None
    system = system_of(model, switching=True)
    warnings = [negative(model, system, name, Moment(time, time, at)) for time, name, at in sorted(turns)]
    return Run(model, times[::_CLOSER], states[::_CLOSER], run.yearly, (*warnings, *run.warnings))
