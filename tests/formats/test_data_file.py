"""Publishers' real files, workbooks, the command and the Python function."""

import csv
import io
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui import api
from tbgui.calibration.data import INDICATORS, Series
from tbgui.formats.data_file import example_data, read_data_file, series_csv
from tbgui.formats.series.reading import Choices, read_series
from tbgui.formats.sheets import sheet_from_text
from tbgui.problems import Problem

BURDEN = "who/TB_burden_countries_2026-07-05.csv"
read_once = cache(read_data_file)


def figure(data, place, indicator, year):
    series = data.choose(place).get(indicator)
    (at,) = np.flatnonzero(series.years == year)
    return tuple(n for n in (series.values[at], series.low[at], series.high[at]) if not np.isnan(n))


@pytest.mark.parametrize(
    ("place", "incidence", "deaths", "notified"),
    [
        ("Nigeria", (219, 143, 311), 26, 173),
        ("ethiop", (141, 74, 229), 16, 114),
        ("IN", (187, 160, 218), 21, 172),
    ],
)
def test_whos_estimates_for_2024(shared, place, incidence, deaths, notified):
    data = read_once(shared / "data" / BURDEN)
    assert figure(data, place, "incidence_per_100k", 2024) == incidence
    assert figure(data, place, "deaths_per_100k", 2024)[0] == deaths
    assert figure(data, place, "notifications_per_100k", 2024) == (notified,)


@pytest.mark.parametrize(
    ("name", "indicator", "code", "year", "columns"),
    [
        (BURDEN, "population", "iso3", "year", ["e_pop_num"]),
        (BURDEN, "deaths", "iso3", "year", ["e_mort_num", "e_mort_num_lo", "e_mort_num_hi"]),
        (BURDEN, "hiv_share", "iso3", "year", ["e_tbhiv_prct"]),
        ("who/TB_burden_countries_2019.csv", "incidence", "iso3", "year", ["e_inc_num", "e_inc_num_lo"]),
        ("who/TB_notifications_2026-07-05.csv", "notifications", "iso3", "year", ["c_newinc"]),
        ("who/TB_outcomes_2026-07-05.csv", "treatment_success", "iso3", "year", ["c_new_tsr"]),
        (
            "gho/GHO_TB_incidence_2021.csv",
            "incidence_per_100k",
            "SpatialDimValueCode",
            "Period",
            ["FactValueNumeric", "FactValueNumericLow", "FactValueNumericHigh"],
        ),
    ],
)
def test_every_value_agrees_with_a_plain_reading(shared, name, indicator, code, year, columns):
    path = shared / "data" / name
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row[columns[0]]]
    expected = {
        (row[code], int(row[year])): [float(row[column] or "nan") for column in columns] for row in rows
    }
    found = {
        (series.place, int(when)): numbers[: len(columns)]
        for series in read_once(path).series
        if series.indicator == indicator
        for when, *numbers in zip(series.years, series.values, series.low, series.high, strict=True)
    }
    assert found.keys() == expected.keys()
    np.testing.assert_array_equal([found[key] for key in expected], list(expected.values()))


@pytest.mark.parametrize(
    ("name", "place", "indicator", "year", "value"),
    [
        (BURDEN, "NGA", "population", 2024, 232_679_479),
        ("national/Brazil_TabNet_TB_year_by_month_2015-2021.csv", "Brazil", "notifications", 2015, 85_452),
        ("who/TB_provisional_notifications_2026-07-05.csv", "ALB", "notifications", 2020, 60 + 79 + 56 + 45),
        ("owid/incidence-of-tuberculosis-sdgs.csv", "AFG", "incidence_per_100k", 2001, 175),
        ("worldbank/WDI_SH.TBS.INCD_2025.csv", "Aruba", "incidence_per_100k", 2023, 3.6),
        ("worldbank/WDI_SP.POP.TOTL_2025.csv", "Aruba", "population", 1960, 54_922),
        ("worldbank/WDI_crude_birth_rate_2015.xlsx", "Aruba", "birth_rate", 1960, 35.679),
        ("worldbank/WDI_life_expectancy_2015.xlsx", "Aruba", "life_expectancy", 1966, 67.699),
        ("bcg/WUENIC_coverage_estimates_series.xlsx", "AFG", "bcg_coverage", 2015, 76),
        pytest.param(
            "who/TB_burden_countries_2016-04-19.xlsx", "AFG", "deaths", 1990, 4100 + 5, marks=pytest.mark.slow
        ),
    ],
)
def test_each_source_is_recognised(shared, name, place, indicator, year, value):
    assert figure(read_once(shared / "data" / name), place, indicator, year)[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("NA", "NAM"),
        ("Turkey", "TUR"),
        ("cote d'ivoire", "CIV"),
        ("Niger", "NER"),
        ("Congo", "COG"),
        ("RDC", "COD"),
    ],
)
def test_places_are_found_by_any_name(shared, query, place):
    assert read_once(shared / "data" / BURDEN).choose(query).place == place


