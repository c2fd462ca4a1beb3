"""A list of places with a search field."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from tbgui.calibration import places
from tbgui.calibration.places import fold
from tbgui.gui.widgets.text import column, label
from tbgui.i18n import tr

_PLACE = Qt.ItemDataRole.UserRole


class PlacePicker(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._names: dict[str, str] = {}
        self._current: str | None = None
        self.search = QLineEdit(placeholderText=tr("Type a name or an ISO code"), clearButtonEnabled=True)
        self.search.setAccessibleName(tr("Find a place"))
        self.list = QListWidget()
        self.list.setAccessibleName(tr("Places"))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._nothing = label(tr("No place matches."), "muted")
        self._nothing.hide()
        self.setLayout(
            column(label(tr("Place"), "heading"), self.search, self._nothing, self.list, spacing=4)
        )
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self._choose_first)
        self.search.installEventFilter(self)
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)

    def set_places(self, names: Mapping[str, str]) -> None:
        shown = {place: places.display_name(place, name) for place, name in names.items()}
        self._names = dict(sorted(shown.items(), key=lambda item: fold(item[1])))
        self.search.clear()
        self._fill()

    def set_current(self, place: str | None) -> None:
        self._current = place
        items = (self.list.item(row) for row in range(self.list.count()))
        self.list.setCurrentRow(
            next((row for row, item in enumerate(items) if item.data(_PLACE) == place), -1)
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key()
        if pressed == Qt.Key.Key_Down:
            self.list.setFocus()
            self.list.setCurrentRow(max(self.list.currentRow(), 0))
            return True
        return False

    def _closeness(self, wanted: str, place: str) -> int | None:
        own, others = fold(self._names[place]), [fold(name) for name in places.other_names(place)]
        tests = (
            wanted in (own, fold(place), *others),
            own.startswith(wanted),
            wanted in own,
            any(wanted in name for name in others),
        )
        return tests.index(True) if any(tests) else None

    def _fill(self) -> None:
        wanted = fold(self.search.text())
        ranks = {place: self._closeness(wanted, place) if wanted else 0 for place in self._names}
        self.list.clear()
        for place in sorted(
            (place for place, rank in ranks.items() if rank is not None), key=lambda p: ranks[p] or 0
        ):
            item = QListWidgetItem(self._names[place], self.list)
            item.setData(_PLACE, place)
        self._nothing.setVisible(bool(wanted) and not self.list.count())
        self.set_current(self._current)

    def _choose_first(self) -> None:
        if self.list.count() and self.search.text().strip():
            self._choose(self.list.item(0))

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(item.data(_PLACE))
