from dataclasses import replace

import pytest

from tbgui.calibration.settings import FitSettings
from tbgui.formats.data_file import example_data
from tbgui.model.library import builtin
from tbgui.project.project import Project


@pytest.fixture
def user(open_user):
    user = open_user(
        Project(builtin("ethiopia"), data=example_data().choose(), fit_settings=FitSettings(draws=0))
    )
    user.page("data").show_fit()
    return user


def test_one_click_fits_and_the_fit_can_be_looked_over_and_removed(user):
    panel = user.window.page.fit_panel
    user.click("Use “National model”")
    user.type("Draws", "0")
    user.click("Fit")
    assert user.project.model.parameters["beta"].source == "fit" and panel.tabs.currentIndex() == 0
    for index in range(panel.tabs.count()):
        panel.tabs.setCurrentIndex(index)
    panel.tabs.setCurrentIndex(5)
    user.click("Run the back-test")
    assert user.project.fit.back_test.until == 2019
    assert {"fit", "back_test", "natural_history"} <= {table.name for table in panel.tables()}
    panel.tabs.setCurrentIndex(6)
    user.type("Growth of the population", "1%")
    assert user.project.model.parameters["growth"].value == 0.01
    user.click("Remove the fit")
    assert user.project.fit is None and "beta_ahead" not in user.project.model.parameters
    user.menu("Undo")
    assert user.project.fit is not None


def test_settings_go_into_the_project_and_bad_ones_do_not(user):
    user.click("Fix Births (Lambda)")
    user.pick("Free another value", "alpha")
    user.type("Prior of Treatment of latent TB (alpha)", "uniform(0; 0,5)")
    user.click("TB deaths per 100,000")
    user.type("New cases per 100,000: Yearly error", "12%")
    settings = user.project.fit_settings
    assert "alpha" in settings.free and "Lambda" not in settings.free and settings.ignored == ("deaths",)
    assert settings.priors["alpha"].arguments == (0, 0.5) and settings.errors["incidence"].yearly == 0.12
    for field, text, said in (
        ("Prior of Transmission (beta)", "normal(1)", "mean, sd"),
        ("Draws", "2.5", "whole"),
    ):
        user.type(field, text)
        assert said in user.message and user.project.fit_settings == settings


@pytest.mark.slow
def test_a_fit_of_a_model_that_was_edited_meanwhile_is_not_kept(user):
    user.click("Fit", wait=False)
    user.window.document.apply("Edit", lambda project: project.with_values({"mu": 0.02}))
    user.wait()
    assert user.project.fit is None and "not kept" in user.message


def test_with_no_data_the_page_leads_back_to_them(user):
    user.window.document.apply("Edit", lambda project: replace(project, data=None))
    user.click("Choose data")
    assert user.window.page.tabs.currentIndex() == 0
