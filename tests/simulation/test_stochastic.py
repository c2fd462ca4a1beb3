import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

from tbgui.model.library import builtin, builtin_ids
from tbgui.problems import Failure, Problem
from tbgui.progress import Cancelled, Progress
from tbgui.simulation.stochastic.ensemble import simulate_stochastic
from tbgui.simulation.stochastic.process import whole_people
from tbgui.simulation.stochastic.settings import StochasticSettings

METHODS = pytest.mark.parametrize("method", ["exact", "leap"])


def runs_of(model, runs=1000, **more):
    return simulate_stochastic(model, StochasticSettings(runs=runs, **more))


def assert_binomial(left, people, chance):
    variance = people * chance * (1 - chance)
    assert abs(left.mean() - people * chance) < 4 * math.sqrt(variance / len(left))
    assert left.var() == pytest.approx(variance, rel=4 * math.sqrt(2 / len(left)))


@pytest.fixture
def sis(make_model):
    def make(people, first):
        initial = {"S": people - first, "I": f"{{ initial = {first}, infected = true }}"}
        return make_model(initial, [("S", "I", "2.5 * S * I / N", "infection"), ("I", "S", "I")])

    return make


@pytest.mark.parametrize(("method", "people", "first"), [("exact", 300, 1), ("leap", 100_000, 2)])
def test_the_chance_of_extinction_is_one_over_r0_for_each_first_case(sis, method, people, first):
    chance = runs_of(sis(people, first).with_span(end=5), 1500, method=method).extinction
    assert chance.value == pytest.approx(0.4**first, abs=0.04)
    wilson = stats.binomtest(round(chance.value * 1500), 1500).proportion_ci(method="wilson")
    assert (chance.low, chance.high) == pytest.approx(tuple(wilson), rel=1e-6)


def test_exact_runs_follow_the_master_equation(sis):
    ill = np.arange(13)
    rates = np.diag((2.5 * ill * (12 - ill) / 12)[:-1], 1) + np.diag(ill[1:], -1)
    chances = linalg.expm(3 * (rates - np.diag(rates.sum(axis=1))))[2]
    found = np.bincount(runs_of(sis(12, 2).with_span(end=3), 4000)["I"][:, -1].astype(int), minlength=13)
    assert stats.chisquare(found, 4000 * chances).pvalue > 0.001


def test_leaps_keep_the_spread_of_a_steady_state(make_model):
    model = make_model({"X": 10**6}, [("", "X", "2e7"), ("X", "", "20 * X")]).with_span(end=5)
    last = runs_of(model, 2000)["X"][:, -1]  # Poisson
    assert abs(last.mean() - 1e6) < 4 * math.sqrt(1e6 / 2000)
    assert last.var() == pytest.approx(1e6, rel=0.12)


@METHODS
@pytest.mark.parametrize(
    ("rate", "tail", "exposure"),
    [
        ("k * X", "[[changes]]\nparameter = 'k'\nvalue = 6\nfrom = 30.01\nuntil = 30.11", 0.6),
        ("if(t >= 30 and t < 30 + 1/12, 2, 0) * X", "", 2 / 12),
        ("k * X", "[[changes]]\nparameter = 'k'\nvalue = 9\nfrom = 3\nuntil = 3.1\nramp = 0.1", 0.45),
        ("0.0004 * t * X", "", 0.5),
        ("0.01 * (1 + sin(t)) * X", "", 0.01 * (51 - math.cos(50))),
    ],
)
def test_rates_that_change_in_time_remove_the_right_number(make_model, method, rate, tail, exposure):
    people = 200 if method == "exact" else 10**5
    model = make_model({"X": people}, [("X", "", rate)], {"k": 0}, tail=tail)
    assert_binomial(runs_of(model, 300, method=method)["X"][:, -1], people, math.exp(-exposure))


def test_an_event_moves_people_at_its_date(make_model):
    tail = "[[events]]\nat = 2.5\nset = { X = 'X + 100' }"
    found = runs_of(make_model({"X": 0}, [("X", "", "X")], tail=tail).with_span(end=3))
    assert not found["X"][:, found.times < 2.5].any()
    assert_binomial(found["X"][:, -1], 100, math.exp(-0.5))


@pytest.mark.parametrize("name", [name for name in builtin_ids() if not name.endswith("printed")])
def test_the_mean_of_a_large_population_is_the_deterministic_run(name):
    model = builtin(name)
    found = runs_of(model.with_span(end=model.span.start + 4), 40, people=10**8)
    last = found.states[:, -1]
    assert not found.exact
    assert (
        np.abs(last.mean(axis=0) - found.deterministic[-1]) <= 4.5 * last.std(axis=0) / 40**0.5 + 1e-3
    ).all()


