"""How another feature puts its figures and charts on the Simulate page."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QWidget

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Headline
from tbgui.exhibits.run_charts import RunView
from tbgui.exhibits.table import Table
from tbgui.problems import Notice
from tbgui.project.project import Project
from tbgui.simulation.run import Run

if TYPE_CHECKING:
    from tbgui.gui.simulate.page import SimulatePage


class Addition:
    """It is made at start-up, so it must import nothing heavy until it is used."""

    def __init__(self, page: "SimulatePage") -> None:
        self.page = page
        self.result: Any = None  # of `quick_work`, for the run in view

    def control(self) -> QWidget | None:
        """A check box or the like, for the row above the charts."""
        return None

    def settings_row(self) -> QWidget | None:
        """Further controls, in a row of their own that the addition shows and hides."""
        return None

    def quick_work(self, project: Project) -> Callable[[Run], object] | None:
        """Work of a few milliseconds, done in the solve's own job so that both arrive in one repaint."""
        return None

    def refresh(self, project: Project) -> None:
        """Starts any longer work with `page.run`. Call `page.redraw` when there is something to show."""

    def will_redraw(self) -> bool:
        """Whether it is about to call `page.redraw`, so that a new run can wait for that one repaint."""
        return False

    def headlines(self) -> Sequence[Headline]:
        return ()

    def charts(self, charts: Sequence[Chart], run: Run, view: RunView) -> Sequence[Chart]:
        """The page's charts, with marks or charts added."""
        return charts

    def notices(self) -> Sequence[Notice]:
        return ()

    def blocks(self) -> Sequence[Block]:
        """For the report, after its first page."""
        return ()

    def tables(self) -> Sequence[Table]:
        """For Export CSV."""
        return ()


def additions(page: "SimulatePage") -> list[Addition]:
    from tbgui.gui.analyse.addition import ReproductionNumbers
    from tbgui.gui.teaching.stochastic import StochasticRuns
    from tbgui.gui.uncertainty.addition import UncertaintyBands

    return [ReproductionNumbers(page), UncertaintyBands(page), StochasticRuns(page)]
