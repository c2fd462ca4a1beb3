"""Each bundled answer is compared with algebra, or with equations written out here and solved by SciPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tbgui.exhibits.document import leaves
from tbgui.exhibits.lessons import answer_key, hand_in
from tbgui.model.library import builtin
from tbgui.problems import Failure, Problem
from tbgui.project.archive import project_from_bytes, project_to_bytes
from tbgui.project.lessons import at_step, expected_answer, expected_answers, start_lesson, step_project
from tbgui.project.sources import open_source
from tbgui.teaching.file import bundled_text, lesson_from_text, lesson_ids
from tbgui.teaching.glossary import explain, terms
from tbgui.teaching.work import Work

OWN = """lesson = 1
title = "Décroissance <b>"
[model]
compartments.I = 1000
parameters.r = 0.5
flows = [{ from = "I", rate = "r * I" }]
[[steps]]
title = "Half"
question = "When?"
answer = "half"
find.half = { what = "reaches", of = "I", level = 500 }
"""


def answers(name):
    return [answer for answer in expected_answers(Work(bundled_text(name))) if answer is not None]


def solved(slopes, start, end):
    return solve_ivp(slopes, (0, end), start, "LSODA", dense_output=True, rtol=1e-9, atol=1e-9).sol


def test_the_threshold_lesson():
    *exact, chance = answers("threshold")
    assert exact == pytest.approx([1.3 / 0.52, 100 * 0.52 / 1.3, 0.52], rel=1e-5)
    assert chance == pytest.approx(40, abs=4)


def test_the_latency_lesson():
    def slopes(t, y):
        latent, ill = y
        return [10 * (1 - (latent + ill) / 1e6) * ill - 0.019 * latent, 0.003 * latent - 0.516 * ill]

    run = solved(slopes, [19900, 100], 100)
    year = brentq(lambda t: run(t)[1] - 1000, 1, 100)
    assert answers("latency") == pytest.approx([300 / 19, year, math.log(2) / 0.019], rel=1e-4)


def ethiopia_r0(epsilon=0.715, theta=0.067, r=0.546):
    """The paper's formula."""
    k, mu, sigma, delta = 0.023, 0.016, 0.0013, 0.17
    leaving = mu * (r + delta + mu) * (0.153 + mu + sigma) + k * (
        r * mu * 0.832 + (delta + mu) * (mu + sigma)
    )
    return k * 1.646e-7 * 1.4e6 * (theta + mu * (1 - epsilon)) * (mu + sigma) / (mu * (theta + mu) * leaving)


def ethiopia_year(year, row, epsilon=0.715, theta=0.067, rate=lambda t: 0.546):
    """The year's integral of E (row 5) or of I (row 6)."""

    def slopes(t, y):
        s, v, e, i, low, r = *y[:5], rate(t)
        new = 1.646e-7 * s * i
        return [
            (1 - epsilon) * 1.4e6 + theta * v - new - 0.016 * s,
            epsilon * 1.4e6 - (theta + 0.016) * v,
            new + 0.168 * r * i + 0.0013 * low - 0.192 * e,
            0.023 * e - (0.186 + r) * i,
            0.832 * r * i + 0.153 * e - 0.0173 * low,
            e,
            i,
        ]

    run = solved(slopes, [34.04e6, 1e6, 11.83e6, 373e3, 21.8e6, 0, 0], year + 1)
    return run(year + 1)[row] - run(year)[row]


def test_the_bcg_lesson():
    waning = brentq(lambda theta: ethiopia_r0(1, theta) - 1, 0, 1)
    fall = 1 - ethiopia_year(10, 5, 1, 0) / ethiopia_year(10, 5)
    assert answers("bcg") == pytest.approx(
        [100 * math.exp(-1.34), ethiopia_r0(1), 1 / waning, 100 * fall], 1e-4
    )


def test_the_treatment_lesson():
    fall = 1 - ethiopia_year(3, 6, rate=lambda t: 1.092) / ethiopia_year(3, 6)
    enough = brentq(lambda r: ethiopia_r0(r=r) - 1, 0, 9)
    later, during = (ethiopia_year(y, 6, rate=lambda t: 2 if 5 <= t < 15 else 0.546) for y in (20, 14))
    known = [100 * 0.546 / 0.732, 100 * fall, 12 / (enough + 0.186), later / during]
    assert answers("treatment") == pytest.approx(known, rel=1e-4)


def test_the_case_finding_lesson():
    *found, notified = answers("case-finding")
    r0 = 6 * 0.01 / (0.026 * 0.856)
    assert found == pytest.approx([r0, -0.7 / 0.856, r0 * 0.856 - 0.156], rel=1e-5)
    assert notified > 1.3 * 0.7 * 2900  # well above the rate at the start


def test_the_migration_lesson():
    def incidence(beta):
        def balance(latent):
            ill = 0.002 * latent / 2.018
            return 0.2 * 0.006 + beta * (1 - latent - ill) * ill - 0.02 * latent

        return 200 * brentq(balance, 0, 1)

    known = [8 * 0.1 / 2.018, incidence(8), 100 * (1 - incidence(0) / incidence(8))]
    assert answers("migration") == pytest.approx(known, rel=0.04)  # year 300 is close to the equilibrium


