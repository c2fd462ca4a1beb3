"""The public Python interface. These names keep working in every later release; all else is private."""

import os
from collections.abc import Mapping

from tbgui.model.definition import Model
from tbgui.problems import Failure, Problem
from tbgui.project.sources import open_source
from tbgui.simulation import run as _run
from tbgui.simulation.run import Run

__all__ = [
    "Failure",
    "Model",
    "Problem",
    "Run",
    "load",
    "simulate",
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
