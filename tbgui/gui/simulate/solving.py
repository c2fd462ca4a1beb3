"""The Simulate page's jobs: the run itself, and a draft of it for when the eye cannot wait."""

import threading
from collections.abc import Callable, Sequence

from tbgui.exhibits.run_charts import DETAIL
from tbgui.model.definition import Model
from tbgui.progress import Progress
from tbgui.simulation.run import Run, simulate
from tbgui.simulation.sketch import sketch

QuickWork = Sequence[Callable[[Run], object] | None]
Solution = tuple[Run, list[object]]


def solve(model: Model, quick: QuickWork, go: threading.Event | None, progress: Progress) -> Solution:
    """With `go`, it first lets a draft reach the screen, which sharing the interpreter would hold up."""
    for _ in range(100 if go else 0):
        if go and go.wait(0.02):
            break
        progress.check()
    return _completed(simulate(model, detail=DETAIL, progress=progress), quick)


def draft(model: Model, quick: QuickWork, progress: Progress) -> Solution:
    """It is only ever drawn: never exported or saved."""
    return _completed(
        sketch(model, DETAIL, progress) or simulate(model, detail=DETAIL, progress=progress), quick
    )


def _completed(run: Run, quick: QuickWork) -> Solution:
    return run, [work(run) if work else None for work in quick]
