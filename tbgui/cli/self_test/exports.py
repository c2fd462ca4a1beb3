"""Checks of what exports need from the bundle: the fonts, the typesetter's data and the workbook writer."""

from pathlib import Path

from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.exhibits.document import Report
from tbgui.exhibits.table import NUMBER, Column, Table
from tbgui.exhibits.workbook import xlsx_bytes
from tbgui.gui.app import application
from tbgui.paths import resource_path
from tbgui.render.equations import typeset
from tbgui.render.text import Face


def fonts(folder: Path) -> str:
    application()
    expect(len(list(resource_path("fonts").glob("*.ttf"))) == 4, "a font is missing")
    # Noto Sans has digits 0.572 em wide.
    expect_close(Face(100).width("0123456789"), 572, "the width of ten digits", rtol=0.005)
    return "the shipped fonts are in use"


def typesetting(folder: Path) -> str:
    letter, fraction = typeset(r"\beta"), typeset(r"\frac{\beta}{\beta}")
    heights = [term.ascent + term.descent for term in (letter, fraction) if term and "<path" in term.svg]
    expect(len(heights) == 2 and 1.8 < heights[1] / heights[0] < 3, "a fraction is not typeset")
    return "a fraction is twice as tall as its letters"


def workbook(folder: Path) -> str:
    from python_calamine import CalamineWorkbook

    table = Table("Check", (Column("Name"), Column("Value", format=NUMBER)), [("=1+1", 1234.5678)])
    (folder / "check.xlsx").write_bytes(xlsx_bytes(Report("Check", (table,))))
    with (folder / "check.xlsx").open("rb") as file:
        last = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()[-1]
    expect(last == ["=1+1", 1234.5678], f"a workbook's row reads back as {last}")
    return "text stays text, and numbers keep their digits"
