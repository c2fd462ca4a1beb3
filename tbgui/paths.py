"""Where the program's own files are, and where it may keep the user's."""

import os
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def resource_path(*parts: str) -> Path:
    """A bundled file, whether this is a checkout, an installed wheel or a frozen program."""
    in_wheel = _PACKAGE / "_resources"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent / "resources").joinpath(*parts)


def program_folder() -> Path:
    """The folder that holds the executable, or the checkout."""
    return Path(sys.executable).resolve().parent if getattr(sys, "frozen", False) else _PACKAGE.parent


def user_path(*parts: str) -> Path:
    """A place for settings, logs, recovery files and the user's models. It may not exist yet."""
    if home := os.environ.get("TBGUI_HOME"):
        return Path(home).joinpath(*parts)
    import platformdirs

    return platformdirs.user_data_path("TB Workbench", appauthor=False).joinpath(*parts)
