import json

import numpy as np
import pypdfium2
import pytest

from tbgui.exhibits.chart import Band, Line
from tbgui.model.distributions import Distribution
from tbgui.project.archive import project_from_bytes, project_to_bytes
from tbgui.project.project import Project
from tbgui.project.uncertainty import with_typed
from tests.gui.user import wait_until


@pytest.fixture
def decay(make_model):
    return Project(
        make_model({"X": 1000}, [("X", "", "k * X")], {"k": '{ value = 0.1, unit = "1/year" }'})
    ).with_span(end=10)


def marks(view, kind):
    return [mark for mark in view.exhibit.marks if isinstance(mark, kind)]


def test_bands_on_the_simulate_page_follow_a_value_and_reach_the_pdf(open_user, decay, tmp_path):
    user = open_user(decay)
    view = user.window.page.charts.views[-1]
    assert not marks(view, Band)
    user.click("Bands")
    for value in (0.15, 0.2, 0.3):  # faster than the jobs
        user.window.document.apply("", lambda project, value=value: project.with_values({"k": value}))
    user.wait()
    outer, inner = marks(view, Band)
    assert marks(view, Line)[0].y[-1] == pytest.approx(1000 * np.exp(-3))
    rng = np.random.default_rng(0)
    ends = rng.uniform(800, 1200, 100_000) * np.exp(-10 * rng.uniform(0.24, 0.36, 100_000))
    found = outer.low[-1], inner.low[-1], inner.high[-1], outer.high[-1]
    assert found == pytest.approx(np.quantile(ends, [0.025, 0.25, 0.75, 0.975]), rel=0.04)
    user.menu("Export PDF", tmp_path / "run.pdf")
    assert "95% of draws" in pypdfium2.PdfDocument(tmp_path / "run.pdf")[0].get_textpage().get_text_range()
    user.click("Bands")
    assert not marks(view, Band)


def test_the_run_stays_when_its_bands_cannot_be_drawn(open_user, make_model):
    model = make_model({"S": 1000}, [("S", "", "doses")], {"doses": 1})
    user = open_user(with_typed(Project(model), {"doses": "uniform(100,200)"}))
    assert "The bands cannot be drawn" in user.message
    assert marks(user.window.page.charts.views[-1], Line)
    assert user.page("uncertainty").failure.code == "all-failed"


def test_a_distribution_is_edited_previewed_and_undone(open_user, decay):
    user = open_user(decay)
    tab = user.page("uncertainty").tab
    user.pick(tab.shape, "uniform")
    user.type("Lowest", "0,5")  # above the highest, for now
    assert user.project.uncertainty.varied["k"].distribution == Distribution("uniform", (0.08, 0.12))
    assert "lowest to the highest" in tab.fault.text()
    user.type("Highest", "0.9")
    assert user.project.uncertainty.varied["k"].distribution == Distribution("uniform", (0.5, 0.9))
    assert tab.preview.exhibit.caption == "95% of draws lie from 0.51 to 0.89."
    user.pick(tab.shape, "normal")
    user.type("Standard deviation", "1")
    assert "is cut off" in user.message
    user.click("Remove all")
    assert not user.project.uncertainty.varied
    user.menu("Undo")
    assert user.project.uncertainty.varied["k"].distribution == Distribution("normal", (0.7, 1))


def test_the_page_gives_the_numbers_of_the_command(user, cli, tmp_path):
    page = user.page("uncertainty")
    page.show_tab("prcc")
    user.click("Give ±20% to all")
    user.type("Draws", "3")
    assert "too few draws" in user.message
    user.type("Draws", "128")
    user.pick("Result", "I")
    user.type("At", "70")
    assert "outside the run" in user.message
    user.type("At", "20")
    (tmp_path / "work.tbproj").write_bytes(project_to_bytes(user.project))
    for method, key in (("prcc", "prcc"), ("sobol", "total")):
        tab = page.show_tab(method)
        user.wait()
        printed = json.loads(cli("vary", tmp_path / "work.tbproj", "--method", method, "--json").out)
        assert getattr(tab.findings.study, key)["beta"].value == printed[key]["beta"]["value"]
    user.click("Show the numbers")
    assert tab.view.exhibit is page.tables()[0]
    for name in ("tornado", "scatter", "bands"):
        tab = page.show_tab(name)
        user.wait()
        assert tab.findings.study.quantity.text == "I@20"
    user.menu("Export the draws…", tmp_path / "draws.csv")
    assert len((tmp_path / "draws.csv").read_text().splitlines()) == 129
    sections = [getattr(block, "name", "") for block in page.report("A4")().blocks]
    assert {"bands", "prcc", "sobol", "distributions"} <= set(sections)


def test_a_sweep_needs_no_distributions(open_user, decay):
    user = open_user(decay)
    tab = user.page("uncertainty").show_tab("sweep")
    user.type("To", "0.5")
    (line,) = marks(tab.charts.views[0], Line)
    assert line.y == pytest.approx(1000 * np.exp(-10 * np.linspace(0, 0.5, 201)), rel=1e-5)
    user.pick("Vertical", "X")
    assert tab.findings.study.results[0] == pytest.approx(np.linspace(0, 3000, 41))
    user.window.document.open(project_from_bytes(project_to_bytes(user.project)))
    assert [(each.name, each.high) for each in user.page("uncertainty").show_tab("sweep").ranges] == [
        ("k", 0.5),
        ("X", None),
    ]


def test_bands_are_drawn_during_a_drag_and_not_only_when_it_rests(open_user, decay):
    user = open_user(decay)
    user.click("Bands")
    page, jobs = user.window.page, user.window.jobs
    user.window.document.apply("", lambda project: project.with_values({"k": 0.5}), merge="drag")
    wait_until(lambda: not jobs.active("simulate/bands") and not jobs.active("simulate/draft"))
    assert marks(page.charts.views[-1], Band)[0].high[-1] < 1200 * np.exp(-4)
    assert marks(page.charts.views[-1], Line)[0].y[-1] == pytest.approx(1000 * np.exp(-5), rel=1e-5)
