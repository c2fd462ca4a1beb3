"""Opens any SOURCE as a project, and writes a project in any format, by the extension."""

import os
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from tbgui import files
from tbgui.calibration.result import Fit
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.file import model_to_text, read_model
from tbgui.model.library import builtin, builtin_ids
from tbgui.problems import Notice, Problem, Warn, shorten, suggest
from tbgui.project.project import Project

# No model file has a list of steps, and every lesson has.
_LESSON = re.compile(r"^[ \t]*\[\[ *steps *\]\]|\A(?:[ \t]*(?:#.*)?\n)*+[ \t]*lesson *=", re.MULTILINE)


def open_source(source: str | os.PathLike[str], warn: Warn = lambda notice: None) -> Project:
    """A built-in model's id, or a file. `warn` hears what a reader has to say about a file it accepts."""
    name = os.fspath(source)
    if name in builtin_ids():
        return Project(builtin(name))
    path = Path(name)
    match path.suffix.lower():
        case ".toml":
            text = files.read_text(path)
            if _LESSON.search(text):
                from tbgui.project.lessons import start_lesson

                return start_lesson(text, name)
            return Project(read_model(path))
        case ".txt":
            from tbgui.formats.equations.reader import read_equations_file

            return Project(read_equations_file(path, warn))
        case ".xml" | ".sbml":
            from tbgui.formats.sbml.reader import read_sbml

            return Project(read_sbml(path, warn))
        case ".tbproj":
            from tbgui.project.archive import open_project

            return open_project(path)
        case "":
            message = tr("There is no built-in model named “{name}”.", name=shorten(name))
            raise Problem(Notice("unknown-model", message, suggest(name, builtin_ids())))
    message = tr("This kind of file is not a model or a project.")
    raise Problem(Notice("unknown-extension", message, tr("Give a .toml, .txt, .xml or .tbproj file."), name))


def project_of(source: Model | Fit | str | os.PathLike[str]) -> Project:
    """Whatever the public functions take as a source."""
    if isinstance(source, Fit):
        return Project(source.model, data=source.data, fit=source)
    return Project(source) if isinstance(source, Model) else open_source(source)


def open_marked(
    source: str | os.PathLike[str], infected: Collection[str], warn: Warn = lambda notice: None
) -> Project:
    """As `open_source`, with just these compartments infected and the infection flows found afresh."""
    from tbgui.formats.equations.flows import with_infected

    def warn_unless_stale(notice: Notice) -> None:
        if notice.code not in ("no-infected", "relapse", "arrival"):
            warn(notice)

    project = open_source(source, warn_unless_stale)
    model, remarks = with_infected(project.base, [project.base.settable(name) for name in infected])
    for remark in remarks:
        warn(remark.notice)
    return replace(project, base=model)


def source_bytes(project: Project, path: Path, warn: Warn = lambda notice: None) -> bytes:
    """The content of the file that `path`'s extension asks for."""
    if project.unfinished and path.suffix.lower() != ".tbproj":
        warn(project.unfinished.notice)
    match path.suffix.lower():
        case ".toml":
            return model_to_text(project.model).encode()
        case ".txt":
            from tbgui.formats.equations.writer import equations_text

            return equations_text(project.model, warn).encode()
        case ".xml" | ".sbml":
            from tbgui.formats.sbml.writer import sbml_text

            return sbml_text(project.model, warn).encode()
        case ".tex":
            from tbgui.formats.equations.tex_document import tex_document

            return tex_document(project.model, warn).encode()
        case ".tbproj":
            from tbgui.project.archive import project_to_bytes

            return project_to_bytes(project)
    message = tr("The extension does not say which format to write.")
    hint = tr("End the name with .toml, .txt, .xml, .tex or .tbproj.")
    raise Problem(Notice("unknown-extension", message, hint, str(path)))
