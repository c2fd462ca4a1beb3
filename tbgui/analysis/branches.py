"""The bifurcation diagram: every branch of equilibria over a range of one parameter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbgui.analysis.balance import Balance
from tbgui.analysis.continuation import Curve
from tbgui.analysis.disease_free import Healthy, Outcome, disease_free_states
from tbgui.analysis.drain import drained_while_empty
from tbgui.analysis.endemic import disease_in, endemic_states
from tbgui.analysis.field import Field
from tbgui.analysis.frames import frame_of
from tbgui.analysis.reasons import no_infected
from tbgui.analysis.reproduction import r0_many
from tbgui.analysis.sensitivity import plot_range, thresholds
from tbgui.analysis.stability import spectra
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Failure, Notice, Problem
from tbgui.progress import SILENT, Progress

# Each of a thousand points takes the eigenvalues of a full matrix: minutes and gigabytes, past this size.
MAX_COMPARTMENTS = 150


@dataclass(frozen=True, eq=False)
class Branch:
    values: np.ndarray  # of the parameter
    states: np.ndarray  # compartments × points; NaN where there is no state
    stable: np.ndarray  # for each stretch between two points
    endemic: bool


@dataclass(frozen=True, eq=False)
class Landmark:
    """At a `fold` a branch turns back; at a `hopf` point cycles begin; at an `exchange` a strain invades."""

    kind: Literal["threshold", "fold", "hopf", "exchange"]
    value: float
    state: np.ndarray
    number: float  # R₀ there, or the threshold for shares; NaN if there is none


@dataclass(frozen=True, eq=False)
class Bifurcation:
    field: Field
    parameter: str
    low: float
    high: float
    shares: bool
    branches: tuple[Branch, ...]
    landmarks: tuple[Landmark, ...]
    backward: bool  # a branch leaves the threshold on the side where disease cannot invade
    persists_below: float | None  # the least R₀ with a stable endemic state, if that is below 1

    def height(self, name: str, values: np.ndarray, states: np.ndarray) -> np.ndarray:
        """A compartment or an output at these states, or with no `name` all who are infected."""
        layout = self.field.layout
        if not name:
            return disease_in(layout, states)
        node = (
            layout.states[layout.names.index(name)] if name in layout.names else layout.system.outputs[name]
        )
        return self.field.with_values({self.parameter: values}).values([node], states)[0]


def _span(
    model: Model, name: str, crossings: Sequence[float], low: float | None, high: float | None
) -> tuple[float, float]:
    """By default the slider's range, cut short where that would squeeze the threshold into a corner."""
    least, most = plot_range(model, name)
    if low is None and least >= 0 and (inside := [value for value in crossings if least < value < most]):
        most = min(most, float(f"{2 * max(model.parameters[name].value, *inside):.2g}"))
    low, high = least if low is None else low, most if high is None else high
    if not low < high:
        message = tr("The range of {name} is empty, so there is nothing to follow.", name=name)
        raise Problem(Notice("out-of-range", message, tr("Give a lowest value below the highest.")))
    return low, high


def too_large_to_follow(model: Model) -> Notice | None:
    if len(model.compartments) <= MAX_COMPARTMENTS:
        return None
    message = tr("A bifurcation diagram has a limit of {limit} compartments.", limit=MAX_COMPARTMENTS)
    return Notice("limit", message, tr("Analyse the model at several values of the parameter."))


