"""R₀, F, V and the disease-free state as formulas. Import this module on first use: it imports SymPy."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from tbgui.analysis.disease_free import Healthy, origins, reachable, without_disease
from tbgui.analysis.field import Field
from tbgui.analysis.frames import frame_of
from tbgui.analysis.reproduction import Reproduction
from tbgui.analysis.symbolic import GaveUp, Symbols, exact, to_sympy, to_tree, within
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.derivatives import gradients
from tbgui.model.formula import Formula, parse
from tbgui.model.tape import Stage, Tape
from tbgui.model.tree import to_text
from tbgui.problems import Notice, Problem
from tbgui.progress import SILENT, Progress

SECONDS = 5.0
Matrix = tuple[tuple[Formula, ...], ...]


@dataclass(frozen=True)
class ClosedForm:
    """Formulas of the parameters. In F and V, a compartment's name stands for its disease-free value."""

    r0: Formula | None = None
    reason: Notice | None = None  # why `r0` is None
    new: Matrix = ()
    transfers: Matrix = ()
    disease_free: dict[str, Formula] = field(default_factory=dict)


def closed_form(
    model: Model, numbers: Reproduction, seconds: float = SECONDS, progress: Progress = SILENT
) -> ClosedForm:
    """For a `frozen` model. It stops after `seconds`, with the best that it has by then.

    A formula for R₀ is given only if it evaluates to the number.
    """
    if numbers.state is None or numbers.new is None:
        return ClosedForm(reason=numbers.reasons["r0"])
    algebra = _Algebra(model, numbers)
    reason = Notice("no-closed-form", tr("No tidy closed form was found for R₀. The number is not affected."))
    try:
        within(seconds, algebra.work, progress)
    except GaveUp as stop:
        if isinstance(stop.__cause__, TimeoutError):
            message = tr("No closed form for R₀ was found within the time limit. The number is not affected.")
            reason = Notice("time-limit", message)
    best = algebra.best
    return best if best.r0 else replace(best, reason=numbers.reasons.get("r0", reason))


