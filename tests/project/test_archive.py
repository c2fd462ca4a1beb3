import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui import api, files
from tbgui.model.parts import Change
from tbgui.project.archive import DOCUMENT, project_from_bytes, project_to_bytes
from tbgui.project.project import Pin, Project


@pytest.fixture(scope="module")
def project():
    work = Project(api.load("migration")).with_values({"psi": 0.9}).switched_to(api.load("ethiopia"))
    work = (
        work.with_preset("dies out")
        .with_values({"r": 1 / 3})
        .with_changes([Change("k", 0.5, 10.0, scale=True)])
    )
    return replace(work.with_span(end=20), pins=(Pin("ሙከራ =1+1", api.simulate(work.model)),), notes="सूचना")


def rewritten(project, name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(project_to_bytes(project))) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            content = change(old.read(member)) if member == name else old.read(member)
            new.writestr(member, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def refusal(content):
    with pytest.raises(api.Problem) as caught:
        project_from_bytes(content)
    return caught.value.code


def test_a_project_opens_whole(project):
    opened = project_from_bytes(project_to_bytes(project))
    assert replace(opened, pins=()) == replace(project, pins=())
    assert opened.pins[0].label == "ሙከራ =1+1"
    assert (opened.pins[0].run.states == project.pins[0].run.states).all()
    assert project_to_bytes(opened) == project_to_bytes(project)


def test_edits_come_back_with_their_model(project):
    assert project.switched_to(api.load("migration")).model.parameters["psi"].value == 0.9


def test_a_newer_format_is_refused_as_such(project):
    newer = rewritten(project, DOCUMENT, lambda text: json.dumps(json.loads(text) | {"format": 99}))
    assert refusal(newer) == "newer-format"


def test_an_array_of_objects_is_never_unpickled(project):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], dtype=object))
    assert refusal(rewritten(project, "arrays/0.npy", lambda _: buffer.getvalue())) == "damaged-project"


def test_a_file_that_unpacks_past_the_limit_is_refused(project, monkeypatch):
    content = rewritten(project, DOCUMENT, lambda text: text + b" " * 2_000_000)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1_000_000)
    assert refusal(content) == "limit"


@given(st.floats(0, 0.999), st.integers(1, 255))
def test_a_damaged_file_is_refused_or_unharmed(project, where, flip):
    content = bytearray(project_to_bytes(project))
    position = int(where * len(content))
    assert refusal(bytes(content[:position])) == "damaged-project"
    content[position] ^= flip
    try:
        assert project_to_bytes(project_from_bytes(bytes(content))) == project_to_bytes(project)
    except api.Problem as problem:
        assert problem.code in ("damaged-project", "limit")


@given(st.data(), st.sampled_from([None, -1, 1e308, "x", [], {}, [[]], True]))
def test_any_wrong_value_in_the_document_gives_a_project_or_a_message(project, data, wrong):
    def spoil(text):
        parent = document = json.loads(text)
        while True:
            key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
            if not (isinstance(parent[key], dict | list) and parent[key] and data.draw(st.integers(0, 4))):
                parent[key] = wrong
                return json.dumps(document)
            parent = parent[key]

    try:
        assert project_from_bytes(rewritten(project, DOCUMENT, spoil)).model.compartments
    except api.Problem as problem:
        assert problem.code in ("damaged-project", "newer-format")
