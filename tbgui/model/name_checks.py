"""What can be wrong with a name: how it is spelt, and whether a formula may use it."""

from collections.abc import Collection, Iterator

from tbgui.i18n import tr
from tbgui.model.definition import POPULATION, Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.records import notice_at
from tbgui.problems import Key, Notice, shorten, suggest


def bad_name(name: str, key: Key = ()) -> Notice:
    message = tr("“{name}” cannot be a name.", name=shorten(name))
    hint = tr("Use letters, digits and _, starting with a letter. Put other words in “label”.")
    return notice_at(key, "bad-name", message, hint)


def all_names(model: Model) -> dict[str, None]:
    """The names that a rate may use."""
    return dict.fromkeys([*model.compartments, *model.parameters, *model.formulas, model.clock, POPULATION])


def check_uses(key: Key, scalar: Scalar | None, model: Model, allowed: Collection[str]) -> Iterator[Notice]:
    """Notices for the names in a formula that are not among those `allowed`."""
    for name in scalar.names if isinstance(scalar, Formula) else ():
        if name in allowed:
            continue
        if model.defines(name) or name in (model.clock, POPULATION):
            message = tr("“{name}” changes during a run, so it cannot be used here.", name=name)
            yield notice_at(key, "not-a-parameter", message, tr("Use only numbers and parameters."))
        else:
            message = tr("“{name}” is not defined in this model.", name=shorten(name))
            yield notice_at(key, "unknown-name", message, suggest(name, allowed))
