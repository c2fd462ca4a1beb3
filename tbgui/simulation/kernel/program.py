"""A model's system compiled to the routines that the kernel runs. `c/kernel.h` says what each one gives."""

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.system import System
from tbgui.model.tape import Stage
from tbgui.simulation.faults import SWITCHES
from tbgui.simulation.kernel.bytecode import OPERATIONS, Assembler, Scope
from tbgui.simulation.kernel.elimination import solve_stage
from tbgui.simulation.kernel.rewriting import collect_terms, substitute
from tbgui.simulation.solver import NEGLIGIBLE

# In the order of `enum routine`.
ROUTINES = (
    *("setup", "segment", "start", "rescale", "jump", "next_date", "allowed"),
    *("slopes", "totals", "stiff_slopes", "factor", "solve"),
)
# A right-hand side changes even while the state holds still.
_RIGHT_SIDE = cast(Stage, Stage.STATE + 1)


@dataclass(frozen=True)
class Rules:
    """What a program takes from a model besides its system."""

    bounds: tuple[tuple[float, float], ...]  # of each parameter, then each compartment
    counted: tuple[bool, ...]
    signed: tuple[bool, ...]
    rescale: bool

    @staticmethod
    def of(model: Model) -> "Rules":
        parts = model.compartments.values()
        return Rules(
            tuple(units.bounds(model.unit(name)) for name in (*model.parameters, *model.compartments)),
            tuple(part.counted for part in parts),
            tuple(part.signed for part in parts),
            bool(model.run_in and model.run_in.rescale),
        )


@dataclass(frozen=True, eq=False)
class Program:
    code: "array[int]"
    numbers: "array[float]"
    entries: tuple[int, ...]  # where each of `ROUTINES` begins
    registers: int
    states: int
    totals: int
    constants: int
    follows_time: bool
    operations: int  # in the model's rates
    step_cost: int  # of an explicit step, roughly in multiplications
    stiff_cost: float  # of a stiff step, in explicit steps; 0 without the stiff routines
    rough: bool  # whether a rate has a kink or a jump between restarts


def compile_program(system: System, rules: Rules, *, stiff: bool) -> Program:
    """Adding the `stiff` routines, which may raise `TooDense`, changes none of the others."""
    builder = _Builder(system, rules)
    builder.add_explicit()
    if stiff:
        builder.add_stiff()
    code, entries = array("i"), []
    for name in ROUTINES:
        entries.append(len(code))
        code.extend([*builder.code[name], OPERATIONS["end"]])
    states, words = len(system.states), {name: len(words) for name, words in builder.code.items()}
    step_cost = 3 * words["slopes"] + 70 * states + 100
    stiff_work = (9 * (words["stiff_slopes"] + words["solve"]) + words["factor"]) / 2 + 150 * states + 100
    needed = builder.tape.needed(builder.rates)
    return Program(
        code=code,
        numbers=array("d", builder.assembler.numbers),
        entries=tuple(entries),
        registers=builder.assembler.registers,
        states=states,
        totals=1 + len(system.outputs),
        constants=len(system.constants),
        follows_time=system.time in needed,
        operations=len(needed),
        step_cost=step_cost,
        stiff_cost=stiff_work / step_cost if stiff else 0,
        rough=not builder.changing.isdisjoint((*SWITCHES, "if", "min", "max", "abs", "and", "or", "not")),
    )


