"""SBML's species, compartments and parameters, as amounts that start, change or follow a rule."""

from collections import Counter
from typing import Any

from tbgui.formats.equations.terms import total
from tbgui.formats.sbml.document import invalid
from tbgui.formats.sbml.mathml import ONE, ZERO, Translator, number, product, quotient
from tbgui.i18n import tr
from tbgui.model.definition import POPULATION, clock_name
from tbgui.model.formula import KEYWORDS
from tbgui.model.renaming import fresh_name
from tbgui.model.tree import Apply, Name, Number, Tree, names_in, substitute
from tbgui.problems import Notice, Problem, Warn, shorten


def stoichiometries(reaction: Any) -> list[tuple[int, Any]]:
    """Each reactant with -1, and each product with 1."""
    sides = ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts()))
    return [(sign, reference) for sign, side in sides for reference in side]


class Quantities:
    """Each id ends in `starts` (it has a state), `values` (a number) or `definitions` (a formula).

    A species is held as an amount. In SBML's formulas it mostly means a concentration: see `symbol`.
    """

    def __init__(self, model: Any, warn: Warn) -> None:
        self.warn = warn
        reactions = list(model.getListOfReactions())
        references = [part for r in reactions for _, part in stoichiometries(r) if model.getLevel() > 2]
        listed = [*model.getListOfSpecies(), *model.getListOfCompartments(), *model.getListOfParameters()]
        listed += [reference for reference in references if reference.isSetId()]
        self.elements = {element.getId(): element for element in listed}
        self.species = {species.getId(): species for species in model.getListOfSpecies()}
        self.containers = {container.getId(): container for container in model.getListOfCompartments()}
        ids = [element.getId() for element in (*listed, *reactions)]
        self.names = self._names(ids)
        self.clock = clock_name(self.taken.__contains__)
        self.taken |= {self.clock, POPULATION}

        rules = [rule for rule in model.getListOfRules() if rule.isSetMath()]
        firsts = [first for first in model.getListOfInitialAssignments() if first.isSetMath()]
        self.assigned = self._by_id([(r.getVariable(), r) for r in rules if r.isAssignment()])
        self.ruled = self._by_id([(r.getVariable(), r) for r in rules if r.isRate()])
        self.initial = self._by_id([(first.getSymbol(), first) for first in firsts])
        jumps = [jump for event in model.getListOfEvents() for jump in event.getListOfEventAssignments()]
        self.jumping = {self.known(jump.getVariable()) for jump in jumps if jump.isSetMath()}
        for id_ in self.assigned.keys() & {*self.ruled, *self.jumping}:
            raise invalid(tr("“{name}” is set in two ways that conflict.", name=shorten(id_)))
        self._moved = {*self.assigned, *self.ruled, *self.initial, *self.jumping}

        self.starts: dict[str, Tree] = {}
        self.values: dict[str, float] = {}
        self.definitions: dict[str, Tree] = {}
        self.rates: dict[str, Tree] = {}  # from rate rules
        self.concentrations: dict[str, str] = {}  # species whose state is not their amount
        self.rates_asked: dict[str, str] = {}  # by rateOf: the name of a state → the name of its rate
        self.valueless: list[str] = []
        self.math = Translator(model, self.clock, self.symbol, self._rate_of)

    def _names(self, ids: list[str]) -> dict[str, str]:
        self.taken = set(ids)
        for id_, count in Counter(ids).items():
            if count > 1:
                raise invalid(tr("The name “{name}” is used twice.", name=shorten(id_)))
        names = {id_: fresh_name(id_, self.taken) if id_ in KEYWORDS else id_ for id_ in ids}
        for old in (id_ for id_ in ids if id_ in KEYWORDS):
            message = tr(
                "“{old}” is a word of the formula language, so it is named “{new}”.", old=old, new=names[old]
            )
            self.warn(Notice("renamed", message))
        return names

    def known(self, id_: str) -> str:
        if id_ not in self.elements:
            raise invalid(tr("“{name}” is not defined in this model.", name=shorten(id_)))
        return id_

    def _by_id(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = {}
        for id_, element in pairs:
            if self.known(id_) in found:
                raise invalid(tr("“{name}” is set in two ways that conflict.", name=shorten(id_)))
            found[id_] = element.getMath()
        return found

    def _is_unit(self, id_: str) -> bool:
        """A compartment of size 1 is left out of formulas, which then read as the paper's do."""
        container = self.containers.get(id_)
        return (
            container is not None
            and id_ not in self._moved
            and (not container.isSetSize() or container.getSize() == 1)
        )

    def volume(self, id_: str) -> Tree:
        """What turns the value that formulas see into an amount."""
        species = self.species.get(id_)
        return ONE if species is None or species.getHasOnlySubstanceUnits() else self._size(species)

    def _size(self, species: Any) -> Tree:
        if (id_ := species.getCompartment()) not in self.containers:
            raise invalid(tr("“{name}” is not defined in this model.", name=shorten(id_)))
        container = self.containers[id_]
        is_point = container.getSpatialDimensionsAsDouble() == 0
        return ONE if is_point or self._is_unit(id_) else Name(self.names[id_])

    def symbol(self, id_: str) -> Tree:
        if id_ not in self.names:
            self.known(id_)
        return ONE if self._is_unit(id_) else quotient(Name(self.names[id_]), self.volume(id_))

    def _rate_of(self, tree: Tree) -> Tree:
        if isinstance(tree, Number):
            return ZERO
        if isinstance(tree, Name):
            if tree.name not in self.rates_asked:
                self.rates_asked[tree.name] = fresh_name(f"{tree.name}_rate", self.taken)
            return Name(self.rates_asked[tree.name])
        if tree.operator != "/" or not all(isinstance(part, Name) for part in tree.arguments):
            raise invalid(tr("rateOf takes the id of a species, parameter or compartment."))
        amount, size = tree.arguments
        dilution = Apply("neg", (product(tree, self._rate_of(size)),))
        return quotient(total([self._rate_of(amount), dilution]), size)

    def read(self) -> None:
        for id_ in self.elements:
            name, volume = self.names[id_], self.volume(id_)
            if id_ in self.assigned:
                self.definitions[name] = product(self.math.tree(self.assigned[id_]), volume)
                continue
            start = self._start(id_)
            if id_ in self.ruled:
                self._follow_rate(id_, start or self._no_value(id_))
            elif id_ in self.species or id_ in self.jumping:
                self.starts[name] = start or self._no_value(id_)
            elif start is None:
                self.valueless.append(name)
            elif isinstance(start, Number) and not self._is_unit(id_):
                self.values[name] = start.value
            else:
                self.definitions[name] = substitute(
                    start, {used: Name(f"{used}(0)") for used in names_in(start)}
                )

    def _follow_rate(self, id_: str, start: Tree) -> None:
        name, volume, rate = self.names[id_], self.volume(id_), self.math.tree(self.ruled[id_])
        container = self.species[id_].getCompartment() if volume != ONE else ""
        if container in self.assigned:  # nothing gives the rate at which the volume changes
            state = self.concentrations[id_] = fresh_name(f"{name}_concentration", self.taken)
            self.starts[state], self.rates[state] = quotient(start, volume), rate
            self.definitions[name] = product(Name(state), volume)
            return
        self.starts[name], self.rates[name] = start, product(rate, volume)
        if container in self.ruled:
            self.rates[name] = total([self.rates[name], product(self.symbol(id_), self._rate_of(volume))])

    def _start(self, id_: str) -> Tree | None:
        element = self.elements[id_]
        if id_ in self.initial:
            return product(self.math.tree(self.initial[id_]), self.volume(id_))
        if id_ in self.species:
            if element.isSetInitialConcentration():
                return product(number(element.getInitialConcentration()), self._size(element))
            return number(element.getInitialAmount()) if element.isSetInitialAmount() else None
        if id_ in self.containers:
            if not element.isSetSize() and element.getLevel() > 1 and element.getSpatialDimensionsAsDouble():
                message = tr("The SBML compartment {name} has no size, so 1 is used.", name=shorten(id_))
                self.warn(Notice("assumed-value", message, tr("Give it one if that is wrong.")))
            return number(element.getSize()) if element.isSetSize() else ONE
        if element.getElementName() == "speciesReference":
            return self.stoichiometry(element)
        return number(element.getValue()) if element.isSetValue() else None

    def stoichiometry(self, reference: Any) -> Tree:
        if reference.isSetStoichiometryMath() and reference.getStoichiometryMath().isSetMath():
            return self.math.tree(reference.getStoichiometryMath().getMath())
        if reference.getLevel() > 2 and not reference.isSetStoichiometry():
            message = tr("A stoichiometry of {name} is not given, so 1 is used.", name=reference.getSpecies())
            self.warn(Notice("assumed-value", message, tr("Give it one if that is wrong.")))
            return ONE
        return number(reference.getStoichiometry() / (reference.getDenominator() or 1))

    def _no_value(self, id_: str) -> Tree:
        raise no_value(id_)


def no_value(name: str) -> Problem:
    message = tr("{name} has no value.", name=shorten(name))
    return Problem(Notice("missing-value", message, tr("Give it one in the tool that made the file.")))
