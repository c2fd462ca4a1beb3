import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator
from scipy.linalg import expm

from tbgui import api
from tbgui.model.changes import parse_change, with_changes
from tbgui.model.parts import Change
from tbgui.progress import Cancelled, Progress
from tbgui.simulation.run import simulate

CAMPAIGN = 100_000 * math.exp(-2 / 12)


def changed(model, *texts):
    return with_changes(model, [parse_change(text, model) for text in texts])


@pytest.mark.parametrize(
    "rate",
    [
        "if(t >= 30 and t < 30 + 1/12, 2, 0)",
        "2 * (day <= t) * (t < day + 1/12)",
        "if(12 * (t - day) > 0 and 1 > 12 * (t - day), 2, 0)",
        "if(since > 0 and not since > 1/12, 2, 0)",
        "if(abs(t - 30) < 1/24, 2, 0)",
        "4 * max(0, 1 - 24 * abs(t - 30))",
        "2 * exp(-((t - 30) / 0.047015798628979695)^2)",
    ],
)
def test_a_short_campaign_in_a_rate_is_not_stepped_over(make_model, rate):
    model = make_model(
        {"X": 1e5}, [("X", "", f"{rate} * X")], {"day": 30}, tail='[define]\nsince = "t - day"'
    )
    run = simulate(model)
    assert run["X"][-1] == pytest.approx(CAMPAIGN, rel=1e-7)
    assert not run.warnings


@pytest.mark.parametrize(
    "rate", ["if(floor(12 * t) == 360, 2, 0)", "if(t^2 > 900 and t^2 < (30 + 1/12)^2, 2, 0)"]
)
def test_another_switch_on_time_bounds_the_step_and_warns(make_model, rate):
    run = simulate(make_model({"X": 1e5}, [("X", "", f"{rate} * X")]))
    assert run["X"][-1] == pytest.approx(CAMPAIGN, rel=1e-6)
    assert [notice.code for notice in run.warnings] == ["unknown-switch"]


def test_a_dated_change_is_not_stepped_over(make_model):
    model = changed(make_model({"X": 1e5}, [("X", "", "r * X")], {"r": 0}), f"r=2@30..{30 + 1 / 12}")
    assert simulate(model)["X"][-1] == pytest.approx(CAMPAIGN, rel=1e-8)


def test_factors_multiply_each_other_and_any_value(make_model):
    model = changed(make_model({"X": 0}, [("", "X", "r")], {"r": 1}), "r*=2@1..4", "r*=3@2", "r=5@3..5")
    run = api.simulate(model, end=6)
    assert run["r"].tolist() == [1, 2, 6, 30, 15, 3, 3]
    assert np.diff(run["X"]) == pytest.approx([1, 2, 6, 30, 15, 3])


def test_a_change_can_be_phased_in(make_model):
    model = with_changes(make_model({"X": 0}, [("", "X", "r")], {"r": 1}), [Change("r", 3, 1, 4, ramp=2)])
    assert np.diff(api.simulate(model, end=5)["X"]) == pytest.approx([1, 1.5, 2.5, 3, 1])


@pytest.mark.parametrize(
    ("texts", "code"),
    [
        (["r=1@10", "r=2@20"], "changes-overlap"),
        (["r=1@10..5"], "dates-out-of-order"),
        (["p=1.5@10"], "out-of-range"),
        (["p*=10@10"], "out-of-range"),
        (["S=1@10"], "unknown-name"),
        (["r=1"], "change-syntax"),
    ],
)
def test_bad_changes_are_bad_input(texts, code):
    with pytest.raises(api.Problem) as caught:
        simulate(changed(api.load("ethiopia"), *texts))
    assert (type(caught.value), caught.value.code) == (api.Problem, code)


def test_a_change_after_the_end_warns():
    assert [notice.code for notice in simulate(changed(api.load("ethiopia"), "r=1@60")).warnings] == [
        "idle-change"
    ]


