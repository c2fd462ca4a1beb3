import pytest

from tbgui import api
from tbgui.exhibits.document import Headlines, leaves
from tbgui.model.changes import parse_change
from tbgui.project.archive import project_from_bytes, project_to_bytes
from tbgui.project.project import Project


def shown_r0(page):
    return next(block for block in page.tab.blocks if isinstance(block, Headlines)).items[0].value


def test_r0_follows_an_edit_on_the_simulate_page_and_its_chart_can_be_added(user):
    page = user.page("simulate")
    (numbers, *_) = page.additions
    user.set_value("beta", "0.5e-7")
    assert numbers.headlines()[0].value == "0.671"
    user.click("Effective R")
    assert "effective-r" in [view.exhibit.name for view in page.charts.views]
    assert "effective-r" in [getattr(block, "name", "") for block in leaves(page.report("A4").blocks)]


@pytest.mark.slow
def test_the_analysis_is_taken_at_a_year_that_can_be_changed(open_user):
    model = api.load("ethiopia")
    user = open_user(Project(model).with_changes([parse_change("beta*=0.5@10", model)]))
    page = user.page("analyse")
    assert (shown_r0(page), page.r0.text()) == ("2.21", "R₀ = 2.21. TB can spread")
    user.type("Time of the analysis", "20")
    assert shown_r0(page) == "1.1"
    assert [table.name for table in page.tables()] == ["equilibria", "eigenvalues"]

    user.window.document.switch_model(api.load("bcg-vaccination-printed"))
    user.wait()
    assert (page.failure.code, page.tab.blocks) == ("drained-while-empty", ())
    user.window.document.undo()
    user.wait()
    assert (page.failure, shown_r0(page)) == (None, "1.1")  # a model comes back with its own time
    user.menu("Undo")
    assert shown_r0(page) == "2.21"


@pytest.mark.slow
def test_every_tab_shows_its_results_and_obeys_its_controls(user, tmp_path):
    page = user.page("analyse")
    for tab in page.tabs:
        page.show_tab(tab.name)
        user.wait()
        assert tab.blocks and page.failure is None
    page.show_tab("bifurcation")
    user.pick("Parameter", "r")
    user.type("To", "1")
    assert "(r)" in page.tab.blocks[0].x.label and page.tab.blocks[0].x.high == 1
    user.type("From", "2")
    assert page.failure.code == "out-of-range"
    user.type("From", "")
    page.show_tab("map")
    user.pick("Vertical", "k")
    assert "(k)" in page.tab.blocks[0].y.label
    user.click("Export PDF", tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_what_is_chosen_is_saved_with_the_project_and_can_be_undone(open_user):
    model = api.load("ethiopia")
    user = open_user(Project(model).with_changes([parse_change("beta*=0.5@10", model)]))
    user.window.show_page("analyse").show_tab("structure")
    user.type("Time of the analysis", "20")
    assert user.window.page.r0.text().startswith("R₀ = 1.1.")
    assert project_from_bytes(project_to_bytes(user.project)).analysis.time == 20
    user.menu("Undo")
    assert user.window.page.r0.text().startswith("R₀ = 2.21.")
