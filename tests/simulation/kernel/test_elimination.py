import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tbgui.model.derivatives import gradients
from tbgui.model.tape import Stage, Tape
from tbgui.simulation.kernel.elimination import solve_stage


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6), count=st.integers(1, 14))
def test_the_solution_is_that_of_the_dense_equations(seed, count):
    random, tape = np.random.default_rng(seed), Tape()
    time, shift, weight = (tape.input(Stage.TIME) for _ in range(3))
    states, right = ([tape.input(Stage.STATE) for _ in range(size)] for size in (count, count + 2))
    nodes = [time, *states]
    for _ in range(3 * count):  # wide sums, shared and nested
        total = tape.fold("+", random.choice(nodes, random.integers(1, 5)).tolist())
        nodes.append(tape.apply("sin", tape.apply("*", total, int(random.choice(nodes)))))
    slopes = random.choice(nodes, len(right)).tolist()
    given = {node: random.uniform(0, 0.4) for node in (time, weight, *states, *right)} | {shift: 30.0}

    solution = solve_stage(
        tape, slopes, states, right, time=time, shift=shift, time_weight=weight, guarded=False
    )

    jacobian = np.zeros((len(slopes), len(slopes) + 1))
    for index, row in enumerate(gradients(tape, slopes, [time, *states])):
        jacobian[index, list(row)] = tape.evaluate(list(row.values()), given)
    side = [given[node] for node in right] + given[weight] * jacobian[:, 0]
    expected = np.linalg.solve(30 * np.eye(len(slopes)) - jacobian[:, 1:], side)
    np.testing.assert_allclose(tape.evaluate(solution, given), expected, rtol=1e-9)
