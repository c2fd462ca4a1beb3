"""The `.tbproj` file: a zip of one JSON document and plain arrays."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tbgui import __version__, files
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.file import model_from_plain
from tbgui.model.records import Reader, to_plain
from tbgui.problems import Notice, Problem, raise_any, shorten
from tbgui.project.project import Project

FORMAT = 1
DOCUMENT = "project.json"
# For each older format, the step that turns its document into the next format's.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}


def save_project(project: Project, path: Path) -> None:
    files.write_file(path, project_to_bytes(project))


def open_project(path: Path) -> Project:
    return project_from_bytes(files.read_bytes(path), str(path))


def project_to_bytes(project: Project) -> bytes:
    """The same project always gives the same bytes."""
    members: dict[str, bytes] = {}

    def keep(array: np.ndarray) -> str:
        buffer, name = io.BytesIO(), f"arrays/{len(members)}.npy"
        np.save(buffer, np.asarray(array, order="C"), allow_pickle=False)
        members[name] = buffer.getvalue()
        return name

    # Defaults are written out, so that a later change of one cannot alter saved work.
    plain = to_plain(project, {np.ndarray: keep, Model: to_plain}, defaults=True)
    document = {"format": FORMAT, "version": __version__, "project": plain}
    members[DOCUMENT] = json.dumps(document, indent=1, allow_nan=False).encode()
    if sum(map(len, members.values())) > files.MAX_FILE_BYTES:
        message = tr("The project holds more than the limit of 200 MB.")
        raise Problem(Notice("limit", message, tr("Remove some pinned runs or data, and save again.")))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def project_from_bytes(content: bytes, source: str = "") -> Project:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > files.MAX_FILE_BYTES:
                raise files.too_large(source)
            document = _migrated(json.loads(_member(archive, DOCUMENT)), source)
            return _project(document["project"], archive, source)
    except (
        zipfile.BadZipFile, zlib.error, ArithmeticError, AttributeError, EOFError, LookupError, OSError,
        RuntimeError, TypeError, ValueError,
    ) as error:  # fmt: skip
        raise _damaged(source, shorten(str(error), 100)) from error


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name}: compression {member.compress_type}")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)  # never unpacks more than the member declares


def _migrated(document: dict[str, Any], source: str) -> dict[str, Any]:
    version = document["format"]
    if version > FORMAT:
        message = tr(
            "A newer TB Workbench saved this project, in format {found}. "
            "This version reads up to format {known}.",
            found=version,
            known=FORMAT,
        )
        raise Problem(Notice("newer-format", message, tr("Open it with the newer version."), source))
    for older in range(version, FORMAT):
        document = MIGRATIONS[older](document)
    return document


def _project(plain: object, archive: zipfile.ZipFile, source: str) -> Project:
    arrays: dict[str, np.ndarray] = {}

    def array(name: str) -> np.ndarray:
        if name not in arrays:
            arrays[name] = _array(_member(archive, name))
        return arrays[name]

    reader = Reader({np.ndarray: array, Model: model_from_plain})
    try:
        project = reader.read(Project, plain)
        raise_any(reader.notices)
        for part in (project, *project.shelf):
            part.checked()
    except Problem as problem:
        if problem.code == "limit":
            raise Problem(replace(problem.notices[0], place=source)) from problem
        raise _damaged(source, str(problem.notices[0])) from problem
    return project


def _array(content: bytes) -> np.ndarray:
    """Reads the header first, so that a false shape cannot claim memory that the file does not fill."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    try:
        shape, by_columns, kind = np.lib.format.read_array_header_1_0(stream)
    except Exception as error:  # NumPy lets its tokenizer's errors through
        raise ValueError("array header") from error
    if kind.kind not in "biuf" or by_columns:
        raise ValueError(f"array of {kind}")
    return np.frombuffer(content, kind, math.prod(shape), stream.tell()).reshape(shape)


def _damaged(source: str, reason: str) -> Problem:
    message = tr("This project file is damaged, or is not a project ({reason}).", reason=reason)
    return Problem(Notice("damaged-project", message, tr("Open another copy of it."), source))
