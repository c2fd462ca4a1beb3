"""A list of faults and remarks, each of which leads to its place."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from tbgui.gui import theme
from tbgui.problems import Notice

_MOST_LISTED = 100


class NoticeList(QListWidget):
    """It is hidden while it is empty. `go_to` gets the position of the notice that was chosen."""

    def __init__(self, name: str, go_to: Callable[[int], object], lines: int = 5) -> None:
        super().__init__()
        self.notices: tuple[Notice, ...] = ()
        self.setAccessibleName(name)
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 12)
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(lambda item: go_to(self.row(item)))
        self.hide()

    def show_notices(
        self, faults: Sequence[Notice], warnings: Sequence[Notice] = (), remarks: Sequence[Notice] = ()
    ) -> None:
        groups = (("bad", faults), ("warning", warnings), ("muted", remarks))
        listed = [(colour, notice) for colour, notices in groups for notice in notices][:_MOST_LISTED]
        if (notices := tuple(notice for _, notice in listed)) == self.notices:
            return
        self.notices = notices
        self.clear()
        for colour, notice in listed:
            QListWidgetItem(str(notice), self).setForeground(QColor(theme.colour(colour)))
        self.setVisible(bool(listed))
