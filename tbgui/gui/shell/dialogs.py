"""Every question that the window asks goes through here, so that tests can answer it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QDialog, QFileDialog, QInputDialog, QMenu, QMessageBox, QPlainTextEdit, QWidget

from tbgui.gui.settings import Settings
from tbgui.gui.widgets.text import button, column, literal, row
from tbgui.i18n import tr


class FileKind(NamedTuple):
    text: str
    suffixes: tuple[str, ...]

    @property
    def filter(self) -> str:
        return f"{self.text} ({' '.join('*' + suffix for suffix in self.suffixes)})"


def file_name(text: str) -> str:
    """`text` without what Windows forbids in a file's name."""
    return " ".join(re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", text).split())[:80].strip(". ") or "TB Workbench"


class Dialogs:
    def __init__(self, parent: QWidget, settings: Settings) -> None:
        self._parent, self._settings = parent, settings

    def ask(self, question: str, detail: str, answers: Sequence[str]) -> int | None:
        """The position of the answer chosen, or None for Cancel. The first answer is the default."""
        box = QMessageBox(QMessageBox.Icon.Question, "TB Workbench", "", parent=self._parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"{question}\n\n{detail}".strip())
        buttons = [box.addButton(literal(text), QMessageBox.ButtonRole.AcceptRole) for text in answers]
        box.setEscapeButton(box.addButton(tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
        box.setDefaultButton(buttons[0])
        self.run(box)
        return next((index for index, each in enumerate(buttons) if each is box.clickedButton()), None)

    def ask_text(self, title: str, prompt: str, text: str = "") -> str | None:
        dialog = QInputDialog(self._parent)
        dialog.setWindowTitle(title)
        dialog.setLabelText(prompt)
        dialog.setTextValue(text)
        dialog.setOkButtonText(tr("OK"))
        dialog.setCancelButtonText(tr("Cancel"))
        dialog.resize(420, dialog.sizeHint().height())
        return dialog.textValue() if self.run(dialog) else None

    def choose(self, options: Sequence[str], under: QWidget | None = None) -> int | None:
        """Offers a menu, and gives the position of what was picked."""
        menu = QMenu(self._parent)
        actions = [menu.addAction(literal(option)) for option in options]
        menu.setActiveAction(actions[0])
        picked = menu.exec(under.mapToGlobal(under.rect().bottomLeft()) if under else QCursor.pos())
        menu.deleteLater()
        return actions.index(picked) if picked in actions else None

    def open_paths(self, title: str, kinds: Sequence[FileKind], *, several: bool = False) -> list[Path]:
        dialog = self._file_dialog(title, [*(kind.filter for kind in kinds), tr("All files") + " (*)"])
        modes = QFileDialog.FileMode
        dialog.setFileMode(modes.ExistingFiles if several else modes.ExistingFile)
        return self._chosen_paths(dialog)

    def save_path(self, title: str, name: str, kinds: Sequence[FileKind]) -> tuple[Path, FileKind] | None:
        """Where to save, and as which kind. `name` is a suggestion, with no extension."""
        by_filter = {kind.filter: kind for kind in kinds}
        dialog = self._file_dialog(title, list(by_filter))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(kinds[0].suffixes[0])
        dialog.filterSelected.connect(lambda text: dialog.setDefaultSuffix(by_filter[text].suffixes[0]))
        dialog.selectFile(file_name(name) + kinds[0].suffixes[0])
        for path in self._chosen_paths(dialog):
            kind = by_filter.get(dialog.selectedNameFilter(), kinds[0])
            for other in (kind, *kinds):
                if path.suffix.lower() in other.suffixes:
                    return path, other
            # A name such as "Plan v1.2" has a dot but no extension.
            path = path.with_name(path.name + kind.suffixes[0])
            question = tr("“{name}” already exists. Replace it?", name=path.name)
            if not path.exists() or self.ask(question, "", [tr("Replace")]) == 0:
                return path, kind
        return None

    def show_text(self, title: str, text: str) -> None:
        dialog, view = QDialog(self._parent), QPlainTextEdit(text, readOnly=True, tabChangesFocus=True)
        dialog.setWindowTitle(title)
        view.setAccessibleName(title)
        dialog.setLayout(column(view, row(1, button(tr("Close"), dialog.accept)), margin=12))
        dialog.resize(680, 420)
        self.run(dialog)

    def run(self, dialog: QDialog) -> bool:
        """Shows any dialog until it is answered. It can be read afterwards, and is then deleted."""
        accepted = dialog.exec() == QDialog.DialogCode.Accepted
        dialog.deleteLater()
        return accepted

    def _file_dialog(self, title: str, filters: list[str]) -> QFileDialog:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        # The last folder may be on a stick that has gone, and Qt would take it for a file's name.
        known = filter(os.path.isdir, (self._settings.get("folder", documents), documents))
        dialog = QFileDialog(self._parent, title, next(known, str(Path.home())))
        dialog.setNameFilters(filters)
        return dialog

    def _chosen_paths(self, dialog: QFileDialog) -> list[Path]:
        paths = [Path(name) for name in dialog.selectedFiles()] if self.run(dialog) else []
        if paths:
            self._settings.set("folder", str(paths[0].parent))
        return paths
