"""What goes into a frozen program, and what stays out. `build.spec` calls this."""

import pickle
import re
import struct
import subprocess
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path
from typing import Any

from babel import localedata
from packaging.requirements import Requirement
from packaging.version import Version
from PyInstaller.utils.hooks import collect_data_files

from tbgui import __version__, i18n

ROOT = Path(__file__).resolve().parents[1]
NAME = "TB Workbench"
ICON_SIZES = (16, 32, 48, 256)

# QtOpenGL, QtSvg, unittest, pydoc and SciPy's submodules look unused and are not.
EXCLUDED_MODULES = [
    *("IPython", "PIL", "_pytest", "hypothesis", "matplotlib", "mypy", "openpyxl", "psutil", "pygments"),
    *("pytest", "rich", "roadrunner", "setuptools", "tkinter", "ziglang", "pyqtgraph.examples"),
    *("pkg_resources", "pydoc_data", "PySide6.QtTest", "readline"),
    *("PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "ssl", "_ssl", "_hashlib"),
]
_UNUSED_FILES = re.compile(
    r"opengl32sw\.dll|Qt6?(Network|Qml|Quick|Pdf|VirtualKeyboard|Wayland|WlShell|EglFs)"
    r"|plugins/(egldeviceintegrations|generic|networkinformation|platformthemes|tls|wayland|xcbglintegrations)"
    r"|platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhr|vnc|wayland|direct2d)"
    r"|imageformats/(lib)?q(icns|pdf|tga|tiff|wbmp|webp)"
    r"|translations/(?!qtbase_)|pycountry/locales/|pycountry/databases/iso639"
    # What only Qt's GTK theme and network code, both left out, link to.
    r"|^lib(atk|cairo|datrie|fribidi|gdk|gio|gmodule|gobject|gssapi|gtk|k5crypto|krb5|pango|pixman|thai)"
    r"|pyqtgraph/(examples|icons/peegee)|lib(ssl|crypto)[-.]",
    re.IGNORECASE,
)


# Nine tenths of Babel's data. The program uses its number symbols, dates and names of countries.
_UNUSED_LOCALE_DATA = re.compile("zone|unit|currenc|interval_formats|date_fields|scripts|variants|compact")


def needed(entries: list[tuple[str, str, str]], work: Path) -> list[tuple[str, str, str]]:
    """PyInstaller's `(name, file, kind)` entries, without the unused and with the largest slimmed."""
    kept = []
    for name, file, kind in entries:
        if not _UNUSED_FILES.search(Path(name).as_posix()):
            kept.append((name, str(_slimmed(Path(file), work / "slim" / name)), kind))
    return kept


def _slimmed(file: Path, copy: Path) -> Path:
    copy.parent.mkdir(parents=True, exist_ok=True)
    if file.parent.name == "locale-data" and file.suffix == ".dat":
        data = localedata.load(file.stem, merge_inherited=False)
        kept = {key: {} if _UNUSED_LOCALE_DATA.search(key) else value for key, value in data.items()}
        own = file.stem.partition("_")[0]
        kept["languages"] = {code: name for code, name in data["languages"].items() if code == own}
        copy.write_bytes(pickle.dumps(kept))  # Babel's own format
        return copy
    # Only these: stripping breaks libraries that were patched to fit in a wheel.
    if (
        sys.platform == "linux"
        and file.is_absolute()
        and re.search("libpython|lib-dynload|_libsbml", str(file))
    ):
        subprocess.check_call(["strip", "-o", copy, file])
        return copy
    return file


def own_modules() -> list[str]:
    """All of them: commands, pages and checks are imported by name, where PyInstaller cannot see."""
    paths = (path.relative_to(ROOT).with_suffix("") for path in (ROOT / "tbgui").rglob("*.py"))
    return sorted(".".join(path.parts).removesuffix(".__init__") for path in paths if path.name != "__main__")


def data_files(work: Path) -> list[tuple[str, str]]:
    work.mkdir(parents=True, exist_ok=True)
    (work / "THIRD-PARTY-LICENCES.txt").write_text(licences(), encoding="utf-8")
    files = [
        (str(ROOT / "resources"), "resources"),
        (str(ROOT / "docs"), "resources/manual"),
        (str(work / "THIRD-PARTY-LICENCES.txt"), "resources"),
        (str(_kernel()), "tbgui/simulation/kernel"),
        # Without this one, Sobol sampling gives identical points and no error.
        *collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"]),
    ]
    for package in ("ziamath", "ziafont", "latex2mathml"):
        files += collect_data_files(package)
    for code in i18n.languages()[1:]:
        compiled = work / code / i18n.COMPILED
        compiled.parent.mkdir(exist_ok=True)
        compiled.write_bytes(i18n.compile_catalogue(code))
        files.append((str(compiled), f"resources/locale/{code}"))
    return files


def _kernel() -> Path:
    from tbgui.simulation.kernel.sources import library_path

    return library_path()


def licences() -> str:
    """The licence files of Python and of every package that the program depends on."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    waiting, found = [Requirement(text) for text in project["dependencies"]], {}
    while waiting:
        requirement = waiting.pop()
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            package = metadata.distribution(requirement.name)
            if found.setdefault(package.name, package) is package:
                waiting += map(Requirement, package.requires or ())
    texts = {path.stem: path.read_bytes() for path in sorted((ROOT / "packaging" / "licences").iterdir())}
    texts |= {f"Fonts ({path.name})": path.read_bytes() for path in (ROOT / "resources").rglob("LICEN*")}
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        for path in Path(folder).glob("LICENSE*.txt"):
            texts["Python"] = path.read_bytes()
    for name, package in sorted(found.items()):
        own = [
            file.read_binary() for file in package.files or () if re.match("LICEN|COPYING|NOTICE", file.name)
        ]
        stated = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        texts[f"{name} {package.version}"] = b"\n".join(dict.fromkeys(own)) or stated.encode()
    return "".join(
        f"\n\n{'=' * 78}\n{name}\n\n{text.decode(errors='replace')}" for name, text in texts.items()
    )


def icon(work: Path) -> str | None:
    """The icon in the system's own format. Both formats are containers of PNG images."""
    if sys.platform == "linux":
        return None
    images = {size: _icon_png(size) for size in ICON_SIZES}
    if sys.platform == "darwin":
        path, entry = work / "icon.icns", b"ic08" + struct.pack(">I", 8 + len(images[256])) + images[256]
        path.write_bytes(b"icns" + struct.pack(">I", 8 + len(entry)) + entry)
        return str(path)
    header, offset = struct.pack("<3H", 0, 1, len(images)), 6 + 16 * len(images)
    for size, image in images.items():
        header += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    (work / "icon.ico").write_bytes(header + b"".join(images.values()))
    return str(work / "icon.ico")


def _icon_png(size: int) -> bytes:
    return (ROOT / "resources" / "icons" / f"tbgui-{size}.png").read_bytes()


def version_details(name: str) -> Any:
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*Version(__version__).release, 0)
    strings = {"ProductName": NAME, "FileDescription": NAME, "OriginalFilename": f"{name}.exe"}
    strings |= {"ProductVersion": __version__, "FileVersion": __version__}
    table = info.StringTable("040904B0", [info.StringStruct(*item) for item in strings.items()])
    return info.VSVersionInfo(
        info.FixedFileInfo(filevers=numbers, prodvers=numbers),
        [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])])],
    )
