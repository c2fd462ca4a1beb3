"""Typing that is not yet committed, and moving the focus between the parts of the window."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QAbstractSpinBox,
    QLineEdit,
    QTableView,
    QTreeView,
    QWidget,
)


def commit_editors(root: QWidget) -> None:
    """Does for every field under `root` what Enter would do. It does not rely on the window being active."""
    views: list[QAbstractItemView] = [*root.findChildren(QTableView), *root.findChildren(QTreeView)]
    for view in views:
        editing = view.state() == QAbstractItemView.State.EditingState
        if editing and (editor := view.indexWidget(view.currentIndex())):
            view.commitData(editor)
            view.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
    for field in root.findChildren(QLineEdit):
        if field.isModified() and field.isVisible():
            if isinstance(box := field.parent(), QAbstractSpinBox):
                box.interpretText()
            else:
                field.editingFinished.emit()
            field.setModified(False)


def focus_next(parts: Sequence[QWidget]) -> None:
    """Moves the focus to the first control of the part after the one that has it."""
    focused = parts[0].window().focusWidget()
    here = next((i for i, part in enumerate(parts) if focused and part.isAncestorOf(focused)), -1)
    for part in (*parts[here + 1 :], *parts[: here + 1]):
        for widget in (part, *part.findChildren(QWidget)):
            if widget.isVisible() and widget.isEnabled() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
                widget.setFocus(Qt.FocusReason.TabFocusReason)
                return
