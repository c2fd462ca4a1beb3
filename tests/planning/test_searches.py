from itertools import product

import numpy as np
import pytest

from tbgui.model.library import builtin
from tbgui.planning.comparison import compare
from tbgui.planning.costs import extra_cost
from tbgui.planning.goals import seek
from tbgui.planning.health import burden
from tbgui.planning.levers import Levers
from tbgui.planning.optimiser import optimise
from tbgui.planning.settings import Action, Economics, Goal, Plan, Scenario
from tbgui.problems import Problem
from tbgui.progress import SILENT

ACTIONS = Action("finding", 0.9, 2020), Action("prevention", 0.9, 2020)


def test_the_least_coverage_that_meets_a_goal(clinic):
    result = seek(clinic, Plan(), Goal("incidence", 2030, 0.3, "prevention"), ACTIONS)
    assert result.reachable
    assert result.raised[0].coverage == pytest.approx(0.6, abs=1e-4)
    assert result.reduction >= 0.3


def test_a_goal_on_top_of_another_scenario(clinic):
    # Prevention takes a quarter off, and deaths are in proportion to 1 − coverage, which was a half.
    alongside = Scenario("A", (Action("prevention", 0.5, 2020),))
    result = seek(clinic, Plan(), Goal("deaths", 2035, 0.7, "finding"), ACTIONS, alongside)
    assert [action.coverage for action in result.scenario.actions] == pytest.approx([0.5, 0.8], abs=1e-4)


def test_a_goal_out_of_reach_comes_with_the_best_that_can_be_done(clinic):
    plan = Plan(limits={"prevention": (0, 0.8)})
    result = seek(clinic, plan, Goal("incidence", 2030, 0.8, "prevention"), ACTIONS)
    assert (result.reachable, result.raised[0].coverage) == (False, 0.8)
    assert result.reduction == pytest.approx(0.4, abs=1e-3)


def test_a_run_with_no_2015_asks_for_its_baseline_year(clinic):
    model, goal = clinic.with_span(0, 30), Goal("incidence", 20, 0.2)
    with pytest.raises(Problem, match="baseline year"):
        seek(model, Plan(), goal, ACTIONS)
    assert seek(model, Plan(baseline_year=0), goal, [Action("prevention", 0.9, 5)]).reachable


@pytest.mark.parametrize(
    ("health", "budget"),
    [
        ("dalys", 6e7),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in (("cases", 2e7), ("deaths", 4e6))),
    ],
)
def test_the_optimiser_does_as_well_as_exhaustive_search(health, budget):
    model = builtin("ethiopia").with_span(end=15)
    plan = Plan(economics=Economics(budget=budget), draws=0)
    actions = [
        Action(name, 0.9, 0, 3) for name in ("case_finding", "preventive_treatment", "treatment_success")
    ]
    levers = Levers.of(model, plan, actions)
    usual, grid = (
        levers.baseline(SILENT),
        levers.run(np.array(list(product(np.linspace(0, 1, 21), repeat=3)))),
    )
    costs = extra_cost(model, Scenario(""), grid, usual, plan.economics).mean(axis=1)
    gains = (burden(usual, health, plan.economics) - burden(grid, health, plan.economics)).sum(axis=1)

    optimum = optimise(model, plan, actions, health)
    for mix in (optimum.best, *optimum.curve):
        assert mix.cost <= mix.budget
        assert not [one for one in mix.scenario.actions if one.coverage < 1e-5]
        assert mix.averted >= gains[costs <= mix.budget].max() * (1 - 1e-4)
    # The mix, run as an ordinary scenario by the reference solver, gives what was promised.
    comparison = compare(model, Plan(scenarios=(optimum.best.scenario,), draws=0))
    assert comparison.averted(comparison.arms[0], health).value == pytest.approx(
        optimum.best.averted, rel=1e-5
    )
    assert comparison.yearly_extra_cost(comparison.arms[0]).value == pytest.approx(budget, rel=1e-3)


def test_the_optimiser_keeps_within_limits_and_says_when_they_cost_too_much(clinic):
    limits = {"finding": (0.6, 0.7), "prevention": (0, 0.2)}
    best = optimise(clinic, Plan(economics=Economics(budget=1e9), limits=limits), ACTIONS, "deaths").best
    assert best.coverages == pytest.approx((0.7, 0.2))
    with pytest.raises(Problem, match="over the budget"):
        optimise(clinic, Plan(economics=Economics(budget=10), limits=limits), ACTIONS, "deaths")


def test_money_is_not_spent_on_what_averts_nothing(clinic):
    best = optimise(clinic, Plan(economics=Economics(budget=1e9)), ACTIONS, "cases").best
    assert [action.intervention for action in best.scenario.actions] == ["prevention"]
