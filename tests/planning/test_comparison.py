import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from tbgui.model.changes import with_changes
from tbgui.model.library import builtin, builtin_ids
from tbgui.model.parts import Change
from tbgui.planning.comparison import compare
from tbgui.planning.costs import people
from tbgui.planning.outcomes import present_coverage
from tbgui.planning.scenarios import parse_scenario
from tbgui.planning.settings import Action, Plan, Scenario
from tbgui.planning.switchboard import switchboard
from tbgui.problems import Problem
from tbgui.project.planning import compare_project, with_ready_made
from tbgui.project.project import Project
from tbgui.simulation.run import simulate


def typed(model, *texts, drawn=None, **options):
    return compare(
        model, Plan(scenarios=tuple(parse_scenario(text, model) for text in texts), **options), drawn
    )


def acting(model, *actions, drawn=None, draws=0):
    return compare(model, Plan(scenarios=(Scenario("A", actions),), draws=draws), drawn)


def codes(comparison):
    return [notice.code for notice in comparison.warnings]


def ethiopia_totals(start, end, r_at, beta_at, dates):
    """Cases and deaths by the paper's equations, written out and solved by another method."""

    def slopes(time, state, r, beta):
        S, V, E, I, L = state[:5]
        return [
            0.285 * 1.4e6 + 0.067 * V - beta * S * I - 0.016 * S,
            0.715 * 1.4e6 - 0.083 * V,
            beta * S * I + 0.168 * r * I + 0.0013 * L - (0.023 + 0.153 + 0.016) * E,
            0.023 * E - (0.016 + r + 0.17) * I,
            0.832 * r * I + 0.153 * E - 0.0173 * L,
            0.023 * E,
            0.17 * I,
        ]

    state = [34040000, 1e6, 11830000, 373000, 21800000, 0, 0]
    for left, right in pairwise([start, *dates, end]):
        rates = r_at(left), beta_at(left)
        state = solve_ivp(slopes, (left, right), state, "DOP853", args=rates, rtol=1e-13, atol=1e-9).y[:, -1]
    return state[5:]


@pytest.mark.parametrize(("start", "end"), [(0, 50), (0.3, 27.75)])
def test_what_is_averted_agrees_with_another_solver_part_years_included(start, end):
    model = builtin("ethiopia").with_span(start, end)
    comparison = typed(model, "A: r=0.9@10; beta*=0.5@10..20.5", "Tiny: beta*=0.999@20.5")
    usual = ethiopia_totals(start, end, lambda t: 0.546, lambda t: 1.646e-7, [10, 20.5])
    courses = [
        (lambda t: 0.9 if t >= 10 else 0.546, lambda t: 1.646e-7 * (0.5 if 10 <= t < 20.5 else 1)),
        (lambda t: 0.546, lambda t: 1.646e-7 * (0.999 if t >= 20.5 else 1)),
    ]
    for arm, course in zip(comparison.arms, courses, strict=True):
        figures = [comparison.averted(arm, health) for health in ("cases", "deaths")]
        expected = usual - ethiopia_totals(start, end, *course, [10, 20.5])
        assert [figure.value for figure in figures] == pytest.approx(expected, rel=1e-7)
        assert {figure.low for figure in figures} == {figure.high for figure in figures} == {None}


def test_a_campaign_of_one_month_is_not_stepped_over(make_model):
    model = make_model({"X": 100_000}, [("X", "", "k * X")], {"k": 0}, tail='[outputs]\nincidence = "k * X"')
    comparison = typed(model, f"Campaign: k=2@30..{30 + 1 / 12}")
    assert comparison.averted(comparison.arms[0], "cases").value == pytest.approx(-1e5 * -math.expm1(-2 / 12))


def test_a_model_in_days_counts_people_and_not_days(make_model):
    tail = '[time]\nend = 100\n[outputs]\nincidence = "k * X"'
    model = make_model({"X": 1000}, [("X", "", "k * X")], {"k": 0.01}, 'time_unit = "day"', tail)
    comparison = typed(model, "Stop: k=0@40")
    expected = 1000 * (math.exp(-0.4) - math.exp(-1))
    assert comparison.averted(comparison.arms[0], "cases").value == pytest.approx(expected, rel=1e-9)


@settings(max_examples=8)
@given(st.floats(0, 40), st.floats(0.01, 30), st.sampled_from(["r", "beta", "k"]))
def test_a_change_of_nothing_averts_exactly_nothing_in_every_draw(start, length, name):
    drawn = {"beta": np.linspace(1e-7, 3e-7, 24), "I": np.linspace(1e5, 5e5, 24)}
    nothing = f"Nothing: {name}*=1@{start:.6f}..{start + length:.6f}; p=0.168@{start / 3:.6f}"
    for values in (drawn, None):
        comparison = typed(builtin("ethiopia"), "Other: r=0.9@7.3", nothing, drawn=values)
        assert comparison.averted_draws(comparison.arms[0], "cases").all()
        for health in ("cases", "deaths", "dalys"):
            assert not comparison.averted_draws(comparison.arms[1], health).any()


