import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui.exhibits.plan.findings import further_findings
from tbgui.model.parts import Change
from tbgui.planning.comparison import compare
from tbgui.planning.costs import check_economics, cost_caveats, total_cost
from tbgui.planning.economics import Appraisal, appraise, rank
from tbgui.planning.health import annuity, present_values
from tbgui.planning.outcomes import Periods
from tbgui.planning.scenarios import combined, parse_scenario
from tbgui.planning.sensitivity import drivers, swings
from tbgui.planning.settings import Action, Economics, Plan, Scenario
from tbgui.planning.targets import scores

PREVENTION = Scenario("Prevention", (Action("prevention", 0.4, 2026),))


@pytest.mark.parametrize(("convention", "worth"), [("continuous", 19.78), ("year-end", 19.60)])
def test_one_unit_a_year_for_thirty_years(clinic, convention, worth):
    economics, periods = Economics(convention=convention), Periods.of(clinic.with_span(2000, 2040))
    assert annuity(30, economics) == pytest.approx(worth, abs=0.005)
    assert present_values(periods, periods.since(2010), economics).sum() == pytest.approx(worth, abs=0.005)


def test_costs_and_dalys_worked_by_hand(clinic):
    # 200 fewer fall ill a year for 10 years, and each would have stayed ill for 1 / 0.698 years.
    ill_years = 200 / 0.698 * (10 + math.expm1(-6.98) / 0.698)
    cost = 10 * 4000 * 20 - 500 * 0.349 * ill_years
    dalys = (0.143 * 30 + 0.333) * ill_years
    comparison = compare(clinic, Plan(scenarios=(PREVENTION,), economics=Economics(discount=0), draws=0))
    appraisal, baseline = appraise(comparison), comparison.baseline
    assert total_cost(clinic, baseline.scenario, baseline.outcomes, Economics())[0] == pytest.approx(250_000)
    assert comparison.yearly_extra_cost(comparison.arms[0]).value == pytest.approx(cost / 10)
    assert comparison.averted(comparison.arms[0], "dalys").value == pytest.approx(dalys)
    assert appraisal.ranks[1].icer == pytest.approx(cost / dalys)


def test_discounting_agrees_with_the_integral(clinic):
    def worth(rate):
        return -math.expm1(-10 * rate) / rate

    ill_years = 200 / 0.698 * (worth(0.03) - worth(0.728))
    appraisal = appraise(compare(clinic, Plan(scenarios=(PREVENTION,), draws=0)))
    assert appraisal.costs[1][0] == pytest.approx(80_000 * worth(0.03) - 500 * 0.349 * ill_years, rel=5e-4)
    assert appraisal.gains[1][0] == pytest.approx((0.143 * 19.781 + 0.333) * ill_years, rel=5e-4)


def test_another_cost_runs_for_as_long_as_the_scenario(clinic):
    scenario = replace(parse_scenario("A: r*=1@2020.5..2023", clinic), cost=100)
    comparison = compare(clinic, Plan(scenarios=(scenario,)))
    assert comparison.extra_cost(comparison.arms[0]).sum() == pytest.approx(250)


def test_the_frontier_of_a_case_worked_by_hand():
    ranks = rank([0, 100, 150, 300, 400, 900, 400], [0, 10, 8, 15, 30, 35, 30])
    assert [(one.option, one.standing, one.icer, one.against) for one in ranks] == [
        (0, "cheapest", None, None),
        (1, "frontier", 10, 0),
        (2, "dominated", None, 1),
        (3, "extendedly-dominated", None, None),
        (4, "frontier", 15, 1),
        (6, "same", None, 4),
        (5, "frontier", 100, 4),
    ]


@given(st.lists(st.tuples(st.integers(-20, 20), st.integers(-20, 20)), min_size=1, max_size=9))
def test_the_frontier_holds_the_best_option_at_every_threshold(options):
    costs, gains = np.array(options).T
    frontier = [one for one in rank(costs, gains) if one.standing in ("cheapest", "frontier")]
    for threshold in np.geomspace(0.011, 97, 25):
        chosen = [one for one in frontier if one.icer is None or one.icer <= threshold][-1].option
        assert threshold * gains[chosen] - costs[chosen] == pytest.approx(max(threshold * gains - costs))


def test_a_scenario_with_no_price_dominates_nothing(clinic):
    free = parse_scenario("Free: onset*=0.1@2026", clinic)
    appraisal = appraise(compare(clinic, Plan(scenarios=(free, PREVENTION), draws=0)))
    assert [(appraisal.names[one.option], one.standing) for one in appraisal.ranks] == [
        ("Baseline", "cheapest"),
        ("Prevention", "frontier"),
    ]


