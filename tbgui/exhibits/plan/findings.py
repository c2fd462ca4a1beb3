"""A comparison in plain sentences, made from its numbers."""

from collections.abc import Iterator

import numpy as np

from tbgui.exhibits.document import Headline, Headlines
from tbgui.exhibits.plan.impact import by_merit, indicators
from tbgui.exhibits.plan.scorecard import coming_scores
from tbgui.exhibits.plan.words import (
    averted_label,
    chance_text,
    digits_for,
    figure_text,
    interval_text,
    large,
    money,
    negated,
    plan_period,
)
from tbgui.i18n import mark, tr
from tbgui.numerals import format_percent, format_year
from tbgui.planning.comparison import Arm, Comparison, summarise
from tbgui.planning.costs import TREATMENT, costs_are_illustrative
from tbgui.planning.economics import Appraisal
from tbgui.planning.health import measures
from tbgui.planning.scenarios import is_uncosted
from tbgui.planning.settings import Health
from tbgui.planning.targets import Score, baseline_year, level

_BOTH = mark("From {first} to {last}, “{name}” would avert {cases} cases of TB and {deaths} deaths.")
_FEWER = {
    "cases": mark("From {first} to {last}, “{name}” would avert {count} cases of TB."),
    "deaths": mark("From {first} to {last}, “{name}” would avert {count} deaths from TB."),
}
_MORE = {
    "cases": mark("From {first} to {last}, “{name}” would bring {count} more cases of TB."),
    "deaths": mark("From {first} to {last}, “{name}” would bring {count} more deaths from TB."),
}
_SAME = {
    "cases": mark("“{name}” would leave the number of cases as it is."),
    "deaths": mark("“{name}” would leave the number of deaths as it is."),
}
_MOST = {
    "cases": mark("Of the single options, “{name}” does most: it averts {count} cases."),
    "deaths": mark("Of the single options, “{name}” does most: it averts {count} deaths."),
}
_VALUE = {
    "dalys": mark("The best value for money is “{name}”, at {cost} for each healthy year of life gained."),
    "cases": mark("The best value for money is “{name}”, at {cost} for each case averted."),
}
_THRESHOLD = {
    "dalys": mark("If a healthy year of life is worth {threshold}, the best choice is “{name}”."),
    "cases": mark("If averting a case is worth {threshold}, the best choice is “{name}”."),
}
_OUTLOOK = {
    "incidence": mark(
        "With no new action, there would be {then} new cases per 100,000 people in {last}, against {now} in "
        "{first}."
    ),
    "deaths": mark(
        "With no new action, there would be {then} deaths from TB in {last}, against {now} in {first}."
    ),
}
_FALL_BESIDE_FALL = mark(
    "By {year} the rate of new cases would be {fall} below its {since} level, against {usual} with no new "
    "action; the target is {required}."
)
_FALL_BESIDE_NONE = mark(
    "By {year} the rate of new cases would be {fall} below its {since} level, against no fall with no new "
    "action; the target is {required}."
)


def _counted(comparison: Comparison) -> list[Health]:
    return [health for health in measures(comparison.model)[::-1] if health != "dalys"]


def _has_cost(comparison: Comparison, arm: Arm) -> bool:
    priced = arm.scenario.actions or arm.scenario.cost or TREATMENT in comparison.model.outputs
    return bool(priced) and not is_uncosted(arm.scenario)


def headlines(comparison: Comparison, arm: Arm) -> Headlines:
    items = []
    for health in _counted(comparison):
        figure = comparison.averted(arm, health)
        value = large(figure.value, digits_for(figure))
        items.append(Headline(averted_label(health), value, interval_text(figure)))
    if _has_cost(comparison, arm):
        cost, currency = comparison.yearly_extra_cost(arm), comparison.plan.economics.currency
        saves, guessed = (cost.value or 0) < 0, costs_are_illustrative(comparison.model, comparison.plan)
        label = {
            (False, False): tr("Extra cost a year"),
            (False, True): tr("Extra cost a year (illustrative)"),
            (True, False): tr("Saving a year"),
            (True, True): tr("Saving a year (illustrative)"),
        }[saves, guessed]
        cost = negated(cost) if saves else cost
        items.append(Headline(label, money(cost.value, currency, digits_for(cost)), interval_text(cost)))
    return Headlines(tuple(items))


def main_finding(comparison: Comparison, arm: Arm) -> str:
    """What one scenario does to cases and deaths, and for how much."""
    words = plan_period(comparison) | {"name": arm.name}
    figures = {health: comparison.averted(arm, health) for health in _counted(comparison)}
    sizes = {health: large(abs(one.value or 0), digits_for(one)) for health, one in figures.items()}
    if len(figures) == 2 and all((figure.value or 0) > 0 for figure in figures.values()):
        sentences = [tr(_BOTH, cases=sizes["cases"], deaths=sizes["deaths"], **words)]
    else:
        sentences = []
        for health, figure in figures.items():
            wording = _SAME if not figure.value else _FEWER if figure.value > 0 else _MORE
            sentences.append(tr(wording[health], count=sizes[health], **words))
    if not figures:
        return tr("This model counts neither cases nor deaths, so the scenarios cannot be ranked.")
    if any(
        one.low is not None and one.high is not None and one.low < 0 < one.high for one in figures.values()
    ):
        sentences.append(tr("The effect could go either way."))
    return " ".join([*sentences, _cost_sentence(comparison, arm)]).strip()


