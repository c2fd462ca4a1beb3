"""What the user has made uncertain, as it is saved in a project."""

from dataclasses import dataclass, field
from typing import Literal

from tbgui.model.distributions import Distribution

Sampler = Literal["latin", "sobol"]


@dataclass(frozen=True)
class Varied:
    """With a `centre`, the value it was set about, the distribution follows the slider in proportion.

    A fit's draws take the place of a distribution, unless it was given `over_fit`.
    """

    distribution: Distribution
    centre: float | None = None
    over_fit: bool = False


@dataclass(frozen=True)
class Range:
    """What a sweep covers. An end that is not given is that of the slider."""

    name: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class UncertaintySettings:
    varied: dict[str, Varied] = field(default_factory=dict)  # by parameter or compartment
    sampler: Sampler = "latin"
    draws: int = 1000
    seed: int = 1
    output: str = ""  # the result that is studied, as `--output` takes it
