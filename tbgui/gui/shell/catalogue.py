"""The models on offer: built in, in the user's folder, and in the open project."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from tbgui.model.definition import Model
from tbgui.model.file import read_model
from tbgui.model.library import builtin, builtin_ids
from tbgui.paths import user_path
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project, identity


@lru_cache(maxsize=64)
def _read(path: Path, modified: int, size: int) -> Model:
    return distinct(read_model(path), path)


def distinct(model: Model, path: Path) -> Model:
    """An altered copy of a built-in model takes its file's name too, so that it cannot pass for it."""
    if model.id not in builtin_ids() or model == builtin(model.id):
        return model
    name = f"{model.title} ({path.stem})" if model.name == builtin(model.id).name else model.name
    return replace(model, id="", name=name, family="")


def own_files() -> tuple[dict[Path, Model], list[Notice]]:
    """The models in the user's folder, and what is wrong with the files that are not among them."""
    models, notices = {}, []
    with suppress(OSError):
        for path in sorted(user_path("models").glob("*.toml")):
            try:
                models[path] = _read(path, path.stat().st_mtime_ns, path.stat().st_size)
            except Problem as problem:
                notices.append(problem.notices[0])
    return models, notices


def own_models() -> tuple[list[Model], list[Notice]]:
    models, notices = own_files()
    return list(models.values()), notices


def all_models(project: Project, own: Iterable[Model] = ()) -> list[Model]:
    """Each model once. The project's own copy stands for one that it has worked on."""
    kept = [part.base for part in (*project.shelf, project)]
    return list({identity(model): model for model in (*map(builtin, builtin_ids()), *own, *kept)}.values())


def family_of(project: Project) -> list[Model]:
    """The project's model and its other readings, the corrected one first."""
    model = project.base
    if not (model.family and model.variant):
        return [model]
    kin = {other.variant: other for other in all_models(project, own_models()[0]) if is_kin(other, model)}
    return [other for _, other in sorted((kin | {model.variant: model}).items())]


def is_kin(one: Model, other: Model) -> bool:
    return bool(one.variant and other.variant and one.family) and one.family == other.family


def listed(project: Project, own: Iterable[Model]) -> list[Model]:
    """As the picker has them: a model as printed is reached through its corrected reading."""
    models = all_models(project, own)
    corrected = [model for model in models if model.variant == "corrected"]
    return [
        model
        for model in models
        if model.variant != "printed" or not any(is_kin(model, other) for other in corrected)
    ]