class _Algebra:
    """`work` improves `best` step by step, so that it can be stopped at any moment."""

    def __init__(self, model: Model, numbers: Reproduction) -> None:
        self.numbers, self.best = numbers, ClosedForm()
        self.field = Field.of(model, numbers.time)
        self.layout, self.state = self.field.layout, np.asarray(numbers.state)
        self.values = {name: parameter.value for name, parameter in model.parameters.items()}

    def work(self) -> None:
        model, layout = self.field.model, self.layout
        symbols = Symbols.of(model)
        self.named = symbols.named
        empty = [index for index in origins(layout) if self.state[index] == 0]
        self.given = symbols.given | {layout.states[index]: sympy.S.Zero for index in empty}
        self.given[layout.system.time] = exact(self.numbers.time)
        self.unknown = [index for index in range(len(layout.names)) if index not in empty]
        self.tape = layout.tape.copy()
        self.nodes = self._sides_taken()

        new, transfers = self._matrix(layout.infections, 1), self._matrix(layout.transitions, -1)
        self.best = ClosedForm(new=_formulas(new), transfers=_formulas(transfers))
        if self.numbers.r0 is None:
            return
        # A parameter at exactly 0 can make the general formula 0/0.
        zeros = {self.named[name]: sympy.S.Zero for name, value in self.values.items() if not value}
        for special in ({}, zeros) if zeros else ({},):
            needed = (new.free_symbols | transfers.free_symbols) - {self.named[name] for name in self.values}
            state = self._disease_free(special) if needed else {}
            if state is None:
                continue
            shown = {symbol.name: _formula(value) for symbol, value in state.items() if symbol in needed}
            self.best = replace(self.best, disease_free=shown)
            self._radius(*(matrix.xreplace(state).xreplace(special) for matrix in (new, transfers)))
            if self.best.r0:
                return

    def _sides_taken(self) -> dict[int, int]:
        """Each node with its switches on states or time set as they are beside the disease-free state."""
        layout, tape = self.layout, self.tape
        order = tape.needed([*layout.slopes, *layout.infections, *layout.transitions, layout.growth])
        beside = self.state + layout.infected * 1e-30 * (np.abs(self.state).max() or 1)
        value = dict(zip(order, self.field.values(order, beside[:, None])[:, 0], strict=True))
        nodes: dict[int, int] = {}
        for node in order:
            operator, arguments = tape.operators[node], tape.arguments[node]
            parts = [nodes[argument] for argument in arguments]
            if tape.stages[node] == Stage.CONSTANT or not arguments:
                nodes[node] = node
            elif operator == "if" and tape.stages[arguments[0]] != Stage.CONSTANT:
                nodes[node] = parts[1 if value[arguments[0]] else 2]
            elif operator in ("min", "max"):
                nodes[node] = parts[0 if value[arguments[0]] == value[node] else 1]
            elif operator == "abs":
                nodes[node] = parts[0] if value[arguments[0]] >= 0 else tape.apply("neg", parts[0])
            elif operator in ("<", "<=", "==", "!=", "floor", "ceil"):
                nodes[node] = tape.number(value[node])
            else:
                nodes[node] = tape.apply(operator, *parts)
        return nodes

    def _matrix(self, rows: list[int], sign: int) -> Any:
        inputs = [self.layout.states[index] for index in np.flatnonzero(self.layout.infected)]
        slopes = gradients(self.tape, [self.nodes[row] for row in rows], inputs)
        places = [(row, column) for row, found in enumerate(slopes) for column in found]
        entries = to_sympy(self.tape, [slopes[row][column] for row, column in places], self.given)
        tidy = {place: sign * entry for place, entry in zip(places, entries, strict=True)}
        return sympy.SparseMatrix(len(rows), len(rows), {p: _tidy_entry(entry) for p, entry in tidy.items()})

    def _disease_free(self, special: dict[Any, Any]) -> dict[Any, Any] | None:
        layout, frame = self.layout, frame_of(self.field)
        totals, healthy = Healthy.of(self.field, frame).totals, np.flatnonzero(~layout.infected)
        unknowns = [self.named[layout.names[index]] for index in self.unknown]
        states = sympy.Matrix([self.given[node] for node in layout.states])
        nodes = [self.nodes[node] for node in (*layout.slopes, layout.growth)]
        *slopes, growth = to_sympy(self.tape, nodes, self.given)
        growth = sympy.cancel(growth) if frame.shares else 0
        equations = [slopes[index] - growth * states[index] for index in healthy[totals.free]]

        initial = [layout.system.initial[position] for position in layout.positions]
        first = self.given | {layout.system.time: exact(self.field.model.span.first)}
        typed = sympy.Matrix(to_sympy(self.tape, initial, first))
        start = frame.start(self.field)
        for row, total in zip(
            totals.weights, totals.weights @ without_disease(layout, start)[healthy], strict=True
        ):
            weights = np.zeros(len(layout.names))
            weights[healthy] = row
            left = sum(exact(weight) * state for weight, state in zip(weights, states, strict=True))
            for index, homes in origins(layout).items():
                weights[index] = weights[homes[0]] if homes else 0
            right = sum(exact(weight) * value for weight, value in zip(weights, typed, strict=True))
            if frame.shares or not np.isclose(weights @ start[:, 0], total[0], rtol=1e-12, atol=0):
                right = sympy.Rational(total[0]).limit_denominator(10**6 * int(1 + 1 / (abs(total[0]) or 1)))
            equations.append(left - right)
        equations = [each.xreplace(special) for each in equations]
        equations = [each for each in equations if each != 0]

        if all(each.is_polynomial(*unknowns) and sympy.Poly(each, *unknowns).is_linear for each in equations):
            solutions = [dict(zip(unknowns, row, strict=True)) for row in sympy.linsolve(equations, unknowns)]
        else:
            solutions = sympy.solve(equations, unknowns, dict=True, simplify=False, check=False)
        point = {self.named[name]: sympy.Float(value) for name, value in self.values.items()}
        for solution in solutions:
            found = [solution.get(unknown, unknown).xreplace(point).evalf() for unknown in unknowns]
            if all(value.is_number and value.is_finite for value in found) and np.allclose(
                np.array(found, dtype=complex), self.state[self.unknown], 1e-7, 1e-10 * self.state.max()
            ):
                return {unknown: sympy.factor(solution[unknown]) for unknown in unknowns}
        return None

    def _radius(self, new: Any, transfers: Any) -> None:
        new = new.applyfunc(lambda entry: sympy.factor(entry) if entry != 0 else entry)
        entered = sorted({row for row, _ in new.todok()})
        # While the rates of leaving stay whole, as the papers keep them, the algebra is small.
        leaving = {sympy.Dummy(positive=True): entry for entry in dict.fromkeys(transfers.diagonal())}
        whole = {entry: dummy for dummy, entry in leaving.items() if entry.is_Add}
        entries = transfers.todok()
        entries |= {
            (row, row): whole.get(transfers[row, row], transfers[row, row]) for row in range(new.rows)
        }
        stays = _solve(entries, new.rows, entered)
        matrix = new.extract(entered, list(range(new.cols))) * stays if entered else sympy.zeros(0)

        random = np.random.default_rng(0)
        point = {
            self.named[name]: sympy.Float((value or 0.01) * random.uniform(0.9, 1))
            for name, value in self.values.items()
        }
        point |= {dummy: entry.xreplace(point) for dummy, entry in leaving.items()}
        sample = np.array(matrix.xreplace(point).evalf().tolist(), dtype=float).reshape(matrix.shape)
        links = {row: np.flatnonzero(sample[row]).tolist() for row in range(len(sample))}
        reach = [reachable([row], links) for row in links]
        blocks = sorted(
            {tuple(other for other in sorted(reach[row]) if row in reach[other]) for row in links}
        )
        for tidy in (
            lambda part: part.xreplace(leaving),
            lambda part: sympy.factor_terms(sympy.together(part)).xreplace(leaving),
            lambda part: sympy.factor(part).xreplace(leaving),
            lambda part: sympy.factor(part.xreplace(leaving)),
        ):
            radii = [
                _largest_root(matrix.extract(block, block), sample[np.ix_(block, block)], tidy)
                for block in map(list, blocks)
            ]
            radii = list(dict.fromkeys(radius for radius in radii if radius != 0)) or [sympy.S.Zero]
            self._offer(sympy.Max(*radii, evaluate=False) if len(radii) > 1 else radii[0])

    def _offer(self, expression: Any) -> None:
        try:
            formula = parse(to_text(to_tree(expression)))
        except Problem as problem:  # longer than any formula may be, and so of no use to a reader
            raise GaveUp from problem
        value = evaluate(formula, self.values)
        shorter = self.best.r0 is None or len(formula.text) < len(self.best.r0.text)
        if shorter and np.isclose(value, self.numbers.r0 or 0, rtol=1e-8, atol=0):
            self.best = replace(self.best, r0=formula)


