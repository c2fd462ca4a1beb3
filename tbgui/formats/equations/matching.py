"""Pairs what one equation loses with what another gains, and so finds the flows."""

import math
import random
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from tbgui.formats.equations.terms import Algebra, Term, compartments_behind, summands, total
from tbgui.model.definition import POPULATION, Model
from tbgui.model.system import formula_order
from tbgui.model.tape import NUMPY_OPERATIONS
from tbgui.model.tree import Apply, Name, Number, Tree, walk
from tbgui.model.validation import LIMITS, check_sizes
from tbgui.problems import raise_any

MAX_PAIRS = 40_000  # of terms in the same compartments, among which shares are looked for


@dataclass(frozen=True, eq=False)
class Written:
    """A term as it was typed, which multiplies out into `count` terms."""

    tree: Tree
    count: int


@dataclass(frozen=True)
class Transfer:
    source: str | None
    target: str | None
    rate: Tree
    part_of: Written | None  # None where the rate is no longer a term of what was typed
    is_usual: bool = True  # False for an end that is open, yet looks like neither births nor deaths


@dataclass(eq=False)
class _Entry:
    """A gain or a loss of one compartment. Its term is positive, and open until it is part of a flow."""

    compartment: str
    term: Term
    part_of: Written | None
    is_open: bool = True
    is_rest: bool = False


def find_transfers(model: Model, rates: Mapping[str, Tree]) -> list[Transfer]:
    """Transfers whose balance is `rates`. The `model` has the names and values, and needs no flows."""
    definitions = {name: model.formulas[name].tree for name in formula_order(model.formulas)}
    needs = compartments_behind(model.compartments, definitions, model.defines(POPULATION))
    totals = dict.fromkeys(name for name, tree in definitions.items() if _is_total(tree, model.compartments))
    signed = {
        name for name in definitions if name in needs and min(s for s, _ in summands(definitions[name])) < 0
    }
    sums = {name: definitions[name] for name in totals}
    sums |= {} if model.defines(POPULATION) else {POPULATION: total([Name(name) for name in model.counted])}
    best: _Matcher | None = None
    # Definitions keep their names unless looking into them pairs up more terms.
    levels = [signed, signed | (definitions.keys() - needs.keys()), definitions.keys() - totals.keys()]
    for index, level in enumerate(levels):
        if index and level == levels[index - 1]:
            continue
        algebra = Algebra(needs, {name: tree for name, tree in definitions.items() if name in level}, sums)
        matcher = _Matcher(model, definitions, algebra, rates, totals)
        best = matcher if best is None or matcher.doubts < best.doubts else best
        if not best.doubts:
            break
    return best.transfers if best else []


def _is_total(tree: Tree, compartments: Collection[str]) -> bool:
    parts = summands(tree)
    return len(parts) > 1 and all(s > 0 and isinstance(p, Name) and p.name in compartments for s, p in parts)


def evaluate(tree: Tree, values: Mapping[str, float]) -> float:
    """The value of a formula, or NaN if it needs a name that `values` lacks."""
    if not isinstance(tree, Apply):
        return tree.value if isinstance(tree, Number) else values.get(tree.name, math.nan)
    first, *rest = (evaluate(part, values) for part in tree.arguments)
    operation = NUMPY_OPERATIONS.get(tree.operator) or NUMPY_OPERATIONS[tree.operator.replace(">", "<")]
    with np.errstate(all="ignore"):
        if tree.operator[0] == ">":
            return float(operation(rest[0], first))
        if len(rest) < 2 or tree.operator == "if":
            return float(operation(first, *rest))
        for value in rest:
            first = operation(first, value)
    return float(first)


