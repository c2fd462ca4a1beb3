import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from tbgui import i18n
from tbgui.gui.parameters import rows
from tbgui.gui.parameters.panel import CHANGES, NOTES, PINS
from tbgui.gui.parameters.scale import Scale
from tbgui.gui.widgets.fields import editable_text
from tbgui.model import units
from tbgui.model.library import builtin
from tbgui.numerals import local_style
from tbgui.project.project import Project
from tests.gui.user import flush

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def user(open_user):
    return open_user(Project(builtin("ethiopia")))


@pytest.fixture
def decay(open_user, make_model):
    return open_user(
        Project(make_model({"X": 100000}, [("X", "", "k * X")], {"k": "{value=0, unit='1/year'}"}))
    )


def solved(user, name):
    return user.window.page.solved.model.parameters[name].value


def test_typed_values_are_read_as_people_write_them(user):
    for name, text, value in [
        ("r", "0.0011/day", 0.401775),
        ("r", "60% within a year", 0.91629),
        ("p", "7,5%", 0.075),
    ]:
        user.set_value(name, text)
        assert solved(user, name) == pytest.approx(value, rel=1e-5)
    assert "A proportion" in user.window.parameters.hint.text()
    user.set_value("r", "60%")
    assert "0.9163" in user.message and "A rate" in user.window.parameters.hint.text()


def test_a_bad_value_is_marked_in_its_cell_and_changes_nothing(user):
    table = user.window.parameters.table
    user.set_value("p", "120%")
    assert "Treatment not completed" in user.message
    assert table.rows.row("p").refused == "120%" and not user.project.values
    user.set_value("p", "12%")
    assert table.rows.row("p").refused is None and not user.message


def test_opening_a_cell_and_leaving_it_keeps_the_source(user):
    table = user.window.parameters.table
    table.choose("r")
    QTest.keyClick(table, Qt.Key.Key_F2)
    assert user.window.commit_typing() and not user.project.values


def test_a_drag_ends_on_its_last_value_and_is_one_undo(user):
    table = user.window.parameters.table
    for _ in range(2):
        QTest.mousePress(table.viewport(), LEFT, pos=table.slider_point("r", 0.5))
        for move in range(61):
            QTest.mouseMove(table.viewport(), table.slider_point("r", move / 50))
        QTest.mouseRelease(table.viewport(), LEFT)
    user.wait()
    assert solved(user, "r") == 3
    user.menu("Undo")
    user.menu("Undo")
    assert solved(user, "r") == 0.546 and user.window.document.undo_text is None
    user.menu("Redo")
    assert solved(user, "r") == 3


def test_the_charts_follow_a_drag_that_never_rests(user):
    page, drawn = user.window.page, set()
    for move in itertools.count():
        user.window.document.edit("Drag", user.project.with_values({"r": 1 + move / 1e6}), merge="drag")
        flush()
        drawn.add(page.drawn.model.parameters["r"].value)
        if len(drawn) > 3:
            break
        assert move < 20_000
    user.wait()
    assert page.drawn is page.solved and page.solved.model is user.project.model


def test_the_table_works_by_keyboard_alone(user):
    table = user.window.parameters.table
    table.setFocus()
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Down, Qt.Key.Key_Right):
        QTest.keyClick(table, key)
    assert user.project.values["epsilon"].number == 0.725
    QTest.keyClick(table, Qt.Key.Key_Delete)
    assert not user.project.values
    table.choose("mu")
    QTest.keyClick(table, Qt.Key.Key_Down)  # over the heading
    QTest.keyClicks(table, "7")
    QTest.keyClicks(user.window.focusWidget(), "5\r")
    user.wait()
    assert user.window.page.solved["S"][0] == 75


def test_pasting_goes_by_name_or_fills_downwards_and_is_all_or_nothing(user):
    def paste(text):
        QGuiApplication.clipboard().setText(text)
        user.menu("Paste parameters")
        return {name: value.number for name, value in user.project.values.items()}

    user.window.parameters.table.choose("r")
    assert paste("1\r\n200%\r\n") == {} and "proportion" in user.message
    assert paste("1\n" * 40) == {} and "no row" in user.message
    assert paste("0,8\r\n20%\r\n") == {"r": 0.8, "p": 0.2}
    assert paste("k\t0.05\nI\t1000") == {"r": 0.8, "p": 0.2, "k": 0.05, "I": 1000}
    user.menu("Copy the parameters")
    user.click("Reset all")
    assert paste(QGuiApplication.clipboard().text()) == {"r": 0.8, "p": 0.2, "k": 0.05, "I": 1000}