def evaluate(formula: Formula, values: Mapping[str, float]) -> float:
    """NaN if it uses any other name."""
    tape = Tape()
    names = {name: tape.number(values.get(name, np.nan)) for name in formula.names}
    return float(tape.evaluate([tape.add_tree(formula.tree, names)], {})[0])


def _tidy_entry(entry: Any) -> Any:
    if not entry.is_Add or sympy.count_ops(entry) > 40:
        return entry
    return min((entry, sympy.factor_terms(entry), sympy.expand_mul(entry)), key=sympy.count_ops)


def _formula(expression: Any) -> Formula:
    return Formula.of(to_tree(expression))


def _formulas(matrix: Any) -> Matrix:
    entries, zero = {place: _formula(entry) for place, entry in matrix.todok().items()}, parse("0")
    return tuple(
        tuple(entries.get((row, column), zero) for column in range(matrix.cols)) for row in range(matrix.rows)
    )


def _solve(entries: dict[tuple[int, int], Any], size: int, wanted: list[int]) -> Any:
    """The `wanted` columns of V⁻¹. V needs no pivoting, and unlike SymPy's solvers this expands nothing."""
    rows: list[dict[int, Any]] = [{} for _ in range(size)]
    for (row, column), entry in entries.items():
        rows[row][column] = entry
    for place, row in enumerate(wanted):
        rows[row][size + place] = sympy.S.One
    for pivot in range(size):
        lead = rows[pivot].pop(pivot)
        rows[pivot] = {column: entry / lead for column, entry in rows[pivot].items()}
        for other in rows:
            if pivot in other:
                factor = other.pop(pivot)
                for column, entry in rows[pivot].items():
                    other[column] = other.get(column, 0) - factor * entry
    return sympy.Matrix(size, len(wanted), lambda row, place: rows[row].get(size + place, 0))


def _largest_root(matrix: Any, sample: np.ndarray, tidy: Any) -> Any:
    """The spectral radius of an irreducible block: a sum, a root of a product, or a quadratic's root."""
    size, sizes = len(sample), np.sort(np.abs(np.linalg.eigvals(sample)))
    rank = int((sizes > 1e-7 * sizes[-1]).sum())
    if rank <= 1:
        return tidy(matrix.trace())
    if np.count_nonzero(sample) == size:  # one cycle, as from hosts to vectors and back
        product = sympy.Mul(*(matrix[row, column] for row, column in zip(*np.nonzero(sample), strict=True)))
        return sympy.Pow(tidy(product), sympy.Rational(1, size), evaluate=False)
    if rank > 2:
        raise GaveUp
    if size == 2:
        a, b, c, d = matrix
        trace, square = tidy(a) + tidy(d), (tidy(a) - tidy(d)) ** 2 + 4 * tidy(b * c)
    else:
        pairs = combinations(range(size), 2)
        minors = sum(matrix[i, i] * matrix[j, j] - matrix[i, j] * matrix[j, i] for i, j in pairs)
        trace = tidy(matrix.trace())
        square = trace**2 - 4 * tidy(minors)
    return sympy.Mul(sympy.S.Half, trace + sympy.Pow(square, sympy.S.Half, evaluate=False), evaluate=False)
