"""The scenarios, their curves, and what they avert."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tbgui.calibration.data import PlaceData
from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Band, Bars, Chart, Colour, Line, Mark, Points
from tbgui.exhibits.plan.words import (
    averted_label,
    figure_cell,
    indicator_label,
    name_cell,
    plan_period,
    share,
)
from tbgui.exhibits.run_charts import year_axis
from tbgui.exhibits.table import NUMBER, PERCENT, TIME, Column, Entry, Table
from tbgui.i18n import tr, with_semicolons
from tbgui.model.changes import describe_change
from tbgui.model.definition import PER_100K, Model
from tbgui.planning.comparison import Arm, Comparison, summarise
from tbgui.planning.health import measures
from tbgui.planning.outcomes import present_coverage
from tbgui.planning.scenarios import describe_coverage, describe_dates
from tbgui.planning.settings import Indicator, Scenario
from tbgui.planning.targets import MILESTONES, level, scores

MOST_CURVES = 4


def indicators(model: Model) -> list[Indicator]:
    return [indicator for indicator in MILESTONES if indicator in model.outputs]


def by_merit(comparison: Comparison) -> list[Arm]:
    """The scenarios, those that avert most first."""
    if not (known := measures(comparison.model)):
        return list(comparison.arms)
    return sorted(comparison.arms, key=lambda arm: -comparison.averted_draws(arm, known[0]).mean())


def curve_chart(
    comparison: Comparison,
    indicator: Indicator,
    data: PlaceData | None = None,
    arms: Sequence[Arm] | None = None,
    aspect: float = 0.45,
    history: float = math.inf,
) -> Chart:
    """The baseline and the first of `arms` have bands. By default they are the featured one and the best."""
    periods, model = comparison.periods, comparison.model
    years = np.intersect1d(periods.whole_years, periods.years[periods.reported])
    years = years[years >= comparison.planned_years[0] - history]
    if arms is None:
        arms = sorted(by_merit(comparison), key=lambda arm: arm is not comparison.featured)[:MOST_CURVES]
    # A scenario's line leaves the baseline's in the year before it begins.
    later = years[years >= comparison.planned_years[0] - 1]
    bands: list[Mark] = []
    lines: list[Mark] = []
    for position, arm in enumerate((comparison.baseline, *arms)):
        own = later if position else years
        colour: Colour = position - 1 if position else "muted"
        draws = level(arm.outcomes, indicator, own)
        low, middle, high = np.quantile(draws, (0.025, 0.5, 0.975), axis=0) if len(own) else np.empty((3, 0))
        if position < 2 and len(draws) > 1:
            bands.append(Band(own, low, high, arm.name, colour=colour))
        lines.append(Line(own, middle, arm.name, colour=colour, weight="thick" if position < 2 else "normal"))
    marks = [
        *bands,
        *_data_points(data, indicator, years),
        *lines,
        *_milestones(comparison, indicator, years),
    ]
    return Chart(
        indicator_label(indicator),
        tuple(marks) if len(years) > 1 else (),
        year_axis(model),
        Axis(tr("Per 100,000 a year") if indicator == "incidence" else tr("People a year"), zero=True),
        caption=tr("Lines are medians, and shading is the 95% interval.") if bands else "",
        note=face_note(model),
        empty=tr("The run holds fewer than two whole years."),
        aspect=aspect,
        name=f"projection-{indicator}",
    )


def _data_points(data: PlaceData | None, indicator: Indicator, years: np.ndarray) -> Iterator[Points]:
    if data is None:
        return
    as_rate, population = indicator == "incidence", data.get("population")
    series = data.get(indicator + PER_100K * as_rate)
    scale: np.ndarray | float = 1.0
    if series is None and population and (other := data.get(indicator + PER_100K * (not as_rate))):
        series = other.where(np.isin(other.years, population.years))
        hundred_thousands = population.where(np.isin(population.years, series.years)).values / 100_000
        scale = 1 / hundred_thousands if as_rate else hundred_thousands
    if series is not None and (kept := np.isin(series.years, years)).any():
        value, low, high = ((scale * part)[kept] for part in (series.values, series.low, series.high))
        label = tr("Synthetic data") if series.synthetic else tr("Data")
        yield Points(series.years[kept], value, label, hollow=True, low=low, high=high)


def _milestones(comparison: Comparison, indicator: Indicator, years: np.ndarray) -> Iterator[Points]:
    found = [one for one in scores(comparison, comparison.baseline) if one.indicator == indicator]
    if found := [one for one in found if one.year in years]:
        dates, targets = [one.year for one in found], [one.target for one in found]
        yield Points(dates, targets, tr("End TB milestones"), colour="bad", shape="diamond")


def averted_table(comparison: Comparison) -> Table:
    known = measures(comparison.model)[::-1]
    columns = [Column(tr("Scenario"), "scenario")]
    columns += [Column(averted_label(health), f"{health}_averted", NUMBER) for health in known]
    rows: list[list[Entry]] = [
        [name_cell(comparison, arm), *(figure_cell(comparison.averted(arm, health)) for health in known)]
        for arm in comparison.arms
    ]
    if "cases" in known:
        columns.insert(2, Column(tr("Share of cases"), "share_of_cases_averted", PERCENT))
        for row, arm in zip(rows, comparison.arms, strict=True):
            row.insert(2, figure_cell(comparison.share_averted(arm, "cases"), share))
    caption = tr(
        "From {first} to {last}, undiscounted. A negative number is a rise.", **plan_period(comparison)
    )
    if comparison.draws > 1:
        caption += " " + tr("Each figure is the mean of the draws, with their 95% interval.")
    note = face_note(comparison.model)
    return Table(
        tr("What each scenario averts"), tuple(columns), rows, caption=caption, note=note, name="averted"
    )


def averted_charts(comparison: Comparison) -> Iterator[Chart]:
    arms = by_merit(comparison)
    for health in [one for one in measures(comparison.model)[::-1] if one != "dalys" and arms]:
        figures = [comparison.averted(arm, health) for arm in arms]
        value, low, high = np.array([(one.value, one.low, one.high) for one in figures], dtype=float).T
        yield Chart(
            averted_label(health),
            (Bars(value, low=low, high=high),),
            Axis(averted_label(health), zero=True),
            Axis(categories=tuple(arm.name for arm in arms)),
            note=face_note(comparison.model),
            name=f"{health}-averted",
        )


def describe_scenario(model: Model, scenario: Scenario) -> list[str]:
    """Its parts in sentences. Dates that all its interventions share are given once."""
    dates = [describe_dates(model, action) for action in scenario.actions]
    parts = [
        describe_coverage(model, action, present_coverage(model, action.intervention, action.start))
        for action in scenario.actions
    ]
    parts = (
        [*parts, dates[0]] if len(set(dates)) == 1 else list(map(" ".join, zip(parts, dates, strict=True)))
    )
    return [*parts, *(describe_change(model, change) for change in scenario.changes)]


def scenarios_table(comparison: Comparison) -> Table:
    alone = {arm.scenario.actions: arm.name for arm in comparison.arms if not arm.scenario.changes}
    rows = []
    for arm in comparison.arms:
        actions = arm.scenario.actions
        if len(actions) > 1 and not arm.scenario.changes and all((one,) in alone for one in actions):
            text = tr("These at once: {names}.", names=with_semicolons(alone[(one,)] for one in actions))
        else:
            text = " ".join(describe_scenario(comparison.model, arm.scenario)) or tr("It changes nothing.")
        rows.append((name_cell(comparison, arm), text))
    columns = Column(tr("Scenario"), "scenario"), Column(tr("What it does"), "description")
    return Table(tr("The scenarios"), columns, rows, name="scenarios")


def projection_table(comparison: Comparison) -> Table:
    """Every scenario's curves, for files."""
    years, model = comparison.periods.whole_years, comparison.model
    shown = [(name, rate) for name in indicators(model) for rate in (False, True)]
    rows: list[Sequence[Entry]] = []
    for arm in comparison.everything:
        draws = [arm.outcomes.yearly(name, years, rate=rate) for name, rate in shown]
        rows += [
            (
                name_cell(comparison, arm),
                int(year),
                *(figure_cell(summarise(one[:, index], np.median)) for one in draws),
            )
            for index, year in enumerate(years)
        ]
    columns = [Column(tr("Scenario"), "scenario"), Column(tr("Year"), "year", TIME)]
    for name, rate in shown:
        label = model.output_label(name)
        heading = tr("{label} per 100,000", label=label) if rate else label
        columns.append(Column(heading, name + PER_100K * rate, NUMBER))
    caption = tr("Figures are medians of the draws.") if comparison.draws > 1 else ""
    return Table(
        tr("Projections"), tuple(columns), rows, caption=caption, note=face_note(model), name="projections"
    )
