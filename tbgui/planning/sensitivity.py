"""What a scenario's result rests on: the economic assumptions, and the values that were drawn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tbgui.i18n import model_text, tr
from tbgui.model.formula import Formula
from tbgui.numerals import format_number, format_percent
from tbgui.planning.comparison import Arm, Comparison
from tbgui.planning.costs import costs_in_use
from tbgui.planning.economics import appraise
from tbgui.planning.health import measures
from tbgui.planning.settings import Economics, Health
from tbgui.planning.switchboard import effect_name

_DISABILITY_WEIGHTS = 0.224, 0.454  # Global Burden of Disease, second-hand


@dataclass(frozen=True)
class Swing:
    """The cost of a unit of health, against the baseline, with one assumption lowered and raised."""

    label: str
    settings: tuple[str, str]
    ratios: tuple[float, float]


def swings(comparison: Comparison, arm: Arm) -> list[Swing]:
    """The widest first. There are none for a scenario that gains no health."""
    alone, found = replace(comparison, arms=(arm,)), []

    def ratio(economics: Economics) -> float | None:
        appraisal = appraise(alone, economics)
        return appraisal.against_baseline(1) if appraisal and appraisal.option_of(arm) else None

    for label, settings, versions in _variations(comparison, arm):
        low, high = map(ratio, versions)
        if low is not None and high is not None and low != high:
            found.append(Swing(label, (settings[0], settings[1]), (low, high)))
    return sorted(found, key=lambda swing: -abs(swing.ratios[1] - swing.ratios[0]))


def _variations(comparison: Comparison, arm: Arm) -> Iterator[tuple[str, list[str], list[Economics]]]:
    model, economics = comparison.model, comparison.plan.economics
    rates = 0.0, max(0.06, min(2 * economics.discount, 1))
    versions = [replace(economics, discount=rate) for rate in rates]
    yield tr("Discount rate"), [format_percent(rate) for rate in rates], versions
    if "dalys" in measures(model):
        years = economics.years_lost * 2 / 3, economics.years_lost * 4 / 3
        versions = [replace(economics, years_lost=lost) for lost in years]
        yield tr("Years lost for each death"), [format_number(lost) for lost in years], versions
        versions = [replace(economics, disability_weight=weight) for weight in _DISABILITY_WEIGHTS]
        yield tr("Disability weight"), [format_number(weight) for weight in _DISABILITY_WEIGHTS], versions
    for key, cost in costs_in_use(model, replace(comparison.plan, scenarios=(arm.scenario,))).items():
        prices = cost.value / 2, cost.value * 3 / 2
        versions = [replace(economics, unit_costs=economics.unit_costs | {key: price}) for price in prices]
        yield cost.label, [format_number(price) for price in prices], versions


def drivers(comparison: Comparison, arm: Arm, health: Health) -> list[tuple[str, float]]:
    """The rank correlation of what is averted with each value that was drawn, the strongest first."""
    averted, model = comparison.averted_draws(arm, health), comparison.model
    if not np.ptp(averted):
        return []
    labels = {
        effect_name(model, name): model_text(lever.effect.label) or name
        for name, lever in model.interventions.items()
    }

    # A fitted trend has many knots, which move as one and would crowd out everything else.
    levels = [level for part in model.parameters.values() for _, level in part.points[:-1]]
    history = {name for level in levels if isinstance(level, Formula) for name in level.names}
    history -= {name for name, part in model.parameters.items() if part.points}

    def ranks(values: np.ndarray) -> np.ndarray:
        _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
        return (np.cumsum(ties) - ties / 2)[position]

    found = [
        (labels.get(name) or model.label(name), float(np.corrcoef(ranks(values), ranks(averted))[0, 1]))
        for name, values in comparison.inputs.items()
        if np.ptp(values) and name not in history
    ]
    return sorted(found, key=lambda pair: -abs(pair[1]))
