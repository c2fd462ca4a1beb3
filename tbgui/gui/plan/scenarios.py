"""The list of scenarios, and the editor of the one that is chosen."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QListWidget, QSizePolicy, QWidget

from tbgui.gui.document import Document
from tbgui.gui.plan.editing import TextField, edit_plan
from tbgui.gui.plan.parts import ActionCard, ChangeCard
from tbgui.gui.widgets.exhibit_view import scrolled
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.owner import shell_of
from tbgui.gui.widgets.text import button, column, discard, label, panel, row, set_look
from tbgui.i18n import tr
from tbgui.model.parts import Change
from tbgui.planning.scenarios import apart_from, combined, intervention_label
from tbgui.planning.settings import Action, Scenario
from tbgui.problems import Notice
from tbgui.project.planning import actions_on_offer, plan_start, with_ready_made
from tbgui.project.project import Project

_DATED_CHANGE = " "  # no intervention can have this name


class ScenarioPanel(QWidget):
    selection_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.cards: list[Any] = []
        self.ready_made = button(tr("Compare each intervention, alone and together"), self.add_ready_made)
        self.list = QListWidget()
        self.list.setAccessibleName(tr("Scenarios"))
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemSelectionChanged.connect(self._selected)
        self.add = button(tr("New"), self._add)
        self.copy = button(tr("Copy"), self._copy)
        self.combine = button(tr("Combine"), self._combine, tip=tr("Select two or more, with Ctrl or Shift."))
        self.remove = button(tr("Remove"), self._remove)
        self.up, self.down = (
            button(text, partial(self._move, by)) for text, by in ((tr("Up"), -1), (tr("Down"), 1))
        )
        commands = column(self.add, self.copy, self.combine, self.remove, self.up, self.down, spacing=3)

        self.name = TextField(
            tr("Name"), lambda name: self._edit(tr("Rename a scenario"), name=name, english="")
        )
        self.cost = NumberField(
            tr("Any other cost, a year"),
            lambda cost: self._edit(tr("Change a cost"), cost=cost or 0.0),
            optional=True,
            characters=12,
        )
        self.more = Choice(tr("Add to this scenario"), characters=20)
        self.more.setPlaceholderText(tr("Add to this scenario…"))
        self.more.chosen.connect(self._add_part)
        self._cards = column()
        other_cost = row(label(tr("Any other cost, a year"), buddy=self.cost), 1, self.cost)
        naming = row(label(tr("Name"), buddy=self.name), self.name)
        self._editor = panel(column(naming, self._cards, self.more, other_cost, 1))
        self._editor.setContentsMargins(0, 0, 4, 0)
        self._hint = label(
            tr("A scenario is a set of interventions or dated changes, to compare with the baseline."),
            "muted",
        )
        layout = column(self.ready_made, row(self.list, commands))
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        layout.addWidget(scrolled(panel(column(self._editor, self._hint, 1)), tr("The chosen scenario")), 1)
        self.setLayout(layout)

    @property
    def _scenarios(self) -> tuple[Scenario, ...]:
        return self._document.project.plan.scenarios

    @property
    def chosen(self) -> list[int]:
        rows = sorted(index.row() for index in self.list.selectedIndexes())
        return [position for position in rows if position < len(self._scenarios)]

    def refresh(self, project: Project) -> None:
        names = [scenario.name for scenario in project.plan.scenarios]
        if names != [self.list.item(index).text() for index in range(self.list.count())]:
            position = self.list.currentRow()
            with QSignalBlocker(self.list):
                self.list.clear()
                self.list.addItems(names)
                self.list.setCurrentRow(position if 0 <= position < len(names) else len(names) - 1)
        self.ready_made.setVisible(bool(project.model.interventions))
        set_look(self.ready_made, "primary", not names)
        self._show_chosen()

    def add_ready_made(self) -> None:
        if self._document.apply(tr("Add the ready-made options"), with_ready_made):
            self._choose(len(self._scenarios) - 1)

    def _choose(self, position: int) -> None:
        self.list.clearSelection()
        self.list.setCurrentRow(position)

    def _selected(self) -> None:
        self._show_chosen()
        self.selection_changed.emit()

    def _show_chosen(self) -> None:
        chosen, model = self.chosen, self._document.project.model
        self.copy.setEnabled(len(chosen) == 1)
        self.combine.setEnabled(len(chosen) > 1)
        self.remove.setEnabled(bool(chosen))
        self.up.setEnabled(len(chosen) == 1 and chosen[0] > 0)
        self.down.setEnabled(len(chosen) == 1 and chosen[0] < len(self._scenarios) - 1)
        self._editor.setVisible(len(chosen) == 1)
        self._hint.setVisible(len(chosen) != 1)
        if len(chosen) != 1:
            return
        scenario = self._scenarios[chosen[0]]
        self.name.set_value(scenario.name)
        self.cost.set_value(scenario.cost or None)
        used = {action.intervention for action in scenario.actions if action.until is None}
        options = [
            (name, intervention_label(model, name)) for name in model.interventions if name not in used
        ]
        self.more.set_options(
            options + [(_DATED_CHANGE, tr("A dated change of a parameter"))] * bool(model.parameters)
        )
        self.more.setCurrentIndex(-1)
        kinds: list[Any] = [ActionCard] * len(scenario.actions) + [ChangeCard] * len(scenario.changes)
        # Cards are kept where they can be, so that the field being typed in keeps the focus.
        while any(
            type(card) is not kind
            for card, kind in zip(self.cards, kinds + [None] * len(self.cards), strict=False)
        ):
            self._cards.removeWidget(self.cards[-1])
            discard(self.cards.pop())
        for position in range(len(self.cards), len(kinds)):
            self.cards.append(kinds[position](partial(self._put_part, position)))
            self._cards.addWidget(self.cards[-1])
        for card, part in zip(self.cards, (*scenario.actions, *scenario.changes), strict=True):
            card.show_part(model, part)

    def _set(self, text: str, scenarios: Sequence[Scenario], choose: int | None = None) -> bool:
        accepted = edit_plan(self._document, text, scenarios=tuple(scenarios))
        if accepted and choose is not None:
            self._choose(choose)
        return accepted

    def _edit(self, text: str, **fields: Any) -> bool:
        scenarios = list(self._scenarios)
        for position in self.chosen[:1]:
            scenarios[position] = replace(scenarios[position], **fields)
        return self._set(text, scenarios)

    def _put_part(self, position: int | None, part: Action | Change | None) -> bool:
        if not self.chosen:
            return False
        scenario = self._scenarios[self.chosen[0]]
        parts: list[Any] = [*scenario.actions, *scenario.changes, None]
        parts[-1 if position is None else position] = part
        actions, changes = (tuple(one for one in parts if isinstance(one, kind)) for kind in (Action, Change))
        return self._edit(tr("Change a scenario"), actions=actions, changes=changes)

    def _add_part(self, name: str) -> None:
        project = self._document.project
        if name == _DATED_CHANGE:
            actions = self._scenarios[self.chosen[0]].actions
            levers = project.model.interventions
            moved = {
                key for one in actions if one.intervention in levers for key in levers[one.intervention].sets
            }
            parameter = min(project.model.parameters, key=moved.__contains__)
            self._put_part(None, Change(parameter, 1.0, plan_start(project), scale=True))
        else:
            action = next(one for one in actions_on_offer(project) if one.intervention == name)
            # A second stage of the same intervention takes over where the first ends.
            ends = [
                one.until or 0 for one in self._scenarios[self.chosen[0]].actions if one.intervention == name
            ]
            self._put_part(None, replace(action, start=max(ends), until=None) if ends else action)
        self.more.setCurrentIndex(-1)

    def _append(self, text: str, scenario: Scenario) -> bool:
        named = apart_from(self._scenarios, scenario)
        return self._set(text, [*self._scenarios, named], len(self._scenarios))

    def _add(self) -> None:
        self._append(tr("Add a scenario"), Scenario(tr("New scenario")))
        self.name.setFocus()
        self.name.selectAll()

    def _copy(self) -> None:
        self._append(tr("Copy a scenario"), self._scenarios[self.chosen[0]])

    def _combine(self) -> None:
        doubts: list[Notice] = []
        whole = combined([self._scenarios[position] for position in self.chosen], doubts.append)
        if self._append(tr("Combine scenarios"), whole):
            shell_of(self).messages.warn(doubts)

    def _remove(self) -> None:
        chosen = self.chosen
        kept = [scenario for position, scenario in enumerate(self._scenarios) if position not in chosen]
        self._set(tr("Remove scenarios"), kept, min(chosen[0], len(kept) - 1))

    def _move(self, by: int) -> None:
        scenarios, position = list(self._scenarios), self.chosen[0]
        scenarios.insert(position + by, scenarios.pop(position))
        self._set(tr("Reorder scenarios"), scenarios, position + by)
