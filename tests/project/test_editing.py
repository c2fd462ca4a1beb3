import random
from dataclasses import replace

import numpy as np
import pytest

from tbgui import api
from tbgui.calibration.result import FIT, Estimate, Fit
from tbgui.calibration.settings import FitSettings
from tbgui.exhibits.caveats import project_caveats
from tbgui.formats.data_sources import example_path
from tbgui.formats.equations.reading import Answers
from tbgui.model.changes import parse_change
from tbgui.model.distributions import Distribution
from tbgui.model.library import builtin, builtin_ids
from tbgui.model.validation import validate
from tbgui.planning.settings import Action, Plan, Scenario
from tbgui.problems import Problem
from tbgui.project.archive import open_project, project_to_bytes
from tbgui.project.editing import edits
from tbgui.project.editing.cells import COLUMNS, TICKED, cell_text, row_keys
from tbgui.project.editing.interview import interview
from tbgui.project.editing.ownership import editable
from tbgui.project.editing.unfinished import Entry
from tbgui.project.project import Project
from tbgui.project.sources import source_bytes
from tbgui.simulation.figures import Figure
from tbgui.uncertainty.settings import UncertaintySettings, Varied


def position(project, table, key):
    return key if isinstance(key, int) else row_keys(project.base, table).index(key)


def enter(project, table, key, column, text):
    entry = Entry(table, position(project, table, key), column, text)
    return edits.entered(project, editable(project), entry).project


def remove(project, table, key):
    outcome, others = edits.removed(project, editable(project), table, position(project, table, key))
    return outcome.project, "\n".join(others)


def reopened(project, folder):
    (folder / "work.tbproj").write_bytes(project_to_bytes(project))
    return open_project(folder / "work.tbproj")


def codes(project):
    return {notice.code for notice in project_caveats(project)}


@pytest.fixture
def worked():
    """A project that names `r` in every place that can."""
    model, spread = builtin("ethiopia"), Distribution.from_text("uniform(0.4, 0.8)")
    scenarios = (
        Scenario("Faster", changes=(parse_change("r*=2@5", model),)),
        Scenario("Finding", (Action("case_finding", 0.9, 5.0),)),
        Scenario("BCG", (Action("bcg", 0.9, 5.0),)),
    )
    project = Project(
        model,
        uncertainty=UncertaintySettings({"r": Varied(spread)}, output="I@20"),
        fit_settings=FitSettings(free=("r", "k"), priors={"r": spread}),
        plan=Plan(scenarios=scenarios),
    )
    return project.with_values({"r": 0.7, "I": 3e5}).with_changes([parse_change("r=0.9@10", model)])


@pytest.fixture
def fitted():
    model = builtin("ethiopia")
    data = api.read_data(example_path()).choose()
    fit = Fit(
        original=model,
        model=model.with_values({"k": 0.03}, FIT),
        data=data,
        settings=FitSettings(free=("k",)),
        last_year=20,
        converged=True,
        targets=(),
        estimates={"k": Estimate(Figure(0.03, 0.02, 0.04))},
        curves={},
        draws={"k": np.array([0.02, 0.03, 0.04])},
    )
    return Project(model, data=data).with_fit(fit)


def test_a_new_name_reaches_every_setting_and_changes_no_number(worked, tmp_path):
    project = enter(enter(worked, "parameters", "r", "name", "cure"), "compartments", "I", "name", "Ill")
    project = reopened(project, tmp_path)
    assert {name: value.number for name, value in project.values.items()} == {"cure": 0.7, "Ill": 3e5}
    assert project.changes[0].parameter == project.plan.scenarios[0].changes[0].parameter == "cure"
    assert list(project.uncertainty.varied) == list(project.fit_settings.priors) == ["cure"]
    assert (project.fit_settings.free, project.uncertainty.output) == (("cure", "k"), "Ill@20")
    assert list(project.base.interventions["case_finding"].sets) == ["cure"]
    np.testing.assert_allclose(api.simulate(project.model)["Ill"], api.simulate(worked.model)["I"], rtol=1e-9)


