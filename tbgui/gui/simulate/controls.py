"""The row above the charts, which says how a run is shown."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QWidget

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.run_charts import RunView, has_years
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import literal, panel, row
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.simulation.run import Run

CHARTS, YEARLY, COURSE = "charts", "yearly", "course"


class Controls(QWidget):
    changed = Signal()

    def __init__(self, extra: Sequence[QWidget]) -> None:
        super().__init__()
        self._model: Model | None = None
        self._hidden: frozenset[str] = frozenset()
        self.show_as = Choice(tr("Show as"), [(CHARTS, tr("All charts"))], characters=14)
        scales = [
            ("rates", tr("Rates and people")),
            ("counts", tr("Numbers of people")),
            ("shares", tr("Rates and shares")),
        ]
        self.measure = Choice(tr("Measure"), scales)
        self.log = QCheckBox(tr("Log scale"))
        self.compartments = QPushButton(tr("Compartments"))
        self.menu = QMenu(self.compartments)
        self.menu.aboutToShow.connect(self._list)
        self.compartments.setMenu(self.menu)
        self.compartments.setProperty("look", "menu")
        # An addition enables its own control, so that one is switched off through a holder.
        self._for_charts = [self.measure, self.compartments, self.log, *(panel(row(each)) for each in extra)]
        self.setLayout(FlowLayout(self.show_as, *self._for_charts))
        self.show_as.chosen.connect(self._changed)
        self.measure.chosen.connect(self._changed)
        self.log.toggled.connect(self._changed)

    @property
    def form(self) -> str:
        return CHARTS if self.alone else self.show_as.value()

    @property
    def alone(self) -> str:
        """The name of the one chart that fills the page, if any."""
        return self.show_as.value().partition(":")[2]

    @property
    def view(self) -> RunView:
        measure = self.measure.value()
        return RunView(self.log.isChecked(), measure == "shares", self._hidden, measure == "counts")

    def follow(self, model: Model) -> None:
        if self._model is None or self._model.compartments.keys() != model.compartments.keys():
            self._hidden = frozenset()
        self._model = model

    def suit(self, run: Run, charts: Sequence[Chart]) -> None:
        yearly = [(YEARLY, tr("Table by year"))] if has_years(run) else []
        singly = [(f"chart:{chart.name}", chart.title) for chart in charts]
        self.show_as.set_options(
            [(CHARTS, tr("All charts")), *singly, *yearly, (COURSE, tr("Table of compartments"))]
        )
        for widget in self._for_charts:
            widget.setEnabled(self.form == CHARTS)

    def _changed(self) -> None:
        self.changed.emit()

    def _hide(self, names: frozenset[str]) -> None:
        self._hidden = names
        self.changed.emit()

    def _list(self) -> None:
        self.menu.clear()
        if (model := self._model) is None:
            return
        self.menu.addAction(tr("Show all"), partial(self._hide, frozenset()))
        if model.infected:
            others = frozenset(model.compartments) - frozenset(model.infected)
            self.menu.addAction(tr("Show only the infected"), partial(self._hide, others))
        self.menu.addAction(tr("Hide all"), partial(self._hide, frozenset(model.compartments)))
        self.menu.addSeparator()
        for name in model.compartments:
            action = self.menu.addAction(
                literal(model.label(name)), partial(self._hide, self._hidden ^ {name})
            )
            action.setCheckable(True)
            action.setChecked(name not in self._hidden)
