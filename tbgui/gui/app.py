"""Starts the window."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QGuiApplication, QIcon
from PySide6.QtWidgets import QApplication

from tbgui.gui import faults
from tbgui.gui.overrides import guard_overrides
from tbgui.gui.shell.language import use_language
from tbgui.gui.window import Window
from tbgui.paths import resource_path
from tbgui.problems import Problem
from tbgui.project.project import Project

# Seconds. At Python's own 5 ms, every call from Qt waits that long behind a busy worker thread.
SWITCH_INTERVAL = 0.0002


class Collector(QObject):
    """Collects garbage on the GUI thread only. A widget that a worker thread collects crashes Qt."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        timer = QTimer(self, interval=500)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(0 if middle < 10 else 1 if old < 10 else 2)


def application() -> QApplication:
    """The one application, made on first use."""
    if isinstance(existing := QApplication.instance(), QApplication):
        return existing
    if os.environ.get("TBGUI_WINE") == "1":
        QGuiApplication.setDesktopSettingsAware(False)
    # Nothing is drawn with OpenGL, so a missing or broken driver must not be loaded.
    os.environ.setdefault("QT_XCB_GL_INTEGRATION", "none")
    made = QApplication(["tbgui"])
    made.setApplicationName("TB Workbench")
    made.setDesktopFileName("tbgui")
    made.setWindowIcon(QIcon(str(resource_path("icons", "tbgui-48.png"))))
    return made


def open_window(project: Project | None = None, path: Path | None = None, language: str = "") -> Window:
    """A window on screen, set up as the user's is. `language` overrides the setting."""
    parent = application()
    if parent.findChild(Collector) is None:
        Collector(parent)
    guard_overrides()
    sys.setswitchinterval(SWITCH_INTERVAL)
    use_language(language or None)
    window = Window(project, path)
    window.show()
    return window


def catch_faults(window: Window) -> None:
    """From now on an error that nothing handles is shown, and the work is copied for recovery."""

    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        window.messages.error(error if isinstance(error, Problem) else faults.unexpected(error))
        window.files.autosave()

    sys.excepthook = show


def main(
    project: Project | None = None,
    path: Path | None = None,
    language: str = "",
    first: Callable[[Window], object] | None = None,
) -> int:
    """Runs the window until it is closed.

    `path` is the file that `project` was read from, if any. `first` is done once the window is up.
    """
    faults.start_log()
    gc.disable()
    window = open_window(project, path, language)
    catch_faults(window)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.freeze()  # what start-up made lives for ever, and scanning it would stall a drag
    if first:
        QTimer.singleShot(0, window, lambda: first(window))
    QTimer.singleShot(600, window, window.files.offer_recovery)
    return application().exec()
