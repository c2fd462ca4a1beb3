"""Bands on the Simulate page. Its exhibits are imported once there is something uncertain."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QWidget

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Callout
from tbgui.exhibits.run_charts import RunView
from tbgui.gui.simulate.addition import Addition
from tbgui.gui.uncertainty.following import Follower
from tbgui.gui.widgets.text import tooltip
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project
from tbgui.project.uncertainty import is_uncertain, with_spread
from tbgui.simulation.run import Run

if TYPE_CHECKING:
    from tbgui.uncertainty.bands import Bands


class UncertaintyBands(Addition):
    def control(self) -> QWidget:
        self.bands: Bands | None = None
        self._fault: Notice | None = None
        self._wanted = True
        self._asked: tuple[object, ...] = ()
        self._job = Follower(self.page, "bands")
        self._box = QCheckBox(tr("Bands"))
        tip = tr("Show where 50% and 95% of the draws lie. If nothing is uncertain yet, all values get ±20%.")
        self._box.setToolTip(tooltip(tip))
        self._box.clicked.connect(self._clicked)
        return self._box

    def refresh(self, project: Project) -> None:
        if self._ask(project):
            self.page.redraw()

    def charts(self, charts: Sequence[Chart], run: Run, view: RunView) -> Sequence[Chart]:
        self._ask(self.page.project)  # the view may have changed
        if self.bands is None or self.bands.model.flows != run.model.flows:
            return charts
        from tbgui.exhibits.uncertainty.run_bands import with_bands

        return with_bands(charts, self.bands, view)

    def will_redraw(self) -> bool:
        return self._job.is_imminent

    def notices(self) -> Sequence[Notice]:
        return [self._fault] if self._fault else self.bands.warnings if self.bands else ()

    def blocks(self) -> Sequence[Block]:
        if self.bands is None:
            return [Callout.of([self._fault])] if self._fault else ()
        from tbgui.exhibits.uncertainty.run_bands import run_band_blocks

        return run_band_blocks(self.page.project, self.bands)

    def _clicked(self, checked: bool) -> None:
        self._wanted = checked
        first = checked and not is_uncertain(self.page.project)
        if first and self.page.document.apply(tr("Give ±20% to all"), with_spread):
            advice = tr("Every value was given ±20%. Set distributions of your own on the Uncertainty page.")
            self.page.shell.messages.inform(advice)
        self._ask(self.page.project)
        self.page.redraw()

    def _ask(self, project: Project) -> bool:
        """Starts the work, unless it was asked for already. Says whether bands were taken away."""
        on = self._wanted and is_uncertain(project)
        self._box.setChecked(on)
        view = replace(self.page.controls.view, log=False)
        basis = project.base, replace(project.uncertainty, output=""), project.fit
        asked = (basis, view, project.model) if on else ()
        if asked == self._asked:
            return False
        # While a value moves, the last bands stay until the next arrive. Other edits take them away.
        outdated = asked[:1] != self._asked[:1] and bool(self.bands or self._fault)
        if outdated:
            self.bands = self._fault = None
        self._asked = asked
        if on:
            from tbgui.exhibits.uncertainty.run_bands import run_bands

            show = partial(self._show, basis, project)
            work, text = partial(run_bands, project, view), tr("Drawing the bands…")
            self._job.start(basis, work, show, on_partial=show, on_error=self._failed, text=text)
        else:
            self._job.stop()
        return outdated

    def _show(self, basis: object, project: Project, bands: "Bands") -> None:
        if self._asked[:1] != (basis,):
            return
        self.bands, self._fault = bands, None
        # Bands that are ahead of their run are drawn with it, in one repaint.
        page = self.page
        ahead = project is page.project and not (page.drawn and page.drawn.model == project.model)
        if not (ahead and page.shell.jobs.active(page.job_prefix + "solve")):
            page.redraw()

    def _failed(self, problem: Problem) -> None:
        from tbgui.exhibits.uncertainty.run_bands import no_bands

        self.bands, self._fault = None, no_bands(problem)
        self.page.redraw()
