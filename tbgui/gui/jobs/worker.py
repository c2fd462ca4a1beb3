"""What runs in a spawned process. It imports no Qt, so that the process is small and starts quickly."""

import inspect
import os
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tbgui import i18n
from tbgui.problems import Problem
from tbgui.progress import Cancelled, Progress

Work = Callable[..., object]

CANCEL = b"cancel"
REPORT_INTERVAL = 0.05  # seconds; more reports than this would only keep the window busy


def call(work: Work, progress: Progress) -> object:
    try:
        listens = "progress" in inspect.signature(work).parameters
    except ValueError:  # some built-in functions have no signature
        listens = False
    return work(progress=progress) if listens else work()


def throttled(send: Callable[[float, str], None]) -> Callable[[float, str], None]:
    last = 0.0

    def report(fraction: float, text: str) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= REPORT_INTERVAL:
            last = now
            send(fraction, text)

    return report


def serve(connection: Any) -> None:
    """Does one piece of work after another, and answers each with its reports and then its outcome."""
    from multiprocessing.reduction import ForkingPickler

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in a terminal is the window's to handle
    with suppress(AttributeError, OSError):
        os.nice(5)  # the window comes first on a two-core laptop
    requests: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, requests), daemon=True).start()
    lock = threading.Lock()

    def send(kind: str, value: object) -> None:
        with lock:
            connection.send((kind, value))

    while True:
        request, cancelled = requests.get()
        progress = Progress(
            throttled(lambda fraction, text: send("progress", (fraction, text))),
            cancelled.is_set,
            lambda result: send("partial", result),
        )
        try:
            language, work = ForkingPickler.loads(request)
            i18n.set_language(*language)
            send("done", call(work, progress))
        except Cancelled:
            send("cancelled", None)
        except Problem as problem:
            send("problem", problem)
        except Exception:
            send("fault", traceback.format_exc())


def _listen(connection: Any, requests: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    while True:
        try:
            message = connection.recv_bytes()
        except (EOFError, OSError):
            os._exit(0)  # the window has gone, perhaps killed, and no work may outlive it
        if message == CANCEL:
            cancelled.set()
        else:
            cancelled = threading.Event()
            requests.put((message, cancelled))
