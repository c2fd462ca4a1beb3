"""Costs, people reached, and cost-effectiveness."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tbgui.exhibits.chart import Axis, Bars, Chart, Cloud, Line, Mark, Marker, Points, Shape
from tbgui.exhibits.plan.words import (
    averted_label,
    cost_note,
    figure_cell,
    name_cell,
    plan_period,
    ratio_label,
)
from tbgui.exhibits.run_charts import year_axis
from tbgui.exhibits.table import NUMBER, PRECISE, TIME, Cell, Column, Entry, Format, Table
from tbgui.i18n import mark, tr
from tbgui.model.definition import describe_source
from tbgui.numerals import format_percent
from tbgui.planning.comparison import Arm, Comparison, summarise
from tbgui.planning.costs import TREATMENT, costs_in_use, people, total_cost
from tbgui.planning.economics import Appraisal, Rank
from tbgui.planning.scenarios import is_uncosted
from tbgui.planning.settings import Economics

_EXTRA_COST = 4  # its place among `_cost_columns`; the gap to the budget follows it
_RATIO = Format("number", 2)
_MOST_COLOURS = 6
_SHAPES: tuple[Shape, ...] = ("circle", "square", "diamond", "triangle")


def _note(comparison: Comparison) -> str:
    return cost_note(comparison.model, comparison.plan)


def unit_cost_table(comparison: Comparison) -> Table:
    costs = costs_in_use(comparison.model, comparison.plan).values()
    rows = [(Cell(cost.english, text=cost.label), cost.value, describe_source(cost.source)) for cost in costs]
    other = mark("{name}, other cost a year")
    rows += [
        (
            Cell(other.format(name=arm.scenario.key), text=tr(other, name=arm.name)),
            arm.scenario.cost,
            describe_source("user"),
        )
        for arm in comparison.arms
        if arm.scenario.cost
    ]
    columns = (
        Column(tr("Item"), "item"),
        Column(comparison.plan.economics.currency or tr("Cost"), "cost", PRECISE),
        Column(tr("Source"), "source"),
    )
    return Table(tr("Unit costs"), columns, rows, note=_note(comparison), name="unit-costs")


def _cost_columns(economics: Economics) -> list[Column]:
    currency = economics.currency
    return [
        Column(tr("People reached"), "people_reached", NUMBER),
        Column(tr("People treated"), "people_treated", NUMBER),
        Column(tr("Notified cases"), "notifications", NUMBER),
        Column(tr("Cost ({currency})", currency=currency), "cost", NUMBER),
        Column(tr("Extra cost ({currency})", currency=currency), "extra_cost", NUMBER),
        *([Column(tr("Over budget"), "budget_gap", NUMBER)] if economics.budget is not None else []),
    ]


def _amounts(comparison: Comparison, arm: Arm) -> list[np.ndarray]:
    """Draws × planned years, for each of `_cost_columns`."""
    economics, outcomes, extra = comparison.plan.economics, arm.outcomes, comparison.extra_cost(arm)
    amounts = [
        *(people(outcomes, arm.scenario.actions, what) for what in ("reached", "treated")),
        outcomes.totals.get(TREATMENT, np.full_like(extra, np.nan)),
        total_cost(comparison.model, arm.scenario, outcomes, economics),
        extra,
    ]
    if economics.budget is not None:
        amounts.append(extra - economics.budget * comparison.periods.lengths)
    return [comparison.in_planned_years(amount) for amount in amounts]


def _cost_cells(amounts: Sequence[np.ndarray]) -> Iterator[Cell]:
    """There is room to show one interval, and none beside a budget. Files get them all."""
    for position, draws in enumerate(amounts):
        figure = summarise(draws)
        cell = figure_cell(figure, interval=position == _EXTRA_COST == len(amounts) - 1)
        if position > _EXTRA_COST:
            over = (figure.value or 0) > 0
            cell = replace(cell, status="bad") if over else replace(cell, text=tr("within it"), status="good")
        yield cell


def _costed_name(arm: Arm) -> str:
    return tr("{name} (treatment only)", name=arm.name) if is_uncosted(arm.scenario) else arm.name


def _cost_caption(comparison: Comparison) -> str:
    text = tr(
        "Undiscounted. The cost includes treating TB; the extra cost is what lies above the baseline's, "
        "after any saving on treatment. People reached and treated are those whom the scenario adds, each "
        "time that they are reached."
    )
    return text + (" " + tr("Figures are means of the draws.") if comparison.draws > 1 else "")


def cost_table(comparison: Comparison) -> Table:
    """A year's mean, for each scenario."""
    duration = comparison.periods.lengths[comparison.planned].sum()
    rows: list[Sequence[Entry]] = [
        (
            name_cell(comparison, arm, _costed_name(arm)),
            *_cost_cells([amount.sum(axis=1) / duration for amount in _amounts(comparison, arm)]),
        )
        for arm in comparison.everything
    ]
    return Table(
        tr("People and costs in an average year, {first} to {last}", **plan_period(comparison)),
        (Column(tr("Scenario"), "scenario"), *_cost_columns(comparison.plan.economics)),
        rows,
        caption=_cost_caption(comparison),
        note=_note(comparison),
        name="costs",
    )


