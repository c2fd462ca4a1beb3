"""Text whose glossary terms explain themselves, on hovering or from the keyboard."""

import html

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QLabel, QToolTip

from tbgui.gui.widgets.text import tooltip
from tbgui.teaching.glossary import find_terms


def _escaped(text: str) -> str:
    return html.escape(text).replace("\n", "<br>")


class TermLabel(QLabel):
    """The text is shown as text. The only markup is the links to its terms."""

    def __init__(self, text: str = "") -> None:
        super().__init__(wordWrap=True)
        self.plain, self.meanings = "", list[str]()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setMinimumWidth(60)
        self.linkHovered.connect(lambda link: self._explain(link, QCursor.pos()))
        self.linkActivated.connect(
            lambda link: self._explain(link, self.mapToGlobal(self.rect().bottomLeft()))
        )
        self.set_plain(text)

    def set_plain(self, text: str) -> None:
        self.plain, self.meanings, parts, done = (text := text.strip()), [], [], 0
        for start, end, term in find_terms(text):
            parts += [
                _escaped(text[done:start]),
                f'<a href="{len(self.meanings)}">{_escaped(text[start:end])}</a>',
            ]
            self.meanings.append(str(term))
            done = end
        self.setText("".join([*parts, _escaped(text[done:])]))
        self.setAccessibleName(text)
        flags = Qt.TextInteractionFlag
        links = flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard
        self.setTextInteractionFlags(links if self.meanings else flags.NoTextInteraction)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and (markup := self.text()):
            self.clear()  # a link keeps the colour that it had when its text was set
            self.setText(markup)

    def _explain(self, link: str, where: QPoint) -> None:
        QToolTip.showText(where, tooltip(self.meanings[int(link)]) if link else "", self)
