"""At start-up, offers the files of a `data` folder beside the program."""

from pathlib import Path
from typing import TYPE_CHECKING

from tbgui.formats.data_sources import offered_files
from tbgui.gui.widgets.text import button
from tbgui.i18n import tr, trn

if TYPE_CHECKING:
    from tbgui.gui.window import Window


def offer_data(shell: "Window") -> None:
    if not (files := offered_files()):
        return

    def open_offered() -> None:
        chosen: list[Path] = files
        if len(files) > 1:
            picked = shell.dialogs.choose([*(path.name for path in files), tr("All of them")], under=offer)
            chosen = [] if picked is None else files[picked : picked + 1] or files
        shell.files.open(chosen)

    text = trn("Open {count} supplied data file", "Open {count} supplied data files", len(files))
    offer = button(text, open_offered, tip="\n".join(path.name for path in files[:20]))
    shell.beside_tabs.addWidget(offer)