@pytest.mark.parametrize("name", ["k", "S", "incidence", "N", "t", "coverage", "2x", "and", "a b", ""])
def test_a_name_that_is_taken_or_malformed_waits_and_changes_nothing(worked, name):
    project = enter(worked, "parameters", "r", "name", name)
    assert project.base is worked.base
    (fault,) = edits.entry_faults(project, editable(project)).values()
    assert fault.code in ("bad-name", "duplicate-name")


def test_removing_a_parameter_names_all_that_goes_with_it(worked, tmp_path):
    project, told = remove(worked, "parameters", "r")
    for thing in ("Completed treatment", "notifications = r * I", "Case finding", "“Faster”", "“Finding”",
                  "distribution of r", "dated change", "value for r"):  # fmt: skip
        assert thing in told
    project = reopened(project, tmp_path)
    assert [scenario.name for scenario in project.plan.scenarios] == ["BCG"]
    assert (project.fit_settings.free, list(project.values), project.changes) == (("k",), ["I"], ())
    assert len(project.base.flows) == len(worked.base.flows) - 2


@pytest.mark.parametrize("identifier", ["national", "quarantine"])
def test_any_row_is_removed_cleanly_or_refused_with_a_reason(identifier):
    project, draw, removed = Project(builtin(identifier)), random.Random(1), 0
    for table in ("compartments", "parameters", "define", "flows", "outputs"):
        rows = range(len(row_keys(project.base, table)))
        for row in draw.sample(rows, min(len(rows), 4)):
            try:
                smaller = validate(remove(project, table, row)[0].model)
            except Problem as problem:
                assert problem.code == "in-use"
            else:
                removed += 1
                assert len(row_keys(smaller, table)) < len(rows)
    assert removed > 8


def test_an_edited_builtin_model_credits_the_paper_but_does_not_pass_for_it():
    original = builtin("migration-printed")
    copy = enter(Project(original), "compartments", 0, "initial", "12345").base
    assert (copy.id, copy.citation, copy.family, copy.variant, copy.claims) == ("", "", "", "", ())
    assert copy.name != original.name and original.citation in copy.description
    assert next(iter(copy.compartments.values())).source == "user"
    text = 'id = "ethiopia"\n' + edits.model_as_text(copy, "file")
    (fault,) = edits.typed(Project(copy), copy, "file", text).faults
    assert (fault.code, fault.line) == ("duplicate-name", 1)


@pytest.mark.parametrize("identifier", builtin_ids())
def test_text_that_says_the_same_makes_no_copy(identifier):
    project = Project(builtin(identifier))
    model = editable(project)
    for form in ("file", "equations"):
        assert edits.typed(project, model, form, edits.model_as_text(model, form) + "\n").project is project


def test_a_value_typed_in_the_editor_wins_over_the_panel_and_the_preset(worked):
    project = enter(worked, "parameters", "r", "value", "0.0011/day")
    assert project.model.parameters["r"].value == pytest.approx(0.401775)
    assert list(project.values) == ["I"]
    project = enter(worked.with_preset("dies out"), "parameters", "beta", "value", "2e-7")
    assert project.model.parameters["beta"].value == 2e-7


def test_a_flow_can_be_turned_round_through_a_state_that_is_not_valid():
    project = enter(Project(builtin("ethiopia")), "flows", 2, "source", "S")
    assert project.unfinished and project.base.flows[2].source == "V"
    project = enter(project, "flows", 2, "target", "V")
    assert project.unfinished is None
    assert (project.base.flows[2].source, project.base.flows[2].target) == ("S", "V")


def test_an_unfinished_cell_is_saved_follows_its_row_and_goes_in_once_it_can(tmp_path):
    project = enter(Project(builtin("ethiopia")), "flows", 4, "rate", "k * E * g")
    project = remove(reopened(project, tmp_path), "flows", 2)[0]
    assert edits.waiting(project) == (Entry("flows", 3, "rate", "k * E * g"),)
    warned = []
    source_bytes(project, tmp_path / "model.toml", warned.append)
    assert "unfinished-edit" in codes(project) & {notice.code for notice in warned}
    project = edits.added(project, project.base, "parameters", "g").project
    assert (project.unfinished, project.base.flows[3].rate.text) == (None, "k * E * g")


