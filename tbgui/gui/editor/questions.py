"""The fields in which the user answers what a text leaves open: readings, values, and who is infected."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from tbgui.formats.equations.reading import Answers, Missing, Question
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.text import clear, column, label, literal, panel, set_look, tooltip
from tbgui.i18n import tr
from tbgui.model import symbols, units
from tbgui.model.definition import Model
from tbgui.numerals import local_style
from tbgui.problems import Notice, Problem, shorten

_ACROSS = 3
_MOST_ASKED = 600


class Questions(QWidget):
    """It remembers every answer, so that mending the text costs none of them."""

    answered = Signal()

    def __init__(self, after: QWidget) -> None:
        """The Tab key comes here from `after`."""
        super().__init__()
        self._after = after
        self.choices: dict[str, Choice] = {}
        self.fields: dict[str, QLineEdit] = {}
        self.ticks: dict[str, QCheckBox] = {}
        self.time_unit = "year"
        self._chosen: dict[str, str] = {}
        self._typed: dict[str, str] = {}
        self._infected: tuple[str, ...] | None = None
        self._asked: list[tuple[str, tuple[str, ...]]] = []
        self._readings, self._values, self._marks = QGridLayout(), QGridLayout(), QGridLayout()
        titles = tr("Which reading is meant?"), tr("Give these values"), tr("Tick the infected compartments")
        self._parts = [
            panel(column(label(title, "heading"), layout, spacing=4))
            for title, layout in zip(titles, (self._readings, self._values, self._marks), strict=True)
        ]
        self.setLayout(column(self._parts[0], self._parts[2], self._parts[1], 1, spacing=10, margin=4))
        for part in self._parts:
            part.hide()

    def answers(self) -> Answers:
        values = {name: value for name in self._typed if isinstance(value := self._value(name), float)}
        return Answers(dict(self._chosen), values, self._infected)

    def faults(self) -> list[Notice]:
        """Marks the values that cannot be read, and says why."""
        faults = []
        for name, field in self.fields.items():
            fault = self._value(name)
            faults += [fault] if isinstance(fault, Notice) else []
            set_look(field, "invalid", isinstance(fault, Notice))
            field.setToolTip(tooltip(str(fault)) if isinstance(fault, Notice) else "")
        return faults

    def ask(self, questions: Sequence[Question], missing: Sequence[Missing], model: Model) -> None:
        """Fields that stay are left alone, so that the focus stays too."""
        self.time_unit = model.time_unit
        made = self._ask_readings(questions[:_MOST_ASKED])
        made |= self._ask_infected(model)
        made |= self._ask_values([item.name for item in missing[:_MOST_ASKED]])
        for part, fields in zip(self._parts, (self.choices, self.fields, self.ticks), strict=True):
            part.setVisible(bool(fields))
        if made:
            widgets = (*self.choices.values(), *self.ticks.values(), *self.fields.values())
            for one, following in pairwise((self._after, *widgets)):
                QWidget.setTabOrder(one, following)

    def _value(self, name: str) -> float | Notice | None:
        if not (text := self._typed.get(name, "").strip()):
            return None
        unit = "people" if name.endswith("(0)") else ""
        try:
            value = units.parse_value(text, unit, self.time_unit, local_style())
        except Problem as problem:
            return Notice(problem.code, problem.notices[0].message, problem.notices[0].hint, name)
        return units.check_value(name, value, unit) or value

    def _ask_readings(self, questions: Sequence[Question]) -> bool:
        asked = [(question.text, question.readings) for question in questions]
        if asked == self._asked:
            return False
        self._asked, self.choices = asked, {}
        clear(self._readings)
        self._readings.setColumnStretch(1, 1)
        for down, (text, readings) in enumerate(asked):
            choice = Choice(text, [(reading, reading) for reading in readings], characters=18)
            choice.setPlaceholderText(tr("Choose…"))
            choice.set_value(self._chosen.get(text))
            choice.chosen.connect(partial(self._choose, text))
            self._readings.addWidget(label(shorten(text, 30), buddy=choice), down, 0)
            self._readings.addWidget(choice, down, 1)
            self.choices[text] = choice
        return True

    def _ask_values(self, names: list[str]) -> bool:
        if names == list(self.fields):
            return False
        focused = next((name for name, field in self.fields.items() if field.hasFocus()), None)
        clear(self._values)
        self.fields = {name: QLineEdit(self._typed.get(name, "")) for name in names}
        for position, (name, field) in enumerate(self.fields.items()):
            field.setAccessibleName(name)
            field.textEdited.connect(partial(self._type, name))
            down, across = divmod(position, _ACROSS)
            caption = label(shorten(name if "(" in name else symbols.to_symbol(name), 16), buddy=field)
            self._values.addWidget(caption, down, 2 * across, Qt.AlignmentFlag.AlignRight)
            self._values.addWidget(field, down, 2 * across + 1)
        if focused in self.fields:
            self.fields[focused].setFocus()
        return True

    def _ask_infected(self, model: Model) -> bool:
        if made := list(model.compartments) != list(self.ticks):
            clear(self._marks)
            self.ticks = {name: QCheckBox(literal(shorten(name, 14))) for name in model.compartments}
            for position, (name, tick) in enumerate(self.ticks.items()):
                tick.setToolTip(tooltip(model.label(name)))
                tick.setAccessibleName(tr("{name} is infected", name=name))
                tick.clicked.connect(self._mark)
                self._marks.addWidget(tick, *divmod(position, _ACROSS + 1))
        for name, tick in self.ticks.items():
            tick.setChecked(model.compartments[name].infected)
        return made

    def _choose(self, text: str, reading: str) -> None:
        self._chosen[text] = reading
        self.answered.emit()

    def _type(self, name: str, text: str) -> None:
        self._typed[name] = text
        self.answered.emit()

    def _mark(self) -> None:
        self._infected = tuple(name for name, tick in self.ticks.items() if tick.isChecked())
        self.answered.emit()
