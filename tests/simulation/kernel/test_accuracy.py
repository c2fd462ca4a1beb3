import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tbgui import api
from tbgui.model.library import builtin_ids
from tbgui.model.tape import Stage, Tape
from tbgui.simulation import solver
from tbgui.simulation.kernel import elimination
from tbgui.simulation.many import simulate_many

RATES = (
    "{k} * {x}",
    "{k} * {x} * {y} / N",
    "{k} * {x} / (1 + {y} / 500)",
    "{k} * {x} * exp(-{y} / N)",
    "{k} * {x} * ({y} / N) ^ 2",
    "{k} * {x} * sqrt(1 + {y} / N)",
    "min({k} * {x}, 40)",
    "if(t >= when and t < when + 0.1, 5, 1) * {k} * {x}",
    "{k} * {x} * log(2 + {y} / N)",
)
SCHEDULES = (
    "",
    ', steps = [["when", 0.9], [9, 0.05]]',
    ', ramp = [[1, 0.2], ["when + 2", "k1"]]',
    ', knots = [[0, 1], ["when", 2], [8, 0.5], [20, 1]], relative = true',
)


@st.composite
def model_parts(draw):
    names = [f"X{index}" for index in range(draw(st.integers(2, 7)))]
    name, size = st.sampled_from(names), st.sampled_from([0.02, 0.3, 2.0])
    initial = {names[0]: '"1000 * (1 + k1)"'} | {x: draw(st.sampled_from([0, 1, 300])) for x in names[1:]}
    flows = [("", names[0], "15")]
    for _ in range(draw(st.integers(2, 9))):
        x, target = draw(st.permutations([*names, ""]).filter(lambda order: order[0]))[:2]
        rate = draw(st.sampled_from(RATES)).format(k=f"k{draw(st.integers(0, 2))}", x=x, y=draw(name))
        flows.append((x, target, rate))
    if fast := draw(st.sampled_from([0, 0, 50, 1e5])):
        flows += [(names[0], names[1], f"{fast} * k1 * X0"), (names[1], names[0], f"{fast} * k0 * X1")]
    parameters = {"k0": f"{{ value = {draw(size)}{draw(st.sampled_from(SCHEDULES))} }}"}
    parameters |= {"k1": draw(size), "k2": draw(size), "when": 4.5}
    head = ["time = { end = 12, step = 0.4 }", f'outputs = {{ moved = "{flows[1][2]}", prevalence = "X1" }}']
    extras = (
        "run_in = { duration = 60 }",
        'events = [{ at = "when", set = { X0 = "X0 / 2", X1 = "X1 + X0 / 2" } }]',
        'changes = [{ parameter = "k2", value = 3, scale = true, from = "when", until = 10, ramp = 2 }]',
    )
    return initial, flows, parameters, "\n".join(head + [line for line in extras if draw(st.booleans())])


def agrees_on(parts, make_model, error_against_scipy):
    values = {"when": np.linspace(2, 7, 19), "k1": np.geomspace(2, 0.05, 19)}
    assert error_against_scipy(make_model(*parts), values, checked=(17,)) < 10


@settings(max_examples=20)
@given(parts=model_parts())
def test_generated_models_agree_with_scipy(make_model, error_against_scipy, parts):
    agrees_on(parts, make_model, error_against_scipy)


@pytest.mark.slow
@settings(max_examples=100)
@given(parts=model_parts())
def test_many_generated_models_agree_with_scipy(make_model, error_against_scipy, parts):
    agrees_on(parts, make_model, error_against_scipy)


@pytest.mark.parametrize("model_id", [name for name in builtin_ids() if name != "bcg-vaccination-printed"])
def test_errors_in_the_builtin_models_follow_the_tolerance(
    model_id, error_against_scipy, each_instruction_set
):
    for rtol in (1e-4, 1e-7):
        assert error_against_scipy(api.load(model_id), rtol=rtol) < 3


@pytest.mark.parametrize(
    "formula",
    [
        *(f"{name}(a)" for name in ("exp", "log", "sqrt", "sin", "cos", "abs", "floor", "ceil")),
        *(f"a {operator} b" for operator in ("+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=")),
        *("min(a, b)", "max(a, b)", "if(a, b, 7)", "a and b", "a or b", "not a", "-a", "a ^ 3"),
        *("if(a > 0, log(a), 0)", "min(sqrt(a), b)", "max(b, sqrt(a))", "max(sqrt(a), b)"),
    ],
)
def test_every_function_agrees_with_numpy(make_model, formula, each_instruction_set):
    model = make_model({"X": "{ initial = 0, signed = true }"}, [("", "X", formula)], {"a": 1, "b": 1})
    a, b = (grid.ravel() for grid in np.meshgrid([-2.5, -1, 0, 0.5, 2], [-1, 0, 0.5, 2]))
    runs = simulate_many(model.with_span(0, 1), {"a": a, "b": b})
    expected = evaluated(model.flows[0].rate, a, b)
    assert (runs.failed == ~np.isfinite(expected)).all()
    np.testing.assert_allclose(runs["X"][~runs.failed, -1], expected[~runs.failed], rtol=1e-13)


