"""The public Python interface. These names keep working in every later release; all else is private."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from tbgui.calibration.data import DataSet
from tbgui.model.definition import Model
from tbgui.problems import Failure, Problem
from tbgui.project.sources import open_marked, open_source, project_of
from tbgui.simulation import run as _run
from tbgui.simulation.run import Run
from tbgui.simulation.runs import Runs

if TYPE_CHECKING:
    from tbgui.analysis.checks.study import Check
    from tbgui.analysis.study import Analysis
    from tbgui.calibration.result import Fit
    from tbgui.planning.results import Results
    from tbgui.uncertainty.bands import Bands
    from tbgui.uncertainty.prcc import Prcc
    from tbgui.uncertainty.sobol import Sobol

__all__ = [
    "Failure",
    "Model",
    "Problem",
    "Run",
    "Runs",
    "analyse",
    "check",
    "compare",
    "fit",
    "load",
    "read_data",
    "simulate",
    "simulate_many",
    "vary",
]


def load(source: str | os.PathLike[str], infected: list[str] | None = None) -> Model:
    """A built-in model by its id, or a `.toml`, `.txt`, SBML `.xml` or `.tbproj` file.

    `infected` names the infected compartments, in place of the source's own marks.
    """
    return (open_source(source) if infected is None else open_marked(source, infected)).model


def simulate(
    model: Model,
    values: Mapping[str, float] | None = None,
    start: float | None = None,
    end: float | None = None,
    step: float | None = None,
) -> Run:
    """One run. `values` are parameters or starting values; times default to the model's own."""
    return _run.simulate(model.with_values(values or {}).with_span(start, end, step))


def analyse(model: Model, values: Mapping[str, float] | None = None, at: float | None = None) -> "Analysis":
    """R₀, equilibria, stability and sensitivity, with the parameters as they are `at` a time or the start."""
    from tbgui.analysis import study

    return study.analyse(model.with_values(values or {}), at)


def check(model: Model, values: Mapping[str, float] | None = None, radius: float | None = None) -> "Check":
    """Well-posedness, and the verdict on each of the model's claims. Values that a claim states prevail."""
    from tbgui.analysis.checks import study

    return study.check(model.with_values(values or {}), model, radius)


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


def vary(
    source: "Model | Fit | str | os.PathLike[str]",
    vary: Mapping[str, str] | None = None,
    output: str = "r0",
    method: str = "bands",
    *,
    draws: int | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    start: float | None = None,
    end: float | None = None,
    step: float | None = None,
) -> "Bands | Prcc | Sobol":
    """Bands, PRCC or Sobol indices, as `tbgui vary` gives them. `vary` is as `{"k": "uniform(1, 2)"}`.

    A fit brings its posterior, and a project file its own distributions, draws and seed too.
    """
    from tbgui.project import uncertainty
    from tbgui.uncertainty.methods import study

    project = uncertainty.with_typed(project_of(source).with_span(start, end, step), vary or {})
    inputs = uncertainty.inputs_of(uncertainty.with_sampling(project, draws, seed, sampler))
    return study(inputs, output, method, project.fit_warnings)


def compare(
    source: "Model | Fit | str | os.PathLike[str]",
    scenarios: Sequence[str] = (),
    start: float | None = None,
    end: float | None = None,
    *,
    ready_made: bool = False,
    baseline_year: int | None = None,
    draws: int | None = None,
    seed: int | None = None,
) -> "Results":
    """Scenarios, each written `Label: CHANGE; CHANGE`, against the baseline, as `tbgui compare` gives them.

    A fit brings its posterior, and a project file its own scenarios, costs and uncertainty too.
    """
    from tbgui.exhibits.plan.brief import all_warnings
    from tbgui.planning.results import results_of
    from tbgui.project import planning

    project = project_of(source).with_span(start, end)
    project = planning.as_asked(project, scenarios, ready_made, baseline_year, draws, seed)
    comparison = planning.compare_project(project)
    return results_of(comparison, all_warnings(project, comparison))


def read_data(
    files: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    place: str | None = None,
    indicator: str | None = None,
) -> DataSet:
    """The yearly series in one or more data files, for one place or for all, as `tbgui data` gives them."""
    from tbgui.formats.data_file import read_for_place

    return read_for_place([files] if isinstance(files, str | os.PathLike) else files, place, indicator)


def fit(
    model: Model,
    data: DataSet | str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    place: str | None = None,
    *,
    indicator: str | None = None,
    free: Sequence[str] | None = None,
    priors: Mapping[str, str] | None = None,
    until: int | None = None,
    draws: int = 1000,
    seed: int = 0,
) -> "Fit":
    """Calibrates a model to data files, or to what `read_data` gave, as `tbgui fit` does."""
    from tbgui.calibration import fitting, settings

    chosen = (data if isinstance(data, DataSet) else read_data(data, place, indicator)).choose(place)
    return fitting.fit(model, chosen, settings.as_asked(model, free, priors or {}, until, draws, seed))
