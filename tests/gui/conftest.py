"""A real window for tests. `window` fails a test that leaves a widget, thread, process or logged error."""

import gc
import logging
import multiprocessing
import threading

import pytest
from PySide6.QtWidgets import QApplication

from tbgui.gui import app
from tbgui.gui.faults import LOG
from tests.gui.user import User, flush


@pytest.fixture
def open_user(qapp, qtbot):
    """`open_user(project, path)` opens a window, and gives the `User` in front of it."""
    flush()
    widgets, threads, users = set(QApplication.topLevelWidgets()), set(threading.enumerate()), []
    processes, logged = set(multiprocessing.active_children()), []
    handler = logging.Handler()
    handler.emit = lambda record: logged.append(handler.format(record))
    LOG.addHandler(handler)

    def open_one(project=None, path=None):
        users.append(User(app.open_window(project, path, language="en"), logged))
        users[-1].window.resize(1366, 700)
        users[-1].window.activateWindow()
        users[-1].wait()
        return users[-1]

    yield open_one
    for user in users:
        user.leave()
    LOG.removeHandler(handler)
    gc.collect(1)
    flush()
    for collector in qapp.findChildren(app.Collector):
        collector.deleteLater()
    flush()
    gc.enable()
    assert not logged, "\n".join(logged)
    assert not set(QApplication.topLevelWidgets()) - widgets
    # The engine and the typesetter keep their threads for as long as the program runs.
    lasting = ("Dummy", "kernel", "typesetter")
    assert not [t for t in set(threading.enumerate()) - threads if not t.name.startswith(lasting)]
    assert not set(multiprocessing.active_children()) - processes


@pytest.fixture
def user(open_user):
    return open_user()


@pytest.fixture
def window(user):
    return user.window
