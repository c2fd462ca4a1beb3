"""The offline manual, and what the About box says."""

import platform
import re
from pathlib import Path
from typing import Any

from PySide6 import __version__ as qt_version
from PySide6.QtCore import QUrl
from PySide6.QtGui import QColor, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from tbgui import __version__, files
from tbgui.gui import theme
from tbgui.gui.faults import log_path
from tbgui.gui.widgets.text import column, row
from tbgui.i18n import tr
from tbgui.paths import program_folder, resource_path, user_path


def manual_folder() -> Path:
    bundled = resource_path("manual")
    return bundled if bundled.is_dir() else program_folder() / "docs"


def about_text() -> str:
    return "\n\n".join(
        [
            f"TB Workbench {__version__}",
            tr("Tuberculosis models for health ministries and teaching. It never uses the network."),
            tr(
                "It runs on Python {python} and Qt {qt}, through PySide6.",
                python=platform.python_version(),
                qt=qt_version,
            ),
            tr("Model files in {path} appear in the list of models.", path=user_path("models")),
            tr("Unexpected errors are written to {path}.", path=log_path()),
        ]
    )


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Manual"))
        texts = {path.stem: files.read_text(path) for path in sorted(manual_folder().glob("*.md"))}
        # In the order in which the index names them.
        named = ["index", *re.findall(r"\(([\w-]+)\.md", texts.get("index", "")), *texts]
        self._texts = {name: texts[name] for name in named if name in texts}
        self.contents, self.browser, self._search = QListWidget(), QTextBrowser(), QLineEdit()
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.contents.setAccessibleName(tr("Contents"))
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.currentRowChanged.connect(self._show_row)
        self.browser.setAccessibleName(tr("Manual"))
        self.browser.setOpenLinks(False)
        self.browser.setSearchPaths([str(manual_folder())])
        self.browser.anchorClicked.connect(self._follow)
        self._search.setPlaceholderText(tr("Search the manual"))
        self._search.setAccessibleName(tr("Search the manual"))
        self._search.textChanged.connect(self._filter)
        self._search.returnPressed.connect(self._find_next)
        layout = row(column(self._search, self.contents), self.browser, margin=10)
        layout.setStretch(0, 1)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self.resize(1000, 640)

    def open_page(self, name: str) -> None:
        self.show()
        self.raise_()
        names = list(self._texts)
        self.contents.setCurrentRow(names.index(name) if name in names else 0)
        self.browser.setFocus()

    def _show_row(self, index: int) -> None:
        if index < 0:
            return
        document = self.browser.document()
        document.setMarkdown(list(self._texts.values())[index])
        document.setDocumentMargin(18)
        self._tidy(document)
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)

    def _tidy(self, document: QTextDocument) -> None:
        """Qt's Markdown has cramped headings and tables, and pictures at their full size."""
        block = document.begin()
        while block.isValid():
            cursor, shape = QTextCursor(block), block.blockFormat()
            if shape.headingLevel() > 1:
                shape.setTopMargin(18)
                shape.setBottomMargin(6)
                cursor.setBlockFormat(shape)
            parts: list[Any] = list(block.textFormats())
            for part in parts:
                if part.format.isImageFormat():
                    picture = part.format.toImageFormat()
                    picture.setProperty(QTextFormat.Property.ImageWidth, 660.0)
                    cursor.setPosition(block.position() + part.start)
                    cursor.setPosition(block.position() + part.start + 1, QTextCursor.MoveMode.KeepAnchor)
                    cursor.setCharFormat(picture)
            block = block.next()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(4)
                look.setBorderCollapse(True)
                look.setBorder(1)
                look.setBorderStyle(look.BorderStyle.BorderStyle_Solid)
                look.setTopMargin(8)
                look.setBottomMargin(8)
                look.setBorderBrush(QColor(theme.colour("line")))
                frame.setFormat(look)

    def _follow(self, url: QUrl) -> None:
        if url.isRelative() and Path(url.path()).stem in self._texts:
            self.open_page(Path(url.path()).stem)
        block = self.browser.document().begin()
        while url.isRelative() and url.fragment() and block.isValid():
            slug = re.sub(r"[^\w-]", "", block.text().lower().replace(" ", "-"))
            if block.blockFormat().headingLevel() and slug == url.fragment():
                top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(int(top))
                return
            block = block.next()

    def _filter(self, words: str) -> None:
        for index, text in enumerate(self._texts.values()):
            self.contents.setRowHidden(index, words.casefold() not in text.casefold())

    def _find_next(self) -> None:
        count, here = self.contents.count(), self.contents.currentRow()
        for step in range(1, count + 1):
            if self.browser.find(self._search.text()):
                return
            if not self.contents.isRowHidden((here + step) % count):
                self.contents.setCurrentRow((here + step) % count)
                self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self.browser.find(self._search.text())
