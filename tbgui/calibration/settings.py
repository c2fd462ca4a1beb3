"""What the user chooses for a fit. Whatever is left open comes from the model's own table."""

from dataclasses import dataclass, field

from tbgui.model.calibration import SeriesError
from tbgui.model.distributions import Distribution

DRAWS = 1000
MAX_DRAWS = 100_000


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    free: tuple[str, ...] | None = None
    priors: dict[str, Distribution] = field(default_factory=dict)
    # These two name a series by its output: "incidence" stands for the number and for the rate.
    ignored: tuple[str, ...] = ()
    errors: dict[str, SeriesError] = field(default_factory=dict)
    until: int | None = None
    draws: int = DRAWS
    seed: int = 0
