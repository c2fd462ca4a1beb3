"""Hands a batch to the kernel, on as many threads as are asked for."""

import ctypes
import math
import os
import threading
from array import array
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np

from tbgui.model.system import System
from tbgui.progress import Progress
from tbgui.simulation.batch import Batch, Setting
from tbgui.simulation.kernel.elimination import TooDense
from tbgui.simulation.kernel.library import LANES, TOO_STIFF, JobRecord, Kernel, ProgramRecord
from tbgui.simulation.kernel.program import Program, Rules, compile_program
from tbgui.simulation.solver import ATOL, allowed_steps

# The kernel comes back to Python, to report and to learn of a cancel, after about this many multiplications.
_WORK_PER_CALL = 10_000_000
# Waking a thread costs as much as solving a few blocks of a small model.
_WORK_PER_THREAD = 20_000
# A step's tolerance as a share of rtol, so that errors that add up over a run stay near rtol. An error
# estimate is too low across a kink or a jump.
_SMOOTH_SHARE, _ROUGH_SHARE = 0.8, 0.01


class Compiled:
    """A system's program. The stiff routines are slow to compile, and are added when a draw needs them."""

    def __init__(self, system: System, rules: Rules) -> None:
        self._system, self._rules = system, rules
        self._lock = threading.Lock()
        self.current = _with_record(compile_program(system, rules, stiff=False))
        self.final = False

    def add_stiff(self) -> None:
        with self._lock:
            if not self.final:
                with suppress(TooDense):
                    self.current = _with_record(compile_program(self._system, self._rules, stiff=True))
                self.final = True


def _address(values: array) -> int:
    return values.buffer_info()[0]


def _with_record(program: Program) -> tuple[Program, ProgramRecord]:
    sizes = (program.registers, program.states, program.totals, program.constants, program.follows_time)
    arrays: tuple[array, array] = (program.code, program.numbers)
    return program, ProgramRecord(
        *map(_address, arrays), *map(len, arrays), *sizes, program.entries, program.stiff_cost
    )


_compiled = lru_cache(maxsize=16)(Compiled)


@lru_cache(maxsize=16)
def _prepared(setting: Setting) -> tuple[Compiled, array, array]:
    times, edges = (array("d", [*rows.tolist(), math.inf]) for rows in (setting.times, setting.edges))
    return _compiled(setting.system, Rules.of(setting.model)), times, edges


@cache
def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(cores(), 4), "kernel")


def solve_with_kernel(kernel: Kernel, batch: Batch, threads: int, progress: Progress) -> list[int]:
    """Fill the batch, but for the rows of failed draws. Gives the draws that are left to SciPy."""
    compiled = _prepared(batch.setting)[0]
    while True:
        final = compiled.final
        _solve(kernel, batch, threads, progress, give_way=not final)
        if TOO_STIFF not in batch.faults.tobytes():
            return []
        if final:
            return np.flatnonzero(batch.faults == TOO_STIFF).tolist()
        compiled.add_stiff()
        batch.faults[:] = 0


def _solve(kernel: Kernel, batch: Batch, threads: int, progress: Progress, *, give_way: bool) -> None:
    """With `give_way`, it stops early once a draw is too stiff for the program."""
    setting, draws = batch.setting, len(batch.faults)
    compiled, times, edges = _prepared(setting)
    program, record = compiled.current
    model, span = setting.model, setting.model.span
    constants = array("d", setting.constants)
    for name, value in batch.shared.items():
        constants[setting.positions[name]] = value
    varied, stored = array("q", [setting.positions[name] for name in batch.varied]), array("q", batch.stored)
    restarts = array("d", [*sorted(filter(math.isfinite, batch.restarts)), math.inf])
    # The kernel adds up the squares of the compartments' errors, which is too strict where there are many.
    allowance = min(math.sqrt(max(program.states / 5, 1)), 4)
    rtol = max(allowance * batch.rtol * (_ROUGH_SHARE if program.rough else _SMOOTH_SHARE), 1e-14)
    job = JobRecord(
        program=ctypes.addressof(record),
        constants=_address(constants),
        values=batch.values.ctypes.data,
        varied=_address(varied),
        stored=_address(stored),
        times=_address(times),
        edges=_address(edges),
        restarts=_address(restarts),
        states=batch.states.ctypes.data,
        totals=batch.totals.ctypes.data,
        faults=batch.faults.ctypes.data,
        draws=draws,
        varied_count=len(varied),
        stored_count=len(stored),
        time_count=len(setting.times) if stored else 0,
        edge_count=len(setting.edges) if batch.totals.size else 0,
        first=span.first,
        end=span.end,
        run_in=model.run_in.duration if model.run_in else 0,
        year=min(model.year_length, span.end - span.first),
        rtol=rtol,
        atol=max(rtol * 1e-9, ATOL),  # one person in a thousand million still counts in full
        max_step=setting.max_step,
        max_steps=allowed_steps(program.operations) + 3 * (span.end - span.first) / setting.max_step,
    )
    if not (size := kernel.functions.tb_workspace_bytes(job)):
        raise ValueError("the kernel refused its bytecode")
    steps, stopping = max(_WORK_PER_CALL // program.step_cost, 10), False

    def work(reporting: bool) -> None:
        nonlocal stopping
        workspace = ctypes.create_string_buffer(size)
        while not stopping and kernel.functions.tb_advance(job, workspace, steps, kernel.avx2):
            if reporting:
                progress.report(max(min(job.next_draw, draws) - LANES, 0) / draws)
                stopping = give_way and TOO_STIFF in batch.faults.tobytes()

    blocks = -(-draws // LANES)
    worthwhile = min(blocks, blocks * program.step_cost * (8 if model.run_in else 1) // _WORK_PER_THREAD + 1)
    helpers = [_pool().submit(work, False) for _ in range(min(threads, worthwhile) - 1)]
    try:
        work(True)
        for helper in helpers:
            while not helper.cancel() and not wait([helper], 0.05).done:
                progress.check()
    finally:
        stopping = True
        for helper in helpers:  # the arrays must outlive every thread that writes to them
            if not helper.cancel():
                helper.result()
