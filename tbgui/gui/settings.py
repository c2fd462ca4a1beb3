"""The user's preferences. A damaged or unwritable file costs those preferences, and nothing else."""

import json
from contextlib import suppress
from typing import Any, TypeVar

from tbgui import files
from tbgui.paths import user_path
from tbgui.problems import Problem

T = TypeVar("T", str, bool, int)


def _read() -> dict[str, Any]:
    with suppress(Problem, ValueError, RecursionError):
        if isinstance(stored := json.loads(files.read_bytes(user_path("settings.json"))), dict):
            return stored
    return {}


class Settings:
    def __init__(self) -> None:
        self._values = _read()

    def get(self, name: str, default: T) -> T:
        value = self._values.get(name)
        return value if isinstance(value, type(default)) else default

    def texts(self, name: str) -> list[str]:
        """A list that other windows add to as well, so it is read afresh."""
        value = (self._values | _read()).get(name)
        return [item for item in value if isinstance(item, str)] if isinstance(value, list) else []

    def set(self, name: str, value: str | bool | int | list[str]) -> None:
        self._values[name] = value
        with suppress(Problem, OSError):
            user_path().mkdir(parents=True, exist_ok=True)
            # Only this one setting is written over, so that two windows keep each other's.
            content = json.dumps(_read() | {name: value}, indent=1)
            files.write_file(user_path("settings.json"), content.encode())