def test_an_exported_table_imports_again(user, tmp_path):
    user.set_value("beta", "1/3e6", enter=False)
    user.menu("Export parameters", tmp_path / "values.csv")
    user.click("Reset all")
    user.menu("Import parameters", tmp_path / "values.csv")
    assert solved(user, "beta") == 1 / 3e6


def test_a_dated_change_is_solved_marked_updated_and_removed(decay):
    form, page = decay.window.parameters.show_part(CHANGES), decay.window.page
    for field, text in ((form.value, "2"), (form.start, "30"), (form.until, "29")):
        decay.type(field, text, enter=False)
    decay.click("Add the change")
    assert "not after its start" in decay.message and not decay.project.changes
    decay.type(form.until, "361/12")
    assert round(page.solved["X"][-1]) == 84648
    assert 30 in [getattr(mark, "value", None) for mark in page.charts.views[0].exhibit.marks]
    form.list.setCurrentRow(0)
    decay.type(form.until, "31")
    assert page.solved["X"][-1] == pytest.approx(100000 * math.exp(-2), rel=1e-6)
    form.list.setCurrentRow(0)
    decay.click("Remove")
    assert page.solved["X"][-1] == 100000


def test_a_pinned_run_stays_on_the_charts(user):
    user.set_value("r", "1", enter=False)
    user.click("Pin this run")
    user.set_value("r", "2")
    user.window.parameters.show_part(PINS)
    user.click("Rename…", "<b>Then")
    then, now = user.window.page.charts.views[0].exhibit.marks
    assert then.label == "<b>Then" and then.y[-1] > now.y[-1]
    assert user.project.pins[0].run.model.parameters["r"].value == 1
    user.click("Remove")
    assert len(user.window.page.charts.views[0].exhibit.marks) == 1


def test_notes_are_one_undo_and_do_not_solve_again(user):
    notes, run = user.window.parameters.show_part(NOTES).editor, user.window.page.solved
    QTest.keyClicks(notes, "Why")
    user.wait()
    assert user.project.notes == "Why" and user.window.page.solved is run
    user.menu("Undo")
    assert notes.toPlainText() == ""


@pytest.mark.slow
def test_five_thousand_rows_cost_only_those_in_view(open_user, make_model, monkeypatch):
    made, make = [], rows.Rows._make
    monkeypatch.setattr(rows.Rows, "_make", lambda self, name: made.append(name) or make(self, name))
    model = make_model({"X": 1}, [("X", "", "k4999 * X")], {f"k{index}": 0 for index in range(5000)})
    user = open_user(Project(model))
    user.type(user.window.parameters.search, "K4999")
    user.set_value("k4999", "0.1")
    assert user.window.page.solved["X"][10] == pytest.approx(math.exp(-1))
    assert len(made) < 100


finite = st.floats(-1e300, 1e300)


@given(
    st.none() | st.tuples(finite, finite).map(sorted),
    st.sampled_from(["", "1/year"]),
    finite,
    finite,
    st.floats(0, 1),
)
def test_a_slider_reaches_its_value_and_never_leaves_the_unit(declared, unit, usual, value, position):
    usual, value = (abs(usual), abs(value)) if unit else (usual, value)
    scale = Scale.of(declared, unit, usual, value)
    assert 0 <= scale.position(value) <= 1
    assert units.check_value("x", scale.value(position), unit) is None


@given(st.floats(0, 1e18), st.sampled_from(["en", "fr_FR", "de_DE"]), st.sampled_from(["", "proportion"]))
def test_a_value_offered_for_editing_reads_back(value, locale, unit):
    i18n.set_language("en", locale)
    assert units.parse_value(editable_text(value, unit), unit, style=local_style()) == pytest.approx(
        value, rel=1e-11
    )
