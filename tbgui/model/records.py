"""Frozen dataclasses to and from the plain values of TOML and JSON, led by their type annotations.

Model files, lessons and projects all go through here. Reading never stops at a fault: it notes it, puts
a harmless value in its place and carries on, so that the user gets every error at once.

A field's metadata may give its `key` in the file. A class may name a `SHORTHAND` field, which a bare
value stands for. A class with `from_text`, `to_text` and `stand_in` is written as text.
"""

import dataclasses
import math
import types
import typing
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Literal, TypeVar

import numpy as np

from tbgui.i18n import tr, trn
from tbgui.model.formula import Formula
from tbgui.model.tree import Number
from tbgui.problems import Key, Notice, Problem, shorten, suggest

T = TypeVar("T")
MAX_NOTICES = 100


@dataclasses.dataclass(frozen=True)
class _Field:
    name: str
    hint: Any
    default: Any


def _fields(kind: Any) -> dict[str, _Field]:
    return _fields_of_class(kind)


@cache
def _fields_of_class(kind: Any) -> dict[str, _Field]:
    hints = typing.get_type_hints(kind)
    return {
        field.metadata.get("key", field.name): _Field(
            field.name,
            hints[field.name],
            field.default if field.default_factory is dataclasses.MISSING else field.default_factory(),
        )
        for field in dataclasses.fields(kind)
    }


def place_of(key: Key) -> str:
    """`flows[3].rate`, counting from one as people do."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{shorten(part)}" for part in key)[1:]


def notice_at(key: Key, code: str, message: str, hint: str = "") -> Notice:
    return Notice(code, message, hint, place_of(key), key)


class Reader:
    """Reads plain values and gathers what is wrong with them in `notices`.

    `special` gives a reader of its own to a type, such as arrays kept outside the JSON.
    """

    def __init__(self, special: Mapping[type, Callable[[Any], Any]] | None = None) -> None:
        self.notices: list[Notice] = []
        self._special = special or {}

    def read(self, kind: type[T], data: object) -> T:
        return typing.cast(T, self._value(kind, data, ()))

    def _note(self, key: Key, code: str, message: str, hint: str) -> None:
        self.notices.append(notice_at(key, code, message, hint))
        if len(self.notices) >= MAX_NOTICES:
            raise Problem(*self.notices)

    def _wrong(self, hint: Any, data: object, key: Key, cure: str) -> Any:
        self._note(key, "wrong-type", tr("“{value}” cannot stand here.", value=shorten(str(data))), cure)
        return _stand_in(hint)

    def _value(self, hint: Any, data: Any, key: Key) -> Any:
        origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
        if origin in self._special:
            return self._special[origin](data)
        if origin in (types.UnionType, typing.Union):
            if data is None and types.NoneType in parts:
                return None
            return self._value(next((part for part in parts if _fits(part, data)), parts[0]), data, key)
        if origin is Literal:
            known = data in parts and not isinstance(data, bool)
            cure = "" if known else suggest(str(data), [str(part) for part in parts if part != ""])
            return data if known else self._wrong(hint, data, key, cure)
        if origin is Formula and _fits(float, data):
            return Formula.of(Number(float(data)))
        if hasattr(origin, "from_text"):
            return self._parsed(origin, data, key)
        if dataclasses.is_dataclass(origin):
            return self._record(origin, data, key)
        if not _fits(hint, data):
            return self._wrong(hint, data, key, _cure(origin))
        if origin is dict:
            return {name: self._value(parts[1], item, (*key, name)) for name, item in data.items()}
        if origin is tuple:
            hints = [parts[0]] * len(data) if parts[-1] is Ellipsis else parts
            if len(hints) != len(data):
                cure = trn("Give a list of {count} value.", "Give a list of {count} values.", len(hints))
                return self._wrong(hint, data, key, cure)
            return tuple(self._value(hints[index], item, (*key, index)) for index, item in enumerate(data))
        return origin(data)

    def _parsed(self, kind: Any, data: Any, key: Key) -> Any:
        if not isinstance(data, str):
            return self._wrong(kind, data, key, _cure(str))
        try:
            return kind.from_text(data)
        except Problem as problem:
            self._note(key, problem.code, problem.notices[0].message, problem.notices[0].hint)
            return kind.stand_in()

    def _record(self, kind: Any, data: Any, key: Key) -> Any:
        if not isinstance(data, dict):
            if not hasattr(kind, "SHORTHAND"):
                return self._wrong(kind, data, key, _cure(dict))
            data = {kind.SHORTHAND: data}
        fields, values = _fields(kind), {}
        for name, item in data.items():
            if name in fields:
                values[fields[name].name] = self._value(fields[name].hint, item, (*key, name))
            else:
                message = tr("“{key}” is not a key that can stand here.", key=shorten(name))
                self._note((*key, name), "unknown-key", message, suggest(name, fields))
        for name, field in fields.items():
            if field.name not in values and field.default is dataclasses.MISSING:
                message = tr("“{key}” is missing.", key=name)
                self._note((*key, name), "missing-key", message, tr("Add “{key} = …” here.", key=name))
                values[field.name] = _stand_in(field.hint)
        return kind(**values)


def _fits(hint: Any, data: Any) -> bool:
    origin = typing.get_origin(hint) or hint
    if origin is float:
        return type(data) in (int, float) and abs(data) < 1.79e308
    if origin is Literal or hasattr(origin, "from_text"):
        return isinstance(data, str)
    if origin is tuple:
        return isinstance(data, list)
    return isinstance(data, dict) if dataclasses.is_dataclass(origin) else type(data) is origin


def _cure(origin: type) -> str:
    return {
        float: tr("Write a finite number, with a point for decimals and no quotes."),
        int: tr("Write a whole number, with no quotes."),
        bool: tr("Write true or false, with no quotes."),
        str: tr("Write text, in quotes."),
        tuple: tr("Write a list, in square brackets."),
    }.get(origin, tr("Write a table of keys and values, in curly brackets."))


def _stand_in(hint: Any) -> Any:
    origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return _stand_in(parts[0])
    if origin is Literal:
        return parts[0]
    if hasattr(origin, "stand_in"):
        return origin.stand_in()
    if origin is np.ndarray:
        return np.empty(0)
    if origin is tuple and parts[-1] is not Ellipsis:
        return tuple(map(_stand_in, parts))
    if dataclasses.is_dataclass(origin):
        required = [field for field in _fields(origin).values() if field.default is dataclasses.MISSING]
        return typing.cast(Any, origin)(**{field.name: _stand_in(field.hint) for field in required})
    return origin()


def to_plain(
    value: Any, special: Mapping[type, Callable[[Any], Any]] | None = None, *, defaults: bool = False
) -> Any:
    """The plain form that `Reader` reads back. Fields at their default are left out unless `defaults`."""
    if special and type(value) in special:
        return special[type(value)](value)
    if hasattr(value, "to_text"):
        return value.to_text()
    if dataclasses.is_dataclass(value):
        items = (
            (key, getattr(value, field.name), field.default) for key, field in _fields(type(value)).items()
        )
        return {
            key: to_plain(item, special, defaults=defaults)
            for key, item, default in items
            if defaults or isinstance(item, np.ndarray) or default is dataclasses.MISSING or item != default
        }
    if isinstance(value, Mapping):
        return {key: to_plain(item, special, defaults=defaults) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item, special, defaults=defaults) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("A record holds None, or an array, where a number may be missing or infinite.")
    return value
