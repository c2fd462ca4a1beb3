from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tbgui import api
from tbgui.model.distributions import ARGUMENTS, Distribution
from tbgui.model.library import builtin, builtin_ids
from tbgui.project import uncertainty
from tbgui.project.planning import plan_draws
from tbgui.project.project import Project
from tbgui.project.sources import open_source
from tbgui.project.uncertainty import inputs_of, with_distribution, with_shape, with_spread, with_typed
from tbgui.uncertainty.sampling import unit_cube


@pytest.fixture
def project(source):
    return open_source(source("decay"))


@pytest.fixture(scope="module")
def fit(tmp_path_factory, make_model):
    rates = {
        "r": '{ value = 0.3, unit = "1/year" }',
        "found": '{ value = 0.7, unit = "proportion" }',
        "dummy": 1,
    }
    model = make_model(
        {"I": 1e6}, [("I", "", "r * I")], rates, tail='[outputs]\nnotifications = "found * r * I"'
    )
    path = tmp_path_factory.mktemp("fit") / "cases.csv"
    path.write_text(
        "year,notifications\n" + "".join(f"{2000 + y},{9e4 * np.exp(-0.2 * y):.0f}\n" for y in range(12))
    )
    return api.fit(model, path, free=["r", "found"], draws=200)


def test_a_latin_hypercube_has_one_draw_in_each_stratum_and_unrelated_columns():
    cube = unit_cube(500, 4, seed=3)
    assert (np.arange(500) == np.sort(np.floor(500 * cube), axis=0).T).all()
    assert np.abs(np.corrcoef(cube.T) - np.eye(4)).max() < 0.15


def test_a_distribution_follows_its_slider(project):
    moved = with_spread(project).with_values({"k": 0.5, "dummy": -2})
    drawn = inputs_of(moved).draw()
    assert (drawn["k"].min(), drawn["k"].max()) == pytest.approx((0.4, 0.6), abs=1e-3)
    assert (drawn["dummy"].min(), drawn["dummy"].max()) == pytest.approx((-2.4, -1.6), abs=1e-2)


@pytest.mark.parametrize("kind", ARGUMENTS)
@given(value=st.floats(0, 1), free=st.floats(-1e200, 1e200))
def test_no_slider_makes_a_distribution_impossible(make_model, kind, value, free):
    model = make_model({"X": 1}, [], {"share": '{ value = 0.2, unit = "proportion" }', "free": 0.5})
    project = with_shape(with_shape(Project(model), "share", kind), "free", kind)
    inputs = inputs_of(project.with_values({"share": value, "free": free}), 20)
    drawn = inputs.draw()
    assert all(np.isfinite(draws).all() for draws in drawn.values())
    assert all(0 <= share <= 1 for share in drawn.get("share", ()))
    assert {*drawn, *(notice.key[1] for notice in inputs.notices if notice.code == "held")} == {
        "share",
        "free",
    }


def test_a_beta_distribution_keeps_its_mean_on_the_slider(project):
    given = with_distribution(
        project.with_values({"share": 0.3}), "share", Distribution("beta", (0.3, 0.2)), follows=True
    )
    assert inputs_of(given.with_values({"share": 0.95})).draw()["share"].mean() == pytest.approx(
        0.95, abs=1e-3
    )


def test_a_fifth_either_way_spares_dates_zeros_and_formulas(make_model):
    values = {"k": 1, "none": 0, "begin": 2030, "length": 2, "opens": 2025}
    rate = "(none + if(t >= begin and t < begin + length, k, 0) + max(t - opens, 0)) * X"
    model = make_model({"X": 10, "Y": '{ initial = "2 * k" }'}, [("X", "Y", rate)], values)
    assert list(with_spread(Project(model)).uncertainty.varied) == ["k", "length", "X"]


@pytest.mark.parametrize("name", builtin_ids())
def test_every_built_in_model_takes_a_fifth_either_way(name):
    drawn = inputs_of(with_spread(Project(builtin(name))), 16).draw()
    runs = api.simulate_many(builtin(name), drawn, end=builtin(name).span.start + 0.01)
    assert "invalid-value" not in runs.reasons


def test_a_distribution_of_a_value_that_was_deleted_is_ignored(project, source):
    other = replace(with_typed(project, {"k": "uniform(1,2)"}), base=api.load(source("sis")))
    assert not uncertainty.is_uncertain(other)
    assert inputs_of(other).names == []


def test_a_fit_brings_its_own_draws(fit):
    found = api.vary(fit, output="notifications@2005", draws=5000)
    r, share = fit.draws["r"], fit.draws["found"]
    assert found.draws == len(r)
    assert found.quantiles["0.975"] == pytest.approx(
        np.quantile(1e6 * share * np.exp(-5 * r) * -np.expm1(-r), 0.975), rel=1e-5
    )
    assert "fewer-draws" in [warning.code for warning in found.warnings]


def test_fitted_values_stay_paired_and_have_one_sobol_index(fit):
    found = api.vary(fit, {"dummy": "uniform(0,1)"}, "notifications@2005", "prcc", draws=700)
    assert set(zip(found.values["r"], found.values["found"], strict=True)) == set(
        zip(fit.draws["r"], fit.draws["found"], strict=True)
    )
    total = api.vary(fit, {"dummy": "uniform(0,1)"}, "notifications@2005", "sobol", draws=2048).total
    assert {name: figure.value for name, figure in total.items()} == pytest.approx(
        {"dummy": 0, "(fit)": 1}, abs=0.1
    )


def test_a_fit_replaces_earlier_distributions_and_yields_to_later_ones(fit):
    fitted = with_typed(Project(fit.original), {"r": "uniform(1,2)"}).with_fit(fit)
    for draws in (inputs_of(fitted).draw(), plan_draws(fitted)):
        assert set(draws["r"]) <= set(fit.draws["r"])
    later = with_typed(fitted, {"r": "uniform(1,2)"})
    for draws in (inputs_of(later).draw(), plan_draws(later)):
        assert stats.kstest(draws["r"], stats.uniform(1, 1).cdf).pvalue > 0.9
    assert [notice.code for notice in inputs_of(later).notices] == ["beyond-the-fit"]
