import csv
import io
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui import i18n
from tbgui.exhibits.chart import Axis, Band, Bars, Chart, Line
from tbgui.exhibits.chart_table import chart_table
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.document import Paragraph, Report, Section
from tbgui.exhibits.table import COUNT, NUMBER, PERCENT, TIME, Cell, Column, Table
from tbgui.exhibits.workbook import xlsx_bytes

NAMES = (
    "=1+1",
    "<b>x",
    "-2",
    "@SUM(A1)",
    "http://example.org",
    'a,"b"\nc',
    "የሳንባ ነቀርሳ",
    "السل",
    "क्षय",
    "结核病",
)
COLUMNS = (Column("Scénario", "name"), Column("Cas", "cases", COUNT))


def rows_of(content, **dialect):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), **dialect))


def workbook_of(*blocks, **report):
    return openpyxl.load_workbook(io.BytesIO(xlsx_bytes(Report("Title", blocks, **report))))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=9), st.booleans())
def test_csv_keeps_every_digit_whatever_the_language(numbers, as_array):
    i18n.set_language("en", "fr_FR")
    rows = [(np.float64(number),) for number in numbers]
    content = csv_bytes(Table("", (Column("X", "x", NUMBER),), np.array(rows) if as_array else rows))
    assert [float(field) for (field,) in rows_of(content)[1:]] == numbers


def test_csv_for_excel_follows_the_locale():
    table = Table("", COLUMNS, [("é. a", 1234.5), ("b", math.nan)])
    assert csv_bytes(table, excel=True) == "\ufeffname,cases\r\né. a,1234.5\r\nb,\r\n".encode()
    i18n.set_language("en", "fr_FR")
    assert csv_bytes(table, excel=True) == "\ufeffname;cases\r\né. a;1234,5\r\nb;\r\n".encode()


def test_text_in_csv_is_never_a_formula_but_a_negative_number_is_a_number():
    found = rows_of(csv_bytes(Table("", COLUMNS, [(name, -2) for name in NAMES])))[1:]
    assert found == [["'" + name if name[0] in "=-@" else name, "-2"] for name in NAMES]


def test_an_interval_is_one_cell_for_people_and_three_columns_for_files():
    table = Table(
        "", COLUMNS, [("a", Cell(12000.4, low=9000, high=15300)), ("b", Cell(None, text="dominated"))]
    )
    assert [table.text(row, 1) for row in (0, 1)] == ["12,000 (9,000 to 15,300)", "dominated"]
    assert csv_bytes(table) == b"name,cases,cases_low,cases_high\na,12000.4,9000,15300\nb,,,\n"
    cells = list(workbook_of(table).active.values)
    assert cells[-2:] == [("a", 12000.4, 9000, 15300), ("b", "dominated", None, None)]


def test_a_charts_table_has_values_and_not_their_logarithms():
    marks = (Band([1, 2], [0, 5], [1, 200], "95%"), Line([1, 2], [0, 100], "Run"), Line([3], [7], "Pin"))
    chart = Chart("", marks, Axis("Year"), Axis(log=True))
    assert (
        csv_bytes(chart_table(chart))
        == b'Year,"95%, low","95%, high",Run,Year,Pin\n1,0,1,0,3,7\n2,5,200,100,,\n'
    )


def test_text_in_a_workbook_stays_text():
    book = workbook_of(Paragraph("=2+2"), *(Table(name, COLUMNS, [(name, 1)]) for name in NAMES))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {"=2+2", *NAMES} <= {cell.value for cell in cells}


def test_sheets_get_names_that_excel_allows():
    titles = ["A very long title that is repeated: costs/benefits"] * 3 + ["", "'", "History", "x", "X"]
    names = workbook_of(*(Table(title, COLUMNS, []) for title in titles)).sheetnames
    assert len({name.lower() for name in names}) == len(titles)
    assert max(map(len, names)) <= 31


def test_workbook_numbers_are_real_and_formatted_and_the_mark_is_on_each_sheet():
    columns = (Column("Year", format=TIME), Column("Share", format=PERCENT), Column("Cases", format=COUNT))
    sheet = workbook_of(Table("T", columns, [(2030, 0.71504, 1234567.891)]), mark="Illustrative costs").active
    assert [(cell.value, cell.number_format) for cell in sheet[5]] == [
        (2030, "General"),
        (0.71504, "#,##0.0%"),
        (1234567.891, "#,##0"),
    ]
    assert sheet["A2"].value == "Illustrative costs"


@pytest.mark.parametrize(
    "chart",
    [
        Chart("Sheet!A1", (Line([1, 2, 3], [4, 5, 6], "=1+1"),), Axis("Year", kind="time")),
        Chart("Bars", (Bars([4, 5, 6]),), y=Axis(categories=("a", "b", "c"))),
    ],
)
def test_a_native_chart_points_at_the_cells_with_its_numbers(chart):
    sheet = workbook_of(Section("", (chart,))).active
    (series,) = sheet._charts[0].series
    cells = (getattr(series, "yVal", None) or series.val).numRef.f.rpartition("!")[2].replace("$", "")
    assert [cell.value for (cell,) in sheet[cells]] == [4, 5, 6]
    assert sheet._charts[0].title.tx.strRef is None
