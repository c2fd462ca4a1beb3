from dataclasses import replace

import pypdfium2
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QLabel

from tbgui.model.library import builtin
from tbgui.model.parts import Change
from tbgui.planning.settings import Action, Plan, Scenario
from tbgui.project.archive import open_project, save_project
from tbgui.project.project import Project

FINDING = Scenario("Finding", (Action("case_finding", 0.85, 2, 3),))
SUPPORT = Scenario("<b>Support", (Action("treatment_success", 0.9, 2, 3),))


@pytest.fixture
def planner(open_user):
    def open_with(*scenarios, **fields):
        plan = Plan(scenarios=scenarios, draws=20, **fields)
        user = open_user(Project(builtin("ethiopia"), plan=plan).with_span(end=21))
        return user, user.page("plan")

    return open_with


def names(user):
    return [scenario.name for scenario in user.project.plan.scenarios]


def shown(page):
    return " ".join(label.text() for label in page.tab.findChildren(QLabel) if label.isVisible())


def test_one_click_compares_each_alone_and_all_together_on_every_tab(planner):
    user, page = planner()
    assert "nothing to compare" in shown(page)
    for _ in range(2):
        user.click(page.scenarios.ready_made)
    assert (len(names(user)), names(user)[-1]) == (5, "All together")
    assert "“All together” would avert" in shown(page)
    for tab, words in (("impact", "averts"), ("costs", "illustrative"), ("value", "Cost-effectiveness")):
        page.show_tab(tab)
        user.wait()
        assert words in shown(page)
    page.show_tab("milestones")
    user.wait()
    assert "not in this run" in shown(page)
    user.click("Use the run's first year")
    assert "Cases per 100,000 down 90% by year 20" in shown(page)


def test_scenarios_are_copied_renamed_combined_reordered_and_removed(planner):
    user, page = planner(FINDING, SUPPORT)
    panel = page.scenarios
    panel.list.selectAll()
    user.click(panel.combine)
    assert user.project.plan.scenarios[2].actions == (*FINDING.actions, *SUPPORT.actions)
    user.type(panel.name, "Both")
    user.click(panel.up)
    user.click(panel.copy)
    assert names(user) == ["Finding", "Both", "<b>Support", "Both (2)"]
    user.type(panel.name, "Both")
    assert "Two scenarios have this name" in user.message
    user.click(panel.remove)
    user.menu("Undo")
    assert (
        [arm.name for arm in page.comparison.arms]
        == names(user)
        == ["Finding", "Both", "<b>Support", "Both (2)"]
    )


def test_a_scenario_is_built_from_an_intervention_and_a_dated_change(planner):
    user, page = planner()
    panel = page.scenarios
    user.click(panel.add)
    user.pick(panel.more, "bcg")
    user.type(panel.cards[0].coverage, "88")
    user.pick(panel.more, " ")
    user.pick(panel.cards[1].parameter, "k")
    user.type(panel.cards[1].value, "0,5")
    user.type(panel.cards[1].until, "9")
    (scenario,) = user.project.plan.scenarios
    assert (scenario.actions[0].coverage, scenario.changes) == (0.88, (Change("k", 0.5, 0, 9, True),))
    user.click(panel.cards[0].remove)
    assert (user.project.plan.scenarios[0].actions, len(panel.cards)) == ((), 1)


def test_bad_input_is_explained_and_changes_nothing(planner):
    user, page = planner(FINDING)
    card, before = page.scenarios.cards[0], user.project
    costs = page.show_tab("costs")
    user.click(costs.show_prices)
    for field, text, words in (
        (card.coverage, "120%", "cannot be 120%"),
        (card.until, "1", "not after its start"),
        (costs.prices["notifications"][0], "-5", "cannot be negative"),
    ):
        user.type(field, text)
        assert (words in user.message, field.property("invalid"), user.project) == (True, True, before)


def test_a_price_changes_the_costs_without_new_runs(planner):
    user, page = planner(FINDING)
    arm = page.comparison.arms[0]
    before = page.comparison.yearly_extra_cost(arm).value
    user.type(page.show_tab("costs").prices["case_finding reached"][0], "20")
    assert page.comparison.arms[0] is arm
    assert page.comparison.yearly_extra_cost(arm).value > 5 * before


def test_an_edit_made_on_another_page_reaches_the_results(planner):
    user, page = planner(FINDING)
    user.page("simulate")
    user.set_value("k", "0.03")
    user.page("plan")
    assert page.comparison.model.parameters["k"].value == 0.03


def test_a_scenario_that_the_model_no_longer_allows_is_named_and_can_be_removed(planner):
    user, page = planner(FINDING, SUPPORT)
    user.window.document.edit("", replace(user.project, base=replace(user.project.base, interventions={})))
    user.wait()
    assert "no intervention named “case_finding”" in str(page.failure)
    for _ in range(2):
        user.click(page.scenarios.remove)
    assert (page.failure, page.comparison.arms) == (None, ())


def test_a_search_becomes_a_scenario_and_is_forgotten_when_out_of_date(planner):
    user, page = planner(baseline_year=0)
    goal = page.show_tab("goal")
    user.pick(goal.intervention, "bcg")
    user.click(goal.start)
    assert "out of reach" in shown(page)
    mix = page.show_tab("budget")
    user.type(mix.budget, "5000000")
    user.click(mix.start)
    user.click(mix.keep)
    assert page.comparison.yearly_extra_cost(page.comparison.arms[0]).value == pytest.approx(5e6, rel=0.3)
    assert user.project.plan.brief.featured == names(user)[0]
    user.type(mix.budget, "1")
    assert "best mix averts" not in shown(page)


@pytest.mark.slow
def test_the_briefs_settings_reach_the_pdf_and_the_saved_project(planner, tmp_path):
    user, page = planner(FINDING, SUPPORT)
    tab, logo, pdf = page.show_tab("brief"), tmp_path / "logo.png", tmp_path / "brief.pdf"
    image = QImage(2000, 500, QImage.Format.Format_RGB32)
    image.fill(0x336699)
    image.save(str(logo))
    user.click(tab.choose_logo, logo)
    user.click(tab.sections["costs"])
    user.type(tab.organisation, "Ministry & <i>partners")
    user.type(tab.title, "Typed, with no Enter", enter=False)
    user.click(tab.save, pdf)
    document = pypdfium2.PdfDocument(pdf)
    text = " ".join(one.get_textpage().get_text_range() for one in document)
    assert all(words in text for words in ("Typed, with no Enter", "Ministry & <i>partners", "<b>Support"))
    assert "Cost-effectiveness plane" not in text
    assert any(isinstance(one, pypdfium2.PdfImage) for one in document[0].get_objects())
    save_project(user.project, tmp_path / "a.tbproj")
    assert open_project(tmp_path / "a.tbproj").plan == user.project.plan
