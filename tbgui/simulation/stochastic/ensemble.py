"""Many stochastic runs of a model, beside its deterministic run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model, describe_flow
from tbgui.model.system import system_of
from tbgui.numerals import format_number, format_percent
from tbgui.problems import Notice, Problem, raise_any
from tbgui.progress import SILENT, Progress
from tbgui.simulation.figures import Figure
from tbgui.simulation.run import Run, simulate
from tbgui.simulation.stochastic.process import Backwards, Process
from tbgui.simulation.stochastic.settings import StochasticSettings
from tbgui.simulation.stochastic.timetable import timetable
from tbgui.simulation.times import check_memory

MOST_EXACT = 12_000  # the moves expected in one run, beyond which `auto` leaps
_DETAIL = 200
_Z = 1.959964


@dataclass(frozen=True, eq=False)
class Ensemble:
    model: Model
    settings: StochasticSettings
    exact: bool
    scale: float  # people here, for each of the model's own
    times: np.ndarray  # the model's own, and closer ones for curves
    states: np.ndarray  # runs × times × compartments, in whole people
    deterministic: np.ndarray  # times × compartments, at the same scale
    warnings: tuple[Notice, ...] = ()

    def __getitem__(self, name: str) -> np.ndarray:
        """A compartment, as runs × times."""
        return self.states[..., list(self.model.compartments).index(name)]

    def infected(self, states: np.ndarray) -> np.ndarray:
        return states[..., [part.infected for part in self.model.compartments.values()]].sum(axis=-1)

    def population(self, states: np.ndarray) -> np.ndarray:
        return states[..., [part.counted for part in self.model.compartments.values()]].sum(axis=-1)

    def output(self, name: str, states: np.ndarray) -> np.ndarray:
        """An output that is a number of people, from `states` or `deterministic`."""
        system = system_of(self.model)
        given = system.inputs(self.model, self.times, np.moveaxis(states, -1, 0) / self.scale)
        (values,) = system.tape.evaluate([system.outputs[name]], given)
        return np.broadcast_to(values * self.scale, states.shape[:-1])

    def extinct(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """At each time, the share of runs with nobody infected, and Wilson's 95% interval for the chance."""
        share, runs = (self.infected(self.states) == 0).mean(axis=0), len(self.states)
        pull = _Z**2 / runs
        centre = (share + pull / 2) / (1 + pull)
        half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
        return share, np.where(share == 0, 0, centre - half), np.where(share == 1, 1, centre + half)

    @property
    def extinction(self) -> Figure:
        """The chance that nobody is infected at the end. There is none without infected compartments."""
        return Figure(*(float(part[-1]) for part in self.extinct())) if self.model.infected else Figure(None)


def simulate_stochastic(model: Model, settings: StochasticSettings, progress: Progress = SILENT) -> Ensemble:
    """Raises `Problem` if the model does not count people, and `Failure` if a run cannot go on."""
    raise_any([*settings.faults(), *_not_people(model)])
    shown = simulate(model, detail=_DETAIL)
    whole = (
        shown
        if model.span.first == model.span.start
        else simulate(model.with_span(start=model.span.first), detail=_DETAIL)
    )
    assert shown.detail and whole.detail
    scale = _scale(whole, settings)
    times, rows = np.unique(np.concatenate([shown.times, shown.detail.times]), return_index=True)
    check_memory(settings.runs * (len(times) * len(model.compartments) + 8 * len(model.all_flows)))

    system = system_of(model, switching=True)
    table = timetable(model, system, times)
    exact = (
        scale * _moves(whole.detail) <= MOST_EXACT
        if settings.method == "auto"
        else settings.method == "exact"
    )
    start, two_way = scale * _start(whole), set[int]()
    while True:
        process = Process(model, system, table, start, scale, two_way, settings.seed)
        try:
            states = process.run(settings.runs, times, not exact, progress)
            break
        except Backwards as found:
            two_way.update(found.args)
    deterministic = scale * np.vstack([shown.states, shown.detail.states])[rows]
    ensemble = Ensemble(model, settings, exact, scale, times, states, deterministic)
    return replace(ensemble, warnings=(*table.warnings, *_of_flows(process), *_of_extinction(ensemble)))


