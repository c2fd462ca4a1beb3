"""Where data files can be had: beside the program, bundled with it, or from their publisher."""

from pathlib import Path

from tbgui.paths import program_folder, resource_path

EXTENSIONS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
WHO_DOWNLOADS = "https://www.who.int/teams/global-programme-on-tuberculosis-and-lung-health/data"


def example_path() -> Path:
    return resource_path("data", "synthetic-example.csv")


def offered_files() -> list[Path]:
    """The files in a `data` folder beside the program, so that one USB stick can carry both."""
    folder = program_folder()
    # On macOS the executable is three folders down, inside the application.
    folder = folder.parents[2] if folder.match("*.app/Contents/MacOS") else folder
    try:
        found = sorted((folder / "data").iterdir())
    except OSError:
        return []
    return [path for path in found if path.suffix.lower() in EXTENSIONS and path.name[0] not in ".~"]
