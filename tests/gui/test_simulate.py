import csv
import io

import numpy as np
import openpyxl
import pypdfium2
import pytest
from PySide6.QtGui import QGuiApplication, QImage

from tbgui import i18n
from tbgui.gui.simulate.controls import YEARLY
from tbgui.model.library import builtin, builtin_ids
from tbgui.progress import SILENT
from tbgui.project.project import Project
from tbgui.simulation.run import simulate
from tbgui.simulation.sketch import sketch


@pytest.fixture
def user(open_user):
    return open_user(Project(builtin("migration")))


def rows_of(path, **options):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig")), **options))


def trigger(menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == text).trigger()


@pytest.mark.parametrize("identifier", builtin_ids())
def test_the_first_sketch_is_the_same_run(identifier):
    model = builtin(identifier)
    early, run = sketch(model, 200, SILENT), simulate(model, detail=200)
    assert early.warnings == run.warnings  # such as when a compartment turns negative
    assert early.states == pytest.approx(run.detail.states, rel=1e-5, abs=1e-8 * run.population[0])
    assert early.yearly["population"] == pytest.approx(run.yearly["population"], rel=1e-5)


def test_a_value_still_being_typed_is_in_every_export(user, tmp_path):
    def expected(value):
        return simulate(builtin("migration").with_values({"k": value}))

    user.set_value("k", "1.5", enter=False)
    user.click("Export CSV", 0, tmp_path / "run.csv")
    assert [float(row["I"]) for row in rows_of(tmp_path / "run.csv")] == pytest.approx(expected(1.5)["I"])
    user.set_value("k", "1.2345", enter=False)
    user.click("Export PDF", tmp_path / "run.pdf")
    pages = pypdfium2.PdfDocument((tmp_path / "run.pdf").read_bytes())
    assert "1.2345" in "".join(page.get_textpage().get_text_range() for page in pages)
    user.type(user.window.header.times["end"], "300", enter=False)
    user.menu("Export an Excel workbook", tmp_path / "run.xlsx")
    assert max(sheet.max_row for sheet in openpyxl.load_workbook(tmp_path / "run.xlsx")) > 300


def test_csv_can_have_the_locales_separators(user, tmp_path):
    i18n.set_language("en", "fr_FR")
    user.click("Export CSV", 1, (tmp_path / "years.csv", 1))
    first = rows_of(tmp_path / "years.csv", delimiter=";")[0]
    assert float(first["incidence"].replace(",", ".")) == pytest.approx(
        user.window.page.solved.yearly["incidence"][0]
    )


def test_a_refused_value_or_an_unwritable_file_stops_an_export(user, tmp_path):
    user.set_value("k", "-1", enter=False)
    user.click("Export PDF")
    assert "cannot be negative" in user.message and not user.script.asked
    user.click("Export CSV", 0, tmp_path / "missing" / "run.csv")
    assert "folder does not exist" in user.message


def test_a_failed_run_leaves_the_last_plot_greyed_beside_the_reason(open_user, make_model):
    user = open_user(Project(make_model({"X": 10}, [("X", "", "X / d")], {"d": 1})))
    page = user.window.page
    good, view = page.solved, page.charts.views[0]

    def darkest():
        image = user.window.grab(
            view.rect().translated(view.mapTo(user.window, view.rect().topLeft()))
        ).toImage()
        return np.frombuffer(image.constBits(), np.uint8).min()

    before = darkest()
    user.set_value("d", "0")
    assert page.solved is good and "X / d" in str(page.failure) and darkest() > before + 100
    user.click("Export CSV")
    assert "out of date" in user.message
    user.menu("Undo")
    assert page.failure is None and darkest() == before


def test_a_cancelled_run_can_be_tried_again(user):
    user.window.document.apply("Edit", lambda project: project.with_values({"k": 2}))
    user.menu("Cancel the calculation")
    assert user.window.page.solved.model != user.project.model
    user.click("Try again")
    assert user.window.page.solved.model == user.project.model and user.window.page.failure is None


@pytest.mark.slow
def test_a_chart_on_a_log_axis_exports_pictures_and_plain_values(user, tmp_path):
    page = user.window.page
    user.click("Log scale")
    trigger(page.controls.menu, "Susceptible")
    view = next(view for view in page.charts.views if view.exhibit.name == "compartments")
    assert view.exhibit.y.log and "Susceptible" not in [mark.label for mark in view.exhibit.marks]
    for text, name in (
        ("Save as PNG…", "a.png"),
        ("Save as SVG…", "a.svg"),
        ("Save its numbers as CSV…", "a.csv"),
    ):
        user.answer(tmp_path / name)
        trigger(view.menu(), text)
        user.wait()
    assert QImage(tmp_path / "a.png").width() > 400 and "Compartments" in (tmp_path / "a.svg").read_text()
    assert [float(text) for text in rows_of(tmp_path / "a.csv")[0].values()] == [0, 0, 3500, 500, 0]
    trigger(view.menu(), "Copy as a picture")
    assert not QGuiApplication.clipboard().image().isNull()
    QGuiApplication.clipboard().clear()


def test_the_table_of_numbers_follows_edits_and_copies_every_digit(user):
    user.pick("Show as", YEARLY)
    user.set_value("k", "2")
    user.window.page.numbers.view.copy()
    heading, *lines = QGuiApplication.clipboard().text().splitlines()
    assert heading.startswith("Year\t")
    assert [float(line.split("\t")[1]) for line in lines] == list(
        user.window.page.solved.yearly["population"]
    )


def test_one_chart_can_fill_the_page(user):
    user.pick("Show as", "chart:deaths")
    user.set_value("k", "2")
    assert [view.exhibit.name for view in user.window.page.charts.views] == ["deaths"]


def test_closing_asks_while_an_export_is_unfinished(user, tmp_path):
    user.click("Export CSV", 0, tmp_path / "run.csv", wait=False)
    user.answer("Stay")
    assert not user.window.close()
    user.wait()
    assert len(rows_of(tmp_path / "run.csv")) == 51


@pytest.mark.parametrize("beta", [0.001, 0.0238, 0.25, 0.55])
def test_a_sketch_warns_of_a_negative_compartment_as_the_run_does(beta):
    model = builtin("bcg-vaccination-printed").with_values({"beta": beta})
    warnings = simulate(model).warnings
    assert warnings
    assert sketch(model, 200, SILENT).warnings == warnings
