import pypdfium2
import pytest
from PySide6.QtCore import QPoint

from tbgui.gui.teaching.menu import LessonsMenu
from tbgui.gui.teaching.terms import TermLabel
from tbgui.project.lessons import expected_answer
from tbgui.teaching.file import bundled_text, lesson_ids


def start(user, name):
    menu = user.window.findChild(LessonsMenu)
    menu.aboutToShow.emit()
    user.menu(f"{lesson_ids().index(name) + 1}. ")
    return menu.panel


def predict(user, panel, choice):
    assert panel.cover.isVisible()
    assert not panel.number.isVisible()
    user.pick(panel.choice, choice)
    user.click("Record my prediction")
    assert not panel.cover.isVisible()


def pdf_text(path):
    return " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))


@pytest.mark.slow
@pytest.mark.parametrize("name", lesson_ids())
def test_a_student_works_each_lesson_through(user, name):
    panel, work = start(user, name), user.project.lesson
    for position, step in enumerate(work.lesson.steps):
        if position:
            user.click("Next")
        assert user.window.page.name == (work.lesson.setup_of(step).page or "simulate")
        assert user.window.page.failure is None
        if step.predict:
            predict(user, panel, step.choices[0])
        if step.answer:
            user.type(panel.number, f"{expected_answer(work.text, position):.3g}")
        else:
            panel.words.setPlainText("My view")
            user.click("Compare with the explanation")
        assert step.explanation in panel.feedback.plain


def test_a_lesson_file_is_opened_answered_saved_and_handed_in(user, tmp_path):
    (tmp_path / "lab.toml").write_text(bundled_text("bcg"), encoding="utf-8")
    user.menu("Open a lesson file", tmp_path / "lab.toml")
    menu = user.window.findChild(LessonsMenu)
    panel = menu.panel
    user.type("Your name", "A <b>student</b>")
    user.type(panel.number, "50")
    assert "not it yet" in panel.feedback.plain
    user.type(panel.number, "26%")
    assert "That is right" in panel.feedback.plain
    user.click("Next")
    predict(user, panel, "No")
    user.set_value("epsilon", "100%")
    user.menu("Pin this run")
    for wrong in ("1", "3"):
        user.type(panel.number, wrong)
    user.click("Show the answer")
    assert "2.069" in panel.feedback.plain
    user.click("Set up again")
    assert (user.project.values, len(user.project.pins)) == ({}, 1)

    user.menu("Hand in as a PDF", tmp_path / "mine.pdf")
    text = pdf_text(tmp_path / "mine.pdf")
    for words in ("A <b>student</b>", "Numbers right: 1 of 4", "The answer was shown", "Pinned run"):
        assert words in text
    user.menu("Save the answer key", tmp_path / "key.pdf")
    assert "Answer: 26.18%" in pdf_text(tmp_path / "key.pdf")

    user.menu("Save as", tmp_path / "mine.tbproj")
    user.menu("Leave the lesson")
    assert menu.panel is None
    user.menu("Open…", tmp_path / "mine.tbproj")
    assert menu.panel.number.text() == "3"


def test_stochastic_runs_join_the_simulate_page_and_its_report(user, tmp_path):
    user.window.document.edit("", user.project.with_span(end=3))
    user.click("Stochastic runs", wait=False)
    user.type("People", "300")
    page = user.window.page
    assert "Chance of extinction" in [item.label for item in page.headlines.headlines.items]
    assert "Deterministic" in [mark.label for mark in page.charts.views[0].exhibit.marks]
    assert page.tables()[-1].name == "stochastic"
    user.menu("Export PDF", tmp_path / "run.pdf")
    assert "People at the start: 300" in pdf_text(tmp_path / "run.pdf")
    user.type("Runs", "0")
    assert user.project.stochastic.runs == 200
    user.click("Stochastic runs")
    assert page.charts.views[0].exhibit.name == "incidence"
    assert page.headlines.meaning_at(QPoint(20, 20)).startswith("R₀: ")


def test_a_lessons_text_stays_text(qtbot):
    qtbot.addWidget(text := TermLabel("<img src=x> R₀ < 1"))
    assert text.text() == '&lt;img src=x&gt; <a href="0">R₀</a> &lt; 1'
    assert text.meanings[0].startswith("R₀: ")
