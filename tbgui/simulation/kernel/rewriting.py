"""Builds, on a tape, other forms of its nodes."""

from collections import Counter
from collections.abc import Mapping, Sequence

from tbgui.model.tape import Stage, Tape
from tbgui.simulation.kernel.bytecode import SUMS, signed_arguments


def substitute(tape: Tape, outputs: Sequence[int], replacements: Mapping[int, int]) -> list[int]:
    """`outputs` with `replacements` made, and with small whole powers as products."""
    new = dict(replacements)
    for node in tape.needed(outputs, replacements):
        if node in new or not tape.arguments[node]:
            new.setdefault(node, node)
            continue
        arguments = [new[other] for other in tape.arguments[node]]
        if tape.operators[node] == "^" and (power := tape.numbers.get(arguments[1], 0)) in (2, 3, 4):
            new[node] = tape.fold("*", arguments[:1] * int(power))
        else:
            new[node] = tape.apply(tape.operators[node], *arguments)
    return [new[node] for node in outputs]


def collect_terms(tape: Tape, sums: Sequence[int]) -> list[int]:
    """`-k * E - mu * E` as `(-k - mu) * E`, so that the bracket is worked out only at restarts."""
    uses = Counter(argument for node in tape.needed(sums) for argument in tape.arguments[node])
    collected = []
    for top in sums:
        coefficients: dict[int, int] = {}
        addends = [(top, 1)]
        while addends:
            node, sign = addends.pop()
            if tape.operators[node] in SUMS and tape.stages[node] >= Stage.TIME and uses[node] <= 1:
                addends += signed_arguments(tape, node, sign)
                continue
            factor, term = _split(tape, node)
            coefficients[term] = tape.apply(
                "+" if sign > 0 else "-", coefficients.get(term, tape.zero), factor
            )
        collected.append(tape.fold("+", (tape.apply("*", *pair) for pair in coefficients.items())))
    return collected


def _split(tape: Tape, node: int) -> tuple[int, int]:
    """A factor that holds between restarts, and the rest."""
    factor = tape.one
    if tape.stages[node] < Stage.TIME:
        return node, tape.one
    while (operator := tape.operators[node]) in ("*", "/"):
        rest, held = tape.arguments[node]
        if operator == "*" and tape.stages[rest] < Stage.TIME:
            rest, held = held, rest
        if tape.stages[held] >= Stage.TIME:
            break
        factor, node = tape.apply(operator, factor, held), rest
    return factor, node
