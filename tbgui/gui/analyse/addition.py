"""R₀ and the effective reproduction number on the Simulate page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Headline
from tbgui.exhibits.reproduction import (
    effective_chart,
    has_effective_number,
    r0_headline,
    reproduction_blocks,
)
from tbgui.exhibits.run_charts import RunView
from tbgui.gui.simulate.addition import Addition
from tbgui.gui.widgets.text import tooltip
from tbgui.i18n import tr
from tbgui.problems import Notice
from tbgui.project.project import Project
from tbgui.simulation.run import Run


@dataclass(frozen=True)
class _Numbers:
    found: Reproduction
    chart: Chart | None


def _work(with_chart: bool, run: Run) -> _Numbers:
    found = reproduction(run.model)
    return _Numbers(found, effective_chart(run) if with_chart and has_effective_number(found) else None)


class ReproductionNumbers(Addition):
    result: _Numbers | None

    def control(self) -> QWidget:
        self._wanted = QCheckBox(tr("Effective R"))
        self._wanted.setToolTip(tooltip(tr("Add a chart of the effective reproduction number over time.")))
        self._wanted.toggled.connect(self.page.solve)
        return self._wanted

    def quick_work(self, project: Project) -> Callable[[Run], object] | None:
        return partial(_work, self._wanted.isChecked()) if project.model.infected else None

    def headlines(self) -> Sequence[Headline]:
        return [r0_headline(self.result.found)] if self.result else []

    def charts(self, charts: Sequence[Chart], run: Run, view: RunView) -> Sequence[Chart]:
        self._wanted.setEnabled(self.result is not None and has_effective_number(self.result.found))
        return [*charts, self.result.chart] if self.result and self.result.chart else charts

    def notices(self) -> Sequence[Notice]:
        """Only faults in the marks. That a sound model has no R₀ is for the Analyse page to explain."""
        if self.result is None:
            return []
        found = self.result.found
        return [*(n for n in [found.reasons.get("r0")] if n and n.code == "wrongly-marked"), *found.warnings]

    def blocks(self) -> Sequence[Block]:
        run = self.page.solved
        return reproduction_blocks(run, self.result.found) if run and self.result else ()
