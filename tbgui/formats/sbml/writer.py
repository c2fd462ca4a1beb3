"""A model as SBML Level 3 Version 2. An annotation keeps what SBML has no words for."""

import json
import math
import re
import unicodedata
from collections import Counter
from dataclasses import replace
from typing import Any

import libsbml

from tbgui.formats.equations.terms import total
from tbgui.formats.sbml.document import OWN_NAMESPACE, digest_of, screen
from tbgui.formats.sbml.mathml_out import SBML_TIME, to_math, writable
from tbgui.i18n import model_text, tr
from tbgui.model import units
from tbgui.model.definition import POPULATION, Model
from tbgui.model.formula import Formula
from tbgui.model.parts import Span
from tbgui.model.records import to_plain
from tbgui.model.renaming import declared_names, fresh_name, respelled
from tbgui.model.symbols import to_ascii
from tbgui.model.system import system_of
from tbgui.model.tree import Apply, Name, Number, Tree, substitute
from tbgui.numerals import format_time
from tbgui.problems import Notice, Warn
from tbgui.simulation.run import simulate

MAX_RESTARTS = 500


def sbml_text(model: Model, warn: Warn = lambda notice: None) -> str:
    plain, names = respelled(model, _sbml_id)
    for old, new in names.items():
        message = tr("“{old}” is written as “{new}” in this format.", old=old, new=new)
        warn(Notice("renamed", message, tr("Use the new name in other tools.")))
    if model.span.first:
        message = tr(
            "SBML's time starts at 0, which stands for the model's start, {start}.",
            start=format_time(model.span.first),
        )
        warn(
            Notice("time-shifted", message, tr("In other tools, run from 0 and add the start to each time."))
        )
    if model.run_in:
        message = tr(
            "SBML has no run-in, so the values that it ends with are written as the starting values."
        )
        warn(
            Notice("run-in-fixed", message, tr("In other tools they will not follow a change of parameters."))
        )
        plain = _settled(plain)
    document = libsbml.SBMLDocument(3, 2)
    _Writer(plain, document.createModel()).write()
    own = re.sub("[&<>]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(to_plain(model)))
    digest = digest_of(screen(libsbml.writeSBMLToString(document)).digest, own)
    document.getModel().setAnnotation(
        f'<tbgui:model xmlns:tbgui="{OWN_NAMESPACE}" digest="{digest}">{own}</tbgui:model>'
    )
    return str(libsbml.writeSBMLToString(document))


def _sbml_id(name: str) -> str:
    letters = unicodedata.normalize("NFKD", to_ascii(name))
    spelt = re.sub(
        r"\W", "_", to_ascii("".join(c for c in letters if not unicodedata.combining(c))), flags=re.ASCII
    )
    # In simulators' results, “time” is the first column.
    return "time_" if name == "time" else f"_{spelt}" if spelt[0].isdigit() else spelt


def _words(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in model_text(text))


def _settled(model: Model) -> Model:
    first = model.span.first
    start = simulate(replace(model, events=(), span=Span(first, first + 1e-6 * max(abs(first), 1)))).states[0]
    parts = zip(model.compartments.items(), start.tolist(), strict=True)
    return replace(
        model, run_in=None, compartments={name: replace(p, initial=value) for (name, p), value in parts}
    )


class _Writer:
    def __init__(self, model: Model, target: Any) -> None:
        self.model, self.target, self.system = model, target, system_of(model)
        self.taken = {*declared_names(model), POPULATION, model.clock, "time"}
        self.first = model.span.first
        self.time = total([SBML_TIME, Number(self.first)]) if self.first else SBML_TIME
        self.trees: dict[int, Tree] = {self.system.time: self.time}  # of nodes of the tape

    def write(self) -> None:
        model, target = self.model, self.target
        target.setId(fresh_name(_sbml_id(model.id or "model"), self.taken))
        target.setName(_words(model.title))
        self._units()
        self._parameters()
        self._species()
        if not model.defines(POPULATION):
            self._rule(POPULATION, total([Name(name) for name in model.counted]))
        flows = {flow.name for flow in model.flows}
        for name, formula in model.formulas.items():
            if name not in flows:
                self._rule(name, formula.tree)
        for name, output in model.outputs.items():
            if model.formulas.get(name) != output.formula:
                self._rule(fresh_name(f"{name}_output", self.taken), output.formula.tree)
        self._reactions()
        self._events()

    def _units(self) -> None:
        self.target.setSubstanceUnits("item")
        self.target.setExtentUnits("item")
        if (name := self.model.time_unit) in ("second", "unspecified"):
            self.target.setTimeUnits("second" if name == "second" else "")
            return
        definition = self.target.createUnitDefinition()
        definition.setId(name)
        unit = definition.createUnit()
        unit.initDefaults()
        unit.setKind(libsbml.UNIT_KIND_SECOND)
        unit.setMultiplier(units.PER_YEAR["second"] / units.PER_YEAR[name])
        self.target.setTimeUnits(name)

    def _math(self, tree: Tree) -> Any:
        return to_math(substitute(tree, {self.model.clock: self.time}))

    def _parameter(self, name: str, value: float | None, label: str = "") -> Any:
        parameter = self.target.createParameter()
        parameter.setId(name)
        parameter.setName(_words(label))
        parameter.setConstant(value is not None)
        if value is not None:
            parameter.setValue(writable(value))
        return parameter

    def _rule(self, name: str, tree: Tree, label: str = "") -> None:
        self._parameter(name, None, label)
        rule = self.target.createAssignmentRule()
        rule.setVariable(name)
        rule.setMath(self._math(tree))

    def _parameters(self) -> None:
        system, moving = self.system, {}
        for name, parameter in self.model.parameters.items():
            own = name
            if system.names[name] != system.constants[name]:
                own, moving[name] = fresh_name(f"{name}_value", self.taken), system.names[name]
            self._parameter(own, parameter.value, parameter.label)
            self.trees[system.constants[name]] = Name(own)
        # In an initial assignment, a species stands for its starting value.
        starts = (name for name in self.model.compartments if name in system.constants)
        self.trees |= {system.constants[name]: Name(name) for name in starts}
        formulas = [node for node in system.initial if node not in system.constants.values()]
        self._write_out([*moving.values(), *formulas, *(date for date, _ in system.events)])
        for name, node in moving.items():
            self._rule(name, self.trees[node], self.model.parameters[name].label)

    def _write_out(self, wanted: list[int]) -> None:
        """Trees for nodes of the tape, which already spells out schedules and changes as formulas of time.

        A part that is used twice or lies deep gets a rule of its own, so that the file grows with the tape.
        """
        tape = self.system.tape
        nodes = [node for node in tape.needed(wanted, self.trees) if node not in self.trees]
        uses = Counter(argument for node in nodes for argument in tape.arguments[node])
        depths: Counter[int] = Counter()
        for node in nodes:
            if node in tape.numbers:
                self.trees[node] = Number(tape.numbers[node])
                continue
            self.trees[node] = Apply(
                tape.operators[node], tuple(self.trees[part] for part in tape.arguments[node])
            )
            depths[node] = 1 + max(depths[part] for part in tape.arguments[node])
            if depths[node] > 8 or (uses[node] > 1 and depths[node] > 1):
                self._rule(name := fresh_name(f"part_{node}", self.taken), self.trees[node])
                self.trees[node], depths[node] = Name(name), 0

    def _species(self) -> None:
        container = self.target.createCompartment()
        container.setId(fresh_name("everyone", self.taken))
        container.setSize(1.0)
        container.setConstant(True)
        for (name, part), node in zip(self.model.compartments.items(), self.system.initial, strict=True):
            species = self.target.createSpecies()
            species.initDefaults()
            species.setId(name)
            species.setName(_words(part.label))
            species.setCompartment(container.getId())
            species.setHasOnlySubstanceUnits(True)
            species.setSubstanceUnits("item")
            if isinstance(part.initial, Formula):
                assignment = self.target.createInitialAssignment()
                assignment.setSymbol(name)
                assignment.setMath(self._math(self.trees[node]))
            else:
                species.setInitialAmount(writable(part.initial))

    def _reactions(self) -> None:
        for index, flow in enumerate(self.model.all_flows, 1):
            reaction = self.target.createReaction()
            reaction.setId(flow.name or fresh_name(f"flow_{index}", self.taken))
            reaction.setName(_words(flow.label))
            reaction.setReversible(False)
            for name, create in (
                (flow.source, reaction.createReactant),
                (flow.target, reaction.createProduct),
            ):
                if name is not None:
                    reference = create()
                    reference.setSpecies(name)
                    reference.setStoichiometry(1.0)
                    reference.setConstant(True)
            for name in flow.rate.names:
                if name in self.model.compartments and name not in (flow.source, flow.target):
                    reaction.createModifier().setSpecies(name)
            reaction.createKineticLaw().setMath(self._math(flow.rate.tree))

    def _event(self, date: Tree, assign: dict[str, Tree], priority: int) -> None:
        event = self.target.createEvent()
        event.setId(fresh_name(f"event_{self.target.getNumEvents()}", self.taken))
        event.setUseValuesFromTriggerTime(False)
        trigger = event.createTrigger()
        trigger.setInitialValue(False)
        trigger.setPersistent(True)
        since = total([date, Number(-self.first)]) if self.first else date
        condition = Apply("and", (Apply(">=", (SBML_TIME, since)), Apply(">=", (since, Number(0.0)))))
        is_later = isinstance(date, Number) and date.value >= self.first
        trigger.setMath(to_math(condition.arguments[0] if is_later else condition, truth=True))
        event.createPriority().setMath(to_math(Number(priority)))
        for name, tree in assign.items():
            assignment = event.createEventAssignment()
            assignment.setVariable(name)
            assignment.setMath(self._math(tree))

    def _events(self) -> None:
        for index, (event, (date, _)) in enumerate(zip(self.model.events, self.system.events, strict=True)):
            self._event(self.trees[date], {name: value.tree for name, value in event.assign.items()}, -index)
        # A simulator stops at each event, and so cannot step over a short campaign.
        if dates := self._switches():
            name = fresh_name("last_switch", self.taken)
            self._parameter(name, self.first).setConstant(False)
            for index, time in enumerate(dates, 1):
                self._event(Number(time), {name: Number(time)}, index)

    def _switches(self) -> list[float]:
        system, dates = system_of(replace(self.model, events=()), switching=True), [self.first]
        while len(dates) <= MAX_RESTARTS:
            later = map(float, system.tape.evaluate(system.dates, system.inputs(self.model, dates[-1])))
            if (following := min((date for date in later if date > dates[-1]), default=math.inf)) == math.inf:
                break
            dates.append(following)
        return dates[1:]
