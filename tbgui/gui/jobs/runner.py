"""Runs work off the GUI thread. Under each key only the latest job counts; keys never wait for each other."""

import itertools
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from tbgui.gui.faults import unexpected
from tbgui.gui.jobs.worker import call, throttled
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem
from tbgui.progress import Cancelled, Progress

if TYPE_CHECKING:
    from tbgui.gui.jobs.processes import Processes

CANCELLED = "cancelled"
KEPT_WARM = 120_000  # milliseconds that an unused process may hold its hundred megabytes
_NOTHING = object()


@dataclass(eq=False)
class Job:
    number: int
    key: str
    work: Callable[..., Any]
    on_done: Callable[[Any], object]
    on_error: Callable[[Problem], object]
    on_partial: Callable[[Any], object] | None
    process: bool
    text: str
    fraction: float | None = None
    submitted: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    early: object = _NOTHING  # the latest partial result that has not been shown


class Jobs(QObject):
    """Every callback runs on the GUI thread, and none runs for a job that was replaced or dropped."""

    changed = Signal()  # a job began, reported or ended
    _arrived = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._numbers = itertools.count(1)
        self._wanted: dict[str, Job] = {}
        self._threads: dict[str, threading.Thread] = {}
        self._waiting: list[tuple[str, Callable[[], object]]] = []
        self._processes: Processes | None = None
        self._closed = False
        self._cooling = QTimer(self, singleShot=True, interval=KEPT_WARM)
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(
        self,
        key: str,
        work: Callable[..., Any],
        on_done: Callable[[Any], object],
        on_error: Callable[[Problem], object],
        *,
        on_partial: Callable[[Any], object] | None = None,
        process: bool = False,
        text: str = "",
    ) -> None:
        """Calls `work()`, with `progress=` if it has such a parameter, in place of any job under `key`.

        With `process`, it runs where it can be killed. It must then be a module's function, or a
        `functools.partial` of one with plain values.
        """
        if self._closed:
            return
        if older := self._wanted.get(key):
            older.stop.set()
        job = Job(next(self._numbers), key, work, on_done, on_error, on_partial, process, text)
        self._wanted[key] = job
        if key not in self._threads:
            self._start(job)
        self.changed.emit()

    def active(self, prefix: str = "") -> list[Job]:
        """The jobs whose results are awaited, under the keys that begin with `prefix`."""
        return [job for key, job in self._wanted.items() if key.startswith(prefix)]

    @property
    def is_quiet(self) -> bool:
        """Whether nothing runs at all, not even work that was dropped."""
        return not (self._wanted or self._threads or self._waiting)

    def drop(self, key: str) -> None:
        """Stops a job, and tells nobody."""
        if job := self._wanted.pop(key, None):
            job.stop.set()
            self._settle()

    def drop_all(self, prefix: str = "") -> None:
        self._waiting = [entry for entry in self._waiting if not entry[0].startswith(prefix)]
        for job in self.active(prefix):
            self.drop(job.key)

    def cancel(self, prefix: str = "") -> None:
        """Stops jobs at the user's wish. Each one's `on_error` gets a `Problem` with the code `cancelled`."""
        jobs = self.active(prefix)
        self.drop_all(prefix)
        for job in jobs:
            job.on_error(Problem(Notice(CANCELLED, tr("The calculation was cancelled."))))

    def when_done(self, prefix: str, callback: Callable[[], object]) -> None:
        """Calls back once no job under `prefix` is awaited, unless they are cancelled."""
        if self.active(prefix):
            self._waiting.append((prefix, callback))
        else:
            callback()

    def close(self) -> None:
        self._closed = True
        self.drop_all()
        if self._processes:
            self._processes.close()
        deadline = time.monotonic() + 5
        for thread in self._threads.values():
            thread.join(max(deadline - time.monotonic(), 0))
        self._threads.clear()

    def _start(self, job: Job) -> None:
        if job.process and self._processes is None:
            from tbgui.gui.jobs.processes import Processes

            self._processes = Processes()
            self._cooling.timeout.connect(self._processes.end_idle)
        thread = threading.Thread(target=self._work, args=(job,), name=f"job {job.number}", daemon=True)
        self._threads[job.key] = thread
        thread.start()

    def _work(self, job: Job) -> None:
        def report(fraction: float, text: str) -> None:
            job.fraction, job.text = fraction, text or job.text
            self._post(self.changed.emit)

        def offer(result: object) -> None:
            job.early = result
            self._post(partial(self._show_early, job))

        progress = Progress(throttled(report), job.stop.is_set, offer)
        outcome: Callable[[], object] | None = None
        try:
            if job.process and self._processes:
                result = self._processes.run(job.work, progress)
            else:
                result = call(job.work, progress)
            outcome = partial(job.on_done, result)
        except Cancelled:
            pass
        except Problem as problem:
            outcome = partial(job.on_error, problem.with_traceback(None))
        except Exception as error:
            outcome = partial(job.on_error, unexpected(error))
        self._post(partial(self._finish, job, outcome))

    def _post(self, callback: Callable[[], object]) -> None:
        if not self._closed:
            self._arrived.emit(callback)

    def _deliver(self, callback: Callable[[], object]) -> None:
        if not self._closed:
            callback()

    def _show_early(self, job: Job) -> None:
        early, job.early = job.early, _NOTHING
        if early is not _NOTHING and job.on_partial and self._wanted.get(job.key) is job:
            job.on_partial(early)

    def _finish(self, job: Job, outcome: Callable[[], object] | None) -> None:
        self._threads.pop(job.key).join()
        if job.process:
            self._cooling.start()
        latest = self._wanted.get(job.key)
        try:
            if latest is job:
                del self._wanted[job.key]
                if outcome:
                    outcome()
            elif latest:
                self._start(latest)
        finally:
            self._settle()

    def _settle(self) -> None:
        self.changed.emit()
        if self._waiting:  # later, since whoever dropped a job may be about to start the next
            self._post(self._call_waiting)

    def _call_waiting(self) -> None:
        while ready := next((entry for entry in self._waiting if not self.active(entry[0])), None):
            self._waiting.remove(ready)
            ready[1]()
