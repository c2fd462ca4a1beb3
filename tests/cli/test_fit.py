import csv
import io
import json

import numpy as np
import pypdfium2
import pytest

from tbgui import api
from tbgui.formats.data_sources import example_path

MODEL = """
format = 1
compartments.I.initial = 1e6
parameters = { r = 1, idle = 2 }
flows = [{ from = "I", rate = "r * I" }]
outputs.notifications = "r * I"
"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "m.toml").write_text(MODEL)
    rows = (
        f"Kano,notifications,{year},{1e6 * np.exp(-0.2 * year) * (1 - np.exp(-0.2)):.0f},,"
        for year in range(12)
    )
    (tmp_path / "d.csv").write_text("\n".join(["place,indicator,year,value,low,high", *rows]))
    return tmp_path / "m.toml", "--data", tmp_path / "d.csv"


def test_json_has_figures_and_warnings_as_the_api_does(cli, files):
    done = cli("fit", *files, "--free", "r", "--free", "idle", "--draws", 200, "--seed", 3, "--json")
    found = json.loads(done.out)
    assert done.status == 0 and found["converged"] is True
    assert found["parameters"]["r"]["low"] < 0.2 < found["parameters"]["r"]["high"]
    assert len(found["warnings"]) == 1 and "idle" in found["warnings"][0] and "idle" in done.err
    result = api.fit(api.load(files[0]), files[2], free=["r", "idle"], draws=200, seed=3)
    assert result.parameters["r"].high == found["parameters"]["r"]["high"]


def test_with_no_draws_there_are_no_intervals(cli, files):
    found = json.loads(cli("fit", *files, "--draws", 0, "--back-test", 3, "--json").out)
    assert found["parameters"] == {"r": {"value": pytest.approx(0.2, rel=1e-3), "low": None, "high": None}}
    assert found["back_test"]["notifications"]["no_change"] == pytest.approx(np.exp(0.4) - 1, abs=1e-4)


@pytest.mark.slow
def test_a_saved_fit_runs_in_calendar_years_and_reports(cli, tmp_path):
    project, pdf = tmp_path / "x.tbproj", tmp_path / "x.pdf"
    done = cli(
        "fit",
        "national",
        "--data",
        example_path(),
        "--draws",
        0,
        "--until",
        2019,
        "--save",
        project,
        "--pdf",
        pdf,
    )
    assert done.status == 0 and "Back-test" in done.out
    whole, cropped = (
        list(csv.DictReader(io.StringIO(cli("run", project, "--yearly", "-", *more).out)))
        for more in ((), ("--start", 2010))
    )
    assert (whole[0]["year"], whole[-1]["year"]) == ("2000", "2035")
    assert float(cropped[0]["incidence"]) == pytest.approx(float(whole[10]["incidence"]), rel=1e-7)
    text = " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))
    assert "Synthetic data" in text and "What is assumed after the data" in text
    again = cli("fit", project, "--until", 2010, "--json")
    assert again.status == 0 and "beta_2016" not in json.loads(again.out)["parameters"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--place", "Atlantis"], "Atlantis"),
        (["--free", "rr"], "Did you mean “r”"),
        (["--prior", "r=normal(1)"], "normal(mean, sd)"),
        (["--error", "notifications=-1"], "share of the value"),
        (["--ignore", "notifications"], "switched off"),
        (["--until", "-5"], "no data"),
        (["--save", "x.csv"], ".tbproj"),
    ],
)
def test_bad_input_is_status_2_with_its_cure(cli, files, words, said):
    done = cli("fit", *files, *words)
    assert (done.status, done.out) == (2, "") and said in done.err
