from PySide6.QtWidgets import QApplication

from tbgui.formats.data_file import read_data_file
from tbgui.model.library import builtin
from tbgui.project.project import Project

COUNTRIES = "Country,Year,Deaths\nNiger,2019,5\nNigeria,2019,6\nTürkiye,2019,7"


def indicators(user):
    return {series.indicator: series.values.tolist() for series in user.project.data.series}


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.click("Paste")


def test_from_a_dropped_file_to_a_country_and_back(user, tmp_path):
    (tmp_path / "a.csv").write_text(COUNTRIES, encoding="utf-8")
    user.window.files.open([tmp_path / "a.csv"])
    user.wait()
    assert user.project.data is None
    user.type("Find a place", "turquie")
    assert (user.project.data.place, indicators(user)) == ("TUR", {"deaths": [7]})
    user.type("Find a place", "niger")
    paste(user, "Year\tNotified\n2019\t50")
    assert (user.project.data.place, indicators(user)) == ("NER", {"deaths": [5], "notifications": [50]})
    user.click("Remove")
    assert indicators(user) == {"deaths": [5]}
    user.click("Remove")
    assert user.project.data is None
    user.window.undo()
    assert indicators(user) == {"deaths": [5]}
    assert user.window.page.report("A4").title == "Data: Niger"


def test_an_unclear_table_is_mapped_in_the_preview(user):
    user.page("data")
    paste(user, "Year\tX\tY\tZ\n2019\t10\t8\t3")
    user.pick("Column B", "value")
    user.pick("Column C", "low")
    user.pick("Column D", "ignore")
    assert user.project.data is None
    user.pick("X", "deaths")
    user.click("Done")
    assert (indicators(user), user.project.data.get("deaths").low.tolist()) == ({"deaths": [10]}, [8])


def test_real_data_take_the_place_of_the_example(user):
    page = user.page("data")
    user.click("Synthetic example")
    assert page.report("A4").mark == "Synthetic data"
    paste(user, "Year\tNotified\n2019\t50")
    assert (indicators(user), user.project.data.synthetic) == ({"notifications": [50]}, False)


def test_a_saved_projects_data_survive_a_new_file_and_a_bad_one(open_user, tmp_path):
    (tmp_path / "a.csv").write_text(COUNTRIES, encoding="utf-8")
    real = read_data_file(tmp_path / "a.csv").choose("NGA")
    user = open_user(Project(builtin("ethiopia"), data=real))
    user.page("data")
    user.click("Open data…", tmp_path / "missing.csv")
    assert "no such file" in user.message
    paste(user, "Year\tNotified\n2019\t50")
    assert indicators(user) == {"deaths": [6], "notifications": [50]}


def test_files_beside_the_program_are_offered(open_user, tmp_path, monkeypatch):
    monkeypatch.setattr("tbgui.formats.data_sources.program_folder", lambda: tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "a.csv").write_text("Year,Deaths\n2019,5")
    (tmp_path / "data" / "~$a.xlsx").write_text("Excel's lock")
    user = open_user()
    user.click("Open 1 supplied data file")
    assert indicators(user) == {"deaths": [5]}
