"""The model file's `[calibration]` table: what a fit frees by default, and how the model follows data."""

from dataclasses import dataclass, field

from tbgui.model.distributions import Distribution
from tbgui.model.formula import Formula


@dataclass(frozen=True, kw_only=True)
class Free:
    """A value to be fitted. Its prior is `prior`, or else 95% within `factor` of the model's value.

    With `trend` it follows smooth knots, whose logarithm takes a random walk with that standard deviation
    in a year. The walk may be that of a `quantity`: a definition that the data speak of more directly,
    from which `inverse` gives the parameter back.
    """

    prior: Distribution | None = None
    factor: float | None = None
    hiv_factor: float | None = None  # in place of `factor` where many cases have HIV
    trend: float = 0.0
    quantity: str = ""
    inverse: Formula | None = None
    disrupted: tuple[int, ...] = ()  # years that get a factor of their own
    drift: float = 1.0  # ten years after the data, 95% of draws have moved by less than this factor


@dataclass(frozen=True, kw_only=True)
class SeriesError:
    """Standard deviations, as shares: of one error in `level` for all years, and of `yearly` noise."""

    level: float | None = None
    yearly: float | None = None


@dataclass(frozen=True, kw_only=True)
class Implied:
    """A fact of natural history that follows from the parameters, to show beside its published value."""

    label: str
    formula: Formula
    unit: str = ""
    published: float | None = None
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class Calibration:
    population: str = ""  # the parameter that takes the data's first population
    growth: str = ""  # the parameter that takes its rate of growth
    resize: bool = False  # scale every value that is in people to the data's population
    lead_in: float = 0.0  # years that the run begins before the data
    knot_spacing: float = 3.0  # years
    inputs: dict[str, str] = field(default_factory=dict)  # indicator → the parameter that follows it
    errors: dict[str, SeriesError] = field(default_factory=dict)
    free: dict[str, Free] = field(default_factory=dict)
    implied: tuple[Implied, ...] = ()
