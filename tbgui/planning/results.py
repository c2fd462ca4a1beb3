"""A comparison's figures under their public names: those of `tbgui compare --json` and `api.compare`."""

from dataclasses import dataclass

from tbgui.planning.comparison import BASELINE, Arm, Comparison, summarise
from tbgui.planning.economics import Appraisal, Standing, appraise
from tbgui.planning.settings import Health
from tbgui.planning.targets import Score, scores
from tbgui.problems import Notice
from tbgui.simulation.figures import Figure


@dataclass(frozen=True)
class ScenarioResult:
    """Figures are undiscounted, from start to end. `icer` and `standing` come from discounted ones."""

    name: str
    cases_averted: Figure
    deaths_averted: Figure
    dalys_averted: Figure
    extra_cost: Figure
    icer: float | None
    standing: Standing | None
    milestones: tuple[Score, ...]


@dataclass(frozen=True)
class Results:
    scenarios: tuple[ScenarioResult, ...]
    baseline: ScenarioResult
    draws: int
    currency: str
    icer_per: Health | None
    warnings: tuple[Notice, ...]


def results_of(comparison: Comparison, warnings: tuple[Notice, ...]) -> Results:
    appraisal = appraise(comparison)
    baseline, *scenarios = (_result(comparison, appraisal, arm) for arm in comparison.everything)
    health, currency = appraisal.health if appraisal else None, comparison.plan.economics.currency
    return Results(tuple(scenarios), baseline, comparison.draws, currency, health, warnings)


def _result(comparison: Comparison, appraisal: Appraisal | None, arm: Arm) -> ScenarioResult:
    rank = None
    if appraisal:
        option = 0 if arm is comparison.baseline else appraisal.option_of(arm)
        rank = next((one for one in appraisal.ranks if one.option == option), None)
    return ScenarioResult(
        BASELINE if arm is comparison.baseline else arm.scenario.key,
        comparison.averted(arm, "cases"),
        comparison.averted(arm, "deaths"),
        comparison.averted(arm, "dalys"),
        summarise(comparison.extra_cost(arm)[:, comparison.periods.reported].sum(axis=1)),
        rank.icer if rank else None,
        rank.standing if rank else None,
        tuple(scores(comparison, arm)),
    )
