"""The mix of coverages that averts most for a budget, and the curve of impact against budget."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.numerals import format_number
from tbgui.planning.costs import extra_cost
from tbgui.planning.health import burden, measures
from tbgui.planning.levers import Levers
from tbgui.planning.scenarios import first_date
from tbgui.planning.settings import Action, Health, Plan, Scenario
from tbgui.problems import Notice, Problem
from tbgui.progress import SILENT, Progress

# Shares of the greatest useful budget. Returns diminish, so the small budgets are closer together.
_CURVE = (0.0, 0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
_STEP = 1e-5
_SAMPLE = 512


@dataclass(frozen=True, eq=False)
class Mix:
    """Money is a year's mean over the plan, above the baseline's. Nothing is discounted."""

    budget: float
    cost: float
    averted: float
    coverages: tuple[float, ...]  # of each of `Optimum.actions`; the present one where nothing is added
    scenario: Scenario


@dataclass(frozen=True, eq=False)
class Optimum:
    health: Health
    actions: tuple[Action, ...]
    present: tuple[float, ...]
    years: np.ndarray
    best: Mix | None  # for the plan's budget, if it has one
    curve: tuple[Mix, ...]


class _Search:
    """Remembers every mix that was run, so that each budget gains from the search for the others."""

    def __init__(self, model: Model, plan: Plan, levers: Levers, health: Health, progress: Progress) -> None:
        self.model, self.plan, self.levers, self.health, self.progress = model, plan, levers, health, progress
        self.baseline = levers.baseline(progress)
        periods = self.baseline.periods
        self.planned = periods.since(first_date(model, [Scenario("", levers.actions)]))
        self.duration = periods.lengths[self.planned].sum()
        usual = burden(self.baseline, health, plan.economics)[0, self.planned].sum()
        self.noise = 10 * self.baseline.precision * usual
        self.tried = np.empty((0, len(levers.actions) + 2))  # the dials, the cost and the gain

    def run(self, dials: np.ndarray, candidates: int | None = None) -> np.ndarray:
        """Each row's cost and gain. Rows after the first `candidates` serve only to find slopes."""
        self.progress.check()
        economics, outcomes = self.plan.economics, self.levers.run(dials)
        cost = extra_cost(self.model, Scenario(""), outcomes, self.baseline, economics) / self.duration
        gain = burden(self.baseline, self.health, economics) - burden(outcomes, self.health, economics)
        found = np.column_stack([cost[:, self.planned].sum(axis=1), gain[:, self.planned].sum(axis=1)])
        rows = np.hstack([dials, found])[:candidates]
        self.tried = np.vstack([self.tried, rows[np.isfinite(rows).all(axis=1)]])
        return found

    def explore(self) -> None:
        """Each intervention alone, the corners, and mixes that lean to the cheap end."""
        count, random = len(self.levers.actions), np.random.default_rng(self.plan.seed)
        alone = [level * row for row in np.eye(count) for level in np.linspace(0, 1, 9) ** 2]
        corners = list(product((0.0, 1.0), repeat=count)) if count <= 8 else [np.ones(count)]
        mixes = random.random((_SAMPLE, count)) ** 2 * (random.random((_SAMPLE, count)) < 0.6)
        self.run(np.vstack([alone, corners, mixes]))

    def within(self, budget: float) -> np.ndarray:
        """The rows of `tried` that the budget allows, best first, and of equals the cheapest."""
        allowed = self.tried[self.tried[:, -2] <= budget]
        gains = np.minimum(allowed[:, -1], allowed[:, -1].max() - self.noise)
        return allowed[np.lexsort((allowed[:, -2], -gains))]

    def refine(self, budget: float, start: np.ndarray) -> None:
        from scipy.optimize import minimize

        scales = np.abs(self.tried[:, -2:]).max(axis=0)
        scales = np.where(scales, scales, 1.0)
        scales[0] = min(scales[0], max(budget, scales[0] / 100))
        known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

        def at(dials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """The scaled cost and gain, and their slopes."""
            if (key := dials.tobytes()) not in known:
                dials = np.where(dials < 1e-7, 0, np.where(dials > 1 - 1e-7, 1, dials))
                steps = np.where(dials + _STEP > 1, -_STEP, _STEP)
                found = self.run(np.vstack([dials, dials + np.diag(steps)]), 1) / scales
                found = np.where(np.isfinite(found), found, (1e3, -1e3))
                known[key] = found[0], (found[1:] - found[0]).T / steps
            return known[key]

        # The solver meets a bound only to its tolerance, so it aims just inside the budget.
        room = {
            "type": "ineq",
            "fun": lambda dials: budget / scales[0] - 1e-5 - at(dials)[0][0],
            "jac": lambda dials: -at(dials)[1][0],
        }
        minimize(
            lambda dials: (-at(dials)[0][1], -at(dials)[1][1]),
            start,
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=[room],
            options={"maxiter": 30, "ftol": 1e-6},
        )

    def mix(self, budget: float) -> Mix:
        *dials, cost, gain = self.within(budget)[0]
        currency, levers = self.plan.economics.currency, self.levers
        name = tr("Best mix for {currency} {budget} a year", currency=currency, budget=format_number(budget))
        coverages = np.maximum(levers.coverages(np.array(dials)), levers.present)
        return Mix(budget, cost, gain, tuple(coverages.tolist()), levers.scenario(name, np.array(dials)))


def optimise(
    model: Model, plan: Plan, actions: Sequence[Action], health: Health, progress: Progress = SILENT
) -> Optimum:
    """At the model's central values: a broad sample of mixes, then SLSQP from the best of them."""
    if health not in measures(model):
        message = tr("The model's outputs do not count what is to be averted.")
        raise Problem(Notice("unknown-name", message, tr("Add “incidence” and “deaths” under [outputs].")))
    levers = Levers.of(model, plan, actions)
    search = _Search(model, plan, levers, health, progress)
    search.explore()
    budget = plan.economics.budget
    least = max(float(search.tried[:, -2].min(initial=np.inf)), 0.0)
    if least > (np.finfo(float).max if budget is None else budget):
        message = tr(
            "The least coverages allowed already cost {currency} {cost} a year, which is over the budget.",
            currency=plan.economics.currency,
            cost=format_number(least),
        )
        raise Problem(Notice("over-budget", message, tr("Lower those limits, or raise the budget.")))
    most = max(float(search.within(np.inf)[0, -2]), least)
    budgets = sorted({least + share * (most - least) for share in _CURVE})
    for done, amount in enumerate(budgets):
        progress.report(done / (len(budgets) + 3), tr("Searching for the best mix…"))
        search.refine(amount, search.within(amount)[0, :-2])
    if budget is not None:
        # The problem need not be convex, so the budget that matters gets starts of several kinds.
        allowed = search.within(budget)[:, :-2]
        _, kinds = np.unique(allowed > 0.01, axis=0, return_index=True)
        for start in allowed[np.sort(kinds)[:3]]:
            search.refine(budget, start)
        budgets = sorted({*budgets, min(budget, most)})
    return Optimum(
        health,
        levers.actions,
        tuple(levers.present.tolist()),
        np.unique(search.baseline.periods.years[search.planned]),
        None if budget is None else search.mix(budget),
        tuple(map(search.mix, budgets)),
    )
