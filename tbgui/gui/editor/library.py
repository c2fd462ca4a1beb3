"""The ways in which a model comes into the editor, and goes into the user's own list."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tbgui import files
from tbgui.gui.editor.import_dialog import ImportDialog
from tbgui.gui.shell import catalogue
from tbgui.gui.shell.dialogs import FileKind, file_name
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.file import read_model
from tbgui.model.renaming import free_title
from tbgui.paths import user_path
from tbgui.problems import Notice, Problem
from tbgui.project.editing import ownership
from tbgui.project.editing.comments import comments_of, with_comments
from tbgui.project.editing.edits import text_for
from tbgui.project.editing.revising import Revision, revised
from tbgui.project.project import Project, identity
from tbgui.project.sources import open_source

if TYPE_CHECKING:
    from tbgui.gui.editor.page import ModelPage


class Library:
    def __init__(self, page: "ModelPage") -> None:
        self._page, self._shell = page, page.shell
        self._pasted = ""  # so that Cancel does not cost what was typed

    def models(self) -> list[Model]:
        return catalogue.all_models(self._page.project, catalogue.own_models()[0])

    def titles(self) -> set[str]:
        return {title for model in self.models() for title in (model.name, model.title)}

    def start_blank(self) -> None:
        self._shell.commit_typing()
        self._begin(ownership.blank_model(self.titles()))
        self._page.show_part("compartments")

    def start_copy(self) -> None:
        self._shell.commit_typing()
        models = self.models()
        chosen = self._shell.dialogs.choose([model.title for model in models], self._page.copy_button)
        if chosen is not None:
            self._begin(ownership.copy_of(models[chosen], self.titles()))

    def start_from_equations(self) -> None:
        self._shell.commit_typing()
        self._pasted = self._ask(self._pasted, free_title(tr("My model"), self.titles()))

    def start_from_file(self) -> None:
        kinds = [FileKind(tr("Model files, equations and SBML"), (".toml", ".txt", ".xml", ".sbml"))]
        self._shell.files.open(self._shell.dialogs.open_paths(tr("Open a model"), kinds))

    def open(self, path: Path) -> None:
        """Equations that leave nothing open are taken as they are. All else goes through the dialog."""
        notes: list[Notice] = []
        is_text = path.suffix.lower() == ".txt"
        text = files.read_text(path) if is_text else ""
        self._shell.files.remember(path)
        try:
            model = catalogue.distinct(open_source(path.absolute(), notes.append).base, path)
        except Problem as problem:
            if not is_text or problem.code in ("limit", "empty-model"):
                raise
            self._ask(text, path.stem)
            return
        if not is_text:
            self._ask(model, model.name, tuple(notes))
        elif not model.infected:
            self._ask(text, model.name)
        else:
            self._shell.messages.warn([*self._page.document.reload_model(model), *notes])

    def save(self) -> None:
        """Writes the model to the user's folder, with the values that it now runs with."""
        page, shell = self._page, self._shell
        shell.commit_typing()
        with shell.messages.catching():
            if page.project.unfinished:
                message = tr("The model was not saved, because an edit is unfinished.")
                raise Problem(Notice("unfinished-edit", message, tr("Mend it or discard it first.")))
            model = ownership.with_overrides(page.model, page.project)
            project, _ = revised(page.project, Revision(model))
            path, kept = _place_for(project.base)
            question = tr("“{name}” is already among your models. Replace it?", name=model.title)
            if kept not in (None, project.base) and shell.dialogs.ask(question, "", [tr("Replace")]) != 0:
                return
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                message = tr("The folder of your models cannot be made ({reason}).", reason=error.strerror)
                hint = tr("Export the model to another place.")
                raise Problem(Notice("unwritable", message, hint, str(path.parent))) from error
            files.write_file(path, _commented(project, files.read_text(path) if kept else "").encode())
            if project.base != page.project.base:
                page.document.edit(tr("Save to my models"), project)
            page.document.mark_kept(page.project.base)
            shell.header.list_models()
            shell.messages.inform(
                tr("“{name}” is now in the list of models, as {path}.", name=model.title, path=path)
            )

    def delete(self) -> None:
        """Deletes a file from the user's folder. The open project keeps its copy of the model."""
        shell, own = self._shell, catalogue.own_files()[0]
        if not own:
            shell.messages.inform(tr("You have no models of your own yet. “Save to my models” makes one."))
            return
        chosen = shell.dialogs.choose([model.title for model in own.values()], self._page.delete_button)
        if chosen is None:
            return
        path, model = list(own.items())[chosen]
        question = tr("Delete “{name}” from your models?", name=model.title)
        detail = tr("The file {path} is deleted for good. Projects that use the model keep it.", path=path)
        if shell.dialogs.ask(question, detail, [tr("Delete")]) != 0:
            return
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            message = tr("The file cannot be deleted ({reason}).", reason=error.strerror)
            hint = tr("Close any program that has it open, and try again.")
            shell.show_problem(Problem(Notice("unwritable", message, hint, str(path))))
            return
        self._page.document.mark_unkept(model)
        shell.header.list_models()
        shell.messages.inform(tr("“{name}” was deleted from your models.", name=model.title))

    def _ask(self, source: str | Model, name: str, notes: tuple[Notice, ...] = ()) -> str:
        """Gives the text that was left in the dialog, if it was cancelled."""
        dialog = ImportDialog(self._shell, source, name, notes)
        accepted = self._shell.dialogs.run(dialog)
        dialog.stop()
        if not (accepted and dialog.model):
            return dialog.box.toPlainText()
        model, title = dialog.model, dialog.title.text().strip() or name
        lost: list[Notice] = []
        if model is source and title == name:
            lost = self._page.document.reload_model(model)
        else:
            own = ownership.copy_of(model) if ownership.is_builtin(model) else model
            pasted = dialog.box.toPlainText() if isinstance(source, str) else ""
            self._begin(replace(own, name=free_title(title, self.titles())), pasted)
        self._shell.messages.warn([*lost, *dialog.warnings])
        return ""

    def _begin(self, model: Model, pasted: str = "") -> None:
        texts = {"equations": pasted} if comments_of(pasted, "equations") else {}
        self._page.document.apply(
            tr("Start a model"), lambda project: replace(project.switched_to(model), texts=texts)
        )


def _commented(project: Project, replaced: str) -> str:
    """The model's file, with the comments that were typed in the editor and those of the file it replaces."""
    text = text_for(project, project.base, "file")
    return with_comments(text, replaced, "file", stock=comments_of(text, "file"))


def _place_for(model: Model) -> tuple[Path, Model | None]:
    """The file that holds this model, with what it holds; or else a name that no file has."""
    paths = sorted(user_path("models").glob("*.toml"))
    for path in paths:
        try:
            kept = read_model(path)
        except Problem:
            continue
        if identity(kept) == identity(model):
            return path, kept
    # Windows and macOS do not tell letter case apart.
    stem = free_title(file_name(model.title).lower(), {path.stem.lower() for path in paths})
    return user_path("models", f"{stem}.toml"), None
