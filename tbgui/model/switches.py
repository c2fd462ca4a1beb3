"""Finds the dates at which formulas switch, so that a solver can restart there and miss no pulse."""

from tbgui.model.tape import Stage, Tape


class SwitchingTape(Tape):
    """A tape that rewrites each comparison of things linear in time as a test of the segment's start.

    Between two restarts such a test cannot change, so the solver sees a smooth system and never the
    wrong side of a switch. `dates` holds the node of each switch's date.
    """

    def __init__(self) -> None:
        super().__init__()
        self.time, self.segment = self.input(Stage.TIME), self.input(Stage.SEGMENT)
        self.dates: dict[int, int] = {}  # the node of a test: the node of its date
        self._lines = {self.time: (self.one, self.zero)}  # node: (slope, intercept)

    def _line(self, node: int) -> tuple[int, int] | None:
        return (self.zero, node) if self.stages[node] < Stage.TIME else self._lines.get(node)

    def _new(self, operator: str, arguments: tuple[int, ...]) -> int:
        if max(self.stages[node] for node in arguments) != Stage.TIME:
            return super()._new(operator, arguments)
        lines = [line for node in arguments if (line := self._line(node))]
        if len(lines) < len(arguments):
            return super()._new(operator, arguments)
        a, b, apply = arguments[0], arguments[-1], self.apply
        if operator in ("<", "<=", "==", "!="):
            return self._test(operator, lines[0], lines[1])
        if operator in ("min", "max"):
            return apply("if", apply("<", a, b), *((a, b) if operator == "min" else (b, a)))
        if operator == "abs":
            return apply("if", apply("<", a, self.zero), apply("neg", a), a)
        node = super()._new(operator, arguments)
        if operator in ("+", "-", "neg") or (operator == "if" and lines[0][0] == self.zero):
            condition, sides = ((a,), lines[1:]) if operator == "if" else ((), lines)
            slope, intercept = (apply(operator, *condition, *parts) for parts in zip(*sides, strict=True))
            self._lines.setdefault(node, (slope, intercept))
        elif operator in ("*", "/") and self.stages[b] < Stage.TIME:
            self._lines.setdefault(node, (apply(operator, lines[0][0], b), apply(operator, lines[0][1], b)))
        elif operator == "*" and self.stages[a] < Stage.TIME:
            self._lines.setdefault(node, (apply("*", a, lines[1][0]), apply("*", a, lines[1][1])))
        return node

    def _test(self, operator: str, left: tuple[int, int], right: tuple[int, int]) -> int:
        apply = self.apply
        slope = apply("-", left[0], right[0])
        when_flat = apply(operator, left[1], right[1])
        if operator in ("==", "!="):  # equal for one instant at most, which moves nobody
            return apply("if", slope, self.zero if operator == "==" else self.one, when_flat)
        date = apply("/", apply("-", right[1], left[1]), slope)
        passed = apply("<=", date, self.segment)
        self.dates[passed] = date
        return apply(
            "if", slope, apply("if", apply("<", slope, self.zero), passed, apply("not", passed)), when_flat
        )
