"""What follows the typing: R₀, the diagram, the equations and a run."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QSplitter, QTabWidget, QWidget

from tbgui.analysis.reasons import no_infected
from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.exhibits.caveats import run_basis
from tbgui.exhibits.document import Diagram
from tbgui.exhibits.reproduction import r0_headline
from tbgui.exhibits.run_charts import DETAIL, run_charts
from tbgui.exhibits.structure import flow_diagram, model_equations
from tbgui.gui.page import Page
from tbgui.gui.widgets.exhibit_view import ExhibitView, scrolled
from tbgui.gui.widgets.text import column, label, panel, set_look
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.numerals import format_time
from tbgui.problems import Notice, Problem, shorten
from tbgui.simulation.run import Run, simulate

_MOST_SHRUNK = 6  # boxes
_MOST_LABELLED = 24  # arrows
_MOST_IN_A_THREAD = 60  # compartments; more would starve the window, and could not be stopped


def is_large(model: Model) -> bool:
    return len(model.compartments) > _MOST_IN_A_THREAD


def small_diagram(model: Model) -> Diagram:
    """With little room, an arrow bears only its rate, or among many nothing. Its tool tip has the rest."""
    diagram = flow_diagram(model)
    if len(diagram.links) > _MOST_LABELLED:
        links = tuple(replace(link, label="", rate="") for link in diagram.links)
    else:
        links = tuple(replace(link, label="") if link.rate else link for link in diagram.links)
    return replace(diagram, links=links, caption="")


def fit_diagram(view: QWidget, diagram: Diagram) -> None:
    """A small diagram shrinks to its place. One that would then be too small to read scrolls."""
    count = len(diagram.boxes)
    view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    view.setMinimumHeight(view.fontMetrics().height() * (4 * count if count > _MOST_SHRUNK else 5))


def r0_text(found: Reproduction) -> str:
    if found.r0 is None:
        return tr("R₀ cannot be given")
    headline = r0_headline(found)
    words = {"number": headline.value, "verdict": headline.detail}
    if found.dated:
        return tr("R₀ = {number} at t = {time}. {verdict}", time=format_time(found.time), **words)
    return tr("R₀ = {number}. {verdict}", **words)


def r0_notices(found: Reproduction) -> tuple[Notice, ...]:
    if found.r0 is not None:
        return found.warnings
    reason = found.reasons["r0"]
    if reason.code == no_infected().code:  # its own hint is for the model file
        reason = replace(reason, hint=tr("Tick each compartment that holds infection."))
    return (reason,)


class Preview(QWidget):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self.model: Model | None = None
        self.found: Reproduction | None = None
        self.run: Run | None = None
        self._said: dict[str, tuple[Notice, ...]] = {}
        self.r0, self.remarks = label(role="title"), label(role="warning")
        self.diagram, self.equations, self.chart = ExhibitView(), ExhibitView(fill=False), ExhibitView()
        self.views = QTabWidget()
        self.views.setDocumentMode(True)
        self.views.tabBar().setAccessibleName(tr("Equations or run"))
        self.views.addTab(scrolled(panel(column(self.equations, 1)), tr("Equations")), tr("Equations"))
        self.views.addTab(self.chart, tr("Run"))
        self.views.currentChanged.connect(self._show_lower)
        splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=1)
        splitter.addWidget(scrolled(self.diagram, tr("Flow diagram")))
        splitter.addWidget(self.views)
        splitter.setSizes([2700, 2500])
        layout = column(self.r0, self.remarks, splitter, spacing=4)
        layout.setStretchFactor(splitter, 1)
        self.setLayout(layout)
        self.remarks.hide()

    def show_model(self, model: Model) -> None:
        if model.is_like(self.model):
            return
        self.model, self.found, self.run, self._said = model, None, None, {}
        self.diagram.set_exhibit(diagram := small_diagram(model))
        fit_diagram(self.diagram.view, diagram)
        self.diagram.view.repaint()  # before the jobs below take their share of the processor
        set_look(self.r0, "status", "muted")  # until it is this model's
        self.chart.setEnabled(False)
        self._page.drop("r0")
        if not is_large(model):
            self._analyse(model)
        work = partial(simulate, model, detail=DETAIL)
        self._page.run("run", work, self._show_run, on_error=self._run_failed)

    def _analyse(self, model: Model) -> None:
        self._show_lower()
        work = partial(reproduction, model)
        self._page.run("r0", work, self._show_r0, on_error=self._r0_failed, process=is_large(model))

    def _ran(self, notices: tuple[Notice, ...]) -> None:
        """A large model's R₀ and equations wait for its run, which they would slow."""
        self._say("run", notices)
        if self.model and is_large(self.model):
            self._analyse(self.model)

    def _show_lower(self) -> None:
        if self.views.currentWidget() is not self.chart and self.model:
            self.equations.set_exhibit(model_equations(self.model))
        elif self.run:
            self.chart.set_exhibit(run_charts(self.run)[0])

    def _show_r0(self, found: Reproduction) -> None:
        self.found = found
        basis = run_basis(self.model) if self.model else ""
        self.r0.setText(" · ".join(filter(None, (r0_text(found), basis))))
        set_look(self.r0, "status", "")
        self._say("r0", r0_notices(found))

    def _r0_failed(self, problem: Problem) -> None:
        self.r0.setText(tr("R₀ cannot be given"))
        self._say("r0", problem.notices)

    def _show_run(self, run: Run) -> None:
        self.run = run
        self.chart.setEnabled(True)
        if self.chart.view:
            self.chart.view.show()
        if self.views.currentWidget() is self.chart:
            self._show_lower()
        self._ran(run.warnings)

    def _run_failed(self, problem: Problem) -> None:
        if self.chart.view:
            self.chart.view.hide()
        self._ran(problem.notices)

    def _say(self, topic: str, notices: tuple[Notice, ...]) -> None:
        self._said[topic] = notices
        firsts = (shorten(str(said[0]), 240) for _, said in sorted(self._said.items()) if said)
        self.remarks.setText("\n".join(firsts))
        self.remarks.setVisible(bool(self.remarks.text()))
