import json
import re
import shlex

import numpy as np
import pypdfium2
import pytest

from tbgui import api
from tbgui.exhibits.chart import Band, Line
from tbgui.exhibits.document import Paragraph, leaves
from tbgui.exhibits.run_charts import RunView, run_charts
from tbgui.exhibits.uncertainty import report
from tbgui.exhibits.uncertainty.run_bands import INTERVALS, run_bands, with_bands
from tbgui.model.library import builtin
from tbgui.project.project import Project
from tbgui.project.sources import open_source
from tbgui.project.uncertainty import with_sampling, with_typed
from tbgui.simulation.run import simulate
from tbgui.uncertainty.quantities import parse_quantity

K = "uniform(0.05,0.15)"


def text_of(path):
    return re.sub(
        r"\s+", " ", " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))
    )


@pytest.mark.parametrize("method", ["bands", "prcc", "sobol"])
def test_the_same_seed_gives_the_same_json(vary, method):
    def printed(seed):
        return vary(
            "decay", f"--output X@5 --method {method} --draws 64 --seed {seed}", k=K, share="beta(0.5,0.1)"
        ).out

    assert printed(0) == printed(0) != printed(1)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ("--vary k=uniform(2,1) --output X", "bad-distribution"),
        ("--vary k=uniform(-2,-1) --output X", "bad-distribution"),
        ("--vary share=beta(0.5,0.6) --output X", "bad-distribution"),
        ("--vary k=normal(1,0) --output X", "bad-distribution"),
        ("--vary k=cauchy(1,2) --output X", "bad-distribution"),
        ("--vary k=0.3 --output X", "bad-distribution"),
        ("--vary k --output X", "usage"),
        ("--vary kk=uniform(1,2) --output X", "unknown-name"),
        ("--vary k=uniform(1,2) --vary k=uniform(1,3) --output X", "duplicate-name"),
        ("--output X", "nothing-varied"),
        ("--vary-all", "usage"),
        ("--vary-all --output Z", "unknown-name"),
        ("--vary-all --output r0", "no-r0"),
        ("--vary-all --output X@51", "outside-run"),
        ("--vary-all --output X@soon", "not-a-number"),
        ("--vary-all --output incidence@50", "outside-run"),
        ("--vary-all --output incidence@2.5", "outside-run"),
        ("--vary-all --output incidence --end 0.5", "no-whole-year"),
        ("--vary-all --output X --draws 1", "too-few-draws"),
        ("--vary-all --output X --draws -5", "too-few-draws"),
        ("--vary-all --output X --draws 9 --method prcc", "too-few-draws"),
        ("--vary-all --output X --draws 8 --method sobol", "too-few-draws"),
        ("--vary-all --output X --draws 1000001", "limit"),
        ("--vary-all --output X --draws 1000000 --step 0.0001", "limit"),
        ("--vary-all --output X --seed -1", "bad-seed"),
        ("--output X --method sweep", "usage"),
        ("--output X --method sweep --sweep k=2..1", "bad-sweep"),
        ("--output X --method sweep --sweep share=0..2", "out-of-range"),
    ],
)
def test_bad_input_is_named(vary, options, code):
    result = vary("decay", options)
    assert (result.status, result.out) == (2, "")
    assert f"[{code}]" in result.err


def test_a_saved_project_and_the_api_repeat_the_command(vary, cli, source, tmp_path):
    saved = tmp_path / "work.tbproj"
    first = vary("decay", f"--output X@5 --draws 300 --seed 7 --sampler sobol --save {saved}", k=K)
    assert cli("vary", saved, "--json").out == first.out
    found = api.vary(source("decay"), {"k": K}, "X@5", draws=300, seed=7, sampler="sobol")
    assert {level: row.tolist() for level, row in found.quantiles.items()} == first.data["quantiles"]


def test_the_command_in_a_report_gives_the_reports_numbers(cli):
    project = with_sampling(with_typed(Project(builtin("ethiopia")), {"beta": "pert(1e-7,2e-7,4e-7)"}), 50, 3)
    quantity = parse_quantity("I@10", project.model)
    shown = report.bands_part(project, quantity)
    blocks = leaves(report.uncertainty_report(project, quantity, [shown]).blocks)
    (line,) = (block.text for block in blocks if isinstance(block, Paragraph) and block.style == "code")
    printed = json.loads(cli(*shlex.split(line)[1:], "--json").out)
    assert printed["quantiles"]["0.5"] == shown.study.quantiles["0.5"].tolist()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--method bands", "Chance that R"),
        ("--method prcc", "Tornado"),
        ("--method sobol", "First-order"),
        ("--method sweep --sweep beta", "201 runs"),
    ],
)
def test_each_method_has_a_summary_a_report_and_tables(qapp, cli, source, tmp_path, options, words):
    command = "vary", source("sis"), "--vary-all", "--output", "r0", "--draws", 32, *options.split()
    pdf, xlsx, csv = (tmp_path / f"out.{kind}" for kind in ("pdf", "xlsx", "csv"))
    assert cli(*command, "--pdf", pdf, "--xlsx", xlsx, "--csv", csv).status == 0
    assert words in text_of(pdf)
    assert csv.read_text().startswith(("time,0.025", "name,prcc,prcc_low", "name,first,first_low", "beta,r0"))
    assert "R₀" in cli(*command).out


def test_a_runs_report_has_the_bands_of_its_project(qapp, vary, cli, tmp_path):
    vary("decay", f"--output X --save {tmp_path / 'work.tbproj'}", k=K)
    assert cli("run", tmp_path / "work.tbproj", "--pdf", tmp_path / "run.pdf").status == 0
    assert "1,000 draws, of which none failed" in text_of(tmp_path / "run.pdf")


@pytest.mark.parametrize("end", [2, 4, 20])
@pytest.mark.parametrize(
    "view", [RunView(), RunView(shares=True), RunView(counts=True, hidden=frozenset("SX"))]
)
@pytest.mark.parametrize("name", ["ethiopia", "decay"])
def test_narrow_bands_lie_on_the_curves_that_they_belong_to(source, name, view, end):
    project = open_source(name if name == "ethiopia" else source(name)).with_span(end=end)
    value = project.model.parameters["k"].value
    project = with_sampling(with_typed(project, {"k": f"normal({value},1e-9)"}), 16)
    charts = run_charts(simulate(project.model, detail=INTERVALS), view=view)
    for chart in with_bands(charts, run_bands(project, view), view):
        lines = [mark for mark in chart.marks if isinstance(mark, Line)]
        outer = [mark for mark in chart.marks if isinstance(mark, Band) and not mark.inner]
        for line, band in zip(lines, outer, strict=True):
            assert band.colour == line.colour
            assert np.array([band.x, band.low]) == pytest.approx(np.array([line.x, line.y]), rel=1e-4)
