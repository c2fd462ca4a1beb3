"""A job that keeps up with a slider."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from tbgui.gui.page import Page

_QUICK = 0.25  # seconds


class Follower:
    """Quick work is let finish before the next begins: cancelled at each move, it would show nothing."""

    def __init__(self, page: Page, key: str) -> None:
        self._page, self._key = page, key
        self._next: Callable[[], None] | None = None
        self._started = 0.0
        self._kind: object = None  # of the work that last began
        self._quick = False

    def start(
        self, kind: object, work: Callable[..., Any], on_done: Callable[[Any], object], **options: Any
    ) -> None:
        """As `Page.run`. Work of an equal `kind` is expected to take about as long."""

        def done(result: object) -> None:
            self._quick = time.monotonic() - self._started < _QUICK
            on_done(result)
            self._launch()  # at once: with no job under way, this result would pass for the latest

        self._next = partial(self._page.run, self._key, work, done, **options)
        jobs, key = self._page.shell.jobs, self._page.job_prefix + self._key
        self._quick, self._kind = self._quick and kind == self._kind, kind
        if self._quick and jobs.active(key) and time.monotonic() - self._started < _QUICK:
            jobs.when_done(key, self._launch)
        else:
            self._launch()

    @property
    def is_imminent(self) -> bool:
        """Whether work is under way that is expected to be quick."""
        return self._quick and bool(self._page.shell.jobs.active(self._page.job_prefix + self._key))

    def stop(self) -> None:
        self._next = None
        self._page.drop(self._key)

    def _launch(self) -> None:
        if launch := self._next:
            self._next, self._started = None, time.monotonic()
            launch()
