"""The parts of a model. Each class is also the schema of its table in the model file."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from tbgui.model.formula import Formula, Scalar

# Sources with a meaning of their own. Any other source is free text, and "" is "not stated".
ILLUSTRATIVE = "illustrative"
USER = "user"

Points = tuple[tuple[Scalar, Scalar], ...]


@dataclass(frozen=True, kw_only=True)
class Compartment:
    SHORTHAND: ClassVar[str] = "initial"

    label: str = ""
    symbol: str = ""
    initial: Scalar
    infected: bool = False
    counted: bool = True
    signed: bool = False  # a quantity that may rightly be negative
    range: tuple[float, float] | None = None
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A function of time: `value`, or from its first date one of `steps`, `ramp` and `knots`.

    A point is `(date, value)`. Either may be a formula, in which a parameter's name means its `value`.
    With `relative`, the points multiply `value`, and a ramp or knots keep their first factor before
    their first date. After the last date the last point holds.
    """

    SHORTHAND: ClassVar[str] = "value"

    label: str = ""
    symbol: str = ""
    value: float
    unit: str = ""
    range: tuple[float, float] | None = None
    source: str = ""
    steps: Points = ()
    ramp: Points = ()
    knots: Points = ()
    relative: bool = False

    @property
    def points(self) -> Points:
        return self.steps or self.ramp or self.knots


@dataclass(frozen=True, kw_only=True)
class Flow:
    """People per unit of time. No `source` is an inflow; no `target` is an outflow."""

    name: str = ""
    label: str = ""
    source: str | None = field(default=None, metadata={"key": "from"})
    target: str | None = field(default=None, metadata={"key": "to"})
    rate: Formula
    kind: Literal[
        "", "infection", "birth", "death", "migration", "progression", "recovery", "relapse", "treatment",
        "vaccination", "waning", "transition",
    ] = ""  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Output:
    """Integrated over each year. A `stock`, which `prevalence` always is, gives the year's mean."""

    SHORTHAND: ClassVar[str] = "formula"

    label: str = ""
    formula: Formula
    stock: bool = False


@dataclass(frozen=True)
class Change:
    """From `start` until `until`, a parameter takes `value`, or with `scale` is multiplied by it.

    The change is phased in, in a straight line, over `ramp`. Formulas see parameters as they would be
    with no change, so a date or a size that differs by draw is just another parameter.
    """

    parameter: str
    value: Scalar
    start: Scalar = field(metadata={"key": "from"})
    until: Scalar | None = None
    scale: bool = False
    ramp: Scalar = 0.0


@dataclass(frozen=True)
class Event:
    """At a fixed time, compartments jump to the values of formulas, all worked out before any jumps."""

    at: Scalar
    assign: dict[str, Formula] = field(metadata={"key": "set"})


@dataclass(frozen=True, kw_only=True)
class Preset:
    """A named set of values. One with a `button` text is offered as one click."""

    label: str = ""
    source: str = ILLUSTRATIVE
    button: str = ""
    values: dict[str, float]


@dataclass(frozen=True)
class Span:
    """The times reported. With an `origin`, the run always begins there and `start` only crops it."""

    start: float = 0.0
    end: float = 50.0
    step: float = 1.0
    origin: float | None = None

    @property
    def first(self) -> float:
        """When the starting values apply."""
        return self.start if self.origin is None else self.origin


@dataclass(frozen=True)
class RunIn:
    """Settles the epidemic: the starting values first run for `duration` with the clock stopped just
    before the start. With `rescale`, the result is scaled back to the starting population.
    """

    duration: float
    rescale: bool = True
