"""The library checks bytecode before it runs it."""

import ctypes
import re
from array import array
from dataclasses import replace

import numpy as np
import pytest

from tbgui import api
from tbgui.simulation import solver
from tbgui.simulation.batch import Fault
from tbgui.simulation.kernel import driver, library
from tbgui.simulation.kernel.bytecode import OPERATIONS
from tbgui.simulation.kernel.program import ROUTINES, compile_program
from tbgui.simulation.kernel.sources import SOURCES
from tbgui.simulation.many import simulate_many


@pytest.fixture
def solve_altered(make_model, monkeypatch):
    """Solves a small stiff model with what `alter` makes of its program."""
    flows = [("A", "B", "1e4 * k * A"), ("B", "A", "exp(-B) * k")]
    model = make_model({"A": 1, "B": 0}, flows, {"k": 1}).with_span(0, 3)
    monkeypatch.setattr(solver, "MAX_STEPS", 100)

    def solve(alter):
        monkeypatch.setattr(
            driver, "compile_program", lambda *parts, stiff: alter(compile_program(*parts, stiff=True))
        )
        driver._compiled.cache_clear()
        return simulate_many(replace(model), {"k": [1, 2]})

    yield solve
    driver._compiled.cache_clear()


def with_setup(*words):
    def alter(program):
        entries = (len(program.code), *program.entries[1:])
        return replace(program, code=program.code + array("i", words), entries=entries)

    return alter


END, NUMBER, SUM, RESULT, IF = (OPERATIONS[name] for name in ("end", "number", "sum", "result", "if"))


@pytest.mark.parametrize(
    "alter",
    [
        with_setup(),
        with_setup(IF + 1, 0, 0, END),
        with_setup(-1, 0, 0, END),
        with_setup(IF, 0, 0, 0, 0),
        with_setup(IF, 0, 0, 0, 10**6, END),
        with_setup(IF, -1, 0, 0, 0, END),
        with_setup(NUMBER, 0, 10**6, END),
        with_setup(SUM, 0, 2**31 - 1, 2**31 - 1, 2**31 - 1, END),
        with_setup(SUM, 0, 0, 1, -1, END),
        with_setup(SUM, 0, -2, 1, 0, END),
        with_setup(SUM, 0, 1, 0, 0, 10**6, END),
        with_setup(SUM, 0, 1),
        with_setup(RESULT, 0, 0, 0, 0, END),
        lambda program: replace(program, registers=program.registers - 1),
        lambda program: replace(program, states=1),
        lambda program: replace(program, constants=0),
    ],
)
def test_bad_bytecode_is_refused(solve_altered, alter):
    with pytest.raises(ValueError, match="refused"):
        solve_altered(alter)


def test_damaged_bytecode_is_refused_or_runs_within_its_memory(solve_altered):
    random, refused = np.random.default_rng(0), 0

    def damage(program):
        program.code[random.integers(len(program.code))] = random.integers(-3, 2 * program.registers)
        return program

    for _ in range(100):
        try:
            assert solve_altered(damage)["A"].shape == (2, 4)
        except ValueError:
            refused += 1
    assert 20 < refused < 90


def test_python_and_the_header_agree():
    header = re.sub(r"/\*.*?\*/", "", (SOURCES / "kernel.h").read_text(), flags=re.S)

    def members(kind):
        return re.findall(r"(\w+)(?:\[\w+\])?\s*[,;]", re.search(kind + r" \{(.*?)\}", header, re.S)[1] + ",")

    assert [name.lower() for name in members("enum routine")] == [*ROUTINES, "routines"]
    assert members("enum fault") == [*(f"FAULT_{fault.name}" for fault in Fault), "FAULT_TOO_STIFF"]
    assert len(members("enum operation")) == len(OPERATIONS)
    assert members("struct job") == [name for name, _ in library.JobRecord._fields_]
    assert members("struct program") == [name for name, _ in library.ProgramRecord._fields_]
    assert f"#define LANES {library.LANES}\n" in header


@pytest.mark.parametrize("trouble", ["missing", "another library", "stale"])
def test_without_its_library_the_engine_says_that_it_is_slower(monkeypatch, tmp_path, trouble):
    if trouble == "missing":
        monkeypatch.setenv("TBGUI_KERNEL_LIBRARY", str(tmp_path / "none.so"))
    elif trouble == "stale":
        monkeypatch.setattr(library, "sources_digest", lambda: "newer")
    else:
        monkeypatch.setattr(ctypes, "CDLL", lambda path: object())
    monkeypatch.setattr(library, "_load", library._load.__wrapped__)
    model = api.load("ethiopia")
    runs = api.simulate_many(model, {"k": [0.023]})
    assert (runs.engine, [notice.code for notice in runs.warnings]) == ("scipy", ["slow-engine"])
    np.testing.assert_allclose(runs["I"][0], api.simulate(model)["I"], rtol=1e-6)
