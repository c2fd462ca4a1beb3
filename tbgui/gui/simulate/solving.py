"""The Simulate page's jobs: the run itself, and a draft of it for when the eye cannot wait."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from tbgui.exhibits.run_charts import DETAIL
from tbgui.model.definition import Model
from tbgui.problems import Problem
from tbgui.progress import Progress
from tbgui.simulation.run import Run, idle_edits, simulate

QuickWork = Sequence[Callable[[Run], object] | None]
Solution = tuple[Run, list[object]]

_MOST_SKETCHED = 40  # compartments; a larger model takes longer to compile than the sketch would save


def solve(model: Model, quick: QuickWork, go: threading.Event | None, progress: Progress) -> Solution:
    """With `go`, it first lets a draft reach the screen, which sharing the interpreter would hold up."""
    for _ in range(100 if go else 0):
        if go and go.wait(0.02):
            break
        progress.check()
    return _completed(simulate(model, detail=DETAIL, progress=progress), quick)


def draft(model: Model, quick: QuickWork, progress: Progress) -> Solution:
    """It is only ever drawn: never exported or saved."""
    return _completed(sketch(model, progress) or simulate(model, detail=DETAIL, progress=progress), quick)


def sketch(model: Model, progress: Progress) -> Run | None:
    """The same curves from the kernel, which is quicker than SciPy to load and to run."""
    from tbgui.simulation.kernel.library import load_kernel
    from tbgui.simulation.many import simulate_many

    if len(model.compartments) <= _MOST_SKETCHED and load_kernel():
        with suppress(Problem):
            close = model.with_span(step=(model.span.end - model.span.start) / DETAIL)
            runs = simulate_many(close, {}, rtol=1e-8, threads=1, progress=progress)
            if not runs.failed[0]:
                yearly = {name: row if name == "year" else row[0] for name, row in runs.yearly.items()}
                states = np.column_stack([runs[name][0] for name in model.compartments])
                return Run(model, runs.times, states, yearly, tuple(idle_edits(model)))
    return None


def _completed(run: Run, quick: QuickWork) -> Solution:
    return run, [work(run) if work else None for work in quick]
