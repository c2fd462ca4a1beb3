"""The milestones of WHO's End TB Strategy, and how each scenario stands against them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.planning.comparison import Arm, Comparison, summarise
from tbgui.planning.outcomes import Outcomes, Periods
from tbgui.planning.settings import Indicator, Plan
from tbgui.problems import Notice
from tbgui.simulation.figures import Figure

END_TB_YEAR = 2015
# Years after the baseline year: the reduction in the incidence *rate*, and in the *number* of deaths.
MILESTONES: dict[Indicator, dict[int, float]] = {
    "incidence": {5: 0.20, 10: 0.50, 15: 0.80, 20: 0.90},
    "deaths": {5: 0.35, 10: 0.75, 15: 0.90, 20: 0.95},
}


@dataclass(frozen=True)
class Score:
    """One scenario against one milestone. Figures are medians; a positive `gap` is a shortfall."""

    indicator: Indicator
    year: int
    required: float
    target: float
    projection: Figure
    reduction: Figure
    gap: Figure
    chance: float | None  # None unless the epidemic itself is uncertain: effects alone would overstate it

    @property
    def met(self) -> bool:
        return self.reduction.value is not None and self.reduction.value >= self.required


def baseline_year(model: Model, plan: Plan) -> int | None:
    """None if the run does not hold that year whole."""
    year = END_TB_YEAR if plan.baseline_year is None else plan.baseline_year
    return year if year in Periods.of(model).whole_years else None


def no_baseline_year(plan: Plan) -> Notice:
    year = END_TB_YEAR if plan.baseline_year is None else plan.baseline_year
    message = tr("The End TB milestones are measured from {year}, which is not in this run.", year=str(year))
    hint = tr("For a scorecard, give the baseline year that stands for 2015.")
    return Notice("no-baseline-year", message, hint, key=("baseline_year",))


def level(outcomes: Outcomes, indicator: Indicator, years: np.ndarray) -> np.ndarray:
    """Draws × years of what the milestones measure."""
    return outcomes.yearly(indicator, years, rate=indicator == "incidence")


def reduction(
    outcomes: Outcomes, baseline: Outcomes, indicator: Indicator, since: int, year: int
) -> np.ndarray:
    then, now = level(baseline, indicator, np.array([since])), level(outcomes, indicator, np.array([year]))
    with np.errstate(all="ignore"):
        return (1 - now / then)[:, 0]


def scores(comparison: Comparison, arm: Arm) -> Iterator[Score]:
    """For each milestone within the run. Each draw is measured from its own level in the baseline year."""
    if (since := baseline_year(comparison.model, comparison.plan)) is None:
        return
    for indicator, milestones in MILESTONES.items():
        for after, required in milestones.items():
            year = since + after
            if indicator not in comparison.model.outputs or year not in comparison.periods.whole_years:
                continue
            fall = reduction(arm.outcomes, arm.baseline, indicator, since, year)
            if not np.isfinite(fall).all():  # there was no TB in the baseline year
                continue
            target = (1 - required) * level(arm.baseline, indicator, np.array([since]))[:, 0]
            projection = level(arm.outcomes, indicator, np.array([year]))[:, 0]
            shown, fallen, gap = (
                summarise(one, np.median) for one in (projection, fall, projection - target)
            )
            chance = float(np.mean(fall >= required)) if comparison.baseline.outcomes.draws > 1 else None
            yield Score(indicator, year, required, float(np.median(target)), shown, fallen, gap, chance)
