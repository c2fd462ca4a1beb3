"""Labels, buttons and boxes with the window's look. Text is always shown as text, never as markup."""

import html
from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

Role = Literal["", "title", "heading", "lead", "figure", "muted", "small", "code", "good", "warning", "bad"]
# A number is a stretch, as in `row(left, 1, right)`.
Item = QWidget | QLayout | int


def label(text: str = "", role: Role = "", *, wrap: bool = True, buddy: QWidget | None = None) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap and buddy is None)
    widget.setProperty("role", role)
    if buddy is not None:
        widget.setBuddy(buddy)
        buddy.setAccessibleName(buddy.accessibleName() or text)
    return widget


def button(text: str, on_click: Callable[[], object], *, primary: bool = False, tip: str = "") -> QPushButton:
    widget = QPushButton(literal(text))
    widget.setProperty("primary", primary)
    widget.setToolTip(tooltip(tip))
    widget.clicked.connect(lambda: on_click())
    return widget


def wrapping_list(name: str) -> QListWidget:
    widget = QListWidget()
    widget.setAccessibleName(name)
    widget.setWordWrap(True)
    widget.setSpacing(3)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return widget


def set_look(widget: QWidget, name: str, value: object) -> None:
    """Sets a property that the theme goes by, such as `role`, `status` or `invalid`."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def tooltip(text: str) -> str:
    """Plain text, made safe for a tool tip, which would otherwise read markup in it."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def literal(text: str) -> str:
    """Text made safe for a button, tab or menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def row(*items: Item, spacing: int = 8, margin: int = 0) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, items, spacing, margin)
    return layout


def column(*items: Item, spacing: int = 8, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items, spacing, margin)
    return layout


def labelled(field: QWidget) -> QLayout:
    """A field after its accessible name."""
    return row(label(field.accessibleName(), buddy=field), field, spacing=6)


def panel(layout: QLayout, look: Literal["", "card", "bar", "side"] = "") -> QWidget:
    """A widget that holds `layout`. A `card` has a border and the charts' background."""
    widget = QWidget()
    widget.setLayout(layout)
    widget.setProperty("look", look)
    return widget


def _fill(layout: QBoxLayout, items: tuple[Item, ...], spacing: int, margin: int) -> None:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if isinstance(item, int):
            layout.addStretch(item)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)


def discard(widget: QWidget) -> None:
    widget.hide()
    widget.deleteLater()


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if item.widget():
            discard(item.widget())
        elif item.layout():
            clear(item.layout())
