import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from tbgui.gui import app
from tbgui.gui.shell.dialogs import Dialogs, FileKind
from tbgui.gui.shell.recovery import Keep, Origin
from tbgui.model.file import model_to_text
from tbgui.model.library import builtin
from tbgui.paths import user_path
from tbgui.project.archive import open_project, save_project
from tbgui.project.project import Project

WORK = replace(Project(builtin("ethiopia")).with_values({"r": 0.9}), notes="ሰላም")


@pytest.fixture
def path(tmp_path):
    save_project(WORK, tmp_path / "Études.tbproj")
    return tmp_path / "Études.tbproj"


def test_saved_work_comes_back_from_the_recent_files(open_user, tmp_path):
    user = open_user(Project(builtin("ethiopia")))
    user.set_value("r", "0.9", enter=False)
    user.menu("Save", tmp_path / "a.tbproj")
    assert user.window.windowTitle().startswith("a[*]") and not user.window.isWindowModified()
    user.menu("New project")
    assert not user.project.values and user.window.document.undo_text is None
    user.window.menus.actions()[0].menu().aboutToShow.emit()
    user.menu("a.tbproj")
    assert user.window.page.solved.model.parameters["r"].value == 0.9


def test_closing_asks_first_and_stays_open_if_the_save_fails(open_user, path):
    user = open_user(WORK, path)
    user.set_value("r", "1", enter=False)
    user.answer(None)
    assert not user.window.close()
    path.parent.rename(moved := path.parent.with_name(path.parent.name + "-unplugged"))
    user.answer("Save")
    assert not user.window.close() and "folder does not exist" in user.message
    moved.rename(path.parent)
    user.answer("Save")
    assert user.window.close() and open_project(path).values["r"].number == 1


def test_two_windows_do_not_overwrite_each_other_in_silence(open_user, path):
    first, second = open_user(WORK, path), open_user(WORK, path)
    first.set_value("r", "1")
    first.menu("Save")
    second.set_value("r", "2")
    second.menu("Save", None)
    second.menu("Save", "Save under another name…", path.with_stem("other"))
    assert [open_project(each).values["r"].number for each in (path, path.with_stem("other"))] == [1, 2]
    first.menu("Save")
    assert not first.script.asked


def test_a_damaged_project_is_refused_and_the_work_stays(open_user, path):
    user = open_user(WORK)
    path.write_bytes(path.read_bytes()[:200])
    user.menu("Open…", path)
    assert "damaged" in user.message and user.project is WORK


def test_a_dropped_model_opens_and_opens_afresh_once_its_file_changes(user, tmp_path):
    path, data = tmp_path / "mine.toml", QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    for rate in (0.7, 0.8):
        path.write_text(model_to_text(builtin("ethiopia").with_values({"r": rate})))
        buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
        user.wait()
        assert user.window.page.solved.model.parameters["r"].value == rate
        assert user.project.base.name.endswith("(mine)")
        assert list(user.project.values) == ([] if rate == 0.7 else ["k"])
        user.set_value("k", "0.03")
    user.pick("Model", ("ethiopia", builtin("ethiopia").name))
    assert user.project.model == builtin("ethiopia")


@pytest.mark.slow
def test_a_living_windows_copy_is_not_offered_and_goes_once_it_is_saved(open_user, path):
    user = open_user(WORK, path)
    user.set_value("r", "1")
    user.window.files.autosave()
    user.wait()
    (copy,) = user_path("recovery").glob("*/work.tbproj")
    assert open_project(copy) == user.project
    open_user().window.files.offer_recovery()
    user.menu("Save")
    assert not copy.parent.exists()


def test_recovered_work_is_unsaved_and_cancel_keeps_it_for_later(user, path):
    keep = Keep()
    keep.write(WORK.with_values({"r": 2}), Origin(str(path), "another version"), 0)
    keep.release()
    user.answer(None, "Recover")
    user.window.files.offer_recovery()
    user.window.files.offer_recovery()
    assert user.project.values["r"].number == 2 and user.window.isWindowModified()
    user.menu("Save", "Replace")
    assert open_project(path) == user.project and not keep.folder.exists()


def test_a_name_with_a_dot_gets_its_extension_and_replaces_nothing_unasked(window, tmp_path, monkeypatch):
    dialogs, kinds = Dialogs(window, window.settings), [FileKind("PDF", (".pdf",))]
    monkeypatch.setattr(dialogs, "_chosen_paths", lambda dialog: [tmp_path / "Plan v1.2"])
    monkeypatch.setattr(dialogs, "ask", lambda *_: None)
    assert dialogs.save_path("Save", "a/b", kinds)[0].name == "Plan v1.2.pdf"
    (tmp_path / "Plan v1.2.pdf").touch()
    assert dialogs.save_path("Save", "a/b", kinds) is None


@pytest.mark.slow
def test_the_commands_options_are_unsaved_edits_and_a_double_click_shows_its_error(
    open_user, cli, path, monkeypatch
):
    users = []

    def main(project=None, path=None, language="", first=None):
        users.append(open_user(project, path))
        first(users[-1].window)

    monkeypatch.setattr(app, "main", main)
    cli(str(path), "--set", "r=60%")
    assert users[0].project.values["r"].number == 0.6 and users[0].window.isWindowModified()
    assert "within a year" in users[0].message
    from tbgui.cli import main as command

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        command([str(path.with_stem("gone"))])
    assert "no such file" in users[1].message


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_random_kills_tear_no_file_and_lose_no_work(tmp_path):
    command = [sys.executable, "-m", "tests.gui.kills", str(tmp_path), "8"]
    output = subprocess.run(command, cwd=Path(__file__).parents[2], check=True, stdout=subprocess.PIPE).stdout
    assert json.loads(output)["recovered"] >= 6


@pytest.mark.slow
def test_equations_that_need_a_choice_open_in_the_import_dialog(open_user, cli, tmp_path, monkeypatch):
    shown = []

    def main(project=None, path=None, language="", first=None):
        user = open_user(project, path)
        user.answer(lambda dialog: shown.append(dialog.box.toPlainText()))
        first(user.window)

    monkeypatch.setattr(app, "main", main)
    (path := tmp_path / "paper.txt").write_text("S' = -kS")
    assert cli(path).status == 0 and shown == ["S' = -kS"]
    assert cli(path, "--end", "5").status == 2  # the dialog would drop the option


@pytest.mark.parametrize("gone", [False, True])
def test_a_file_dialog_opens_in_a_folder_that_exists(window, tmp_path, gone):
    (last := tmp_path / "stick").mkdir()
    window.settings.set("folder", str(last))
    if gone:
        last.rmdir()
    dialog = Dialogs(window, window.settings)._file_dialog("Open", ["*"])
    folder = Path(dialog.directory().path())
    assert folder.is_dir() and (folder == last) != gone
    assert [path for path in map(Path, dialog.selectedFiles()) if not path.is_dir()] == []