@given(st.lists(st.floats(0, 5).map(lambda level: round(level, 2)), min_size=2, max_size=5))
def test_knots_and_ramps_follow_scipy_and_numpy(make_model, levels):
    dates = [0, 1, 2.5, 3, 7][: len(levels)]
    points = [list(point) for point in zip(dates, levels, strict=True)]
    parameters = {
        "a": f"{{ value = 2, knots = {points}, relative = true }}",
        "b": f"{{ value = 9, ramp = {points} }}",
    }
    run = api.simulate(make_model({"X": 1}, [("", "X", "a")], parameters), end=dates[-1], step=0.25)
    curve = PchipInterpolator(dates, levels)
    assert run["a"] == pytest.approx(2 * curve(run.times), abs=1e-9)
    assert run["b"] == pytest.approx(np.interp(run.times, dates, levels), abs=1e-9)
    assert run["X"][-1] == pytest.approx(1 + 2 * curve.integrate(0, dates[-1]), rel=1e-7)


@given(st.lists(st.floats(-3, 5), min_size=4, max_size=4))
def test_linear_models_stiff_or_not_match_the_matrix_exponential(make_model, exponents):
    a, b, c, d = (10**exponent for exponent in exponents)
    flows = [("X", "Y", "a * X"), ("Y", "X", "b * Y"), ("Y", "Z", "c * Y"), ("Z", "X", "d * Z")]
    run = api.simulate(make_model({"X": 1e3, "Y": 0, "Z": 0}, flows, {"a": a, "b": b, "c": c, "d": d}), end=2)
    exact = expm(2 * np.array([[-a, b, d], [a, -b - c, 0], [0, c, -d]])) @ [1e3, 0, 0]
    assert run.states[-1] == pytest.approx(exact, rel=1e-6, abs=1e-6)