@METHODS
def test_a_fixed_flow_stops_at_an_empty_compartment_and_says_so(make_model, method):
    found = runs_of(
        make_model({"S": 300, "V": 0}, [("S", "V", "5000")]).with_span(end=0.1), 50, method=method
    )
    assert found.states.min() == 0
    assert (found.states.sum(axis=2) == 300).all()
    assert [notice.code for notice in found.warnings] == ["empty-source"]


def test_a_negative_rate_moves_people_back(make_model):
    found = runs_of(make_model({"A": 0, "B": 100}, [("A", "B", "-B")]).with_span(end=1))
    assert_binomial(found["B"][:, -1], 100, math.exp(-1))
    assert [notice.code for notice in found.warnings] == ["two-way-flow"]


def test_a_population_may_die_out(make_model):
    model = make_model({"S": 3, "I": 1}, [("S", "I", "S * I / N"), ("S", "", "S"), ("I", "", "I")])
    assert not runs_of(model.with_span(end=15), 20).states[:, -1].any()


def test_a_rate_with_no_value_is_named(make_model):
    with pytest.raises(Failure, match="Y / X"):
        runs_of(
            make_model({"X": 2, "Y": 5}, [("X", "", "X"), ("Y", "", "0.01 * Y / X")]).with_span(end=3), 20
        )


@pytest.mark.parametrize(
    "initial",
    [{"S": 0.99, "I": 0.01}, {"S": 99, "I": "{ initial = 1, signed = true }"},
     {"S": 99, "I": "{ initial = 1, counted = false }"}],
)  # fmt: skip
def test_a_model_that_does_not_count_people_is_refused(make_model, initial):
    with pytest.raises(Problem) as refusal:
        runs_of(make_model(initial, [("S", "I", "0.01 * S * I")]))
    assert refusal.value.code == "not-people"


def test_shares_run_once_they_are_given_a_number_of_people(make_model):
    model = make_model({"S": 0.9, "I": 0.1}, [("I", "S", "I")]).with_span(end=1)
    assert_binomial(runs_of(model, people=500)["I"][:, -1], 50, math.exp(-1))


def test_the_seed_decides_the_runs(sis):
    first, again, other = (runs_of(sis(50, 5).with_span(end=2), 5, seed=seed).states for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_runs_can_be_cancelled(sis):
    with pytest.raises(Cancelled):
        simulate_stochastic(sis(50, 5), StochasticSettings(), Progress(is_cancelled=lambda: True))


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=6))
def test_rounding_keeps_the_mean(amounts):
    people = whole_people(np.tile(np.array(amounts)[:, None], 4000), np.random.default_rng(0))
    assert (people == np.abs(np.rint(people))).all()
    assert people.mean(axis=1) == pytest.approx(amounts, abs=0.04)


@settings(max_examples=5)
@given(people=st.integers(1, 3000), rate=st.floats(0.1, 10))
def test_leaps_neither_lose_nor_overdraw_people(make_model, people, rate):
    model = make_model({"A": people, "B": 0, "C": 0}, [("A", "B", f"{rate} * A"), ("B", "C", "9 * B")])
    states = runs_of(model.with_span(end=0.4), 20, method="leap").states
    assert states.min() >= 0
    assert (states.sum(axis=2) == people).all()


def test_the_command_gives_json_and_csv(cli, tmp_path):
    words = ["stochastic", "ethiopia", "--people", 200, "--runs", 30, "--end", 5]
    found = json.loads(cli(*words, "--json", "--csv", tmp_path / "s.csv").out)
    assert (found["method"], found["people"], found["table"]["t"]) == (
        "exact",
        pytest.approx(200),
        [*range(6)],
    )
    assert (
        (tmp_path / "s.csv")
        .read_text(encoding="utf-8-sig")
        .startswith("t,S_deterministic,S_mean,S_low,S_high")
    )
    assert cli("stochastic", "ethiopia", "--runs", 0).status == 2


def test_people_pass_through_compartments_that_start_empty(make_model):
    flows = [("C", "D", "C"), ("B", "C", "B"), ("A", "B", "A"), ("A", "E", "off * A"), ("E", "D", "E")]
    model = make_model({"A": 100, "B": 0, "C": 0, "D": 0, "E": 0}, flows, {"off": 0}).with_span(0, 3)
    last = runs_of(model, method="exact").states[:, -1]
    assert_binomial(last[:, 3], 100, stats.gamma(3).cdf(3))
    assert not last[:, 4].any()