@pytest.mark.parametrize(("budget", "leader"), [(None, "Large"), (60_000, "Prevention"), (1, "Large")])
def test_the_brief_leads_with_what_averts_most_within_the_budget(clinic, budget, leader):
    scenarios = PREVENTION, Scenario("Large", (Action("prevention", 1, 2026),))
    plan = Plan(scenarios=scenarios, economics=Economics(budget=budget), draws=0)
    assert compare(clinic, plan).featured.name == leader


def test_ratios_come_from_means_and_no_gain_gives_no_ratio():
    costs = np.zeros(1), np.array([100.0, 100]), np.array([5.0])
    appraisal = Appraisal("dalys", ("", "A", "B"), costs, (np.zeros(1), np.array([1.0, 9]), np.zeros(1)))
    assert [appraisal.against_baseline(option) for option in (1, 2)] == [20, None]
    chances = appraisal.acceptability(np.array([5, 50, 200]))
    assert chances.tolist() == [[1, 0.5, 0], [0, 0.5, 1], [0, 0, 0]]


@pytest.mark.parametrize(
    "fields", [{"unit_costs": {"notifications": -1}}, {"budget": -1}, {"discount": 3}, {"threshold": -5}]
)
def test_impossible_economics_get_a_message(fields):
    assert [notice.code for notice in check_economics(Economics(**fields))] == ["out-of-range"]


def test_costs_are_illustrative_until_each_one_in_use_is_the_users(clinic):
    def codes(**own):
        plan = Plan(scenarios=(PREVENTION,), economics=Economics(currency="₦", unit_costs=own))
        return [notice.code for notice in cost_caveats(clinic, plan)]

    assert codes(notifications=9) == ["illustrative-costs", "mixed-currency"]
    assert codes(**{"notifications": 9, "prevention reached": 2}) == []


def test_the_scorecard_takes_incidence_as_a_rate_and_deaths_as_a_number(make_model):
    tail = '[time]\nstart = 2015\nend = 2031\n[outputs]\nincidence = "k"\ndeaths = "k"'
    model = make_model({"X": 1e5}, [("", "X", "0.05 * X")], {"k": 100}, tail=tail)
    comparison = compare(model, Plan())
    found = {(one.indicator, one.year): one for one in scores(comparison, comparison.baseline)}
    assert sorted({year for _, year in found}) == [2020, 2025, 2030]
    assert found["incidence", 2020].reduction.value == pytest.approx(1 - math.exp(-0.25))
    assert [found["incidence", year].met for year in (2020, 2025)] == [True, False]
    assert (found["deaths", 2030].gap.value, found["deaths", 2030].chance) == (pytest.approx(90), None)


def test_the_chance_of_a_milestone_is_the_share_of_draws_that_meet_it(clinic):
    # With full coverage, incidence falls by the effect, which is uniform from 40% to 60%.
    plan = Plan(scenarios=(Scenario("A", (Action("prevention", 1, 2016),)),))
    comparison = compare(clinic, plan, {"mu": np.linspace(0.01, 0.02, 200)})
    chances = [one.chance for one in scores(comparison, comparison.arms[0]) if one.indicator == "incidence"]
    assert chances == pytest.approx([1, 0.5, 0, 0], abs=0.011)


def test_sensitivity_finds_the_price_and_the_effect_that_matter(clinic):
    drawn = {"mu": np.random.default_rng(1).uniform(0.01, 0.02, 50)}
    comparison = compare(clinic, Plan(scenarios=(PREVENTION,)), drawn)
    widest = swings(comparison, comparison.arms[0])[0]
    assert (widest.label, widest.settings) == ("Prevention, for each person reached", ("10", "30"))
    assert drivers(comparison, comparison.arms[0], "cases")[0] == ("prevention", pytest.approx(1))


def test_a_fall_in_incidence_is_given_with_its_year_and_the_baselines_own(clinic):
    # Prevention halves a constant number of cases in a steady population.
    comparison = compare(clinic, Plan(scenarios=(Scenario("A", (Action("prevention", 1, 2016),)),)))
    *_, sentence = further_findings(comparison, None, comparison.arms[0])
    assert "By 2035 the rate of new cases would be 50% below its 2015 level, against" in sentence


def test_combining_never_prices_a_part_wrongly_in_silence():
    brief = Scenario("Brief", changes=(Change("r", 2, 10, 12, scale=True),), cost=100)
    lasting = Scenario("Lasting", changes=(Change("beta", 0.5, 10, scale=True),), cost=50)
    for parts, cost, codes in (
        ([brief, replace(brief, name="Again")], 200, []),
        ([brief, lasting], 150, ["cost-dates"]),
        ([brief, replace(lasting, cost=0)], 0, ["uncosted"]),
    ):
        doubts = []
        assert combined(parts, doubts.append).cost == cost
        assert [notice.code for notice in doubts] == codes
