import pytest

from tbgui import api


@pytest.mark.parametrize("first", [0, 1, 15])
@pytest.mark.parametrize(
    "layout",
    ["year,incidence,deaths|{},5{},7", "place,indicator,year,value,low,high|X,incidence,{},5{},,"],
)
def test_a_models_own_years_are_read_as_they_are(tmp_path, first, layout):
    heading, line = layout.split("|")
    years = list(range(first, first + 12))
    (tmp_path / "d.csv").write_text("\n".join([heading, *(line.format(year, year) for year in years)]))
    data = api.read_data(tmp_path / "d.csv").choose()
    assert data.get("incidence").years.tolist() == years
    assert data.get("incidence").values.tolist() == [float(f"5{year}") for year in years]
    assert [notice.code for notice in data.notices] == (["counted-years"] if first == 15 else [])
