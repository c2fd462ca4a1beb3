"""The built-in models."""

from functools import cache

from tbgui.model.definition import Model
from tbgui.model.file import read_model
from tbgui.paths import resource_path


@cache
def builtin_ids() -> tuple[str, ...]:
    """In the picker's order. The window opens on the first."""
    return tuple(resource_path("models", "order.txt").read_text(encoding="utf-8").split())


@cache
def builtin(identifier: str) -> Model:
    return read_model(resource_path("models", f"{identifier}.toml"))


def builtin_for_countries() -> Model:
    """The first that can follow a country's population."""
    return next(model for model in map(builtin, builtin_ids()) if model.calibration.population)
