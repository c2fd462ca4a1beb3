"""Exports of the page in view. Each waits for the page, so that a file is never behind an edit."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from PySide6.QtWidgets import QWidget

from tbgui import files, i18n
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Paper, Report
from tbgui.exhibits.table import Table
from tbgui.gui.shell.dialogs import FileKind
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem
from tbgui.progress import Progress

if TYPE_CHECKING:
    from tbgui.gui.widgets.exhibit_view import ExhibitView
    from tbgui.gui.window import Window

_LETTER_COUNTRIES = ("US", "CA", "MX", "PH", "CL", "CO", "VE")


class Exports:
    def __init__(self, shell: "Window") -> None:
        self._shell = shell
        self._asked: object = None

    @property
    def paper(self) -> Paper:
        usual = "Letter" if i18n.locale().rpartition("_")[2] in _LETTER_COUNTRIES else "A4"
        return "Letter" if (self._shell.settings.get("paper", "") or usual) == "Letter" else "A4"

    def pdf(self) -> None:
        self.when_current(partial(self._page_report, "pdf"))

    def xlsx(self) -> None:
        self.when_current(partial(self._page_report, "xlsx"))

    def csv(self, under: QWidget | None = None) -> None:
        self.when_current(partial(self._page_table, under))

    def of_view(self, view: "ExhibitView", form: Literal["png", "svg", "csv", "clipboard"]) -> None:
        def export() -> None:
            from shiboken6 import isValid

            if isValid(view) and view.exhibit is not None:
                self._exhibit(view.exhibit, form)

        self.when_current(export)

    def model(self) -> None:
        from tbgui.project.sources import source_bytes

        kinds = [
            FileKind(tr("Model file"), (".toml",)),
            FileKind(tr("Equations as text"), (".txt",)),
            FileKind(tr("SBML"), (".xml",)),
            FileKind(tr("LaTeX"), (".tex",)),
        ]
        if not self._shell.commit_typing():
            return
        project, notices = self._shell.document.project, list[Notice]()
        if chosen := self._shell.dialogs.save_path(tr("Export the model"), project.base.title, kinds):
            self.write(chosen[0], partial(source_bytes, project, chosen[0], notices.append), notices)

    def when_current(self, action: Callable[[], object]) -> None:
        """Commits typing, waits for the jobs of the page in view, and acts unless they failed."""
        shell = self._shell
        if not shell.commit_typing():
            return
        page = shell.page
        self._asked = asked = object()  # a second click while waiting must not ask twice

        def act() -> None:
            if self._asked is not asked or page is not shell.page:
                return
            with shell.messages.catching():
                if page.failure:
                    message = tr("Nothing was exported, because the results in view are out of date.")
                    raise Problem(Notice("stale", message, str(page.failure.notices[0])))
                action()

        page.catch_up()
        shell.jobs.when_done(page.job_prefix, act)

    def save_report(self, report: Report | Callable[..., Report], form: str = "pdf", name: str = "") -> None:
        """Asks where, then writes a report as `pdf` or `xlsx`. Work that makes one is done in a process."""
        kind = FileKind(tr("PDF document") if form == "pdf" else tr("Excel workbook"), (f".{form}",))
        title = tr("Export PDF") if form == "pdf" else tr("Export an Excel workbook")
        chosen = self._shell.dialogs.save_path(title, name or self._shell.work_name, [kind])
        if chosen is None:
            return

        def write(made: Report) -> None:
            self.write(chosen[0], partial(_report_bytes, made, form))

        if isinstance(report, Report):
            write(report)
        else:
            key, text = f"export/{chosen[0]}", tr("Preparing the report…")
            self._shell.jobs.submit(key, report, write, self._shell.show_problem, process=True, text=text)

    def save_table(self, table: Table) -> None:
        from tbgui.exhibits.csv_file import csv_bytes

        plain = FileKind(tr("CSV with commas and decimal points"), (".csv",))
        excel = FileKind(tr("CSV for Excel, with your region's separators"), (".csv",))
        kinds = [excel, plain] if self._shell.settings.get("csv_for_excel", False) else [plain, excel]
        if chosen := self._shell.dialogs.save_path(tr("Export CSV"), self._name(table.title), kinds):
            self._shell.settings.set("csv_for_excel", chosen[1] == excel)
            self.write(chosen[0], partial(csv_bytes, table, excel=chosen[1] == excel))

    def write(self, path: Path, make: Callable[[], bytes], notices: list[Notice] | None = None) -> None:
        """Makes and writes a file in a worker thread. `notices` are shown once it is written."""

        def work(progress: Progress) -> None:
            content = make()
            progress.check()
            files.write_file(path, content)

        def done(_: None) -> None:
            self._shell.messages.inform(tr("Saved {path}.", path=path))
            self._shell.messages.warn(notices or ())

        text = tr("Writing {name}…", name=path.name)
        self._shell.jobs.submit(f"export/{path}", work, done, self._shell.show_problem, text=text)

    def may_abandon(self) -> bool:
        """Asks before closing would cost a file that the user believes is written."""
        if not self._shell.jobs.active("export/"):
            return True
        question, detail = tr("An export is not finished yet."), tr("If you close now, it is not written.")
        return self._shell.dialogs.ask(question, detail, [tr("Stay"), tr("Close anyway")]) == 1

    def _name(self, title: str) -> str:
        return " - ".join(filter(None, (self._shell.work_name[:40], title)))

    def _page_report(self, form: str) -> None:
        page = self._shell.page
        report = page.report(self.paper) if form == "pdf" else page.workbook(self.paper)
        if report is None:
            raise _nothing()
        self.save_report(report, form)

    def _page_table(self, under: QWidget | None) -> None:
        tables = self._shell.page.tables()
        if not tables:
            raise _nothing()
        titles = [table.title or table.name for table in tables]
        chosen = self._shell.dialogs.choose(titles, under) if tables[1:] else 0
        if chosen is not None:
            self.save_table(tables[chosen])

    def _exhibit(self, exhibit: Any, form: str) -> None:
        if form == "csv":
            from tbgui.exhibits.chart_table import chart_table

            self.save_table(chart_table(exhibit) if isinstance(exhibit, Chart) else exhibit)
            return
        from tbgui.render import images

        if form == "clipboard":
            images.copy_to_clipboard(exhibit)
            self._shell.messages.inform(tr("The picture is on the clipboard."))
            return
        kind = FileKind(tr("PNG picture") if form == "png" else tr("SVG drawing"), (f".{form}",))
        name = self._name(exhibit.title if isinstance(exhibit, Chart) else "")
        if chosen := self._shell.dialogs.save_path(tr("Save the picture"), name, [kind]):
            content = images.png_bytes(exhibit) if form == "png" else images.svg_bytes(exhibit)
            self.write(chosen[0], lambda: content)


def _report_bytes(report: Report, form: str) -> bytes:
    if form == "xlsx":
        from tbgui.exhibits.workbook import xlsx_bytes

        return xlsx_bytes(report)
    from tbgui.render.pdf import pdf_bytes

    return pdf_bytes(report)


def _nothing() -> Problem:
    message = tr("This page has nothing of that kind to export yet.")
    return Problem(Notice("nothing-to-export", message, tr("Finish its steps, or go to the Simulate page.")))
