"""The population's balance, N′, as a formula and as a node."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from tbgui.analysis.checks.domain import Domain
from tbgui.analysis.checks.polynomials import Expander, Polynomial, TooLarge, plus, real
from tbgui.model.definition import POPULATION, Model
from tbgui.model.formula import Formula
from tbgui.model.tape import Stage, Tape
from tbgui.model.tree import Apply, Name, Number, Tree


def crossings(model: Model) -> Iterator[tuple[int, int]]:
    """Each flow that changes the population: its place in `all_flows`, and +1 or −1."""
    counted = set(model.counted)
    for place, flow in enumerate(model.all_flows):
        if sign := (flow.target in counted) - (flow.source in counted):
            yield place, sign


def balance_node(domain: Domain) -> int:
    node = domain.tape.zero
    for place, sign in crossings(domain.model):
        node = domain.tape.apply("+" if sign > 0 else "-", node, domain.system.flows[place])
    return node


def balance_formula(model: Model) -> Formula:
    """With like terms gathered: (1 − ε)Λ + εΛ − μS − μI is Λ − μN."""
    tape, flows = Tape(), [(model.all_flows[place].rate, sign) for place, sign in crossings(model)]
    used = dict.fromkeys(
        [*model.parameters, *model.compartments, *(n for rate, _ in flows for n in rate.names), POPULATION]
    )
    nodes = {name: tape.input(Stage.STATE) for name in used}
    names = {node: name for name, node in nodes.items()}
    expander, total, terms = Expander(tape, {}), Polynomial(), []
    for rate, sign in flows:
        with suppress(TooLarge):
            part = expander.expand(tape.add_tree(rate.tree, nodes))
            if len(part) <= 4 and all(factor in names for monomial in part for factor in monomial):
                total = plus(total, part, sign)
                continue
        terms.append((sign, rate.tree))
    if not model.defines(POPULATION) and len(model.counted) > 1:
        total = _gathered(total, [nodes[name] for name in model.counted], nodes[POPULATION])
    terms += [
        (1 if value > 0 else -1, _term(abs(value), [names[f] for f in monomial]))
        for monomial, value in total.items()
    ]
    trees = [
        tree if sign > 0 else Apply("neg", (tree,)) for sign, tree in sorted(terms, key=lambda term: -term[0])
    ]
    return Formula.of(Apply("+", tuple(trees)) if len(trees) > 1 else (*trees, Number(0))[0])


def _gathered(total: Polynomial, counted: list[int], population: int) -> Polynomial:
    for monomial in [monomial for monomial in total if counted[0] in monomial]:
        rest = list(monomial)
        rest.remove(counted[0])
        alike = {tuple(sorted([*rest, state])): total.get(monomial, Fraction(0)) for state in counted}
        if all(total.get(each) == value for each, value in alike.items()):
            total = plus(plus(total, alike, -1), {tuple(sorted([*rest, population])): total[monomial]})
    return total


def _term(size: Fraction, names: list[str]) -> Tree:
    factors: list[Tree] = [Number(real(size))] if size != 1 or not names else []
    for name in dict.fromkeys(names):
        count = names.count(name)
        factors.append(Name(name) if count == 1 else Apply("^", (Name(name), Number(count))))
    return factors[0] if len(factors) == 1 else Apply("*", tuple(factors))