def yearly_cost_table(comparison: Comparison, only: Arm | None = None) -> Table:
    rows: list[list[Entry]] = []
    for arm in [only] if only else comparison.everything:
        amounts = _amounts(comparison, arm)
        rows += [
            [
                *([] if only else [name_cell(comparison, arm)]),
                int(year),
                *_cost_cells([one[:, index] for one in amounts]),
            ]
            for index, year in enumerate(comparison.planned_years)
        ]
    columns = [Column(tr("Year"), "year", TIME), *_cost_columns(comparison.plan.economics)]
    return Table(
        tr("“{name}”, year by year", name=_costed_name(only))
        if only
        else tr("People and costs, year by year"),
        tuple(columns if only else [Column(tr("Scenario"), "scenario"), *columns]),
        rows,
        caption=_cost_caption(comparison),
        note=_note(comparison),
        name="yearly-costs",
    )


def cost_chart(comparison: Comparison, arm: Arm) -> Chart:
    economics, draws = comparison.plan.economics, comparison.in_planned_years(comparison.extra_cost(arm))
    low, high = np.quantile(draws, (0.025, 0.975), axis=0) if len(draws) > 1 else (None, None)
    marks: list[Mark] = [Bars(draws.mean(axis=0), positions=comparison.planned_years, low=low, high=high)]
    if economics.budget is not None:
        marks.append(Marker(economics.budget, tr("Budget"), axis="y", colour="bad"))
    return Chart(
        tr("Extra cost of “{name}” each year", name=_costed_name(arm)),
        tuple(marks),
        year_axis(comparison.model),
        Axis(economics.currency, zero=True),
        note=_note(comparison),
        aspect=0.35,
        name="yearly-cost",
    )


def discounting_sentence(economics: Economics) -> str:
    rate = format_percent(economics.discount)
    if not economics.discount:
        return tr("Costs and health are not discounted.")
    if economics.convention == "continuous":
        return tr(
            "Costs and health are discounted continuously at {rate} a year, to the plan's start.", rate=rate
        )
    return tr(
        "Costs and health are discounted at {rate} a year, from each year's end to the plan's start.",
        rate=rate,
    )


def _against_baseline(appraisal: Appraisal, option: int) -> Cell:
    if not option:
        return Cell(None, text="–")
    if (ratio := appraisal.against_baseline(option)) is None:
        return Cell(None, text=tr("no health gain"), status="muted")
    return Cell(None, text=tr("saves money"), status="good") if ratio < 0 else Cell(ratio)


def _standing(appraisal: Appraisal, rank: Rank) -> Cell:
    other = "" if rank.against is None else appraisal.names[rank.against]
    text = {
        "cheapest": tr("The cheapest"),
        "frontier": tr("On the frontier"),
        "dominated": tr("Dominated by “{name}”", name=other),
        "extendedly-dominated": tr("Extendedly dominated"),
        "same": tr("The same as “{name}”", name=other),
    }[rank.standing]
    return Cell(
        rank.standing, text=text, status="good" if rank.standing in ("cheapest", "frontier") else "muted"
    )


