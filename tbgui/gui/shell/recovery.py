"""Keeps a copy of unsaved work, and finds the copies that a crash left behind.

Each window has a folder, which it keeps locked. A folder whose lock can be taken has no living owner.
"""

import json
import shutil
import threading
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile

from tbgui import files
from tbgui.paths import user_path
from tbgui.problems import Problem
from tbgui.project.project import Project

_WORK, _ORIGIN, _LOCK = "work.tbproj", "origin.json", "lock"


@dataclass(frozen=True)
class Origin:
    """The file that the work belongs to, and a digest of that file as the window last saw it."""

    path: str = ""
    digest: str = ""


class Keep:
    """One window's folder. `write` may be called from a worker thread."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or user_path("recovery", uuid.uuid4().hex)
        self.generation = 0  # a copy that was asked for before the last `clear` is not written
        self._lock = QLockFile(str(self.folder / _LOCK))
        self._lock.setStaleLockTime(0)  # only the death of its owner frees a lock
        self._writing = threading.Lock()

    @property
    def work(self) -> Path:
        return self.folder / _WORK

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def write(self, project: Project, origin: Origin, generation: int) -> None:
        from tbgui.project.archive import project_to_bytes

        content = project_to_bytes(project)
        with self._writing:
            if generation != self.generation:
                return
            with suppress(OSError):  # writing the files then says what is wrong
                self.folder.mkdir(parents=True, exist_ok=True)
            self.claim()
            files.write_files({self.folder / _ORIGIN: json.dumps(vars(origin)).encode(), self.work: content})

    def origin(self) -> Origin:
        with suppress(Problem, ValueError, LookupError, TypeError):
            stored = json.loads(files.read_bytes(self.folder / _ORIGIN))
            return Origin(str(stored["path"]), str(stored["digest"]))
        return Origin()

    def clear(self) -> None:
        with self._writing:
            self.generation += 1
            with suppress(OSError):
                self.work.unlink()
            self._lock.unlock()
            shutil.rmtree(self.folder, ignore_errors=True)

    def release(self) -> None:
        """Leaves the work for a later start."""
        self._lock.unlock()


def abandoned() -> Iterator[Keep]:
    """Work whose window has died, the newest first. Each comes claimed: clear it or release it."""
    found: list[tuple[float, Path]] = []
    with suppress(OSError):
        for folder in user_path("recovery").iterdir():
            with suppress(OSError):
                found.append((folder.stat().st_mtime, folder))
    for _, folder in sorted(found, reverse=True):
        keep = Keep(folder)
        if keep.claim():
            if keep.work.is_file():
                yield keep
            else:
                keep.clear()
