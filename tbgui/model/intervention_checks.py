"""What can be wrong with a model's `[interventions]` table."""

from collections.abc import Iterator

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.formula import is_name
from tbgui.model.interventions import ADDED, COVERAGE, EFFECT, EXTRA, PRESENT
from tbgui.model.name_checks import all_names, bad_name, check_uses
from tbgui.model.records import notice_at
from tbgui.problems import Notice, shorten, suggest


def check_interventions(model: Model) -> Iterator[Notice]:
    names = all_names(model) if model.interventions else {}
    for name, lever in model.interventions.items():
        key = ("interventions", name)
        if not is_name(name):
            yield bad_name(name, key)
        if not lever.sets:
            message = tr("This intervention moves no parameter.")
            yield notice_at((*key, "sets"), "idle-intervention", message, tr("Name one in “sets”."))
        setting = names | dict.fromkeys((COVERAGE, PRESENT, EXTRA, EFFECT))
        counting = setting | dict.fromkeys(moved + ADDED for moved in lever.sets)
        for moved, formula in lever.sets.items():
            if moved not in model.parameters:
                message = tr(
                    "An intervention moves parameters, and “{name}” is not one.", name=shorten(moved)
                )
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