@pytest.mark.parametrize("drawn", [None, {"d": np.linspace(0.1, 0.2, 20)}])
def test_the_solvers_noise_is_not_taken_for_cases_averted(make_model, drawn):
    tail = '[outputs]\nincidence = "0.1 * E"\ndeaths = "d * I"'
    model = make_model({"E": 1e4, "I": 0}, [("E", "I", "0.1 * E"), ("I", "", "d * I")], {"d": 0.1}, tail=tail)
    comparison = typed(model, "Worse care: d*=9@3", drawn=drawn)
    assert not comparison.averted_draws(comparison.arms[0], "cases").any()
    assert comparison.averted_draws(comparison.arms[0], "deaths").all()


def test_differences_are_taken_draw_by_draw(clinic):
    onsets = np.linspace(500, 1500, 41)
    comparison = typed(clinic, "Half: onset*=0.5@2026", drawn={"onset": onsets})
    assert comparison.averted_draws(comparison.arms[0], "cases") == pytest.approx(5 * onsets)
    figure = comparison.averted(comparison.arms[0], "cases")
    assert (figure.value, figure.low, figure.high) == pytest.approx((5000, 2625, 7375))


def test_a_later_horizon_leaves_earlier_figures_as_they_were():
    def by_2030(end):
        project = Project(builtin("national")).with_span(end=end)
        actions = Action("case_finding", 0.9, 2025, 8), Action("adult_vaccination", 0.1, 2026, 3, 2045)
        comparison = acting(project.model, *actions, drawn={"beta": np.linspace(15, 19, 20)}, draws=20)
        arm, year = comparison.arms[0], np.array([2030])
        costs = comparison.periods.by_year(comparison.extra_cost(arm), year)
        return np.hstack([arm.outcomes.yearly("deaths", year), arm.baseline.yearly("incidence", year), costs])

    assert by_2030(2036) == pytest.approx(by_2030(2051), rel=1e-12)


def test_only_the_reported_years_count_in_a_run_that_begins_earlier(clinic):
    cropped = replace(clinic, span=replace(clinic.span, origin=2015, start=2030.5))
    comparison = typed(cropped, "Half: onset*=0.5@2020")
    assert comparison.averted(comparison.arms[0], "cases").value == pytest.approx(500 * 5.5)


def test_coverage_is_notifications_over_incidence_and_not_a_probability(clinic):
    action = Action("finding", 0.6, 2015)
    board = switchboard(clinic, [scenario := Scenario("A", (action,))])
    run = simulate(board.model.with_values(board.settings(scenario)))
    assert present_coverage(clinic, "finding", 2015) == pytest.approx(0.5)
    assert run["r"][-1] == pytest.approx(0.5235)
    assert run.yearly["notifications"][-1] / run.yearly["incidence"][-1] == pytest.approx(0.6)


def test_coverage_rises_in_a_straight_line_and_stops_at_its_end(clinic):
    comparison = acting(clinic, Action("prevention", 0.8, 2020, ramp=4, until=2030))
    arm = comparison.arms[0]
    reached = comparison.periods.by_year(
        people(arm.outcomes, arm.scenario.actions, "reached"), np.arange(2019, 2031)
    )
    assert reached[0] == pytest.approx([0, 1000, 3000, 5000, 7000, *[8000] * 6, 0], abs=1e-5)
    assert comparison.averted(arm, "cases").value == pytest.approx(1000 * 0.8 * 0.5 * 8)


def test_an_effect_brings_its_own_uncertainty_and_no_other_scenario_gains_any(clinic):
    scenarios = Scenario("A", (Action("prevention", 1, 2026),)), parse_scenario("B: onset*=0.5@2026", clinic)
    comparison = compare(clinic, Plan(scenarios=scenarios, draws=400))
    first, second = (comparison.averted(arm, "cases") for arm in comparison.arms)
    assert (first.value, first.low, first.high) == pytest.approx((5000, 4050, 5950), rel=2e-3)
    assert (second.value, second.low) == (pytest.approx(5000, rel=1e-10), None)


def test_an_effect_that_is_a_parameter_follows_the_users_value():
    model = builtin("national").with_values({"adult_efficacy": 0.2})
    comparison = acting(model, Action("adult_vaccination", 0.1, 2026), draws=40)
    assert comparison.inputs["adult_efficacy"].mean() == pytest.approx(0.2, rel=0.02)


@pytest.mark.parametrize("coverage", [0.3, 0.0])
def test_a_target_below_the_present_level_changes_nothing_and_says_so(clinic, coverage):
    comparison = acting(clinic, Action("finding", coverage, 2020, 2), drawn={"r": np.linspace(0.3, 1, 20)})
    assert not comparison.averted_draws(comparison.arms[0], "deaths").any()
    assert not comparison.extra_cost(comparison.arms[0]).any()
    assert "target-already-met" in codes(comparison)


DOSES = """
[outputs]
incidence = "S"
[interventions.jab]
sets = { v = "coverage" }
eligible = "S"
reached = "extra * S"
"""


