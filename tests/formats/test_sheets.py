import datetime
import zipfile

import openpyxl
import pytest

from tbgui.formats.sheets import COMMA, POINT, number_style, read_sheets, sheet_from_text
from tbgui.problems import Problem


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("year,cases\n2015,12", ["2015", "12"]),
        ("Année;Taux;Décès\n2015;1,5;2,5", ["2015", "1,5", "2,5"]),
        ("year\tpeople\n2015\t1,234,567,890", ["2015", "1,234,567,890"]),
        ("year|cases\r2015|1,200", ["2015", "1,200"]),
        ("year,cases,note\n2015,12,late; revised", ["2015", "12", "late; revised"]),
        ("Cases, by year, 2015, 2016\nyear;cases\n2015;1 200", ["2015", "1 200"]),
        ('year, cases\n2015, "1,200"', ["2015", "1,200"]),
        ("sep=;\nyear;cases\n2015;3,5", ["2015", "3,5"]),
        ("year   new cases\n2015   1 200\n2016   1 300", ["2016", "1 300"]),
        ("year cases\n2015 1200", ["2015", "1200"]),
        ("beta;0,5", ["beta", "0,5"]),
    ],
)
def test_the_separator_is_found(text, last):
    assert sheet_from_text(text, "t").rows[-1] == last


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"])
def test_accents_survive_any_common_encoding(tmp_path, encoding):
    (tmp_path / "a.xls").write_bytes("Année;Décès\r\n2015;3\r\n".encode(encoding))
    assert read_sheets(tmp_path / "a.xls")[0].rows[0] == ["Année", "Décès"]


@pytest.mark.parametrize(
    ("cells", "style"),
    [(["1,234", "0,5"], COMMA), (["1.234.567"], COMMA), (["1,234.5"], POINT), (["1,234", "12"], None)],
)
def test_the_decimal_mark_needs_proof(cells, style):
    assert number_style(cells) == style


def save_book(path, cells):
    book = openpyxl.Workbook()
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return path


def test_a_workbook_keeps_its_row_numbers_and_kinds_of_cell(tmp_path):
    path = save_book(tmp_path / "book.csv", {"B2": "year", "B3": 2015, "C3": datetime.datetime(2015, 3, 1)})
    assert read_sheets(path)[0].rows == [
        ["", "", ""],
        ["", "year", ""],
        ["", 2015, datetime.date(2015, 3, 1)],
    ]


def refusal(path):
    with pytest.raises(Problem) as caught:
        read_sheets(path)
    return caught.value.code


@pytest.mark.parametrize("corner", ["XFD1048576", "Z1000000"])
def test_a_huge_sparse_sheet_is_refused(tmp_path, corner):
    assert refusal(save_book(tmp_path / "a.xlsx", {"A1": 1, corner: 2})) == "limit"


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("tbgui.files.MAX_FILE_BYTES", 100_000)
    path = save_book(tmp_path / "a.xlsx", {"A1": 1})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 200_000)
    assert refusal(path) == "limit"


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"%PDF-1.4", "not-a-table"),
        (b"<html><table>", "not-a-table"),
        (b'year,cases\n2015,"12\n2016,13\n', "not-a-table"),
    ],
)
def test_what_is_not_a_table_is_refused(tmp_path, content, code):
    (tmp_path / "a.csv").write_bytes(content)
    assert refusal(tmp_path / "a.csv") == code
