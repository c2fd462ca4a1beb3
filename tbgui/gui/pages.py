"""The list of pages. Each is imported when it is first shown, so that start-up pays for one."""

from collections.abc import Callable
from dataclasses import dataclass

from tbgui.gui.page import Page
from tbgui.i18n import mark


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


# In the order: simulate, analyse, uncertainty, data, plan, model.
PAGES = (
    PageEntry("simulate", mark("Simulate"), _simulate, "simulate"),
)  # fmt: skip
