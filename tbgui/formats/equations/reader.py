"""Typed equations to a model, or to the questions that must be answered first."""

import math
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from tbgui import files
from tbgui.formats.equations.details import read_details, with_details
from tbgui.formats.equations.expressions import read_expression
from tbgui.formats.equations.flows import checked, with_rates
from tbgui.formats.equations.matching import evaluate
from tbgui.formats.equations.reading import Answers, Missing, Question, Reading, Remark, at_line, fault
from tbgui.formats.equations.statements import Script, Statement, read_script
from tbgui.formats.equations.terms import Algebra, combined, compartments_behind, summands, total
from tbgui.formats.equations.typography import name_of
from tbgui.formats.equations.values import at_start, read_quantity
from tbgui.formats.equations.words import Vocabulary
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import FORMAT, POPULATION, Model, clock_name
from tbgui.model.parts import USER, Compartment, Output, Parameter
from tbgui.model.records import MAX_NOTICES
from tbgui.model.tree import Name, Number, Tree, names_in
from tbgui.model.validation import check_model
from tbgui.numerals import NumberStyle
from tbgui.problems import Notice, Problem, Warn, raise_any, shorten, suggest

_OUTPUTS = ("incidence", "deaths", "notifications", "prevalence")


def read_equations(text: str, answers: Answers | None = None, style: NumberStyle | None = None) -> Reading:
    """Raises `Problem`, with lines, for faults that no answer can mend. `style` decides `1,000`."""
    return _Reader(read_script(text), answers or Answers(), style).reading()


def read_equations_file(path: Path, warn: Warn = lambda notice: None) -> Model:
    """With nobody to ask, an open question or a missing value is bad input."""

    text = files.read_text(path)
    try:
        reading = read_equations(text)
        open_items: list[Question | Missing] = [*reading.questions, *reading.missing]
        raise_any(item.notice for item in open_items[:MAX_NOTICES])
    except Problem as problem:
        raise Problem(*(notice.within(str(path)) for notice in problem.notices)) from None
    for notice in reading.warnings[:MAX_NOTICES]:
        warn(notice.within(str(path)))
    return replace(reading.draft, name=reading.draft.name or path.stem)


