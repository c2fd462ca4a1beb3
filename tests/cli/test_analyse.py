import json
import subprocess
import sys

import pypdfium2
import pytest
from pytest import approx

from tbgui import api
from tbgui.analysis.closed_form import evaluate
from tbgui.model.formula import parse

IMPORTED = """
format = 1
compartments = { S.initial = 900, I = { initial = 1, infected = true } }
flows = [{ to = "I", rate = "2" }, { from = "I", to = "S", rate = "I" }, { from = "S", rate = "0.01 * S" }]
"""


def analysed(cli, *words):
    result = cli("analyse", *words, "--json")
    assert result.status == 0, result.err
    return json.loads(result.out)


def pdf_text(path):
    return " ".join(
        " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)).split()
    )


def test_json_has_the_reference_keys_and_a_formula_that_gives_r0(cli, reference):
    found, expected = analysed(cli, "quarantine"), reference("quarantine")["endemic"]["analysis"]
    assert (found["frame"], found["reasons"], "r0_shares" in found) == ("counts", {}, False)
    assert evaluate(parse(found["r0_formula"]), found["parameters"]) == approx(expected["r0"])
    for one, other in zip(
        [found["disease_free"], *found["endemic"]],
        [expected["disease_free"], *expected["endemic"]],
        strict=True,
    ):
        assert (one.keys(), one["state"], one["stable"]) == (
            other.keys(),
            approx(other["state"]),
            other["stable"],
        )
        assert one["eigenvalues"][0] == approx(other["eigenvalues"][0])
    assert found["sensitivity"]["alpha"] == approx(-0.7 / 0.856)


def test_what_cannot_be_given_is_null_with_a_reason_and_status_0(cli, tmp_path):
    (tmp_path / "m.toml").write_text(IMPORTED)
    found = analysed(cli, tmp_path / "m.toml")
    assert {key for key, value in found.items() if value is None} == set(found["reasons"])
    assert set(found["reasons"]) == {"r0", "r0_formula", "disease_free", "sensitivity"}
    assert found["endemic"][0]["state"] == approx({"S": 200, "I": 2})
    assert "infection arrives even when nobody is infected" in cli("analyse", tmp_path / "m.toml").out


def test_a_drained_compartment_gives_status_1_and_no_file(cli, tmp_path):
    result = cli("analyse", "bcg-vaccination-printed", "--json", "--pdf", tmp_path / "a.pdf")
    assert (result.status, result.out, list(tmp_path.iterdir())) == (1, "", [])
    assert "drains Ev even when it is empty" in result.err


@pytest.mark.slow
def test_the_time_thresholds_and_branches_can_be_asked_for(cli):
    words = ["--change", "beta*=0.5@10", "--at", "12", "--thresholds", "--bifurcation", "β", "--high", "1e-7"]
    found = analysed(cli, "ethiopia", *words)
    assert (found["time"], found["r0"]) == (12, approx(api.analyse(api.load("ethiopia")).r0 / 2))
    threshold = found["parameters"]["beta"] / found["r0"]
    assert (found["thresholds"]["beta"], found["thresholds"]["p"]) == (approx([threshold]), [])
    assert [point["value"] for point in found["bifurcation"]["points"]] == approx([threshold])
    assert max(found["bifurcation"]["branches"][1]["values"]) == approx(1e-7)


@pytest.mark.parametrize(
    "words",
    [
        ["--at", "soon"],
        ["--bifurcation", "bta"],
        ["--bifurcation", "S"],
        ["--bifurcation", "p", "--high", "2"],
        ["--bifurcation", "r", "--low", "2", "--high", "1"],
        ["--map", "r", "r"],
    ],
)
def test_a_bad_option_is_bad_input(cli, words):
    assert cli("analyse", "ethiopia", *words).status == 2


@pytest.mark.slow
def test_a_run_reports_r0_and_the_effective_number(cli, tmp_path):
    assert "R₀ is 2.21" in cli("run", "ethiopia").out
    assert cli("run", "ethiopia", "--pdf", tmp_path / "r.pdf").status == 0
    assert "Effective R" in pdf_text(tmp_path / "r.pdf")


@pytest.mark.slow
def test_the_report_says_that_the_bifurcation_is_backward(cli, tmp_path):
    result = cli(
        "analyse", "early-detection", "--preset", "backward bifurcation", "--pdf", tmp_path / "a.pdf"
    )
    text = pdf_text(tmp_path / "a.pdf")
    assert result.status == 0
    for words in ("0.783", "The bifurcation is backward", "Phase plane", "Not alone", "tbgui analyse"):
        assert words in text


@pytest.mark.slow
def test_the_numbers_need_neither_sympy_nor_qt():
    script = (
        "import sys; from tbgui import api; api.analyse(api.load('ethiopia')).r0;"
        "sys.exit(any(name in sys.modules for name in ('sympy', 'PySide6')))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
