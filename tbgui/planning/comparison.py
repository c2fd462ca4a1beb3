"""Scenarios against the baseline, draw by draw."""

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tbgui.i18n import mark, tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.numerals import format_percent
from tbgui.planning.costs import check_economics, extra_cost
from tbgui.planning.health import burden, measures
from tbgui.planning.outcomes import Outcomes, Periods, present_coverage
from tbgui.planning.runner import EXACT, Runner
from tbgui.planning.scenarios import check_scenarios, first_date, intervention_label, is_uncosted, place_of
from tbgui.planning.settings import Health, Plan, Scenario
from tbgui.planning.switchboard import Switchboard, counter, effect_name, switchboard
from tbgui.problems import Notice, Problem, raise_any
from tbgui.progress import SILENT, Progress
from tbgui.simulation.figures import Figure
from tbgui.simulation.many import MAX_DRAWS, RTOL
from tbgui.simulation.run import idle_edits
from tbgui.simulation.runs import count_faults, failure_notices
from tbgui.simulation.times import check_memory

MIN_DRAWS = 20


def summarise(draws: np.ndarray, centre: Callable[[np.ndarray], float] = np.mean) -> Figure:
    """The centre of the draws and their 95% interval, or Nones if any has no value."""
    # Adding zero turns -0 into 0.
    return Figure.of(centre(draws) + 0.0, draws + 0.0) if np.isfinite(draws).all() else Figure(None)


BASELINE = mark("Baseline")  # its name in CSV and JSON, in any language


@dataclass(frozen=True, eq=False)
class Arm:
    """A scenario's runs, and the baseline's on the same draws. With nothing uncertain there is one draw."""

    scenario: Scenario
    outcomes: Outcomes
    baseline: Outcomes

    @property
    def name(self) -> str:
        return self.scenario.name

    def difference(self, amounts: Callable[[Outcomes], np.ndarray]) -> np.ndarray:
        """The baseline's amounts less the scenario's, as draws × periods."""
        usual = amounts(self.baseline)
        change = usual - amounts(self.outcomes)
        # A scenario can leave one output alone and still alter the solver's steps. That is no benefit.
        noise = np.abs(change) <= self.outcomes.precision * np.abs(usual).max(axis=1, keepdims=True)
        return np.zeros_like(change) if noise.all() else change


@dataclass(frozen=True, eq=False)
class Comparison:
    model: Model
    plan: Plan
    baseline: Arm
    arms: tuple[Arm, ...]
    inputs: dict[str, np.ndarray]  # what was drawn, for the draws that were kept
    warnings: tuple[Notice, ...]

    @property
    def periods(self) -> Periods:
        return self.baseline.outcomes.periods

    @property
    def draws(self) -> int:
        return max(arm.outcomes.draws for arm in self.everything)

    @property
    def everything(self) -> tuple[Arm, ...]:
        return (self.baseline, *self.arms)

    @cached_property
    def planned(self) -> np.ndarray:
        """The periods of the plan: from the year in which the first scenario begins."""
        return self.periods.since(first_date(self.model, self.plan.scenarios))

    @property
    def planned_years(self) -> np.ndarray:
        return np.unique(self.periods.years[self.planned])

    def averted_draws(self, arm: Arm, health: Health) -> np.ndarray:
        """Undiscounted, from start to end."""
        amounts = arm.difference(lambda outcomes: burden(outcomes, health, self.plan.economics))
        return amounts[:, self.periods.reported].sum(axis=1)

    def averted(self, arm: Arm, health: Health) -> Figure:
        return summarise(self.averted_draws(arm, health)) if health in measures(self.model) else Figure(None)

    def extra_cost(self, arm: Arm) -> np.ndarray:
        """Draws × periods, undiscounted."""
        return extra_cost(self.model, arm.scenario, arm.outcomes, arm.baseline, self.plan.economics)

    def yearly_extra_cost(self, arm: Arm) -> Figure:
        """The mean over the years of the plan."""
        total = self.extra_cost(arm)[:, self.planned].sum(axis=1)
        return summarise(total / self.periods.lengths[self.planned].sum())

    def in_planned_years(self, amounts: np.ndarray) -> np.ndarray:
        """Draws × periods, as draws × `planned_years`."""
        return self.periods.by_year(amounts * self.planned, self.planned_years)

    @cached_property
    def featured(self) -> Arm | None:
        """The scenario that the user chose, or else the one that averts most within any budget."""
        known, budget = measures(self.model), self.plan.economics.budget

        def merit(arm: Arm) -> tuple[bool, bool, float]:
            gain = float(self.averted_draws(arm, known[0]).mean()) if known else 0.0
            affordable = budget is None or (
                not is_uncosted(arm.scenario)
                and gain > 0
                and (self.yearly_extra_cost(arm).value or 0) <= budget
            )
            return arm.name == self.plan.brief.featured, affordable, gain

        return max(self.arms, key=merit, default=None)

    def share_averted(self, arm: Arm, health: Health) -> Figure:
        """Of the baseline's total in the years of the plan."""
        whole = burden(arm.baseline, health, self.plan.economics)[:, self.planned].sum(axis=1)
        with np.errstate(all="ignore"):
            return summarise(self.averted_draws(arm, health) / whole)


