"""The public Python interface. These names keep working in every later release; all else is private."""

import os
from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from tbgui.model.definition import Model
from tbgui.problems import Failure, Problem
from tbgui.project.sources import open_source
from tbgui.simulation import run as _run
from tbgui.simulation.run import Run
from tbgui.simulation.runs import Runs

__all__ = [
    "Failure",
    "Model",
    "Problem",
    "Run",
    "Runs",
    "load",
    "simulate",
    "simulate_many",
]


def load(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its id, or a `.toml`, `.txt`, SBML `.xml` or `.tbproj` file."""
    return open_source(source).model


def simulate(
    model: Model,
    values: Mapping[str, float] | None = None,
    start: float | None = None,
    end: float | None = None,
    step: float | None = None,
) -> Run:
    """One run. `values` are parameters or starting values; times default to the model's own."""
    return _run.simulate(model.with_values(values or {}).with_span(start, end, step))


def simulate_many(
    model: Model,
    values: Mapping[str, ArrayLike],
    start: float | None = None,
    end: float | None = None,
    step: float | None = None,
    *,
    rtol: float = 1e-6,
    threads: int | None = None,
    keep: Sequence[str] | None = None,
) -> Runs:
    """One run for each draw. Each of `values` is an array with a number for each draw, or one number for all.

    `threads` defaults to every core. `keep` saves memory by storing only those names.
    """
    from tbgui.simulation import many

    return many.simulate_many(
        model.with_span(start, end, step), values, rtol=rtol, threads=threads, keep=keep, yearly=False
    )
