"""Equilibrium as log(gains) = log(losses), in the logarithms of the compartments.

In this form the equations have no scale and are nearly linear, so Newton's method converges from far away,
finds a state with one case in a billion as surely as any other, and is not drawn to the disease-free state.
"""

from dataclasses import dataclass, replace

import numpy as np

from tbgui.analysis.field import Field
from tbgui.analysis.frames import Frame
from tbgui.model.tape import Stage, Tape


@dataclass(frozen=True, eq=False)
class Balance:
    field: Field
    frame: Frame
    nodes: list[int]  # each compartment's gains, then each one's losses

    @staticmethod
    def of(field: Field, frame: Frame, varying: str = "") -> "Balance":
        """`varying` names the one parameter that `with_value` may then change."""
        layout, tape = field.layout, field.layout.tape.copy()
        order = tape.needed(frame.slopes)
        moving = {layout.system.constants[varying]} if varying else set()
        for node in order:
            if tape.stages[node] == Stage.STATE or moving.intersection(tape.arguments[node]):
                moving.add(node)
        fixed = [node for node in order if node not in moving]
        parts = {}
        for node, value in zip(fixed, tape.evaluate(fixed, field.given), strict=True):
            gain, loss = node if not value <= 0 else tape.zero, tape.zero
            parts[node] = (gain, tape.apply("neg", node) if value < 0 else loss)
        parts |= {state: (state, tape.zero) for state in layout.states}
        for node in order:
            if node not in parts:
                parts[node] = _split(tape, node, parts)
        nodes = [parts[slope][side] for side in (0, 1) for slope in frame.slopes]
        return Balance(replace(field, layout=replace(layout, tape=tape)), frame, nodes)

    def with_value(self, name: str, value: float | np.ndarray) -> "Balance":
        return replace(self, field=self.field.with_values({name: value}))

    def sides(self, states: np.ndarray) -> list[np.ndarray]:
        """Gains and losses, each compartments × batch."""
        return np.split(self.field.values(self.nodes, states), 2)

    @np.errstate(all="ignore")
    def linearise(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Residuals (batch × equations) and derivatives by the logarithms. Empty compartments stay so."""
        values, slopes = self.field.derivatives(self.nodes, states, logs=True)
        count = len(states)
        sides, side_slopes = [values[:count].T, values[count:].T], [slopes[:, :count], slopes[:, count:]]
        live = (states.T > 0) & ((sides[0] != 0) | (sides[1] != 0))
        weights = self.frame.totals.weights
        if len(weights):
            targets = (weights @ self.frame.start(self.field)).T
            for side, sign in enumerate((1, -1)):
                terms = np.maximum(sign * weights, 0) * states.T[:, None]
                sides[side] = np.hstack([sides[side], terms.sum(axis=2) + np.maximum(-sign * targets, 0)])
                side_slopes[side] = np.concatenate([side_slopes[side], terms], axis=1)
            live = np.hstack([live, ((sides[0] != 0) | (sides[1] != 0))[:, count:]])
        residuals = np.log(sides[0] / sides[1])
        jacobians = side_slopes[0] / sides[0][..., None] - side_slopes[1] / sides[1][..., None]
        return np.where(live, residuals, 0), np.where(live[..., None], jacobians, 0)


def _split(tape: Tape, node: int, parts: dict[int, tuple[int, int]]) -> tuple[int, int]:
    """Two nodes that are never negative, and whose difference is `node`."""
    operator, zero = tape.operators[node], tape.zero

    def add(a: int, b: int) -> int:
        return tape.apply("+", a, b)

    def scale(operator: str, a: int, b: int) -> int:
        return zero if a == zero or (b == zero and operator == "*") else tape.apply(operator, a, b)

    if operator != "input":
        arguments = tape.arguments[node]
        (a, not_a), (b, not_b) = parts[arguments[0]], parts[arguments[-1]]
        match operator:
            case "+":
                return add(a, b), add(not_a, not_b)
            case "-":
                return add(a, not_b), add(not_a, b)
            case "neg":
                return not_a, a
            case "*":
                return (
                    add(scale("*", a, b), scale("*", not_a, not_b)),
                    add(scale("*", a, not_b), scale("*", not_a, b)),
                )
            case "/" if not_b == zero:
                return scale("/", a, b), scale("/", not_a, b)
            case "/":
                square = tape.apply("*", arguments[1], arguments[1])
                return (
                    scale("/", add(scale("*", a, b), scale("*", not_a, not_b)), square),
                    scale("/", add(scale("*", a, not_b), scale("*", not_a, b)), square),
                )
            case "if":
                then, not_then = parts[arguments[1]]
                return tape.apply("if", arguments[0], then, b), tape.apply(
                    "if", arguments[0], not_then, not_b
                )
            case "exp" | "sqrt" | "abs":
                return node, zero
            case "^" if not_a == zero:
                return node, zero
    return tape.apply("max", node, zero), tape.apply("max", tape.apply("neg", node), zero)
