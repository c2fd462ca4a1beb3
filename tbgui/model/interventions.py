"""The `[interventions]` table of the model file: what a programme can do, in the programme's own terms."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.distributions import Distribution
from tbgui.model.formula import Formula, is_name
from tbgui.model.parts import ILLUSTRATIVE
from tbgui.model.records import notice_at
from tbgui.problems import Notice, shorten, suggest

if TYPE_CHECKING:
    from tbgui.model.definition import Model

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


def check_interventions(model: "Model") -> Iterator[Notice]:
    from tbgui.model.validation import all_names, check_uses

    names = all_names(model) if model.interventions else {}
    for name, lever in model.interventions.items():
        key = ("interventions", name)
        if not is_name(name):
            message = tr("“{name}” cannot be a name.", name=shorten(name))
            hint = tr("Use letters, digits and _, starting with a letter. Put other words in “label”.")
            yield notice_at(key, "bad-name", message, hint)
        if not lever.sets:
            message = tr("This intervention moves no parameter.")
            yield notice_at((*key, "sets"), "idle-intervention", message, tr("Name one in “sets”."))
        setting = names | dict.fromkeys((COVERAGE, PRESENT, EXTRA, EFFECT))
        counting = setting | dict.fromkeys(moved + ADDED for moved in lever.sets)
        for moved, formula in lever.sets.items():
            if moved not in model.parameters:
                message = tr("An intervention moves parameters, and “{name}” is not one.", name=shorten(moved))
                yield notice_at((*key, "sets"), "unknown-name", message, suggest(moved, model.parameters))
            yield from check_uses((*key, "sets", moved), formula, model, setting)
        if (named := lever.effect.parameter) and named not in model.parameters:
            message = tr("The model has no parameter named “{name}”.", name=shorten(named))
            yield notice_at((*key, "effect"), "unknown-name", message, suggest(named, model.parameters))
        for part in ("present", "eligible", "reached", "treated"):
            allowed = counting if part in ("reached", "treated") else names
            yield from check_uses((*key, part), getattr(lever, part), model, allowed)
        for part, value, unit in (
            ("suggested", lever.suggested, units.PROPORTION),
            ("practical", lever.practical, units.PROPORTION),
            ("limit", lever.limit, units.PROPORTION),
            ("cost_reached", lever.cost_reached, "people"),
            ("cost_treated", lever.cost_treated, "people"),
            ("effect", lever.effect.value, lever.effect.unit),
        ):
            if notice := units.check_value(part, value, unit):
                yield notice_at((*key, part), notice.code, notice.message, notice.hint)
