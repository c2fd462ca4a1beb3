"""The `[interventions]` table of the model file: what a programme can do, in the programme's own terms."""

from dataclasses import dataclass, field
from typing import ClassVar

from tbgui.model import units
from tbgui.model.distributions import Distribution
from tbgui.model.formula import Formula
from tbgui.model.parts import ILLUSTRATIVE

# Names that an intervention's formulas may use besides the model's own, which they hide.
COVERAGE, PRESENT, EXTRA, EFFECT = "coverage", "present", "extra", "effect"
ADDED = "_added"


@dataclass(frozen=True, kw_only=True)
class Effect:
    """How well an intervention works on those whom it covers.

    An effect that is a `parameter` of the model takes its value from there, and its distribution, which is
    written about `value`, follows in proportion.
    """

    SHORTHAND: ClassVar[str] = "value"

    label: str = ""
    parameter: str = ""
    value: float
    unit: str = units.PROPORTION
    distribution: Distribution | None = None
    source: str = ILLUSTRATIVE


@dataclass(frozen=True, kw_only=True)
class Intervention:
    """Raises a coverage from its `present` level, and `sets` parameters to match.

    In `sets`, a parameter's name means its value without this intervention. `reached` and `treated` count
    the additional people in a unit of time; there it means the value with it, and `NAME_added` the rise.
    """

    label: str = ""
    description: str = ""
    caveat: str = ""  # printed on the first page of a brief that leads with it
    measure: str = ""  # what the coverage is a share of, in words
    present: Formula | None = None
    sets: dict[str, Formula]
    effect: Effect = field(default=Effect(value=1.0, source=""))
    eligible: Formula | None = None  # the people of whom the coverage is a yearly share
    reached: Formula | None = None
    treated: Formula | None = None
    cost_reached: float = 0.0
    cost_treated: float = 0.0
    cost_source: str = ILLUSTRATIVE
    # Coverages: that of the ready-made option, the most that searches try by default, and the most allowed.
    suggested: float = 0.9
    practical: float = 0.95
    limit: float = 1.0
