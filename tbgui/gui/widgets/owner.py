"""How a widget finds the window that it is in."""

from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject

if TYPE_CHECKING:
    from tbgui.gui.window import Window


def shell_of(widget: QObject) -> "Window":
    while (parent := widget.parent()) is not None:
        widget = parent
    return cast("Window", widget)
