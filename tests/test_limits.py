"""Input past a limit is refused before the slow work begins, and input just within it is not."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from tbgui import api
from tbgui.analysis import endemic
from tbgui.analysis.reproduction import r0_many
from tbgui.formats import latex
from tbgui.formats.equations import reader, sizes, tex_document
from tbgui.formats.equations.statements import read_script
from tbgui.formats.sbml import document
from tbgui.formats.sbml.reader import model_from_sbml
from tbgui.formats.sbml.writer import sbml_text
from tbgui.formats.sheets import sheet_from_text
from tbgui.model import toml_text
from tbgui.model.validation import LIMITS
from tests import limit_files as made


def written(folder: Path, suffix: str, sketch) -> Path:
    made.write_model(path := folder / f"model{suffix}", sketch)
    return path


@pytest.mark.parametrize("suffix", [".toml", ".txt", ".xml", ".tbproj"])
@pytest.mark.parametrize("table", LIMITS)
def test_a_model_one_past_a_limit_is_refused_unparsed_and_one_at_it_is_read(
    tmp_path, monkeypatch, suffix, table
):
    monkeypatch.setattr("tbgui.model.file._QUICK_TO_READ", 0)
    monkeypatch.setitem(LIMITS, "compartments", 10)
    monkeypatch.setitem(LIMITS, "parameters", 12)
    monkeypatch.setitem(LIMITS, "flows", 30)
    model = api.load(written(tmp_path, suffix, made.towns(**LIMITS)))
    assert {key: len(getattr(model, key)) for key in LIMITS} == LIMITS
    path = written(tmp_path, suffix, made.towns(**LIMITS | {table: LIMITS[table] + 1}))
    for module, slow in ((toml_text, "load"), (reader, "_Reader"), (document, "_Screen")):
        monkeypatch.setattr(module, slow, lambda *_: pytest.fail("it was parsed"))
    with pytest.raises(api.Problem, match=f"limit of {LIMITS[table]} {table}") as raised:
        api.load(path)
    assert raised.value.code == "limit"


def test_rows_are_counted_in_every_style_of_toml_and_never_within_text():
    text = (
        'description = """\n[[flows]]\n[parameters.x]\n"""\n[parameters]\na.value = 1\na.unit = "x"\n'
        '"β" = { value = 1, steps = [\n[1, 2],\n[2, 3]\n] }\n# c = 1\n[parameters.d]\nvalue = 1\n[[flows]]\n'
    )
    found = toml_text.load(text, "")
    assert toml_text.fewest_rows(text, "parameters") == len(found["parameters"]) == 3
    assert toml_text.fewest_rows(text, "flows") == len(found["flows"]) == 1


@pytest.mark.parametrize(
    "equations",
    [
        "S' = -kS; E' = pkS; I' = (1 - p)kS",
        "S' = -1e-3*S*-k^-2; E' = -(k - p - 1)E; I' = 0",
        "S' = -k; E' = k; I' = -kI - kI - kI",
    ],
)
def test_the_early_count_of_typed_flows_is_never_above_the_true_one(monkeypatch, equations):
    text = f"{equations}\nk = 2; p = 0.5; S(0) = E(0) = I(0) = 1"
    monkeypatch.setitem(LIMITS, "flows", len(reader.read_equations(text).model.flows))
    counted = sizes.Sizes()
    for statement in read_script(text).statements:
        counted.add(statement.kind, statement.name, statement.text)
    assert not counted.past and not counted.with_arrivals()


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".toml", ".txt", ".xml", ".tbproj"])
@pytest.mark.parametrize(("sketch", "limit"), [(made.long_formula, 20_000), (made.deep_formula, 100)])
def test_a_formula_at_its_limit_is_read_and_written_in_every_format(tmp_path, cli, suffix, sketch, limit):
    path = written(tmp_path, suffix, sketch(limit))
    assert cli("convert", path, copy := tmp_path / f"copy{suffix}").status == 0
    expected = api.simulate(api.load(written(tmp_path, ".toml", sketch(limit))), end=1)["E0"]
    assert api.simulate(api.load(copy), end=1)["E0"] == pytest.approx(expected)
    with pytest.raises(api.Problem, match=f"{limit:,}"):
        api.load(written(tmp_path, suffix, sketch(limit + limit // 100)))


def test_latex_works_out_the_symbols_a_few_times_however_many_names_there_are(tmp_path, monkeypatch):
    model, calls = api.load(written(tmp_path, ".toml", made.towns(10, 60))), []
    plain = latex.name_latex
    monkeypatch.setattr(latex, "name_latex", lambda name: calls.append(name) or plain(name))
    assert r"m_{54}" in tex_document.tex_document(model)
    assert calls.count("m54") < 6


def test_a_search_too_large_to_finish_keeps_the_fullest_equilibrium_and_says_so(tmp_path, monkeypatch):
    model = api.load(written(tmp_path, ".toml", made.apart(10)))
    whole = api.analyse(model)
    monkeypatch.setattr(endemic, "_MOST_WORK", 1)
    cut = api.analyse(model)
    assert len(whole.endemic) == 3 and len(cut.endemic) == 1
    assert cut.endemic[0].state == pytest.approx(whole.endemic[-1].state)
    assert [notice.code for notice in cut.warnings if notice not in whole.warnings] == ["endemic-incomplete"]


def test_a_bifurcation_diagram_too_large_to_follow_is_refused_by_its_limit(cli, monkeypatch):
    monkeypatch.setattr("tbgui.analysis.branches.MAX_COMPARTMENTS", 2)
    refused = cli("analyse", "ethiopia", "--bifurcation", "beta")
    assert refused.status == 2 and "limit of 2 compartments" in refused.err


@pytest.mark.parametrize(
    ("name", "near", "far"), [("t.xlsx", "W30", "Z1048576"), ("t.xls", (30, 9), (65535, 255))]
)
def test_a_stray_cell_is_passed_over_nearby_and_refused_far_away(tmp_path, name, near, far):
    def read(stray):
        path = tmp_path / name
        made.write_xls(path, 9, stray) if name == "t.xls" else made.write_xlsx(path, 1000, stray, padding=0)
        return api.read_data(path)

    assert read(near).series[0].values[:2].tolist() == [1046, 1047]
    with pytest.raises(api.Problem, match="stray cell") as raised:
        read(far)
    assert raised.value.code == "limit"


def test_derivatives_taken_a_few_draws_at_a_time_give_the_same_r0(monkeypatch):
    model, draws = api.load("ethiopia"), {"k": [0.001, 0.002, 0.003]}
    together = r0_many(model, draws)
    monkeypatch.setattr("tbgui.analysis.field._MOST_HELD", 1)
    assert r0_many(model, draws).tolist() == together.tolist() and len(set(together)) == 3


@pytest.mark.slow
def test_a_sum_of_more_terms_than_sbml_may_have_is_written_in_parts(make_model):
    model = make_model({"X": "0"}, [("", "X", "+".join(["k"] * 4500))], {"k": "2"})
    bare = re.sub("(?s)<annotation>.*</annotation>", "", sbml_text(model))
    assert api.simulate(model_from_sbml(bare), end=1)["X"][-1] == pytest.approx(9000)


def test_a_run_of_many_times_is_held_only_once(make_model, monkeypatch):
    monkeypatch.setattr("tbgui.simulation.stepping.MOST_COPIED", 1000)
    names = [f"X{index}" for index in range(20)]
    model = make_model(dict.fromkeys(names, 1), [(name, "", name) for name in names])
    api.simulate(model)  # so that imports are not counted
    tracemalloc.start()
    run = api.simulate(model, end=5, step=7e-5)  # the years' ends fall between these times
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.7 * run.states.nbytes
    assert np.allclose(run["X19"], np.exp(-run.times), rtol=1e-7, atol=0)


def test_a_csv_file_too_large_to_hold_is_refused_before_the_run(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("tbgui.cli.run.simulate", lambda *_, **__: pytest.fail("it ran"))
    source = written(tmp_path, ".toml", made.towns(100))
    refused = cli("run", source, "--end", 99, "--step", 1e-4, "--csv", "-")
    assert refused.status == 2 and "2 GB" in refused.err


def test_a_large_table_keeps_one_copy_of_a_repeated_cell(monkeypatch):
    text = 'a,b\n10.5,"two\nlines"\n10.5,end'
    plain = sheet_from_text(text, "").rows
    monkeypatch.setattr("tbgui.formats.sheets._LARGE_TEXT", 0)
    rows = sheet_from_text(text, "").rows
    assert rows == plain == [["a", "b"], ["10.5", "two\nlines"], ["10.5", "end"]] and rows[1][0] is rows[2][0]
