"""What the user has made uncertain, as it is saved in a project."""

from dataclasses import dataclass, field
from typing import Literal

from tbgui.model.distributions import Distribution

Sampler = Literal["latin", "sobol"]


@dataclass(frozen=True)
class Varied:
    """With a `centre`, the value it was set about, the distribution follows the slider in proportion."""

    distribution: Distribution
    centre: float | None = None


@dataclass(frozen=True)
class UncertaintySettings:
    varied: dict[str, Varied] = field(default_factory=dict)  # by parameter or compartment
    sampler: Sampler = "latin"
    draws: int = 1000
    seed: int = 1
