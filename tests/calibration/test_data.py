import pytest

from tbgui.calibration.data import combine
from tbgui.formats.series.reading import Choices, read_series
from tbgui.formats.sheets import sheet_from_text
from tbgui.model.library import builtin
from tbgui.problems import Problem
from tbgui.project.archive import project_from_bytes, project_to_bytes
from tbgui.project.project import Project

WHO = "country,iso3,iso_numeric,year,e_inc_100k,{}\n"


def files(**texts):
    return combine(read_series([sheet_from_text(text, name)], Choices()).data for name, text in texts.items())


def codes(data):
    return [notice.code for notice in data.notices]


def test_nothing_of_an_earlier_edition_is_mixed_in():
    old = WHO.format("e_prev_100k") + "Kenya,KEN,404,2013,300,9\nKenya,KEN,404,2014,290,9"
    new = WHO.format("e_pop_num") + "Kenya,KEN,404,2014,400,50\nKenya,KEN,404,2015,380,51"
    for both in (files(old=old, new=new), files(new=new, old=old)):
        kenya = both.choose()
        assert {series.source for series in kenya.series} == {"new"}
        assert kenya.get("incidence_per_100k").values.tolist() == [400, 380]
        assert codes(kenya) == ["conflicting-editions"]


def test_files_that_conflict_are_named_and_one_is_used_whole():
    data = files(a="Year,Deaths\n2018,4\n2019,5", b="Year,Deaths\n2019,6\n2020,7").choose()
    assert data.get("deaths").values.tolist() == [6, 7]
    assert "2019: 6 and 5" in str(data.notices[0])


def test_a_programmes_files_that_agree_are_joined():
    data = files(a="Year,Deaths\n2018,4\n2019,5", b="Year,Deaths\n2019,5\n2020,7").choose()
    assert data.get("deaths").values.tolist() == [4, 5, 7]
    assert data.until(2018).get("deaths").years.tolist() == [2018]


def test_a_table_with_no_place_goes_with_the_chosen_one():
    data = files(a="Country,Year,Deaths\nKenya,2019,5\nChad,2019,6", b="Year,Notified\n2019,50").choose(
        "Tchad"
    )
    assert [(series.place, series.values[0]) for series in data.series] == [("TCD", 6), ("TCD", 50)]
    assert codes(data) == ["assumed-place"]


@pytest.mark.parametrize(
    ("query", "code"),
    [(None, "place-needed"), ("Niger", "unknown-place"), ("ia", "ambiguous-place"), ("Chad", "no-data")],
)
def test_a_place_is_never_guessed(query, code):
    with pytest.raises(Problem) as caught:
        files(a="Country,Year,Deaths\nNigeria,2019,5\nIndia,2019,6\nChad,2019,-").choose(query)
    assert caught.value.code == code


def test_data_are_saved_with_the_project():
    data = files(a="Year,Deaths\n2018,4 (3-6)\n2020,5").choose("Kenya")
    again = project_from_bytes(project_to_bytes(Project(builtin("ethiopia"), data=data))).data
    assert (again.place, again.notices) == ("KEN", data.notices)
    assert (again.get("deaths").years.tolist(), again.get("deaths").high[0]) == ([2018, 2020], 6)
