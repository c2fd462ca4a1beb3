import threading

import pypdfium2
import pytest

from tbgui.gui.plan import guide
from tests.gui.plan.guided import follow_the_guide
from tests.gui.user import wait_until


@pytest.mark.slow
def test_from_opening_to_a_brief_for_nigeria_in_twelve_clicks(user, shared, tmp_path):
    data, pdf = shared / "data" / "who" / "TB_burden_countries_2026-07-05.csv", tmp_path / "brief.pdf"
    assert follow_the_guide(user, data, "Nigeria", pdf) <= 12
    first = " ".join(pypdfium2.PdfDocument(pdf)[0].get_textpage().get_text_range().split())
    for words in ("what should Nigeria do", "would avert", "End TB scorecard", "Illustrative costs", "95%"):
        assert words in first
    assert "The population grows" in first
    assert "drug resistance" in first


def test_the_guide_follows_the_project_and_goes_back_with_undo(user):
    user.click(offer := user.find("Make a brief, step by step"))
    assert not offer.isVisible()
    strip = user.window.findChild(guide.Guide)
    assert strip.step == guide.DATA
    user.click("Use the example")
    assert (strip.step, strip.next.text()) == (guide.FIT, "Fit the model")
    user.menu("Undo")
    assert strip.step < guide.FIT
    user.click("Close the guide")
    assert user.window.findChild(guide.Guide) is None and offer.isVisible()


def test_the_keyboard_stays_on_the_next_step_through_a_job(user):
    user.click("Make a brief, step by step")
    strip, go = user.window.findChild(guide.Guide), threading.Event()
    strip.next.setFocus()
    wait_until(strip.next.hasFocus)
    user.window.jobs.submit("data/slow", go.wait, lambda _: None, user.window.show_problem)
    assert strip.hasFocus() and not strip.next.isEnabled()
    go.set()
    user.wait()
    assert strip.next.hasFocus()
