"""Checks of reading data, which needs the bundled example, the workbook reader and the lists of countries."""

from pathlib import Path

from tbgui import api
from tbgui.cli.self_test.expect import expect


def data_files(folder: Path) -> str:
    import xlsxwriter

    from tbgui.formats.data_file import example_data

    example = example_data().choose()
    population = example.get("population")
    expect(example.synthetic and population and population.values[0] == 18_400_000, "the example is misread")
    with xlsxwriter.Workbook(folder / "cas.xlsx") as book:
        sheet = book.add_worksheet()
        rows = [["Pays", "Année", "Cas notifiés"], ["Éthiopie", 2020, "1 200"], ["Oromia", 2020, 5]]
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    found = api.read_data(folder / "cas.xlsx", place="ETH")
    expect([series.values.tolist() for series in found.series] == [[1200]], "a French workbook is misread")
    return "the example and a French workbook are read"
