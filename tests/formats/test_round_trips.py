import re
import shutil
import subprocess
from dataclasses import replace

import libsbml
import numpy as np
import pytest
import roadrunner

from tbgui import api
from tbgui.formats.equations.reader import read_equations
from tbgui.formats.equations.tex_document import tex_document
from tbgui.formats.equations.writer import equations_text
from tbgui.formats.sbml.reader import model_from_sbml
from tbgui.formats.sbml.writer import sbml_text
from tbgui.model.file import model_from_text
from tbgui.model.library import builtin, builtin_ids
from tbgui.model.records import to_plain
from tbgui.model.renaming import declared_names, renamed
from tbgui.model.validation import check_model

AWKWARD = """
format = 1
name = "Names & <dates>, \\u0001 été"
natural_death = "0.01"
[compartments]
S = { initial = "1000 - pi * 10", label = "A & B" }
I = { initial = 10, infected = true, source = "a survey" }
exp = { initial = -1, signed = true, counted = false }
[parameters]
pi = { value = 2, ramp = [[2, 2], [6, 0.5]] }
lambda = { value = 0.3, unit = "1/year", knots = [[1, 0.3], [4, 0.9], [5, 0.2], [9, 0.4]] }
time = { value = 0.1, steps = [[3, 0.2], ["when", 0.05]] }
when = 7.25
t = 0
avogadro = 1e-05
[define]
force = "pi * I / N * (1 + 0.2 * sin(t_)) * (I > 0)"
[[flows]]
name = "infection"
from = "S"
to = "I"
rate = "force * S"
kind = "infection"
[[flows]]
from = "I"
to = "S"
rate = "(lambda + t) * I + max(time, avogadro, 0.07) * sqrt(I)"
kind = "treatment"
[[flows]]
to = "exp"
rate = "-exp(-I / 100) + if(8 < t_ < 8.01 and not I < 0, 100, 0)"
[outputs]
incidence = "infection"
I = { formula = "2 * I", stock = true }
one = "1"
[[events]]
at = 4.3
set = { I = "I / 2", S = "S + I / 2" }
[[changes]]
parameter = "t"
value = 20
from = 6.1
until = 6.12
[[changes]]
parameter = "pi"
value = 0.5
from = 8
scale = true
ramp = 1
"""
RUN_IN = "[run_in]\nduration = 20\n[time]\nstart = 1\nend = 11"


def models():
    return {name: builtin(name) for name in builtin_ids()} | {
        "awkward": model_from_text(AWKWARD),
        "settled": model_from_text(AWKWARD + RUN_IN),
    }


def comparable(value):
    """The plain form, with the spaces of formulas left out."""
    if isinstance(value, dict):
        return {key: comparable(item) for key, item in value.items()}
    return (
        [comparable(item) for item in value] if isinstance(value, list) else re.sub("[ ()]", "", str(value))
    )


@pytest.mark.parametrize("name", models())
def test_text_gives_back_the_whole_model(name):
    model = models()[name]
    reading = read_equations(equations_text(model))
    assert not reading.warnings
    expected, found = (
        comparable(to_plain(replace(m, define={}, outputs={}))) for m in (model, reading.model)
    )
    assert found == expected
    assert list(reading.model.outputs) == list(model.outputs)
    first, second = (api.simulate(m, end=m.span.start + 10) for m in (model, reading.model))
    for column, values in first.yearly.items():
        assert second.yearly[column] == pytest.approx(values, rel=1e-8)


@pytest.mark.parametrize("name", models())
def test_sbml_is_valid_matches_roadrunner_and_gives_back_the_whole_model(name):
    model = models()[name]
    text = sbml_text(model)
    assert model_from_sbml(text) == model
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0, document.getErrorLog().toString()
    run = api.simulate(model, end=model.span.start + 10, step=1)
    peer = roadrunner.RoadRunner(text)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-11, 1e-14
    assert np.array(peer.simulate(0, 10, 11, list(model.compartments))) == pytest.approx(
        run.states, rel=1e-6, abs=1e-6
    )
    bare = model_from_sbml(re.sub("(?s)<annotation>.*</annotation>", "", text))
    assert api.simulate(bare, end=10).states == pytest.approx(run.states, rel=1e-6, abs=1e-6)


