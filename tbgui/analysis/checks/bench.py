"""A claim's formulas on the model's tape, to be evaluated in numbers, in intervals or in symbols."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from graphlib import CycleError
from typing import Any

import numpy as np

from tbgui.analysis.checks.balance import balance_node
from tbgui.analysis.checks.cases import Case, Cases, Untestable
from tbgui.analysis.checks.domain import Domain
from tbgui.analysis.checks.intervals import Interval, enclose, point
from tbgui.i18n import tr
from tbgui.model.claims import EIGENVALUE, R0, R0_SHARES, SLOPE, Claim, result_names
from tbgui.model.definition import POPULATION
from tbgui.model.formula import Formula, Scalar
from tbgui.model.system import formula_order
from tbgui.model.tape import Stage
from tbgui.problems import shorten, suggest

_SECONDS = 3.0


class Bench:
    """A claim's own `define` and `box` hide the model's names. Raises `Untestable` for an unknown name."""

    def __init__(self, claim: Claim, cases: Cases, present: dict[str, float]) -> None:
        self.claim, self.cases, self.model = claim, cases, cases.model
        self.domain = domain = Domain(self.model)
        self.tape, self.system = domain.tape, domain.system
        # The cases that are shown: those that the claim states, or else the present values.
        self.shown = [cases.at(values) for values in claim.stated or [present]]
        self.results = {name: self.tape.input(Stage.CONSTANT) for name in (R0, R0_SHARES, EIGENVALUE)}
        slopes = {POPULATION: balance_node(domain)} | dict(
            zip(domain.names, self.system.derivatives, strict=True)
        )
        nodes = self.results | {SLOPE + name: node for name, node in slopes.items()}
        spellings = result_names(slopes, self.model.defines)
        self.names = self.system.names | {spellings[name]: node for name, node in nodes.items()}
        self.names |= {name: self.tape.input(Stage.STATE) for name in claim.box if name not in domain.names}
        try:
            for name in formula_order(claim.define):
                self.names[name] = self._lower(claim.define[name])
        except CycleError as error:
            circle = shorten(" → ".join(error.args[1][::-1]))
            raise Untestable(
                tr("These formulas depend on each other in a circle: {names}.", names=circle)
            ) from None
        self.printed = [self._lower(part) for part in claim.printed_parts]
        self.computed = [self._lower(part) for part in claim.computed_parts]

    def _lower(self, scalar: Scalar) -> int:
        if not isinstance(scalar, Formula):
            return self.tape.number(scalar)
        for name in scalar.names:
            if name not in self.names:
                message = tr("“{name}” is not defined in this model.", name=shorten(name))
                raise Untestable(f"{message} {suggest(name, self.names)}")
        return self.tape.add_tree(scalar.tree, self.names)

    def draws(self, count: int) -> list[Case]:
        return [self.cases.at(values) for values in self.cases.around((*self.claim.stated, {})[0], count)]

    def uses_state(self, nodes: Sequence[int]) -> bool:
        return any(self.tape.stages[node] == Stage.STATE for node in nodes)

    def given(self, nodes: Sequence[int], case: Case, state: np.ndarray | None = None) -> dict[int, Any]:
        """The inputs that `nodes` need. A variable of the box is at its middle."""
        used = set(self.tape.needed(nodes))
        if state is None and self.uses_state(nodes):
            state = case.state(self.claim.at)
        given = self.system.inputs(case.model, case.model.span.start, state)
        given |= {self.names[name]: sum(ends) / 2 for name, ends in self.claim.box.items()}
        return given | {node: case.result(name) for name, node in self.results.items() if node in used}

    def values(self, nodes: Sequence[int], case: Case, state: np.ndarray | None = None) -> list[float]:
        found = [float(value) for value in self.tape.evaluate(nodes, self.given(nodes, case, state))]
        if not np.isfinite(found).all():
            raise Untestable(tr("A formula of this claim has no finite value at the values tried."))
        return found

    def _in_closed_form(self, nodes: Sequence[int], case: Case) -> dict[int, int] | None:
        """For each input that was found by a solver, the node of a formula that gives it; or None."""
        used, at = set(self.tape.needed(nodes)), self.claim.at
        solved = {node: name for name, node in self.results.items() if node in used}
        if at != "anywhere":
            solved |= {
                node: name
                for name, node in zip(self.domain.names, self.domain.states, strict=True)
                if node in used
            }
        if not solved:
            return {}
        if (at == "endemic" and self.uses_state(nodes)) or {
            self.results[EIGENVALUE],
            self.results[R0_SHARES],
        } & used:
            return None
        form, given, found = self.cases.formulas, self.given(nodes, case), {}
        for node, name in solved.items():
            empty = Formula.stand_in() if name in self.model.infected else None
            formula = form.r0 if node == self.results[R0] else form.disease_free.get(name, empty)
            if formula is None or not set(formula.names) <= set(self.model.parameters):
                return None
            found[node] = self.tape.add_tree(formula.tree, self.system.names)
            if not np.isclose(self.tape.evaluate([found[node]], given)[0], given[node], rtol=1e-7, atol=0):
                return None
        return found

    def enclosed(
        self, nodes: Sequence[int], case: Case, state: np.ndarray | None = None
    ) -> list[Interval] | None:
        """The values with their rounding errors, unless they rest on a solver."""
        if (closed := self._in_closed_form(nodes, case)) is None:
            return None
        given = {node: point(value) for node, value in self.given(nodes, case, state).items()}
        given |= dict(zip(closed, enclose(self.tape, list(closed.values()), given), strict=True))
        return enclose(self.tape, nodes, given)

    def always(self, nodes: Sequence[int], case: Case, test: Callable[[Any], object]) -> bool:
        """Whether SymPy shows that `test` holds of each node, for all values of the parameters."""
        if self.claim.box or (closed := self._in_closed_form(nodes, case)) is None:
            return False
        from tbgui.analysis.symbolic import GaveUp, Symbols, to_sympy, within

        def work() -> bool:
            given = Symbols.of(self.model).given
            given = given | dict(zip(closed, to_sympy(self.tape, list(closed.values()), given), strict=True))
            return all(test(expression) for expression in to_sympy(self.tape, nodes, given))

        with suppress(GaveUp):
            return within(_SECONDS, work, self.cases.progress)
        return False