def bifurcation(
    model: Model,
    time: float,
    name: str,
    low: float | None = None,
    high: float | None = None,
    progress: Progress = SILENT,
) -> Bifurcation:
    """For a `frozen` model, with the parameter `name` from `low` to `high`."""
    if past := too_large_to_follow(model):
        raise Problem(past)
    crossings = list(thresholds(model, time, [name], shares=True)[name].values)
    low, high = _span(model, name, crossings, low, high)
    crossings = [value for value in crossings if low <= value <= high]
    present = Field.of(model, time)
    if not present.layout.infected.any():
        raise Failure(no_infected())
    if drains := drained_while_empty(present):
        raise Failure(*drains)
    # The frame is that of an ordinary value, not of a special one at which births equal deaths.
    field = present.with_values({name: low + (high - low) * 0.381966})
    frame = frame_of(field)
    balance = Balance.of(field, frame, name)

    def numbers(values: np.ndarray) -> np.ndarray:
        return r0_many(model, {name: values}, time, shares=True)

    healthy = _disease_free(
        field, Healthy.of(field, frame), name, np.union1d(np.linspace(low, high, 81), crossings)
    )
    branches = [healthy]
    landmarks = [
        Landmark("threshold", value, healthy.states[:, np.searchsorted(healthy.values, value)], 1.0)
        for value in crossings
    ]
    beside = [value * (1 + side) for value in crossings for side in (-0.01, 0.01)]
    probes = [model.parameters[name].value, *(low + (high - low) * np.linspace(0.02, 0.98, 6)), *beside]
    seeds = []
    for index, value in enumerate(probes := [value for value in probes if low <= value <= high]):
        progress.report(0.5 * index / len(probes))
        near = healthy.states[:, np.argmin(np.abs(healthy.values - value))]
        found = endemic_states(
            balance.with_value(name, value), near if np.isfinite(near).all() else None, 0.25
        )
        seeds += [(state, value) for state in found.states]

    seeds.sort(key=lambda seed: (-np.count_nonzero(seed[0]), -disease_in(field.layout, seed[0])))
    most = max((float(disease_in(field.layout, state)) for state, _ in seeds), default=1)
    followed: list[tuple[Curve, np.ndarray]] = []
    backward, lowest = False, 1.0
    for index, (state, value) in enumerate(seeds):
        progress.report(0.5 + 0.5 * index / len(seeds))
        curve = Curve(balance, name, low, high, state > 0)
        seed = curve.point(state, value)
        if any((old.face == curve.face).all() and old.holds(points, seed) for old, points in followed):
            continue
        points, tangents = curve.through(seed, most, progress)
        if len(points) < 2:
            continue
        followed.append((curve, points))
        branch, marks = _described(curve, points, tangents)
        if not _repeats(branch, branches):
            along = numbers(branch.values)
            branches.append(branch)
            landmarks += [
                Landmark(kind, float(branch.values[at]), branch.states[:, at], float(along[at]))
                for at, kind in marks
            ]
            disease = disease_in(field.layout, branch.states)
            tail = (disease < 1e-4 * disease.max()) & (np.abs(along - 1) < 1e-2) & (np.abs(along - 1) > 1e-11)
            backward |= bool(tail.any() and along[tail][np.argmin(disease[tail])] < 1)
            lowest = np.nanmin([lowest, *along[:-1][branch.stable], *along[1:][branch.stable]])
    persists = float(lowest) if lowest < 1 - 1e-9 else None
    return Bifurcation(
        present, name, low, high, frame.shares, tuple(branches), tuple(landmarks), backward, persists
    )


def _repeats(branch: Branch, branches: list[Branch]) -> bool:
    """Whether it is the stretch of an earlier branch that lies between the same two ends."""
    ends = np.sort(branch.values[[0, -1]])
    return any(
        other.endemic
        and np.allclose(np.sort(other.values[[0, -1]]), ends, rtol=1e-6, atol=0)
        and np.allclose(other.states.max(axis=1), branch.states.max(axis=1), rtol=1e-3, atol=0)
        for other in branches
    )


def _disease_free(field: Field, healthy: Healthy, name: str, values: np.ndarray) -> Branch:
    both = np.concatenate([values, (values[:-1] + values[1:]) / 2])
    batch = field.with_values({name: both})
    states, outcomes = disease_free_states(batch, healthy)
    states[:, outcomes != Outcome.SETTLES] = np.nan
    leading = spectra(batch, healthy.frame, states).real.max(axis=1, initial=-np.inf)
    return Branch(values, states[:, : len(values)], leading[len(values) :] <= 0, endemic=False)


def _described(
    curve: Curve, points: np.ndarray, tangents: np.ndarray
) -> tuple[Branch, list[tuple[int, Literal["fold", "hopf", "exchange"]]]]:
    """The branch with a point added at each fold and each change of stability, and where those points are."""
    balance = curve.balance

    def leading(points: np.ndarray) -> np.ndarray:
        field = balance.field.with_values({curve.name: curve.values(points)})
        values = spectra(field, balance.frame, curve.states(points))
        values = np.column_stack([values, np.full(len(points), -np.inf)])
        return values[range(len(points)), np.argmax(values.real, axis=1)]

    rates, turns = leading(points).real, tangents[:, -1]
    filled, stable = [points[0]], []
    marks: list[tuple[int, Literal["fold", "hopf", "exchange"]]] = []
    for index in range(1, len(points)):
        pair, (before, after) = points[index - 1 : index + 1], rates[index - 1 : index + 1]
        if turns[index - 1] * turns[index] < -1e-18:
            filled.append(curve.between(pair, lambda point, tangent: tangent[-1]))
            marks.append((len(filled) - 1, "fold"))
            stable.append(before <= 0)
        elif before * after < 0:
            filled.append(curve.between(pair, lambda point, tangent: leading(point[None])[0].real))
            marks.append((len(filled) - 1, "hopf" if leading(filled[-1][None])[0].imag else "exchange"))
            stable.append(before < 0)
        filled.append(points[index])
        stable.append((after or before) <= 0)
    every = np.array(filled)
    return Branch(curve.values(every), curve.states(every), np.array(stable), endemic=True), marks
