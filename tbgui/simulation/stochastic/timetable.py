"""Cuts a run into intervals in each of which the rates depend on the compartments alone."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.system import System
from tbgui.model.tape import Stage
from tbgui.problems import Notice
from tbgui.simulation.pacing import longest_step

# Whatever varies smoothly in time is held at its middle value, over an interval in which it moves by at most
# this share of its greatest size. The error is of the order of the square of that.
_MOST_CHANGE = 0.03
_MOST_INTERVALS = 100_000
_HALVINGS = 8
_PROBES = np.array([[0.001], [0.29], [0.62], [0.999]])  # uneven, so that no period hides between them


@dataclass(frozen=True, eq=False)
class Timetable:
    stops: np.ndarray  # the ends of the intervals, after the first time
    steady: dict[int, Any]  # the nodes under the flows that never change
    changing: dict[int, np.ndarray]  # the others, for each interval
    warnings: tuple[Notice, ...]


def timetable(model: Model, system: System, wanted: np.ndarray) -> Timetable:
    """For a `switching` system. Each dated change, each event and each of `wanted` is a stop."""
    tape = system.tape
    moving = [node for node in tape.needed(system.flows) if tape.stages[node] == Stage.STATE]
    used = {*system.flows, *(argument for node in moving for argument in tape.arguments[node])}
    held = sorted(node for node in used if tape.stages[node] < Stage.STATE)
    smooth = [node for node in held if tape.stages[node] == Stage.TIME]

    def values(nodes: list[int], starts: np.ndarray, times: np.ndarray) -> list[Any]:
        return tape.evaluate(nodes, system.inputs(model, times) | {system.segment: starts})

    restarts = _restarts(model, system)
    stops = np.union1d(wanted, restarts)
    step, warnings = longest_step(model, system)
    if smooth or math.isfinite(step):
        pieces = (np.linspace(a, b, max(math.ceil((b - a) / step), 8) + 1) for a, b in pairwise(restarts))
        stops = np.union1d(stops, np.concatenate(list(pieces)))
    for _ in range(_HALVINGS if smooth else 0):
        starts, widths = stops[:-1], np.diff(stops)
        coarse = np.zeros(len(starts), dtype=bool)
        for probed in values(smooth, starts, starts + _PROBES * widths):
            probed = np.nan_to_num(probed, posinf=0, neginf=0)
            coarse |= np.ptp(probed, axis=0) > _MOST_CHANGE * np.abs(probed).max()
        if not coarse.any():
            break
        if len(stops) + coarse.sum() > _MOST_INTERVALS:
            message = tr("A rate changes too quickly in time for stochastic runs to follow it closely.")
            warnings += (Notice("fast-rate", message, tr("Choose an earlier end.")),)
            break
        stops = np.union1d(stops, (starts + widths / 2)[coarse])

    found = dict(zip(held, values(held, stops[:-1], (stops[:-1] + stops[1:]) / 2), strict=True))
    changing = {node: value for node, value in found.items() if np.ndim(value) and np.ptp(value) != 0}
    # NumPy is quicker with an array of no dimensions than with a number.
    steady = {node: np.array(np.ravel(value)[0]) for node, value in found.items() if node not in changing}
    return Timetable(stops, steady, changing, warnings)


def _restarts(model: Model, system: System) -> list[float]:
    times, end = [model.span.first], model.span.end
    while times[-1] < end:
        dates = system.tape.evaluate(system.dates, system.inputs(model, times[-1]))
        times.append(min(float(date) for date in (*dates, end) if date > times[-1]))
    return times
