"""Each limit, just under it and past it, by each way in. Every case is a process with capped memory and time.

`--full` adds the cases that take longest. Other arguments pick the cases whose names hold those words.
It needs Linux, which enforces the cap on memory.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import Row, duration, print_table
from tests import limit_files as made
from tests.limit_files import MEGABYTE

MEMORY_CAP, TIME_CAP = 4000 * MEGABYTE, 600
FORMATS = ("toml", "txt", "xml", "tbproj")
SKETCHES = {
    "towns": made.towns,
    "apart": made.apart,
    "restless": made.restless,
    "long": made.long_formula,
    "deep": made.deep_formula,
}
REFUSED, FAILED = 2, 1
# What `tbgui` does with a Problem, for a line of Python that uses the interface.
SCRIPT = """import sys, numpy as np
from tbgui import api
try: {}
except api.Problem as problem:
    print(problem, file=sys.stderr)
    sys.exit(1 if isinstance(problem, api.Failure) else 2)
"""


@dataclass(frozen=True)
class Case:
    """`command` is for `tbgui`, or is Python if it uses `api.`. `write` makes the files that it names."""

    work: str
    command: str
    status: int = 0
    says: str = ""
    full: bool = False


@dataclass(frozen=True)
class Outcome:
    status: int
    seconds: float
    megabytes: float
    said: str


def write(path: Path) -> None:
    """A file by its name, which is its kind and then its sizes: `towns-500-5000-10000.toml`."""
    kind, *words = path.stem.split("-")
    sizes = [int(word) for word in words if word.isdigit()]
    if kind in SKETCHES:
        made.write_model(path, SKETCHES[kind](*sizes))
    elif kind == "swollen":
        made.write_model(path, made.towns(), notes=sizes[0] * MEGABYTE)
    elif path.suffix == ".csv":
        made.write_csv(path, sizes[0] * MEGABYTE or 400, *sizes[1:])
    elif path.suffix == ".xlsx":
        made.write_xlsx(path, sizes[0] * MEGABYTE or 10_000, *words[1:])
    else:
        made.write_xls(path, sizes[0], (sizes[1], sizes[2]) if sizes[1:] else None)


def _models() -> Iterator[Case]:
    for form in FORMATS:
        for work, stem, limit in (
            ("501 compartments", "towns-501", "500"),
            ("5,001 parameters", "towns-5-5001", "5,000"),
            ("10,001 flows", "towns-500-5000-10001", "10,000"),
            ("A formula of 20,100 characters", "long-20100", "20,000"),
            ("A formula 101 deep", "deep-101", "100"),
            ("20,000 compartments", "towns-20000", "limit"),
            ("100,000 parameters", "towns-5-100000", "5,000"),
            ("100,000 flows", "towns-500-5000-100000", "limit"),
            ("A formula of 200,000 characters", "long-200000", "limit"),
            ("A formula 1,000 deep", "deep-1000", "100"),
        ):
            yield Case(f"{work}, .{form}", f"run {stem}.{form} --csv out.csv", REFUSED, limit)
        for work, stem, full in (
            ("a tenth of the largest model", "towns-50-500-1000", False),
            ("the largest model", "towns-500-5000-10000", form != "toml"),
            ("a formula of 20,000 characters", "long-20000", False),
            ("a formula 100 deep", "deep-100", False),
        ):
            yield Case(f"Run {work}, .{form}", f"run {stem}.{form} --csv out.csv", full=full)


def _commands() -> Iterator[Case]:
    for work, source, full in (
        ("500 compartments", "towns-500.toml", False),
        ("the largest model", "towns-500-5000-10000.toml", True),
        ("a formula of 20,000 characters", "long-20000.toml", True),
        ("a formula 100 deep", "deep-100.toml", True),
    ):
        vary = "vary {} --vary beta=uniform(6,9) --vary k=uniform(0.1,0.2) --draws 100 --json"
        for name, command in (
            ("run --pdf", "run {} --pdf out.pdf"),
            ("analyse", "analyse {} --json"),
            ("analyse --pdf", "analyse {} --json --pdf out.pdf"),
            ("check --pdf", "check {} --json --pdf out.pdf"),
            ("vary, bands of 100 draws", f"{vary} --output incidence --method bands"),
            ("vary, PRCC of R₀", f"{vary} --output r0 --method prcc"),
            ("fit", "fit {} --data table-0-0.csv --free beta --draws 0 --json"),
            ("compare --pdf", "compare {} --scenario 'Half: beta*=0.5@10' --json --pdf out.pdf"),
            *((f"convert to .{form}", f"convert {{}} out.{form}") for form in (*FORMATS, "tex")),
        ):
            slow = name.startswith(("analyse --pdf", "vary, PRCC", "fit"))
            yield Case(f"`{name}`, {work}", command.format(source), full=full or slow)
    yield Case("`analyse`, 100 towns that never meet", "analyse apart-500.toml --json", full=True)


def _files() -> Iterator[Case]:
    for work, name, limit in (
        ("A CSV file of 201 MB", "table-201.csv", "200 MB"),
        ("A CSV file of over 2,000,000 rows", "table-60-0.csv", "2,000,000"),
        ("A workbook that unpacks to 201 MB", "table-201.xlsx", "200 MB"),
        ("An XLSX with a stray last cell", "table-0-XFD1048576.xlsx", "limit"),
        ("An XLSX with a stray cell in its last row", "table-0-Z1048576.xlsx", "limit"),
        ("An XLS with a stray last cell", "table-26-65535-255.xls", "limit"),
    ):
        yield Case(work, f"data {name} --csv out.csv", REFUSED, limit)
    yield Case(
        "A workbook of 201 MB as `--parameters`",
        "run ethiopia --parameters table-201.xlsx",
        REFUSED,
        "200 MB",
    )
    yield Case("A workbook of 201 MB, `api.read_data`", "api.read_data('table-201.xlsx')", REFUSED, "200 MB")
    yield Case("A project that unpacks to 201 MB", "run swollen-201.tbproj", REFUSED, "200 MB")
    yield Case("A project that unpacks to 199 MB", "run swollen-199.tbproj --csv out.csv")
    for work, name, full in (
        ("An XLSX with a stray cell in row 80,000", "table-0-W80000.xlsx", False),
        ("An XLS with a stray cell in row 15,000", "table-26-15000-255.xls", False),
        ("An XLS of 65,536 rows", "table-65536.xls", False),
        ("A CSV file of 20 MB", "table-20.csv", False),
        ("A CSV file of 199 MB", "table-199.csv", True),
        ("A CSV file of 1,900,000 rows", "table-42-0.csv", True),
        ("A workbook that unpacks to 20 MB", "table-20.xlsx", False),
        ("A workbook that unpacks to 199 MB", "table-199.xlsx", True),
    ):
        yield Case(work, f"data {name} --csv out.csv", full=full)


def _work() -> Iterator[Case]:
    vary = "vary ethiopia --vary k=uniform(0.001,0.002) --json --output"
    many = "api.simulate_many(api.load('ethiopia'), {{'k': np.full({}, 0.001)}}, end={}, threads=1)"
    one = "api.simulate(api.load('{}'), end={}, step=1e-4)"
    for work, command, limit in (
        ("1,000,001 times, `run`", "run ethiopia --end 100 --step 0.0001 --csv out.csv", "1,000,000"),
        ("10³⁰ times, `compare`", "compare ethiopia --end 1e30 --json", "1,000,000"),
        ("10⁹ years in ten rows, `run`", "run ethiopia --end 1e9 --step 1e8", "1,000,000"),
        ("1,000,001 times, `api.simulate`", one.format("ethiopia", 100), "1,000,000"),
        ("1,000,001 draws, `vary`", f"{vary} r0 --method prcc --draws 1000001", "1,000,000"),
        ("1,000,001 draws, Sobol", f"{vary} r0 --method sobol --draws 1000001", "1,000,000"),
        ("1,000,001 draws, `compare`", "compare ethiopia --draws 1000001 --json", "1,000,000"),
        ("1,000,001 draws, `fit`", "fit ethiopia --data table-0-0.csv --free k --draws 1000001", "100,000"),
        ("1,000,001 runs, `stochastic`", "stochastic ethiopia --runs 1000001", "limit"),
        ("1,000,001 draws, `api.simulate_many`", many.format(1_000_001, 1), "1,000,000"),
        ("Over 2 GB, `api.simulate_many`", many.format(1_000_000, 100), "2 GB"),
        ("Over 2 GB, `run`", "run towns-500.toml --end 50 --step 0.0001", "2 GB"),
        ("Over 2 GB of text, `run --csv`", "run towns-500.toml --end 10 --step 0.0001 --csv out.csv", "2 GB"),
    ):
        yield Case(work, command, REFUSED, limit)
    million = "ethiopia --end 99.9999 --step 0.0001"
    yield Case("1,000,000 times, `api.simulate`", one.format("ethiopia", 99.9999))
    yield Case("1,000,000 times, `run --csv`", f"run {million} --csv out.csv", full=True)
    yield Case("1,000,000 times, `run --pdf`", f"run {million} --pdf out.pdf", full=True)
    yield Case("1,000,000 times, `vary`", f"{vary} I --method bands --draws 100 {million[9:]}", full=True)
    yield Case("1,000,000 times, `compare`", f"compare {million} --scenario 'A: k*=0.5@9' --json", full=True)
    yield Case("999,999 years, `run --pdf`", "run ethiopia --end 999999 --pdf out.pdf", full=True)
    yield Case("1,000,000 draws, `vary` bands", f"{vary} I --method bands --draws 1000000", full=True)
    yield Case("1,000,000 draws, `vary` PRCC", f"{vary} I@1 --method prcc --draws 1000000", full=True)
    yield Case("Just under 2 GB, `api.simulate_many`", many.format(1_000_000, 48))
    yield Case("Just under 2 GB, `api.simulate`", one.format("towns-500.toml", 49), full=True)
    restless = "vary restless-5.toml --vary k=uniform(0.1,0.2) --output I0 --method bands --draws 100"
    yield Case("Too many steps, `vary`", restless, FAILED, "gave up")
    yield Case("Too many steps, `run`", "run restless-5.toml", FAILED, "gave up")
    yield Case(
        "Too many steps, `run`, 500 compartments", "run restless-500.toml", FAILED, "gave up", full=True
    )


def cases() -> list[Case]:
    return [*_models(), *_commands(), *_files(), *_work()]


def attempt(command: str, folder: Path) -> Outcome:
    import resource

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (TIME_CAP, TIME_CAP))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    words = ["-c", SCRIPT.format(command)] if "api." in command else ["-m", "tbgui", *shlex.split(command)]
    own = {"TBGUI_HOME": str(folder), "PYTHONPATH": str(Path(__file__).parents[1]), "LANGUAGE": "en"}
    with subprocess.Popen(
        [sys.executable, *words],
        cwd=folder,
        env=os.environ | own | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=cap,
    ) as child:
        said = child.stderr.read().decode()
        _, status, used = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    return Outcome(child.returncode, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / MEGABYTE, said)


def _judged(case: Case, outcome: Outcome, bare: float) -> Row:
    measured = f"{duration(outcome.seconds)}, {outcome.megabytes:,.0f} MB"
    beyond = max(outcome.seconds - bare, 0)
    met = outcome.status == case.status and case.says in outcome.said and "unexpected" not in outcome.said
    if not met:
        measured += f"; status {outcome.status}: {outcome.said.strip()[-200:]!r}"
    if case.status == REFUSED:
        target, met = "refused within 1 s", met and beyond <= 1
    else:
        target = "ends with a reason" if case.status == FAILED else "done within the caps"
    return Row(case.work, measured, f"{beyond:.2f} s beyond a start-up of {bare:.2f} s", target, met)


def rows(words: list[str], folder: Path) -> Iterator[Row]:
    picked = [word for word in words if word != "--full"]
    chosen = [
        case
        for case in cases()
        if all(word in case.work for word in picked) and ("--full" in words or not case.full)
    ]
    bare = sorted(attempt("run missing.toml", folder).seconds for _ in range(3))[1]
    # A child's peak memory counts its parent's, so another process writes the files.
    with ProcessPoolExecutor(1) as writer:
        for case in chosen:
            for name in re.findall(r"[a-z]+(?:-\w+)+\.[a-z]+", case.command):
                if not (folder / name).exists():
                    writer.submit(write, folder / name).result()
            outcome = attempt(case.command, folder)
            # A busy machine can double a time this short, so a slow refusal is the best of three.
            for _ in range(2 if case.status == REFUSED else 0):
                if outcome.seconds > bare + 1:
                    outcome = min(outcome, attempt(case.command, folder), key=lambda each: each.seconds)
            yield _judged(case, outcome, bare)


if __name__ == "__main__":
    if sys.platform != "linux":
        print("This needs Linux.")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        print_table(rows(sys.argv[1:], Path(scratch)))
