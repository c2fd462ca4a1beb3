"""Loads the kernel's library, and mirrors the structures of `c/kernel.h`."""

import ctypes
import logging
import os
from ctypes import c_char_p, c_double, c_int, c_int64, c_void_p
from dataclasses import dataclass
from functools import cache

from tbgui.simulation.kernel.program import ROUTINES
from tbgui.simulation.kernel.sources import library_path, sources_digest

LANES = 16
TOO_STIFF = 5  # the fault of a draw that needs the stiff routines, in a program without them


def _fields(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class ProgramRecord(ctypes.Structure):
    _fields_ = (
        *_fields(c_void_p, "code numbers"),
        *_fields(c_int64, "code_length number_count registers states totals constants follows_time"),
        ("entry", c_int64 * len(ROUTINES)),
        ("stiff_cost", c_double),
    )


class JobRecord(ctypes.Structure):
    _fields_ = (
        *_fields(
            c_void_p, "program constants values varied stored times edges restarts states totals faults"
        ),
        *_fields(c_int64, "draws varied_count stored_count time_count edge_count"),
        *_fields(c_double, "first end run_in year rtol atol max_step max_steps"),
        ("next_draw", c_int64),
    )


@dataclass(frozen=True)
class Kernel:
    functions: ctypes.CDLL  # a call to one releases the interpreter's lock
    avx2: bool


def load_kernel() -> Kernel | None:
    """The kernel, unless it cannot load. TBGUI_KERNEL may be `off`, or `baseline` to do without AVX2."""
    choice = os.environ.get("TBGUI_KERNEL", "")
    if choice == "off":
        return None
    return _load(os.environ.get("TBGUI_KERNEL_LIBRARY", ""), choice == "baseline")


@cache
def _load(path: str, baseline: bool) -> Kernel | None:
    try:
        functions = ctypes.CDLL(path or str(library_path()))
        functions.tb_digest.restype = c_char_p
        if not functions.tb_digest().decode().startswith(sources_digest()):
            raise OSError("it was built from other sources")
    except (OSError, AttributeError) as error:
        logging.getLogger(__name__).info("The kernel did not load: %s", error)
        return None
    job = ctypes.POINTER(JobRecord)
    functions.tb_workspace_bytes.argtypes, functions.tb_workspace_bytes.restype = [job], c_int64
    functions.tb_advance.argtypes = [job, c_void_p, c_int64, c_int]
    return Kernel(functions, bool(functions.tb_has_avx2()) and not baseline)
