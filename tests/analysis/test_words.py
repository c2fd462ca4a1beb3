import pytest

from tbgui import api
from tbgui.analysis.choices import Choices
from tbgui.analysis.reproduction import reproduction
from tbgui.analysis.study import analyse
from tbgui.exhibits.analysis_report import analysis_report
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import leaves
from tbgui.exhibits.equilibria import equilibrium_sentences, method_notes
from tbgui.exhibits.reproduction import r0_headline, ratio_text
from tbgui.project.project import Project

NO_R0 = ["map", "bifurcation", "phase-plane"]


@pytest.mark.parametrize(
    ("number", "text"), [(2.2099, "2.21"), (1.0004, "1.0004"), (0.99996, "0.99996"), (1, "1")]
)
def test_rounding_never_hides_the_side_of_the_threshold(number, text):
    assert ratio_text(number) == text


@pytest.mark.parametrize(
    ("births", "beta", "words"),
    [
        (0.03, 3, "TB can spread"),
        (0.03, 1.225, "Cases grow, rates fall"),
        (0.01, 1.215, "Cases fall, rates grow"),
        (0.03, 1, "TB cannot take hold"),
        (0.03, 1.23, "On the threshold"),
    ],
)
def test_words_about_stability_follow_the_threshold_for_shares(small, births, beta, words):
    assert r0_headline(reproduction(small("growing", b=births, beta=beta))).detail == words


def test_a_conserved_total_and_bistability_are_said(small):
    found = analyse(small("leaky vaccine"))
    assert "The total S + V + I is conserved" in next(method_notes(found))
    assert "not enough to end TB" in list(equilibrium_sentences(found))[-1]


def test_default_choices_are_transmission_treatment_and_active_tb():
    chosen = Choices(branch="gone", high=3).suited_to(api.load("ethiopia"))
    assert chosen == Choices(None, "beta", None, None, "prevalence", "beta", "r", "S", "I")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("compartments", "flows", "values", "charts"),
    [
        ("X=1", "X ->: X", {}, []),
        ("S=9 I=1", "S -> I: b*S*I", {"b": 1}, ["phase-plane"]),
        ("S=9 I*=1", "S => I: S*I; I -> S: I", {}, ["phase-plane"]),
        ("I*=1", "=> I: b*I*(9 - I); I ->: I", {"b": 1}, ["sensitivity", "bifurcation"]),
        ("S=9 I*=1", "S => I: b*S*sqrt(I); I -> S: g*I", {"b": 1, "g": 1}, NO_R0),
        ("S=9 I*=1", "-> S: b*S; S => I: S*I; I ->: g*I", {"b": 1, "g": 1}, NO_R0),
    ],
)  # fmt: skip
def test_a_report_gives_what_an_odd_model_allows(small, compartments, flows, values, charts):
    report = analysis_report(Project(small(compartments, flows, values)), Choices())
    assert [block.name for block in leaves(report.blocks) if isinstance(block, Chart)] == charts
