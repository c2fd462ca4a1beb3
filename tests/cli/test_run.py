import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pypdfium2
import pytest

from tbgui import api

MAIN = Path(__file__).resolve().parents[2] / "main.py"


def table(text):
    return list(csv.DictReader(text.splitlines()))


def without_a_screen(*words):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden} | {"LC_ALL": "C"}
    return subprocess.run([sys.executable, MAIN, *words], env=environment, capture_output=True, timeout=120)


def test_models_are_listed(cli):
    listed = {model["id"] for model in json.loads(cli("models", "--json").out)}
    assert {"ethiopia", "migration-printed", "quarantine"} <= listed


def test_the_time_course_matches_the_reference(cli, reference):
    case = reference("ethiopia")["dies out"]
    result = cli("run", "ethiopia", "--set", "β=5,0e-8", "--end", "20", "--step", "10", "--csv", "-")
    rows = table(result.out)
    assert (result.status, result.err, list(rows[0])) == (0, "", ["time", "S", "V", "E", "I", "L"])
    assert float(rows[2]["I"]) == pytest.approx(case["trajectory"]["I"][case["times"].index(20)], rel=1e-8)


def test_the_yearly_table_ends_with_the_last_whole_year(cli):
    rows = table(cli("run", "ethiopia", "--start", "2025", "--end", "2036", "--yearly", "-").out)
    assert list(rows[0])[:4] == ["year", "population", "incidence", "incidence_per_100k"]
    assert (rows[0]["year"], rows[-1]["year"]) == ("2025", "2035")


def test_warnings_stay_off_standard_output(cli):
    result = cli("run", "bcg-vaccination-printed", "--csv", "-")
    assert (result.status, len(table(result.out))) == (0, 51)
    assert "Ev turns negative at t = 0.706" in result.err


def test_set_wins_over_a_table_of_parameters(cli, tmp_path):
    (tmp_path / "p.csv").write_text("name;value\nr;0,9\nk;0,05\n")
    cli("convert", "ethiopia", tmp_path / "m.toml", "--set", "k=1/50", "--parameters", tmp_path / "p.csv")
    parameters = api.load(tmp_path / "m.toml").parameters
    assert (parameters["r"].value, parameters["k"].value) == (0.9, 0.02)


@pytest.mark.parametrize("extension", ["toml", "tbproj"])
def test_a_converted_file_gives_the_same_numbers(cli, tmp_path, extension):
    options = ["--preset", "neither", "--set", "I=9", "--change", "k*=2@3..5", "--end", "7"]
    assert cli("convert", "migration", tmp_path / f"m.{extension}", *options).status == 0
    converted = cli("run", tmp_path / f"m.{extension}", "--csv", "-").out
    assert converted == cli("run", "migration", *options, "--csv", "-").out != ""


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("run ethiopa", "“ethiopia”"),
        ("rum ethiopia", "“run”"),
        ("run missing.toml", "no such file"),
        ("run ethiopia --set betta=1", "“beta”"),
        ("run ethiopia --set I=1,000", "ambiguous"),
        ("run ethiopia --set epsilon=71.5", "from 0 to 1"),
        ("run ethiopia --set r", "NAME=VALUE"),
        ("run ethiopia --change r=1@5 --change r=2@6", "overlap"),
        ("run ethiopia --end 0", "not after the start"),
        ("run ethiopia --step 1e-9", "1,000,000"),
        ("run ethiopia --csv - --yearly -", "Two outputs"),
        ("run ethiopia --language xx", "no translation"),
        ("run ethiopia --nonsense", "--help"),
        ("convert ethiopia m.doc", ".tbproj"),
    ],
)
def test_bad_input_is_status_2_with_a_cure(cli, words, told):
    result = cli(*words.split())
    assert (result.status, result.out) == (2, "")
    assert told in result.err and "Traceback" not in result.err


def test_a_failed_run_is_status_1_and_leaves_the_old_file(cli, tmp_path):
    (tmp_path / "m.toml").write_text('format = 1\ncompartments.X = 1\nflows = [{ to = "X", rate = "X^2" }]')
    (tmp_path / "out.csv").write_text("old")
    assert cli("run", tmp_path / "m.toml", "--csv", tmp_path / "out.csv").status == 1
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
def test_with_no_screen_the_window_says_what_to_run_and_that_works():
    refused = without_a_screen()
    assert refused.returncode == 2 and b"tbgui run ethiopia" in refused.stderr
    document = pypdfium2.PdfDocument(
        without_a_screen("run", "migration", "--pdf", "-", "--paper", "letter").stdout
    )
    assert document[0].get_size() == pytest.approx((612, 792), abs=1)
    assert "Migration" in document[0].get_textpage().get_text_range()


def test_the_api_imports_no_qt_and_nothing_heavy():
    code = "import sys, tbgui.api; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=MAIN.parent, text=True).split()
    assert "tbgui" in loaded
    assert not {"PySide6", "pyqtgraph", "sympy", "libsbml", "scipy"} & set(loaded)
