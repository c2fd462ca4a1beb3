"""The results of goal seeking and of the budget optimiser."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tbgui.exhibits.caveats import face_note, run_basis
from tbgui.exhibits.chart import Axis, Chart, Line, Mark, Marker, Points
from tbgui.exhibits.document import Block, Bullets, Paragraph
from tbgui.exhibits.plan.impact import describe_scenario
from tbgui.exhibits.plan.words import averted_label, cost_note, indicator_label, large, money
from tbgui.exhibits.table import Cell, Column, Entry, Format, Table
from tbgui.i18n import mark, tr
from tbgui.model.definition import Model
from tbgui.numerals import format_percent, format_year
from tbgui.planning.goals import GoalResult
from tbgui.planning.optimiser import Optimum
from tbgui.planning.scenarios import intervention_label, measure_label
from tbgui.planning.settings import Plan, Scenario

_BEST = {
    "cases": mark(
        "For {budget} a year, the best mix averts {count} cases from {first} to {last}, and costs {cost} a "
        "year."
    ),
    "deaths": mark(
        "For {budget} a year, the best mix averts {count} deaths from {first} to {last}, and costs {cost} a "
        "year."
    ),
    "dalys": mark(
        "For {budget} a year, the best mix averts {count} DALYs from {first} to {last}, and costs {cost} a "
        "year."
    ),
}


def _central(model: Model) -> Paragraph:
    if run_basis(model):
        text = tr(
            "The search uses the best fit alone. Add its result as a scenario to get the figures of the "
            "draws, as the brief has them."
        )
        return Paragraph(text)
    return Paragraph(
        tr("The search uses the central values. Add its result as a scenario to see the uncertainty."),
        "small",
    )


def goal_blocks(model: Model, result: GoalResult) -> Iterator[Block]:
    goal = result.goal
    words = {
        "goal": format_percent(goal.reduction),
        "found": format_percent(abs(result.reduction)),
        "year": format_year(goal.year),
        "since": format_year(result.since),
    }
    if result.reachable and not result.raised:
        text = tr(
            "The goal is met with no more coverage: the fall from {since} to {year} is {found}.", **words
        )
    elif result.reachable:
        if goal.intervention:
            text = tr(
                "A fall of {goal} from {since} to {year} is within reach. It needs at least this:", **words
            )
        else:  # the coverages rose in step, so none of them is a minimum
            text = tr(
                "A fall of {goal} from {since} to {year} is within reach. This is one way to it:", **words
            )
    elif result.reduction >= 0:
        text = tr(
            "A fall of {goal} by {year} is out of reach. The best that can be done is {found}.", **words
        )
    else:
        text = tr("A fall of {goal} by {year} is out of reach. At best there is a rise of {found}.", **words)
    yield Paragraph(text, "lead")
    yield _central(model)
    if result.raised:
        yield Bullets(tuple(describe_scenario(model, Scenario("", result.raised))))
    effort = measure_label(model, goal.intervention) if goal.intervention else ""
    yield Chart(
        tr(
            "{indicator}: the fall from {since} to {year}", indicator=indicator_label(goal.indicator), **words
        ),
        (Line(result.efforts, result.reductions), Marker(goal.reduction, tr("Goal"), axis="y", colour="bad")),
        Axis(effort or tr("Share of the way to the highest coverages"), kind="percent"),
        Axis(tr("Reduction"), kind="percent"),
        note=face_note(model),
        aspect=0.35,
        name="goal",
    )


def optimum_blocks(model: Model, plan: Plan, optimum: Optimum) -> Iterator[Block]:
    currency, best, label = plan.economics.currency, optimum.best, averted_label(optimum.health)
    note = cost_note(model, replace(plan, scenarios=(Scenario("", optimum.actions),)))
    spend = tr("Extra budget a year ({currency})", currency=currency)
    budgets = [mix.budget for mix in optimum.curve]
    marks: list[Mark] = [
        Line(budgets, [mix.averted for mix in optimum.curve], tr("The best mix for each budget"))
    ]
    if best:
        yield Paragraph(
            tr(
                _BEST[optimum.health],
                budget=money(best.budget, currency, 3),
                count=large(best.averted),
                first=format_year(optimum.years[0]),
                last=format_year(optimum.years[-1]),
                cost=money(best.cost, currency, 3),
            ),
            "lead",
        )
        yield _central(model)
        yield Bullets(tuple(describe_scenario(model, best.scenario)))
        marks.append(Points([best.cost], [best.averted], tr("Your mix"), colour="bad"))
    else:
        yield Paragraph(tr("Enter a budget to get its best mix. The curve shows what each budget can buy."))
        yield _central(model)
    yield Chart(
        tr("Impact against budget"),
        tuple(marks),
        Axis(spend, zero=True),
        Axis(label, zero=True),
        note=note,
        aspect=0.35,
        name="budget-curve",
    )
    rows: list[Sequence[Entry]] = [
        (
            intervention_label(model, action.intervention),
            *(
                Cell(mix.coverages[index], strong=True)
                if mix.coverages[index] > present + 5e-4
                else Cell(present, status="muted")
                for mix in optimum.curve
            ),
        )
        for index, (action, present) in enumerate(zip(optimum.actions, optimum.present, strict=True))
    ]
    coverage = Format("percent", 2)
    columns = Column(spend, "intervention"), *(Column(large(one), f"{one:.0f}", coverage) for one in budgets)
    caption = tr("Money is the mean for a year, net of treatment saved. Nothing is discounted.")
    yield Table(
        tr("The best coverages for each budget"), columns, rows, caption=caption, note=note, name="mixes"
    )
