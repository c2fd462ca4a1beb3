"""The project's notes."""

from dataclasses import replace

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from tbgui.gui.document import Document
from tbgui.gui.widgets.text import column
from tbgui.i18n import tr


class Notes(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._shown = document, ""
        self.editor = QPlainTextEdit(tabChangesFocus=True)
        self.editor.setAccessibleName(tr("Notes"))
        self.editor.setPlaceholderText(tr("What you did, and why. Notes are saved with the project."))
        self.setLayout(column(self.editor, margin=10))
        self._show()
        self.editor.textChanged.connect(self._typed)
        document.changed.connect(self._show)

    def _show(self) -> None:
        if (notes := self._document.project.notes) != self._shown:
            self._shown = notes
            self.editor.blockSignals(True)
            self.editor.setPlainText(notes)
            self.editor.blockSignals(False)

    def _typed(self) -> None:
        self._shown = self.editor.toPlainText()
        if self._shown != self._document.project.notes:
            self._document.edit(
                tr("Write notes"), replace(self._document.project, notes=self._shown), "notes"
            )