def test_a_name_changed_in_the_text_takes_its_settings_along(make_model):
    model = make_model({"X": 10}, [("X", "", "a * X")], {"a": 1}, head='name = "Decay"')
    project = Project(model).with_values({"a": 2})
    text = edits.model_as_text(model, "file").replace("a * X", "b * X").replace("\na =", "\nb =")
    assert edits.typed(project, model, "file", text).project.model.parameters["b"].value == 2


def test_ticking_a_compartment_as_infected_finds_its_infections(make_model):
    model = make_model({"S": 99, "I": 1}, [("S", "I", "3 * S * I / N"), ("I", "S", "2 * I")])
    assert api.analyse(
        enter(Project(model), "compartments", "I", "infected", TICKED).model
    ).r0 == pytest.approx(1.5)


def test_a_fit_follows_a_new_name_and_stays_current(fitted):
    project = enter(enter(fitted, "parameters", "k", "name", "onset"), "flows", 0, "label", "Births")
    assert "fit-edited" not in codes(project)
    assert project.posterior["onset"].tolist() == [0.02, 0.03, 0.04]
    assert project.without_fit().model.parameters["onset"].value == 0.023


@pytest.mark.parametrize(
    "cell",
    [
        ("flows", 3, "rate", "beta * S * I / 2"),
        ("flows", 3, "kind", ""),
        ("parameters", "k", "value", "0.05"),
        ("compartments", "V", "counted", ""),
        ("outputs", "incidence", "formula", "2 * k * E"),
        ("details", "natural_death", "value", ""),
        ("details", "time_unit", "value", "month"),
    ],
)
def test_a_fit_says_that_it_is_outdated_after_any_edit_that_bears_on_it(fitted, cell):
    assert "fit-edited" in codes(enter(fitted, *cell)) - codes(fitted)


def test_a_fit_of_what_is_removed_goes_and_its_values_no_longer_claim_it(fitted):
    project, told = remove(fitted, "parameters", "sigma")
    assert project.fit is None and "The fit goes" in told
    assert project.base.parameters["k"].value == 0.03 and project.base.parameters["k"].source != FIT


def test_a_name_that_would_hide_the_work_on_another_model_is_refused():
    first = enter(Project(builtin("ethiopia")), "details", "name", "value", "Mine")
    project = enter(first.switched_to(builtin("migration")), "details", "name", "value", "Mine")
    assert project.unfinished and project.base.name != "Mine"


def test_answers_to_what_the_text_now_says_itself_do_not_overrule_it():
    answers = Answers(values={"k": 5.0, "X(0)": 7.0})
    assert interview("X' = -k*X", answers).reading.model.parameters["k"].value == 5
    asked = interview("X' = -k*X\nk = 2", answers)
    assert asked.reading.model.parameters["k"].value == 2
    assert [item.name for item in asked.missing] == ["X(0)"]


def test_any_typing_in_any_cell_leaves_a_valid_project(worked, tmp_path):
    draw, project = random.Random(2), worked
    texts = [
        "",
        "0",
        "-1",
        "1e999",
        "S",
        "I",
        "N",
        "β",
        "k * E",
        "1; 2",
        "2; 1",
        "(",
        "x",
        "y",
        TICKED,
        "proportion",
    ]
    for _ in range(150):
        table = draw.choice([name for name in COLUMNS if row_keys(project.base, name)])
        row, column = draw.randrange(len(row_keys(project.base, table))), draw.choice(COLUMNS[table])
        text = draw.choice(
            [*texts, cell_text(project.base, table, row_keys(project.base, table)[row], column)]
        )
        project = enter(project, table, row, column, text)
        validate(project.model)
        assert len(edits.entry_faults(project, editable(project))) == len(edits.waiting(project))
        project = replace(project, unfinished=None) if len(edits.waiting(project)) > 2 else project
    assert reopened(project, tmp_path).model == project.model
