"""What runs come to, as totals over periods: whole years, and the part years at either end."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tbgui.model.definition import Model
from tbgui.model.system import system_of
from tbgui.model.validation import check_span
from tbgui.problems import raise_any
from tbgui.simulation.run import simulate
from tbgui.simulation.times import year_edges


@dataclass(frozen=True, eq=False)
class Periods:
    """They run from the model's first time, which in a fitted project lies before the reported start."""

    edges: np.ndarray  # in the model's unit of time
    year_length: float
    start: float

    @staticmethod
    def of(model: Model) -> "Periods":
        span = model.span
        raise_any(check_span(span))
        years = year_edges(model.with_span(start=span.first))
        if not len(years):
            years = np.array([math.ceil(span.first / model.year_length)], dtype=float)
        inner = np.clip(years * model.year_length, span.first, span.end)
        return Periods(np.unique([span.first, *inner, span.start, span.end]), model.year_length, span.start)

    @property
    def years(self) -> np.ndarray:
        """The year that each period lies in."""
        return np.floor((self.edges[:-1] + self.edges[1:]) / 2 / self.year_length).astype(int)

    @property
    def lengths(self) -> np.ndarray:
        """In years."""
        return np.diff(self.edges) / self.year_length

    @property
    def reported(self) -> np.ndarray:
        return self.edges[:-1] >= self.start

    @property
    def whole_years(self) -> np.ndarray:
        years, inverse = np.unique(self.years, return_inverse=True)
        return years[np.bincount(inverse, self.lengths) > 1 - 1e-9]

    def since(self, date: float) -> np.ndarray:
        """The reported periods from the year of `date` on."""
        return self.reported & (self.years >= math.floor(date / self.year_length + 1e-9))

    def by_year(self, amounts: np.ndarray, years: np.ndarray) -> np.ndarray:
        """Amounts in each period (the last axis), summed within each of `years`."""
        known, firsts = np.unique(self.years, return_index=True)
        return np.add.reduceat(amounts, firsts, axis=-1)[..., np.searchsorted(known, years)]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Each total is draws × periods. `population` and `prevalence` are in person-years."""

    periods: Periods
    totals: dict[str, np.ndarray]
    precision: float  # the solver's error, as a share of a total

    @property
    def draws(self) -> int:
        return len(self.totals["population"])

    def only(self, draws: np.ndarray) -> "Outcomes":
        if draws.all():
            return self
        return replace(self, totals={name: total[draws] for name, total in self.totals.items()})

    def yearly(self, name: str, years: np.ndarray, *, rate: bool = False) -> np.ndarray:
        """Draws × years, as numbers or per 100,000."""
        numbers = self.periods.by_year(self.totals[name], years)
        if not rate:
            return numbers
        with np.errstate(all="ignore"):
            return 100_000 * numbers / self.yearly("population", years)


def present_coverage(model: Model, intervention: str, time: float) -> float:
    """An intervention's coverage in the baseline."""
    if (formula := model.interventions[intervention].present) is None:
        return 0.0
    system, time = system_of(model), min(max(time, model.span.first), model.span.end)
    tape = system.tape.copy()
    node, state = tape.add_tree(formula.tree, system.names), None
    if not set(system.states).isdisjoint(tape.needed([node])):
        first = model.span.first
        run = simulate(model.with_span(first, max(time, first + 1e-6), model.span.end - first), rtol=1e-8)
        state = run.states[-1]
    return float(np.nan_to_num(tape.evaluate([node], system.inputs(model, time, state))[0]))
