"""Values in typed equations: numbers as people write them, and starting values."""

import re
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from tbgui.formats.equations.reading import at_line
from tbgui.formats.equations.statements import Statement
from tbgui.formats.equations.words import Vocabulary
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.renaming import fresh_name
from tbgui.model.tree import Apply, Name, Number, Tree, substitute, walk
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


def at_start(
    starts: Mapping[str, Tree], definitions: dict[str, Tree], clock: str, taken: set[str]
) -> dict[str, Tree]:
    """Starting values as formulas of parameters alone.

    In `starts`, a compartment, the time or a definition means its value at the start. Anywhere, `S(0)`
    does. What that takes is added to `definitions` under new names, so that no formula grows.
    """
    trees = {**definitions, **starts}

    def used(tree: Tree) -> list[str]:
        return [node.name for node in walk(tree) if isinstance(node, Name)]

    graph = {name: [other.removesuffix("(0)") for other in used(tree)] for name, tree in trees.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        names = shorten(" → ".join(error.args[1][::-1]))
        message = tr("These formulas depend on each other in a circle: {names}.", names=names)
        raise Problem(Notice("circular", message, tr("Write one of them without the others."))) from None
    wanted = {other for tree in starts.values() for other in used(tree)}
    wanted |= {other[:-3] for tree in trees.values() for other in used(tree) if other.endswith("(0)")}
    for name in reversed(order):
        wanted.update(graph.get(name, ()) if name in wanted else ())
    early: dict[str, Tree] = {clock: Number(0.0)}
    marked: dict[str, Tree] = {}
    result = {}
    for name in order:
        if name not in trees:
            marked[f"{name}(0)"] = early[f"{name}(0)"] = early.get(name, Name(name))
            continue
        if name in definitions:
            definitions[name] = substitute(trees[name], marked)
        if name not in starts and name not in wanted:
            continue
        value = result[name] = substitute(trees[name], early)
        if name not in starts and value == definitions[name]:
            value = Name(name)
        elif name in wanted and isinstance(value, Apply):
            helper = fresh_name(f"{name}_0", taken)
            definitions[helper], value = value, Name(helper)
        marked[f"{name}(0)"] = early[f"{name}(0)"] = early[name] = value
    return {name: result[name] for name in starts}
