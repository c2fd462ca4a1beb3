from dataclasses import replace

import numpy as np
import pytest

from tbgui.calibration.fitting import fit
from tbgui.calibration.settings import FitSettings
from tbgui.exhibits.caveats import project_caveats
from tbgui.exhibits.fit_tables import assumption_sentences
from tbgui.formats.data_file import example_data
from tbgui.model.library import builtin
from tbgui.model.parts import Change
from tbgui.planning.settings import Plan, Scenario
from tbgui.project.archive import project_from_bytes, project_to_bytes
from tbgui.project.editing.revising import reloaded
from tbgui.project.project import Project
from tbgui.simulation.run import simulate


@pytest.fixture(scope="module")
def plain():
    project = Project(builtin("national"), data=example_data().choose()).with_values({"migration": 0.01})
    return project.with_changes([Change("screening", 0.2, 2030)])


@pytest.fixture(scope="module")
def fitted(plain):
    result = fit(plain.model, plain.data, FitSettings(draws=0))
    draws = {
        name: result.model.parameters[name].value * np.array([0.9, 1.1]) for name in ("beta", "reinfection")
    }
    return plain.with_fit(replace(result, draws=draws))


def codes(project):
    return {notice.code for notice in project_caveats(project)}


def test_the_fitted_model_is_the_projects_and_is_saved(fitted):
    assert (
        fitted.model.parameters["beta"].source == "fit" and fitted.model.parameters["migration"].value == 0.01
    )
    assert fitted.model.changes.count(fitted.changes[0]) == 1 and "fit-edited" not in codes(fitted)
    opened = project_from_bytes(project_to_bytes(fitted))
    assert opened.model == fitted.model and opened.fit.parameters == fitted.fit.parameters
    assert (opened.posterior["beta"] == fitted.posterior["beta"]).all()
    assert codes(opened) == codes(fitted) and "synthetic-fit" in codes(opened)


def test_removing_a_fit_brings_the_model_back_with_later_edits(plain, fitted):
    assert fitted.without_fit() == plain
    edited = fitted.with_values({"relapse": 0.03, "beta_ahead": 0.5}).without_fit()
    assert edited.model == plain.with_values({"relapse": 0.03}).model


def test_removing_a_fit_keeps_edits_to_the_equations(plain, fitted):
    undone = replace(fitted, base=replace(fitted.base, flows=fitted.base.flows[:-1]))
    assert "fit-edited" in codes(undone)
    assert undone.without_fit().model == replace(plain.model, flows=plain.model.flows[:-1])


def test_fitting_again_does_not_pile_up(fitted):
    assert fitted.with_fit(fitted.fit).model == fitted.model


def test_an_edited_value_is_named_and_takes_its_draws_along(fitted):
    edited = fitted.with_values({"beta": 2 * fitted.model.parameters["beta"].value, "reinfection": 0.99})
    (warning,) = (notice for notice in edited.fit_warnings if notice.code == "fit-edited")
    assert warning.key[1:] == ("beta", "reinfection")
    assert edited.posterior["beta"] == pytest.approx(2 * fitted.posterior["beta"])
    assert edited.posterior["reinfection"][0] < 0.99 < edited.posterior["reinfection"][1] < 1


def test_assumptions_change_the_future_and_not_the_past(fitted):
    edited = fitted.with_values({"growth": -0.01, "detection_ahead": 2})
    before, after = (simulate(project.model).yearly for project in (fitted, edited))
    assert after["incidence"][:25] == pytest.approx(before["incidence"][:25], rel=1e-7)
    assert after["incidence_per_100k"][-1] < 0.9 * before["incidence_per_100k"][-1]
    assert after["population"][-1] / after["population"][-2] == pytest.approx(np.exp(-0.01))
    assert "fit-edited" not in codes(edited)
    assert "The population shrinks by 1% a year." in assumption_sentences(edited)


def test_a_change_in_the_past_or_other_data_are_noticed(fitted):
    assert "fit-edited" in codes(fitted.with_changes([Change("screening", 0.2, 2010)]))
    assert "fit-edited" not in codes(fitted.with_changes([]))
    assert "fit-other-data" in codes(replace(fitted, data=fitted.data.until(2010)))


def test_assumptions_and_the_horizon_outlast_a_new_fit_to_the_same_place(fitted):
    assumed = {"growth": -0.01, "detection_ahead": 2}
    edited = fitted.with_values(assumed).with_span(end=2045)
    assert edited.with_fit(fitted.fit).model == edited.model
    elsewhere = replace(fitted.fit, data=replace(fitted.data, place="KEN"))
    assert edited.with_fit(elsewhere).model == fitted.model


def test_opening_a_models_file_again_keeps_the_work_on_it(fitted):
    planned = replace(fitted, plan=Plan(scenarios=(Scenario("More", changes=(Change("relapse", 0, 2030),)),)))
    same, lost = reloaded(planned, builtin("national"))
    assert (same.fit, same.plan, same.model, lost) == (planned.fit, planned.plan, planned.model, [])
    changed, lost = reloaded(planned, builtin("national").with_values({"relapse": 0.5}))
    assert (changed.plan, changed.data, changed.changes) == (planned.plan, planned.data, planned.changes)
    assert [changed.model.parameters[name].value for name in ("relapse", "migration")] == [0.5, 0.01]
    assert changed.fit is None and ["The fit goes" in notice.message for notice in lost] == [True]


def test_edits_that_a_changed_file_refuses_are_named_and_the_rest_is_kept(plain):
    clashing = replace(plain.base, changes=(Change("screening", 0.1, 2020),))
    changed, (notice,) = reloaded(plain, clashing)
    assert changed.model == clashing and changed.data is plain.data and notice.code == "setting-removed"
