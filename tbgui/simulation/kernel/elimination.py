"""The stiff method's linear equations, solved once and for all on a tape, with no work spent on zeros.

A sum such as N makes every infection depend on every compartment. Taking it as one more unknown keeps the
equations sparse. Pivots are on the diagonal, in a fixed order: a poor one shows as a large error, and the
shorter step that follows makes the diagonal dominate.
"""

from collections import Counter
from collections.abc import Sequence

from tbgui.model.derivatives import gradients
from tbgui.model.tape import Stage, Tape

# Past this many multiplications to factorise, compiling takes seconds and SciPy's dense algebra takes over.
MAX_PRODUCTS = 150_000
_WIDE = 4  # a shared value that rests on more unknowns than this becomes one itself

Equation = dict[int, int]  # position of an unknown: node of its coefficient


class TooDense(Exception):
    """Elimination would pass `MAX_PRODUCTS`."""


def solve_stage(
    tape: Tape,
    slopes: Sequence[int],
    states: Sequence[int],
    right: Sequence[int],
    *,
    time: int,
    shift: int,
    time_weight: int,
    guarded: bool,
) -> list[int]:
    """The nodes of x in (shift · I − ∂slopes/∂states) x = right + time_weight · ∂slopes/∂time.

    There may be more slopes than states. With `guarded`, a derivative that is not finite counts as zero.
    """
    hubs = _hubs(tape, slopes, states)
    # Unknowns are numbered as the slopes, then the hubs. Time comes first among the inputs, as -1.
    inputs, positions = [time, *states], [-1, *range(len(states))]
    derivatives: list[Equation] = []
    for level in [*hubs, slopes]:
        found = gradients(tape, level, inputs)
        derivatives += [{positions[index]: node for index, node in row.items()} for row in found]
        first = len(slopes) + len(inputs) - 1 - len(states)
        inputs += level
        positions += range(first, first + len(level))
    derivatives = derivatives[-len(slopes) :] + derivatives[: -len(slopes)]

    # Each equation is kept as: diagonal · own unknown = side + Σ coefficient · unknown.
    sides = [*right, *[tape.zero] * (len(derivatives) - len(slopes))]
    diagonal = [shift] * len(slopes) + [tape.one] * (len(derivatives) - len(slopes))
    for position, row in enumerate(derivatives):
        for column, node in row.items() if guarded else ():
            finite = tape.apply("<", tape.apply("abs", node), tape.number(1e300))
            row[column] = tape.apply("if", finite, node, tape.zero)
        if -1 in row:
            sides[position] = tape.apply("+", sides[position], tape.apply("*", time_weight, row.pop(-1)))
        diagonal[position] = tape.apply("-", diagonal[position], row.pop(position, tape.zero))
    return _eliminate(tape, derivatives, diagonal, sides)[: len(slopes)]


def _hubs(tape: Tape, slopes: Sequence[int], states: Sequence[int]) -> list[list[int]]:
    """Values worth making unknowns, in levels that each rest only on those before."""
    nodes = [node for node in tape.needed(slopes) if tape.stages[node] == Stage.STATE]
    uses = Counter(argument for node in nodes for argument in tape.arguments[node])
    behind = {node: frozenset([node]) for node in states}
    depth = dict.fromkeys(states, 0)
    levels: dict[int, list[int]] = {}
    for node in nodes:
        if node in behind:
            continue
        behind[node] = frozenset().union(*(behind.get(argument, ()) for argument in tape.arguments[node]))
        if len(behind[node]) > _WIDE and uses[node] > 1:
            depth[node] = 1 + max(depth[other] for other in behind[node])
            levels.setdefault(depth[node], []).append(node)
            behind[node] = frozenset([node])
    return [levels[level] for level in sorted(levels)]


def _eliminate(tape: Tape, rows: list[Equation], diagonal: list[int], sides: list[int]) -> list[int]:
    """Gaussian elimination, each time taking the pivot that can fill in least (Markowitz's rule)."""
    apply = tape.apply
    users: list[set[int]] = [set() for _ in rows]
    for position, row in enumerate(rows):
        for column in row:
            users[column].add(position)
    left, inverses, products = set(range(len(rows))), {}, 0
    while left:
        fill, pivot = min((len(rows[position]) * len(users[position]), position) for position in left)
        if (products := products + fill) > MAX_PRODUCTS:
            raise TooDense
        left.remove(pivot)
        inverses[pivot] = apply("/", tape.one, diagonal[pivot])
        for column in rows[pivot]:
            users[column].remove(pivot)
        for position in sorted(users[pivot]):
            row = rows[position]
            multiple = apply("*", row.pop(pivot), inverses[pivot])
            sides[position] = apply("+", sides[position], apply("*", multiple, sides[pivot]))
            for column, node in rows[pivot].items():
                product = apply("*", multiple, node)
                if column == position:
                    diagonal[position] = apply("-", diagonal[position], product)
                else:
                    row[column] = apply("+", row.get(column, tape.zero), product)
                    users[column].add(position)
    solution = [tape.zero] * len(rows)
    for pivot in reversed(inverses):
        terms = [apply("*", node, solution[column]) for column, node in rows[pivot].items()]
        solution[pivot] = apply("*", inverses[pivot], tape.fold("+", [sides[pivot], *terms]))
    return solution