class _Builder:
    def __init__(self, system: System, rules: Rules) -> None:
        self.system, self.rules = system, rules
        self.tape = tape = system.tape.copy()
        rates = [*system.derivatives, system.population, *system.outputs.values()]
        self.shift, self.time_weight = tape.input(Stage.STATE), tape.input(_RIGHT_SIDE)
        self.right = [tape.input(_RIGHT_SIDE) for _ in rates]
        first = [system.time, system.segment, self.shift, self.time_weight]
        self.assembler = Assembler(tape, [*first, *system.states, *self.right, *system.constants.values()])
        self.code: dict[str, list[int]] = {name: [] for name in ROUTINES}
        self.parameters = list(system.constants)[: len(rules.bounds) - len(system.states)]

        self.population, self.scales = self._scales()
        self.floors = [
            tape.number(-math.inf) if signed else tape.apply("*", tape.number(-NEGLIGIBLE), scale)
            for signed, scale in zip(rules.signed, self.scales, strict=True)
        ]
        self.rates = substitute(tape, rates, {})
        changing = [node for node in tape.needed(self.rates) if tape.stages[node] >= Stage.TIME]
        self.changing = {
            tape.operators[node]
            for node in changing
            if tape.operators[node] != "if" or tape.stages[tape.arguments[node][0]] >= Stage.TIME
        }
        if any(
            tape.operators[node] in ("sqrt", "^") and tape.stages[node] == Stage.STATE for node in changing
        ):
            self.rates = substitute(tape, self.rates, self._nudged())

    def add_explicit(self) -> None:
        system, tape, routine = self.system, self.tape, self.assembler.routine
        count, apply = len(system.states), self.tape.apply
        given = [*(system.constants[name] for name in self.parameters), *system.initial]
        allowed = self._all_within(zip(given, self.rules.bounds, strict=True), 0)
        columns = zip(system.initial, self.scales, self.floors, strict=True)
        self.code["start"] = routine(
            [allowed, self.population, *(node for row in columns for node in row)], {}
        )
        if self.rules.rescale:
            self.code["rescale"] = routine(self._rescaled(), {})
        if system.events:
            self.code["jump"] = routine(self._after_events(), {})
        never = tape.number(math.inf)
        later = (apply("if", apply("<", system.segment, date), date, never) for date in system.dates)
        self.code["next_date"] = routine([tape.fold("min", [never, *later])], {})
        scheduled = [
            (system.names[name], bounds)
            for name, bounds in zip(self.parameters, self.rules.bounds, strict=False)
            if system.names[name] != system.constants[name]
        ]
        self.code["allowed"] = routine([self._all_within(scheduled, 5e-13)], {})
        collected, scope = collect_terms(tape, self.rates), Scope()
        self.code["slopes"] = routine(collected[:count], scope)
        self.code["totals"] = routine(collected[count:], scope)
        self._settle()

    def add_stiff(self) -> None:
        # Terms are not collected here: added to a very fast rate, a slow one would lose its digits.
        self.code["stiff_slopes"] = self.assembler.routine(self.rates, {})
        solution = solve_stage(
            self.tape,
            self.rates,
            self.system.states,
            self.right,
            time=self.system.time,
            shift=self.shift,
            time_weight=self.time_weight,
            guarded=not self.changing.isdisjoint(("sqrt", "^", "log", "factorial")),
        )
        scope = Scope()
        self.code["solve"] = self.assembler.routine(solution, scope, _RIGHT_SIDE)
        self.code["factor"] = self.assembler.settle(Stage.TIME, scope)
        self._settle()

    def _settle(self) -> None:
        self.code["segment"] += self.assembler.settle(Stage.SEGMENT, {})
        self.code["setup"] += self.assembler.settle(Stage.CONSTANT, {})

    def _counted(self, nodes: Iterable[int]) -> list[int]:
        return [node for node, counted in zip(nodes, self.rules.counted, strict=True) if counted]

    def _scales(self) -> tuple[int, list[int]]:
        """The starting population, and the size against which each compartment's rounding is judged."""
        tape, apply = self.tape, self.tape.apply
        sizes = [apply("abs", node) for node in self.system.initial]
        people, largest = tape.fold("+", self._counted(sizes)), tape.fold("max", sizes)
        population = apply("if", people, people, apply("if", largest, largest, tape.one))
        return population, [
            population if counted else apply("if", size, apply("min", population, size), population)
            for size, counted in zip(sizes, self.rules.counted, strict=True)
        ]

    def _nudged(self) -> dict[int, int]:
        """sqrt(I) has a value at 0, which a trial step may undershoot by a hair."""
        tape = self.tape
        return {
            state: tape.apply("max", state, tape.zero)
            for state, signed in zip(self.system.states, self.rules.signed, strict=True)
            if not signed
        }

    def _all_within(self, values: Iterable[tuple[int, tuple[float, float]]], rounding: float) -> int:
        tape, largest = self.tape, 1.7e308
        tests = [tape.one]
        for node, (low, high) in values:
            tests.append(tape.apply("<=", tape.number(max(low - rounding, -largest)), node))
            tests.append(tape.apply("<=", node, tape.number(min(high + rounding, largest))))
        return tape.fold("*", tests)

    def _rescaled(self) -> list[int]:
        tape, system = self.tape, self.system
        before, after = tape.fold("+", self._counted(system.initial)), system.population
        factor = tape.apply("if", after, tape.apply("/", before, after), tape.one)
        return [
            tape.apply("*", state, factor) if counted else state
            for state, counted in zip(system.states, self.rules.counted, strict=True)
        ]

    def _after_events(self) -> list[int]:
        tape, system = self.tape, self.system
        states = list(system.states)
        for date, assignments in system.events:
            now = tape.apply("==", date, system.segment)
            values = substitute(tape, [*assignments.values()], dict(zip(system.states, states, strict=True)))
            for position, value in zip(assignments, values, strict=True):
                states[position] = tape.apply("if", now, value, states[position])
        return states
