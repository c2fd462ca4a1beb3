"""A user who acts at random. It finds controls by walking the widgets, so it covers any page."""

import itertools
import random
import time
import traceback
from collections import Counter, deque
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QTabBar,
    QTextEdit,
    QWidget,
)

from tbgui.calibration.fitting import fit
from tbgui.calibration.settings import FitSettings
from tbgui.exhibits.chart import Line
from tbgui.exhibits.run_charts import DETAIL, run_charts
from tbgui.formats.data_file import example_data
from tbgui.gui.shell.dialogs import Dialogs
from tbgui.gui.widgets.exhibit_view import ExhibitView
from tbgui.model.library import builtin
from tbgui.paths import resource_path
from tbgui.project.planning import with_plan, with_ready_made
from tbgui.project.project import Project
from tbgui.project.uncertainty import with_sampling
from tbgui.simulation.run import simulate
from tests.gui.staleness import fresh_results, results_of
from tests.gui.user import flush, wait_until

TEXTS = [
    *["0", "1", "2", "10", "30", "200", "2030", "0.5", "0,25", "1e-7", "60%", "1/70", "0.002/day"] * 2,
    *[
        "",
        " ",
        "-1",
        "1e308",
        "1e-320",
        "abc",
        "=1+1",
        "<b>x",
        "A & B",
        "ሰላም",
        "1,000",
        "beta\t2\nk\t0,1",
        "1\n2",
    ],
]
KEYS = [
    getattr(Qt.Key, f"Key_{name}")
    for name in (
        "Left",
        "Right",
        "Up",
        "Down",
        "Delete",
        "Return",
        "Escape",
        "Space",
        "End",
        "F2",
        "Plus",
        "5",
    )
]
CONTROLS = (
    QAbstractButton, QComboBox, QLineEdit, QPlainTextEdit, QTextEdit, QTabBar, QAbstractItemView, QSlider,
    QAbstractSpinBox, QGraphicsView, ExhibitView,
)  # fmt: skip


def planned_project():
    """Data, a fit and options, which chance would seldom reach. Its few draws stand in for a posterior."""
    plain = Project(builtin("national"), data=example_data().choose(), fit_settings=FitSettings(draws=0))
    result = fit(plain.model, plain.data, plain.fit_settings)
    spread = np.random.default_rng(1).uniform(0.97, 1.0, (len(result.estimates), 40))
    draws = {
        name: result.model.parameters[name].value * factors
        for name, factors in zip(result.estimates, spread, strict=True)
        if name in result.model.parameters
    }
    project = with_sampling(plain.with_fit(replace(result, draws=draws)), draws=64)
    return with_plan(with_ready_made(project), draws=40)


class RandomAnswers(Dialogs):
    """Saves only into `folder`, and opens only what is there or comes with the program."""

    def __init__(self, monkey):
        super().__init__(monkey.window, monkey.window.settings)
        self.monkey, self.random, self.folder = monkey, monkey.random, monkey.folder

    def _pick(self, options):
        return self.random.choice([None, *range(len(options)), *range(len(options))])

    def ask(self, question, detail, answers):
        return self._pick(answers)

    def choose(self, options, under=None):
        return self._pick(options)

    def ask_text(self, title, prompt, text=""):
        return self.random.choice([None, *TEXTS])

    def open_paths(self, title, kinds, *, several=False):
        suffixes = {suffix for kind in kinds for suffix in kind.suffixes}
        found = sorted(
            path for path in [*self.folder.iterdir(), *resource_path().rglob("*.*")] if path.is_file()
        )
        suitable = [path for path in found if path.suffix in suffixes] or found
        return [self.random.choice(suitable if self.random.random() < 0.9 else found)]

    def save_path(self, title, name, kinds):
        kind, folder = self.random.choice(kinds), self.folder / self.random.choice(["", "", "", "missing"])
        return folder / f"{self.random.randrange(3)}{kind.suffixes[0]}", kind

    def run(self, dialog):
        dialog.show()
        for _ in range(3):
            self.monkey.use_a_control(dialog)
        dialog.close()
        dialog.deleteLater()
        return self.random.random() < 0.6


