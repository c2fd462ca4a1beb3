"""One model that holds every scenario, each part behind a switch that is a parameter.

The baseline and the scenarios are then draws of one system, with the same restarts and the same arithmetic,
so a change of nothing averts exactly nothing. The names made here hold a space, so that they cannot clash
with a file's own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tbgui.model.definition import Model
from tbgui.model.formula import Formula, Scalar, parse
from tbgui.model.interventions import ADDED, COVERAGE, EFFECT, EXTRA, PRESENT
from tbgui.model.parts import Change, Output, Parameter
from tbgui.model.system import formula_order
from tbgui.model.tree import Apply, Name, Number, Tree, substitute
from tbgui.planning.scenarios import windows
from tbgui.planning.settings import Action, Scenario

STANDARD = ("incidence", "deaths", "notifications", "prevalence")
NEVER = 1e30

# A slot is an action without its size: intervention, start, ramp, until, and whether it counts people.
Slot = tuple[str, float, float, float | None, bool]

# A target below the present level adds nothing. `max` would be taken for a switch at an unknown date.
_GAP = parse("(target - present + abs(target - present)) / 2")
_CAPPED = parse("min(gap, if(eligible, phase * people / eligible, 0))")


def slot_of(action: Action) -> Slot:
    return action.intervention, action.start, action.ramp, action.until, action.people is not None


def counter(intervention: str, what: str) -> str:
    """The output that counts an intervention's people `reached` or `treated`."""
    return f"{intervention} {what}"


def effect_name(model: Model, intervention: str) -> str:
    """The parameter that holds an intervention's effect."""
    return model.interventions[intervention].effect.parameter or f"{intervention} effect"


@dataclass(frozen=True, eq=False)
class Switchboard:
    original: Model
    model: Model  # with every switch off, it is the baseline
    renamed: dict[str, str]  # a parameter that an intervention moves: its name in `model`
    slots: dict[Slot, str]
    switches: dict[tuple[Change, int], str]
    first_date: float  # before it, every scenario is the baseline

    def values(self, drawn: Mapping[str, Any]) -> dict[str, Any]:
        """Values given by the original model's names, by those of `model`."""
        return {self.renamed.get(name, name): value for name, value in drawn.items()}

    def target(self, action: Action) -> str:
        """The parameter that holds an action's coverage."""
        return f"{self.slots[slot_of(action)]} target"

    def settings(self, scenario: Scenario) -> dict[str, float]:
        """The values that switch a scenario on."""
        values = {self.switches[key]: 1.0 for key in _numbered(scenario.changes)}
        for action in scenario.actions:
            values[self.target(action)] = action.coverage
            if action.people is not None:
                values[f"{self.slots[slot_of(action)]} people"] = action.people / self.model.year_length
        return values


def _numbered(changes: Sequence[Change]) -> list[tuple[Change, int]]:
    """The same factor given twice applies twice."""
    return [(change, changes[:index].count(change)) for index, change in enumerate(changes)]


def _tree(scalar: Scalar) -> Tree:
    return scalar.tree if isinstance(scalar, Formula) else Number(scalar)


def switchboard(model: Model, scenarios: Sequence[Scenario]) -> Switchboard:
    """For scenarios that have passed `check_scenarios`."""
    actions = [action for scenario in scenarios for action in scenario.actions]
    slots = {slot: f"{slot[0]} {index}" for index, slot in enumerate(dict.fromkeys(map(slot_of, actions)))}
    keys = dict.fromkeys(key for scenario in scenarios for key in _numbered(scenario.changes))
    switches = {key: f"change {index}" for index, key in enumerate(keys)}

    parameters, changes = dict(model.parameters), list(model.changes)
    for (change, _), switch in switches.items():
        start = Formula.of(Apply("if", (Name(switch), _tree(change.start), Number(NEVER))))
        parameters |= {switch: Parameter(value=0), f"{switch} clock": Parameter(value=0)}
        # The second change moves nothing. It makes the runs without the first restart at its dates too.
        changes += [
            replace(change, start=start),
            replace(change, parameter=f"{switch} clock", value=1.0, scale=False),
        ]
    # An output's name may stand for its formula elsewhere, so one that is dropped becomes a definition.
    outputs = {name: output for name, output in model.outputs.items() if name in STANDARD}
    dropped = {name: part.formula for name, part in model.outputs.items() if name not in STANDARD}
    define = model.define | {name: one for name, one in dropped.items() if model.formulas.get(name) is one}
    wired = replace(
        model, parameters=parameters, changes=tuple(changes), outputs=outputs, define=define, presets={}
    )
    used = [name for name in model.interventions if any(slot[0] == name for slot in slots)]
    renamed = {moved: f"{moved} " for name in used for moved in model.interventions[name].sets}
    if used:
        wired = _Wiring(wired, renamed).with_interventions(used, slots)
    first = min((start for scenario in scenarios for start, _ in windows(scenario)), default=-math.inf)
    return Switchboard(model, replace(wired, interventions={}), renamed, slots, switches, first)


