"""An SBML file as a model. What it cannot hold is refused by name."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import libsbml

from tbgui import files
from tbgui.formats.equations.flows import checked, with_infected, with_rates
from tbgui.formats.equations.matching import evaluate
from tbgui.formats.equations.terms import total
from tbgui.formats.equations.values import at_start
from tbgui.formats.sbml.document import Screened, digest_of, invalid, parse_document, screen, unsupported
from tbgui.formats.sbml.events import Calendar, Jump, RawEvent, read_events
from tbgui.formats.sbml.mathml import ONE, ZERO, product
from tbgui.formats.sbml.quantities import Quantities, no_value
from tbgui.formats.sbml.reactions import Movement, balance, read_reactions
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import FORMAT, Model
from tbgui.model.file import model_from_plain
from tbgui.model.formula import Formula, Scalar
from tbgui.model.parts import Compartment, Event, Flow, Parameter
from tbgui.model.renaming import fresh_name
from tbgui.model.system import formula_order, with_definitions
from tbgui.model.tree import Apply, Number, Tree, names_in
from tbgui.model.validation import check_sizes, validate
from tbgui.problems import Notice, Problem, Warn, raise_any, shorten


def read_sbml(path: Path, warn: Warn = lambda notice: None) -> Model:

    text = files.read_text(path)
    try:
        model = model_from_sbml(text, lambda notice: warn(notice.within(str(path))))
    except Problem as problem:
        raise Problem(*(notice.within(str(path)) for notice in problem.notices)) from None
    return replace(model, name=model.name or path.stem)


def model_from_sbml(text: str, warn: Warn = lambda notice: None) -> Model:
    screened = screen(text)
    own = _own_model(screened)
    if own and screened.own_digest == digest_of(screened.digest, screened.own_model):
        return own
    document = parse_document(screened)
    raise_any(_refusals(document.getModel()))
    model = _Builder(document.getModel(), warn).model()
    if screened.own_model:
        message = tr(
            "The file was changed after TB Workbench wrote it, so only its SBML and its infected "
            "compartments are read. Outputs, dated changes and any run-in are now plain formulas."
        )
        warn(Notice("edited-sbml", message, tr("Check the flows' kinds and the outputs.")))
    infected = [name for name in own.infected if name in model.compartments] if own else []
    return with_infected(model, infected)[0] if infected else model


def _own_model(screened: Screened) -> Model | None:
    try:
        document = json.loads(screened.own_model)
        return model_from_plain(document) if isinstance(document, dict) else None
    except (ValueError, RecursionError, Problem):
        return None


def _refusals(model: Any) -> Iterator[Notice]:
    for rule in model.getListOfRules():
        if rule.isAlgebraic() and rule.isSetMath():
            message = tr("The algebraic rule 0 = {formula} is not supported.", formula=_shown(rule))
            yield unsupported(message, tr("Solve it for one variable, as an assignment rule."))
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            message = tr(
                "The reaction {name} is marked “fast”, which is not supported.", name=reaction.getId()
            )
            yield unsupported(message, tr("Give it a large rate in place of the mark."))
    for constraint in model.getListOfConstraints():
        if constraint.isSetMath():
            message = tr("The constraint {formula} is not supported.", formula=_shown(constraint))
            yield unsupported(message, tr("Remove it: a constraint changes no result."))


def _shown(element: Any) -> str:
    return shorten(libsbml.formulaToL3String(element.getMath()) or "")


def _time_unit(model: Any, warn: Warn) -> Any:
    id_ = model.getTimeUnits() if model.getLevel() > 2 else "time"
    definition = model.getUnitDefinition(id_) if id_ else None
    if definition is None:
        return "second" if id_ == "second" else "unspecified"
    parts = list(definition.getListOfUnits())
    if len(parts) == 1 and parts[0].isSecond() and parts[0].getExponentAsDouble() == 1:
        seconds = parts[0].getMultiplier() * float(f"1e{parts[0].getScale()}")
        for unit, count in units.PER_YEAR.items():  # a year of 365 days and a month of 30 are meant
            if math.isclose(seconds * count, units.PER_YEAR["second"], rel_tol=0.02):
                return unit
    message = tr(
        "The unit of time, “{name}”, is not one that is known here.", name=definition.getName() or id_
    )
    warn(
        Notice(
            "unknown-time-unit", message, tr("Times are in that unit, and so are the “years” of the tables.")
        )
    )
    return "unspecified"


def _scalar(tree: Tree) -> Scalar:
    return tree.value if isinstance(tree, Number) else checked(tree)


class _Builder:
    def __init__(self, source: Any, warn: Warn) -> None:
        self.source, self.warn = source, warn
        raise_any(check_sizes({"parameters": source.getNumParameters() - source.getNumRules()}))
        self.parts = parts = Quantities(source, warn)
        parts.read()
        raise_any(check_sizes({"compartments": len(parts.rates), "parameters": len(parts.values)}))
        self.movements = read_reactions(source, parts)
        events = read_events(source, parts)
        self._answer_rates()
        self._check_values(events)
        states = parts.starts.keys() & {*map(parts.names.get, parts.species), *parts.rates}
        found = at_start(parts.starts, states, parts.definitions, parts.clock, parts.taken)
        parts.starts = found.trees
        parts.values |= found.held
        for note in found.notes:
            warn(note)
        self.define = {name: checked(tree) for name, tree in parts.definitions.items()}
        self.fixed, timed = dict(parts.values), {}
        for name in formula_order(self.define):
            formula = self.define[name]
            if all(used in self.fixed for used in formula.names):
                self.fixed[name] = evaluate(formula.tree, self.fixed)
            elif all(used in self.fixed or used in timed or used == parts.clock for used in formula.names):
                timed[name] = formula.tree
        self.calendar = Calendar(parts, self.fixed, timed)
        self.jumps = self.calendar.jumps(events)
        self.labels = {parts.names[id_]: part.getName() for id_, part in parts.elements.items()}
        self.labels |= {parts.names[part.getId()]: part.getName() for part in source.getListOfReactions()}
        self.species = {parts.names[id_]: species for id_, species in parts.species.items()}

    def _answer_rates(self) -> None:
        parts = self.parts
        for name, rate in parts.rates_asked.items():
            if name in parts.assigned or name in parts.concentrations or name not in parts.names.values():
                raise invalid(
                    tr("rateOf cannot be taken of “{name}”, which follows a rule.", name=shorten(name))
                )
            parts.definitions[rate] = parts.rates.get(name) or balance(name, self.movements)

    def _check_values(self, events: list[RawEvent]) -> None:
        parts = self.parts
        trees = [*parts.definitions.values(), *parts.rates.values(), *parts.starts.values()]
        trees += [move.size for move in self.movements] + [tree for event in events for tree in event.trees()]
        used = (
            {name.removesuffix("(0)") for tree in trees for name in names_in(tree)} if parts.valueless else ()
        )
        for name in parts.valueless:
            if name in used:
                raise no_value(name)
            self.warn(Notice("no-value", tr("{name} has no value and no use, so it is left out.", name=name)))

    def _label(self, name: str) -> str:
        return label if (label := self.labels.get(name, "")) != name else ""

    def model(self) -> Model:
        parts, origin = self.parts, tr("SBML file")
        parameters = {
            name: Parameter(label=self._label(name), value=value, source=origin)
            for name, value in parts.values.items()
        }
        for name, start in list(parts.starts.items()):
            if isinstance(start, Number) and (steps := self._steps(name)):
                parameters[name] = Parameter(
                    label=self._label(name), value=start.value, source=origin, steps=steps
                )
                del parts.starts[name]
        # A model needs a compartment, even where rules say everything.
        starts = parts.starts or {fresh_name("unused", parts.taken): ZERO}
        first = self._first_values(starts)
        flows = tuple(self._flows())
        events = [
            Event(
                _scalar(_date(jump)),
                {name: checked(tree) for name, tree in jump.assign.items() if name in starts},
            )
            for jump in self.jumps
        ]
        shown = list(self.species) or [parts.names[id_] for id_ in parts.elements]
        model = Model(
            format=FORMAT,
            name=self.source.getName() or self.source.getId(),
            time_unit=_time_unit(self.source, self.warn),
            compartments={
                name: self._compartment(name, start, first[name], origin) for name, start in starts.items()
            },
            parameters=parameters,
            define=self.define,
            flows=flows,
            reported=tuple(name for name in shown if name not in starts and name not in parts.valueless),
            events=tuple(event for event in events if event.assign),
        )
        return validate(with_rates(validate(model), parts.rates)[0]) if parts.rates else validate(model)

    def _first_values(self, starts: dict[str, Tree]) -> dict[str, float]:
        """The constants and the starting values, which may rest on each other."""
        values, formulas = dict(self.fixed), {name: Formula.of(tree) for name, tree in starts.items()}
        formulas = with_definitions(formulas, self.define)
        for name in formula_order(formulas):
            values[name] = evaluate(formulas[name].tree, values)
        return values

    def _steps(self, name: str) -> tuple[tuple[Scalar, Scalar], ...]:
        """The steps of a parameter that events set to constants, and nothing else changes."""
        if name in self.species or name in self.parts.rates:
            return ()
        jumps = [jump for jump in self.jumps if name in jump.assign]
        if not all(self.calendar.is_fixed(jump.assign[name]) for jump in jumps):
            return ()
        # A jump must see the value from before any step of the same date.
        dates = {jump.time for jump in jumps}
        if any(
            j.time in dates and not all(map(self.calendar.is_fixed, j.assign.values())) for j in self.jumps
        ):
            return ()
        return tuple(
            {jump.time: (_scalar(_date(jump)), _scalar(jump.assign[name])) for jump in jumps}.values()
        )

    def _compartment(self, name: str, start: Tree, value: float, origin: str) -> Compartment:
        species, is_ruled = self.species.get(name), name in self.parts.rates
        if species is None:
            counted = is_ruled and not self.species
        else:
            counted = is_ruled or not (species.getConstant() or species.getBoundaryCondition())
        if not math.isfinite(value):
            raise no_value(name)
        signed = species is None or value < 0
        return Compartment(
            label=self._label(name), initial=_scalar(start), counted=counted, signed=signed, source=origin
        )

    def _flows(self) -> Iterator[Flow]:
        by_reaction: dict[str, list[Movement]] = {}
        for movement in self.movements:
            by_reaction.setdefault(movement.reaction, []).append(movement)
        for reaction, movements in by_reaction.items():
            for move in movements:
                flow = Flow(
                    label=self._label(reaction),
                    source=move.source,
                    target=move.target,
                    rate=checked(move.rate),
                )
                is_whole = len(movements) == 1 and move.size == ONE
                yield replace(flow, name=reaction, rate=self.define.pop(reaction)) if is_whole else flow


def _date(jump: Jump) -> Tree:
    """A result reported at exactly 4 is from before an event at time > 4."""
    if not jump.just_after:
        return jump.date
    if isinstance(jump.date, Number):
        return Number(float(f"{jump.time + 1e-13 * max(jump.time, 1):.15g}"))
    return total([jump.date, product(Number(1e-13), Apply("max", (jump.date, ONE)))])
