"""A Windows Python under Wine, in build/wine, so that Linux can build and try the Windows program.

It needs Debian's `wine wine64 fonts-wine`, and `micromamba`.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = Path(os.environ.get("TBGUI_WINE_HOME", ROOT / "build" / "wine"))
PYTHON_FOLDER, PREFIX = HOME / "python", HOME / "prefix"
SYSTEM = PREFIX / "drive_c" / "windows" / "system32"
LOCK = ROOT / "requirements" / "freeze.txt"


def windows_path(path: Path) -> str:
    return "Z:" + str(path.resolve()).replace("/", "\\")


def run(*command: str | Path, timeout: int = 1500, cwd: Path = ROOT) -> str:
    """The output of a Windows command. It is piped, since Python under Wine cannot use a Linux terminal."""
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "QT_"))
    }
    environment |= {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe=d;winemenubuilder.exe=d;ucrtbase=n,b",
        "WINEPATH": ";".join(map(windows_path, (PYTHON_FOLDER, PYTHON_FOLDER / "Library" / "bin"))),
        "LC_ALL": "C.UTF-8",
        "TBGUI_WINE": "1",
    }
    if "python" not in str(command[0]).rpartition("/")[2]:
        del environment["WINEPATH"]  # a frozen program must find all that it needs in its own folder
    with subprocess.Popen(
        ["timeout", str(timeout), "wine", *map(str, command)],
        env=environment,
        cwd=cwd,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        output = process.communicate()[0].decode(errors="replace")
    if process.returncode:
        sys.exit(f"{output[-6000:]}\nUnder Wine, {command[0]} ended with status {process.returncode}.")
    return output


def python() -> Path:
    """The Windows Python, with the locked packages. It is set up on first use."""
    stamp, digest = HOME / "installed", hashlib.sha256(LOCK.read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        for program in ("wine", "micromamba"):
            if not shutil.which(program):
                sys.exit(f"Building for Windows on Linux needs {program}. See docs/releasing.md.")
        shutil.rmtree(PYTHON_FOLDER, ignore_errors=True)
        create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(PYTHON_FOLDER)]
        subprocess.check_call([*create, "--platform", "win-64", "--channel", "conda-forge", "python=3.11"])
        install = [
            sys.executable,
            "-m",
            "uv",
            "pip",
            "install",
            "--quiet",
            "--only-binary=:all:",
            "-r",
            str(LOCK),
        ]
        target = ["--python-platform", "windows", "--python-version", "3.11", "--require-hashes"]
        subprocess.check_call([*install, *target, "--target", str(PYTHON_FOLDER / "Lib" / "site-packages")])
        run("winecfg", "-v", "win10")
        # Wine's own C runtime lacks functions that NumPy calls.
        shutil.copy(PYTHON_FOLDER / "ucrtbase.dll", SYSTEM)
        if not (shim := SYSTEM / "bcryptprimitives.dll").exists():
            compiler = [
                sys.executable,
                "-m",
                "ziglang",
                "cc",
                "-target",
                "x86_64-windows-gnu",
                "-O2",
                "-shared",
            ]
            subprocess.check_call(
                [*compiler, ROOT / "packaging" / "process_prng.c", "-ladvapi32", "-o", shim]
            )
        stamp.write_text(digest)
    return PYTHON_FOLDER / "python.exe"