def evaluated(formula, a, b):
    tape = Tape()
    inputs = {"a": tape.input(Stage.CONSTANT), "b": tape.input(Stage.CONSTANT)}
    return tape.evaluate([tape.add_tree(formula.tree, inputs)], {inputs["a"]: a, inputs["b"]: b})[0]


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10])
def test_a_fast_compartment_is_right_between_long_steps(make_model, rtol, each_instruction_set):
    """X' = k (g - X) + g' has the solution g, however large k is. Here g is 2 + sin(C), and C is a clock."""
    flows = [("", "C", "1"), ("", "X", "k * (2 + sin(C) - X) + cos(C)")]
    model = make_model({"C": 0, "X": 2}, flows, {"k": 1}, tail='[outputs]\nlevel = "X"').with_span(
        0, 20, 0.05
    )
    runs = simulate_many(model, {"k": np.geomspace(1, 1e9, 19)}, rtol=rtol)
    assert np.abs(runs["X"] / (2 + np.sin(runs.times)) - 1).max() < 3 * rtol
    assert np.abs(runs.yearly["level"] / (2 - np.diff(np.cos(np.arange(21)))) - 1).max() < 3 * rtol


def test_a_stiff_model_follows_time(make_model):
    model = make_model({"X": 2}, [("", "X", "k * (2 + sin(t) - X) + cos(t)")], {"k": 1}).with_span(0, 20, 0.1)
    runs = simulate_many(model, {"k": [1e3, 1e7]}, rtol=1e-9)
    assert np.abs(runs["X"] / (2 + np.sin(runs.times)) - 1).max() < 3e-9


def test_the_stiff_method_keeps_its_order_where_a_derivative_is_a_compartment(make_model, monkeypatch):
    monkeypatch.setattr(solver, "MAX_STEPS", 400)
    flows = [("", "A", "1"), ("", "B", "A"), ("", "X", "A * B - k * X")]
    runs = simulate_many(
        make_model({"A": 1, "B": 0.5, "X": 5e-7}, flows, {"k": 1e6}).with_span(0, 5), {}, rtol=1e-8
    )
    lagging = 1 + runs.times[1:] - 1e-6
    np.testing.assert_allclose(runs["X"][0, 1:], lagging**3 / 2e6, rtol=1e-7)


def test_robertsons_reactions(make_model, error_against_scipy):
    flows = [("A", "B", "0.04 * A"), ("B", "A", "1e4 * B * C"), ("B", "C", "3e7 * B ^ 2")]
    assert error_against_scipy(make_model({"A": 1, "B": 0, "C": 0}, flows).with_span(0, 4000, 100)) < 3


def mixing(make_model, groups):
    """Stiff, and every infection depends on every compartment through N."""
    initial = {
        f"{name}{g}": size + g for g in range(groups) for name, size in (("S", 900), ("X", 0), ("I", 5))
    }
    flows = [(f"S{g}", f"X{g}", f"force * S{g}") for g in range(groups)]
    flows += [(f"X{g}", f"I{(g + 1) % groups}", f"1e5 * X{g}") for g in range(groups)]
    flows += [(f"I{g}", f"S{g}" if g % 2 else "", f"I{g}") for g in range(groups)]
    force = " + ".join(f"I{g}" for g in range(groups))
    return make_model(initial, flows, {"b": 1.5}, tail=f'[define]\nforce = "b * ({force}) / N"').with_span(
        0, 10
    )


def test_shared_sums_keep_a_large_stiff_model_sparse(make_model, error_against_scipy, monkeypatch):
    monkeypatch.setattr(elimination, "MAX_PRODUCTS", 1000)  # dense elimination would take 72,000
    monkeypatch.setattr(solver, "MAX_STEPS", 400)  # a wrong Jacobian is still accurate, but takes thousands
    assert error_against_scipy(mixing(make_model, 20)) < 3


