"""Values in typed equations: numbers as people write them, and starting values."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from tbgui.formats.equations.reading import at_line
from tbgui.formats.equations.statements import Statement
from tbgui.formats.equations.words import Vocabulary
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.renaming import fresh_name
from tbgui.model.tree import Apply, Name, Number, Tree, names_in, substitute
from tbgui.numerals import NumberStyle
from tbgui.problems import Notice, Problem, shorten

_PERIOD = r"(?:years?|yrs?|months?|weeks?|days?)"
_QUANTITY = re.compile(
    rf"(?P<amount>[-+]?[0-9.,' ]*[0-9](?:[eE][-+]?[0-9]+)?(?: ?/ ?[0-9.,]+| ?%)?)"
    r"(?: ?\* ?10 ?\^ ?[({]? ?(?P<exponent>[-+]?[0-9]{1,3}) ?[)}]?)?"
    r"(?: (?:people|persons|individuals))?"
    rf"(?: ?(?:/|per) ?(?P<per>{_PERIOD})| ?(?P<inverse>{_PERIOD}) ?\^ ?[({{]?-1[)}}]?| (?P<long>{_PERIOD}))?"
)


def read_quantity(
    statement: Statement, vocabulary: Vocabulary, time_unit: str, style: NumberStyle | None
) -> float | None:
    """The value of `0,02`, `71.5%`, `2.5 × 10⁻⁶` or `0.0011/day`; None for any other formula."""
    match = _QUANTITY.fullmatch(statement.text) if len(statement.text) < 200 else None
    if not match or vocabulary.declared.intersection(re.findall(r"[a-z]{2,}", statement.text)):
        return None
    amount = match["amount"]
    if style is None and re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", amount):
        readings = [amount.replace(",", ""), amount.replace(",", ".")]
        amount = readings[vocabulary.choose(amount, readings, statement.line)]
    try:
        value = units.parse_value(amount, style=style if "," in amount else None)
    except Problem as problem:
        notice = problem.notices[0]
        raise Problem(at_line(statement.line, notice.code, notice.message, notice.hint)) from None
    value = float(f"{value:.15g}") * float(f"1e{match['exponent']}") if match["exponent"] else value
    if period := match["per"] or match["inverse"] or match["long"]:
        length = units.PER_YEAR[time_unit] / units.PER_YEAR[period.rstrip("s").replace("yr", "year")]
        value = value * length if match["long"] else value / length
    return value


@dataclass(frozen=True)
class Starts:
    """`held` has the new parameters: starting values that a rate or a definition needs throughout a run."""

    trees: dict[str, Tree]
    held: dict[str, float]
    notes: list[Notice]


def at_start(
    starts: Mapping[str, Tree],
    compartments: Collection[str],
    definitions: dict[str, Tree],
    clock: str,
    taken: set[str],
) -> Starts:
    """Starting values as formulas of parameters and of the starting values of `compartments`.

    In `starts`, a compartment, the time or a definition means its value at the start. Anywhere, `S(0)`
    does. What that takes is added to `definitions` under new names, so that no formula grows.
    """
    trees = {**definitions, **starts}
    used = {name: names_in(tree) for name, tree in trees.items()}
    graph = {name: [other.removesuffix("(0)") for other in others] for name, others in used.items()}
    order = _in_order(graph)

    def with_all_behind(names: set[str]) -> set[str]:
        for name in reversed(order):
            names.update(graph.get(name, ()) if name in names else ())
        return names

    lasting = with_all_behind(
        {other[:-3] for name in definitions for other in used[name] if other.endswith("(0)")}
    )
    wanted = with_all_behind({other for name in starts for other in graph[name]}) | lasting
    # What each name is at the start: as a constant, and as another starting value may say it.
    constant: dict[str, Tree] = {clock: Number(0.0)}
    early, marked = dict(constant), dict[str, Tree]()
    found = Starts(dict(starts), {}, [])
    for name in order:
        value = constant.get(name, Name(name))
        if name in definitions:
            definitions[name] = substitute(trees[name], marked)
        if name in starts or (name in trees and name in wanted):
            value = substitute(trees[name], constant if name in lasting else early)
            if name not in starts and value == definitions[name]:
                value = Name(name)
            elif name in compartments and name in lasting and isinstance(value, Number):
                helper = fresh_name(f"{name}_0", taken)
                found.held[helper], value = value.value, Name(helper)
                found.notes.append(_held(name, helper))
            elif isinstance(value, Apply) and name in (lasting if name in compartments else wanted):
                helper = fresh_name(f"{name}_0", taken)
                definitions[helper], value = value, Name(helper)
            found.trees.update({name: value} if name in starts else {})
        constant[name] = constant[f"{name}(0)"] = marked[f"{name}(0)"] = value
        early[name] = early[f"{name}(0)"] = Name(name) if name in compartments else value
    return found


def _in_order(graph: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        names = shorten(" → ".join(error.args[1][::-1]))
        message = tr("These formulas depend on each other in a circle: {names}.", names=names)
        raise Problem(Notice("circular", message, tr("Write one of them without the others."))) from None


def _held(name: str, parameter: str) -> Notice:
    message = tr(
        "Other formulas use the starting value of {name}, so it is now the parameter {parameter}.",
        name=name,
        parameter=parameter,
    )
    hint = tr(
        "Set {parameter} to change it everywhere. Setting {name} leaves them as they are.",
        name=name,
        parameter=parameter,
    )
    return Notice("start-as-parameter", message, hint)
