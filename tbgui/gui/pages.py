"""The list of pages. Each is imported when it is first shown, so that start-up pays for one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tbgui.formats.data_sources import EXTENSIONS
from tbgui.gui.page import Page
from tbgui.gui.widgets.text import button
from tbgui.i18n import mark, tr

if TYPE_CHECKING:
    from tbgui.gui.window import Window


@dataclass(frozen=True)
class PageEntry:
    name: str
    title: str
    load: Callable[[], type[Page]]
    manual: str  # the page of docs/ that F1 opens, without its extension
    suffixes: tuple[str, ...] = ()  # files of these kinds go to the page's `open_files`


def _simulate() -> type[Page]:
    from tbgui.gui.simulate.page import SimulatePage

    return SimulatePage


def _analyse() -> type[Page]:
    from tbgui.gui.analyse.page import AnalysePage

    return AnalysePage


def _uncertainty() -> type[Page]:
    from tbgui.gui.uncertainty.page import UncertaintyPage

    return UncertaintyPage


def _data() -> type[Page]:
    from tbgui.gui.data_fit.page import DataFitPage

    return DataFitPage


def _offer_data(shell: "Window") -> None:
    from tbgui.gui.data_fit.offer import offer_data

    offer_data(shell)


def _plan() -> type[Page]:
    from tbgui.gui.plan.page import PlanPage

    return PlanPage


def _offer_guide(shell: "Window") -> None:
    def start() -> None:
        from tbgui.gui.plan.guide import start_guide

        start_guide(shell).destroyed.connect(offer.show)
        offer.hide()

    tip = tr("Five steps from a country's data to a brief for the minister.")
    offer = button(tr("Make a brief, step by step"), start, tip=tip)
    shell.beside_tabs.addWidget(offer)


def _model() -> type[Page]:
    from tbgui.gui.editor.page import ModelPage

    return ModelPage


def _offer_lessons(shell: "Window") -> None:
    from tbgui.gui.teaching.menu import LessonsMenu

    LessonsMenu(shell)


# In the order: simulate, analyse, uncertainty, data, plan, model.
PAGES = (
    PageEntry("simulate", mark("Simulate"), _simulate, "simulate"),
    PageEntry("analyse", mark("Analyse"), _analyse, "analyse"),
    PageEntry("uncertainty", mark("Uncertainty"), _uncertainty, "uncertainty"),
    PageEntry("data", mark("Data and fit"), _data, "data", EXTENSIONS),
    PageEntry("plan", mark("Plan"), _plan, "plan"),
    PageEntry("model", mark("Model"), _model, "editor", (".txt", ".xml", ".sbml")),
)  # fmt: skip

# Each is called once the window's first plot is up, and again whenever its widgets are made anew.
# They add what belongs to no one page, such as the guided path. Like a loader, each imports on first use.
STARTERS: tuple[Callable[["Window"], None], ...] = (
    _offer_data,
    _offer_guide,
    _offer_lessons,
)