def test_greek_names_are_spelt_out_with_a_warning_and_kept_apart(make_model):
    model = make_model({"S": 9}, [("S", "", "(β + 2 * beta + α₁) * S")], {'"β"': 1, "beta": 2, '"α₁"': 3})
    for write, read in (
        (equations_text, lambda text: read_equations(text).model),
        (sbml_text, model_from_sbml),
    ):
        warnings = []
        again = read(write(model, warnings.append))
        assert ["β" in warnings[0].message, "alpha1" in warnings[1].message] == [True, True]
        assert api.simulate(again, end=1)["S"][-1] == pytest.approx(9 * np.exp(-8))


def test_edits_to_exported_text_win_over_its_details():
    text = equations_text(builtin("ethiopia"))
    edited = read_equations(
        text.replace("\nk = 0.023", "\nk = 0.05").replace("infected: E, I, L", "infected: E, I")
    )
    assert (edited.model.parameters["k"].value, edited.model.parameters["k"].source) == (0.05, "user")
    assert [notice.code for notice in edited.warnings] == ["relapse"]
    edited = read_equations(text.replace("delta * I", "2 * delta * I", 1))
    assert [notice.code for notice in edited.warnings] == ["flows-rematched"]
    assert "2 * delta * I" in [flow.rate.text for flow in edited.model.flows]


def test_edits_to_exported_sbml_win_over_its_annotation():
    warnings = []
    model = model_from_sbml(
        sbml_text(builtin("ethiopia")).replace('value="0.023"', 'value="0.05"'), warnings.append
    )
    assert model.parameters["k"].value == 0.05
    assert [(flow.source, flow.target) for flow in model.flows if flow.kind == "infection"] == [("S", "E")]
    assert [notice.code for notice in warnings] == ["edited-sbml"]


def test_convert_goes_through_every_format(tmp_path, cli):
    source = "quarantine"
    for name in ("a.txt", "b.xml", "c.toml"):
        assert cli("convert", source, tmp_path / name, "--change", "alpha*=2@5").status == 0
        source = tmp_path / name
    assert len(api.load(source).changes) == 3
    assert api.load(source).flows == builtin("quarantine").flows


def test_the_infected_of_imported_sbml_are_marked_by_an_option(tmp_path, cli):
    path = tmp_path / "bare.xml"
    path.write_text(re.sub("(?s)<annotation>.*</annotation>", "", sbml_text(builtin("ethiopia"))))
    result = cli("convert", path, tmp_path / "marked.toml", "--infected", "E, I")
    assert (result.status, "Mark L as infected" in result.err) == (0, True)
    for model in (api.load(tmp_path / "marked.toml"), api.load(path, infected=["E", "I"])):
        assert [(flow.source, flow.target) for flow in model.flows if flow.kind == "infection"] == [
            ("S", "E")
        ]
    assert cli("convert", path, "-", "--infected", "Z").status == 2


def test_a_model_renamed_throughout_is_valid_and_runs_the_same():
    for model in models().values():
        names = {name: f"my_{name}" for name in declared_names(model)}
        other = renamed(model, names)
        assert not check_model(other)
        first, second = (api.simulate(m, end=m.span.start + 10) for m in (model, other))
        assert second.states == pytest.approx(first.states, rel=1e-9)
        assert not set(names) & {*other.parameters, *other.define}


def test_latex_keeps_users_text_as_text_and_tells_of_changes_over_time():
    warnings = []
    model = replace(models()["settled"], description=r"\input{secret} 100% β₁ 結核")
    text = tex_document(model, warnings.append)
    assert r"\textbackslash{}input\{secret\} 100\% \ensuremath{\beta}1 ??" in text
    assert all(words in text for words in (r"N & = S + I", "run-in", "smooth curve", "At 4.3", "From 6.1"))
    assert [notice.code for notice in warnings] == ["unprintable"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["bcg-vaccination-printed", "settled"])
def test_latex_compiles(tmp_path, name):
    (tmp_path / "model.tex").write_text(tex_document(models()[name]), encoding="utf-8")
    result = subprocess.run(["pdflatex", "-halt-on-error", "model.tex"], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stdout[-1500:]


def test_sbml_of_a_vanishing_value_is_still_valid(make_model):
    text = sbml_text(make_model({"X": 1e-320}, [("X", "", "k * X + 1e-320")], {"k": 1e-320}))
    assert libsbml.readSBMLFromString(text).getNumErrors() == 0
