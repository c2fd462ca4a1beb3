"""The rows of the parameter table. Each is worked out when it is looked at, so 5,000 cost no more than 20."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from tbgui.gui.parameters.scale import Scale
from tbgui.gui.widgets.fields import editable_text
from tbgui.gui.widgets.table_view import ROOT, Index, Role
from tbgui.gui.widgets.text import tooltip
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model, describe_source
from tbgui.model.formula import Formula
from tbgui.model.system import starting_values
from tbgui.numerals import format_number, format_percent
from tbgui.project.project import Project

SYMBOL, MEANING, VALUE, SLIDER, RESET = range(5)
HEADING = ""  # in place of a name, for the row above the starting values


@dataclass(frozen=True)
class Row:
    name: str
    symbol: str
    label: str
    value: float
    unit: str
    source: str
    scale: Scale
    edited: bool
    refused: str | None  # what was typed, if it could not be used

    @property
    def value_text(self) -> str:
        if self.unit == units.PROPORTION:
            return format_percent(self.value, 6)
        return format_number(self.value, 5, whole=True)


def what_is_wanted(unit: str) -> str:
    """Says above all whether a rate or a proportion is wanted, which users mix up."""
    if unit == units.PROPORTION:
        return tr("A proportion, from 0% to 100%. Type 71.5% or 0.715.")
    if unit == "1/year":
        return tr("A rate, not a share of people. Type 0.9, 1/70, 0.0011/day or 60% within a year.")
    if unit in ("1/person/year", "people/year"):
        return tr("A rate, in the unit shown. Type a number, or a rate such as 2.5e-6/day.")
    if unit == "years":
        return tr("A length of time. Type a number of years, or 6 months.")
    return tr("A number of people.") if unit == "people" else tr("A number, such as 0.02, 1/70 or 2.5e-6.")


def _number(model: Model, name: str) -> float:
    if name in model.parameters:
        return model.parameters[name].value
    initial = model.compartments[name].initial
    if isinstance(initial, Formula):
        return float(starting_values(model)[list(model.compartments).index(name)])
    return initial


class Rows(QAbstractTableModel):
    def __init__(self, project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.names: list[str] = []
        self._words = ""
        self._rows: dict[str, Row] = {}
        self._refused: dict[str, str] = {}
        self._list()

    def show(self, project: Project) -> None:
        """Tells the view of only the rows that it has seen and that differ now."""
        before, self.project = self.project, project
        seen, self._rows, self._refused = self._rows, {}, {}
        if project.base is not before.base:
            self._list()
        elif len(seen) > 100:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.names) - 1, RESET))
        else:
            only_values = project.preset == before.preset and project.changes is before.changes
            for name, old in seen.items():
                unedited = project.values.get(name) is before.values.get(name) and old.refused is None
                if only_values and unedited and name in project.base.parameters:
                    self._rows[name] = old
                elif (new := self.row(name)) != old:
                    slid = replace(old, value=new.value) == new
                    self._touch(name, *((VALUE, SLIDER) if slid else (SYMBOL, RESET)))

    def keep_only(self, words: str) -> None:
        self._words = words.strip().casefold()
        self._list()

    def refuse(self, name: str, text: str) -> None:
        self._refused[name] = text
        self._rows.pop(name, None)
        self._touch(name)

    def at(self, index: Index) -> Row | None:
        name = self.names[index.row()] if index.isValid() else HEADING
        return None if name == HEADING else self.row(name)

    def row(self, name: str) -> Row:
        if name not in self._rows:
            self._rows[name] = self._make(name)
        return self._rows[name]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else RESET + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _USABLE if index.isValid() and self.names[index.row()] != HEADING else Qt.ItemFlag.NoItemFlags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ANSWERED:
            return None
        row = self.at(index)
        if row is None:
            return tr("Starting values")
        if role == Role.EditRole:
            return editable_text(row.value, row.unit) if row.refused is None else row.refused
        if role == Role.DisplayRole:
            return (row.symbol, row.label, row.value_text, "", "")[index.column()]
        if role == Role.ToolTipRole and index.column() == RESET:
            return tr("Go back to the model's value (Delete)") if row.edited else None
        low, high = (format_number(end, 5, whole=True) for end in (row.scale.low, row.scale.high))
        lines = [
            f"{row.label} ({row.name}): {row.value_text} {units.unit_name(row.unit)}",
            tr("Source: {source}", source=row.source),
            tr(
                "The slider runs from {low} to {high}. The left and right arrow keys move it.",
                low=low,
                high=high,
            ),
        ]
        return tooltip("\n".join(lines)) if role == Role.ToolTipRole else "\n".join(lines[:2])

    def _make(self, name: str) -> Row:
        model = self.project.model
        part = model.parameters.get(name) or model.compartments[name]
        value, unit, source = _number(model, name), model.unit(name), describe_source(part.source)
        if isinstance(initial := getattr(part, "initial", None), Formula):
            source = f"= {initial.text}"
        elif getattr(part, "points", ()) or any(change.parameter == name for change in model.changes):
            source = tr("changes with time; {source}", source=source)
        scale = Scale.of(part.range, unit, _number(self.project.unedited, name), value)
        edited, refused = name in self.project.values, self._refused.get(name)
        return Row(name, model.symbol(name), model.label(name), value, unit, source, scale, edited, refused)

    def _touch(self, name: str, first: int = SYMBOL, last: int = RESET) -> None:
        if name in self.names:
            position = self.names.index(name)
            self.dataChanged.emit(self.index(position, first), self.index(position, last))

    def _list(self) -> None:
        model = self.project.base

        def matches(name: str) -> bool:
            return (
                not self._words
                or self._words in f"{name} {model.symbol(name)} {model.label(name)}".casefold()
            )

        starting = list(filter(matches, model.compartments))
        self.beginResetModel()
        self.names = [*filter(matches, model.parameters), *[HEADING] * bool(starting), *starting]
        self.endResetModel()


_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_ANSWERED = {Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.AccessibleTextRole}
