"""What the user chooses for stochastic runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from tbgui.i18n import tr
from tbgui.problems import Notice

Method = Literal["auto", "exact", "leap"]
MAX_RUNS = 100_000
MAX_PEOPLE = 10**12


@dataclass(frozen=True, kw_only=True)
class StochasticSettings:
    shown: bool = False  # on the Simulate page
    runs: int = 200
    seed: int = 0
    people: int | None = None  # the starting population, if not the model's own
    method: Method = "auto"

    def faults(self) -> Iterator[Notice]:
        if not 1 <= self.runs <= MAX_RUNS:
            message = tr("The runs must number from 1 to the limit of 100,000.")
            yield Notice("limit", message, tr("Try 1,000."), key=("stochastic", "runs"))
        if self.seed < 0:
            message, hint = tr("A seed cannot be negative."), tr("Give a value of 0 or more.")
            yield Notice("bad-seed", message, hint, key=("stochastic", "seed"))
        if self.people is not None and not 1 <= self.people <= MAX_PEOPLE:
            message = tr("The people must number from 1 to a million million.")
            yield Notice("out-of-range", message, tr("Try 1,000."), key=("stochastic", "people"))
