"""SBML's reactions as flows: what a reaction uses up is paired with what it makes."""

from dataclasses import dataclass
from typing import Any

from tbgui.formats.equations.terms import total
from tbgui.formats.sbml.document import invalid
from tbgui.formats.sbml.mathml import ONE, ZERO, number, product
from tbgui.formats.sbml.quantities import Quantities, no_value, stoichiometries
from tbgui.i18n import tr
from tbgui.model.renaming import fresh_name
from tbgui.model.tree import Apply, Name, Number, Tree
from tbgui.problems import Notice, shorten


@dataclass(frozen=True)
class Movement:
    """`size` times the rate of the reaction named `reaction`."""

    reaction: str
    source: str | None
    target: str | None
    size: Tree

    @property
    def rate(self) -> Tree:
        return product(self.size, Name(self.reaction))


def read_reactions(model: Any, quantities: Quantities) -> list[Movement]:
    """Adds each reaction's rate to the definitions, and its local parameters to the values."""
    movements = []
    for reaction in model.getListOfReactions():
        name = quantities.names[reaction.getId()]
        quantities.definitions[name] = _rate(reaction, name, quantities)
        numbers: dict[str, float] = {}
        for id_, sizes in _changes(reaction, quantities).items():
            factor = quantities.species[id_].getConversionFactor() or model.getConversionFactor()
            species, scale = quantities.names[id_], quantities.symbol(factor) if factor else ONE
            if scale == ONE and all(isinstance(size, Number) for _, size in sizes):
                numbers[species] = sum(sign * size.value for sign, size in sizes if isinstance(size, Number))
                continue
            for sign, size in sizes:
                source, target = (species, None) if sign < 0 else (None, species)
                movements.append(Movement(name, source, target, product(size, scale)))
        movements += _paired(name, numbers)
    return movements


def balance(name: str, movements: list[Movement]) -> Tree:
    gains = [movement.rate for movement in movements if movement.target == name]
    return total(
        gains + [Apply("neg", (movement.rate,)) for movement in movements if movement.source == name]
    )


def _rate(reaction: Any, name: str, quantities: Quantities) -> Tree:
    law = reaction.getKineticLaw()
    if law is None or not law.isSetMath():
        message = tr("The reaction {name} has no kinetic law, so it moves nobody.", name=shorten(name))
        quantities.warn(Notice("assumed-value", message, tr("Give it one if that is wrong.")))
        return ZERO
    scope: dict[str, Tree] = {}
    for local in law.getListOfLocalParameters() if law.getLevel() > 2 else law.getListOfParameters():
        own = fresh_name(f"{name}_{local.getId()}", quantities.taken)
        if not local.isSetValue():
            raise no_value(own)
        scope[local.getId()] = value = number(local.getValue())
        if isinstance(value, Number):
            quantities.values[own], scope[local.getId()] = value.value, Name(own)
    return quantities.math.tree(law.getMath(), scope)


def _changes(reaction: Any, quantities: Quantities) -> dict[str, list[tuple[int, Tree]]]:
    changes: dict[str, list[tuple[int, Tree]]] = {}
    for sign, reference in stoichiometries(reaction):
        if (species := quantities.species.get(id_ := reference.getSpecies())) is None:
            raise invalid(tr("“{name}” is not defined in this model.", name=shorten(id_)))
        if species.getBoundaryCondition():
            continue
        if species.getConstant() or id_ in quantities.assigned or id_ in quantities.ruled:
            raise invalid(tr("“{name}” is set in two ways that conflict.", name=shorten(id_)))
        named = reference.getLevel() > 2 and reference.isSetId()
        size = quantities.symbol(reference.getId()) if named else quantities.stoichiometry(reference)
        changes.setdefault(id_, []).append((sign, size))
    return changes


def _paired(reaction: str, numbers: dict[str, float]) -> list[Movement]:
    """S + I → 2 I moves one from S to I."""
    used = {name: -size for name, size in numbers.items() if size < 0}
    movements = []
    for target, wanted in numbers.items():
        while wanted > 0:
            source = next(iter(used), None)
            size = wanted if source is None else min(wanted, used[source])
            movements.append(Movement(reaction, source, target, number(size)))
            wanted -= size
            if source is not None:
                used[source] -= size
                if not used[source] > 0:
                    del used[source]
    return movements + [Movement(reaction, source, None, number(size)) for source, size in used.items()]
