"""New, open, save and recover: every way in which work enters or leaves the window whole."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QDateTime, QFileInfo, QLocale, QObject, QTimer

from tbgui import files
from tbgui.gui import pages
from tbgui.gui.jobs.runner import Jobs
from tbgui.gui.shell import recovery
from tbgui.gui.shell.catalogue import distinct
from tbgui.gui.shell.dialogs import FileKind
from tbgui.i18n import tr
from tbgui.model.library import builtin, builtin_ids
from tbgui.problems import Notice, Problem
from tbgui.project.project import Project
from tbgui.project.sources import open_source

if TYPE_CHECKING:
    from tbgui.gui.window import Window

PROJECT = ".tbproj"
MODELS = (".toml", ".txt", ".xml")
MOST_RECENT = 8
AUTOSAVE_DELAY = 2000  # milliseconds from an edit to its copy


def first_project() -> Project:
    return Project(builtin(builtin_ids()[0]))


def _digest(path: Path) -> str:
    with suppress(Problem):
        return hashlib.sha256(files.read_bytes(path)).hexdigest()
    return ""


class ProjectFiles(QObject):
    def __init__(self, shell: "Window") -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self._digest = ""
        self._keep = recovery.Keep()
        self._warned = False
        self.jobs = Jobs(self)  # apart from the window's, so that Cancel does not stop a copy
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_DELAY)
        self._timer.timeout.connect(self.autosave)
        self._document.changed.connect(self._edited)

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self._shell.settings.texts("recent")[:MOST_RECENT]]

    def new(self) -> None:
        if self.may_discard():
            self.start(first_project())

    def start(self, project: Project, path: Path | None = None) -> None:
        """Shows `project`, which was read from `path`. Only a project file is saved back to."""
        own = path.absolute() if path and path.suffix.lower() == PROJECT else None
        self._digest = _digest(own) if own else ""
        self._keep.clear()
        self._document.open(project, own)
        if path:
            self.remember(path)

    def ask_and_open(self) -> None:
        others = [suffix for entry in pages.PAGES for suffix in entry.suffixes]
        kinds = [FileKind(tr("Projects, models and data"), tuple(dict.fromkeys([PROJECT, *MODELS, *others])))]
        self.open(self._shell.dialogs.open_paths(tr("Open"), kinds))

    def open(self, paths: Sequence[Path]) -> None:
        """Opens files of any kind: each goes to the page that takes it, or else is a project or a model."""
        if not paths:
            return
        self._shell.commit_typing()
        with self._shell.messages.catching():
            for entry in pages.PAGES:
                if taken := [path for path in paths if path.suffix.lower() in entry.suffixes]:
                    self._shell.show_page(entry.name).open_files(taken)
                    return
            notices: list[Notice] = []
            project = open_source(paths[0].absolute(), notices.append)
            if paths[0].suffix.lower() != PROJECT and project.lesson is None:
                notices[:0] = self._document.reload_model(distinct(project.base, paths[0]))
                self.remember(paths[0])
            elif self.may_discard():
                # Read again, since the answer may have saved to this very file.
                self.start(open_source(paths[0].absolute()), paths[0])
            self._shell.messages.warn(notices)

    def save(self) -> bool:
        if not self._shell.commit_typing():
            return False
        path = self._document.path
        if path is None:
            return self.save_as()
        if _digest(path) not in (self._digest, ""):
            answer = self._shell.dialogs.ask(
                tr("“{name}” has changed since this window opened or saved it.", name=path.name),
                tr("Another window may have saved it. If you replace it, that work is lost."),
                [tr("Save under another name…"), tr("Replace")],
            )
            if answer != 1:
                return answer == 0 and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        if not self._shell.commit_typing():
            return False
        kinds = [FileKind(tr("TB Workbench project"), (PROJECT,))]
        chosen = self._shell.dialogs.save_path(tr("Save the project"), self._shell.work_name, kinds)
        return chosen is not None and self._write(chosen[0])

    def may_discard(self) -> bool:
        """Offers to save unsaved work. False if the user would rather stay with it."""
        self._shell.commit_typing()
        if not self._document.is_modified:
            return True
        answer = self._shell.dialogs.ask(
            tr("Save your work on “{name}”?", name=self._shell.work_name),
            tr("If you do not save, your changes are lost."),
            [tr("Save"), tr("Do not save")],
        )
        return answer == 1 or (answer == 0 and self.save())

    def autosave(self) -> None:
        self._timer.stop()
        if not self._document.is_modified:
            self._keep.clear()
            return
        origin = recovery.Origin(str(self._document.path or ""), self._digest)
        work = partial(self._keep.write, self._document.project, origin, self._keep.generation)
        self.jobs.submit("autosave", work, lambda _: None, self._autosave_failed)

    def offer_recovery(self) -> None:
        for keep in recovery.abandoned():
            try:
                project, origin = open_source(keep.work), keep.origin()
            except Problem as problem:
                # Out of the way of later starts, but kept: a newer version may be able to read it.
                with suppress(OSError):
                    keep.work.rename(keep.folder.with_suffix(PROJECT))
                    keep.clear()
                keep.release()
                self._shell.messages.error(problem)
                continue
            when: QDateTime = QFileInfo(keep.work).lastModified()
            answer = self._shell.dialogs.ask(
                tr("TB Workbench closed before your work was saved. Recover it?"),
                tr(
                    "“{name}”, as it was at {time}. Cancel keeps it for the next start.",
                    name=Path(origin.path).stem or project.base.title,
                    time=QLocale().toString(when, QLocale.FormatType.ShortFormat),
                ),
                [tr("Recover"), tr("Discard")],
            )
            if answer == 1:
                keep.clear()
                continue
            if answer == 0 and self.may_discard():
                self._keep.clear()
                self._keep, self._digest = keep, origin.digest
                self._document.open(project, Path(origin.path) if origin.path else None, unsaved=True)
            else:
                keep.release()
            return

    def close(self) -> None:
        self._timer.stop()
        self.jobs.close()
        self._keep.clear()

    def _write(self, path: Path) -> bool:
        from tbgui.project.archive import project_to_bytes

        project = self._document.project
        with self._shell.messages.catching():
            content = project_to_bytes(project)
            files.write_file(path, content)
            self._digest = hashlib.sha256(content).hexdigest()
            self._document.mark_saved(project, path)
            self._keep.clear()
            self.remember(path)
            self._shell.messages.inform(tr("Saved {path}.", path=path))
            return True
        return False

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self._shell.settings.set("recent", [str(each) for each in paths][:MOST_RECENT])

    def _edited(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _autosave_failed(self, problem: Problem) -> None:
        if not self._warned:
            self._warned = True
            message = tr("No copy of your work can be kept for recovery after a crash.")
            self._shell.messages.warn([Notice("no-recovery", message, tr("Save often.")), *problem.notices])
