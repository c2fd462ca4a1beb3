"""The engine for many runs, beside libRoadRunner and SciPy at the same achieved accuracy.

The kernel runs at rtol 1e-6. Its error is the largest relative error at any row of any compartment in a few
draws, against SciPy at 1e-12. Each peer then gets the loosest tolerance at which it does as well.
"""

import time
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import roadrunner
from scipy.integrate import odeint

from benchmarks.harness import Row, duration, print_table
from tbgui import api
from tbgui.formats.sbml.writer import sbml_text
from tbgui.model.compiled import compile_scalar
from tbgui.model.definition import Model
from tbgui.model.file import model_from_text
from tbgui.model.system import constant_values, starting_values, system_of
from tbgui.simulation.many import simulate_many
from tbgui.simulation.run import simulate

RTOL = 1e-6
TIMES = np.arange(51.0)
CHECKED = 3  # draws whose error is measured
Draws = dict[str, np.ndarray]
Solve = Callable[[Draws, float], np.ndarray]  # gives draws × times × compartments


def grouped_model(groups: int, clearance: float) -> Model:
    """Five compartments in each of some age groups, which all mix. A fast `clearance` makes it stiff."""
    lines = ["format = 1", 'natural_death = "mu"', "[parameters]", f"beta = 10\nclearance = {clearance}"]
    lines += ["mu = 0.016\nk = 0.1\nr = 1\nageing = 0.2\nrelapse = 0.002\n[compartments]"]
    flows = [("", "S0", "mu * N")]
    for group in range(groups):
        s, x, e, i, r = (f"{name}{group}" for name in "SXEIR")
        lines += [f"{s} = 900000\n{x} = 0\n{e} = 9000\n{i} = 1000\n{r} = 90000"]
        flows += [(s, x, f"force * {s}"), (x, s, f"0.2 * clearance * {x}"), (x, e, f"0.8 * clearance * {x}")]
        flows += [(e, i, f"k * {e}"), (e, r, f"0.4 * {e}"), (i, r, f"r * {i}"), (r, i, f"relapse * {r}")]
        if group + 1 < groups:
            flows += [(f"{name}{group}", f"{name}{group + 1}", f"ageing * {name}{group}") for name in "SEIR"]
    lines += ["[define]", f'force = "beta * ({" + ".join(f"I{group}" for group in range(groups))}) / N"']
    for source, target, rate in flows:
        lines += ["[[flows]]", f'from = "{source}"' if source else "", f'to = "{target}"\nrate = "{rate}"']
    return model_from_text("\n".join(lines))


def draws_of(model: Model, count: int) -> Draws:
    """Every parameter within a fifth of its value."""
    random = np.random.default_rng(1)
    return {name: part.value * random.uniform(0.8, 1.2, count) for name, part in model.parameters.items()}


def first(draws: Draws, count: int) -> Draws:
    return {name: values[:count] for name, values in draws.items()}


def least_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The quickest of some runs, which is the one least disturbed by other programs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def with_roadrunner(model: Model, *, stiff: bool) -> Solve:
    """Compiled once, with parameters set by index. Its Adams method is often quicker than its default."""
    runner = roadrunner.RoadRunner(sbml_text(model))
    runner.timeCourseSelections = list(model.compartments)
    runner.integrator.stiff = stiff
    known = list(runner.model.getGlobalParameterIds())
    indices = np.array([known.index(name) for name in model.parameters], dtype=np.int32)

    def solve(draws: Draws, rtol: float) -> np.ndarray:
        runner.integrator.relative_tolerance = rtol
        rows = []
        for values in np.array(list(draws.values())).T.copy():
            runner.reset()
            runner.model.setGlobalParameterValues(indices, values)
            rows.append(runner.simulate(0, 50, len(TIMES)))
        return np.array(rows)

    return solve


