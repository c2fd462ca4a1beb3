"""A comparison's numbers as people read them: rounded to what their uncertainty supports."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from tbgui.exhibits.caveats import face_note, page_mark
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, ChartGrid, Section
from tbgui.exhibits.table import Cell, Table
from tbgui.i18n import mark, tr
from tbgui.model.definition import Model
from tbgui.numerals import format_number, format_percent, format_time, format_year
from tbgui.planning.comparison import BASELINE, Arm, Comparison
from tbgui.planning.costs import costs_are_illustrative
from tbgui.planning.settings import Health, Indicator, Plan
from tbgui.project.project import Project
from tbgui.simulation.figures import Figure

Written = Callable[[float | None, int], str]

_AVERTED = {"cases": mark("Cases averted"), "deaths": mark("Deaths averted"), "dalys": mark("DALYs averted")}
_EACH = {
    "cases": mark("{currency} for each case averted"),
    "deaths": mark("{currency} for each death averted"),
    "dalys": mark("{currency} for each DALY averted"),
}
_INDICATORS = {"incidence": mark("New cases per 100,000"), "deaths": mark("TB deaths a year")}


def averted_label(health: Health) -> str:
    return tr(_AVERTED[health])


def ratio_label(health: Health, currency: str) -> str:
    return tr(_EACH[health], currency=currency)


def indicator_label(indicator: Indicator) -> str:
    return tr(_INDICATORS[indicator])


def digits_for(figure: Figure) -> int:
    """An uncertain projection never supports a third figure. A single run's is arithmetic, and gets one."""
    return 3 if figure.low is None else 2


def large(value: float | None, digits: int = 2) -> str:
    """1.2 million, in place of 1,200,000."""
    scale = _scale(value, digits)
    return _in_words(format_number(value and value / scale, digits), scale)


def _scale(value: float | None, digits: int) -> float:
    size = abs(float(f"{value or 0:.{digits - 1}e}"))
    return 1e9 if 1e9 <= size < 1e15 else 1e6 if 1e6 <= size < 1e9 else 1


def _in_words(number: str, scale: float) -> str:
    if scale == 1:
        return number
    return tr("{number} million", number=number) if scale == 1e6 else tr("{number} billion", number=number)


def share(value: float | None, digits: int = 2) -> str:
    """In whole per cent, or in tenths below 1%."""
    return (
        format_number(None) if value is None else format_percent(round(value, 2 + (abs(value) < 0.01)) + 0.0)
    )


def interval_text(figure: Figure, written: Written = large) -> str:
    """Empty if there is no interval, or its ends round to the same."""
    digits = digits_for(figure)
    low, high = (written(end, digits) for end in (figure.low, figure.high))
    if low == high or figure.low is None:
        return ""
    if written is large and (scale := _scale(figure.high, digits)) == _scale(figure.value, digits):
        low = format_number(figure.low / scale, digits)
    return tr("{low} to {high}", low=low, high=high)


def figure_text(figure: Figure, written: Written = large) -> str:
    value, interval = written(figure.value, digits_for(figure)), interval_text(figure, written)
    return f"{value} ({interval})" if interval else value


def name_cell(comparison: Comparison, arm: Arm, text: str = "") -> Cell:
    """Shows `text`, or else the name. CSV gets a name that does not depend on the language."""
    return Cell(BASELINE if arm is comparison.baseline else arm.scenario.key, text=text or arm.name)


def figure_cell(figure: Figure, written: Written = large, *, interval: bool = True) -> Cell:
    """Files get every digit of the value and of its interval, whatever is shown."""
    parts = written(figure.value, digits_for(figure)), interval_text(figure, written) if interval else ""
    value, ends = (part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)  # it wraps only between them
    text = f"{value} ({ends})" if ends else value
    return Cell(figure.value, low=figure.low, high=figure.high, text=text)


def money(amount: float | None, currency: str, digits: int = 2) -> str:
    text = tr("{currency} {amount}", currency=currency, amount=large(amount, digits))
    return text.strip().replace(" ", "\N{NO-BREAK SPACE}")


def negated(figure: Figure) -> Figure:
    return Figure(*(None if one is None else -one for one in (figure.value, figure.high, figure.low)))


def chance_text(chance: float) -> str:
    """A thousand draws cannot tell impossible from unlikely."""
    if chance < 0.01:
        return tr("under 1%")
    return tr("over 99%") if chance > 0.99 else format_percent(round(chance, 2))


def plan_period(comparison: Comparison) -> dict[str, str]:
    """The `first` and `last` years of the plan, as fields for a sentence."""
    years, model = comparison.planned_years, comparison.model
    if len(years) > 1 and model.time_unit == "year" and years[-1] in comparison.periods.whole_years:
        return {"first": format_year(years[0]), "last": format_year(years[-1])}
    first = comparison.periods.edges[:-1][comparison.planned][0]
    return {"first": f"t = {format_time(first)}", "last": f"t = {format_time(model.span.end)}"}


def cost_note(model: Model, plan: Plan) -> str:
    """The few words on the face of whatever shows money."""
    if not costs_are_illustrative(model, plan):
        return face_note(model)
    return tr("Illustrative values and costs") if face_note(model) else tr("Illustrative costs")


def with_source_mark(project: Project, blocks: Iterable[Block]) -> Iterator[Block]:
    """Charts and tables that rest on invented data say so on their face."""
    if not (project.fit and project.fit.data.synthetic):
        yield from blocks
        return

    def marked(exhibit: Any) -> Any:
        if exhibit.note == face_note(project.model) or not exhibit.note:
            return replace(exhibit, note=page_mark(project))
        notes = dict.fromkeys((page_mark(project), exhibit.note))
        return replace(exhibit, note=" · ".join(notes))

    for block in blocks:
        if isinstance(block, Section):
            yield replace(block, blocks=tuple(with_source_mark(project, block.blocks)))
        elif isinstance(block, ChartGrid):
            yield replace(block, charts=tuple(map(marked, block.charts)))
        else:
            yield marked(block) if isinstance(block, Chart | Table) and block.note else block