def icer_table(comparison: Comparison, appraisal: Appraisal) -> Table:
    economics = comparison.plan.economics
    rows: list[Sequence[Entry]] = []
    arms = {appraisal.option_of(arm): arm for arm in comparison.arms}
    for rank in appraisal.ranks:
        sides = appraisal.costs[rank.option], appraisal.gains[rank.option]
        cost, gain = (figure_cell(summarise(draws), interval=False) for draws in sides)
        ratio = _against_baseline(appraisal, rank.option)
        name = name_cell(comparison, arms.get(rank.option, comparison.baseline))
        rows.append((name, cost, gain, ratio, rank.icer, _standing(appraisal, rank)))
    for arm in comparison.arms:
        if is_uncosted(arm.scenario):
            gains = (comparison.averted(arm, appraisal.health).value or 0) > 0
            ratio = Cell(None, text="–" if gains else tr("no health gain"), status="muted")
            standing = Cell(None, text=tr("Not costed"), status="warning")
            rows.append((name_cell(comparison, arm), None, None, ratio, None, standing))
    columns = (
        Column(tr("Scenario"), "scenario"),
        Column(tr("Extra cost ({currency})", currency=economics.currency), "discounted_extra_cost", NUMBER),
        Column(averted_label(appraisal.health), f"discounted_{appraisal.health}_averted", NUMBER),
        Column(tr("Against the baseline"), "ratio_to_baseline", _RATIO),
        Column(tr("ICER"), "icer", _RATIO),
        Column(tr("Standing"), "standing"),
    )
    explanation = tr(
        "Both ratios are in {unit}, from the means of the draws. The ICER is against the next cheaper "
        "option on the frontier. A dominated option costs more than another and does no more; an extendedly "
        "dominated one is beaten by a blend of two others.",
        unit=ratio_label(appraisal.health, economics.currency),
    )
    caption = f"{discounting_sentence(economics)} {explanation}"
    return Table(
        tr("Cost-effectiveness"), columns, rows, caption=caption, note=_note(comparison), name="icer"
    )


def _frontier(appraisal: Appraisal) -> list[int]:
    return [rank.option for rank in appraisal.ranks if rank.standing in ("cheapest", "frontier")]


def _colours(appraisal: Appraisal) -> dict[int, int]:
    """For each scenario, the same in both charts. Those on the frontier come first."""
    order = dict.fromkeys([*_frontier(appraisal), *range(len(appraisal.names))])
    return {option: colour for colour, option in enumerate(filter(None, order))}


def plane_chart(comparison: Comparison, appraisal: Appraisal) -> Chart:
    """The options on the frontier have colours of their own."""
    gains, costs = (np.array([one.mean() for one in side]) for side in (appraisal.gains, appraisal.costs))
    frontier, options = _frontier(appraisal), range(1, len(costs))
    coloured = list(options) if len(options) <= _MOST_COLOURS else [one for one in frontier if one]
    others = [option for option in options if option not in coloured]
    marks: list[Mark] = [
        Cloud(appraisal.gains[option][:250], appraisal.costs[option][:250], colour="muted")
        for option in others
    ]
    colours = {option: colour for option, colour in _colours(appraisal).items() if option in coloured}
    for option, colour in colours.items():
        marks.append(Cloud(appraisal.gains[option][:500], appraisal.costs[option][:500], colour=colour))
    marks.append(Line(gains[frontier], costs[frontier], tr("Frontier"), colour="ink", weight="thin"))
    if others:
        marks.append(Points(gains[others], costs[others], tr("Dominated options"), hollow=True))
    for option, colour in colours.items():
        name, shape = appraisal.names[option], _SHAPES[colour % len(_SHAPES)]
        marks.append(Points([gains[option]], [costs[option]], name, colour=colour, shape=shape))
    return Chart(
        tr("Cost-effectiveness plane"),
        tuple(marks),
        Axis(averted_label(appraisal.health), zero=True),
        Axis(tr("Extra cost ({currency})", currency=comparison.plan.economics.currency), zero=True),
        caption=tr(
            "Discounted, against the baseline. Lower and further right is better. Faint points are draws."
        ),
        note=_note(comparison),
        name="plane",
    )


def acceptability_chart(comparison: Comparison, appraisal: Appraisal) -> Chart:
    economics = comparison.plan.economics
    marked = [rank.icer for rank in appraisal.ranks if rank.icer] + [economics.threshold or 0]
    marked = [ratio for ratio in marked if ratio > 0] or [1000]
    thresholds = np.geomspace(min(marked) / 5, max(marked) * 5, 121)
    chances = appraisal.acceptability(thresholds)
    likeliest = sorted(np.argsort(-chances.max(axis=1))[: _MOST_COLOURS + 1])
    shown = [option for option in likeliest if option and chances[option].max() >= 0.05]
    marks: list[Mark] = [Line(thresholds, chances[0], appraisal.names[0], colour="muted")]
    colours = _colours(appraisal)
    marks += [Line(thresholds, chances[one], appraisal.names[one], colour=colours[one]) for one in shown]
    if economics.threshold:
        marks.append(Marker(economics.threshold, tr("Your threshold")))
    unit = ratio_label(appraisal.health, economics.currency)
    return Chart(
        tr("Which option is the best value?"),
        tuple(marks),
        Axis(tr("Willingness to pay, {unit}", unit=unit), log=True),
        Axis(tr("Chance of being the best"), kind="percent", low=0, high=1.02),
        caption=tr("Acceptability curves. Options that are hardly ever the best are left out."),
        note=_note(comparison),
        aspect=0.42,
        name="acceptability",
    )