class _Matcher:
    def __init__(
        self,
        model: Model,
        definitions: Mapping[str, Tree],
        algebra: Algebra,
        rates: Mapping[str, Tree],
        totals: Collection[str],
    ) -> None:
        self.model, self.algebra, self.totals = model, algebra, {POPULATION, *totals}
        self.values = {model.clock: model.span.first} | {
            name: p.value for name, p in model.parameters.items()
        }
        for name, tree in definitions.items():
            self.values[name] = evaluate(tree, self.values)
        self.transfers: list[Transfer] = []
        self.groups: dict[object, tuple[list[_Entry], list[_Entry]]] = {}
        self.per_head: Counter[object] = Counter()
        count = 0
        for compartment, tree in rates.items():
            count += self._enter(compartment, tree)
            raise_any(check_sizes({"flows": count // 4}) if count > 4 * LIMITS["flows"] else ())
        self._draw = random.Random(0)
        for gains, losses in self.groups.values():
            few = len(gains) * len(losses) <= MAX_PAIRS
            if few:
                self._deduct(gains, losses)
            self._pair(gains, losses)
            for exact in (True, False) if few else ():
                self._split(losses, gains, exact=exact, forwards=True)
                self._split(gains, losses, exact=True, forwards=False)
            self._close(gains, losses)
        self.doubts = len({(t.source, t.target) for t in self.transfers if not t.is_usual})

    def _enter(self, compartment: str, tree: Tree) -> int:
        terms: dict[object, tuple[Term, Written | None]] = {}
        for sign, part in summands(tree):
            expanded = self.algebra.expand(part)
            # A sum of gains and losses is never shown as one flow.
            written = Written(part, len(expanded) if all(term.number > 0 for term in expanded) else 0)
            for term in expanded:
                earlier = terms.get(term.shape)
                number = sign * term.number + (earlier[0].number if earlier else 0)
                terms[term.shape] = (Term(number, term.powers), None if earlier else written)
        for term, origin in terms.values():
            if term.number:
                people = self.algebra.people_in(term)
                gains, losses = self.groups.setdefault(frozenset(people.items()), ([], []))
                entry = _Entry(compartment, Term(abs(term.number), term.powers), origin)
                (gains if term.number > 0 else losses).append(entry)
                if term.number < 0 and people == {compartment: 1}:
                    self.per_head[term.shape - {(compartment, 1)}] += 1
        return len(terms)

    def _is_own(self, entry: _Entry) -> bool:
        """Whether a term is in proportion to its own compartment, as a true loss is."""
        powers = entry.term.powers.items()
        return any(
            power > 0 and key not in self.totals and entry.compartment in self.algebra.states[key]
            for key, power in powers
            if key == entry.compartment or len(self.algebra.states[key]) < len(self.model.compartments)
        )

    def _deduct(self, gains: list[_Entry], losses: list[_Entry]) -> None:
        """Reads βSI − pβSI, in the equation of E, as the one gain (1 − p)βSI."""
        foreign = [loss for loss in losses if not self._is_own(loss)]
        for gain in gains if foreign else ():
            parts = [
                loss
                for loss in foreign
                if loss.is_open and loss.compartment == gain.compartment and loss.term.contains(gain.term)
            ]
            if parts and gain.term.powers:
                self._leave_rest(gain, parts)

    def _leave_rest(self, whole: _Entry, parts: list[_Entry]) -> None:
        shares = [part.term.times(whole.term, -1) for part in parts]
        whole.term, whole.part_of = whole.term.times(self.algebra.remainder(shares)), None
        for part in parts:
            part.is_open = False

    def _rank(self, entry: _Entry) -> tuple[bool, bool]:
        """Where two compartments gain one term, the other is likely to be a running total."""
        part = self.model.compartments[entry.compartment]
        return not part.counted, not part.infected

    def _pair(self, gains: list[_Entry], losses: list[_Entry]) -> None:
        """Terms that are alike, but perhaps for a number."""
        alike: dict[object, list[_Entry]] = {}
        for loss in sorted(losses, key=self._is_own):
            if loss.is_open and self.model.compartments[loss.compartment].counted:
                alike.setdefault(loss.term.shape, []).append(loss)
        for same_size in (True, False):
            for gain in sorted(gains, key=self._rank):
                candidates = alike.get(gain.term.shape, [])
                for loss in candidates[::-1] if self.model.compartments[gain.compartment].counted else ():
                    equal = math.isclose(gain.term.number, loss.term.number, rel_tol=1e-13)
                    if not gain.is_open or loss.compartment == gain.compartment:
                        continue
                    if not (equal or (gain.term.powers and not same_size)):
                        continue
                    small, large = sorted((gain, loss), key=lambda entry: entry.term.number)
                    self._move(loss.compartment, gain.compartment, small)
                    large.is_open, large.part_of = not equal, None
                    large.term = Term(large.term.number - small.term.number, large.term.powers)
                    if not loss.is_open:
                        candidates.remove(loss)

    def _move(self, source: str, target: str, entry: _Entry) -> None:
        entry.is_open = False
        if source != target:
            self.transfers.append(Transfer(source, target, self.algebra.tree(entry.term), entry.part_of))

    def _split(self, wholes: list[_Entry], others: list[_Entry], *, exact: bool, forwards: bool) -> None:
        """Terms that are shares of one on the other side, such as pkE and (1 − p)kE of kE."""
        counted = self.model.compartments
        others = sorted((o for o in others if o.is_open and counted[o.compartment].counted), key=self._rank)
        for whole in sorted(wholes, key=lambda entry: (not self._is_own(entry), -len(entry.term.powers))):
            if not (whole.is_open and whole.term.powers and counted[whole.compartment].counted):
                continue
            parts = [other for other in others if other.is_open and other.term.contains(whole.term)]
            parts = self._adding_up(whole, parts) if exact else list(self._fitting(whole, parts))
            for part in parts:
                ends = (whole.compartment, part.compartment)
                self._move(*(ends if forwards else ends[::-1]), part)
            if parts and exact:
                whole.is_open = False
            elif parts:
                self._leave_rest(whole, parts)
                whole.is_rest = True

    def _adding_up(self, whole: _Entry, parts: list[_Entry]) -> list[_Entry]:
        """Parts whose shares add up to one for any values, as shown at two random points."""
        shares = [part.term.times(whole.term, -1) for part in parts]
        keys = dict.fromkeys(key for share in shares for key in share.powers)
        nodes = [node for key in keys for node in walk(self.algebra.factors[key])]
        if len(parts) < 2 or any(
            isinstance(n, Apply) and n.operator not in ("+", "*", "/", "neg") for n in nodes
        ):
            return []
        points = [{n.name: self._draw.uniform(0.2, 0.8) for n in nodes if isinstance(n, Name)} for _ in "12"]
        sizes = np.array(
            [[evaluate(self.algebra.tree(share), point) for point in points] for share in shares]
        )
        if not np.isfinite(sizes).all():
            return []
        # A running total may repeat one of the shares.
        for spare in (None, *range(len(parts) - 1, -1, -1)):
            if np.abs(sizes.sum(axis=0) - (0 if spare is None else sizes[spare]) - 1).max() < 1e-14:
                return [part for index, part in enumerate(parts) if index != spare]
        return []

    def _fitting(self, whole: _Entry, parts: list[_Entry]) -> Iterator[_Entry]:
        """Parts that, at the present values, take no more than the whole."""
        rate = whole.term.shape - {(whole.compartment, 1)}
        if not self._is_own(whole) or (rate and self.per_head[rate] == len(self.model.compartments)):
            return  # what every compartment loses is natural death, and pμI is then a birth
        left = 1 + 1e-9
        for part in parts:
            share = evaluate(self.algebra.tree(part.term.times(whole.term, -1)), self.values)
            if part.compartment != whole.compartment and 0 <= share <= left:
                left -= share
                yield part

    def _close(self, gains: list[_Entry], losses: list[_Entry]) -> None:
        entries = [(entry, side is gains) for side in (gains, losses) for entry in side if entry.is_open]
        for entry, is_gain in entries:
            name, people = entry.compartment, self.algebra.people_in(entry.term)
            part, rate = self.model.compartments[name], self.algebra.tree(entry.term)
            if is_gain:
                usual = people.keys() <= self.totals or (people == {name: 1} and not part.infected)
                self.transfers.append(Transfer(None, name, rate, entry.part_of, usual or not part.counted))
            else:
                usual = people.keys() - self.totals == {name} and not entry.is_rest
                usual |= (
                    entry.is_rest and abs(evaluate(rate, self.values | dict.fromkeys(people, 1.0))) < 1e-12
                )
                self.transfers.append(Transfer(name, None, rate, entry.part_of, usual or not part.counted))
