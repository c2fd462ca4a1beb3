"""How long work reports its progress and learns that it was cancelled."""

from collections.abc import Callable
from dataclasses import dataclass


class Cancelled(Exception):
    """The user stopped the work."""


@dataclass(frozen=True)
class Progress:
    """Handed to long work as `progress`. The default listens to nothing and never cancels."""

    on_report: Callable[[float, str], None] = lambda fraction, text: None
    is_cancelled: Callable[[], bool] = lambda: False
    on_partial: Callable[[object], None] = lambda result: None

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def report(self, fraction: float, text: str = "") -> None:
        """Say how much is done, from 0 to 1. Raises `Cancelled` if the work should stop."""
        self.check()
        self.on_report(fraction, text)

    def partial(self, result: object) -> None:
        """Offer an early result, to be shown until a better one comes."""
        self.on_partial(result)

    def part(self, low: float, high: float) -> "Progress":
        """The progress of a step that fills `low` to `high` of the whole."""
        return Progress(
            lambda fraction, text: self.on_report(low + (high - low) * fraction, text), self.is_cancelled
        )


SILENT = Progress()
