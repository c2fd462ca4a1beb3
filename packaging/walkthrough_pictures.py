"""Retakes the pictures of docs/walkthrough.md by following it in the real window.

Run it from the project's folder, on a screen of at least 1366×768.
"""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "docs" / "images"


def main(scratch: Path) -> None:
    os.environ["TBGUI_HOME"] = str(scratch / "home")
    sys.path.insert(0, str(ROOT))
    import pypdfium2
    from PySide6.QtGui import QImage
    from PySide6.QtWidgets import QApplication

    from tbgui.gui import app
    from tests.gui.user import User

    _application = QApplication([])
    user = User(app.open_window(None, None, language="en"))
    user.window.resize(1200, 720)

    def keep(name: str, image: QImage | None = None) -> None:
        user.wait()
        picture = image or user.window.grab().toImage()
        picture.save(str(PICTURES / f"walkthrough-{name}.png"))

    user.wait()
    user.click("Make a brief, step by step")
    user.click("Use the example")
    keep("data")
    user.click("Fit the model", wait=False)
    user.wait(timeout=600)
    keep("fit")
    user.click("Compare the ready-made options")
    keep("options")
    costs = user.window.page.show_tab("costs")
    user.type(costs.budget, "20000000")
    keep("costs")
    user.click(user.window.page.show_tab("budget").start)
    keep("mix")
    user.click("Save the brief…", scratch / "brief.pdf")
    page = pypdfium2.PdfDocument(scratch / "brief.pdf")[0].render(scale=1.3, prefer_bgrx=True)
    keep(
        "brief",
        QImage(bytes(page.buffer), page.width, page.height, page.stride, QImage.Format.Format_RGB32).copy(),
    )
    user.leave()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        main(Path(folder))
