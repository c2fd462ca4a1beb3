"""Stochastic runs, beside the direct method in plain Python, one run at a time."""

import random
from bisect import bisect
from functools import partial
from itertools import accumulate

from benchmarks.harness import Row, duration, median_seconds, print_table
from tbgui.model.compiled import compile_scalar
from tbgui.model.definition import Model
from tbgui.model.library import builtin
from tbgui.model.system import constant_values, starting_values, system_of
from tbgui.simulation.stochastic.ensemble import simulate_stochastic
from tbgui.simulation.stochastic.settings import StochasticSettings

TARGET = 5.0
PLAIN_RUNS = 10


def plain_runs(model: Model, people: int) -> None:
    system, start = system_of(model), starting_values(model)
    rates_at = compile_scalar(
        system.tape, [[*system.constants.values()], [system.time], system.states], system.flows
    )
    constants, scale, generator = constant_values(model), float(people / start.sum()), random.Random(0)
    position = {name: index for index, name in enumerate([*model.compartments, None])}
    ends = [(position[flow.source], position[flow.target]) for flow in model.all_flows]
    for _ in range(PLAIN_RUNS):
        state, time = [*(round(scale * value) for value in start.tolist()), 0], model.span.start
        while time < model.span.end:
            totals = list(accumulate(rates_at(constants, [time], [count / scale for count in state[:-1]])))
            time += generator.expovariate(scale * totals[-1])
            source, target = ends[bisect(totals, generator.random() * totals[-1])]
            state[source] -= 1
            state[target] += 1


def rows() -> list[Row]:
    found = []
    for name in ("ethiopia", "quarantine", "national"):
        model = builtin(name).with_span(end=builtin(name).span.start + 50)
        seconds = median_seconds(
            partial(simulate_stochastic, model, StochasticSettings(runs=1000, people=1000)), 1
        )
        plain = median_seconds(partial(plain_runs, model, 1000), 1) * 1000 / PLAIN_RUNS
        beside = f"plain Python, from {PLAIN_RUNS} runs: {duration(plain)}, ratio {seconds / plain:.2g}"
        work = f"1,000 exact runs of 1,000 people over 50 years, `{name}`"
        found.append(Row(work, duration(seconds), beside, duration(TARGET), seconds <= TARGET))
    seconds = median_seconds(
        partial(simulate_stochastic, builtin("ethiopia"), StochasticSettings(runs=1000)), 1
    )
    return [
        *found,
        Row("1,000 tau-leaping runs of 69 million people, `ethiopia`", duration(seconds), "", "", None),
    ]


if __name__ == "__main__":
    print_table(rows())
