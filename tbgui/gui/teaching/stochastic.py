"""Stochastic runs on the Simulate page."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QCheckBox, QWidget

from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Headline
from tbgui.exhibits.run_charts import RunView
from tbgui.exhibits.table import Table
from tbgui.gui.simulate.addition import Addition
from tbgui.gui.widgets.fields import Choice, NumberField, whole_number
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import labelled, panel, tooltip
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Notice, raise_any
from tbgui.progress import Progress
from tbgui.project.project import Project
from tbgui.simulation.run import Run
from tbgui.simulation.stochastic.settings import StochasticSettings

if TYPE_CHECKING:
    from tbgui.simulation.stochastic.ensemble import Ensemble

JOB = "stochastic"


def _work(model: Model, settings: StochasticSettings, progress: Progress) -> "Ensemble":
    from tbgui.simulation.stochastic.ensemble import simulate_stochastic

    return simulate_stochastic(model, settings, progress)


class StochasticRuns(Addition):
    """While it is on, its charts take the place of the page's, each with the deterministic curve in it."""

    ensemble: "Ensemble | None" = None  # the last to arrive, which stays in view until the next does
    _asked: tuple[Model, StochasticSettings] | None = None

    def control(self) -> QWidget:
        self._wanted = QCheckBox(tr("Stochastic runs"))
        self._wanted.setToolTip(
            tooltip(tr("Move whole people at random, and see the chance that TB dies out."))
        )
        self._wanted.clicked.connect(lambda on: self._choose("shown", on))
        return self._wanted

    def settings_row(self) -> QWidget:
        names = {"people": tr("People"), "runs": tr("Runs"), "seed": tr("Seed")}
        self._fields = {
            name: NumberField(text, partial(self._count, name), optional=name == "people", characters=size)
            for (name, text), size in zip(names.items(), (11, 6, 4), strict=True)
        }
        self._fields["people"].setPlaceholderText(tr("the model's"))
        methods = [("auto", tr("Automatic")), ("exact", tr("Exact")), ("leap", tr("Tau-leaping"))]
        self._method = Choice(tr("Method"), methods)
        self._method.chosen.connect(partial(self._choose, "method"))
        parts = [*self._fields.values(), self._method]
        self._row = panel(FlowLayout(*(panel(labelled(p)) for p in parts)))
        self._row.hide()
        return self._row

    def refresh(self, project: Project) -> None:
        settings = project.stochastic
        self._wanted.setChecked(settings.shown)
        self._row.setVisible(settings.shown)
        self._method.set_value(settings.method)
        for name, field in self._fields.items():
            field.set_value(getattr(settings, name))
        asked = (project.model, settings) if settings.shown else None
        if asked == self._asked:
            return
        self._asked = asked
        if self.ensemble and not (asked and self.ensemble.model.flows == project.model.flows):
            self._arrive(None)
        if asked:
            work, text = partial(_work, *asked), tr("Making stochastic runs…")
            self.page.run(JOB, work, self._arrive, process=True, text=text)
        else:
            self.page.drop(JOB)

    @property
    def _is_current(self) -> bool:
        return bool(self.ensemble and (self.ensemble.model, self.ensemble.settings) == self._asked)

    def headlines(self) -> Sequence[Headline]:
        if not (self._asked and self._asked[0].infected):
            return ()
        if not (self.ensemble and self._is_current):
            return [Headline(tr("Chance of extinction"), "…", " ", "muted")]
        from tbgui.exhibits.stochastic import extinction_headline

        return [extinction_headline(self.ensemble)]

    def charts(self, charts: Sequence[Chart], run: Run, view: RunView) -> Sequence[Chart]:
        if self.ensemble is None:
            return charts
        from tbgui.exhibits.stochastic import stochastic_charts

        own = stochastic_charts(self.ensemble, view)
        return own if self._is_current else [replace(chart, note=tr("Out of date")) for chart in own]

    def notices(self) -> Sequence[Notice]:
        return self.ensemble.warnings if self.ensemble and self._is_current else ()

    def blocks(self) -> Sequence[Block]:
        from tbgui.exhibits.stochastic import stochastic_section

        return [stochastic_section(self.ensemble, self.page.controls.view)] if self.ensemble else ()

    def tables(self) -> Sequence[Table]:
        from tbgui.exhibits.stochastic import stochastic_table

        return [stochastic_table(self.ensemble)] if self.ensemble else ()

    def _arrive(self, ensemble: "Ensemble | None") -> None:
        self.ensemble = ensemble
        self.page.redraw()

    def _count(self, name: str, value: float | None) -> bool:
        return self._choose(name, None if value is None else whole_number(value))

    def _choose(self, name: str, value: Any) -> bool:
        def change(project: Project) -> Project:
            settings = replace(project.stochastic, **{name: value})
            raise_any(settings.faults() if settings.shown else ())
            return replace(project, stochastic=settings)

        done = self.page.document.apply(tr("Change the stochastic runs"), change)
        self.page.redraw()
        return done
