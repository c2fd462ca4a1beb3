"""Sets up TB Workbench in .venv, then starts, tests or builds it. It needs only Python.

python dev.py start [ARGUMENTS]   open the window; any arguments go to tbgui
python dev.py test [ARGUMENTS]    run the tests; any arguments go to pytest
python dev.py check               formatting, lint, types, layers and translations
python dev.py build               the standalone program for this system, in dist/tbgui
python dev.py release [SYSTEM…]   the downloads, with checksums, in dist/release
python dev.py benchmarks [AREA…]  measure speed and memory
python dev.py translations [CODE] bring the catalogues up to date, or begin a language
python dev.py lock                rewrite the lock files from pyproject.toml
"""

# This file keeps to syntax that any Python 3.6 or later can read, so that it can say which one it needs.

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
MAIN = str(ROOT / "main.py")

# The libraries that Qt's wheel leaves to the system: (Debian's package, Fedora's package).
SYSTEM_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libX11.so.6": ("libx11-6", "libX11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxcb.so.1": ("libxcb1", "libxcb"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libzstd.so.1": ("libzstd1", "libzstd"),
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)  # standard output is the program's


def prepare(*command: str) -> bool:
    return subprocess.call(command, stdout=sys.stderr, cwd=str(ROOT)) == 0


def set_up(group: str) -> None:
    """Installs a lock file's packages, unless they are there already, and builds the kernel."""
    lock, stamp = ROOT / "requirements" / f"{group}.txt", VENV / f"{group}.installed"
    digest = hashlib.sha256(lock.read_bytes()).hexdigest()
    if not (Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == digest):
        say("Setting up in .venv. This takes a few minutes, once.")
        if not Path(PYTHON).exists() and not prepare(sys.executable, "-m", "venv", "--clear", str(VENV)):
            shutil.rmtree(str(VENV), ignore_errors=True)
            sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
        if not prepare(PYTHON, "-m", "pip", "install", "--quiet", "--require-hashes", "-r", str(lock)):
            sys.exit("The packages could not be installed. Check the network, and try again.")
        stamp.write_text(digest)
    if not prepare(PYTHON, "packaging/build_kernel.py"):
        say("The fast engine could not be built. The program works without it, more slowly.")


def missing_libraries(window: bool) -> "list[str]":
    if sys.platform != "linux" or not shutil.which("ldd"):
        return []
    parts = ["lib/libQt6Widgets.so.6", "lib/libQt6OpenGL.so.6", "plugins/platforms/libqoffscreen.so"]
    parts += ["plugins/platforms/libqxcb.so"] if window else []
    found = [str(path) for part in parts for path in VENV.glob(f"lib/*/site-packages/PySide6/Qt/{part}")]
    report = subprocess.getoutput(" ".join(["ldd", *map(shlex.quote, found)]))
    return sorted(set(re.findall(r"(\S+) => not found", report)))


def offer_libraries(window: bool) -> None:
    missing = missing_libraries(window)
    if not missing:
        return
    say("Qt needs libraries that this system lacks: " + ", ".join(missing))
    manager = next((name for name in ("apt-get", "dnf") if shutil.which(name)), None)
    packages = sorted(
        {SYSTEM_LIBRARIES[name][manager == "dnf"] for name in missing if name in SYSTEM_LIBRARIES}
    )
    if not manager or not packages:
        say("Install them with the system's package manager.")
        return
    run_as = [manager] if os.geteuid() == 0 else ["sudo", manager]
    commands = [[*run_as, "update"]] if manager == "apt-get" else []
    commands.append([*run_as, "install", "-y", *packages])
    say("This installs them: " + " && ".join(map(" ".join, commands)))
    if os.environ.get("TBGUI_INSTALL_LIBRARIES") != "1":
        if not sys.stdin.isatty():
            say("Run that, or set TBGUI_INSTALL_LIBRARIES=1 to have it run for you.")
            return
        say("Run it now? [y/N]")
        if not input().strip().lower().startswith("y"):
            return
    for command in commands:
        prepare(*command)


def steps_for(task: str, rest: "list[str]") -> "list[list[str]]":
    """The commands of a task, each to be given to the environment's Python."""
    pin = ["-m", "uv", "pip", "compile", "--quiet", "--universal", "--generate-hashes", "--no-header"]
    pin += ["--python-version", "3.11", "pyproject.toml", "--group"]
    return {
        "start": [[MAIN, *rest]],
        "test": [["-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", *rest]],
        "check": [
            ["-m", "ruff", "format", "--check", "."],
            ["-m", "ruff", "check", "."],
            ["-m", "mypy"],
            ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
            ["packaging/catalogues.py", "--check"],
        ],
        "build": [["packaging/release.py", "--program-only"]],
        "release": [["packaging/release.py", *rest]],
        "benchmarks": [["-m", "benchmarks", *rest]],
        "translations": [["packaging/catalogues.py", *rest]],
        "lock": [
            [*pin, group, "-o", f"requirements/{group}.txt", *rest] for group in ("dev", "start", "freeze")
        ],
    }.get(task, [])


def main() -> int:
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        found = ".".join(map(str, sys.version_info[:2]))
        say(f"TB Workbench needs Python 3.11, 3.12 or 3.13, as PySide6 6.9.3 does. This is Python {found}.")
        return 2
    task, rest = "".join(sys.argv[1:2]), sys.argv[2:]
    steps = steps_for(task, rest)
    if not steps:
        say(__doc__)
        return 0 if task in ("-h", "--help") else 2
    set_up("start" if task == "start" else "dev")
    offer_libraries(window=task in ("build", "release") or bool(os.environ.get("DISPLAY")))
    for step in steps:
        # The program reads the user's file names, so it stays in the user's folder.
        status = subprocess.call([PYTHON, *step], cwd=None if task == "start" else str(ROOT))
        if status:
            return status
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
