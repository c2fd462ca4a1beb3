import errno
import os
from pathlib import Path

import pytest

from tbgui import files
from tbgui.problems import Problem


@pytest.mark.parametrize(
    ("owner", "step", "number", "words"),
    [
        (os, "fsync", errno.ENOSPC, "disk is full"),
        (Path, "replace", errno.EACCES, "open in another program"),
        (Path, "open", errno.EROFS, "read-only"),
    ],
)
def test_a_failed_write_is_explained_and_leaves_the_old_file(
    tmp_path, monkeypatch, owner, step, number, words
):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    target = tmp_path / "out.csv"
    target.write_text("old")
    with monkeypatch.context() as patch, pytest.raises(Problem, match=words):
        patch.setattr(owner, step, fail)
        files.write_file(target, b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_files_are_written_all_or_none(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(Problem, match="folder does not exist"):
        files.write_files({tmp_path / "a": b"new", tmp_path / "missing" / "b": b"new"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850"]
)
def test_western_text_decodes_whatever_saved_it(encoding):
    text = "Année;Cas notifiés\nCôte d'Ivoire;São Tomé\n"
    assert files.decode_text(text.encode(encoding)) == text


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(Problem, match="200 MB"):
        files.read_bytes(tmp_path / "big")
