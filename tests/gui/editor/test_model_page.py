import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest

from tbgui import api
from tbgui.formats.equations.reader import read_equations
from tbgui.formats.sbml.reader import model_from_sbml
from tbgui.gui import pages
from tbgui.gui.shell.catalogue import own_models
from tbgui.model.library import builtin
from tbgui.paths import user_path
from tbgui.project.archive import open_project
from tbgui.project.editing.ownership import blank_model
from tbgui.project.project import Project
from tests.gui.user import flush

PAPER = "dS/dt = Λ − βSI/N − μS + rI\nE′ = βSI/N − (k+μ)E\nI′ = kE − (r+μ)I\n"
VALUES = {"Lambda": "1600", "beta": "8", "mu": "0.016", "r": "1", "k": "0.005"}
VALUES |= {"S(0)": "99000", "E(0)": "900", "I(0)": "100"}
WHOLE = PAPER + "".join(f"{name} = {value}\n" for name, value in VALUES.items()) + "infected: E, I\n"
R0 = 8 * 0.005 / (0.021 * 1.016)
SBML = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model id="sis">
<listOfCompartments><compartment id="town" size="1"/></listOfCompartments>
<listOfSpecies><species id="S" compartment="town" initialAmount="99" hasOnlySubstanceUnits="true"/>
<species id="I" compartment="town" initialAmount="1" hasOnlySubstanceUnits="true"/></listOfSpecies>
<listOfParameters><parameter id="b" value="0.03"/><parameter id="g" value="2"/></listOfParameters>
<listOfReactions>{}</listOfReactions></model></sbml>""".format(
    "".join(
        f'<reaction id="{name}" reversible="false"><listOfReactants><speciesReference species="{source}"/>'
        f'</listOfReactants><listOfProducts><speciesReference species="{target}"/></listOfProducts>'
        '<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>'
        + "".join(f"<ci>{factor}</ci>" for factor in factors)
        + "</apply></math></kineticLaw></reaction>"
        for name, source, target, factors in (("catch", "S", "I", "bSI"), ("mend", "I", "S", "gI"))
    )
)
users_models = pytest.mark.parametrize(
    "make",
    [blank_model, lambda: read_equations(WHOLE).model, lambda: model_from_sbml(SBML)],
    ids=["blank", "typed with no outputs", "SBML"],
)


@pytest.fixture
def page(user):
    return user.page("model")


def type_in_cell(user, table, row, column, text, enter=True):
    pane = user.window.page.show_part(table)
    pane.choose(row, column)
    QTest.keyClick(pane.view, Qt.Key.Key_F2)
    editor = pane.view.indexWidget(pane.view.currentIndex())
    if column in ("source", "target") and table == "flows":
        editor.set_value(text)
        editor.activated.emit(editor.currentIndex())
        QTest.keyClick(editor, Qt.Key.Key_Escape)
    else:
        user.type(editor, text, enter)
    user.wait()
    return pane


def overtype(box, old, new):
    box.moveCursor(QTextCursor.MoveOperation.Start)
    assert box.find(old)
    box.insertPlainText(new)


def answer_all(user, dialog):
    for name, text in VALUES.items():
        assert not dialog.use.isEnabled()
        user.type(dialog.questions.fields[name], text, enter=False)
        user.wait()
    for name in "EI":
        dialog.questions.ticks[name].click()
    user.wait()
    assert dialog.status.text().startswith("R₀ = 1.87")
    return True


def test_pasted_equations_become_a_running_model_that_can_join_the_picker(user, page):
    def fill(dialog):
        dialog.box.insertPlainText(PAPER)
        dialog.title.setText("Lecture 3: <b>TB</b>")
        user.wait()
        assert set(dialog.questions.fields) == set(VALUES)
        return answer_all(user, dialog)

    user.click("Paste equations…", fill)
    assert page.preview.found.r0 == pytest.approx(R0)
    assert page.preview.run["I"][0] == 100
    assert user.window.document.is_modified
    user.click("Save to my models")
    assert own_models() == ([user.project.base], [])
    assert not user.window.document.is_modified
    type_in_cell(user, "parameters", 0, "value", "5")
    user.click("Save to my models", None)
    assert own_models()[0] != [user.project.base]
    user.click("Save to my models", "Replace")
    saved = user.project.base
    user.menu("New project")
    user.pick(user.window.header.picker, ("", "Lecture 3: <b>TB</b>"))
    assert own_models()[0] == [saved] == [user.project.base]


def test_an_ambiguity_is_a_choice_and_odd_terms_are_pointed_out(user, page):
    def fill(dialog):
        dialog.box.insertPlainText("S' = -a/2S\nI' = wR - aI\nR' = -wR\na = 4; w = 1\ninfected: I\n")
        dialog.box.insertPlainText("S(0) = 9; I(0) = 1; R(0) = 1")
        user.wait()
        assert not dialog.use.isEnabled()
        assert {"relapse", "loses-people"} <= {notice.code for notice in dialog.notices.notices}
        return False

    def choose(dialog):
        (choice,) = dialog.questions.choices.values()
        assert choice.count() == 2 and choice.value() is None
        user.pick(choice, next(text for text in map(choice.itemText, (0, 1)) if "(2 * S)" not in text))
        return True

    user.click("Paste equations…", fill)
    assert user.project.base.id == "ethiopia"
    user.click("Paste equations…", choose)  # what was typed is still there
    assert page.preview.run["S"][1] == pytest.approx(9 * 2.718281828**-2, rel=1e-5)
    assert "relapse" in user.message


def test_files_that_need_answers_lead_to_the_dialog(user, tmp_path):
    def mark(dialog):
        dialog.questions.ticks["I"].click()
        user.wait()
        return True

    for name, text, answers, r0 in (
        ("bare.txt", PAPER, [lambda dialog: answer_all(user, dialog)], R0),
        ("sis.xml", SBML, [mark], 1.5),
        ("whole.txt", WHOLE, [], R0),
    ):
        (tmp_path / name).write_text(text, encoding="utf-8")
        user.answer(*answers)
        user.window.files.open([tmp_path / name])
        user.wait()
        assert (user.project.base.name, user.window.page.preview.found.r0) == (name[:-4], pytest.approx(r0))


def test_a_model_is_built_from_blank_in_the_tables(user, page):
    user.click("Start from blank")
    user.click("Add a compartment")
    type_in_cell(user, "compartments", 1, "name", "I")
    pane = type_in_cell(user, "compartments", 1, "initial", "10")
    page.show_part("flows")
    user.click("Add a flow")
    flows = type_in_cell(user, "flows", 0, "rate", "beta * S * I / N")
    assert "not defined" in flows.grid.index(0, 2).data(Qt.ItemDataRole.ToolTipRole)
    user.click("Add to the parameters: beta")
    type_in_cell(user, "parameters", 0, "value", "3")
    page.show_part("flows")
    user.click("Add a flow")
    for column, text in (("source", "I"), ("target", "S"), ("rate", "2 * I")):
        type_in_cell(user, "flows", 1, column, text)
    page.show_part("compartments").choose(1, "infected")
    QTest.keyClick(pane.view, Qt.Key.Key_Space)
    user.wait()
    assert page.preview.r0.text().startswith("R₀ = 1.5")
    assert page.preview.run["I"][-1] == pytest.approx(1010 / 3, rel=1e-5)


def test_the_preview_follows_a_cell_as_it_is_typed_and_escape_takes_it_back(user, page):
    r0 = page.preview.found.r0
    pane = type_in_cell(user, "flows", 3, "rate", "2 * beta * S * I", enter=False)
    assert page.preview.found.r0 == pytest.approx(2 * r0)
    QTest.keyClick(pane.view.indexWidget(pane.view.currentIndex()), Qt.Key.Key_Escape)
    user.wait()
    assert (page.preview.found.r0, user.project.base.id) == (r0, "ethiopia")


@pytest.mark.parametrize(("form", "old"), [("file", "value = 1.646e-07"), ("equations", "beta = 1.646e-07")])
def test_a_fault_in_the_text_is_marked_and_the_last_valid_model_keeps_running(user, page, form, old):
    r0, box = page.preview.found.r0, page.show_part(form).box
    overtype(box, old, old.replace("1.646", "3.292"))
    user.wait()
    assert page.preview.found.r0 == pytest.approx(2 * r0)
    overtype(box, "theta * V", "theta * ) V")
    user.wait()
    assert "theta * ) V" in box.toPlainText().split("\n")[box.faults[0].line - 1]
    assert box.extraSelections() and page.preview.found.r0 == pytest.approx(2 * r0)
    user.menu("Undo")
    assert user.project.base is builtin("ethiopia")
    assert old in box.toPlainText() and not box.faults
    user.menu("Redo")
    assert "theta * ) V" in box.toPlainText() and box.faults


def test_unfinished_text_survives_other_pages_saving_and_a_change_of_language(user, page, tmp_path):
    overtype(page.show_part("file").box, '"theta * V"', '"theta * ')
    user.window.show_page("simulate")  # before the text has been read
    user.wait()
    assert "unfinished" in user.message
    user.menu("Save", tmp_path / "work.tbproj")
    assert '"theta * \n' in open_project(tmp_path / "work.tbproj").unfinished.text
    user.window.set_language("en")
    flush()
    page = user.page("model")
    assert page.show_part("flows").grid.locked
    user.click("Save to my models")
    assert own_models()[0] == [] and "unfinished" in user.message
    user.click("Show it")
    assert page.pane.box.faults
    user.click("Discard it")
    assert '"theta * V"' in page.pane.box.toPlainText()


def test_a_line_that_is_cut_and_pasted_back_costs_no_setting(user, make_model):
    model = make_model({"X": 9}, [("X", "", "X")], {"a": 1, "b": 2}, head='name = "Mine"')
    user.window.document.open(Project(model).with_values({"a": 5}))
    box = user.page("model").show_part("file").box
    overtype(box, "a = { value = 1 }", "")
    user.wait()
    assert not user.project.values and "Your value for a goes" in str(box.parent().notices.notices[0])
    box.undo()
    user.wait()
    assert user.project.model.parameters["a"].value == 5


def test_removing_asks_first_and_can_be_undone(user, page):
    page.show_part("compartments").choose(1, "name")
    user.click("Remove", None)
    assert "V" in user.project.base.compartments
    user.click("Remove", "Remove them all")
    assert [box.name for box in page.preview.diagram.exhibit.boxes] == list("SEIL")
    user.menu("Undo")
    assert user.project.base is builtin("ethiopia")


def test_a_cell_still_being_typed_is_in_every_export(user, page, tmp_path):
    type_in_cell(user, "parameters", 3, "value", "0.875", enter=False)
    for suffix in ("toml", "txt", "xml", "tex"):
        user.click("Export the model…", tmp_path / f"model.{suffix}")
        assert "0.875" in (tmp_path / f"model.{suffix}").read_text(encoding="utf-8")
    assert api.load(tmp_path / "model.xml").parameters["r"].value == 0.875


@users_models
def test_every_page_works_on_a_users_model(open_user, make):
    user = open_user(Project(make()))
    for entry in pages.PAGES:
        page = user.page(entry.name)
        assert page.failure is None, f"{entry.name}: {page.failure}"
        assert not page.grab().isNull()
        assert user.window.messages.errors_shown == 0, f"{entry.name}: {user.message}"
    assert user.page("simulate").tables()


@pytest.mark.slow
@users_models
def test_a_users_model_goes_through_every_analysis_and_report(open_user, make, tmp_path):
    user = open_user(Project(make()))
    analysis = user.page("analyse")
    for tab in analysis.tabs:
        analysis.show_tab(tab.name)
        user.wait()
        assert analysis.failure is None, f"{tab.name}: {analysis.failure}"
    for name in ("simulate", "model"):
        user.page(name)
        user.click("Export PDF", tmp_path / f"{name}.pdf")
        assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_one_of_my_models_keeps_its_comments_and_can_be_deleted(user):
    page = user.page("model")
    user.click("Start from blank")
    page.show_part("file").box.appendPlainText("# A note")
    user.click("Save to my models")
    (path,) = user_path("models").glob("*.toml")
    assert "# A note" in path.read_text()
    user.click("Delete one of my models…", "My model", None)
    assert path.exists()
    user.click("Delete one of my models…", "My model", "Delete")
    assert not path.exists() and user.project.base.name == "My model" and user.window.document.is_modified
