import csv
import json

import openpyxl
import pypdfium2
import pytest

from tbgui import api
from tbgui.model.file import model_from_text, model_to_text
from tbgui.problems import Problem

NAMES = ["=1+1", "<b>x", "Plan: {0} 100%"]
SCENARIOS = [word for name in NAMES for word in ("--scenario", f"{name}: r*=1.5@2020")]


@pytest.fixture
def source(clinic, tmp_path):
    (path := tmp_path / "clinic.toml").write_text(model_to_text(clinic), encoding="utf-8")
    return path


def pages(path):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(path)]


def test_json_and_python_give_the_same_figures(cli, source):
    done = cli("compare", source, "--scenario", "Half: onset*=0,5@2026", "--json")
    (found,) = json.loads(done.out)["scenarios"]
    assert found["cases_averted"] == {"value": pytest.approx(5000, rel=1e-9), "low": None, "high": None}
    (same,) = api.compare(source, ["Half: onset*=0.5@2026"]).scenarios
    assert (same.name, same.deaths_averted.value) == (found["name"], found["deaths_averted"]["value"])


def test_names_stay_text_in_every_file(cli, source, tmp_path, qapp):
    pdf, xlsx, table = (tmp_path / name for name in ("a.pdf", "a.xlsx", "a.csv"))
    assert cli("compare", source, *SCENARIOS, "--pdf", pdf, "--xlsx", xlsx, "--csv", table).status == 0
    assert all(name in " ".join(pages(pdf)) for name in NAMES)
    cells = [cell for sheet in openpyxl.load_workbook(xlsx) for row in sheet.iter_rows() for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]
    rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
    assert [row["scenario"] for row in rows] == ["'=1+1", *NAMES[1:]]
    deaths = float(rows[0]["deaths_averted"])
    assert deaths in [pytest.approx(cell.value) for cell in cells if cell.data_type == "n" and cell.value]


def test_the_first_page_stands_alone(cli, source, tmp_path, qapp):
    pdf = tmp_path / "a.pdf"
    assert cli("compare", source, "--ready-made", "--draws", 50, "--pdf", pdf).status == 0
    first, *rest = pages(pdf)
    for words in (
        "The question",
        "would avert",
        "End TB scorecard",
        "What the baseline assumes",
        "not been fitted",
    ):
        assert words in first
    assert "Without age, HIV and drug resistance" in first
    assert all("llustrative costs" in page for page in (first, *rest))


def test_a_saved_project_brings_its_scenarios(cli, source, tmp_path):
    saved = tmp_path / "a.tbproj"
    first = json.loads(cli("compare", source, "--ready-made", "--draws", 30, "--save", saved, "--json").out)
    second = json.loads(cli("compare", saved, "--scenario", "More: d*=0.5@2030", "--json").out)
    assert [one["name"] for one in second["scenarios"]] == [
        "Case finding",
        "Prevention",
        "All together",
        "More",
    ]
    assert second["scenarios"][2]["cases_averted"] == pytest.approx(first["scenarios"][2]["cases_averted"])


@pytest.mark.parametrize("outputs", ["", 'incidence = "k * X"', 'deaths = "k * X"'])
@pytest.mark.parametrize("end", [0.5, 12])
def test_a_model_that_lacks_an_output_gets_nulls_and_a_reason(cli, tmp_path, qapp, outputs, end):
    text = 'format = 1\ncompartments.X = 1000\nparameters.k = 0.1\nflows = [{ from = "X", rate = "k * X" }]'
    (path := tmp_path / "m.toml").write_text(f"{text}\n[outputs]\n{outputs}")
    files = "--pdf", tmp_path / "a.pdf", "--xlsx", tmp_path / "a.xlsx"
    done = cli(
        "compare", path, "--end", end, "--scenario", "Worse: k*=2@0", "--baseline-year", 0, "--json", *files
    )
    assert done.status == 0, done.err
    (found,) = json.loads(done.out)["scenarios"]
    for figure, output in (("cases_averted", "incidence"), ("deaths_averted", "deaths")):
        assert (found[figure]["value"] is None) == (output not in outputs) == (f"no-{output}" in done.err)
    assert not outputs or "would bring" in pages(files[1])[0]


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["--scenario", "r=1@2020"], "scenario-syntax"),
        (["--scenario", "A:"], "scenario-syntax"),
        (["--scenario", "A: rr=1@2020"], "unknown-name"),
        (["--scenario", "A: r=-1@2020"], "out-of-range"),
        (["--scenario", "A: r=1@2030..2020"], "dates-out-of-order"),
        (["--scenario", "A: r=1@2020; r=2@2025"], "changes-overlap"),
        (["--scenario", "A: r=1@2020", "--scenario", "A: r=2@2020"], "duplicate-name"),
        (["--draws", "3"], "out-of-range"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(cli, source, tmp_path, words, code):
    done = cli("compare", source, *words, "--xlsx", tmp_path / "a.xlsx")
    assert (done.status, f"[{code}]" in done.err, (tmp_path / "a.xlsx").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("good", "bad", "place"),
    [
        ("{ r = ", "{ rr = ", "interventions.finding.sets"),
        ("200 * r_added", "200 * d_added", "interventions.finding.reached"),
        ("cost_reached = 20", "cost_reached = -20", "interventions.prevention.cost_reached"),
        ("limit = 0.99", "limit = 99", "interventions.finding.limit"),
    ],
)
def test_a_faulty_intervention_is_placed_in_its_file(clinic, good, bad, place):
    with pytest.raises(Problem, match=place):
        model_from_text(model_to_text(clinic).replace(good, bad))


@pytest.mark.slow
@pytest.mark.parametrize("table", ["averted", "scenarios", "scorecard", "costs", "unit-costs", "icer"])
def test_ready_made_scenarios_and_unit_costs_have_the_same_names_in_files_in_every_language(
    cli, tmp_path, table
):
    def names(*language):
        path = tmp_path / "table.csv"
        words = "compare", "national", "--ready-made", "--draws", 0, "--json", "--table", table, "--csv", path
        scenarios = json.loads(cli(*words, *language).out)["scenarios"]
        return [one["name"] for one in scenarios], [row[0] for row in csv.reader(path.open(encoding="utf-8"))]

    english = names()
    assert "All together" in english[0] and len(english[1]) > 5
    assert names("--language", "fr") == english
