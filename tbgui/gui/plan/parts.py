"""A card for each part of a scenario: an intervention, or a dated change of a parameter."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.text import button, column, label, row
from tbgui.i18n import model_text, tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.parts import Change
from tbgui.numerals import format_percent
from tbgui.planning.outcomes import present_coverage
from tbgui.planning.scenarios import intervention_label, measure_label
from tbgui.planning.settings import Action

# Takes the part as edited, or None to remove it, and says whether that was accepted.
OnEdit = Callable[[Any], bool]


class PercentField(NumberField):
    """Programmes give coverage in per cent, so a bare 90 is 90%."""

    def __init__(self, name: str, on_edit: Callable[[Any], object] = lambda value: None) -> None:
        super().__init__(name, on_edit, unit=units.PROPORTION, characters=6)

    def read(self) -> float | None:
        value = super().read()
        return value if value is None or self.text().strip().endswith("%") else float(f"{value / 100:.15g}")


class _Card(QFrame):
    part: Any

    def __init__(self, on_edit: OnEdit) -> None:
        super().__init__()
        self._on_edit = on_edit
        self.setProperty("look", "card")
        self.remove = button(tr("Remove"), lambda: on_edit(None))
        self.start = NumberField(tr("From"), partial(self._set, "start"), time=True, characters=6)
        self.ramp = NumberField(
            tr("Years to scale up"),
            lambda value: self._set("ramp", value or 0.0),
            optional=True,
            characters=6,
        )
        self.until = NumberField(
            tr("Until"), partial(self._set, "until"), time=True, optional=True, characters=6
        )
        self.until.setPlaceholderText(tr("the end"))
        self.dates = QGridLayout()
        self.dates.setVerticalSpacing(1)
        self.dates.setHorizontalSpacing(16)
        self.dates.setColumnStretch(3, 1)
        self._ramp_label = label(tr("Years to scale up"), "small", buddy=self.ramp)
        captions = label(tr("From"), "small", buddy=self.start), self._ramp_label
        for index, caption in enumerate((*captions, label(tr("Until"), "small", buddy=self.until))):
            self.dates.addWidget(caption, 0, index)
            self.dates.addWidget(caption.buddy(), 1, index, Qt.AlignmentFlag.AlignLeft)

    def _set(self, field: str, value: object) -> bool:
        return self._on_edit(replace(self.part, **{field: value}))

    def _show_dates(self, model: Model, part: Action | Change) -> None:
        self.part = part
        self._ramp_label.setText(
            tr("Years to scale up") if model.time_unit == "year" else tr("Time to scale up")
        )
        for field, value in ((self.start, part.start), (self.ramp, part.ramp), (self.until, part.until)):
            field.set_value(None if isinstance(value, Formula) else value)


class ActionCard(_Card):
    def __init__(self, on_edit: OnEdit) -> None:
        super().__init__(on_edit)
        self._title, self._about, self._measure = label(role="heading"), label(role="small"), label()
        self.coverage = PercentField(tr("Coverage"), partial(self._set, "coverage"))
        self.people = NumberField(
            tr("People a year"), partial(self._set, "people"), optional=True, characters=11
        )
        self.people.setPlaceholderText(tr("no limit"))
        self._people_label = label(tr("At most this many people a year"))
        heading, target = row(self._title, self.remove), row(self._measure, self.coverage)
        heading.setStretch(0, 1)
        limit = row(self._people_label, self.people)
        self.setLayout(column(heading, self._about, target, limit, self.dates, spacing=4, margin=8))

    def show_part(self, model: Model, action: Action) -> None:
        self._show_dates(model, action)
        name, lever = action.intervention, model.interventions.get(action.intervention)
        self._title.setText(intervention_label(model, name))
        self.remove.setAccessibleName(tr("Remove {name}", name=intervention_label(model, name)))
        self.coverage.set_value(action.coverage)
        self.people.set_value(action.people)
        for widget in (self.people, self._people_label):
            widget.setVisible(action.people is not None or bool(lever and lever.eligible))
        if lever is None:
            self._about.setText(tr("The model no longer has this intervention."))
            return
        measure, present = measure_label(model, name), present_coverage(model, name, action.start)
        self._about.setText(model_text(lever.description))
        self._measure.setText(
            tr("{measure} (now {present})", measure=measure, present=format_percent(present, 2))
        )
        self.coverage.setAccessibleName(measure)


class ChangeCard(_Card):
    def __init__(self, on_edit: OnEdit) -> None:
        super().__init__(on_edit)
        self.parameter = Choice(tr("Parameter"), characters=12)
        self.how = Choice(tr("Kind of change"), [(False, tr("becomes")), (True, tr("is multiplied by"))])
        self.value = NumberField(tr("New value, or factor"), partial(self._set, "value"), characters=9)
        self._unit = label(role="small")
        self.parameter.chosen.connect(self._restart)
        self.how.chosen.connect(self._restart)
        heading = row(self.parameter, self.remove)
        heading.setStretch(0, 1)
        self.setLayout(
            column(heading, row(self.how, self.value, self._unit, 1), self.dates, spacing=4, margin=8)
        )

    def show_part(self, model: Model, change: Change) -> None:
        self._show_dates(model, change)
        self._model = model
        self.parameter.set_options(
            (name, f"{model.label(name)} ({model.symbol(name)})") for name in model.parameters
        )
        self.parameter.set_value(change.parameter)
        self.how.set_value(change.scale)
        unit = (
            "" if change.scale or change.parameter not in model.parameters else model.unit(change.parameter)
        )
        self.value.unit, self.value.time_unit = unit, model.time_unit
        self.value.set_value(None if isinstance(change.value, Formula) else change.value)
        self._unit.setText(units.unit_name(unit))

    def _restart(self) -> None:
        """The old number means nothing for another parameter, or as a factor."""
        name, scale = self.parameter.value() or self.part.parameter, self.how.value()
        if (name, scale) != (self.part.parameter, self.part.scale) and name in self._model.parameters:
            value = 1.0 if scale else self._model.parameters[name].value
            if not self._on_edit(replace(self.part, parameter=name, scale=scale, value=value)):
                self.show_part(self._model, self.part)