class _Wiring:
    """Turns each parameter that interventions move into a definition: its own value, passed through each
    of them in the order of the file. The flows stay as they were written, and so do messages about them.
    """

    def __init__(self, model: Model, renamed: dict[str, str]) -> None:
        self.model, self.renamed = model, renamed
        self.define, self.outputs = dict(model.define), dict(model.outputs)
        self.parameters: dict[str, Parameter] = {}
        self.changes: list[Change] = []

    def named(self, name: str, tree: Tree) -> Name:
        self.define[name] = Formula.of(tree)
        return Name(name)

    def parameter(self, name: str, value: float = 0.0) -> Name:
        self.parameters[name] = Parameter(value=value)
        return Name(name)

    def view(self, latest: Mapping[str, Tree], tag: str) -> dict[str, Tree]:
        """`latest` parameters, with a copy of each of the model's formulas that rests on one of them."""
        scope = dict(latest)
        for name in formula_order(self.model.formulas):
            formula = self.model.formulas[name]
            if any(used in scope for used in formula.names):
                scope[name] = self.named(f"{name} before {tag}", substitute(formula.tree, scope))
        return scope

    def with_interventions(self, used: Sequence[str], slots: Mapping[Slot, str]) -> Model:
        latest: dict[str, Tree] = {name: Name(hidden) for name, hidden in self.renamed.items()}
        untouched = self.view(latest, "any intervention")
        for name in used:
            own = {slot: label for slot, label in slots.items() if slot[0] == name}
            latest |= self.intervene(name, own, self.view(latest, name))
        for name, tree in latest.items():
            self.named(name, tree)
        return self.assembled(untouched)

    def intervene(self, name: str, slots: Mapping[Slot, str], before: dict[str, Tree]) -> dict[str, Tree]:
        lever = self.model.interventions[name]
        present = self.named(f"{name} present", substitute(_tree(lever.present or 0.0), before))
        gains: list[Tree] = []
        for (_, start, ramp, until, counts_people), label in slots.items():
            phase = self.parameter(f"{label} phase")
            self.changes.append(Change(phase.name, 1.0, start, until, ramp=ramp))
            gap = substitute(_GAP.tree, {"target": self.parameter(f"{label} target"), "present": present})
            if counts_people:
                people = self.parameter(f"{label} people")
                eligible = substitute(_tree(lever.eligible or 0.0), before)
                terms = {"gap": gap, "phase": phase, "people": people, "eligible": eligible}
                gains.append(substitute(_CAPPED.tree, terms))
            else:
                gains.append(Apply("*", (phase, gap)))
        extra = self.named(f"{name} extra", gains[0] if len(gains) == 1 else Apply("+", tuple(gains)))
        effect = effect_name(self.model, name)
        if not lever.effect.parameter:
            self.parameter(effect, lever.effect.value)
        words: dict[str, Tree] = {
            PRESENT: present,
            EXTRA: extra,
            COVERAGE: Apply("+", (present, extra)),
            EFFECT: before.get(effect, Name(effect)),
        }
        after: dict[str, Tree] = {}
        for moved, formula in lever.sets.items():
            tree = Apply("if", (extra, substitute(formula.tree, before | words), before[moved]))
            after[moved] = self.named(f"{moved} after {name}", tree)
        words |= {
            moved + ADDED: Apply("+", (after[moved], Apply("neg", (before[moved],)))) for moved in after
        }
        for what, count in (("reached", lever.reached), ("treated", lever.treated)):
            if count is not None:
                tree = Apply("if", (extra, substitute(count.tree, words), Number(0)))
                self.outputs[counter(name, what)] = Output(formula=Formula.of(tree))
        return after

    def assembled(self, untouched: Mapping[str, Tree]) -> Model:
        """Starting values, schedules and dates go on seeing the parameters without interventions."""

        def fixed(scalar: Any) -> Any:
            return Formula.of(substitute(scalar.tree, untouched)) if isinstance(scalar, Formula) else scalar

        def scheduled(part: Parameter) -> Parameter:
            points: dict[str, Any] = {
                kind: tuple((fixed(date), fixed(level)) for date, level in getattr(part, kind))
                for kind in ("steps", "ramp", "knots")
            }
            return replace(part, **points)

        model, renamed = self.model, self.renamed
        changes = (
            Change(
                renamed.get(change.parameter, change.parameter),
                fixed(change.value),
                fixed(change.start),
                fixed(change.until),
                change.scale,
                fixed(change.ramp),
            )
            for change in model.changes
        )
        parameters = {renamed.get(name, name): scheduled(part) for name, part in model.parameters.items()}
        return replace(
            model,
            compartments={
                name: replace(part, initial=fixed(part.initial)) for name, part in model.compartments.items()
            },
            parameters=parameters | self.parameters,
            define=self.define,
            outputs=self.outputs,
            events=tuple(replace(event, at=fixed(event.at)) for event in model.events),
            changes=(*changes, *self.changes),
        )