def test_a_large_stiff_chain_matches_the_matrix_exponential(make_model):
    rates = [1e5 if index % 2 else 3.0 for index in range(59)]
    flows = [(f"X{index}", f"X{index + 1}", f"{rate} * X{index}") for index, rate in enumerate(rates)]
    run = api.simulate(make_model({f"X{index}": 100 for index in range(60)}, flows), end=5)
    exact = expm(5 * (np.diag(rates, -1) - np.diag([*rates, 0]))) @ np.full(60, 100)
    assert run.states[-1] == pytest.approx(exact, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(("time_unit", "year"), [("year", 1), ("day", 365.25)])
def test_yearly_values_are_integrals_over_whole_years(make_model, time_unit, year):
    model = make_model(
        {"I": 1000, "R": 4000, "D": "{ initial = 7, counted = false }"},
        [("I", "R", "r * I")],
        {"r": 2 / year},
        head=f'time_unit = "{time_unit}"',
        tail='[outputs]\nnotifications = "r * I"\nprevalence = "I"',
    )
    yearly = api.simulate(model, start=2019.5 * year, end=2022.9 * year, step=7 * year).yearly
    left = -np.diff(1000 * np.exp(-2 * np.array([0.5, 1.5, 2.5])))
    assert yearly["year"].tolist() == [2020, 2021]
    assert yearly["population"] == pytest.approx([5000, 5000])
    assert yearly["notifications"] == pytest.approx(left)
    assert yearly["prevalence_per_100k"] == pytest.approx(left / 2 * 20)


def test_rows_are_at_each_step_and_always_at_the_end():
    assert api.simulate(api.load("ethiopia"), end=0.35, step=0.1).times.tolist() == [0, 0.1, 0.2, 0.3, 0.35]


@pytest.mark.parametrize("times", [{"end": 0}, {"start": 60}, {"step": 0}, {"end": math.nan}, {"step": 1e-5}])
def test_degenerate_times_are_refused(times):
    with pytest.raises(api.Problem):
        api.simulate(api.load("ethiopia"), **times)


def test_names_that_libraries_reserve_are_ordinary(make_model):
    model = make_model(
        {"N": 10, "E": '{ initial = "2 * pi" }'},
        [("N", "E", "lambda * β * t * N")],
        {"lambda": 0.5, "pi": 3, '"β"': 0.1, "t": 2},
    )
    run = api.simulate(model, {"pi": 4}, end=10)
    assert run["N"][-1] == pytest.approx(10 / math.e)
    assert run.yearly["population"] == pytest.approx(18)


def test_doses_that_outrun_the_people_are_named_and_not_clipped(make_model):
    run = api.simulate(make_model({"S": 1000, "V": 0}, [("S", "V", "doses")], {"doses": 5000}), end=1)
    assert run["S"][-1] == pytest.approx(-4000)
    assert "S turns negative at t = 0.2: the flow S → V (doses)" in str(run.warnings[0])


@pytest.mark.parametrize(
    ("rate", "code", "time"),
    [
        ("X^2", "blow-up", "t = 1"),
        ("100 * X", "blow-up", "t = "),
        ("exp(X)", "blow-up", "t = 0.368"),
        ("1 / (X - 1)", "division-by-zero", "t = 0"),
        ("(X - 1) / (X - 1)", "division-by-zero", "t = 0"),
        ("1 / (5 - t)", "division-by-zero", "t = 5"),
        ("1 / if(t < 7, 1, 0)", "division-by-zero", "t = 7"),
        ("sqrt(3 - t)", "undefined-rate", "t = 3"),
        ("if(X < 2, 1, -1)", "solver-gave-up", "t = 1"),
    ],
)
def test_a_run_that_breaks_names_the_time_and_the_flow(make_model, rate, code, time):
    with pytest.raises(api.Failure) as caught:
        simulate(make_model({"X": 1, "Y": 1}, [("Y", "", "Y"), ("", "X", rate)]))
    assert caught.value.code == code
    assert time in str(caught.value) and f"→ X ({rate})" in str(caught.value)


@pytest.mark.parametrize("name", ["k", "r", "beta", "Lambda", "I"])
@pytest.mark.parametrize("value", [1e-300, 1e300])
def test_an_absurd_value_gives_a_run_or_a_failure(name, value):
    try:
        assert np.isfinite(api.simulate(api.load("ethiopia"), {"r": 0.8, name: value}).states).all()
    except api.Failure as failure:
        assert "t = " in str(failure)


@pytest.mark.parametrize("rate", ["sqrt(X)", "min(5000, 1000 * X)", "if(X > 0, 5, 0)"])
def test_a_compartment_can_run_dry(make_model, rate):
    run = simulate(make_model({"X": 100, "Y": 0}, [("X", "Y", rate)]))
    assert run.states[-1] == pytest.approx([0, 100], abs=1e-6)
    assert not run.warnings


def test_an_epidemic_rebounds_on_time_from_a_deep_trough(make_model):
    model = make_model(
        {"S": 1e6, "I": 1}, [("I", "", "if(t < 25, 2, 0) * I"), ("", "I", "if(t < 25, 0, 2) * I")]
    )
    assert simulate(model)["I"][-1] == pytest.approx(1, rel=1e-5)


def test_a_run_in_settles_before_the_start_and_ignores_a_change_dated_then(make_model):
    flows = [("X", "Y", "r * X"), ("Y", "X", "3 * Y"), ("", "X", "0.1 * X"), ("", "Y", "0.1 * Y")]
    model = changed(make_model({"X": 400, "Y": 0}, flows, {"r": 1}, head="run_in.duration = 20"), "r=9@0")
    assert simulate(model).states[0] == pytest.approx([300, 100])


def test_an_event_moves_people_at_its_date(make_model):
    model = make_model(
        {"X": 8, "Y": 0}, [], tail='[[events]]\nat = 2\nset = { X = "X / 4", Y = "Y + 3 * X / 4" }'
    )
    assert api.simulate(model, end=3).states.tolist() == [[8, 0], [8, 0], [2, 6], [2, 6]]


def test_an_origin_makes_the_start_only_crop(make_model):
    model = make_model({"X": 0}, [("", "X", "1")], head="time = { origin = 2000, start = 2000, end = 2030 }")
    assert api.simulate(model, start=2010)["X"][0] == pytest.approx(10)


def test_the_horizon_and_the_detail_do_not_change_the_past():
    model = changed(api.load("ethiopia"), "r=0.9@10")
    short, long = simulate(model.with_span(end=35), detail=300), simulate(model)
    assert short.states[:35] == pytest.approx(long.states[:35], rel=1e-10)


def test_a_run_can_be_cancelled():
    with pytest.raises(Cancelled):
        simulate(api.load("ethiopia"), progress=Progress(is_cancelled=lambda: True))
