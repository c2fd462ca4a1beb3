"""The tab where values are given their distributions."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QTreeWidget, QTreeWidgetItem, QWidget

from tbgui.exhibits.uncertainty.inputs import SHAPES, as_drawn, describe_input, preview
from tbgui.exhibits.uncertainty.words import input_label
from tbgui.gui.widgets.exhibit_view import ExhibitView
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.flow import flowing
from tbgui.gui.widgets.text import button, column, label, panel, row, set_look, tooltip
from tbgui.i18n import mark, tr
from tbgui.model.distributions import ARGUMENTS, Distribution
from tbgui.problems import Problem
from tbgui.project.project import Project
from tbgui.project.uncertainty import with_distribution, with_shape, with_spread, with_uncertainty
from tbgui.uncertainty.sampling import Inputs, present_value

if TYPE_CHECKING:
    from tbgui.gui.uncertainty.page import UncertaintyPage

_ARGUMENTS = {
    "a": mark("Lowest"),
    "mode": mark("Most likely"),
    "b": mark("Highest"),
    "mean": mark("Mean"),
    "sd": mark("Standard deviation"),
}


class DistributionsTab(QWidget):
    def __init__(self, page: "UncertaintyPage", export: QWidget) -> None:
        super().__init__()
        self.page = page
        self._names: list[str] = []
        self._inputs: Inputs | None = None
        self.list = QTreeWidget()
        self.list.setAccessibleName(tr("Values and their distributions"))
        self.list.setHeaderLabels([tr("Value"), tr("Distribution")])
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.currentItemChanged.connect(self._show_chosen)
        spread = button(
            tr("Give ±20% to all"), self.spread, tip=tr("Zeros, dates and fitted values are left.")
        )
        self._clear = button(tr("Remove all"), self._remove_all)

        self.shape = Choice(tr("Distribution"))
        self.shape.chosen.connect(self._reshape)
        self.fields = [NumberField("", lambda _: self._edit(), characters=9) for _ in range(3)]
        self._labels = [label(buddy=field) for field in self.fields]
        self.follows = QCheckBox(tr("Follows the slider"))
        self.follows.setToolTip(
            tooltip(tr("When the value is changed, the distribution moves in proportion."))
        )
        self.follows.clicked.connect(self._edit)
        self.fault = label()
        set_look(self.fault, "status", "bad")
        self.preview = ExhibitView()
        self._arguments = [
            panel(column(*pair, spacing=2)) for pair in zip(self._labels, self.fields, strict=True)
        ]
        editor = column(
            flowing(row(label(tr("Distribution"), buddy=self.shape), self.shape), self.follows),
            flowing(*self._arguments),
            self.fault,
            self.preview,
        )
        editor.setStretchFactor(self.preview, 1)
        listing = column(flowing(spread, self._clear, export), self.list)
        listing.setStretchFactor(self.list, 1)
        layout = row(panel(listing), panel(editor), margin=6, spacing=12)
        layout.setStretch(0, 5)
        layout.setStretch(1, 4)
        self.setLayout(layout)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()

    def _share_width(self) -> None:
        """The names get what the distributions leave, and never less than half."""
        width = self.list.width() - self.list.verticalScrollBar().sizeHint().width()
        wanted = max(self.list.sizeHintForColumn(1), self.list.header().sectionSizeHint(1))
        self.list.setColumnWidth(0, max(width - wanted - 8, width // 2))

    @property
    def chosen(self) -> str:
        return self._names[max(self.list.currentIndex().row(), 0)]

    def choose(self, name: str) -> None:
        self.list.setCurrentIndex(self.list.model().index(self._names.index(name), 0))

    def spread(self) -> None:
        self.page.document.apply(tr("Give ±20% to all"), with_spread)

    def show_inputs(self, inputs: Inputs) -> None:
        model, self._inputs = inputs.model, None
        if (names := [*model.parameters, *model.compartments]) != self._names:
            self._names = names
            self.list.clear()
            self.list.addTopLevelItems([QTreeWidgetItem() for _ in names])
            self.choose(next(iter(inputs.names), names[0]))
        for index, name in enumerate(names):
            if item := self.list.topLevelItem(index):
                for place, text in enumerate(
                    (input_label(model, name), describe_input(inputs, name) or tr("Fixed"))
                ):
                    if item.text(place) != text:
                        item.setText(place, text)
                        item.setToolTip(place, tooltip(text))
        self._share_width()
        self._clear.setEnabled(bool(inputs.settings.varied))
        self._inputs = inputs
        self._show_chosen()

    def _show_chosen(self) -> None:
        if (inputs := self._inputs) is None:
            return
        model, name = inputs.model, self.chosen
        distribution = inputs.distributions.get(name)
        distribution = distribution and as_drawn(model, name, distribution)
        plain = tr("From the fit") if name in self.page.project.posterior else tr("Fixed")
        self.shape.set_options([("", plain), *((kind, tr(text)) for kind, text in SHAPES.items())])
        self.shape.set_value(distribution.kind if distribution else "")
        for index, (text, field) in enumerate(zip(self._labels, self.fields, strict=True)):
            used = distribution is not None and index < len(distribution.arguments)
            self._arguments[index].setVisible(used)
            if distribution and used:
                text.setText(tr(_ARGUMENTS[ARGUMENTS[distribution.kind][index]]))
                field.setAccessibleName(text.text())
                field.unit, field.time_unit = model.unit(name), model.time_unit
                field.set_value(distribution.arguments[index])
        self.follows.setEnabled(distribution is not None and present_value(model, name) != 0)
        self.follows.setChecked(distribution is not None and bool(inputs.settings.varied[name].centre))
        self.fault.hide()
        with np.errstate(all="ignore"):
            self.preview.set_exhibit(preview(inputs, name))

    def _reshape(self, kind: str) -> None:
        name = self.chosen
        if not self.page.document.apply(
            tr("Change a distribution"), lambda project: with_shape(project, name, kind)
        ):
            self._show_chosen()

    def _edit(self) -> None:
        """An impossible distribution stays in its fields, so that one end can be moved past the other."""
        name, kind, follows = self.chosen, self.shape.value(), self.follows.isChecked()
        if not kind:
            return
        arguments = tuple(field.value() or 0.0 for field in self.fields[: len(ARGUMENTS[kind])])
        try:
            edited = with_distribution(
                self.page.project, name, Distribution(kind, arguments), follows=follows
            )
        except Problem as problem:
            self.fault.setText(tr("{problem} Until then, the last possible one is used.", problem=problem))
            self.fault.show()
            return
        self.page.document.edit(tr("Change a distribution"), edited)

    def _remove_all(self) -> None:
        def removed(project: Project) -> Project:
            return with_uncertainty(project, varied={})

        self.page.document.apply(tr("Remove all distributions"), removed)
