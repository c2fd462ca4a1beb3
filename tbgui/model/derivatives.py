"""Exact derivatives, as further nodes of a tape. At a kink or a switch they are those of the side taken."""

from collections.abc import Sequence

from tbgui.model.tape import Tape

_FLAT = ("<", "<=", "==", "!=", "and", "or", "not", "floor", "ceil", "input", "number")


def gradients(tape: Tape, outputs: Sequence[int], inputs: Sequence[int]) -> list[dict[int, int]]:
    """For each output, `{position in inputs: node of the derivative}`. A missing entry is zero.

    An input may be any node, which is then taken as independent of what lies behind it.
    """
    found = {node: {position: tape.one} for position, node in enumerate(inputs)}
    for node in tape.needed(outputs, found):
        arguments = tape.arguments[node]
        if node in found or tape.operators[node] in _FLAT:
            continue
        parts = [found.get(argument, {}) for argument in arguments]
        slopes = {
            position: _chain(tape, node, [part.get(position, tape.zero) for part in parts])
            for position in sorted({position for part in parts for position in part})
        }
        found[node] = {position: slope for position, slope in slopes.items() if slope != tape.zero}
    return [found.get(node, {}) for node in outputs]


def _chain(tape: Tape, node: int, slopes: list[int]) -> int:
    operator, arguments, apply = tape.operators[node], tape.arguments[node], tape.apply
    a, b, da, db = arguments[0], arguments[-1], slopes[0], slopes[-1]

    def times(slope: int, factor: int) -> int:
        return tape.zero if slope == tape.zero else apply("*", slope, factor)

    match operator:
        case "+" | "-" | "neg":
            return apply(operator, *slopes)
        case "*":
            return apply("+", times(da, b), times(db, a))
        case "/":
            return apply("/", apply("-", da, times(db, node)), b)
        case "^":
            by_base = apply("*", b, apply("^", a, apply("-", b, tape.one)))
            by_exponent = apply("*", node, apply("log", a))
            return apply(
                "+",
                times(da, apply("if", b, by_base, tape.zero)),
                times(db, apply("if", node, by_exponent, tape.zero)),
            )
        case "if":
            return apply("if", a, slopes[1], slopes[2])
        case "min":
            return apply("if", apply("<=", a, b), da, db)
        case "max":
            return apply("if", apply("<=", b, a), da, db)
    return times(da, _function_slope(tape, node))


def _function_slope(tape: Tape, node: int) -> int:
    (a,), apply, one = tape.arguments[node], tape.apply, tape.one
    match tape.operators[node]:
        case "exp":
            return node
        case "log":
            return apply("/", one, a)
        case "sqrt":
            return apply("/", tape.number(0.5), node)
        case "sin":
            return apply("cos", a)
        case "cos":
            return apply("neg", apply("sin", a))
        case "atan":
            return apply("/", one, apply("+", one, apply("*", a, a)))
        case "abs":
            return apply("if", apply("<", a, tape.zero), tape.number(-1), one)
    # The factorial: the tape has no digamma function, and a central difference is good to 1e-9.
    above, below = (apply("factorial", apply(sign, a, tape.number(1e-5))) for sign in "+-")
    return apply("/", apply("-", above, below), tape.number(2e-5))
