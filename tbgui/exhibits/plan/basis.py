"""The brief's figures are those of the draws. Where a reader meets the best fit too, this relates them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tbgui.calibration.data import indicator_label
from tbgui.calibration.result import Fit, Target
from tbgui.exhibits.chart import Chart, Line
from tbgui.exhibits.document import Block, ChartGrid, Headline, Headlines, Paragraph
from tbgui.exhibits.plan.words import digits_for, interval_text, large
from tbgui.exhibits.table import NUMBER
from tbgui.i18n import tr
from tbgui.planning.comparison import Comparison, summarise
from tbgui.project.project import Project

_NOTICEABLE = 0.05  # the share by which the median may differ from the data before the first page says so


def _draws(comparison: Comparison, target: Target, years: np.ndarray) -> np.ndarray | None:
    """The baseline's draws of a fitted series, if the run has it in all those years."""
    outcomes = comparison.baseline.outcomes
    covered = len(years) and np.isin(years, comparison.periods.whole_years).all()
    if not (covered and target.output in outcomes.totals):
        return None
    return outcomes.yearly(target.output, years, rate=target.column != target.output)


def level_caveats(project: Project, comparison: Comparison) -> Iterator[str]:
    """Says why the baseline does not run through the data, if it does not."""
    if not (project.fit and project.posterior and comparison.draws > 1):
        return
    target = project.fit.targets[0]
    if (draws := _draws(comparison, target, target.years[-1:])) is None:
        return
    figure, given = summarise(draws[:, 0], np.median), float(target.values[-1])
    if abs((figure.value or 0) - given) > _NOTICEABLE * given:
        yield tr(
            "{indicator}, {year}: the median of the draws is {median}, and the data say {given}. The draws "
            "allow for error in the level of the data, and every figure on this page rests on them.",
            indicator=indicator_label(target.column),
            year=int(target.years[-1]),
            median=large(figure.value, digits_for(figure)),
            given=NUMBER(given),
        )


def led_by_medians(blocks: tuple[Block, ...], fit: Fit, comparison: Comparison) -> Iterator[Block]:
    """The blocks of a fit's section, with the baseline's median ahead of the best fit."""
    targets = {target.column: target for target in fit.targets}

    def with_median(chart: Chart) -> Chart:
        target = targets[chart.name]
        years = np.intersect1d(fit.curves[target.column].years, comparison.periods.whole_years)
        if (draws := _draws(comparison, target, years)) is None:
            return chart
        median = Line(years, np.median(draws, axis=0), tr("Median"), colour="muted", weight="thick")
        marks = [replace(one, dash="dashed") if isinstance(one, Line) else one for one in chart.marks]
        first = next(index for index, one in enumerate(marks) if isinstance(one, Line))
        return replace(chart, marks=(*marks[:first], median, *marks[first:]))

    for block in blocks:
        if isinstance(block, Headlines):
            yield Headlines((_headline(block.items[0], fit.targets[0], comparison), *block.items[1:]))
            yield Paragraph(
                tr(
                    "The best fit is the one run that follows the data most closely, and is what the "
                    "Simulate page shows. The rest of this brief uses the draws, whose median may differ "
                    "from it."
                )
            )
        elif isinstance(block, ChartGrid) and all(chart.name in targets for chart in block.charts):
            yield replace(block, charts=tuple(map(with_median, block.charts)))
        else:
            yield block


def _headline(best: Headline, target: Target, comparison: Comparison) -> Headline:
    if (draws := _draws(comparison, target, target.years[-1:])) is None:
        return best
    figure = summarise(draws[:, 0], np.median)
    detail = tr(
        "median ({interval}); best fit {best}", interval=interval_text(figure) or "–", best=best.value
    )
    return Headline(best.label, large(figure.value, digits_for(figure)), detail)