def with_odeint(model: Model) -> Solve:
    system, start = system_of(model), starting_values(model)
    slopes = compile_scalar(system.tape, [list(system.constants.values()), system.states], system.derivatives)
    others = constant_values(model)[len(model.parameters) :]

    def function(state: np.ndarray, _: float, constants: list[float]) -> list[float]:
        return slopes(constants, state.tolist())

    def solve(draws: Draws, rtol: float) -> np.ndarray:
        each = np.array(list(draws.values())).T.tolist()
        return np.array(
            [odeint(function, start, TIMES, (row + others,), rtol=rtol, atol=1e-6) for row in each]
        )

    return solve


def compare(work: str, model: Model, count: int, target: int, *, stiff: bool = False) -> Iterator[Row]:
    model = model.with_span(0, 50, 1)
    draws = draws_of(model, count)
    few = first(draws, CHECKED)
    each = [
        model.with_values({name: values[draw] for name, values in few.items()}) for draw in range(CHECKED)
    ]
    exact = np.array([simulate(one, rtol=1e-12).states for one in each])

    def error(found: np.ndarray) -> float:
        return float(np.max(np.abs(found - exact) / (np.abs(exact) + 1)))

    def kernel() -> list[np.ndarray]:
        runs = api.simulate_many(model, draws, end=50, step=1, rtol=RTOL, threads=1)
        return [runs[name] for name in model.compartments]

    achieved = error(np.stack([rows[:CHECKED] for rows in kernel()], axis=2))
    ours = least_seconds(kernel) / count

    def cost(solve: Solve, rtol: float) -> float:
        number = max(min(int(0.1 / least_seconds(partial(solve, first(draws, 1), rtol), 1)), count), 1)
        return least_seconds(partial(solve, first(draws, number), rtol), 3) / number

    def matched(solve: Solve) -> tuple[float, float]:
        tolerances = RTOL * 0.5 ** np.arange(-4, 12)
        found = bisect_left(tolerances[:-1], True, key=lambda rtol: error(solve(few, rtol)) <= achieved)
        rtol = tolerances[found]
        return cost(solve, rtol), rtol

    runners = [with_roadrunner(model, stiff=method) for method in dict.fromkeys([True, stiff])]
    peers = list(map(matched, runners))
    (usual, _), (peer, peer_rtol) = peers[0], min(peers)
    nominal = min(cost(solve, RTOL) for solve in runners)
    scipy, scipy_rtol = matched(with_odeint(model))
    yield Row(
        f"{work}, {count:,} draws, one thread",
        f"{duration(ours)} a run, error {achieved:.1e}",
        f"{peer / ours:.0f}× libRoadRunner at rtol {peer_rtol:.1e} ({duration(peer)}; "
        f"{nominal / ours:.0f}× at 1e-6; {usual / ours:.0f}× its default method); "
        f"{scipy / ours:.0f}× odeint at {scipy_rtol:.1e}",
        f"{target}× libRoadRunner",
        peer / ours >= target,
    )


def rows() -> list[Row]:
    ethiopia, national = api.load("ethiopia"), api.load("national")
    found = [
        *compare("`ethiopia`, 50 yearly rows", ethiopia, 10_000, 50),
        *compare("Stiff, 5 compartments", grouped_model(1, 1e4), 4_000, 10, stiff=True),
        *compare("100 compartments", grouped_model(20, 1), 500, 10),
        *compare("Stiff, 100 compartments", grouped_model(20, 1e4), 200, 10, stiff=True),
    ]
    many = partial(api.simulate_many, ethiopia, draws_of(ethiopia, 50_000))
    one, two = (least_seconds(partial(many, threads=threads)) for threads in (1, 2))
    found.append(
        Row(
            "`ethiopia`, 50,000 draws, two threads",
            duration(two),
            f"{one / two:.2f}× one",
            "1.6×",
            one / two >= 1.6,
        )
    )
    draws = dict(list(draws_of(national, 64).items())[:10])
    small, empty = (
        least_seconds(partial(simulate_many, national, first(draws, count), keep=(), threads=1), 200)
        for count in (64, 0)
    )
    beside = f"{empty / small:.0%} of it is the call itself ({duration(empty)})"
    return [*found, Row("`national`, run-in and yearly table, 64 draws", duration(small), beside, "", None)]


if __name__ == "__main__":
    print_table(rows())
