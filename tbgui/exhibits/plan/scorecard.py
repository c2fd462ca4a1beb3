"""The End TB scorecard."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.document import Block, Callout, Paragraph
from tbgui.exhibits.plan.words import chance_text, digits_for, figure_cell, name_cell, share
from tbgui.exhibits.table import NUMBER, PERCENT, TIME, Cell, Column, Entry, Format, Status, Table
from tbgui.i18n import tr
from tbgui.numerals import format_year
from tbgui.planning.comparison import Arm, Comparison
from tbgui.planning.targets import Score, baseline_year, no_baseline_year, scores
from tbgui.project.project import Project

_Rows = Sequence[Sequence[Entry]]


def _milestone(score: Score) -> str:
    if score.indicator == "incidence":
        return tr("Cases per 100,000 down {share}", share=share(score.required))
    return tr("Deaths down {share}", share=share(score.required))


def _status(score: Score) -> Status:
    chance = float(score.met) if score.chance is None else score.chance
    return "good" if chance >= 0.8 else "warning" if chance >= 0.2 else "bad"


def _rounding(score: Score) -> Format:
    return Format("number", digits_for(score.projection))


def _gap(score: Score) -> Cell:
    return Cell(score.gap.value, text=tr("none") if score.met else "", format=_rounding(score))


def _chance(score: Score) -> Cell:
    if score.chance is None:
        return Cell(float(score.met), text=tr("met") if score.met else tr("missed"), status=_status(score))
    return Cell(score.chance, text=chance_text(score.chance), status=_status(score))


def _caption(comparison: Comparison) -> str:
    text = tr(
        "Reductions are from the model's own level in {year}. The gap is the projection less the target.",
        year=format_year(baseline_year(comparison.model, comparison.plan) or 0),
    )
    return text + (
        " " + tr("Figures are medians of the draws.") if comparison.baseline.outcomes.draws > 1 else ""
    )


def _chance_column(comparison: Comparison) -> Column:
    return Column(
        tr("Chance of meeting it") if comparison.baseline.outcomes.draws > 1 else tr("Verdict"),
        "chance",
        PERCENT,
    )


def _dated(score: Score) -> str:
    return tr("{milestone} by {year}", milestone=_milestone(score), year=format_year(score.year))


def _columns(comparison: Comparison) -> tuple[Column, ...]:
    return (
        Column(tr("Projection"), "projection", NUMBER),
        Column(tr("Reduction"), "reduction", PERCENT),
        Column(tr("Gap"), "gap", NUMBER),
        _chance_column(comparison),
    )


def _cells(score: Score) -> tuple[Cell, ...]:
    return figure_cell(score.projection), figure_cell(score.reduction, share), _gap(score), _chance(score)


def _table(
    comparison: Comparison,
    title: str,
    columns: tuple[Column, ...],
    rows: _Rows,
    name: str,
) -> Table:
    return Table(
        title, columns, rows, caption=_caption(comparison), note=face_note(comparison.model), name=name
    )


def coming_scores(comparison: Comparison, arm: Arm) -> list[Score]:
    """Those that the plan can still alter."""
    return [score for score in scores(comparison, arm) if score.year >= comparison.planned_years[0]]


def scorecard_table(comparison: Comparison) -> Table:
    """Every scenario in one table, for files. Milestones before the plan have only the baseline."""
    found = [(comparison.baseline, score) for score in scores(comparison, comparison.baseline)]
    found += [(arm, score) for arm in comparison.arms for score in coming_scores(comparison, arm)]
    found.sort(key=lambda pair: (pair[1].indicator != "incidence", pair[1].year))
    rows: _Rows = [
        (
            name_cell(comparison, arm),
            Cell(one.indicator, text=_milestone(one)),
            one.year,
            one.target,
            *_cells(one),
        )
        for arm, one in found
    ]
    columns = (
        Column(tr("Scenario"), "scenario"),
        Column(tr("Milestone"), "milestone"),
        Column(tr("Year"), "year", TIME),
        Column(tr("Target"), "target", NUMBER),
        *_columns(comparison),
    )
    return _table(comparison, tr("End TB scorecard for every scenario"), columns, rows, "scorecard")


def short_scorecard(comparison: Comparison, arm: Arm) -> Table:
    """One scenario beside the baseline. The gap and the chance are the scenario's."""
    usual = coming_scores(comparison, comparison.baseline) or list(scores(comparison, comparison.baseline))
    own = {(score.indicator, score.year): score for score in scores(comparison, arm)}
    compared = arm is not comparison.baseline
    rows: list[list[Entry]] = [
        [
            _milestone(score),
            score.year,
            Cell(score.target, format=_rounding(score)),
            *([figure_cell(before.projection)] if compared else []),
            figure_cell(score.projection),
            _gap(score),
            _chance(score),
        ]
        for before in usual
        if (score := own.get((before.indicator, before.year)))
    ]
    columns = (
        Column(tr("End TB milestone"), "milestone"),
        Column(tr("Year"), "year", TIME),
        Column(tr("Target"), "target", NUMBER),
        *([Column(comparison.baseline.name, "baseline", NUMBER)] if compared else []),
        Column(arm.name, "projection", NUMBER),
        Column(tr("Gap"), "gap", NUMBER),
        _chance_column(comparison),
    )
    caption = _caption(comparison)
    if compared:
        caption += " " + tr("The last two columns are for “{name}”.", name=arm.name)
    title, note = tr("End TB scorecard"), face_note(comparison.model)
    return Table(title, columns, rows, caption=caption, note=note, name="summary-scorecard")


def why_no_scorecard(comparison: Comparison) -> str:
    """Empty if there is one."""
    if baseline_year(comparison.model, comparison.plan) is None:
        return str(no_baseline_year(comparison.plan))
    if next(scores(comparison, comparison.baseline), None):
        return ""
    return tr(
        "No End TB milestone can be scored. The run must last five years beyond the baseline year, "
        "and count incidence or deaths."
    )


def scorecard_blocks(project: Project, comparison: Comparison) -> Iterator[Block]:
    if reason := why_no_scorecard(comparison):
        yield Paragraph(reason)
        return
    yield Callout.of(notice for notice in project.fit_warnings if notice.code == "change-since-2015")
    coming = coming_scores(comparison, comparison.baseline) if comparison.arms else []
    if past := [one for one in scores(comparison, comparison.baseline) if one not in coming]:
        rows: _Rows = [(_dated(one), Cell(one.target, format=_rounding(one)), *_cells(one)) for one in past]
        first = Column(tr("Milestone"), "milestone"), Column(tr("Target"), "target", NUMBER)
        title = tr("Milestones that fall before the plan") if coming else tr("End TB scorecard")
        yield _table(comparison, title, (*first, *_columns(comparison)), rows, "earlier-milestones")
    everyones = [
        (arm.name, score) for arm in comparison.everything for score in coming_scores(comparison, arm)
    ]
    for usual in coming:
        own: _Rows = [(name, *_cells(score)) for name, score in everyones if _dated(score) == _dated(usual)]
        title = tr(
            "{milestone}: a target of {target}",
            milestone=_dated(usual),
            target=_rounding(usual)(usual.target),
        )
        columns = Column(tr("Scenario"), "scenario"), *_columns(comparison)
        table = _table(comparison, title, columns, own, f"milestone-{usual.indicator}-{usual.year}")
        yield table if usual is coming[-1] else replace(table, caption="")
