"""The tabs of the Analyse page. Only the one in view does any work."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QStackedWidget, QWidget

from tbgui.analysis.choices import Choices, heights
from tbgui.analysis.field import Field
from tbgui.analysis.sensitivity import acting_parameters
from tbgui.exhibits import analysis_report as parts
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.chart_table import chart_table
from tbgui.exhibits.document import Block, Paper, Report, leaves
from tbgui.exhibits.equilibria import named
from tbgui.exhibits.table import Table
from tbgui.gui.widgets.exhibit_view import BlocksView, ChartsView, scrolled
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import column, labelled, panel
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.analyse.page import AnalysePage

JOB = "tab"


class Tab(QWidget):
    """Shows the blocks that `part` makes of the model. Charts that come alone fill the tab."""

    def __init__(
        self, page: "AnalysePage", name: str, title: str, part: parts.Part, *, process: bool = True
    ) -> None:
        super().__init__()
        self.page, self.name, self.title = page, name, title
        self.blocks: Sequence[Block] = ()
        self._part, self._process = part, process
        self._shown: tuple[Model, Choices] | None = None
        self._list, self._charts, self._views = BlocksView(), ChartsView(), QStackedWidget()
        self._views.addWidget(scrolled(self._list, title))
        self._views.addWidget(self._charts)
        controls = [panel(labelled(each)) for each in self.controls()]
        layout = column(*([FlowLayout(*controls)] if controls else []), self._views, margin=6)
        layout.setStretchFactor(self._views, 1)
        self.setLayout(layout)

    def controls(self) -> Sequence[QWidget]:
        """Makes the fields above the results. Each is labelled with its accessible name."""
        return ()

    def suit(self, model: Model, choices: Choices) -> None:
        """Brings the controls up to date."""

    def report(self, paper: Paper) -> Callable[..., Report]:
        return partial(parts.analysis_report, self.page.project, self.page.choices, paper)

    def tables(self) -> Sequence[Table]:
        shown = [block for block in leaves(self.blocks) if isinstance(block, Table | Chart)]
        return [block if isinstance(block, Table) else chart_table(block) for block in shown]

    def refresh(self, project: Project) -> None:
        model, choices = wanted = project.model, self.page.choices
        self.suit(model, choices.suited_to(model))
        if wanted == self._shown:
            self.page.drop(JOB)
            return
        if self._shown is None or self._shown[0].flows != model.flows:
            self._display(())  # another model's results must not stand under this one's name
        self._shown = None if not self.blocks else self._shown

        def done(blocks: Sequence[Block]) -> None:
            self._shown = wanted
            self._display(blocks)

        work = partial(self._part, model, choices)
        early = None if self.blocks else self._display
        self.page.run(JOB, work, done, process=self._process, on_partial=early, text=tr("Analysing…"))

    def _display(self, blocks: Sequence[Block]) -> None:
        self.blocks, opened = blocks, list(leaves(blocks))
        charts = [block for block in opened if isinstance(block, Chart)]
        if filling := bool(charts) and len(charts) == len(opened):
            self._charts.set_charts(charts, len(charts))
        else:
            self._list.set_blocks(blocks)
        self._views.setCurrentIndex(int(filling))

    def choice(self, name: str, key: str, **also: Any) -> Choice:
        """A list that sets the field `key` of the page's choices."""
        choice = Choice(name, characters=20)
        choice.chosen.connect(lambda value: self.choose(**{key: value}, **also))
        return choice

    def choose(self, **changes: Any) -> None:
        self.page.choose(replace(self.page.choices.suited_to(self.page.project.model), **changes))


def _offer(choice: Choice, model: Model, names: Sequence[str], value: str | None) -> None:
    choice.set_options((name, named(model, name) if name else tr("All infected")) for name in names)
    choice.set_value(value)


class MapTab(Tab):
    def controls(self) -> Sequence[QWidget]:
        self._across, self._up = (
            self.choice(tr("Horizontal"), "map_across"),
            self.choice(tr("Vertical"), "map_up"),
        )
        return self._across, self._up

    def suit(self, model: Model, choices: Choices) -> None:
        names = acting_parameters(model)
        _offer(self._across, model, names, choices.map_across)
        _offer(self._up, model, [name for name in names if name != choices.map_across], choices.map_up)


class BifurcationTab(Tab):
    def controls(self) -> Sequence[QWidget]:
        self._parameter = self.choice(tr("Parameter"), "branch", low=None, high=None)
        self._low = NumberField(tr("From"), lambda value: self.choose(low=value), optional=True)
        self._high = NumberField(tr("To"), lambda value: self.choose(high=value), optional=True)
        self._height = self.choice(tr("Show"), "height")
        return self._parameter, self._low, self._high, self._height

    def suit(self, model: Model, choices: Choices) -> None:
        _offer(self._parameter, model, acting_parameters(model), choices.branch)
        _offer(self._height, model, heights(model), choices.height)
        if choices.branch:
            for field, value in ((self._low, choices.low), (self._high, choices.high)):
                field.unit, field.time_unit = model.unit(choices.branch), model.time_unit
                field.setPlaceholderText(tr("auto"))
                field.set_value(value)


class PhaseTab(Tab):
    def controls(self) -> Sequence[QWidget]:
        self._across, self._up = (
            self.choice(tr("Horizontal"), "phase_across"),
            self.choice(tr("Vertical"), "phase_up"),
        )
        return self._across, self._up

    def suit(self, model: Model, choices: Choices) -> None:
        names = Field.of(model).layout.names
        _offer(
            self._across, model, [name for name in names if name != choices.phase_up], choices.phase_across
        )
        _offer(self._up, model, names, choices.phase_up)


def tabs(page: "AnalysePage") -> list[Tab]:
    return [
        Tab(page, "summary", tr("Summary"), parts.summary_part),
        Tab(page, "formula", tr("Formula"), parts.formula_part),
        Tab(page, "sensitivity", tr("Sensitivity"), parts.sensitivity_part),
        MapTab(page, "map", tr("Map"), parts.map_part),
        BifurcationTab(page, "bifurcation", tr("Bifurcation"), parts.bifurcation_part),
        PhaseTab(page, "phase", tr("Phase plane"), parts.phase_part),
        Tab(page, "structure", tr("Equations"), parts.structure_part, process=False),
    ]