def check_plan(model: Model, plan: Plan) -> Iterator[Notice]:
    yield from check_scenarios(model, plan.scenarios)
    yield from check_economics(plan.economics)
    if (plan.draws and not MIN_DRAWS <= plan.draws <= MAX_DRAWS) or plan.seed < 0:
        message = tr("The draws must number 0, or from 20 to the limit of 1,000,000, and the seed 0 or more.")
        yield Notice("out-of-range", message, tr("Try 1,000 draws and a seed of 1."), key=("draws",))
    for name, (low, high) in plan.limits.items():
        if name in model.interventions and not 0 <= low <= high <= model.interventions[name].limit:
            message = tr("The limits of “{name}” are impossible.", name=intervention_label(model, name))
            hint = tr(
                "Give the lower first, and keep both from 0% to {limit}.",
                limit=format_percent(model.interventions[name].limit),
            )
            yield Notice("out-of-range", message, hint, key=("limits", name))


def compare(
    model: Model, plan: Plan, drawn: Mapping[str, np.ndarray] | None = None, progress: Progress = SILENT
) -> Comparison:
    """Run the baseline and each scenario on the same draws: `drawn`, and the interventions' effects."""
    raise_any(check_plan(model, plan))
    board, drawn = switchboard(model, plan.scenarios), dict(drawn or {})
    count = len(next(iter(drawn.values()))) if drawn else plan.draws
    effects = _draw_effects(board, count, plan.seed) if count else {}
    scenarios = (Scenario(tr(BASELINE)), *plan.scenarios)
    varies = [
        bool(drawn) or any(effect_name(model, action.intervention) in effects for action in scenario.actions)
        for scenario in scenarios
    ]
    # Central runs whose figures will not be shown serve only to put faults into words.
    rtol = 1e-8 if plan.scenarios and all(varies[1:]) else EXACT
    arms, notices = _central_arms(board, scenarios, rtol, progress.part(0, 0.2))
    warnings = [*_doubts(model, plan), *notices, *(one for arm in arms for one in _overreach(model, arm))]
    inputs: dict[str, np.ndarray] = {}
    if any(varies):
        chosen = [0, *(index for index in range(1, len(scenarios)) if varies[index])]
        check_memory(
            count * sum(total.size for one in chosen for total in arms[one].outcomes.totals.values())
        )
        runner = Runner(board, board.values(effects | drawn), RTOL, progress.part(0.2, 0.5))
        solved, faults = {}, np.zeros(count, dtype=np.uint8)
        for done, index in enumerate(chosen):
            part = progress.part(0.5 + 0.5 * done / len(chosen), 0.5 + 0.5 * (done + 1) / len(chosen))
            solved[index] = runner.solve(board.settings(scenarios[index]), part)
            faults = np.where(faults, faults, solved[index].faults)
        warnings += [*failure_notices(count_faults(faults), count), *solved[0].notices]
        if (kept := faults == 0).sum() < min(MIN_DRAWS, count):
            message = tr(
                "Too few draws could be solved, so the results come from one run and have no intervals."
            )
            warnings.append(Notice("too-few-draws", message))
        else:
            inputs = {name: values[kept] for name, values in (effects | drawn).items()}
            sampled = {index: one.outcomes.only(kept) for index, one in solved.items()}
            for index in filter(varies.__getitem__, chosen):
                arms[index] = Arm(scenarios[index], sampled[index], sampled[0])
    return Comparison(model, plan, arms[0], tuple(arms[1:]), inputs, tuple(dict.fromkeys(warnings)))