def test_blank_estimates_are_not_zeros(shared):
    north_korea = read_once(shared / "data" / BURDEN).choose("PRK")
    assert {series.indicator for series in north_korea.series} == {"population", "notifications_per_100k"}


def test_part_years_are_left_out_and_the_dictionary_is_not_data(shared, cli):
    done = cli(
        "data",
        shared / "data/dhis2/DHIS2_analytics_monthly_NOT_TB.csv",
        "--indicator",
        "deaths",
        "--csv",
        "-",
    )
    assert (done.status, done.out) == (0, "place,indicator,year,value,low,high\n")
    assert "8 of its 12" in done.err
    assert cli("data", shared / "data/dhis2/DHIS2_analytics_monthly_NOT_TB.csv").status == 2
    with pytest.raises(Problem, match="dictionary, which"):
        read_data_file(shared / "data/who/TB_data_dictionary_2026-07-05.csv")


def test_an_old_workbook_with_dates():
    data = api.read_data(Path(__file__).with_name("programme.xls"))
    assert {each.indicator: each.values.tolist() for each in data.series} == {
        "deaths": [33, 34],
        "notifications": [1200, 1100],
    }


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        (
            {"North": [["Year", "Notified"], [2019, 5]], "South": [["Year", "Notified"], [2019, 6]]},
            "North,notifications,2019,5 South,notifications,2019,6",
        ),
        (
            {"2019": [["Area", "Notified"], ["A", 5]], "2020": [["Area", "Notified"], ["A", 6]]},
            "A,notifications,2019,5 A,notifications,2020,6",
        ),
        ({"Read me": [["Hello"]], "Deaths": [["Year", "Total"], [2019, 5]]}, ",deaths,2019,5"),
    ],
)
def test_a_sheets_name_may_be_its_place_year_or_indicator(tmp_path, cli, sheets, expected):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    lines = cli("data", tmp_path / "a.xlsx", "--csv", "-").out.split()[1:]
    assert [line.removesuffix(",,") for line in lines] == expected.split()


def test_a_total_is_listed_only_when_asked_for(tmp_path, cli):
    (tmp_path / "a.csv").write_text("Area,2019\n=North,5\nSouth,6\nTotal,11")
    words = ("data", tmp_path / "a.csv", "--indicator", "deaths", "--csv", "-")
    assert cli(*words).out.split()[1:] == ["'=North,deaths,2019,5,,", "South,deaths,2019,6,,"]
    assert cli(*words, "--place", "total").out.split()[1:] == ["Total,deaths,2019,11,,"]
    assert cli(*words, "--place", "th").status == cli(*words, "--place", "East").status == 2


@given(
    st.dictionaries(
        st.tuples(
            st.sampled_from(["NGA", "NAM", "Kano", "São Paulo", "=1+1"]), st.sampled_from(list(INDICATORS))
        ),
        st.dictionaries(
            st.integers(1980, 2030), st.integers(1001, 99_999).map(lambda n: n / 1000), min_size=1
        ),
        min_size=1,
        max_size=4,
    )
)
def test_what_is_written_reads_back_the_same(table):
    series = []
    for (place, indicator), by_year in table.items():
        years, values = map(np.array, zip(*sorted(by_year.items()), strict=True))
        series.append(Series(place, indicator, years, values, values - 1, values * np.nan))
    written = series_csv(series).decode()
    again = read_series([sheet_from_text(written, "a.csv")], Choices()).data.series
    assert sorted(csv.reader(io.StringIO(series_csv(again).decode()))) == sorted(
        csv.reader(io.StringIO(written))
    )


CELLS = [
    "",
    "Year",
    "2019",
    "2020",
    "Q1",
    "Jan",
    "5",
    "1,200",
    "-",
    "Total",
    "Deaths",
    "North",
    "low",
    "*",
    "1/2/2020",
    "Region",
    "Note:",
]


@given(
    st.lists(
        st.lists(st.lists(st.sampled_from(CELLS), max_size=5), min_size=1, max_size=7), min_size=4, max_size=4
    )
)
def test_any_grid_gives_series_or_a_reason(grids):
    for rows in grids:
        text = "\n".join(";".join(row) for row in rows) + "\n."
        reading = read_series([sheet_from_text(text, "a.csv")], Choices("deaths"))
        assert reading.faults or reading.data.series or reading.data.notices


def test_the_example_stays_marked_as_synthetic_when_it_is_exported():
    example = example_data().choose()
    assert "synthetic" in example.title and not example.notices
    again = read_series([sheet_from_text(series_csv(example.series).decode(), "a.csv")], Choices())
    assert again.data.choose().synthetic
