"""SBML's events, where their times are fixed, as jumps at dates."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tbgui.formats.equations.matching import evaluate
from tbgui.formats.equations.terms import total
from tbgui.formats.sbml.document import too_large, unsupported
from tbgui.formats.sbml.mathml import ONE, ZERO, product, quotient
from tbgui.formats.sbml.quantities import Quantities
from tbgui.i18n import tr
from tbgui.model.renaming import fresh_name
from tbgui.model.tree import COMPARISONS, Apply, Name, Number, Tree, names_in, substitute, walk
from tbgui.problems import Notice, Problem, shorten

MAX_TRIGGER = 400  # nodes


@dataclass(frozen=True)
class RawEvent:
    """An event in the model's own names. `delay` and `priority` are 0 where it has none."""

    name: str
    trigger: Tree
    true_before_start: bool
    persistent: bool
    delay: Tree
    priority: Tree
    early_values: bool
    assign: dict[str, Tree]

    def trees(self) -> list[Tree]:
        return [self.trigger, self.delay, self.priority, *self.assign.values()]


@dataclass(frozen=True)
class Jump:
    date: Tree
    time: float  # the date at the file's values
    assign: dict[str, Tree]
    just_after: bool = False  # as for time > 4, which is not yet true at 4


def read_events(model: Any, quantities: Quantities) -> list[RawEvent]:
    def tree(element: Any) -> Tree:
        return quantities.math.tree(element.getMath()) if element and element.isSetMath() else ZERO

    return [
        RawEvent(
            event.getId() or event.getName() or str(index + 1),
            tree(trigger := event.getTrigger()),
            bool(trigger and trigger.getInitialValue()),
            bool(trigger and trigger.getPersistent()),
            tree(event.getDelay()),
            tree(event.getPriority()),
            event.getUseValuesFromTriggerTime(),
            _amounts(
                {a.getVariable(): tree(a) for a in event.getListOfEventAssignments() if a.isSetMath()},
                quantities,
            ),
        )
        for index, event in enumerate(model.getListOfEvents())
    ]


def _amounts(values: Mapping[str, Tree], quantities: Quantities) -> dict[str, Tree]:
    return {
        quantities.concentrations.get(id_) or quantities.names[id_]: (
            value if id_ in quantities.concentrations else product(value, quantities.volume(id_))
        )
        for id_, value in values.items()
    }


