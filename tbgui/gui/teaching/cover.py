"""Hides the pages while a prediction is awaited, since they show its answer."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QWidget

from tbgui.gui.widgets.text import column, label
from tbgui.i18n import tr

if TYPE_CHECKING:
    from tbgui.gui.window import Window


class Cover(QFrame):
    def __init__(self, shell: "Window") -> None:
        holder = shell.page.parentWidget()
        assert holder is not None
        super().__init__(holder)
        texts = (
            label(tr("What do you expect?"), "title"),
            label(tr("Record your prediction in the lesson, and the results appear here."), "muted"),
        )
        for text in texts:
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setAutoFillBackground(True)
        self.setLayout(column(2, *texts, 3, margin=30))
        self.setGeometry(holder.rect())
        holder.installEventFilter(self)
        shell.page_shown.connect(self.raise_)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False
