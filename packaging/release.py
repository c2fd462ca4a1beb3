"""Builds the standalone program from `build.spec`, and packs the downloads."""

import argparse
import hashlib
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import wine

ROOT = Path(__file__).resolve().parents[1]
DIST, RELEASE = ROOT / "dist", ROOT / "dist" / "release"
VERSION = runpy.run_path(str(ROOT / "tbgui" / "__init__.py"))["__version__"]
HERE = {"linux": "linux", "win32": "windows", "darwin": "macos"}[sys.platform]
MAX_DOWNLOAD, MAX_UNPACKED = 130e6, 340e6


def freeze(system: str, *options: str) -> Path:
    """The program's folder, with what a user needs to find beside the executable."""
    output = DIST if system == HERE else DIST / system
    command = ["-m", "PyInstaller", "--noconfirm", "--log-level=WARN", f"--workpath=build/{system}"]
    command += [f"--distpath={output.relative_to(ROOT)}", "build.spec", "--", *options]
    if system == HERE:
        subprocess.check_call([sys.executable, *command], cwd=ROOT)
    else:
        subprocess.check_call([sys.executable, "packaging/build_kernel.py", "--target", "windows"], cwd=ROOT)
        print(wine.run(wine.python(), *command))
    folder = output / "tbgui"
    shutil.copy(folder / "_internal" / "resources" / "THIRD-PARTY-LICENCES.txt", folder)
    return folder


def download(system: str, ending: str) -> Path:
    machine = "x86_64" if system == "windows" else platform.machine()
    return RELEASE / f"tb-workbench-{VERSION}-{system}-{machine}{ending}"


def pack_linux() -> Path:
    folder = freeze("linux")
    for file in ("packaging/tbgui.desktop", "packaging/add-to-menu.sh", "resources/icons/tbgui-256.png"):
        shutil.copy(ROOT / file, folder)
    shutil.make_archive(str(download("linux", "")), "gztar", folder.parent, folder.name)
    return folder


def pack_windows() -> Path:
    folder = freeze("windows", "--one-file")
    shutil.make_archive(str(download("windows", "-portable")), "zip", folder.parent, folder.name)
    shutil.move(folder.parent / "TB Workbench portable.exe", download("windows", "-single-file.exe"))
    settings = {
        "VERSION": VERSION,
        "PROGRAM": folder,
        "ICON": ROOT / "build" / "windows" / "build" / "icon.ico",
        "OUTPUT": download("windows", "-setup.exe"),
    }
    makensis = shutil.which("makensis") or r"C:\Program Files (x86)\NSIS\makensis.exe"
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    subprocess.check_call([makensis, "-V2", *defines, str(ROOT / "packaging" / "installer.nsi")])
    return folder


def pack_macos() -> Path:
    application = freeze("macos").with_name("TB Workbench.app")
    # Unlike zip, ditto keeps the links inside Qt's frameworks.
    subprocess.check_call(["ditto", "-c", "-k", "--keepParent", application, download("macos", ".zip")])
    return application


def within(limit: float, path: Path) -> bool:
    parts = [path] if path.is_file() else [part for part in path.rglob("*") if not part.is_symlink()]
    size = sum(part.stat().st_size for part in parts if part.is_file())
    print(f"{size / 1e6:6.1f} MB of {limit / 1e6:.0f}  {path.relative_to(ROOT)}")
    return size <= limit


def main() -> int:
    packers = {"linux": pack_linux, "windows": pack_windows, "macos": pack_macos}
    possible = [HERE, "windows"] if HERE == "linux" else [HERE]
    parser = argparse.ArgumentParser(prog="python dev.py release", description=__doc__)
    parser.add_argument("systems", nargs="*", metavar="SYSTEM", help=f"any of {', '.join(possible)}")
    parser.add_argument("--program-only", action="store_true", help="only this system's program, unpacked")
    arguments = parser.parse_args()
    if not set(arguments.systems) <= set(possible):
        parser.error(f"this system can build for: {', '.join(possible)}")
    if arguments.program_only:
        return 0 if within(MAX_UNPACKED, freeze(HERE)) else 1
    RELEASE.mkdir(parents=True, exist_ok=True)
    fits = [within(MAX_UNPACKED, packers[system]()) for system in arguments.systems or possible]
    for file in sorted(RELEASE.iterdir()):
        if file.suffix != ".sha256":
            digest = hashlib.sha256(file.read_bytes()).hexdigest()
            file.with_name(f"{file.name}.sha256").write_text(f"{digest}  {file.name}\n", newline="\n")
            fits.append(within(MAX_DOWNLOAD, file))
    return 0 if all(fits) else 1


if __name__ == "__main__":
    sys.exit(main())
