"""The page's tabs of results. Each has its own settings above or below the blocks that it shows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLabel, QLayout, QWidget

from tbgui.exhibits.document import Block, Callout, ChartGrid, Paragraph
from tbgui.exhibits.plan import brief, impact
from tbgui.exhibits.plan.scorecard import scorecard_blocks, short_scorecard, why_no_scorecard
from tbgui.exhibits.plan.sensitivity import sensitivity_blocks
from tbgui.exhibits.plan.words import ratio_label
from tbgui.gui.page import Page
from tbgui.gui.plan.editing import TextField, edit_plan, edit_within
from tbgui.gui.plan.parts import PercentField
from tbgui.gui.widgets.exhibit_view import BlocksView
from tbgui.gui.widgets.fields import Choice, NumberField, whole_number
from tbgui.gui.widgets.flow import flowing
from tbgui.gui.widgets.text import button, clear, column, label, labelled, panel, row
from tbgui.i18n import tr
from tbgui.model.definition import describe_source
from tbgui.planning.comparison import Arm, Comparison
from tbgui.planning.costs import cost_caveats, unit_costs
from tbgui.planning.economics import appraise
from tbgui.planning.health import measures
from tbgui.planning.targets import END_TB_YEAR, baseline_year
from tbgui.project.project import Project

Blocks = Callable[[Project, Comparison, Sequence[Arm]], Iterable[Block]]


class Tab(QWidget):
    """`blocks` runs off the GUI thread. It gets the scenarios that are chosen in the list."""

    blocks: Blocks | None = None

    def __init__(self, page: Page) -> None:
        super().__init__()
        self.page, self.document, self.view = page, page.document, BlocksView()
        self.setLayout(column(*self.build(), 1, margin=8))

    def build(self) -> Sequence[QWidget | QLayout]:
        raise NotImplementedError

    def refresh(self, project: Project) -> None:
        """Brings the settings up to date."""

    def economics_edit(self, field: str) -> Callable[[Any], bool]:
        return partial(edit_within, self.document, tr("Change the economics"), "economics", field)


def _no_scenarios() -> Paragraph:
    return Paragraph(tr("There is nothing to compare yet. Add a scenario on the left."), "lead")


class SummaryTab(Tab):
    def build(self) -> Sequence[QWidget | QLayout]:
        self.featured = Choice(tr("Lead with"), characters=32)
        self.featured.chosen.connect(
            partial(edit_within, self.document, tr("Change the brief"), "brief", "featured")
        )
        save = button(tr("Save the brief…"), self.page.shell.exports.pdf, primary=True)
        return [flowing(labelled(self.featured), save), self.view]

    def refresh(self, project: Project) -> None:
        names = [scenario.name for scenario in project.plan.scenarios]
        self.featured.set_options(
            [("", tr("What averts most, within any budget")), *zip(names, names, strict=True)]
        )
        self.featured.set_value(project.plan.brief.featured if project.plan.brief.featured in names else "")

    @staticmethod
    def blocks(project: Project, comparison: Comparison, chosen: Sequence[Arm]) -> Iterator[Block]:
        yield from () if comparison.arms else [_no_scenarios()]
        yield from brief.summary(project, comparison, appraise(comparison))


class ImpactTab(Tab):
    def build(self) -> Sequence[QWidget | QLayout]:
        self.draws, self.seed = (
            NumberField(name, partial(self._set, field), characters=7)
            for field, name in (("draws", tr("Most draws")), ("seed", tr("Seed of the effects")))
        )
        return [self.view, flowing(labelled(self.draws), labelled(self.seed))]

    def _set(self, field: str, value: float) -> bool:
        return edit_plan(self.document, tr("Change the draws"), **{field: whole_number(value)})

    def refresh(self, project: Project) -> None:
        self.draws.set_value(project.plan.draws)
        self.seed.set_value(project.plan.seed)

    @staticmethod
    def blocks(project: Project, comparison: Comparison, chosen: Sequence[Arm]) -> Iterator[Block]:
        others = [arm for arm in impact.by_merit(comparison) if arm not in chosen]
        shown = chosen[:8] if len(chosen) > 1 else [*chosen, *others][: impact.MOST_CURVES]
        indicators = impact.indicators(comparison.model)
        yield ChartGrid(tuple(impact.curve_chart(comparison, one, project.data, shown) for one in indicators))
        yield impact.averted_table(comparison) if comparison.arms else _no_scenarios()
        yield from impact.averted_charts(comparison) if len(comparison.arms) > 1 else ()


class MilestonesTab(Tab):
    def build(self) -> Sequence[QWidget | QLayout]:
        self.year = NumberField(tr("Baseline year"), self._set, time=True, optional=True, characters=6)
        self.year.setPlaceholderText(str(END_TB_YEAR))
        self.use_first = button(tr("Use the run's first year"), self._use_first, primary=True)
        return [flowing(labelled(self.year), self.use_first), self.view]

    def _set(self, year: float | None) -> bool:
        whole = None if year is None else whole_number(year)
        return edit_plan(self.document, tr("Change the baseline year"), baseline_year=whole)

    def _use_first(self) -> None:
        model = self.document.project.model
        self._set(-(-model.span.first // model.year_length))

    def refresh(self, project: Project) -> None:
        self.year.set_value(project.plan.baseline_year)
        self.use_first.setVisible(baseline_year(project.model, project.plan) is None)

    @staticmethod
    def blocks(project: Project, comparison: Comparison, chosen: Sequence[Arm]) -> Iterator[Block]:
        if chosen and not why_no_scorecard(comparison):
            yield short_scorecard(comparison, chosen[0])
        yield from scorecard_blocks(project, comparison)


class CostsTab(Tab):
    @staticmethod
    def blocks(project: Project, comparison: Comparison, chosen: Sequence[Arm]) -> Iterator[Block]:
        yield from brief.cost_blocks(comparison, *chosen[:1]) if comparison.arms else [_no_scenarios()]

    def build(self) -> Sequence[QWidget | QLayout]:
        self.currency = TextField(tr("Currency"), self.economics_edit("currency"), longest=12)
        self.currency.setFixedWidth(80)
        self.budget = budget_field(self)
        self.prices: dict[str, tuple[NumberField, QLabel]] = {}
        self._listed: list[tuple[str, str]] = []
        self._grid = QGridLayout()
        self._grid.setColumnStretch(0, 1)
        self._grid.setVerticalSpacing(3)
        heading = label(tr("Unit costs"), "heading")
        hint = label(tr("Empty a field to go back to the model's own figure."), "small")
        self._prices = panel(column(heading, self._grid, hint, margin=10), "card")
        self.show_prices = button(tr("Edit the unit costs"), self._toggle)
        self.show_prices.setCheckable(True)
        self._prices.hide()
        settings = flowing(labelled(self.currency), labelled(self.budget), self.show_prices)
        return [settings, self._prices, self.view]

    def _toggle(self) -> None:
        self._prices.setVisible(self.show_prices.isChecked())

    def _price(self, key: str, value: float | None) -> bool:
        own = {
            name: cost
            for name, cost in self.document.project.plan.economics.unit_costs.items()
            if name != key
        }
        return self.economics_edit("unit_costs")(own if value is None else own | {key: value})

    def refresh(self, project: Project) -> None:
        economics = project.plan.economics
        self.currency.set_value(economics.currency)
        self.budget.set_value(economics.budget)
        costs = unit_costs(project.model, economics)
        if (listed := [(key, cost.label) for key, cost in costs.items()]) != self._listed:
            clear(self._grid)
            self._listed, self.prices = listed, {}
            for index, (key, text) in enumerate(listed):
                field = NumberField(text, partial(self._price, key), optional=True, characters=10)
                self.prices[key] = field, label(role="small", wrap=False)
                for position, widget in enumerate((label(text), *self.prices[key])):
                    self._grid.addWidget(widget, index, position)
        for key, (field, source) in self.prices.items():
            field.set_value(costs[key].value)
            source.setText(describe_source(costs[key].source))


def budget_field(tab: Tab) -> NumberField:
    field = NumberField(tr("Extra budget a year"), tab.economics_edit("budget"), optional=True, characters=14)
    field.setPlaceholderText(tr("not set"))
    return field


class ValueTab(Tab):
    def build(self) -> Sequence[QWidget | QLayout]:
        self.fields = {
            "threshold": NumberField(
                tr("Willingness to pay"), self.economics_edit("threshold"), optional=True
            ),
            "discount": PercentField(tr("Discount rate"), self.economics_edit("discount")),
            "years_lost": NumberField(
                tr("Years lost for each death"), self.economics_edit("years_lost"), characters=5
            ),
            "disability_weight": NumberField(
                tr("Disability weight"), self.economics_edit("disability_weight"), characters=5
            ),
        }
        self.fields["threshold"].setPlaceholderText(tr("not set"))
        conventions = [("continuous", tr("continuously")), ("year-end", tr("from each year's end"))]
        self.convention, self._unit = (
            Choice(tr("Way of discounting"), conventions),
            label(role="small", wrap=False),
        )
        self.convention.chosen.connect(self.economics_edit("convention"))
        threshold, discount, years, weight = map(labelled, self.fields.values())
        return [flowing(row(threshold, self._unit), row(discount, self.convention), years, weight), self.view]

    def refresh(self, project: Project) -> None:
        economics = project.plan.economics
        for name, field in self.fields.items():
            field.set_value(getattr(economics, name))
        self.convention.set_value(economics.convention)
        self._unit.setText(ratio_label((measures(project.model) or ["dalys"])[0], economics.currency))

    @staticmethod
    def blocks(project: Project, comparison: Comparison, chosen: Sequence[Arm]) -> Iterator[Block]:
        if not comparison.arms:
            yield _no_scenarios()
        elif (appraisal := appraise(comparison)) is None:
            yield Paragraph(
                tr("This model counts neither cases nor deaths, so the scenarios cannot be ranked.")
            )
        else:
            yield Callout.of(replace(one, hint="") for one in cost_caveats(comparison.model, comparison.plan))
            yield from brief.value_blocks(comparison, appraisal)
            for arm in chosen[:1]:
                yield from sensitivity_blocks(comparison, appraisal, arm)
