"""Keeps an error in a method that Qt calls, such as `paintEvent`, from crashing the program.

PySide 6.9 on Python 3.11 reads such an exception before Python has made it an object, and segfaults.
Catching it and raising it again makes the object. Delete this file when Python 3.11 is no longer supported.
"""

import sys
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType
from typing import Any

from PySide6.QtCore import QObject

_CALLED_BY_QT = {
    "event", "eventFilter", "paint", "drawBackground", "drawForeground", "highlightBlock", "showPopup",
    "sizeHint", "minimumSizeHint", "heightForWidth", "setGeometry", "moveCursor", "createEditor",
    "setEditorData", "setModelData", "data", "setData", "headerData", "flags", "rowCount", "columnCount",
}  # fmt: skip


def _guarded(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def call(*arguments: Any, **options: Any) -> Any:
        try:
            return method(*arguments, **options)
        except Exception:
            raise

    return call


def _guard(kind: type) -> None:
    if kind.__module__.startswith("tbgui."):
        for name, method in list(vars(kind).items()):
            if isinstance(method, FunctionType) and (name.endswith("Event") or name in _CALLED_BY_QT):
                setattr(kind, name, _guarded(method))


@cache
def guard_overrides() -> None:
    """Guards the program's Qt classes: those there are now, and those of pages that load later."""
    if sys.version_info >= (3, 12):
        return
    kinds: list[type] = [QObject]
    for kind in kinds:
        _guard(kind)
        kinds += type.__subclasses__(kind)
    QObject.__init_subclass__ = classmethod(_guard)  # type: ignore[assignment]