class _Reader:
    def __init__(self, script: Script, answers: Answers, style: NumberStyle | None) -> None:
        self.script, self.answers, self.style = script, answers, style
        self.notes = list(script.notes)
        self.details = read_details(script.details)
        self.time_unit = self._time_unit()
        self.given = {name_of(name): float(value) for name, value in answers.values.items()}
        self.lines = {s.name: s.line for s in script.statements if s.kind != "start"}
        self.compartments = list(dict.fromkeys(s.name for s in script.statements if s.kind == "rate"))
        if not self.compartments:
            message = tr("There is no differential equation in this text.")
            raise Problem(Notice("empty-model", message, tr("Write one as dS/dt = … or S' = ….")))
        declared = [*self.lines, *(name for name in self.given if not name.endswith("(0)"))]
        self.clock = clock_name(declared.__contains__)
        self.vocabulary = Vocabulary(declared, self.clock, answers)
        self.trees: dict[str, dict[str, Tree]] = {"rate": {}, "start": {}, "value": {}}
        self.missing: dict[str, Missing] = {}

    def _time_unit(self) -> str:
        word, line = (self.script.lists.get("time_unit") or [("year", 0)])[-1]
        if (unit := word.lower().removesuffix("s")) not in units.PER_YEAR:
            message = tr("“{name}” is not a unit of time.", name=shorten(word))
            raise fault(line, message, suggest(word, units.PER_YEAR))
        return unit

    def reading(self) -> Reading:
        self._parse()
        rates, starts, values = self.trees.values()
        for name, value in self.given.items():
            (starts if name.endswith("(0)") else values)[name.removesuffix("(0)")] = Number(value)
        uncounted = self._listed("uncounted") + self._separate_total()
        self._find_missing()
        model, rates = self._model(uncounted)
        model, is_complete = with_details(model, rates, self.details, self.notes)
        self._check(model)
        remarks: list[Remark] = []
        if not is_complete:
            model, remarks = with_rates(model, rates)
            self._check(model)
        if not model.infected and not self.details:
            message = tr("No compartment is marked as infected, so there is no R₀.")
            self.notes.append(Notice("no-infected", message, tr("Add a line such as “infected: E, I”.")))
        questions, notes = self.vocabulary.questions.values(), (*self.notes, *self.vocabulary.notes)
        return Reading(model, tuple(questions), tuple(self.missing.values()), tuple(remarks), notes)

    def _parse(self) -> None:
        faults: list[Notice] = []
        arguments = {s.name: s.arguments for s in self.script.statements if s.arguments}
        for statement in self.script.statements:
            try:
                self._add(statement, arguments)
            except Problem as problem:
                faults += problem.notices
                if len(faults) >= MAX_NOTICES:
                    break
        raise_any(faults)

    def _add(self, statement: Statement, arguments: dict[str, tuple[str, ...]]) -> None:
        name, kind, line = statement.name, statement.kind, statement.line
        name = self.vocabulary.spelling(name) if kind == "start" else name
        value = (
            None if kind == "rate" else read_quantity(statement, self.vocabulary, self.time_unit, self.style)
        )
        tree = (
            read_expression(statement, self.vocabulary, self.compartments, arguments)
            if value is None
            else None
        )
        if tree is not None and kind != "rate" and not names_in(tree) and math.isfinite(evaluate(tree, {})):
            value = evaluate(tree, {})
        tree = tree if value is None and tree is not None else Number(float(value or 0))
        if kind == "value" and name in self.compartments and name != POPULATION:
            message = tr("{name} has a differential equation, so it cannot also be given a value.", name=name)
            raise fault(
                line, message, tr("For its starting value, write {name}(0) = ….", name=name), "duplicate-name"
            )
        if kind == "start" and name not in self.compartments and name != POPULATION:
            message = tr("{name} has a starting value but no differential equation.", name=shorten(name))
            raise fault(line, message, suggest(name, self.compartments), "unknown-compartment")
        if self.trees[kind].setdefault(name, tree) != tree:
            shown = {"rate": f"{name}'", "start": f"{name}(0)"}.get(kind, name)
            message = tr("{name} is given twice, and the two differ.", name=shorten(shown))
            raise fault(line, message, tr("Keep one of them."), "duplicate-name")

    def _listed(self, key: str) -> list[str]:
        names = []
        for word, line in self.script.lists.get(key, ()):
            if (name := self.vocabulary.spelling(word)) not in self.compartments:
                message = tr("There is no compartment named “{name}”.", name=shorten(word))
                raise fault(line, message, suggest(word, self.compartments), "unknown-compartment")
            names.append(name)
        return names

    def _separate_total(self) -> list[str]:
        """Papers often print N' as well. If it is the sum of the others, it holds no further people."""
        rates, starts, values = self.trees.values()
        if POPULATION not in rates or self.details:
            return []
        others = [name for name in rates if name != POPULATION]
        everyone = total([Name(name) for name in others])
        algebra = Algebra(compartments_behind(others, {}, own_population=True), {POPULATION: everyone}, {})
        parts = [
            (sign if name != POPULATION else -sign, part)
            for name in rates
            for sign, part in summands(rates[name])
        ]
        balance = [term.scaled(sign) for sign, part in parts for term in algebra.expand(part)]
        draws = {name: 0.3 + 0.4 * math.sin(index) ** 2 for index, name in enumerate(self.vocabulary.known)}
        is_sum = not combined(balance) or abs(evaluate(algebra.sum(balance), draws)) < 1e-12
        if POPULATION in values:
            message = tr("N is defined by a formula, so its differential equation was left out.")
            self.notes.append(at_line(self.lines[POPULATION], "total-equation", message))
            self.compartments.remove(POPULATION)
            del rates[POPULATION]
            return []
        if is_sum and others:
            starts.setdefault(POPULATION, everyone)
        return [POPULATION] if is_sum and others else []

    def _find_missing(self) -> None:
        rates, starts, values = self.trees.values()
        for statement in self.script.statements:
            for name in names_in(self.trees[statement.kind].get(statement.name, Number(0))):
                if (name := name.removesuffix("(0)")) not in self.vocabulary.known:
                    self.missing.setdefault(name, Missing(name, statement.line))
        used = {name for trees in self.trees.values() for tree in trees.values() for name in names_in(tree)}
        for name in (name for name in rates if name not in starts):
            if stand_in := next((other for other in (f"{name}0", f"{name}_0") if other in values), None):
                starts[name] = Name(stand_in) if stand_in in used else values.pop(stand_in)
            else:
                self.missing[f"{name}(0)"] = Missing(f"{name}(0)", self.lines[name])
                starts[name] = Number(1.0)
        values |= {name: Number(1.0) for name in self.missing if not name.endswith("(0)")}

    def _needs_first_population(self) -> bool:
        """Working N(0) out names each starting formula, which would clutter a model that never uses it."""
        rates, starts, values = self.trees.values()
        used = (name for tree in (*rates.values(), *values.values()) for name in names_in(tree))
        seen = {name for name in used if name.endswith("(0)")}
        seen |= {name for tree in starts.values() for name in names_in(tree)}
        waiting = list(seen)
        while waiting:
            if (name := waiting.pop().removesuffix("(0)")) == POPULATION:
                return True
            further = set(names_in(values.get(name, Number(0)))) - seen
            seen |= further
            waiting += further
        return False

    def _model(self, uncounted: Collection[str]) -> tuple[Model, dict[str, Tree]]:
        """The model without its flows, and each compartment's rate of change."""
        rates, starts, values = self.trees.values()
        infected = self._listed("infected") if self.answers.infected is None else self.answers.infected
        definitions: dict[str, Tree] = {
            name: tree for name, tree in values.items() if not isinstance(tree, Number)
        }
        taken = {*self.vocabulary.known, *values}
        if POPULATION not in rates and POPULATION in starts:
            message = tr(
                "N(0) is used only by the formulas that refer to it. It does not set the population."
            )
            self.notes.append(Notice("total-start", message))
        elif POPULATION not in rates and POPULATION not in values and self._needs_first_population():
            starts[POPULATION] = total([Name(name) for name in rates if name not in uncounted])
        # A rate goes through as a definition, so that any S(0) in it is replaced as well.
        carried = {name: name + "'" for name in rates}
        definitions |= {carried[name]: tree for name, tree in rates.items()}
        hidden = definitions.pop(POPULATION, None) if POPULATION in starts else None
        found = at_start(starts, rates, definitions, self.clock, taken)
        starts, values = found.trees, values | {name: Number(value) for name, value in found.held.items()}
        self.notes += found.notes
        definitions |= {POPULATION: hidden} if hidden else {}
        rates = {name: definitions.pop(carried[name]) for name in rates}
        used = {
            name
            for tree in (*rates.values(), *definitions.values(), *starts.values())
            for name in names_in(tree)
        }
        outputs = [name for name in definitions if name in _OUTPUTS and name not in used and not self.details]
        return Model(
            format=FORMAT,
            time_unit=self.time_unit,  # type: ignore[arg-type]
            compartments={
                name: Compartment(
                    initial=start.value if isinstance(start := starts[name], Number) else checked(start),
                    infected=name in infected,
                    counted=name not in uncounted,
                    source=USER if f"{name}(0)" in self.given else "",
                )
                for name in rates
            },
            parameters={
                name: Parameter(value=tree.value, source=USER if name in self.given else "")
                for name, tree in values.items()
                if isinstance(tree, Number)
            },
            define={name: checked(tree) for name, tree in definitions.items() if name not in outputs},
            outputs={name: Output(formula=checked(definitions[name])) for name in outputs},
        ), rates

    def _check(self, model: Model) -> None:
        lines = {s.name: s.line for s in self.script.statements if s.kind == "start"}
        notices = []
        for notice in check_model(model):
            name = str(notice.key[1]) if len(notice.key) > 1 else ""
            if self.missing and notice.code == "out-of-range" and "initial" in notice.key:
                continue  # worked out from a stand-in
            line = lines.get(name) or self.lines.get(name)
            notices.append(at_line(line, notice.code, notice.message, notice.hint) if line else notice)
        raise_any(notices)
