"""One run of a model, and its results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tbgui.i18n import tr
from tbgui.model.changes import describe_change
from tbgui.model.definition import PER_100K, Model
from tbgui.model.formula import KEYWORDS, Formula
from tbgui.model.parts import USER
from tbgui.model.system import system_of
from tbgui.problems import Notice, Problem, shorten, suggest
from tbgui.progress import SILENT, Progress
from tbgui.simulation.solver import RTOL, Solver
from tbgui.simulation.times import check_memory, output_times, year_edges


class UnknownName(Problem, KeyError):
    """A result was asked for by a name that the model lacks."""

    def __str__(self) -> str:
        return Problem.__str__(self)


def unknown_name(name: str, known: Sequence[str]) -> UnknownName:
    message = tr("“{name}” is not defined in this model.", name=shorten(name))
    return UnknownName(Notice("unknown-name", message, suggest(name, known)))


@dataclass(frozen=True, eq=False)
class Run:
    model: Model
    times: np.ndarray
    states: np.ndarray  # times × compartments
    yearly: dict[str, np.ndarray]  # year, population, then each output and its rate per 100,000
    warnings: tuple[Notice, ...] = ()
    detail: "Run | None" = None  # the same solution at closer times, for smooth curves

    def __getitem__(self, name: str) -> np.ndarray:
        """A compartment, parameter, definition, named flow or output, at each of `times`."""
        name += "_" if name in KEYWORDS else ""  # as an SBML id such as `and` is renamed
        if name in self.model.compartments:
            return self.states[:, list(self.model.compartments).index(name)]
        system = system_of(self.model)
        nodes = {"population": system.population} | system.outputs | system.names
        if name not in nodes:
            raise unknown_name(name, list(nodes))
        (values,) = system.tape.evaluate([nodes[name]], system.inputs(self.model, self.times, self.states.T))
        return np.broadcast_to(values, self.times.shape).astype(float)

    @property
    def population(self) -> np.ndarray:
        return self.states[:, [part.counted for part in self.model.compartments.values()]].sum(axis=1)


def simulate(
    model: Model,
    *,
    rtol: float = RTOL,
    restarts: Sequence[float] = (),
    detail: int = 0,
    progress: Progress = SILENT,
) -> Run:
    """Solve a valid model over its span. Raises `Failure` if that cannot be done.

    The solver also restarts at each of `restarts`. `detail` asks for `Run.detail` on that many intervals;
    it changes none of the other numbers.
    """
    span, times, years = model.span, output_times(model.span), year_edges(model)
    edges = np.clip(years * model.year_length, span.start, span.end)
    close = np.linspace(span.start, span.end, detail + 1) if detail else np.empty(0)
    wanted = np.unique(np.concatenate([times, edges, close]))
    count = len(model.compartments)
    check_memory(len(wanted) * (count + 1 + len(model.outputs)))

    solver = Solver(model, rtol, progress)
    rows = solver.solve(wanted, restarts)

    totals = np.diff(rows[np.searchsorted(wanted, edges), count:], axis=0).T
    yearly = {"year": years[:-1].astype(int)} | yearly_columns(model, totals[0], list(totals[1:]))
    warnings = (*solver.warnings, *idle_edits(model))
    closer = (
        Run(model, close, rows[np.searchsorted(wanted, close), :count], yearly, warnings) if detail else None
    )
    return Run(model, times, _kept(rows, np.searchsorted(wanted, times))[:, :count], yearly, warnings, closer)


def _kept(rows: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The `chosen` rows, which ascend. Most of a large array is moved up in place, to spare a copy."""
    if 2 * len(chosen) <= len(rows):
        return rows[chosen]
    for first in range(0, len(chosen) if len(chosen) < len(rows) else 0, 10_000):
        part = chosen[first : first + 10_000]
        rows[first : first + len(part)] = rows[part]
    return rows[: len(chosen)]


def yearly_columns(
    model: Model, population: np.ndarray, outputs: Sequence[np.ndarray]
) -> dict[str, np.ndarray]:
    """The yearly table, from each year's integrals over the model's own time."""
    columns = {"population": population / model.year_length}
    for name, total in zip(model.outputs, outputs, strict=True):
        columns[name] = total / model.year_length if model.is_stock(name) else total
        with np.errstate(all="ignore"):
            rate = 100_000 * columns[name] / columns["population"]
        columns[name + PER_100K] = np.where(np.isfinite(rate), rate, np.nan)
    return columns


def idle_edits(model: Model) -> Iterator[Notice]:
    """Warnings for changes and values that have no effect within the run."""
    for index, change in enumerate(model.changes):
        if not isinstance(change.start, Formula) and change.start >= model.span.end:
            message = tr("This change does nothing, because it is dated at or after the end of the run.")
            hint = tr("Date it earlier, or end the run later.")
        elif isinstance(change.until, float | int) and change.until < model.span.first:
            message = tr("This change does nothing, because it is over before the run starts.")
            hint = tr("Date it later, or start the run earlier.")
        else:
            continue
        yield Notice(
            "idle-change", message, hint, describe_change(model, change).rstrip("."), ("changes", index)
        )
    for name, parameter in model.parameters.items():
        if parameter.source != USER or not parameter.points or parameter.relative or model.run_in:
            continue
        first = parameter.points[0][0]
        uses_value = any(isinstance(level, Formula) for _, level in parameter.points)
        if not uses_value and not isinstance(first, Formula) and first <= model.span.first:
            message = tr(
                "The value given to {name} does nothing: it follows its own dates throughout.", name=name
            )
            yield Notice("idle-value", message, tr("Use a dated change."), key=("parameters", name))
