"""The guided path from the first screen to a saved brief: data, country, fit, options, brief."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QFrame, QSizePolicy

from tbgui.formats.data_sources import offered_files
from tbgui.gui.widgets.text import button, column, label, row, set_look
from tbgui.i18n import mark, tr
from tbgui.model.definition import Model
from tbgui.model.library import builtin_for_countries
from tbgui.project.project import Project

if TYPE_CHECKING:
    from tbgui.gui.window import Window

DATA, COUNTRY, FIT, OPTIONS, BRIEF = range(5)
_STEPS = (mark("1. Data"), mark("2. Country"), mark("3. Fit"), mark("4. Options"), mark("5. Brief"))
_Offer = tuple[str, Callable[[], object]]


def country_model(project: Project) -> Model:
    """The present model if it can follow a country's population, else the built-in one that can."""
    return project.base if project.base.calibration.population else builtin_for_countries()


class Guide(QFrame):
    """It keeps no state: its step follows from the project, so that Undo and the pages' own buttons work."""

    def __init__(self, shell: "Window") -> None:
        super().__init__()
        self._shell = shell
        self._offers: list[_Offer] = []
        self.setProperty("look", "bar")
        self.setAccessibleName(tr("Steps to a brief"))
        self._steps = [label(tr(text), wrap=False) for text in _STEPS]
        self._advice = label()
        self._advice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.next = button("", lambda: self._offers[0][1](), primary=True)
        self.other = button("", lambda: self._offers[1][1]())
        close = button(tr("Close the guide"), lambda: shell.set_strip(None))
        layout = row(*self._steps, self._advice, self.next, self.other, close, spacing=12)
        layout.insertSpacing(len(_STEPS), 12)
        self.setLayout(column(layout, margin=6))
        self.setContentsMargins(6, 0, 4, 0)
        shell.document.changed.connect(self._refresh)
        shell.jobs.changed.connect(self._refresh)
        self._refresh()

    @property
    def step(self) -> int:
        project = self._shell.document.project
        if project.data is None:
            panel = getattr(self._shell.page, "data_panel", None)
            return COUNTRY if panel and not panel.picker.isHidden() else DATA
        if project.fit is None or project.fit.data.title != project.data.title:
            return FIT
        return BRIEF if project.plan.scenarios else OPTIONS

    def _refresh(self) -> None:
        step, busy = self.step, bool(self._shell.jobs.active("data/"))
        advice, self._offers = self._what_next(step)
        self._advice.setText(
            tr("Fitting. This takes up to half a minute.") if busy and step == FIT else advice
        )
        for index, text in enumerate(self._steps):
            set_look(text, "role", "heading" if index == step else "good" if index < step else "muted")
        if busy and self.next.hasFocus():
            self.setFocus()  # or Qt would hand it to the button that closes the guide
        for index, control in enumerate((self.next, self.other)):
            control.setVisible(index < len(self._offers))
            control.setEnabled(not busy)
            if index < len(self._offers):
                control.setText(self._offers[index][0])
        if self.hasFocus() and not busy:
            self.next.setFocus()

    def _what_next(self, step: int) -> tuple[str, list[_Offer]]:
        if step == DATA:
            example = tr("Use the example"), lambda: self._data_page().data_panel.open_example()
            return tr("Open WHO's file of estimates, or your own."), [
                (tr("Open a data file…"), self._open),
                example,
            ]
        if step == COUNTRY:
            return tr("Pick your country in the list below."), []
        if step == FIT:
            model = country_model(self._shell.document.project).title
            advice = tr("Check the data, then fit “{model}” to them.", model=model)
            return advice, [(tr("Fit the model"), self._fit)]
        if step == OPTIONS:
            advice = tr("Check that the curves follow the data.")
            return advice, [(tr("Compare the ready-made options"), self._options)]
        return tr("Change the options and costs if you wish."), [(tr("Save the brief…"), self._save)]

    def _data_page(self) -> Any:
        page = self._shell.show_page("data")
        page.show_data()
        return page

    def _open(self) -> None:
        page, supplied = self._data_page(), offered_files()
        names = [*(path.name for path in supplied), tr("Another file…")]
        picked = self._shell.dialogs.choose(names, under=self.next) if supplied else 0
        if picked == len(supplied):
            page.data_panel.ask_for_files()
        elif picked is not None:
            page.open_files([supplied[picked]])

    def _fit(self) -> None:
        document = self._shell.document
        if (model := country_model(document.project)) is not document.project.base:
            document.switch_with_data(model)
        page = self._shell.show_page("data")
        page.show_fit()
        page.fit_panel.start()

    def _options(self) -> None:
        self._shell.show_page("plan").scenarios.add_ready_made()

    def _save(self) -> None:
        self._shell.show_page("plan")
        self._shell.exports.pdf()


def start_guide(shell: "Window") -> Guide:
    shell.commit_typing()
    if shell.document.project.fit is None:
        shell.show_page("data")
    shell.set_strip(guide := Guide(shell))
    guide.next.setFocus()
    return guide
