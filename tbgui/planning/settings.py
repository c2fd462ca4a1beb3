"""What the user chooses on the Plan page. It is saved in the project, so never rename a field."""

from dataclasses import dataclass, field
from typing import Literal

from tbgui.model.parts import Change

Health = Literal["dalys", "deaths", "cases"]
Indicator = Literal["incidence", "deaths"]

SECTIONS = ("fit", "scenarios", "costs", "sensitivity", "annex")
SHIPPED_CURRENCY = "US$"


@dataclass(frozen=True)
class Action:
    """An intervention, scaled up in a straight line from `start` over `ramp`, and stopped at `until`.

    With `people`, it reaches that many more in a year, but never passes `coverage` of those eligible.
    """

    intervention: str
    coverage: float
    start: float
    ramp: float = 0.0
    until: float | None = None
    people: float | None = None


@dataclass(frozen=True)
class Scenario:
    name: str
    actions: tuple[Action, ...] = ()
    changes: tuple[Change, ...] = ()
    cost: float = 0.0  # any other cost, a year, while the scenario runs
    english: str = ""  # a ready-made scenario's name before translation, until the user renames it

    @property
    def key(self) -> str:
        """Its name in CSV and JSON, which is the same in every language."""
        return self.english or self.name


@dataclass(frozen=True, kw_only=True)
class Economics:
    """`unit_costs` holds the user's own, under the keys of `costs.unit_costs`."""

    currency: str = SHIPPED_CURRENCY
    unit_costs: dict[str, float] = field(default_factory=dict)
    discount: float = 0.03
    convention: Literal["continuous", "year-end"] = "continuous"
    years_lost: float = 30.0  # for each death; illustrative, since the models have no ages
    disability_weight: float = 0.333  # Global Burden of Disease, second-hand
    threshold: float | None = None  # willingness to pay for a unit of health
    budget: float | None = None  # a year, on top of the baseline's cost


@dataclass(frozen=True)
class Goal:
    """A `reduction` from the baseline year, in `year`. No `intervention` raises them all in step."""

    indicator: Indicator
    year: int
    reduction: float
    intervention: str = ""


@dataclass(frozen=True, kw_only=True)
class Brief:
    title: str = ""
    organisation: str = ""
    logo: str = ""  # the picture's file, in base 64
    sections: tuple[str, ...] = SECTIONS
    featured: str = ""  # the scenario that leads the first page; see `Comparison.featured`


@dataclass(frozen=True, kw_only=True)
class Plan:
    scenarios: tuple[Scenario, ...] = ()
    economics: Economics = field(default_factory=Economics)
    baseline_year: int | None = None  # of the End TB milestones, where it is not 2015
    draws: int = 1000
    seed: int = 1
    # For goal seeking and the optimiser: the least and the most coverage of each intervention.
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    brief: Brief = Brief()