def _central_arms(
    board: Switchboard, scenarios: Sequence[Scenario], rtol: float, progress: Progress
) -> tuple[list[Arm], list[Notice]]:
    """One run of each, the baseline first. A warning that the baseline has too is given once."""
    runner = Runner(board, None, rtol, progress)
    usual = runner.solve({}, progress)
    arms, warnings = [Arm(scenarios[0], usual.outcomes, usual.outcomes)], list(usual.notices)
    known = {(notice.code, notice.key) for notice in warnings}
    for scenario in scenarios[1:]:
        progress.report(len(arms) / len(scenarios), tr("Comparing scenarios…"))
        place = place_of(scenario.name)
        try:
            solved = runner.solve(board.settings(scenario), progress)
        except Problem as problem:
            raise type(problem)(*(notice.within(place) for notice in problem.notices)) from None
        arms.append(Arm(scenario, solved.outcomes, usual.outcomes))
        warnings += [one.within(place) for one in solved.notices if (one.code, one.key) not in known]
    return arms, warnings


def _draw_effects(board: Switchboard, count: int, seed: int) -> dict[str, np.ndarray]:
    """Each effect has a stream of its own, so that adding a scenario changes no other's draws."""
    model, effects = board.original, {}
    for intervention in dict.fromkeys(slot[0] for slot in board.slots):
        effect, name = model.interventions[intervention].effect, effect_name(model, intervention)
        moved = model.parameters[name].value / effect.value if effect.parameter and effect.value else 1
        if effect.distribution is not None and moved > 0:
            random = np.random.default_rng([seed, zlib.crc32(name.encode())])
            strata = (random.permutation(count) + random.random(count)) / count
            effects[name] = effect.distribution.scaled(moved).ppf(strata, units.bounds(effect.unit))
    return effects


def _doubts(model: Model, plan: Plan) -> Iterator[Notice]:
    if "incidence" not in model.outputs:
        message = tr("The model has no output named “incidence”, so cases averted cannot be counted.")
        yield Notice("no-incidence", message, tr("Add it under [outputs]."))
    if "deaths" not in model.outputs:
        message = tr("The model has no output named “deaths”, so deaths and DALYs averted cannot be counted.")
        yield Notice("no-deaths", message, tr("Add it under [outputs]."))
    yield from idle_edits(model)
    for scenario in plan.scenarios:
        place = place_of(scenario.name)
        idle = idle_edits(replace(model, changes=scenario.changes))
        yield from (notice.within(place) for notice in idle if notice.code == "idle-change")
        for action in scenario.actions:
            name = intervention_label(model, action.intervention)
            present = present_coverage(model, action.intervention, action.start)
            if action.start >= model.span.end:
                message = tr(
                    "“{name}” does nothing, because it starts at or after the end of the run.", name=name
                )
                yield Notice("idle-change", message, tr("Date it earlier, or end the run later."), place)
            elif action.until is not None and action.until <= model.span.first:
                message = tr("“{name}” does nothing, because it is over before the run starts.", name=name)
                yield Notice("idle-change", message, tr("Date it later, or start the run earlier."), place)
            elif present and present >= action.coverage:
                message = tr(
                    "“{name}” already covers {present}, so a target of {coverage} adds nothing.",
                    name=name,
                    present=format_percent(present),
                    coverage=format_percent(action.coverage),
                )
                hint = tr("Raise the target. To study a cut, use a dated change.")
                yield Notice("target-already-met", message, hint, place)


def _overreach(model: Model, arm: Arm) -> Iterator[Notice]:
    totals = arm.outcomes.totals
    for name in dict.fromkeys(action.intervention for action in arm.scenario.actions):
        reached = totals.get(counter(name, "reached"), np.zeros(1))
        if (over := (reached > 1.000001 * totals["population"])[0]).any():
            message = tr(
                "In {year}, “{name}” would have to reach everybody more than once.",
                year=str(arm.outcomes.periods.years[over][0]),
                name=intervention_label(model, name),
            )
            yield Notice("more-than-everybody", message, tr("Lower its coverage."), place_of(arm.name))
