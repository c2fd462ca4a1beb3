"""Turns nodes of a tape into the kernel's instructions. `c/kernel.h` describes them."""

from collections import Counter
from collections.abc import Iterable, Sequence

from tbgui.model.tape import Stage, Tape

# In the order of `enum operation`.
OPERATIONS = {
    name: code
    for code, name in enumerate(
        "end number sum result not abs sqrt floor ceil exp log sin cos atan factorial "  # noqa: SIM905
        "* / ^ min max < <= == != and or if".split()
    )
}
SUMS = ("+", "-", "neg")

Scope = dict[int, int]  # node: register


def signed_arguments(tape: Tape, node: int, sign: int) -> list[tuple[int, int]]:
    """The arguments of one of `SUMS`, last first, each with the sign that it takes."""
    *rest, last = tape.arguments[node]
    return [(last, sign if tape.operators[node] == "+" else -sign), *((other, sign) for other in rest)]


class Assembler:
    """Gives each value that must be kept a register of its own, and folds the rest into sums of products."""

    def __init__(self, tape: Tape, inputs: Sequence[int]) -> None:
        self.tape = tape
        self.registers = len(inputs)
        self.numbers: list[float] = []
        self._lasting: Scope = {node: register for register, node in enumerate(inputs)}
        self._lasting[tape.one] = self.registers  # any sum may need it
        self._owed = [tape.one]
        self.registers += 1

    def routine(
        self, results: Sequence[int], scope: Scope, stage: int = Stage.TIME, targets: Iterable[int] = ()
    ) -> list[int]:
        """Code that gives `results` and fills the registers of `targets`.

        It reuses what routines of the same `scope` have computed. What it needs from before `stage` is owed,
        until `settle` gives the code for it.
        """
        tape, wanted = self.tape, set(targets)
        uses, stack = Counter[int](), [*results, *wanted]
        while stack:
            node = stack.pop()
            if node in uses:
                uses[node] += 1
            elif node in wanted or not (tape.stages[node] < stage or node in scope or node in self._lasting):
                uses[node] = 1
                stack += tape.arguments[node]
        folded = {node for node, count in uses.items() if count == 1} - wanted
        queue = sorted(wanted)

        def register(node: int) -> int:
            # An input from an earlier stage is copied, since it may change before this routine runs.
            own_input = node in self._lasting and tape.stages[node] >= stage
            table = self._lasting if tape.stages[node] < Stage.TIME or own_input else scope
            if node not in table:
                table[node] = self.registers
                self.registers += 1
                (queue if node in uses else self._owed).append(node)
            return table[node]

        def products(addends: list[tuple[int, int]]) -> list[int]:
            singles: list[int] = []
            pairs: dict[int, list[int]] = {1: [], -1: []}
            while addends:
                node, sign = addends.pop()
                operator = tape.operators[node] if node in folded else ""
                if operator in SUMS:
                    addends += signed_arguments(tape, node, sign)
                elif operator == "*":
                    pairs[sign] += map(register, tape.arguments[node])
                elif node != tape.zero and sign > 0:
                    singles.append(register(node))
                elif node != tape.zero:
                    pairs[sign] += register(node), register(tape.one)
            return [len(singles), len(pairs[1]) // 2, len(pairs[-1]) // 2, *singles, *pairs[1], *pairs[-1]]

        def instruction(node: int) -> list[int]:
            operator = tape.operators[node]
            if operator in SUMS:
                return [OPERATIONS["sum"], register(node), *products(signed_arguments(tape, node, 1))]
            if operator == "input":
                return [OPERATIONS["sum"], scope[node], 1, 0, 0, register(node)]
            if operator == "number":
                self.numbers.append(tape.numbers[node])
                return [OPERATIONS[operator], register(node), len(self.numbers) - 1]
            return [OPERATIONS[operator], register(node), *map(register, tape.arguments[node])]

        giving = [[OPERATIONS["result"], index, *products([(node, 1)])] for index, node in enumerate(results)]
        computing = {node: instruction(node) for node in queue}  # the queue grows as it is read
        ordered = [computing[node] for node in sorted(computing)]
        return [word for words in (*ordered, *giving) for word in words]

    def settle(self, stage: Stage, scope: Scope) -> list[int]:
        """Code for what is owed from `stage` onwards."""
        due = [node for node in self._owed if self.tape.stages[node] >= stage]
        self._owed = [node for node in self._owed if self.tape.stages[node] < stage]
        return self.routine((), scope, stage, due)
