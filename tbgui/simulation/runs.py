"""The results of many runs of one model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from tbgui.i18n import mark, tr
from tbgui.model.definition import PER_100K, Model
from tbgui.model.system import System, system_of
from tbgui.numerals import format_number
from tbgui.problems import Notice, Problem
from tbgui.simulation.batch import Fault
from tbgui.simulation.run import unknown_name

Engine = Literal["kernel", "scipy"]

# For each fault: its code, its message and its hint.
_REASONS = {
    Fault.INVALID_VALUE: (
        "invalid-value",
        mark("In {count} of {draws} draws, a value is not one that its unit allows."),
        mark("Narrow the ranges, or check the factors in dated changes."),
    ),
    Fault.NEGATIVE: (
        "negative-compartment",
        mark("In {count} of {draws} draws, a compartment turns negative."),
        mark("Make what leaves each compartment proportional to it, or narrow the ranges."),
    ),
    Fault.UNDEFINED: (
        "blow-up",
        mark("In {count} of {draws} draws, the run blows up or a rate has no value."),
        mark("Narrow the ranges, or end the run earlier."),
    ),
    Fault.GAVE_UP: (
        "solver-gave-up",
        mark("In {count} of {draws} draws, the solver gave up."),
        mark("Narrow the ranges, or replace a sharp switch with a gradual one."),
    ),
}


class Yearly(Mapping[str, np.ndarray]):
    """The columns of `Run.yearly`, each draws × years but for `year`. A rate is worked out on first use."""

    def __init__(self, model: Model, years: np.ndarray, totals: np.ndarray) -> None:
        self._names = [
            "year",
            "population",
            *(name + end for name in model.outputs for end in ("", PER_100K)),
        ]
        self._columns = {"year": years} | dict(zip(["population", *model.outputs], totals, strict=True))
        if model.year_length != 1:
            for name in ("population", *filter(model.is_stock, model.outputs)):
                self._columns[name] = self._columns[name] / model.year_length

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._columns:
            if name not in self._names:
                raise unknown_name(name, self._names)
            with np.errstate(all="ignore"):
                rate = 100_000 * self._columns[name.removesuffix(PER_100K)] / self._columns["population"]
            rate[np.isinf(rate)] = np.nan
            self._columns[name] = rate
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(frozen=True, eq=False)
class Runs:
    """One run for each draw. The rows of a draw that failed are NaN."""

    model: Model
    times: np.ndarray
    values: dict[str, np.ndarray]  # what was given: one for each draw, or one for all
    faults: np.ndarray  # a `Fault` for each draw
    engine: Engine
    notices: tuple[Notice, ...]  # warnings that hold whatever becomes of the draws
    stored: dict[str, np.ndarray]
    totals: np.ndarray  # (population, then each output) × draws × periods: integrals over the model's time
    find_yearly: Callable[[], Yearly]

    @property
    def draws(self) -> int:
        return len(self.faults)

    @property
    def failed(self) -> np.ndarray:
        return self.faults.astype(bool)

    @cached_property
    def yearly(self) -> Yearly:
        return self.find_yearly()

    @property
    def reasons(self) -> dict[str, int]:
        """How many draws failed, by the code of the reason."""
        return count_faults(self.faults)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*failure_notices(self.reasons, self.draws), *self.notices)

    def __getitem__(self, name: str) -> np.ndarray:
        """A compartment, parameter, definition, named flow or output, as draws × times."""
        if name in self.stored:
            return self.stored[name]
        if any(other not in self.stored for other in compartments_behind(self.model, name)):
            message = tr("“{name}” was not kept from these runs.", name=name)
            raise Problem(Notice("not-kept", message, tr("Add it to “keep”.")))
        return evaluate_name(self.model, name, self.times, self.values, self.stored, self.faults)


def count_faults(faults: np.ndarray) -> dict[str, int]:
    counts = np.bincount(faults, minlength=len(Fault))
    return {code: int(counts[fault]) for fault, (code, _, _) in _REASONS.items() if counts[fault]}


def failure_notices(reasons: Mapping[str, int], draws: int) -> Iterator[Notice]:
    """A warning for each of `Runs.reasons`, which may have been summed over several calls."""
    for code, message, hint in _REASONS.values():
        if reasons.get(code):
            count, total = (format_number(number, whole=True) for number in (reasons[code], draws))
            yield Notice(code, tr(message, count=count, draws=total), tr(hint))


def _node_named(system: System, name: str) -> int:
    nodes = {"population": system.population} | system.outputs | system.names
    if name not in nodes:
        raise unknown_name(name, list(nodes))
    return nodes[name]


def compartments_behind(model: Model, name: str) -> list[str]:
    if name in model.compartments:
        return [name]
    system = system_of(model)
    behind = set(system.tape.needed([_node_named(system, name)]))
    return [other for other, node in zip(model.compartments, system.states, strict=True) if node in behind]


def evaluate_name(
    model: Model,
    name: str,
    times: np.ndarray,
    values: Mapping[str, np.ndarray],
    states: Mapping[str, np.ndarray],
    faults: np.ndarray,
) -> np.ndarray:
    """`name` as draws × times, from the draws' values and the compartments behind it."""
    system = system_of(model)
    given: dict[int, Any] = system.inputs(model, times)
    given |= {system.constants[other]: drawn[:, None] for other, drawn in values.items()}
    given |= {system.names[other]: states[other] for other in model.compartments if other in states}
    (found,) = system.tape.evaluate([_node_named(system, name)], given)
    return np.where(faults[:, None], np.nan, np.broadcast_to(found, (len(faults), len(times))))
