from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui.model.file import model_from_text, model_to_text, read_model
from tbgui.model.library import builtin, builtin_ids
from tbgui.problems import Problem

CLEAN = """format = 1
name = "Côte d’Ivoire"
[compartments]
S = { initial = 990 }
I = { initial = 10, infected = true }
[parameters]
beta = { value = 2, unit = "1/year" }
[define]
force = "beta * I / N"
[[flows]]
from = "S"
to = "I"
rate = "force * S"
kind = "infection"
[outputs]
incidence = "force * S"
"""


def faults(text):
    with pytest.raises(Problem) as caught:
        model_from_text(text, "m.toml")
    return caught.value.notices


def test_every_error_comes_at_once_with_its_line_and_a_hint():
    text = CLEAN.replace("infected", "infcted").replace("value = 2", "value = -2")
    found = faults(text.replace('to = "I"', 'to = "i"').replace('rate = "force', 'rate = "forse'))
    assert [(notice.line, notice.code) for notice in found] == [
        (5, "unknown-key"),
        (7, "out-of-range"),
        (12, "unknown-compartment"),
        (13, "unknown-name"),
    ]
    assert [notice.hint for notice in found if "mean" in notice.hint] == [
        f"Did you mean “{name}”?" for name in ("infected", "I", "force")
    ]
    assert str(found[3]).startswith("m.toml, line 13, flows[1].rate")


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("format = 1", "", "missing-key"),
        ("format = 1", "format = 99", "unknown-format"),
        ("value = 2", "value = nan", "wrong-type"),
        ("value = 2", "value = true", "wrong-type"),
        ("value = 2", "value = 2,5", "toml-syntax"),
        ("value = 2", "value = 2, range = [3, 1]", "bad-range"),
        ("value = 2", "value = 2, steps = [[5, 1], [4, 1]]", "dates-out-of-order"),
        ("value = 2", "value = 2, steps = [[5, -1]]", "out-of-range"),
        ('"1/year"', '"proportion"', "out-of-range"),
        ("initial = 990", "initial = -1", "out-of-range"),
        ("initial = 990", 'initial = "1 - beta"', "out-of-range"),
        ("initial = 990", 'initial = "t"', "not-a-parameter"),
        ('"beta * I / N"', '"force"', "circular"),
        ("[define]", '[define]\nS = "1"', "duplicate-name"),
        ("[define]", '[define]\n"a b" = "1"', "bad-name"),
        ('to = "I"', 'to = "S"', "idle-flow"),
        ('"infection"', '"infecton"', "wrong-type"),
        ("incidence =", "population =", "duplicate-name"),
    ],
)
def test_one_fault_gives_one_message(old, new, code):
    assert [notice.code for notice in faults(CLEAN.replace(old, new))] == [code]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "m.toml").write_bytes(CLEAN.replace("\n", newline).encode(encoding))
    assert read_model(tmp_path / "m.toml") == model_from_text(CLEAN)


@pytest.mark.parametrize("model_id", builtin_ids())
def test_builtin_models_are_fully_described_and_write_back_whole(model_id):
    model = builtin(model_id)
    assert model_from_text(model_to_text(model)) == model
    assert model.id == model_id and model.name and model.description and model.citation
    assert {"incidence", "deaths", "notifications", "prevalence"} <= set(model.outputs)
    for parameter in model.parameters.values():
        assert parameter.label and parameter.unit and parameter.source
        assert parameter.range[0] <= parameter.value <= parameter.range[1]


@given(st.text())
def test_any_name_survives_writing(name):
    model = replace(model_from_text(CLEAN), name=name)
    assert model_from_text(model_to_text(model)) == model


@pytest.mark.parametrize(
    ("most", "build"),
    [
        (500, lambda n: "[compartments]\n" + "".join(f"X{i} = 1\n" for i in range(n))),
        (5000, lambda n: "compartments.X = 1\n[parameters]\n" + "".join(f"p{i} = 1\n" for i in range(n))),
        (10_000, lambda n: "compartments.X = 1\n" + '[[flows]]\nto = "X"\nrate = "1"\n' * n),
    ],
)
def test_sizes_are_accepted_at_the_limit_and_refused_past_it(most, build):
    model = model_from_text("format = 1\n" + build(most))
    assert most in (len(model.compartments), len(model.parameters), len(model.flows))
    (notice,) = faults("format = 1\n" + build(most + 1))
    assert f"the limit of {most:,} " in notice.message


def test_starting_values_that_rest_on_each_other_in_a_circle_are_refused(make_model):
    with pytest.raises(Problem) as raised:
        make_model(
            {"S": '{ initial = "9 - I" }', "I": '{ initial = "half" }'}, [], tail='[define]\nhalf = "S/2"'
        )
    assert raised.value.code == "circular" and raised.value.notices[0].key[0] == "compartments"
