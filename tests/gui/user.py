"""Someone in front of the window, for tests and benchmarks."""

import time
from collections import deque
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QTabBar, QWidget
from shiboken6 import isValid

from tbgui.gui.shell.dialogs import Dialogs


def flush():
    """Handles what is pending, deletions included."""
    QApplication.processEvents()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, timeout=120):
    deadline, ticker = time.monotonic() + timeout, QTimer(interval=5)
    ticker.start()
    flush()
    while not condition():
        assert time.monotonic() < deadline, "the window did not get there in time"
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    ticker.stop()
    flush()


class Script(Dialogs):
    """Answers the window's questions from a queue. A question with no answer is a failure."""

    def __init__(self, window):
        super().__init__(window, window.settings)
        self.answers, self.asked = deque(), []

    def _next(self, question):
        self.asked.append(question)
        assert self.answers, f"the window asked: {question}"
        return self.answers.popleft()

    def _pick(self, question, options):
        answer = self._next(question)
        return list(options).index(answer) if isinstance(answer, str) else answer

    def ask(self, question, detail, answers):
        return self._pick(question, answers)

    def choose(self, options, under=None):
        return self._pick(" | ".join(options), options)

    def ask_text(self, title, prompt, text=""):
        return self._next(title)

    def open_paths(self, title, kinds, *, several=False):
        answer = self._next(title)
        return [Path(answer)] if isinstance(answer, str | Path) else list(answer or ())

    def save_path(self, title, name, kinds):
        """The answer is a path, or a path and the position of its kind."""
        answer = self._next(title)
        path, kind = answer if isinstance(answer, tuple) else (answer, 0)
        return None if path is None else (Path(path), kinds[kind])

    def show_text(self, title, text):
        self.asked.append(text)

    def run(self, dialog):
        """The answer is a function that fills the dialog in, and says whether it was accepted."""
        accepted = self._next(dialog.windowTitle())(dialog)
        dialog.deleteLater()
        return accepted


class User:
    def __init__(self, window, logged=None):
        self.window, self.logged, self.clicks = window, logged, 0
        self.script = window.dialogs = Script(window)

    @property
    def project(self):
        return self.window.document.project

    @property
    def message(self):
        return self.window.messages.text

    def wait(self, timeout=120):
        """Until every job has ended, and what they started too."""
        window = self.window
        wait_until(lambda: window.is_ready and window.jobs.is_quiet and window.files.jobs.is_quiet, timeout)

    def answer(self, *answers):
        """Queues answers for the next dialogs: a button's text, a path, or None for Cancel."""
        self.script.answers.extend(answers)

    def page(self, name):
        page = self.window.show_page(name)
        self.wait()
        return page

    def every_tab(self, outer=()):
        """Turns to each tab of the page in view, and to each tab within those, and yields its titles."""
        flush()
        bars = [bar for bar in self.window.page.findChildren(QTabBar) if bar.isVisible() and bar not in outer]
        if not bars:
            yield [bar.tabText(bar.currentIndex()) for bar in outer]
        for bar in bars:
            for index in filter(bar.isTabVisible, range(bar.count())):
                bar.setCurrentIndex(index)
                yield from self.every_tab((*outer, *bars))

    def find(self, name, kind=QWidget):
        """The visible control with this text or accessible name."""
        found = [
            widget
            for widget in self.window.findChildren(kind)
            if widget.isVisible()
            and name in (widget.accessibleName(), isinstance(widget, QAbstractButton) and widget.text())
        ]
        assert found, f"nothing named {name!r} is in view"
        return found[0]

    def click(self, target, *answers, wait=True):
        """Clicks a button, given itself or its text."""
        self.answer(*answers)
        target = self.find(target, QAbstractButton) if isinstance(target, str) else target
        assert target.isEnabled()
        self.clicks += 1
        target.click()
        if wait:
            self.wait()

    def menu(self, text, *answers, wait=True):
        self.answer(*answers)
        actions = [*self.window.menus.findChildren(QAction), *self.window.page.menu_actions()]
        (action, *_) = (each for each in actions if each.text().replace("&", "").startswith(text))
        action.trigger()
        if wait:
            self.wait()

    def type(self, target, text, enter=True):
        """Replaces the text of a field, given itself or its accessible name."""
        field = self.find(target) if isinstance(target, str) else target
        field.setFocus()
        field.selectAll()
        field.insert(text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
            self.wait()

    def pick(self, target, value):
        """Picks from a `Choice` by value."""
        choice = self.find(target) if isinstance(target, str) else target
        choice.set_value(value)
        assert choice.currentIndex() >= 0, f"{value!r} is not on offer"
        self.clicks += 1
        choice.activated.emit(choice.currentIndex())
        self.wait()

    def set_value(self, name, text, enter=True):
        """Types in the parameter table."""
        table = self.window.parameters.table
        table.setFocus()
        table.choose(name)
        QTest.keyClick(table, Qt.Key.Key_F2)
        self.type(table.indexWidget(table.currentIndex()), text, enter)

    def leave(self):
        """Closes the window without saving."""
        if not isValid(self.window):
            return
        if self.window.isVisible():
            self.window.dialogs = self.script
            self.script.answers.clear()
            self.answer(1, 1)
            self.window.close()
        self.window.deleteLater()
        flush()
