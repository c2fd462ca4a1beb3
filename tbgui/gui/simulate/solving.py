"""The Simulate page's job."""

import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from tbgui.exhibits.run_charts import DETAIL
from tbgui.model.definition import Model
from tbgui.problems import Problem
from tbgui.progress import Progress
from tbgui.simulation.run import Run, simulate

QuickWork = Sequence[Callable[[Run], object] | None]
Solution = tuple[Run, list[object]]

_MOST_SKETCHED = 40  # compartments; a larger model takes longer to compile than the sketch would save


def solve(model: Model, quick: QuickWork, painted: threading.Event | None, progress: Progress) -> Solution:
    """SciPy takes as long to load as all the rest of the window. Until it has, the kernel draws first.

    `painted` is set once that sketch is on screen: loading sooner would only hold it up.
    """

    def completed(run: Run) -> Solution:
        return run, [work(run) if work else None for work in quick]

    if painted and "scipy.integrate" not in sys.modules and (early := sketch(model, progress)):
        progress.partial(completed(early))
        for _ in range(100):
            if painted.wait(0.03):
                break
            progress.check()
    return completed(simulate(model, detail=DETAIL, progress=progress))


def sketch(model: Model, progress: Progress) -> Run | None:
    """The same curves from the kernel, for the eye only: it is never exported or saved."""
    from tbgui.simulation.kernel.library import load_kernel
    from tbgui.simulation.many import simulate_many

    if len(model.compartments) <= _MOST_SKETCHED and load_kernel():
        with suppress(Problem):
            close = model.with_span(step=(model.span.end - model.span.start) / DETAIL)
            runs = simulate_many(close, {}, rtol=1e-8, threads=1, progress=progress)
            if not runs.failed[0]:
                yearly = {
                    name: values if name == "year" else values[0] for name, values in runs.yearly.items()
                }
                states = np.column_stack([runs[name][0] for name in model.compartments])
                return Run(model, runs.times, states, yearly)
    return None
