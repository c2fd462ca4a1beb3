"""Tries the Windows downloads under Wine, as a user would, and holds their numbers against this system's.

Run `python dev.py release` first, then this file with the environment's Python and WHO's burden file.
"""

import csv
import io
import json
import math
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import wine
from release import ROOT, download

PLACE = "Nigeria"


def require(condition: object, what: str) -> None:
    print(("ok    " if condition else "FAIL  ") + what, flush=True)
    if not condition:
        sys.exit(1)


def here(folder: Path, *words: str) -> str:
    return subprocess.check_output([sys.executable, ROOT / "main.py", *words], cwd=folder, text=True)


def worst_difference(ours: str, theirs: str) -> float:
    """The largest relative difference between two CSV tables of numbers."""
    tables = [
        [float(cell) for row in list(csv.reader(io.StringIO(text)))[1:] for cell in row]
        for text in (ours, theirs)
    ]
    return max(abs(a - b) / max(abs(a), abs(b), 1e-9) for a, b in zip(*tables, strict=True))


def try_data_to_brief(program: Path, folder: Path) -> None:
    def there(*words: str) -> str:
        return wine.run(program, *words, cwd=folder)

    fit = ["fit", "national", "--data", "who.csv", "--place", PLACE, "--save"]
    there(*fit, "windows.tbproj")
    here(folder, *fit, "linux.tbproj")
    there("compare", "windows.tbproj", "--ready-made", "--pdf", "brief.pdf", "--xlsx", "brief.xlsx")
    require((folder / "brief.pdf").read_bytes().count(b"/Type /Page\n") > 3, "WHO's file goes to a brief")

    for source in ("ethiopia", "windows.tbproj"):
        there("run", source, "--yearly", "yearly.csv")
        gap = worst_difference(
            here(folder, "run", source, "--yearly", "-"), (folder / "yearly.csv").read_text()
        )
        require(gap < 1e-6, f"run {source} differs by {gap:.1e}")

    def averted(text: str) -> dict[str, float]:
        return json.JSONDecoder().raw_decode(text, text.index("{"))[0]["scenarios"][-1]["cases_averted"]

    compare = ["--ready-made", "--json"]
    windows = averted(there("compare", "windows.tbproj", *compare))
    same_fit, own_fit = (
        averted(here(folder, "compare", f"{name}.tbproj", *compare)) for name in ("windows", "linux")
    )
    gap = abs(windows["value"] / same_fit["value"] - 1)
    require(gap < 1e-6, f"cases averted from the same fit differ by {gap:.1e}")
    # Two posteriors of at least 100 effective draws each: three standard errors of their difference.
    error = 3 * math.sqrt(2 / 100) * (own_fit["high"] - own_fit["low"]) / 3.92
    gap = abs(windows["value"] - own_fit["value"])
    require(gap < error, f"cases averted from separate fits differ by {gap / own_fit['value']:.1%}")


def main(data: Path) -> None:
    print(wine.run(download("windows", "-setup.exe"), "/S"), end="")
    (program,) = wine.PREFIX.glob("drive_c/users/*/AppData/Local/Programs/TB Workbench/tbgui.exe")
    require(any(wine.PREFIX.glob("drive_c/users/**/TB Workbench.lnk")), "the Start menu has it")
    opener = wine.run("reg", "query", r"HKCU\Software\Classes\TBWorkbench.Project\shell\open\command")
    require("TB Workbench.exe" in opener, ".tbproj files open with it")
    report = wine.run(program, "self-test")
    require(", 0 failed" in report and "engine: kernel" in report, report.splitlines()[-1])

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "Clé USB à moi")
        folder.mkdir()
        shutil.copy(data, folder / "who.csv")
        try_data_to_brief(program, folder)
        zipfile.ZipFile(download("windows", "-portable.zip")).extractall(folder)
        for copy in (folder / "tbgui" / "TB Workbench.exe", download("windows", "-single-file.exe")):
            wine.run(copy, "self-test", "--only", "window_and_exports", "--only", "worker_process")
            print(f"ok    {copy.name} opens the window, solves and exports")  # or wine.run would have exited

    wine.run(program.with_name("uninstall.exe"), "/S")
    require(not program.parent.exists(), "the uninstaller removes it")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
