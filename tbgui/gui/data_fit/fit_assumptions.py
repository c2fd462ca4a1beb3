"""What is assumed after the data: a field for each assumption, and all of them in words."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from tbgui.exhibits.fit_report import assumption_section
from tbgui.gui.document import Document
from tbgui.gui.widgets.exhibit_view import BlocksView
from tbgui.gui.widgets.fields import NumberField
from tbgui.gui.widgets.text import button, clear, column, label, row
from tbgui.i18n import tr
from tbgui.model.units import PROPORTION, unit_name
from tbgui.project.project import Project


class AssumptionsForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._fields: dict[str, NumberField] = {}
        self._labels: dict[str, str] = {}
        self._words, self._grid = BlocksView(), QGridLayout()
        self._hint = label(tr("These act only after the data, so a change needs no new fit."), "muted")
        self._reset = button(tr("Reset the assumptions"), self._reset_all)
        self.setLayout(column(self._words, self._hint, row(self._grid, 1), row(self._reset, 1), 1, margin=6))

    def refresh(self, project: Project) -> None:
        model = project.model
        names = [
            name for name in (project.fit.assumptions if project.fit else ()) if name in model.parameters
        ]
        self._words.set_blocks([assumption_section(project)])
        if (labels := {name: model.label(name) for name in names}) != self._labels:
            clear(self._grid)
            self._labels, self._fields = labels, {}
            for line, (name, words) in enumerate(labels.items()):
                unit = model.unit(name)
                field = self._fields[name] = NumberField(words, partial(self._set, name), unit=unit)
                self._grid.addWidget(label(words, buddy=field), line, 0)
                self._grid.addWidget(field, line, 1)
                self._grid.addWidget(
                    label("" if unit == PROPORTION else unit_name(unit), "muted", wrap=False), line, 2
                )
        for name, field in self._fields.items():
            field.set_value(model.parameters[name].value)
        self._hint.setVisible(bool(names))
        self._reset.setVisible(bool(names))
        self._reset.setEnabled(any(name in project.values for name in names))

    def _set(self, name: str, value: float) -> bool:
        return self._document.apply(
            tr("Change an assumption"), lambda project: project.with_values({name: value})
        )

    def _reset_all(self) -> None:
        self._document.apply(tr("Reset the assumptions"), lambda project: project.reset(self._fields))
