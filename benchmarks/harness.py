"""Timing, and the table that every benchmark prints."""

import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`baseline` is the peer or baseline of the same run, with the ratio to it."""

    work: str
    measured: str
    baseline: str
    target: str
    met: bool | None


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall-clock time of `work`, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def duration(seconds: float) -> str:
    size, unit = (1, "s") if seconds >= 1 else (1e-3, "ms") if seconds >= 1e-3 else (1e-6, "µs")
    return f"{seconds / size:.3g} {unit}"


def print_table(rows: Iterable[Row]) -> None:
    print("| Work | Measured | Beside | Target | Met |\n|---|---|---|---|---|")
    for row in rows:
        met = {True: "yes", False: "**no**", None: ""}[row.met]
        print(f"| {row.work} | {row.measured} | {row.baseline} | {row.target} | {met} |", flush=True)
