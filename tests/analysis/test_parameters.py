"""R₀ over draws and over time, thresholds, maps, branches and the phase plane."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from tbgui import api
from tbgui.analysis.branches import bifurcation
from tbgui.analysis.effective import effective_reproduction
from tbgui.analysis.phase import phase_plane
from tbgui.analysis.reproduction import r0_many, reproduction
from tbgui.analysis.sensitivity import r0_map, thresholds
from tbgui.analysis.study import analyse
from tbgui.model.changes import parse_change, with_changes
from tbgui.project.project import Project


def test_many_draws_agree_with_one_at_a_time(each_small):
    random = np.random.default_rng(0)
    draws = {name: part.value * random.uniform(0.5, 1.5, 4) for name, part in each_small.parameters.items()}
    draws[next(iter(each_small.compartments))] = random.uniform(100, 2000, 4)
    singly = [
        reproduction(each_small.with_values({name: values[index] for name, values in draws.items()})).r0
        for index in range(4)
    ]
    assert r0_many(each_small, draws) == approx(singly, rel=1e-10)


def test_a_draw_without_an_r0_harms_no_other(small):
    beta, mu = np.linspace(0.001, 0.01, 5000), np.full(5000, 0.02)
    mu[[0, 2500, 4500]] = [0, 0, np.nan]
    expected = np.where(mu > 0, beta * 1000 / 1.22, np.nan)
    assert r0_many(small("open SIR"), {"beta": beta, "mu": mu}) == approx(expected, nan_ok=True)


def test_draws_may_differ_in_their_frame(small):
    flows = "-> S: L + b*N; S => I: beta*S*I/N; I ->: I"
    model = small("S=9 I*=1", flows, {"L": 0, "b": 0.01, "beta": 3, "mu": 0.02}, 'natural_death = "mu"')
    found = r0_many(model, {"L": [0, 5, 0, 5], "b": [0.01, 0.01, 0.03, 0.03]}, shares=True)
    assert found == approx([3 / 1.01, 3 / 1.02, 3 / 1.03, np.nan], nan_ok=True)


def test_a_draw_is_the_value_on_which_dated_changes_act(small):
    model = with_changes(small("closed SIR"), [parse_change("beta*=0.5@10", small("closed SIR"))])
    assert r0_many(model, {"β": [1.2, 2.4]}, 20) == approx([0.5, 1])


def test_the_effective_number_is_r0_times_the_share_susceptible(small):
    run = api.simulate(small("closed SEIRS", I=0), end=20)
    times, numbers = effective_reproduction(run)
    assert (times, numbers) == (approx(run.times), approx(2.5 * run["S"] / 995))


@pytest.mark.parametrize("name", ["air", "vectors", "leaky vaccine", "two strains", "squared"])
def test_the_effective_number_is_one_at_an_endemic_state(small, name):
    model = small(name)
    model = model.with_values(max(analyse(model).endemic, key=lambda each: bool(each.stable)).state)
    assert effective_reproduction(api.simulate(model, end=1))[1] == approx([1, 1], rel=1e-6)


def test_the_effective_number_is_r0_without_disease_and_follows_changes():
    model = api.load("early-detection")
    found = analyse(model)
    model = with_changes(model.with_values(found.disease_free.state), [parse_change("c*=0.5@1", model)])
    assert effective_reproduction(api.simulate(model, end=2))[1] == approx(found.r0 * np.array([1, 0.5, 0.5]))


def test_thresholds_and_parameters_that_cannot_get_there(small):
    found = thresholds(small("leaky vaccine", beta=6), 0)
    assert (found["beta"].values, found["gamma"].values) == (approx([4]), approx([1.5]))
    assert (found["phi"].values, found["phi"].nearest) == ((), approx(1.2))
    assert thresholds(small("growing"), 0, ["beta"], shares=True)["beta"].values == approx([1.23])


def test_a_proportion_is_not_sought_beyond_one():
    model = api.load("ethiopia")
    assert thresholds(model, 0, ["epsilon"])["epsilon"].nearest == approx(
        reproduction(model.with_values({"epsilon": 1})).r0
    )


def test_the_map_has_a_row_for_each_value_up(small):
    found = r0_map(small("growing"), 0, "beta", "gamma", shares=True)
    assert found.r0 == approx(found.xs / (found.ys[:, None] + 0.02))
    assert found.r0_shares == approx(found.xs / (found.ys[:, None] + 0.03))


def kinds(diagram):
    return {mark.kind: mark for mark in diagram.landmarks}


def test_a_forward_branch_is_stable_and_exact(small):
    diagram = bifurcation(small("open SIR"), 0, "beta")
    healthy, branch = diagram.branches
    assert branch.states[1] == approx(20 / 1.22 - 0.02 / branch.values, abs=1e-8)
    assert (branch.values.min(), branch.values.max()) == approx((0.00122, 0.006))
    assert branch.stable.all() and list(healthy.stable) == list(healthy.values[1:] < 0.0012201)
    assert (diagram.backward, diagram.persists_below, list(kinds(diagram))) == (False, None, ["threshold"])


def test_a_backward_branch_is_followed_round_its_fold(small):
    diagram = bifurcation(small("leaky vaccine"), 0, "beta")
    fold = brentq(lambda beta: (0.08 + 0.2 * (1 - beta)) ** 2 - 0.8 * (0.32 - 0.08 * beta), 2, 4)
    _, branch = diagram.branches
    assert (diagram.backward, kinds(diagram)["fold"].value) == (True, approx(fold, rel=1e-9))
    assert diagram.persists_below == approx(fold / 4)
    middle = (branch.states[2, :-1] + branch.states[2, 1:]) / 2
    assert list(branch.stable) == list(middle > kinds(diagram)["fold"].state[2])


@pytest.mark.slow
def test_reinfection_makes_the_early_detection_model_backward():
    model = Project(api.load("early-detection"), preset="backward bifurcation").model
    diagram = bifurcation(model, 0, "c")
    fold = kinds(diagram)["fold"].value
    assert diagram.backward and len(diagram.branches) == 2
    assert [len(analyse(model.with_values({"c": fold * factor})).endemic) for factor in (0.9999, 1.0001)] == [
        0,
        2,
    ]


@pytest.mark.slow
def test_a_hopf_point_is_where_the_trace_vanishes(small):
    hopf = kinds(bifurcation(small("squared"), 0, "beta"))["hopf"]
    assert hopf.value * hopf.state[1] ** 2 == approx(0.9, rel=1e-5)


@pytest.mark.slow
def test_each_strain_has_its_branch(small):
    diagram = bifurcation(small("two strains"), 0, "b1")
    faces = sorted(tuple(branch.states[1:, 1] > 0) for branch in diagram.branches)
    assert faces == [(False, False), (False, True), (True, False), (True, True)]


def test_paths_of_a_closed_sir_keep_its_invariant(small):
    plane = phase_plane(analyse(small("closed SIR")), "S", "I")
    assert plane.exact and len(plane.paths) > 3
    for s, i in plane.paths:
        assert np.ptp(s + i - 400 * np.log(s)) < 0.01
    s, i, ds, _ = plane.arrows
    assert ds == approx(-0.003 * s * i)


@pytest.mark.slow
def test_paths_part_at_the_unstable_state(small):
    found = analyse(small("leaky vaccine"))
    ends = {round(path[1, -1], 1) for path in phase_plane(found, "S", "I").paths}
    assert ends == {0, round(found.endemic[1].state["I"], 1)}


@pytest.mark.slow
def test_a_diagram_crosses_each_value_once_for_each_endemic_state(each_small):
    for name in list(each_small.parameters)[:1]:
        diagram = bifurcation(each_small, 0, name)
        for value in diagram.low + (diagram.high - diagram.low) * np.array([0.137, 0.711]):
            sides = [branch.values > value for branch in diagram.branches if branch.endemic]
            found = analyse(each_small.with_values({name: value})).endemic
            assert sum(np.diff(side).sum() for side in sides) == len(found), (name, value)
