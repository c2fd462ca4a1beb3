"""The back end for long work in Python: spawned processes that can be killed, and are kept warm."""

import dataclasses
import math
import multiprocessing
import pickle
import threading
import time
from multiprocessing.reduction import ForkingPickler
from typing import Any

from tbgui import i18n
from tbgui.gui.jobs.worker import CANCEL, Work, serve
from tbgui.i18n import tr
from tbgui.problems import Failure, Notice
from tbgui.progress import Cancelled, Progress

MOST_IDLE = 2
# Seconds for cancelled work to stop by itself. That spares a new process the loading of SymPy or SciPy.
GRACE = 1.0


class WorkerError(Exception):
    """An unexpected error in a process. Its text is the traceback from there."""


class _Packer(ForkingPickler):
    """Copies each record's attributes at one stroke: another thread may be caching a property among them."""

    def reducer_override(self, value: Any) -> Any:
        if not dataclasses.is_dataclass(type(value)):
            return NotImplemented
        make, arguments, *rest = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
        return make, arguments, *(part.copy() if isinstance(part, dict) else part for part in rest)


class _Process:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs,), name="tbgui-worker", daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


class Processes:
    """Each piece of work gets a process to itself, so that none waits for another."""

    def __init__(self) -> None:
        self._idle: list[_Process] = []
        self._lock = threading.Lock()
        self._closed = False

    def run(self, work: Work, progress: Progress) -> object:
        """Blocks until the work ends, so call it from a worker thread."""
        request = _Packer.dumps(((i18n.language(), i18n.locale()), work))
        process = self._take()
        try:
            process.connection.send_bytes(request)
            kind, value = self._outcome(process, progress)
        except (EOFError, OSError) as error:
            process.end()
            message = tr("The calculation stopped before it was done, perhaps for lack of memory.")
            raise Failure(
                Notice("worker-died", message, tr("Close other programs, and try again."))
            ) from error
        except BaseException:
            process.end()
            raise
        self._give_back(process)
        if kind == "done":
            return value
        if isinstance(value, Exception):
            raise value
        raise Cancelled if kind == "cancelled" else WorkerError(value)

    def close(self) -> None:
        self._closed = True
        self.end_idle()

    def end_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for process in idle:
            process.end()

    def _outcome(self, process: _Process, progress: Progress) -> tuple[str, object]:
        kill_at = math.inf
        while True:
            if process.connection.poll(0.02):
                kind, value = process.connection.recv()
                if kind == "progress":
                    progress.on_report(*value)
                elif kind == "partial":
                    progress.partial(value)
                else:
                    return kind, value
            now = time.monotonic()
            if self._closed or now > kill_at:
                raise Cancelled
            if kill_at == math.inf and progress.is_cancelled():
                process.connection.send_bytes(CANCEL)
                kill_at = now + GRACE

    def _take(self) -> _Process:
        with self._lock:
            while self._idle:
                process = self._idle.pop()
                if process.process.is_alive():
                    return process
                process.end()
            return _Process()

    def _give_back(self, process: _Process) -> None:
        with self._lock:
            if not self._closed and len(self._idle) < MOST_IDLE:
                self._idle.append(process)
                return
        process.end()