def _not_people(model: Model) -> Iterator[Notice]:
    system = system_of(model)
    read = set(system.tape.needed(system.flows))
    hint = tr("Stochastic runs move whole people between compartments. Use the ordinary run for this model.")
    for (name, part), node in zip(model.compartments.items(), system.states, strict=True):
        if part.signed or (not part.counted and node in read):
            message = tr("{name} is not a number of people, so the model has no stochastic runs.", name=name)
            yield Notice("not-people", message, hint, key=("compartments", name))
            return
    if not model.all_flows:
        yield Notice("no-flows", tr("The model has no flows, so nothing can happen by chance."), hint)


def _start(run: Run) -> np.ndarray:
    """The first state, after any run-in. The solver may leave an empty compartment a hair below zero."""
    start = run.states[0]
    if (negative := start < -1e-6).any():
        name = list(run.model.compartments)[int(np.argmax(negative))]
        message = tr("{name} is negative when the run begins, so it is not a number of people.", name=name)
        raise Problem(Notice("not-people", message, tr("Check the flows that leave it.")))
    return np.abs(start)


def _scale(run: Run, settings: StochasticSettings) -> float:
    total, start = float(run.population[0]), run.states[0]
    if settings.people is not None:
        if total <= 0:
            message = tr("The model starts with nobody, so it cannot be scaled to a number of people.")
            raise Problem(Notice("not-people", message, tr("Leave the number of people blank.")))
        return settings.people / total
    if total <= 100.001 and not np.allclose(start, np.rint(start), rtol=0, atol=1e-6):
        message = tr(
            "The starting values are fractions that add up to {total}, so they are not numbers of people.",
            total=format_number(total),
        )
        hint = tr("If they are shares, thousands or millions, give the number of people to simulate.")
        raise Problem(Notice("not-people", message, hint, key=("stochastic", "people")))
    return 1.0


def _moves(run: Run) -> float:
    """How many times someone moves in the deterministic run, roughly."""
    system = system_of(run.model)
    rates = system.tape.evaluate(system.flows, system.inputs(run.model, run.times, run.states.T))
    moves = float(sum(np.abs(rate).mean() for rate in rates) * (run.times[-1] - run.times[0]))
    return moves if math.isfinite(moves) else math.inf


def _of_flows(process: Process) -> Iterator[Notice]:
    for index in process.two_way[:3]:
        message = tr(
            "The rate of {flow} was negative at times, and then moved people the other way.",
            flow=describe_flow(process.flows[index]),
        )
        hint = tr("If it is the difference of two flows, write both: their difference varies too little.")
        yield Notice("two-way-flow", message, hint)
    for refused in np.flatnonzero(process.refused)[:3]:
        message = tr(
            "{flow} drew on an empty compartment in some stochastic runs, and then moved nobody.",
            flow=describe_flow(process.flows[refused]),
        )
        hint = tr(
            "These runs can differ from the deterministic curve. Make the rate zero when nobody is there."
        )
        yield Notice("empty-source", message, hint)


def _of_extinction(ensemble: Ensemble) -> Iterator[Notice]:
    if not ensemble.model.infected:
        return
    free = ensemble.infected(ensemble.states) == 0
    if free[:, 0].any() and ensemble.infected(ensemble.deterministic[0]) > 0:
        message = tr(
            "Nobody is infected at the start in {share} of the stochastic runs.",
            share=format_percent(float(free[:, 0].mean())),
        )
        yield Notice("starts-free", message, tr("Simulate more people, or start with more of them infected."))
    if (free[:, :-1] & ~free[:, 1:]).any():
        message = tr("Infection comes back in some stochastic runs after it has died out.")
        yield Notice(
            "comes-back", message, tr("The chance of extinction counts only those free of it at the end.")
        )