def test_the_reinfection_lesson():
    def steady(beta):
        ill = np.geomspace(1e-6, 0.9, 100_000)
        latent = 1.216 * ill / (0.001 + 0.13 * beta * ill)
        return ill[beta * (1 - latent - ill) * ill > (0.017 + 0.13 * beta * ill) * latent]

    fold = brentq(lambda beta: len(steady(beta)) - 0.5, 8, 12, xtol=1e-3)
    assert answers("reinfection") == pytest.approx([2, 1e6 * steady(12).max(), fold], rel=1e-3)


def test_the_mistake_lesson():
    assert answers("mistake") == pytest.approx([4.78, 0.0369 * 15000, 0.706], rel=0.01)
    assert 0.0418 / 0.0175 + 15000 * math.exp(-0.0175 * 499.5) == pytest.approx(4.78, rel=0.01)


def test_the_fitting_lesson_finds_the_value_that_made_its_data():
    best, high, wider = answers("fitting")
    assert best == pytest.approx(3, rel=0.1)
    assert best < high < wider / 1.5


@pytest.mark.parametrize("name", lesson_ids())
def test_the_window_is_set_up_with_the_model_that_is_checked(name):
    lesson = lesson_from_text(bundled_text(name))
    assert any(step.predict for step in lesson.steps)
    for position, step in enumerate(lesson.steps):
        assert step_project(lesson, position).model == lesson.model_of(lesson.setup_of(step))


def test_an_answer_follows_the_model():
    assert expected_answer(OWN, 0) == pytest.approx(math.log(2) / 0.5, rel=1e-4)
    assert expected_answer(OWN.replace("r = 0.5", "r = 0.1"), 0) == pytest.approx(math.log(2) / 0.1, rel=1e-4)
    with pytest.raises(Failure, match="no number"):
        expected_answer(OWN.replace("500", "5000"), 0)


@pytest.mark.parametrize(
    ("find", "known"),
    [('what = "equilibrium", of = "I", values = { beta = 7.7e-8 }', 7027),
     ('what = "r0_shares"', ethiopia_r0()),
     ('what = "total", of = "deaths", at = 1', 0.17 * (ethiopia_year(0, 6) + ethiopia_year(1, 6)))],
)  # fmt: skip
def test_the_numbers_that_no_bundled_lesson_asks_for(find, known):
    text = OWN.partition("[model]")[0] + '[setup]\nmodel = "ethiopia"\n' + OWN[OWN.index("[[steps]]") :]
    text = text.replace('what = "reaches", of = "I", level = 500', find)
    assert expected_answer(text, 0) == pytest.approx(known, rel=1e-3)


def test_every_fault_is_told_with_its_line():
    text = OWN.replace('of = "I"', 'of = "J"').replace('"half"', '"halve"') + '[[steps]]\ntitel = "Two"\n'
    with pytest.raises(Problem) as refusal:
        lesson_from_text(text, "mine.toml")
    found = [(notice.line, notice.code) for notice in refusal.value.notices]
    assert found == [(10, "unknown-name"), (11, "unknown-name"), (12, "missing-key"), (13, "unknown-key")]


@given(st.data())
def test_a_damaged_lesson_is_read_or_refused(data):
    lines = bundled_text(data.draw(st.sampled_from(["threshold", "treatment", "mistake"]))).splitlines()
    index = data.draw(st.integers(0, len(lines) - 1))
    value = data.draw(st.sampled_from(["-1", '""', '"x"', "[]", "{}", "nan", "[1]", "{ model = 3 }", None]))
    lines[index] = "" if value is None else f"{lines[index].partition('=')[0]}= {value}"
    try:
        assert start_lesson("\n".join(lines)).lesson.position == 0
    except Problem as problem:
        assert problem.code


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_lesson_reads_the_same_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "mine.toml").write_bytes(OWN.replace("\n", "\r\n").encode(encoding))
    assert open_source(tmp_path / "mine.toml").lesson.lesson == lesson_from_text(OWN)


def test_answers_outlast_saving_other_models_and_other_steps():
    project = start_lesson(bundled_text("bcg"))
    project = replace(project, lesson=project.lesson.with_response(0, number=26.0, tries=1))
    project = at_step(project.switched_to(builtin("quarantine")), 2)
    saved = project_from_bytes(project_to_bytes(project))
    assert (saved.lesson.position, saved.lesson.response(0).number, saved.model.id) == (2, 26, "ethiopia")


def test_the_hand_in_is_marked_afresh_and_gives_nothing_away():
    project = start_lesson(OWN)
    forged = replace(project, lesson=project.lesson.with_response(0, number=9.0, right=True))
    report = hand_in(forged)
    assert report.blocks[0].text(0, 3) == "Not right"
    assert "1.386" not in repr(list(leaves(report.blocks)))
    assert "1.386" in repr(list(leaves(answer_key(project.lesson).blocks)))


def test_the_command_lists_copies_and_marks(cli, tmp_path):
    assert [line.split()[0] for line in cli("lesson").out.splitlines()] == list(lesson_ids())
    assert cli("lesson", "latency", "--copy", tmp_path / "mine.toml").status == 0
    assert "Answer: 15.79%" in cli("lesson", tmp_path / "mine.toml").out
    assert "latency" in cli("lesson", "latancy").err


def test_the_glossary_finds_whole_terms_once():
    assert explain("DALYs, R₀ and PRCC; R₀ again").count("\n") == 2
    assert explain("Effective reproduction number").startswith("Effective")
    assert not explain("A priority folder")
    assert all(explain(form) == str(term) for term in terms() for form in term.forms)