def test_scipy_takes_the_stiff_draws_of_a_dense_model(make_model, monkeypatch):
    monkeypatch.setattr(elimination, "MAX_PRODUCTS", 0)
    flows = [("A", "B", "k * A"), ("B", "A", "k * B / 3")]
    model = make_model({"A": 4, "B": 0}, flows, {"k": 1}).with_span(0, 2)
    k = np.array([0.3, 1e6])
    runs = simulate_many(model, {"k": k})
    np.testing.assert_allclose(runs["A"][:, -1], 1 + 3 * np.exp(-8 * k / 3), rtol=3e-6)
    assert (runs.engine, runs.warnings) == ("scipy", ())
    assert simulate_many(model, {"k": k[:1]}).engine == "kernel"


def test_an_epidemic_from_one_case_in_a_thousand_million(make_model):
    model = make_model({"S": 1e9, "I": 1}, [("S", "I", "S * I / N")]).with_span(0, 30)
    runs = simulate_many(model, {})
    np.testing.assert_allclose(runs["I"][0], (1e9 + 1) / (1 + 1e9 * np.exp(-runs.times)), rtol=1e-5)


@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-8])
def test_an_epidemic_that_comes_back_from_next_to_nothing_is_not_negative(make_model, rtol):
    flows = [("S", "I", "beta * S * I / N"), ("I", "R", "I"), ("", "S", "0.03 * N * exp(-N / 5000)")]
    model = make_model({"S": 990_000, "I": 10_000, "R": 0}, flows, {"beta": 3}, 'natural_death = "0.02"')
    beta = np.linspace(2, 5, 64)
    runs = simulate_many(model.with_span(0, 2000, 1000), {"beta": beta}, rtol=rtol)
    assert not runs.reasons
    if rtol <= 1e-6:  # the long steps of a rough run can pass over the return of 1e-80 people
        assert runs["S"][:, -1] / runs["N"][:, -1] == pytest.approx(1.02 / beta, rel=0.01)


def test_late_years_of_a_dying_epidemic_keep_their_digits(make_model):
    model = make_model({"I": 1e6}, [("I", "", "I")], tail='[outputs]\ncases = "I"').with_span(0, 20)
    expected = -1e6 * np.diff(np.exp(-np.arange(21.0)))
    np.testing.assert_allclose(simulate_many(model, {}).yearly["cases"][0], expected, rtol=2e-5)


@pytest.mark.parametrize(
    ("rate", "exposure"),
    [
        ("if(t >= 30 and t < 30 + 1/12, 2, 0) * X", 2 / 12),
        ("if(floor(t) == 30 and t - floor(t) < 1/12, 2, 0) * X", 2 / 12),
        ("exp(-((t - 30) / 0.02) ^ 2) * X", 0.02 * math.sqrt(math.pi)),
    ],
)
def test_a_short_campaign_is_not_stepped_over(make_model, rate, exposure):
    runs = simulate_many(make_model({"X": 100_000, "Y": 0}, [("X", "Y", rate)]), {})
    assert runs["X"][0, -1] == pytest.approx(100_000 * math.exp(-exposure), rel=3e-6)
    assert [notice.code for notice in runs.warnings] == ["unknown-switch"] * ("floor" in rate)


def test_a_switch_on_a_compartment_fills_an_empty_one_in_calendar_years(make_model):
    flows = [("", "X", "1000"), ("", "Y", "if(X > level, 1e6, 0)")]
    model = make_model({"X": 1000, "Y": 0}, flows, {"level": 1}).with_span(2000, 2030)
    level = np.linspace(2000, 29_000, 40)
    np.testing.assert_allclose(
        simulate_many(model, {"level": level})["Y"][:, -1], 1e3 * (31_000 - level), rtol=1e-5
    )


def test_a_root_reaches_zero_and_stays_there(make_model):
    runs = simulate_many(make_model({"X": 100}, [("X", "", "2 * sqrt(X)")]).with_span(0, 20), {})
    np.testing.assert_allclose(runs["X"][0], np.maximum(10 - runs.times, 0) ** 2, atol=1e-4)


def test_events_at_the_start_at_one_date_and_at_the_end(make_model, error_against_scipy):
    events = [(0, "X + 5"), (2, "X * 3"), (2, "X + 1"), (4, "X / 7")]
    tail = "\n".join(f'[[events]]\nat = {at}\nset = {{ X = "{value}" }}' for at, value in events)
    assert (
        error_against_scipy(make_model({"X": 10}, [("X", "", "X / 4")], tail=tail).with_span(0, 4, 0.5)) < 3
    )


def test_a_model_in_days_with_a_cropped_start(make_model, error_against_scipy):
    head = 'time_unit = "day"\ntime = { origin = 0, start = 400, end = 1900, step = 70 }'
    outputs = '[outputs]\ncases = "X / 900"\nprevalence = "X"'
    assert error_against_scipy(make_model({"X": 1e4}, [("X", "", "X / 900")], head=head, tail=outputs)) < 3
