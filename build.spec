# PyInstaller's recipe for every system. Run it with `python dev.py build` or `python dev.py release`.
# After `--`, `--one-file` also makes the single-file program.

import sys
from pathlib import Path

ROOT = Path(SPECPATH)
sys.path[:0] = [str(ROOT), str(ROOT / "packaging")]

import bundle

from tbgui import __version__

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=bundle.data_files(Path(workpath)),
    hiddenimports=bundle.own_modules(),
    excludes=bundle.EXCLUDED_MODULES,
)
binaries = bundle.needed(analysis.binaries, Path(workpath))
datas = bundle.needed(analysis.datas, Path(workpath))
archive = PYZ(analysis.pure)


def program(name, *contents, console):
    return EXE(
        archive,
        analysis.scripts,
        *contents,
        name=name,
        console=console,
        exclude_binaries=not contents,
        upx=False,  # virus scanners distrust it
        icon=bundle.icon(Path(workpath)),
        version=bundle.version_details(name) if sys.platform == "win32" else None,
    )


programs = [program("tbgui", console=True)]
if sys.platform != "linux":
    programs.append(program(bundle.NAME, console=False))
folder = COLLECT(*programs, binaries, datas, name="tbgui", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=f"{bundle.NAME}.app",
        icon=bundle.icon(Path(workpath)),
        version=__version__,
        info_plist={"CFBundleExecutable": bundle.NAME, "LSBackgroundOnly": False},
    )
if "--one-file" in sys.argv:
    program(f"{bundle.NAME} portable", binaries, datas, console=False)