class Monkey:
    """`open_user` gives a `User` in front of a new window, whenever the monkey has closed the last.

    Each window opens on one of the projects in `starts`, where None is the program's own first screen.
    """

    def __init__(self, open_user, folder: Path, seed: int, patience: float = 0.3, starts=(None,)):
        self.random, self.folder, self.patience, self._open_user = (
            random.Random(seed),
            folder,
            patience,
            open_user,
        )
        self.counts, self.checks, self.trail = Counter(), Counter(), deque(maxlen=25)
        self._starts = itertools.cycle(starts)
        self.open()

    def open(self):
        self.user = self._open_user(next(self._starts))
        self._checked = None
        self.window = self.user.window
        self.window.dialogs = RandomAnswers(self)

    def leave(self):
        self.user.leave()
        self.user = self.window = self._checked = None

    def run(self, actions):
        """Gives each error or stale result, with the actions that led to it."""
        # A menu that a control opens by itself would wait for ever.
        closer = QTimer(interval=200)
        closer.timeout.connect(lambda: (popup := QApplication.activePopupWidget()) and popup.close())
        closer.start()
        faults = []
        for _ in range(actions):
            try:
                self.act()
            except Exception:
                faults.append("\n".join([*self.trail, traceback.format_exc()]))
                self.user.logged.clear()
        closer.stop()
        return faults

    def act(self):
        acts = {self.use_a_control: 55, self._use_the_page: 20, self._use_a_menu: 12, self._drag: 6}
        acts |= {self._turn_the_page: 6, self._resize: 1, self._cancel: 2.5, self._close: 1}
        acts |= {self._turn_a_tab: 8}
        self.random.choices(list(acts), list(acts.values()))[0]()
        self.counts["actions"] += 1
        flush()
        if self.random.random() < 0.6:
            # Now and then it waits for slow work too, whose results would else never be seen.
            end = time.monotonic() + self.patience * self.random.choice([1] * 5 + [20])
            wait_until(lambda: self.window.jobs.is_quiet or time.monotonic() > end)
        assert not self.user.logged, "\n".join(self.user.logged)
        if not self.window.jobs.active():
            self.check_nothing_is_stale()

    def check_nothing_is_stale(self):
        page, project = self.window.page, self.window.document.project
        assert page.is_current
        if page.failure:  # greyed, beside the reason
            return
        if page.name == "model" and any(
            view.state() == QAbstractItemView.State.EditingState
            for view in page.findChildren(QAbstractItemView)
        ):
            return  # the preview follows an open cell, and so is ahead of the project
        shown = results_of(page)
        if shown and not (self._checked and self._checked[0] is project and self._checked[1] == shown):
            self._checked = project, shown
            self.checks[page.name] += 1
            assert not (stale := shown - fresh_results(page)), f"stale on {page.name}: {sorted(stale)}"
            if page.name == "simulate":
                self._check_against_a_solve(page, project)

    def _check_against_a_solve(self, page, project):
        assert page.drawn is page.solved and page.solved.model == project.model
        if page.controls.form == "charts" and not project.stochastic.shown and len(page.solved.times) < 1000:
            shown = {view.exhibit.name: view.view.chart for view in page.charts.views}
            for chart in run_charts(simulate(project.model, detail=DETAIL), project.pins, page.controls.view):
                if page.controls.alone not in ("", chart.name):
                    continue
                lines = [mark.y for mark in shown[chart.name].marks if isinstance(mark, Line)]
                for mark in chart.marks:
                    if isinstance(mark, Line):
                        assert any(np.array_equal(mark.y, y, equal_nan=True) for y in lines), chart.name

    def use_a_control(self, root=None):
        controls = [
            widget
            for widget in (root or self.window.centralWidget()).findChildren(QWidget)
            if isinstance(widget, CONTROLS)
            and not isinstance(widget, QHeaderView)
            and widget.isVisible()
            and widget.isEnabled()
        ]
        if controls:
            self._use(self.random.choice(controls))

    def _note(self, text):
        self.trail.append(f"{self.window.page.name}: {text}")

    def _use(self, widget):
        choice, text = self.random.choice, self.random.choice(TEXTS)
        name = widget.accessibleName() or (widget.text() if isinstance(widget, QAbstractButton) else "")
        self._note(f"{type(widget).__name__} {name!r} {text!r}")
        widget.setFocus()
        if isinstance(widget, QPushButton) and widget.menu():
            self._trigger(widget.menu())
        elif isinstance(widget, QAbstractButton):
            widget.click()
        elif isinstance(widget, QComboBox) and widget.count():
            widget.setCurrentIndex(index := self.random.randrange(widget.count()))
            widget.activated.emit(index)
        elif isinstance(widget, QLineEdit):
            self._type(widget, text)
        elif isinstance(widget, QPlainTextEdit | QTextEdit) and not widget.isReadOnly():
            widget.insertPlainText(text)
        elif isinstance(widget, QTabBar) and widget.count():
            widget.setCurrentIndex(choice(list(filter(widget.isTabVisible, range(widget.count())))))
        elif isinstance(widget, ExhibitView):
            self._trigger(menu := widget.menu())
            menu.deleteLater()
        elif isinstance(widget, QAbstractItemView | QGraphicsView):
            area = widget.viewport()
            point = QPoint(
                self.random.randint(1, area.width() + 1), self.random.randint(1, area.height() + 1)
            )
            choice([QTest.mouseClick, QTest.mouseDClick])(area, Qt.MouseButton.LeftButton, pos=point)
            if isinstance(editor := self.window.focusWidget(), QLineEdit) and widget.isAncestorOf(editor):
                self._type(editor, text)
            elif self.random.random() < 0.15:
                QGuiApplication.clipboard().setText(text)
                QTest.keyClick(
                    widget, choice([Qt.Key.Key_V, Qt.Key.Key_C]), Qt.KeyboardModifier.ControlModifier
                )
            else:
                QTest.keyClick(widget, choice(KEYS))
        else:
            QTest.keyClick(widget, choice(KEYS))

    def _type(self, field, text):
        if not field.isReadOnly():
            field.selectAll()
            field.insert(text)
            if self.random.random() < 0.8:
                QTest.keyClick(field, Qt.Key.Key_Return)

    def _trigger(self, menu):
        menu.aboutToShow.emit()
        actions = [each for each in menu.actions() if each.isEnabled() and each.isVisible() and each.text()]
        actions = [each for each in actions if each.shortcut().toString() != "Ctrl+Q"]
        if not actions:
            return
        action = self.random.choice(actions)
        self._note(f"menu {action.text()!r}")
        inner = [each for each in menu.findChildren(type(menu)) if each.menuAction() is action]
        self._trigger(inner[0]) if inner else action.trigger()

    def _use_the_page(self):
        self.use_a_control(self.window.page)

    def _use_a_menu(self):
        menus = self.window.menus
        self._trigger(self.random.choice([each for each in menus.children() if hasattr(each, "menuAction")]))

    def _turn_the_page(self):
        self._note("another page")
        self.window.tabs.setCurrentIndex(self.random.randrange(self.window.tabs.count()))

    def _drag(self):
        table = self.window.parameters.table
        if table.isVisible() and (names := [name for name in table.rows.names if name]):
            self._note(f"drag {(name := self.random.choice(names))}")
            table.choose(name)
            QTest.mousePress(table.viewport(), Qt.MouseButton.LeftButton, pos=table.slider_point(name, 0.5))
            for _ in range(4):
                QTest.mouseMove(table.viewport(), table.slider_point(name, self.random.uniform(-0.1, 1.1)))
            QTest.mouseRelease(table.viewport(), Qt.MouseButton.LeftButton)

    def _resize(self):
        self._note("resize")
        self.window.resize(self.random.randint(900, 1600), self.random.randint(500, 900))

    def _start_a_job(self):
        """Turns pages and tabs, with no pause, until one of them has work to do."""
        self._drag()
        for _ in range(8):
            if self.window.jobs.active():
                return
            self._turn_the_page()
            self._turn_a_tab()

    def _turn_a_tab(self):
        if bars := [bar for bar in self.window.page.findChildren(QTabBar) if bar.isVisible()]:
            self._use(self.random.choice(bars))

    def _cancel(self):
        self._start_a_job()
        self._note("cancel")
        self.counts["cancelled during jobs"] += bool(self.window.jobs.active())
        self.window.jobs.cancel()

    def _close(self):
        self._start_a_job()
        self._note("close")
        busy = bool(self.window.jobs.active())
        if self.window.close():
            self.counts["closed during jobs"] += busy
            self.leave()
            self.open()
