"""Multiplies a formula out into terms, each with a sign that can be trusted.

A share such as (1 − p) is kept whole: multiplied out, it would look like a gain and a loss.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from tbgui.i18n import tr
from tbgui.model.definition import POPULATION
from tbgui.model.tree import Apply, Name, Number, Tree, names_in, to_text
from tbgui.problems import Notice, Problem

# Past these, a bracket is kept whole, so that a product of sums cannot grow without bound.
MAX_TERMS = 600
MAX_FACTORS = 40
MAX_WORK = 250_000

Powers = dict[str, int]


@dataclass(frozen=True)
class Term:
    """A number times whole powers of factors, which are keys of `Algebra.factors`."""

    number: float
    powers: Powers

    def times(self, other: "Term", exponent: int = 1) -> "Term":
        powers = dict(self.powers)
        for key, power in other.powers.items():
            powers[key] = powers.get(key, 0) + power * exponent
        number = self.number / other.number if exponent == -1 else self.number * other.number
        return Term(number, {key: power for key, power in powers.items() if power})

    def scaled(self, factor: float) -> "Term":
        return Term(self.number * factor, self.powers)

    def contains(self, other: "Term") -> bool:
        return all(self.powers.get(key, 0) / power >= 1 for key, power in other.powers.items())

    @property
    def shape(self) -> frozenset[tuple[str, int]]:
        return frozenset(self.powers.items())


class Algebra:
    """`needs` gives the compartments behind each name. Definitions in `opened` are looked into.

    `sums` are named totals such as N, which are the same factor whether named or written out.
    """

    def __init__(
        self, needs: Mapping[str, frozenset[str]], opened: Mapping[str, Tree], sums: Mapping[str, Tree]
    ) -> None:
        self.needs = needs
        self._sums = {_key(tree): name for name, tree in sums.items() if len(summands(tree)) > 1}
        self.factors: dict[str, Tree] = {}
        self.states: dict[str, frozenset[str]] = {}
        self._work = 0
        self._opened: dict[str, list[Term]] = {}
        for name, tree in opened.items():
            self._opened[name] = self.expand(tree)

    def expand(self, tree: Tree) -> list[Term]:
        terms = self._expand(tree)
        self._work += len(terms)
        if self._work > MAX_WORK * 4:
            message = tr("Multiplied out, the equations pass the limit of 10,000 flows.")
            raise Problem(
                Notice("limit", message, tr("Give names to long sums, such as the force of infection."))
            )
        if all(_is_modest(term) for term in terms):
            return terms
        return [self.whole(tree)]

    def _expand(self, tree: Tree) -> list[Term]:
        if isinstance(tree, Number):
            return [Term(tree.value, {})] if tree.value else []
        if isinstance(tree, Name):
            return self._opened[tree.name] if tree.name in self._opened else [self.whole(tree)]
        first, last = tree.arguments[0], tree.arguments[-1]
        match tree.operator:
            case "+":
                terms = [term for part in tree.arguments for term in self.expand(part)]
                return terms if len(terms) <= MAX_TERMS else [self.whole(tree)]
            case "neg":
                return [term.scaled(-1) for term in self.expand(first)]
            case "*":
                return self._product(tree.arguments)
            case "/":
                below = self.expand(last)
                divisor = below[0] if len(below) == 1 else self.whole(last)
                return [term.times(divisor, -1) for term in self.expand(first)]
            case "^" if isinstance(first, Name) and isinstance(last, Number) and last.value in (2, 3, 4):
                return [Term(1.0, dict.fromkeys(self.whole(first).powers, int(last.value)))]
        return [self.whole(tree)]

    def _product(self, parts: tuple[Tree, ...]) -> list[Term]:
        sums = [self.expand(part) for part in parts]
        with_people = [any(map(self.people_in, terms)) for terms in sums]
        several = sum(with_people) > 1
        result = [Term(1.0, {})]
        for part, terms, has_people in zip(parts, sums, with_people, strict=True):
            if len(terms) > 1 and (not has_people or several) and (share := self._share(terms, has_people)):
                terms = [share]
            elif len(terms) > 1 and (len(result) * len(terms) > MAX_TERMS or self._work > MAX_WORK):
                terms = [self.whole(part)]
            result = [left.times(right) for left in result for right in terms]
            self._work += len(result)
            if not all(map(_is_modest, result)):
                return [self.whole(Apply("*", parts))]
        return result

    def _share(self, terms: list[Term], has_people: bool) -> Term | None:
        """The sum as one term, if it is what remains of a whole: 1 − p, k − pk or N − I − R."""
        for whole in terms if len(terms) < 30 else ():
            others = [term for term in terms if term is not whole]
            opposed = [term for term in others if term.number * whole.number < 0]
            alone = len(opposed) == len(others)
            is_one = not whole.powers and abs(whole.number) == 1 and not has_people
            if has_people and whole.powers:
                bare = all(abs(term.number) == 1 and list(term.powers.values()) == [1] for term in terms)
                if alone and bare and whole.number > 0 and all(map(self.people_in, others)):
                    return self.whole(self.sum(terms))
            elif opposed and (alone or is_one) and all(term.contains(whole) for term in others):
                return whole.times(self.remainder(term.times(whole, -1).scaled(-1) for term in others))
        return None

    def remainder(self, shares: Iterable[Term]) -> Term:
        """One less the shares."""
        terms = combined([Term(1.0, {}), *(share.scaled(-1) for share in shares)])
        return terms[0] if len(terms) == 1 else self.whole(self.sum(terms))

    def whole(self, tree: Tree) -> Term:
        key = _key(tree)
        if key in self._sums:
            key, tree = self._sums[key], Name(self._sums[key])
        if key not in self.factors:
            self.factors[key] = tree
            self.states[key] = needed(tree, self.needs)
        return Term(1.0, {key: 1})

    def people_in(self, term: Term) -> Powers:
        """The factors that depend on compartments."""
        return {key: power for key, power in term.powers.items() if self.states[key]}

    def sum(self, terms: Iterable[Term]) -> Tree:
        return total([self.tree(term) for term in terms])

    def tree(self, term: Term) -> Tree:
        sides: dict[bool, list[Tree]] = {True: [], False: []}
        for key, power in sorted(term.powers.items(), key=lambda item: bool(self.states[item[0]])):
            factor = self.factors[key]
            sides[power > 0].append(factor if abs(power) == 1 else Apply("^", (factor, Number(abs(power)))))
        if abs(term.number) != 1 or not sides[True]:
            sides[True].insert(0, Number(float(f"{abs(term.number):.15g}")))
        above, below = (parts[0] if len(parts) == 1 else Apply("*", tuple(parts)) for parts in sides.values())
        tree = Apply("/", (above, below)) if sides[False] else above
        return Apply("neg", (tree,)) if term.number < 0 else tree


def _is_modest(term: Term) -> bool:
    return 1e-150 < abs(term.number) < 1e150 and sum(map(abs, term.powers.values())) <= MAX_FACTORS


def _key(tree: Tree) -> str:
    """The same text for sums and products whatever the order of their parts."""
    if not isinstance(tree, Apply):
        return to_text(tree)
    parts = [_key(part) for part in tree.arguments]
    return f"{tree.operator}({','.join(sorted(parts) if tree.operator in '+*' else parts)})"


def total(parts: list[Tree]) -> Tree:
    return Apply("+", tuple(parts)) if len(parts) > 1 else parts[0] if parts else Number(0.0)


def combined(terms: Iterable[Term]) -> list[Term]:
    """Like terms added up."""
    alike: dict[object, list[Term]] = {}
    for term in terms:
        alike.setdefault(term.shape, []).append(term)
    sums = [(math.fsum(term.number for term in same), same[0]) for same in alike.values()]
    return [Term(number, first.powers) for number, first in sums if abs(number) > 1e-14 * abs(first.number)]


def needed(tree: Tree, needs: Mapping[str, frozenset[str]]) -> frozenset[str]:
    found = {needs[name] for name in names_in(tree) if name in needs}
    return next(iter(found)) if len(found) == 1 else frozenset().union(*found)


def compartments_behind(
    compartments: Collection[str], definitions: Mapping[str, Tree], own_population: bool
) -> dict[str, frozenset[str]]:
    """For each name that depends on compartments, which. `definitions` come each after those it uses."""
    needs = {} if own_population else {POPULATION: frozenset(compartments)}
    needs |= {name: frozenset([name]) for name in compartments}
    for name, tree in definitions.items():
        if behind := needed(tree, needs):
            needs[name] = behind
    return needs


def summands(tree: Tree, sign: int = 1) -> list[tuple[int, Tree]]:
    """The terms as they were written, each with its sign."""
    if isinstance(tree, Apply) and tree.operator in ("+", "neg"):
        sign = -sign if tree.operator == "neg" else sign
        return [pair for part in tree.arguments for pair in summands(part, sign)]
    if isinstance(tree, Apply) and tree.operator in "*/" and len(first := summands(tree.arguments[0])) == 1:
        return [(sign * first[0][0], Apply(tree.operator, (first[0][1], *tree.arguments[1:])))]
    return [(sign, tree)]
