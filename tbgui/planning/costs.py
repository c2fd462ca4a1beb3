"""Unit costs, and what a scenario costs in each period."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbgui.i18n import mark, tr
from tbgui.model.definition import Model
from tbgui.model.parts import ILLUSTRATIVE, USER
from tbgui.planning.outcomes import Outcomes
from tbgui.planning.scenarios import intervention_label, is_uncosted, place_of, running_time
from tbgui.planning.settings import SHIPPED_CURRENCY, Action, Economics, Plan, Scenario
from tbgui.planning.switchboard import counter
from tbgui.problems import Notice

TREATMENT = "notifications"
_TREATMENT_COST = 500.0  # illustrative, in the shipped currency


@dataclass(frozen=True)
class UnitCost:
    label: str
    english: str  # its name in CSV
    value: float
    source: str
    intervention: str = ""


def unit_costs(model: Model, economics: Economics) -> dict[str, UnitCost]:
    """By the name of the total that each one prices."""
    shipped = [(TREATMENT, mark("Treating a notified case"), _TREATMENT_COST, ILLUSTRATIVE, "")]
    shipped = shipped if TREATMENT in model.outputs else []
    for name, lever in model.interventions.items():
        if lever.reached is not None:
            text = mark("{intervention}, for each person reached")
            shipped.append((counter(name, "reached"), text, lever.cost_reached, lever.cost_source, name))
        if lever.treated is not None:
            text = mark("{intervention}, for each person treated")
            shipped.append((counter(name, "treated"), text, lever.cost_treated, lever.cost_source, name))
    own = economics.unit_costs
    return {
        key: UnitCost(
            tr(text, intervention=intervention_label(model, name)),
            text.format(intervention=name and (model.interventions[name].label or name)),
            own.get(key, value),
            USER if key in own else source,
            name,
        )
        for key, text, value, source, name in shipped
    }


def costs_in_use(model: Model, plan: Plan) -> dict[str, UnitCost]:
    used = {"", *(action.intervention for scenario in plan.scenarios for action in scenario.actions)}
    return {key: cost for key, cost in unit_costs(model, plan.economics).items() if cost.intervention in used}


def costs_are_illustrative(model: Model, plan: Plan) -> bool:
    return any(cost.source == ILLUSTRATIVE for cost in costs_in_use(model, plan).values())


def cost_parts(
    model: Model, scenario: Scenario, outcomes: Outcomes, economics: Economics
) -> dict[str, np.ndarray]:
    """Draws × periods, for each unit cost that applies, and under "" the scenario's other cost."""
    prices = unit_costs(model, economics)
    parts = {
        key: price.value * outcomes.totals[key] for key, price in prices.items() if key in outcomes.totals
    }
    edges = np.clip(outcomes.periods.edges, *running_time(scenario))
    other = scenario.cost * np.diff(edges) / model.year_length
    return parts | {"": np.broadcast_to(other, outcomes.totals["population"].shape)}


def total_cost(model: Model, scenario: Scenario, outcomes: Outcomes, economics: Economics) -> np.ndarray:
    return np.sum(list(cost_parts(model, scenario, outcomes, economics).values()), axis=0)


def extra_cost(
    model: Model, scenario: Scenario, outcomes: Outcomes, baseline: Outcomes, economics: Economics
) -> np.ndarray:
    """Draws × periods: the scenario's cost less the baseline's, so net of any treatment saved."""
    usual = total_cost(model, Scenario(""), baseline, economics)
    return total_cost(model, scenario, outcomes, economics) - usual


def people(outcomes: Outcomes, actions: tuple[Action, ...], what: str) -> np.ndarray:
    """Draws × periods: the additional people `reached` or `treated`, summed over the interventions."""
    names = {counter(action.intervention, what) for action in actions}
    counts = [total for name, total in outcomes.totals.items() if name in names]
    return sum(counts, np.zeros_like(outcomes.totals["population"]))


def check_economics(economics: Economics) -> Iterator[Notice]:
    at_least_zero = tr("Give a value of 0 or more.")
    for name, value in economics.unit_costs.items():
        if not 0 <= value < math.inf:
            yield Notice("out-of-range", tr("A cost cannot be negative."), at_least_zero, key=("costs", name))
    for name, amount, message in (
        ("budget", economics.budget, tr("The budget cannot be negative.")),
        ("threshold", economics.threshold, tr("The willingness to pay cannot be negative.")),
        ("years_lost", economics.years_lost, tr("The years lost for each death cannot be negative.")),
    ):
        if amount is not None and not 0 <= amount < math.inf:
            yield Notice("out-of-range", message, at_least_zero, key=("economics", name))
    for name, share, message, hint in (
        (
            "discount",
            economics.discount,
            tr("The discount rate must lie from 0% to 100%."),
            tr("3% is usual."),
        ),
        (
            "disability_weight",
            economics.disability_weight,
            tr("The disability weight must lie from 0 to 1."),
            tr("0.333 is usual."),
        ),
    ):
        if not 0 <= share <= 1:
            yield Notice("out-of-range", message, hint, key=("economics", name))


def cost_caveats(model: Model, plan: Plan) -> Iterator[Notice]:
    """What a reader of the costs must know."""
    if costs_are_illustrative(model, plan):
        message = tr("The unit costs are illustrative: they are nobody's real prices.")
        yield Notice("illustrative-costs", message, tr("Enter the programme's own before setting a budget."))
        if plan.economics.currency != SHIPPED_CURRENCY:
            message = tr(
                "The illustrative costs are in {shipped}, and have not been converted to {currency}.",
                shipped=SHIPPED_CURRENCY,
                currency=plan.economics.currency,
            )
            yield Notice("mixed-currency", message, tr("Enter every unit cost in your own currency."))
    if TREATMENT not in model.outputs:
        message = tr("The model has no output named “notifications”, so the cost of treating TB is left out.")
        yield Notice("no-notifications", message, tr("Add it under [outputs]."))
    if "deaths" in model.outputs and "prevalence" not in model.outputs:
        message = tr(
            "The model has no output named “prevalence”, so DALYs count only the years of life lost."
        )
        yield Notice("no-prevalence", message, tr("Add it under [outputs]."))
    for scenario in plan.scenarios:
        if is_uncosted(scenario):
            message = tr("Its dated changes have no price, so it is not ranked by value for money.")
            yield Notice("uncosted", message, tr("Give the scenario a yearly cost."), place_of(scenario.name))
