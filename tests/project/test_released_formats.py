"""Files that releases saved. They are never rewritten: every later version must open them whole."""

import json
import zipfile
from io import BytesIO
from pathlib import Path

import pytest

from tbgui import api
from tbgui.exhibits.caveats import face_note
from tbgui.project.archive import DOCUMENT, FORMAT, open_project, project_to_bytes

FIXTURES = Path(__file__).parent / "fixtures"


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def contents(content):
    with zipfile.ZipFile(BytesIO(content)) as archive:
        found = leaves(json.loads(archive.read(DOCUMENT))["project"])
        return {
            (path, archive.read(value) if value in archive.namelist() else value) for path, value in found
        }


def test_the_present_format_has_a_fixture_that_loses_nothing():
    path = FIXTURES / f"format-{FORMAT}.tbproj"
    assert contents(path.read_bytes()) <= contents(project_to_bytes(open_project(path)))


def test_format_1_opens_with_its_fit_plan_pins_lesson_and_shelved_work():
    project = open_project(FIXTURES / "format-1.tbproj")
    fitted = project.fit.curves["incidence_per_100k"]
    yearly = api.simulate(project.model).yearly
    assert yearly["incidence_per_100k"][24] == pytest.approx(
        fitted.best[list(fitted.years).index(2024)], rel=1e-4
    )
    assert project.posterior and not any(notice.code == "fit-edited" for notice in project.fit_warnings)
    assert len(project.plan.scenarios) == 10
    assert project.lesson.student == "A student"
    (shelved,), (pin,) = project.shelf, project.pins
    assert (pin.label, shelved.model.parameters["r"].value) == ("ሙከራ", 0.9)
    assert api.simulate(shelved.model).states == pytest.approx(pin.run.states, rel=1e-7)


def test_charts_say_synthetic_for_as_long_as_the_fit_stands():
    project = open_project(FIXTURES / "format-1.tbproj")
    assert face_note(project.model) == "Synthetic data"
    assert face_note(project.without_fit().model) == "Illustrative values"
