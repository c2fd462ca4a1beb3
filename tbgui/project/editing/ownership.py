"""The user's own models: starting one, copying one, and keeping one in their folder."""

from collections.abc import Collection
from dataclasses import replace

from tbgui.i18n import model_text, tr
from tbgui.model.definition import FORMAT, Model
from tbgui.model.library import builtin_ids
from tbgui.model.parts import ILLUSTRATIVE, Compartment
from tbgui.model.renaming import free_title
from tbgui.project.project import Project, Value


def blank_model(taken: Collection[str] = ()) -> Model:
    """The least that runs: one compartment."""
    people = Compartment(label=tr("Susceptible"), initial=1000.0, source=ILLUSTRATIVE)
    return Model(format=FORMAT, name=free_title(tr("My model"), taken), compartments={"S": people})


def is_builtin(model: Model) -> bool:
    return model.id in builtin_ids()


def copy_of(model: Model, taken: Collection[str] = ()) -> Model:
    """A model that credits its origin, but no longer passes for it or bears its paper's claims."""
    origin = tr("Adapted from “{model}”.", model=model.title)
    credit = " ".join(filter(None, (origin, model_text(model.citation), model_text(model.description))))
    name = free_title(tr("{model} (my copy)", model=model.title), taken)
    return replace(
        model,
        id="",
        name=name,
        description=credit,
        citation="",
        family="",
        variant="",
        differences=(),
        claims=(),
    )


def editable(project: Project, taken: Collection[str] = ()) -> Model:
    """What the editor shows: the project's model, or the copy that a built-in one would become."""
    return copy_of(project.base, taken) if is_builtin(project.base) else project.base


def overrides(project: Project) -> dict[str, Value]:
    """The values, from a preset or from other pages, that take the place of the model's own."""
    preset = project.base.presets.get(project.preset)
    chosen = {name: Value(number, preset.source) for name, number in preset.values.items()} if preset else {}
    return chosen | project.values


def with_overrides(model: Model, project: Project) -> Model:
    values = overrides(project)
    numbers = {name: value.number for name, value in values.items()}
    return model.with_values(numbers, {name: value.source for name, value in values.items()})
