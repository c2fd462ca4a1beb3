"""Whether a page shows anything that a page made afresh, for the same project, would not.

A page may lack what was cancelled, so only what it has in excess is stale.
"""

import dataclasses
import hashlib
import re
from collections import Counter

import numpy as np
from PySide6.QtCore import QItemSelectionModel
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QLabel, QTabBar

from tbgui.exhibits.chart import Chart
from tbgui.gui.widgets.exhibit_view import ExhibitView
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.headlines import HeadlinesView
from tbgui.i18n import tr
from tests.gui.user import flush, wait_until


def _plain(value):
    if dataclasses.is_dataclass(value):
        return [_plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.tobytes()
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(each) for each in value]
    return value


def _digest(value):
    return hashlib.sha1(repr(_plain(value)).encode()).hexdigest()[:8]


def _in_view(page, kind):
    """What would be in view if the page were. A disabled widget is greyed, and so claims nothing."""
    return [each for each in page.findChildren(kind) if each.isVisibleTo(page) and each.isEnabled()]


def results_of(page):
    """Each mark of each chart in view, each table and figure, each headline, and each text with a number."""
    found = set()
    for view in _in_view(page, ExhibitView):
        if isinstance(exhibit := view.exhibit, Chart) and view.view.isVisibleTo(page):
            drawn = view.view.chart
            if drawn.note != tr("Out of date"):
                found |= {f"{drawn.title}: {type(mark).__name__} {_digest(mark)}" for mark in drawn.marks}
        elif exhibit is not None and not isinstance(exhibit, Chart):
            found.add(f"{type(exhibit).__name__} {getattr(exhibit, 'title', '')} {_digest(exhibit)}")
    if page.name == "data" and page.data_panel.isVisibleTo(page):
        return {each for each in found if not each.startswith("Table")}  # the rest tells of the open files
    for view in _in_view(page, HeadlinesView):
        found |= {repr(item) for item in view.headlines.items if item.value != "…"}
    results = (text for text in _in_view(page, QLabel) if text.property("status") != "bad")
    return found | {text.text() for text in results if re.search(r"\d", text.text())}


def _named(page, kind):
    seen, found = Counter(), {}
    for widget in _in_view(page, kind):
        name = widget.accessibleName() or (widget.text() if kind is QCheckBox else "")
        name += "|".join(map(widget.tabText, range(widget.count()))) if kind is QTabBar else ""
        seen[name] += 1
        found[name, seen[name]] = widget
    return found


def _pairs(page, twin, kind):
    theirs = _named(twin, kind)
    return [(own, theirs[name]) for name, own in _named(page, kind).items() if name in theirs]


def _follow(page, twin):
    """Turns one of the twin's controls to where the page's is. False once there is none left to turn."""
    for own, other in _pairs(page, twin, QTabBar):
        if own.currentIndex() != other.currentIndex():
            other.setCurrentIndex(own.currentIndex())
            return True
    for own, other in _pairs(page, twin, QAbstractItemView):
        chosen, flags = own.selectionModel(), QItemSelectionModel.SelectionFlag
        places = [(index.row(), index.column()) for index in (own.currentIndex(), *chosen.selectedIndexes())]
        if own.accessibleName() and not other.property("followed") and page.name not in ("data", "model"):
            other.setProperty("followed", True)
            other.selectionModel().setCurrentIndex(other.model().index(*places[0]), flags.Clear)
            for place in places[1:]:
                other.selectionModel().select(other.model().index(*place), flags.Select)
            return True
    for own, other in _pairs(page, twin, Choice):
        if own.value() != other.value() and own.currentIndex() >= 0 and not other.property("followed"):
            other.setProperty("followed", True)
            other.set_value(own.value())
            if other.currentIndex() >= 0:
                other.activated.emit(other.currentIndex())
            return True
    for own, other in _pairs(page, twin, QCheckBox):
        if own.isChecked() != other.isChecked() and not other.property("followed"):
            other.setProperty("followed", True)
            other.click()
            return True
    return False


def fresh_results(page):
    """What a new page shows once it is turned to the same tabs and choices. It is never put on screen."""
    window, project = page.shell, page.project
    twin = type(page)(window, page.name + "-afresh")

    def settle():
        wait_until(lambda: not window.jobs.active(twin.job_prefix), 600)

    window.commit_typing = lambda: True  # what is half typed in the real page is not the twin's to enter
    try:
        twin.catch_up()
        settle()
        while _follow(page, twin):
            settle()
        if page.name == "simulate":
            twin.controls._hide(page.controls.view.hidden)
        elif page.name == "plan" and getattr(page.tab, "found", [None])[0]:
            for name in ("year", "reduction") if hasattr(page.tab, "reduction") else ():
                getattr(twin.tab, name).setText(getattr(page.tab, name).text())
            twin.tab.start.click()
        settle()
        assert window.document.project is project, "a control in view did not show the project's setting"
        twin.name = page.name
        return results_of(twin)
    finally:
        del window.commit_typing
        window.jobs.drop_all(page.name + "-afresh/")
        twin.deleteLater()
        flush()
