"""Counts what the program holds, apart from its caches, so that a leak stands out."""

import ctypes
import functools
import gc
import importlib
import multiprocessing
import pkgutil
import sys
import threading
from collections import Counter
from dataclasses import dataclass

import psutil
from PySide6.QtCore import QObject
from PySide6.QtGui import QPixmapCache
from PySide6.QtWidgets import QApplication, QGesture

import tbgui
from tbgui.formats.data_file import example_data
from tbgui.gui.pages import PAGES
from tbgui.model.library import builtin
from tbgui.project.planning import with_plan, with_ready_made
from tbgui.project.project import Project
from tbgui.project.uncertainty import with_sampling, with_spread
from tests.gui.user import flush

POOLS = ("Dummy", "kernel", "typesetter")  # threads of a fixed number, which are meant to stay


class _Heap(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    _names = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    _fields_ = [(name, ctypes.c_size_t) for name in _names.split()]


@dataclass(frozen=True)
class Census:
    kinds: Counter  # of Python's objects, by class
    qt_objects: int
    threads: int
    processes: int
    files: int
    megabytes: float

    @property
    def objects(self):
        return self.kinds.total()


def _megabytes():
    """Allocated and not yet freed. The resident size also holds libraries, and what was freed but kept."""
    if sys.platform == "linux" and (ask := getattr(ctypes.CDLL(None), "mallinfo2", None)):
        ask.restype = _Heap
        heap = ask()
        return (heap.uordblks + heap.hblkhd) / 1e6
    return psutil.Process().memory_info().rss / 1e6


def import_everything():
    """So that a late import's constants are not taken for a leak."""
    for module in pkgutil.walk_packages(tbgui.__path__, "tbgui."):
        if not module.name.endswith(("__main__", ".libtbkernel", ".tbkernel")):
            importlib.import_module(module.name)


def census():
    """Every cache of bounded size is emptied first. One with no bound could be a leak, and so is counted."""
    for each in gc.get_objects():
        if type(each) is functools._lru_cache_wrapper and each.cache_info().maxsize is not None:
            each.cache_clear()
    QPixmapCache.clear()
    for _ in range(2):
        flush()
        gc.collect()
    kinds = Counter(f"{type(each).__module__}.{type(each).__name__}" for each in gc.get_objects())
    roots, me = [QApplication.instance(), *QApplication.topLevelWidgets()], psutil.Process()
    return Census(
        kinds,
        sum(1 + _descendants(root) for root in roots) - 1,
        sum(not thread.name.startswith(POOLS) for thread in threading.enumerate()) - 1,
        len(multiprocessing.active_children()),
        me.num_handles() if sys.platform == "win32" else me.num_fds(),
        _megabytes(),
    )


def _descendants(root):
    """Qt keeps a gesture for each scroll area that has gone, and frees them in its own time."""
    return sum(not isinstance(each, QGesture) for each in root.findChildren(QObject))


def small_project():
    """Something for every page to show, from a model that is quick on all of them."""
    project = with_sampling(with_spread(Project(builtin("ethiopia"), data=example_data().choose())), draws=64)
    return with_plan(with_ready_made(project), draws=40)


def tour(user, factor):
    """The same work each time, on new numbers: an edit, every tab of every page, and Undo."""
    name, part = next(iter(user.project.model.parameters.items()))
    user.window.document.apply("", lambda project: project.with_values({name: part.value * factor}))
    for entry in PAGES:
        user.page(entry.name)
        for _ in user.every_tab():
            user.wait()
    user.window.document.undo()
    user.page(PAGES[0].name)
