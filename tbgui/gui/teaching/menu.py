"""The Lessons menu, and the panel's coming and going. Lessons themselves load on first use."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from tbgui.gui.shell.dialogs import FileKind
from tbgui.gui.shell.menus import add
from tbgui.gui.widgets.text import literal
from tbgui.i18n import model_text, tr

if TYPE_CHECKING:
    from tbgui.gui.teaching.panel import LessonPanel
    from tbgui.gui.window import Window


class LessonsMenu(QMenu):
    """The panel is in view whenever the project holds a lesson, so that Open and Undo bring it back."""

    def __init__(self, shell: "Window") -> None:
        super().__init__(tr("&Lessons"), shell.menus)
        self._shell, self._text = shell, ""
        self.panel: LessonPanel | None = None
        self._first = self.addSeparator()
        add(self, tr("&Open a lesson file…"), self._ask_and_open)
        self.addSeparator()
        self._of_a_lesson = [
            add(self, tr("&Hand in as a PDF…"), self.hand_in),
            add(self, tr("Save the answer &key…"), self._save_key),
            add(self, tr("Save a &copy of the lesson file…"), self._save_copy),
            add(self, tr("&Leave the lesson"), self._leave),
        ]
        self.addSeparator()
        add(self, tr("&Glossary"), self._show_glossary)
        add(self, tr("How to &write a lesson"), partial(shell.show_manual, "teaching"))
        self.aboutToShow.connect(self._list)
        shell.menus.insertMenu(shell.menus.actions()[-1], self)
        shell.document.replaced.connect(self._forget)
        shell.document.changed.connect(self._follow)
        self._follow()

    def _list(self) -> None:
        from tbgui.teaching.file import bundled_title, lesson_ids

        for number, name in enumerate(lesson_ids() if self.actions()[0] is self._first else (), 1):
            text = f"&{number}. {literal(model_text(bundled_title(name)))}"
            self.insertAction(self._first, add(self, text, partial(self.start, name)))

    def start(self, name: str) -> None:
        from tbgui.project.lessons import start_lesson
        from tbgui.teaching.file import bundled_text

        with self._shell.messages.catching():
            if self._shell.files.may_discard():
                self._shell.files.start(start_lesson(bundled_text(name), name))

    def _forget(self) -> None:
        self._show(None)

    def _follow(self) -> None:
        work = self._shell.document.project.lesson
        for action in self._of_a_lesson:
            action.setEnabled(work is not None)
        if work is None:
            self._show(None)
        elif work.text != self._text:
            from tbgui.gui.teaching.panel import LessonPanel

            with self._shell.messages.catching():
                self._show(LessonPanel(self._shell, work.lesson, self.hand_in), work.text)
        elif self.panel:
            self.panel.refresh()

    def _show(self, panel: "LessonPanel | None", text: str = "") -> None:
        if panel is not self.panel:
            self._shell.jobs.drop_all("lesson/")
            self.panel, self._text = panel, text
            self._shell.set_side_panel(panel)
            if panel:
                panel.refresh()
                panel.show_its_page()

    def _ask_and_open(self) -> None:
        kinds = [FileKind(tr("Lesson file"), (".toml",))]
        self._shell.files.open(self._shell.dialogs.open_paths(tr("Open a lesson"), kinds))

    def hand_in(self) -> None:
        from tbgui.exhibits.lessons import hand_in

        shell = self._shell

        def save() -> None:
            if work := shell.document.project.lesson:
                name = " - ".join(filter(None, (work.student.strip(), model_text(work.lesson.title))))
                shell.exports.save_report(
                    partial(hand_in, shell.document.project, shell.exports.paper), name=name
                )

        if shell.commit_typing():
            shell.jobs.when_done("pin/", save)

    def _save_key(self) -> None:
        from tbgui.exhibits.lessons import answer_key

        if work := self._shell.document.project.lesson:
            name = f"{tr('Answer key')} - {model_text(work.lesson.title)}"
            self._shell.exports.save_report(partial(answer_key, work, self._shell.exports.paper), name=name)

    def _save_copy(self) -> None:
        if work := self._shell.document.project.lesson:
            kinds, name = [FileKind(tr("Lesson file"), (".toml",))], model_text(work.lesson.title)
            if chosen := self._shell.dialogs.save_path(tr("Save the lesson file"), name, kinds):
                self._shell.exports.write(chosen[0], work.text.encode)

    def _leave(self) -> None:
        shell = self._shell
        if shell.files.may_discard():  # a new document, so that Save cannot write over the answers
            shell.files.start(replace(shell.document.project, lesson=None))

    def _show_glossary(self) -> None:
        from tbgui.teaching.glossary import terms

        self._shell.dialogs.show_text(tr("Glossary"), "\n\n".join(map(str, terms())))
