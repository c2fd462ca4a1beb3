"""R₀ and the effective reproduction number on the Simulate page. The first plot waits for neither."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QWidget

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Headline
from tbgui.exhibits.run_charts import RunView
from tbgui.gui.simulate.addition import Addition
from tbgui.gui.widgets.text import tooltip
from tbgui.i18n import tr
from tbgui.problems import Notice
from tbgui.project.project import Project
from tbgui.simulation.run import Run

if TYPE_CHECKING:
    from tbgui.exhibits.reproduction import RunNumbers

# With more compartments than this, R₀ takes long enough to hold up the charts, and so follows them.
MOST_QUICK = 30


def _work(with_chart: bool, run: Run) -> "RunNumbers":
    from tbgui.exhibits.reproduction import RunNumbers

    return RunNumbers.of(run, with_chart=with_chart)


class ReproductionNumbers(Addition):
    result: "RunNumbers | None"
    _asked: Run | None = None

    def control(self) -> QWidget:
        self._wanted = QCheckBox(tr("Effective R"))
        self._wanted.setToolTip(tooltip(tr("Add a chart of the effective reproduction number over time.")))
        self._wanted.toggled.connect(self.page.solve)
        return self._wanted

    def quick_work(self, project: Project) -> Callable[[Run], object] | None:
        model = project.model
        quick = self.page.solved and model.infected and len(model.compartments) <= MOST_QUICK
        return partial(_work, self._wanted.isChecked()) if quick else None

    def headlines(self) -> Sequence[Headline]:
        self._wanted.setEnabled(
            self.result.has_effective if self.result else bool(self.page.project.model.infected)
        )
        if self.result:
            return [self.result.headline]
        run = self.page.solved
        if not (run.model if run else self.page.project.model).infected:
            return []
        if run and run is not self._asked:
            self._asked = run
            work = partial(_work, self._wanted.isChecked(), run)
            self.page.run("r0", work, partial(self._arrive, run), on_error=self.page.shell.messages.error)
        return [Headline(tr("Reproduction number R₀"), "…", " ", "muted")]

    def _arrive(self, run: Run, numbers: "RunNumbers") -> None:
        if run is self.page.solved:
            self.result = numbers
            self.page.redraw()

    def charts(self, charts: Sequence[Chart], run: Run, view: RunView) -> Sequence[Chart]:
        return [*charts, self.result.chart] if self.result and self.result.chart else charts

    def notices(self) -> Sequence[Notice]:
        return self.result.notices if self.result else ()

    def blocks(self) -> Sequence[Block]:
        return self.result.blocks() if self.result else ()
