"""Models that are not built in, against algebra done by hand."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from tbgui.analysis.study import analyse
from tbgui.model.changes import parse_change, with_changes

DEATH = 'natural_death = "mu"'


def levels(found, name="I"):
    return [each.state[name] for each in found.endemic]


def stabilities(found):
    return [each.stable for each in found.endemic]


@pytest.mark.parametrize("recovered", [0, 200])
def test_a_closed_sir_has_r0_in_a_wholly_susceptible_population(small, recovered):
    found = analyse(small("closed SIR", R=recovered))
    assert (found.frame, found.r0, found.endemic) == ("counts", approx(2.5), ())
    assert found.disease_free.state == {"S": 1000 + recovered, "I": 0, "R": 0}
    assert found.disease_free.eigenvalues == approx([1.8, 0])
    assert found.many_disease_free and found.conserved[0].value == 1000 + recovered
    assert found.sensitivity == approx({"beta": 1, "gamma": -1})


def test_a_family_of_disease_free_states_is_stable_below_the_threshold(small):
    assert analyse(small("closed SIR", beta=1)).disease_free.stable is True


def test_on_the_threshold_stability_is_undecided_and_there_is_no_endemic_state(small):
    found = analyse(small("closed SIS", beta=0.0012))
    assert (found.disease_free.stable, found.endemic) == (None, ())
    assert "stable" in found.reasons


def test_a_conserved_total_loses_its_eigenvalue(small):
    found = analyse(small("closed SIS"))
    assert found.disease_free.eigenvalues == approx([1.8])
    assert (levels(found), found.endemic[0].eigenvalues) == (approx([600]), approx([-1.8]))


def test_reserved_names_are_ordinary(small):
    found = analyse(small("closed SEIRS"))
    assert found.r0 == approx(2.5)
    assert levels(found) == approx([600 / (1 + 1.2 / 2 + 12)])


@pytest.mark.parametrize("excess", [1e-7, 1e-3, 1, 1e4])
def test_the_endemic_state_is_found_however_near_or_far_the_threshold(small, excess):
    beta = 1.22 * (1 + excess) / 1000
    assert levels(analyse(small("open SIR", beta=beta))) == approx([0.02 * excess / beta], rel=1e-6)


@pytest.mark.parametrize("births", [0.03, 0.02, 0.01, 1e-4])
def test_growing_steady_and_shrinking_populations_settle_in_shares(small, births):
    found = analyse(small("growing", b=births))
    assert (found.frame, found.r0, found.r0_shares) == (
        "shares",
        approx(3 / 1.22),
        approx(3 / (1.2 + births)),
    )
    assert levels(found) == approx([births / 3 * (found.r0_shares - 1)])
    assert found.disease_free.eigenvalues == approx([1.8 - births, -births])
    assert found.sensitivity == approx({"b": 0, "beta": 1, "gamma": -1.2 / 1.22, "mu": -0.02 / 1.22})


def test_births_equal_to_deaths_with_mass_action_keep_the_starting_total(small):
    flows = "-> S: b*N; S => I: beta*S*I; I -> R: gamma*I"
    found = analyse(
        small("S=990 I*=10 R=0", flows, {"b": 0.02, "beta": 0.003, "gamma": 1, "mu": 0.02}, DEATH)
    )
    assert (found.frame, found.r0) == ("counts", approx(3 / 1.02))
    assert levels(found) == approx([0.02 / 0.003 * (3 / 1.02 - 1)])
    assert len(found.endemic[0].eigenvalues) == 2
    assert (found.sensitivity["b"], found.sensitivity["beta"]) == (None, approx(1))


def test_deaths_from_disease_leave_no_endemic_state_where_births_only_replace_the_others(small):
    flows = "-> S: mu*N; S => I: beta*S*I; I ->: d*I"
    found = analyse(small("S=990 I*=10", flows, {"beta": 0.003, "d": 1, "mu": 0.02}, DEATH))
    assert (found.r0, found.endemic, found.warnings) == (approx(3 / 1.02), (), ())


def test_a_model_may_define_its_own_population(small):
    flows = "-> S: mu*N; S => I: beta*S*I/N; I -> R: gamma*I"
    found = analyse(small("S=10 I*=1 R=0", flows, {"N": 5000, "beta": 3, "gamma": 1, "mu": 0.02}, DEATH))
    assert (found.frame, found.r0, found.disease_free.state["S"]) == (
        "counts",
        approx(3 / 1.02),
        approx(5000),
    )


def test_susceptibles_may_be_left_implicit(small):
    found = analyse(
        small("I*=1", "=> I: beta*I*(N - I)/N; I ->: gamma*I", {"N": 1000, "beta": 3, "gamma": 1})
    )
    assert (found.r0, levels(found)) == (approx(3), approx([2000 / 3]))


def test_equations_given_as_net_rates_have_their_equilibria(small):
    flows = "-> S: L - beta*S*I - mu*S; -> I: beta*S*I - (gamma + mu)*I"
    found = analyse(small("S=900 I*=10", flows, {"L": 20, "beta": 0.003, "gamma": 1.2, "mu": 0.02}))
    assert (found.r0, found.reasons["r0"].code) == (None, "no-infection-flow")
    assert levels(found) == approx([0.02 / 0.003 * (3 / 1.22 - 1)])


@pytest.mark.parametrize("start", [1, 990, 50_000])
def test_logistic_growth_settles_at_its_capacity(small, start):
    flows = "-> S: r*S*(1 - N/K); S => I: beta*S*I; I ->: d*I"
    found = analyse(small(f"S={start} I*=1", flows, {"r": 0.5, "K": 5000, "beta": 0.001, "d": 1}))
    assert (found.r0, levels(found)) == (approx(5), approx([0.4 / (0.001 + 0.5 / 5000)]))


def test_bacteria_take_part_in_equilibria_and_a_running_total_does_not(small):
    found = analyse(small("air"))
    assert found.r0 == approx(2 * 1000 * 2e9 / 1e12 / 1.22)
    assert list(found.disease_free.state) == ["S", "I", "B"]
    expected = brentq(lambda i: 2 * (1000 - 61 * i) * 2e9 / (1e12 + 2e9 * i) - 1.22, 0, 100)
    assert (levels(found), levels(found, "B")) == (approx([expected]), approx([2e9 * expected]))


def test_two_strains_have_boundary_states_and_coexist(small):
    found = analyse(small("two strains"))
    assert found.r0 == approx(4)
    states = [list(each.state.values()) for each in found.endemic]
    assert np.array(states) == approx(
        np.array([[500, 500, 0], [3000 / 7, 10000 / 21, 2000 / 21], [250, 0, 750]])
    )
    assert stabilities(found) == [False, True, False]


def test_competing_strains_exclude_each_other(small):
    found = analyse(small("two strains", s=0))
    assert (levels(found, "A"), levels(found, "B")) == (approx([500, 0]), approx([0, 750]))
    assert stabilities(found) == [False, True]


def test_equal_strains_are_a_family_and_r0_has_no_derivative(small):
    found = analyse(small("two strains", s=0, b1=4))
    assert [notice.code for notice in found.warnings] == ["endemic-continuum"]
    assert (len(found.endemic), found.sensitivity["b1"]) == (3, None)


def test_groups_keep_their_own_totals(small):
    flows = "S1 => I1: S1*(a*I1 + c*I2); S2 => I2: S2*(c*I1 + d*I2); I1 -> S1: g*I1; I2 -> S2: g*I2"
    found = analyse(small("S1=90 I1*=10 S2=700 I2*=0", flows, {"a": 0.02, "c": 0.001, "d": 0.001, "g": 1}))
    assert found.r0 == approx(max(np.linalg.eigvals([[2, 0.1], [0.7, 0.7]])))
    assert [total.value for total in found.conserved] == [100, 700]
    (state,) = (each.state for each in found.endemic)
    assert (100 - state["I1"]) * (0.02 * state["I1"] + 0.001 * state["I2"]) == approx(state["I1"])


def test_vectors_give_the_square_root(small):
    found = analyse(small("vectors"))
    square = 0.09 * 0.1 * 5 / 0.001
    assert found.r0 == approx(math.sqrt(square))
    assert levels(found, "Y") == approx([1000 * (square - 1) / (square + 1.5)])
    assert found.sensitivity == approx({"a": 1, "b": 0.5, "c": 0.5, "r": -0.5, "g": -0.5})


@pytest.mark.parametrize(
    ("text", "force"),
    [
        ("I/(1 + 0.1*I)", lambda i: i / (1 + 0.1 * i)),
        ("10*(1 - exp(-I/10))", lambda i: 10 * (1 - math.exp(-i / 10))),
        ("log(1 + I)", math.log1p),
        ("min(I, 5)", lambda i: min(i, 5)),
        ("if(I > 0, I*exp(-I/9), 0)", lambda i: i * math.exp(-i / 9)),
    ],
)
def test_saturating_incidence(small, text, force):
    flows = f"-> S: 20; S => I: beta*S*{text}; I ->: 1.2*I"
    found = analyse(small("S=900 I*=10", flows, {"beta": 0.003, "mu": 0.02}, DEATH))
    assert found.r0 == approx(3 / 1.22)
    assert levels(found) == approx(
        [brentq(lambda i: 0.003 * (1000 - 61 * i) * force(i) - 1.22 * i, 1e-6, 100)]
    )


def leaky_roots(beta, sigma, gamma, phi, theta):
    a, b = sigma * beta**2, beta * (theta + sigma * phi + sigma * (gamma - beta))
    roots = np.roots([a, b, gamma * (theta + phi) - beta * (theta + sigma * phi)])
    return sorted(1000 * root.real for root in roots if not root.imag and root.real > 0)


@pytest.mark.parametrize("distance", [0.1, 1e-4, 1e-9, -1e-9])
def test_both_states_are_found_right_up_to_the_fold(small, distance):
    def discriminant(beta):
        return (0.08 + 0.2 * (1 - beta)) ** 2 - 0.8 * (0.32 - 0.08 * beta)

    beta = brentq(discriminant, 2, 4, xtol=1e-15) * (1 + distance)
    found = analyse(small("leaky vaccine", beta=beta))
    assert levels(found) == approx(leaky_roots(beta, 0.2, 1, 0.3, 0.02), rel=1e-7)
    assert (stabilities(found), found.bistable) == (([False, True], True) if distance > 0 else ([], False))


@settings(max_examples=10)
@given(*(st.floats(low, high) for low, high in [(0, 1.5), (-2, -0.1), (-2, 1), (-3, -1)]))
def test_every_root_of_the_quadratic_is_found(small, beta, sigma, phi, theta):
    values = {"beta": 1.01 * 10**beta, "sigma": 10**sigma, "gamma": 1, "phi": 10**phi, "theta": 10**theta}
    assert levels(analyse(small("leaky vaccine", **values))) == approx(leaky_roots(**values), rel=1e-6)


def test_three_endemic_states_under_limited_treatment(small):
    flows = "S => I: beta*S*I/N; I -> S: I + r*I^2/(h^2 + I^2)"
    found = analyse(small("S=990 I*=10", flows, {"beta": 2, "r": 70, "h": 30}))
    assert levels(found) == approx(sorted(np.roots([-0.002, 1, -71.8, 900])), rel=1e-8)
    assert stabilities(found) == [True, False, True]


def test_an_endemic_state_can_spiral_outwards(small):
    found = analyse(small("squared", beta=2e-4 / 3.6))
    roots = sorted(np.roots([11, -910, 3.6 / 2e-4]))
    assert (found.r0, levels(found), found.sensitivity) == (0, approx(roots), None)
    i, beta = roots[1], 2e-4 / 3.6
    expected = np.linalg.eigvals([[1 - beta * i**2, -beta * i**2], [1, -0.1]])
    assert found.endemic[1].eigenvalues == approx(sorted(expected, key=lambda z: (-z.real, z.imag)))
    assert found.endemic[1].stable is False


def test_everyone_ends_infected_where_nobody_recovers(small):
    found = analyse(small("S=990 I*=10", "S => I: beta*S*I/N", {"beta": 2}))
    assert (found.r0, found.reasons["r0"].code) == (None, "singular-v")
    assert [each.state for each in found.endemic] == [approx({"S": 0, "I": 1000})]


def test_parameters_are_taken_at_the_stated_time(small):
    model = small("open SIR")
    model = with_changes(model, [parse_change("beta*=0.5@10..20", model)])
    assert [analyse(model, time).r0 * 1.22 for time in (None, 10, 25)] == approx([3, 1.5, 3])
    assert analyse(model, 15).sensitivity["beta"] == approx(1)
    assert analyse(model).reproduction.dated and not analyse(small("open SIR")).reproduction.dated


@pytest.mark.slow
def test_a_hundred_compartments(small):
    stages = [f"I{index}" for index in range(98)]
    flows = "; ".join(f"{a} -> {b}: k*{a}" for a, b in zip(stages, [*stages[1:], "R"], strict=True))
    flows += f"; -> S: 20; S => I0: beta*S*({' + '.join(stages)})/N"
    compartments = "S=900 R=0 " + " ".join(f"{name}*=1" for name in stages)
    found = analyse(small(compartments, flows, {"beta": 3, "k": 90, "mu": 0.02}, DEATH))
    assert found.r0 == approx(3 / 0.02 * (1 - (90 / 90.02) ** 98))
    assert levels(found, "S") == approx([1000 / found.r0])


def test_age_groups_settle_to_their_stable_shares(small):
    flows = "-> C: b*A; C -> A: m*C; A => I: beta*A*I/N; I -> A: I"
    found = analyse(small("C=900 A=90 I*=10", flows, {"b": 0.08, "m": 0.05, "beta": 5, "mu": 0.02}, DEATH))
    growth = max(np.linalg.eigvals([[-0.07, 0.08], [0.05, -0.02]]))
    adults = 0.05 / (0.07 + growth)
    assert (found.r0, found.r0_shares) == approx((5 * adults / 1.02, 5 * adults / (1.02 + growth)))
    assert len(found.endemic) == 1


def test_hosts_and_vectors_that_replace_their_dead_keep_their_ratio(small):
    flows = (
        "-> H: u*(H + Y); H ->: u*H; Y ->: u*Y; H => Y: a*Z*H/(H + Y); Y -> H: r*Y;"
        "-> M: g*(M + Z); M ->: g*M; Z ->: g*Z; M => Z: a*M*Y/(H + Y)"
    )
    found = analyse(small("H=990 Y*=10 M=4000 Z*=0", flows, {"u": 4e-5, "a": 0.1, "r": 0.01, "g": 0.1}))
    square = 0.01 * 4 / (0.01004 * 0.1)
    assert (found.frame, found.r0, found.r0_shares) == ("shares", approx(square**0.5), approx(square**0.5))
    assert levels(found, "Y") == approx([0.2 * (square - 1) / (square + 1)])
    assert len(found.endemic[0].eigenvalues) == 2


def test_vectors_may_be_shares_with_their_susceptibles_implicit(small):
    flows = "H => Y: a*Z*H; Y -> H: Y; => X: a*(1 - X - Z)*Y/N; X -> Z: X; Z ->: Z"
    found = analyse(small("H=990 Y*=10 X*~=0 Z*~=0", flows, {"a": 3}))
    assert (found.r0, levels(found, "Y")) == (approx(3), approx([8000 / 15]))


def test_two_bistable_groups_have_eight_endemic_states(small):
    flows = "S => I: S*(a*I^2 + e*Y); X => Y: X*(a*Y^2 + e*I); I -> S: I; Y -> X: Y"
    found = analyse(small("S=999 I*=1 X=999 Y*=1", flows, {"a": 1e-5, "e": 1e-6}))
    assert (len(found.endemic), sum(stabilities(found))) == (8, 3)


def test_an_unfed_compartment_can_outlast_a_population_that_disease_shrinks(small):
    flows = "-> S: b*S; S => I: beta*S*I/N; I ->: d*I; V ->: 0.001*V; S ->: 0.01*S"
    found = analyse(small("S=900 V=90 I*=10", flows, {"b": 0.03, "beta": 2, "d": 1}))
    assert [each.state for each in found.endemic] == [
        approx({"S": 0.4995, "V": 0.49, "I": 0.0105}),
        approx({"S": 0, "V": 0, "I": 1}),
    ]


def test_a_population_that_starts_empty_has_an_r0(small):
    flows = "-> S: 20; S => I: beta*S*I/N; I ->: I"
    assert analyse(small("S=0 I*=0", flows, {"beta": 3, "mu": 0.02}, DEATH)).r0 == approx(3 / 1.02)
