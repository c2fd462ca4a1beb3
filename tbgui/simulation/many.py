"""Many runs of one model, each with its own values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem
from tbgui.progress import SILENT, Progress
from tbgui.simulation.batch import Batch, Setting, solve_with_scipy
from tbgui.simulation.kernel.driver import cores, solve_with_kernel
from tbgui.simulation.kernel.library import load_kernel
from tbgui.simulation.pacing import longest_step
from tbgui.simulation.runs import Engine, Runs, Yearly, compartments_behind, evaluate_name
from tbgui.simulation.times import check_memory

RTOL = 1e-6
MAX_DRAWS = 1_000_000
# Compartments that are needed only to work out a kept name are held for this many values at a time.
_PASSING_VALUES = 4_000_000


def simulate_many(
    model: Model,
    values: Mapping[str, Any],
    *,
    rtol: float = RTOL,
    threads: int | None = None,
    keep: Sequence[str] | None = None,
    yearly: bool = True,
    edges: Sequence[float] | np.ndarray | None = None,
    restarts: Sequence[float] = (),
    progress: Progress = SILENT,
) -> Runs:
    """Solve a valid model for each draw of `values`: parameters or starting values, as arrays or numbers.

    `keep` names what is stored at each output time; by default every name can be had. Without `yearly`, the
    yearly table is left to a second solve, on first use. `edges`, ascending times within the run, make
    `Runs.totals` cover other periods than the years. The solver also restarts at each of `restarts`.
    """
    _check_options(rtol, threads)
    progress.check()
    shared, drawn, draws = _read_values(model, values)
    same, starts = _Same(model), tuple(name for name in (*shared, *drawn) if name in model.compartments)
    setting = _setting(same, starts, None if edges is None else tuple(map(float, edges)))
    model = setting.model
    keep = [keep] if isinstance(keep, str) else keep
    kept = list(model.compartments if keep is None else dict.fromkeys(keep))
    totals_each = yearly * (1 + len(model.outputs)) * len(setting.edges[1:])
    check_memory(draws * (len(drawn) + len(kept) * len(setting.times) + totals_each))

    matrix = np.array(list(drawn.values())).reshape(len(drawn), draws)
    work = _Work(setting, shared, list(drawn), matrix, rtol, tuple(restarts), threads or cores())
    direct = all(name in model.compartments for name in kept)
    solved = work.solve(matrix, kept, yearly, progress) if direct else work.derive(kept, yearly, progress)

    def find_yearly() -> Yearly:
        totals = solved.totals
        if not yearly or edges is not None:
            check_memory(draws * (1 + len(model.outputs)) * len(setting.years))
            second = replace(work, setting=_setting(same, starts, None)).solve(matrix, [], True, SILENT)
            totals = second.totals
            totals[:, solved.faults != 0] = np.nan
            np.copyto(solved.faults, second.faults, where=solved.faults == 0)  # an output may have no value
        return Yearly(model, setting.years.copy(), totals)

    notices = longest_step(model, setting.system)[1] if setting.misses_pulses else ()
    return Runs(
        model=model,
        times=setting.times.copy(),
        values=work.named(matrix),
        faults=solved.faults,
        engine=solved.engine,
        notices=(*notices, *engine_notices()) if solved.engine == "scipy" else notices,
        stored=dict(zip(kept, solved.rows, strict=True)),
        totals=solved.totals,
        find_yearly=find_yearly,
    )


def engine_notices() -> tuple[Notice, ...]:
    """A warning if the kernel cannot load."""
    if load_kernel():
        return ()
    message = tr("The fast engine did not load, so work that needs many runs is much slower.")
    return (
        Notice("slow-engine", message, tr("The results are as accurate. Reinstall the program to mend it.")),
    )


@dataclass(frozen=True)
class _Solved:
    rows: np.ndarray  # names × draws × times
    totals: np.ndarray
    faults: np.ndarray
    engine: Engine


@dataclass(frozen=True)
class _Work:
    setting: Setting
    shared: dict[str, float]
    varied: list[str]
    matrix: np.ndarray  # varied × draws
    rtol: float
    restarts: tuple[float, ...]
    threads: int

    def named(self, matrix: np.ndarray) -> dict[str, np.ndarray]:
        shared = {name: np.array([value]) for name, value in self.shared.items()}
        return shared | dict(zip(self.varied, matrix, strict=True))

    def _empty(self, names: int, draws: int, yearly: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        setting = self.setting
        return (
            np.empty((names, draws, len(setting.times))),
            np.empty((yearly * (1 + len(setting.model.outputs)), draws, len(setting.edges[1:]))),
            np.zeros(draws, dtype=np.uint8),
        )

    def solve(self, matrix: np.ndarray, compartments: list[str], yearly: bool, progress: Progress) -> _Solved:
        draws, order = matrix.shape[1], list(self.setting.model.compartments)
        states, totals, faults = arrays = self._empty(len(compartments), draws, yearly)
        stored = [order.index(name) for name in compartments]
        batch = Batch(
            self.setting, self.shared, self.varied, matrix, self.rtol, self.restarts, stored, *arrays
        )
        kernel = load_kernel()
        left = solve_with_kernel(kernel, batch, self.threads, progress) if kernel else range(draws)
        if left:
            solve_with_scipy(batch, left, progress)
        if np.count_nonzero(faults):
            states[:, faults != 0] = totals[:, faults != 0] = np.nan
        return _Solved(states, totals, faults, "scipy" if left else "kernel")

    def derive(self, names: list[str], yearly: bool, progress: Progress) -> _Solved:
        """Solve some draws at a time, and keep only `names` of each."""
        model, times, draws = self.setting.model, self.setting.times, self.matrix.shape[1]
        needed = list(dict.fromkeys(other for name in names for other in compartments_behind(model, name)))
        size = max(_PASSING_VALUES // ((len(needed) + 4) * len(times)), 1)
        check_memory(len(needed) * len(times))
        rows, totals, faults = self._empty(len(names), draws, yearly)
        engine: Engine = "kernel"
        for first in range(0, draws, size):
            part = slice(first, min(first + size, draws))
            matrix = self.matrix[:, part].copy()
            solved = self.solve(matrix, needed, yearly, progress.part(first / draws, part.stop / draws))
            totals[:, part], faults[part] = solved.totals, solved.faults
            states = dict(zip(needed, solved.rows, strict=True))
            for index, name in enumerate(names):
                rows[index, part] = evaluate_name(
                    model, name, times, self.named(matrix), states, solved.faults
                )
            engine = "scipy" if solved.engine == "scipy" else engine
        return _Solved(rows, totals, faults, engine)


class _Same:
    """A model as a key to a cache, by identity: comparing models would take longer than a small batch."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def __hash__(self) -> int:
        return id(self.model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.model is self.model


@lru_cache(maxsize=16)
def _setting(same: _Same, starts: tuple[str, ...], edges: tuple[float, ...] | None) -> Setting:
    """A starting value that is given stops being a formula."""
    model = same.model
    if edges and not (np.diff([model.span.first, *edges, model.span.end]) >= 0).all():
        raise ValueError("edges must ascend within the run")
    return Setting.of(model.with_values(dict.fromkeys(starts, 0)) if starts else model, edges)


def _check_options(rtol: float, threads: int | None) -> None:
    if not 1e-13 <= rtol <= 0.1:
        message = tr("The tolerance must be from 1e-13 to 0.1.")
        raise Problem(Notice("out-of-range", message, tr("Try 1e-6."), key=("rtol",)))
    if threads is not None and not (isinstance(threads, int | np.integer) and threads >= 1):
        message = tr("The number of threads must be a whole number, 1 or more.")
        raise Problem(
            Notice("out-of-range", message, tr("Leave it out to use every core."), key=("threads",))
        )


def _read_values(
    model: Model, values: Mapping[str, Any]
) -> tuple[dict[str, float], dict[str, np.ndarray], int]:
    """The values that all draws share, those that differ, and the number of draws."""
    shared: dict[str, float] = {}
    drawn: dict[str, np.ndarray] = {}
    for given, value in values.items():
        name = given if given in model.parameters else model.settable(given)
        if name in shared or name in drawn:
            message = tr("{name} is given twice.", name=name)
            raise Problem(Notice("duplicate-name", message, tr("Keep one of them.")))
        try:
            numbers = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            numbers = None
        if numbers is None or numbers.ndim > 1:
            message = tr("The values of {name} are not a number or a list of numbers.", name=name)
            raise Problem(Notice("bad-draws", message, tr("Give one number for each draw, or one for all.")))
        if numbers.ndim:
            drawn[name] = numbers
        elif notice := units.check_value(name, float(numbers), model.unit(name)):
            raise Problem(notice)
        else:
            shared[name] = float(numbers)
    lengths = {len(numbers) for numbers in drawn.values()} or {1}
    if max(lengths) > MAX_DRAWS:
        message = tr("That is more than the limit of 1,000,000 draws.")
        raise Problem(Notice("limit", message, tr("Ask for fewer draws.")))
    if len(lengths) > 1:
        counts = ", ".join(f"{name} ({len(numbers)})" for name, numbers in drawn.items())
        message = tr("The numbers of draws differ: {counts}.", counts=counts)
        raise Problem(Notice("bad-draws", message, tr("Give one number for each draw, or one for all.")))
    return shared, drawn, lengths.pop()
