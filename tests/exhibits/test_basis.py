"""A fitted project has a best fit and a median, and each figure must say which it is."""

from dataclasses import replace

import numpy as np
import pytest

from tbgui.calibration.fitting import fit
from tbgui.calibration.settings import FitSettings
from tbgui.exhibits.chart import Chart, Line
from tbgui.exhibits.document import Callout, Headlines, leaves
from tbgui.exhibits.plan.brief import brief
from tbgui.exhibits.run_charts import run_charts
from tbgui.exhibits.run_summary import run_findings, run_headlines
from tbgui.exhibits.uncertainty.inputs import describe_distribution
from tbgui.formats.data_file import example_data
from tbgui.i18n import set_language, with_semicolons
from tbgui.model.distributions import Distribution
from tbgui.model.library import builtin
from tbgui.project.planning import compare_project
from tbgui.project.project import Project
from tbgui.simulation.run import simulate


@pytest.mark.slow
def test_a_run_says_best_fit_and_the_brief_leads_with_the_median():
    plain = Project(builtin("national"), data=example_data().choose())
    result = fit(plain.model, plain.data, FitSettings(draws=0))
    beta = result.model.parameters["beta"].value
    project = plain.with_fit(replace(result, draws={"beta": beta * np.array([1.1, 1.2, 1.3])}))
    run = simulate(project.model)
    assert all(item.detail.endswith("Best fit") for item in run_headlines(run).items)
    assert run_charts(run)[0].marks[-1].label == "Best fit" and "best fit" in run_findings(run)[-1]
    assert "Best fit" not in run_headlines(simulate(plain.model)).items[0].detail

    middle = simulate(project.with_values({"beta": 1.2 * beta}).model)
    assert run_charts(middle)[0].marks[-1].label == "Best fit, with your values"
    rates = middle.yearly["incidence_per_100k"]
    median = float(f"{rates[middle.yearly['year'] == result.last_year][0]:.2g}")
    first, section, *_ = brief(project, compare_project(project)).blocks
    caveats = [item for block in first.blocks if isinstance(block, Callout) for item in block.items]
    assert any(f"the median of the draws is {median:,.0f}," in item for item in caveats)
    figures = next(block for block in section.blocks if isinstance(block, Headlines)).items[0]
    assert figures.value == f"{median:,.0f}" and figures.detail.startswith("median")
    chart = next(block for block in leaves([section]) if isinstance(block, Chart))
    lines = {mark.label: mark.y for mark in chart.marks if isinstance(mark, Line)}
    assert list(lines) == ["Median", "Best fit"] and lines["Median"] == pytest.approx(rates, rel=1e-3)


def test_a_sentence_never_holds_a_number_with_an_e():
    model = builtin("ethiopia").with_values({"beta": 0, "sigma": 0}).with_span(end=100)
    sentences = run_findings(simulate(model))
    assert "to under 0.001 in year 99" in sentences[0] and not [one for one in sentences if "e-" in one]


def test_a_distribution_is_described_as_it_is_drawn():
    model = builtin("ethiopia")
    assert describe_distribution(model, "p", Distribution("uniform", (0.68, 1.02))) == "Uniform, 68% to 100%"
    assert describe_distribution(model, "p", Distribution("normal", (0.9, 0.1))).endswith("cut off at 100%")
    assert "cut" not in describe_distribution(model, "p", Distribution("normal", (0.5, 0.1)))


def test_french_puts_a_space_before_a_semicolon():
    assert with_semicolons("ab") == "a; b"
    set_language("fr")
    assert with_semicolons("ab") == "a\N{NO-BREAK SPACE}; b"
