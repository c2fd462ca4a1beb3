"""The model file: TOML text to a valid `Model`, and back."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tbgui import files
from tbgui.i18n import tr
from tbgui.model import toml_text
from tbgui.model.definition import FORMAT, Model
from tbgui.model.records import Reader, notice_at, to_plain
from tbgui.model.validation import LIMITS, check_model, check_sizes
from tbgui.problems import Problem, raise_any

_QUICK_TO_READ = 100_000  # characters


def read_model(path: Path) -> Model:
    model = model_from_text(files.read_text(path), str(path))
    return model if model.name else replace(model, name=path.stem)


def model_from_text(text: str, source: str = "") -> Model:
    """Raises `Problem` with every fault, each with its line. `source` names the file in messages."""
    if len(text) > _QUICK_TO_READ:
        sizes = {table: toml_text.fewest_rows(text, table) for table in LIMITS}
        raise_any(replace(notice, place=source or notice.place) for notice in check_sizes(sizes))
    document = toml_text.load(text, source)
    try:
        return model_from_plain(document)
    except Problem as problem:
        raise Problem(*toml_text.locate(problem.notices, text, source)) from None


def model_from_plain(document: dict[str, Any]) -> Model:
    version = document.get("format", FORMAT)
    if type(version) is int and version != FORMAT:
        message = tr(
            "The model is in format {found}, and this version reads format {known}.",
            found=version,
            known=FORMAT,
        )
        hint = tr(
            "If a newer TB Workbench wrote it, open it there. Otherwise write format = {known}.", known=FORMAT
        )
        raise Problem(notice_at(("format",), "unknown-format", message, hint))
    raise_any(
        check_sizes({key: len(document[key]) for key in LIMITS if isinstance(document.get(key), dict | list)})
    )
    reader = Reader()
    model = reader.read(Model, document)
    # A value put in the place of a faulty one must not be blamed a second time.
    faulty = [notice.key for notice in reader.notices if notice.code != "unknown-key"]
    further = [
        notice for notice in check_model(model) if not any(notice.key[: len(key)] == key for key in faulty)
    ]
    raise_any([*reader.notices, *further])
    return model


def model_to_text(model: Model) -> str:
    document = to_plain(model)
    for name, output in document.get("outputs", {}).items():
        if list(output) == ["formula"]:
            document["outputs"][name] = output["formula"]
    return toml_text.dump(document)