class Calendar:
    """`fixed` has the value of each name that never changes. `timed` are the definitions that follow time."""

    def __init__(self, quantities: Quantities, fixed: Mapping[str, float], timed: Mapping[str, Tree]) -> None:
        self.quantities, self.clock, self.timed = quantities, quantities.clock, timed
        self.fixed = fixed
        self.values = dict(fixed)

    def is_fixed(self, tree: Tree) -> bool:
        return all(name in self.fixed for name in names_in(tree))

    def jumps(self, events: list[RawEvent]) -> list[Jump]:
        """In the order in which they happen."""
        firings = [(event, jump) for event in events for jump in self._firings(event)]
        firings.sort(key=lambda firing: -evaluate(firing[0].priority, self.fixed))
        crowd = Counter(jump.time + evaluate(event.delay, self.fixed) for event, jump in firings)
        kept, jumps = [], []
        for event, jump in firings:
            wait = evaluate(event.delay, self.fixed)
            if event.early_values and (wait or crowd[jump.time] > 1):
                held, jump = self._hold(event, jump)
                kept += [held] if held.assign else []
            if event.delay != ZERO:
                date = total([jump.date, event.delay])
                jump = replace(
                    jump, date=date if names_in(date) else Number(jump.time + wait), time=jump.time + wait
                )
            jumps.append(jump)
        return sorted([*kept, *jumps], key=lambda jump: (jump.time, jump.just_after))

    def _hold(self, event: RawEvent, jump: Jump) -> tuple[Jump, Jump]:
        """Values are worked out when the event is triggered, and kept in states of their own until then."""
        held, assign = {}, dict(jump.assign)
        for name, value in jump.assign.items():
            if not self.is_fixed(value):
                store = fresh_name(f"{name}_pending", self.quantities.taken)
                self.quantities.starts[store], held[store], assign[name] = ZERO, value, Name(store)
        return replace(jump, assign=held), replace(jump, assign=assign)

    def _refusal(self, event: RawEvent) -> Problem:
        message = tr(
            "The event {name} does not happen at a fixed time, and only such events are supported.",
            name=shorten(event.name),
        )
        return Problem(
            unsupported(message, tr("Make its trigger compare time with a constant, or use piecewise."))
        )

    def _firings(self, event: RawEvent) -> Iterator[Jump]:
        trigger = self._written_out(event.trigger)
        if not (self.is_fixed(event.delay) and self.is_fixed(event.priority)):
            raise self._refusal(event)
        wait = evaluate(event.delay, self.fixed)
        if not 0 <= wait < math.inf:
            raise self._refusal(event)
        dates = {evaluate(date, self.fixed): date for date in self._dates(trigger, event)}
        dates = {0.0: ZERO} | {time: dates[time] for time in sorted(t for t in dates if 0 <= t < math.inf)}
        times = list(dates)
        middles = [
            (time + later) / 2 for time, later in zip(times, [*times[1:], 2 * times[-1] + 2], strict=True)
        ]
        # The trigger at each date, and between it and the next.
        states = [
            (self._holds(trigger, time), self._holds(trigger, mid))
            for time, mid in zip(times, middles, strict=True)
        ]
        before, fired = event.true_before_start, False
        for time, (at, after) in zip(times, states, strict=True):
            lapses = any(
                time <= other < time + wait and not on for other, (_, on) in zip(times, states, strict=True)
            )
            if ((at and not before) or (after and not at)) and (event.persistent or not lapses):
                fired = True
                yield Jump(dates[time], time, event.assign, just_after=not at)
            before = after
        if not fired:
            message = tr(
                "The event {name} never happens at the file's values, so it is left out.",
                name=shorten(event.name),
            )
            self.quantities.warn(Notice("idle-event", message, tr("Check its trigger.")))

    def _holds(self, trigger: Tree, time: float) -> bool:
        self.values[self.clock] = time
        return bool(evaluate(trigger, self.values))

    def _written_out(self, tree: Tree) -> Tree:
        for _ in range(MAX_TRIGGER):
            if any(count > MAX_TRIGGER for count, _ in enumerate(walk(tree))):
                break
            if self.timed.keys().isdisjoint(names_in(tree)):
                return tree
            tree = substitute(tree, self.timed)
        raise too_large()

    def _dates(self, tree: Tree, event: RawEvent) -> Iterator[Tree]:
        """The dates at which a condition may change."""
        if self.is_fixed(tree):
            return
        if not isinstance(tree, Apply):
            raise self._refusal(event)
        if tree.operator in COMPARISONS and all(lines := [self._line(part) for part in tree.arguments]):
            (slope, start), (other_slope, other_start) = (line for line in lines if line)
            if slope == ZERO:
                yield quotient(_less(start, other_start), other_slope)
            else:
                yield quotient(_less(other_start, start), _less(slope, other_slope))
            return
        for part in tree.arguments:
            yield from self._dates(part, event)

    def _line(self, tree: Tree) -> tuple[Tree, Tree] | None:
        """The slope and the starting value of a formula that is linear in time."""
        if self.is_fixed(tree):
            return ZERO, tree
        if not isinstance(tree, Apply):
            return (ONE, ZERO) if tree == Name(self.clock) else None
        lines = [line for part in tree.arguments if (line := self._line(part))]
        moving = [index for index, (slope, _) in enumerate(lines) if slope != ZERO]
        if len(lines) < len(tree.arguments):
            return None
        if tree.operator in ("+", "neg"):
            slope, start = (
                total([part for part in parts if part != ZERO]) for parts in zip(*lines, strict=True)
            )
            return (slope, start) if tree.operator == "+" else (_less(ZERO, slope), _less(ZERO, start))
        if (tree.operator == "*" and len(moving) == 1) or (tree.operator == "/" and moving == [0]):
            slope, start = (
                Apply(tree.operator, (*tree.arguments[: moving[0]], part, *tree.arguments[moving[0] + 1 :]))
                for part in lines[moving[0]]
            )
            return slope, start
        return None


def _less(left: Tree, right: Tree) -> Tree:
    return left if right == ZERO else total([part for part in (left, Apply("neg", (right,))) if part != ZERO])
