"""How long a step may be when time enters a model in a way that restarts do not cover."""

import math
from functools import lru_cache

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.system import System
from tbgui.model.tape import Stage
from tbgui.numerals import format_number
from tbgui.problems import Notice
from tbgui.simulation.faults import SWITCHES, named_rates


@lru_cache(maxsize=16)
def _uses_of_time(system: System) -> tuple[bool, frozenset[int]]:
    """Whether a rate follows `t` between restarts, and the nodes that switch at unknown dates."""
    tape, rates = system.tape, [*system.flows, *system.outputs.values()]
    timed = {system.time}
    switched: set[int] = set()
    for node in tape.needed(rates):
        arguments = tape.arguments[node]
        if timed.intersection(arguments):
            timed.add(node)
            on_time = system.mentions_time or tape.stages[node] == Stage.TIME
            kink = (
                system.mentions_time
                and tape.stages[node] == Stage.TIME
                and tape.operators[node] in ("min", "max")
            )
            if (on_time and tape.operators[node] in SWITCHES) or kink or switched.intersection(arguments):
                switched.add(node)
    return system.mentions_time and bool(timed.intersection(rates)), frozenset(switched)


def longest_step(model: Model, system: System) -> tuple[float, tuple[Notice, ...]]:
    """The bound on a `switching` system's step, with a warning if a short pulse could be missed."""
    follows_time, switched = _uses_of_time(system)
    duration = model.span.end - model.span.first
    if not switched:
        return (duration / 1000 if follows_time else math.inf), ()
    step = max(min(model.year_length / 400, duration / 2000), duration / 50_000)
    name, key = next((name, key) for node, name, key in named_rates(model, system) if node in switched)
    message = tr(
        "{flow} switches at times that cannot be worked out beforehand, so the solver's step is held to "
        "{step}. A shorter pulse may be missed.",
        flow=name,
        step=format_number(step, 2),
    )
    hint = tr("Compare t with a number or a parameter, or use a dated change.")
    return step, (Notice("unknown-switch", message, hint, key=key),)
