"""The tab that sets up the brief and saves it."""

import base64
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLayout, QWidget

from tbgui import files
from tbgui.exhibits.plan.brief import SECTION_TITLES, default_title, logo_of
from tbgui.gui.plan.editing import TextField, edit_within
from tbgui.gui.plan.tabs import Tab
from tbgui.gui.shell.dialogs import FileKind
from tbgui.gui.widgets.text import button, column, label, literal, row
from tbgui.i18n import tr
from tbgui.project.project import Project
from tbgui.render.printed_figures import read_picture

_LOGO_PIXELS = 900  # enough for print, and small enough to travel in every project file


class BriefTab(Tab):
    def build(self) -> Sequence[QWidget | QLayout]:
        exports = self.page.shell.exports
        self.title = TextField(tr("Title"), partial(self._set, "title"))
        self.organisation = TextField(tr("Organisation"), partial(self._set, "organisation"))
        self.choose_logo = button(tr("Choose a picture…"), self._choose_logo)
        self.remove_logo = button(tr("Remove the logo"), partial(self._set, "logo", ""))
        self._logo = label()
        self.sections = {name: QCheckBox(literal(tr(title))) for name, title in SECTION_TITLES.items()}
        for box in self.sections.values():
            box.clicked.connect(self._choose_sections)
        form = QFormLayout()
        form.addRow(label(tr("Title"), buddy=self.title), self.title)
        form.addRow(label(tr("Organisation"), buddy=self.organisation), self.organisation)
        form.addRow(label(tr("Logo"), wrap=False), row(self.choose_logo, self.remove_logo, self._logo, 1))
        form.addRow(label(tr("After the first page"), wrap=False), column(*self.sections.values(), spacing=4))
        self.save = button(tr("Save the brief…"), exports.pdf, primary=True)
        self.save_workbook = button(tr("Save the workbook…"), exports.xlsx)
        save_table = button(tr("Save a table as CSV…"), lambda: exports.csv(save_table))
        about = label(
            tr("The brief is a PDF whose first page stands alone. The Summary tab shows that page.")
        )
        return [about, form, row(self.save, self.save_workbook, save_table, 1), self.view]

    def refresh(self, project: Project) -> None:
        brief, picture = project.plan.brief, QPixmap()
        self.title.set_value(brief.title)
        self.title.setPlaceholderText(default_title(project))
        self.organisation.set_value(brief.organisation)
        if picture.loadFromData(logo_of(brief)):
            smooth = Qt.TransformationMode.SmoothTransformation
            picture = picture.scaled(160, 40, Qt.AspectRatioMode.KeepAspectRatio, smooth)
        self._logo.setPixmap(picture)
        self.remove_logo.setEnabled(bool(brief.logo))
        for name, box in self.sections.items():
            box.setChecked(name in brief.sections)

    def _set(self, field: str, value: object) -> bool:
        return edit_within(self.document, tr("Change the brief"), "brief", field, value)

    def _choose_sections(self) -> None:
        self._set("sections", tuple(name for name, box in self.sections.items() if box.isChecked()))

    def _choose_logo(self) -> None:
        shell, kind = self.page.shell, FileKind(tr("Pictures"), (".png", ".jpg", ".jpeg", ".svg"))
        for path in shell.dialogs.open_paths(tr("Choose a logo"), [kind]):
            with shell.messages.catching():
                image = read_picture(files.read_bytes(path))
                if max(image.width(), image.height()) > _LOGO_PIXELS:
                    fitting, smooth = (
                        Qt.AspectRatioMode.KeepAspectRatio,
                        Qt.TransformationMode.SmoothTransformation,
                    )
                    image = image.scaled(_LOGO_PIXELS, _LOGO_PIXELS, fitting, smooth)
                buffer = QBuffer()
                image.save(buffer, "PNG")  # type: ignore[call-overload]
                self._set("logo", base64.b64encode(buffer.data().data()).decode())