def _cost_sentence(comparison: Comparison, arm: Arm) -> str:
    if not _has_cost(comparison, arm):
        return tr("It has not been costed.")
    economics, cost = comparison.plan.economics, comparison.yearly_extra_cost(arm)
    amount = money(abs(cost.value or 0), economics.currency, digits_for(cost))
    if not cost.value:
        return ""
    if cost.value < 0:
        return tr("It would save {amount} a year, because fewer people would need treatment.", amount=amount)
    if economics.budget is None:
        return tr("It would cost {amount} more a year.", amount=amount)
    if cost.value <= economics.budget:
        return tr(
            "It would cost {amount} more in an average year, which is within the budget.", amount=amount
        )
    gap = money(cost.value - economics.budget, economics.currency)
    return tr("It would cost {amount} more a year, which is {gap} over the budget.", amount=amount, gap=gap)


def further_findings(comparison: Comparison, appraisal: Appraisal | None, arm: Arm | None) -> Iterator[str]:
    yield from _outlook(comparison)
    if arm is not None and appraisal is not None and len(comparison.arms) > 1:
        yield from _best_single(comparison, arm)
    if appraisal is not None:
        yield from _value_for_money(comparison, appraisal)
    if arm is not None:
        yield from _milestones(comparison, arm)


def _outlook(comparison: Comparison) -> Iterator[str]:
    years = comparison.periods.whole_years
    years = years[years >= comparison.planned_years[0] - 1]
    for indicator in indicators(comparison.model)[:1] if len(years) > 1 else ():
        draws = level(comparison.baseline.outcomes, indicator, years[[0, -1]])
        now, then = (summarise(column, np.median) for column in draws.T)
        first, last = map(format_year, years[[0, -1]])
        now_text = large(now.value, digits_for(then))
        yield tr(_OUTLOOK[indicator], now=now_text, then=figure_text(then), first=first, last=last)


def _milestones(comparison: Comparison, arm: Arm) -> Iterator[str]:
    if not (found := coming_scores(comparison, arm)):
        return
    last = max(found, key=lambda score: (score.indicator == "incidence", score.year))
    fall, met = last.reduction.value or 0, sum(score.met for score in found)
    words = {"name": arm.name, "met": met, "total": len(found)}
    if not met:
        sentences = [tr("With “{name}”, the projection meets none of the coming End TB milestones.", **words)]
    elif met == len(found):
        sentences = [tr("With “{name}”, the projection meets every coming End TB milestone.", **words)]
    else:
        sentences = [
            tr("With “{name}”, the projection meets {met} of the {total} coming End TB milestones.", **words)
        ]
    if last.indicator == "incidence" and fall > 0:
        sentences.append(_fall_sentence(comparison, last))
    yield " ".join(sentences)


def _fall_sentence(comparison: Comparison, score: Score) -> str:
    """With the baseline's own fall beside it: alone, it would be taken for the scenario's effect."""
    usual = next(
        one.reduction.value or 0
        for one in coming_scores(comparison, comparison.baseline)
        if (one.indicator, one.year) == (score.indicator, score.year)
    )
    return tr(
        _FALL_BESIDE_FALL if usual > 0 else _FALL_BESIDE_NONE,
        year=format_year(score.year),
        since=format_year(baseline_year(comparison.model, comparison.plan) or 0),
        fall=format_percent(score.reduction.value or 0, 2),
        usual=format_percent(usual, 2),
        required=format_percent(score.required),
    )


def _best_single(comparison: Comparison, arm: Arm) -> Iterator[str]:
    def is_single(one: Arm) -> bool:
        return len({action.intervention for action in one.scenario.actions}) + len(one.scenario.changes) == 1

    singles, health = list(filter(is_single, by_merit(comparison))), _counted(comparison)[-1]
    if len(singles) > 1 and singles[0] is not arm:
        figure = comparison.averted(singles[0], health)
        if (figure.value or 0) > 0:
            most = tr(_MOST[health], name=singles[0].name, count=figure_text(figure))
            yield f"{most} {_cost_sentence(comparison, singles[0])}".strip()


def _value_for_money(comparison: Comparison, appraisal: Appraisal) -> Iterator[str]:
    economics, names = comparison.plan.economics, appraisal.names
    ratios = {
        option: ratio
        for option in range(1, len(names))
        if (ratio := appraisal.against_baseline(option)) is not None
    }
    if savers := [option for option, ratio in ratios.items() if ratio < 0]:
        best = max(savers, key=lambda option: appraisal.gains[option].mean())
        yield tr("“{name}” pays for itself: it saves more on treatment than it costs.", name=names[best])
    elif len(ratios) > 1:
        best = min(ratios, key=ratios.__getitem__)
        yield tr(_VALUE[appraisal.health], name=names[best], cost=money(ratios[best], economics.currency))
    if economics.threshold is not None and ratios:
        best, worth = (
            appraisal.best_at(economics.threshold),
            money(economics.threshold, economics.currency, 4),
        )
        text = tr(_THRESHOLD[appraisal.health], threshold=worth, name=names[best])
        if comparison.draws > 1:
            chance = chance_text(appraisal.acceptability(np.array([economics.threshold]))[best, 0])
            text += " " + tr("The chance that it is the best is {chance}.", chance=chance)
        yield text