def test_a_planned_number_of_doses_is_capped_by_the_people_there_are(make_model):
    model = make_model({"S": 1000, "V": 0}, [("S", "V", "v * S")], {"v": 0}, tail=DOSES)

    def reached(doses):
        comparison = acting(model, Action("jab", 1, 0, people=doses))
        assert "negative-compartment" not in codes(comparison)
        return comparison.arms[0].outcomes.totals["jab reached"][0]

    assert reached(5000).sum() == pytest.approx(1000)
    assert reached(100)[:9] == pytest.approx([100] * 9)


def test_a_dated_change_that_outruns_the_people_is_named_with_its_scenario(make_model):
    model = make_model({"S": 1000}, [("S", "", "doses")], {"doses": 0}, tail='[outputs]\nincidence = "S"')
    (warning,) = [
        one for one in typed(model, "Jabs: doses=5000@0").warnings if one.code.startswith("negative")
    ]
    assert all(word in str(warning) for word in ("Jabs", "S", "t = 0.2", "doses"))


def test_a_draw_that_fails_is_dropped_from_every_scenario_and_counted(clinic):
    comparison = typed(clinic, "A: r*=2@2020", drawn={"d": np.array([-1.0, *np.linspace(0.1, 0.2, 30)])})
    assert comparison.draws == comparison.baseline.outcomes.draws == 30
    assert "In 1 of 31 draws" in str(comparison.warnings[-1])


def test_interventions_leave_starting_values_and_the_baselines_own_changes_alone(make_model):
    tail = '[define]\nlevel = "10 / r"\n[outputs]\ndeaths = "I"\n'
    tail += '[interventions.x]\nsets = { r = "r + coverage" }'
    model = make_model({"I": '"level"'}, [("", "I", "10"), ("I", "", "r * I")], {"r": 0.5}, tail=tail)
    model = with_changes(model, [Change("r", 2, 5, scale=True)])
    same = with_changes(replace(model, changes=()), [Change("r", 0.75, 0, 5), Change("r", 1.25, 5)])
    expected = simulate(model).yearly["deaths"].sum() - simulate(same).yearly["deaths"].sum()
    comparison = acting(model, Action("x", 0.25, 0))
    assert comparison.averted(comparison.arms[0], "deaths").value == pytest.approx(expected, rel=1e-7)


def test_a_factor_given_twice_applies_twice(clinic):
    comparison = typed(clinic, "A: onset*=0.5@2026; onset*=0.5@2026", "B: onset*=0.5@2026")
    assert [comparison.averted(arm, "cases").value for arm in comparison.arms] == pytest.approx([7500, 5000])


def test_what_comes_after_the_end_does_nothing_and_says_so(clinic):
    assert "idle-change" in codes(typed(clinic, "Late: r=1@2040"))
    assert "idle-change" in codes(acting(clinic, Action("finding", 0.9, 2036)))


@pytest.mark.parametrize(
    ("parts", "code"),
    [
        ([Action("prevention", 1.2, 2020)], "out-of-range"),
        ([Action("finding", 1, 2020)], "out-of-range"),
        ([Action("finding", 0.9, 2020, ramp=-1)], "out-of-range"),
        ([Action("finding", 0.9, 2020, until=2019)], "dates-out-of-order"),
        ([Action("finding", 0.9, 2020), Action("finding", 0.8, 2025)], "changes-overlap"),
        ([Action("finding", 0.9, 2020), Change("r", 2, 2030)], "changes-overlap"),
        ([Change("r", 1, 2020), Change("r", 2, 2030)], "changes-overlap"),
        ([Action("finding", 0.9, 2020, people=5)], "no-eligible"),
        ([Action("findign", 0.9, 2020)], "unknown-intervention"),
    ],
)
def test_a_bad_scenario_is_refused_by_name(clinic, parts, code):
    actions, changes = (tuple(one for one in parts if isinstance(one, kind)) for kind in (Action, Change))
    with pytest.raises(Problem) as caught:
        compare(clinic, Plan(scenarios=(Scenario("Mine", actions, changes),)))
    assert (caught.value.code, caught.value.notices[0].place) == (code, "Scenario “Mine”")


@pytest.mark.parametrize("model_id", builtin_ids())
def test_every_built_in_intervention_matches_its_stated_coverage_and_saves_lives(model_id):
    model = builtin(model_id)
    project = with_ready_made(Project(model, plan=Plan(draws=0)))
    comparison = compare_project(project)
    assert len(comparison.arms) == len(model.interventions) + 1
    assert "target-already-met" not in codes(comparison)
    if "negative-compartment" not in codes(comparison):
        assert all(comparison.averted(arm, "deaths").value > 0 for arm in comparison.arms)
    # Raising a coverage by a hair must move the parameters by no more than a hair.
    for name, lever in model.interventions.items():
        start = model.span.start
        scenario = Scenario("A", (Action(name, present_coverage(model, name, start) + 1e-9, start),))
        board = switchboard(model, [scenario])
        run = simulate(board.model.with_values(board.settings(scenario)).with_span(end=start + 1), rtol=1e-5)
        for moved in lever.sets:
            assert run[moved][0] == pytest.approx(model.parameters[moved].value, abs=1e-6)
