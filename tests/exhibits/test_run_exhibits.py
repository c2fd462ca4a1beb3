import math
import shlex
from dataclasses import replace

import numpy as np
import pytest

from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.chart import Line, Marker
from tbgui.exhibits.csv_file import csv_bytes
from tbgui.exhibits.document import Callout, leaves
from tbgui.exhibits.provenance import repeat_section
from tbgui.exhibits.run_charts import MOST_LINES, RunView, change_markers, run_charts
from tbgui.exhibits.run_report import run_report
from tbgui.exhibits.run_summary import run_findings, run_headlines
from tbgui.exhibits.run_tables import parameter_table, time_course_table, yearly_table
from tbgui.exhibits.table import Table
from tbgui.model.formula import parse
from tbgui.model.library import builtin
from tbgui.model.parts import Change
from tbgui.project.project import Pin, Project
from tbgui.simulation.run import simulate


@pytest.fixture
def decay(make_model):
    """100,000 people, of whom 1,000 have TB and recover at 0.1 a year."""
    return make_model(
        {"I": "{ initial = 1000, infected = true }", "R": 99000},
        [("I", "R", "r * I")],
        {"r": 0.1},
        tail='[outputs]\nnotifications = "r * I"\nprevalence = "I"',
    ).with_span(0, 10)


def lines(chart):
    return [mark for mark in chart.marks if isinstance(mark, Line)]


def test_charts_show_yearly_totals_and_means(decay):
    charts = {chart.name: chart for chart in run_charts(simulate(decay))}
    totals = 1000 * -np.diff(np.exp(-0.1 * np.arange(11)))
    assert list(charts) == ["prevalence", "notifications", "infected", "compartments"]
    assert lines(charts["notifications"])[0].y == pytest.approx(totals)
    assert lines(charts["prevalence"])[0].y == pytest.approx(totals / 0.1)


def test_a_short_run_in_days_shows_outputs_at_each_instant_by_the_year(decay):
    run = simulate(replace(decay, time_unit="day"))
    chart = run_charts(run, view=RunView(counts=True))[1]
    assert (chart.x.label, chart.y.label) == ("Day", "Number a year")
    assert lines(chart)[0].y == pytest.approx(365.25 * 100 * np.exp(-0.1 * run.times))


def test_shares_are_of_everyone_even_when_some_are_hidden(decay):
    (line,) = lines(run_charts(simulate(decay), view=RunView(shares=True, hidden=frozenset("R")))[-1])
    assert line.y == pytest.approx(0.01 * np.exp(-0.1 * np.arange(11)))


def test_a_pin_is_drawn_where_it_has_the_quantity_and_brings_its_note(decay):
    pin = Pin("Other", simulate(builtin("ethiopia")))
    charts = run_charts(simulate(decay), [pin])
    assert [line.label for line in lines(charts[0])] == ["Other", "This run"]
    assert charts[0].note == "Illustrative values"
    assert run_charts(simulate(decay))[0].note == ""


def test_of_many_compartments_the_largest_are_drawn_and_the_title_says_so(make_model):
    (*_, chart) = run_charts(simulate(make_model({f"X{n}": n for n in range(500)}, [("X499", "X0", "0")])))
    assert [line.label for line in lines(chart)] == [f"X{n}" for n in range(500 - MOST_LINES, 500)]
    assert "16 largest of 500" in chart.title


def test_changes_on_one_date_share_a_marker_and_a_date_may_be_a_formula(decay):
    changes = (
        Change("r", 0.5, 3.0),
        Change("r", 2.0, 3.0, scale=True),
        Change("r", 3.0, parse("50 * r"), 8.0, True),
    )
    assert change_markers(replace(decay, changes=changes)) == (
        Marker(3, "r = 0.5; r × 2", reach=False),
        Marker(5, "r × 3", until=8, reach=False),
    )


def test_findings_are_made_from_the_numbers(decay):
    run = simulate(decay)
    fall = round(100 * (1 - math.exp(-0.9)))
    assert (
        f"Notified cases per 100,000: a fall of {fall}%, from 95.2 in year 0 to 38.7 in year 9."
        in run_findings(run)
    )
    assert "Notified cases: 632 in all, from year 0 to the end of year 9." in run_findings(run)
    assert run_headlines(run).items[1].value == "38.7"


def test_findings_name_a_peak_between_the_ends(make_model):
    model = make_model({"X": 1e5}, [], tail='[outputs]\nincidence = "100 - (t - 5.5)^2"').with_span(0, 11)
    assert run_findings(simulate(model))[0].endswith("The peak is 99.9, in year 5.")


def test_a_model_with_no_outputs_still_has_headlines_and_numbers(make_model):
    project = Project(make_model({"A": 10, "B": 0}, [("A", "B", "0.1 * A")]).with_span(0, 0.5, 0.25))
    run = simulate(project.model)
    assert run_headlines(run).items[0].value == f"{10 * math.exp(-0.05):.3g}"
    assert "time-course" in [
        block.name for block in leaves(run_report(project, run).blocks) if isinstance(block, Table)
    ]


def test_tables_have_the_names_of_the_contract(decay):
    run = simulate(decay)
    assert csv_bytes(time_course_table(run)).startswith(b"time,I,R\n0,1000,99000\n")
    assert csv_bytes(yearly_table(run)).startswith(
        b"year,population,notifications,notifications_per_100k,prevalence,prevalence_per_100k\n0,"
    )


def test_the_parameter_table_gives_each_source():
    table = parameter_table(builtin("ethiopia").with_values({"beta": 2e-7}))
    assert [table.text(0, column) for column in (1, 2, 4)] == ["β", "2e-7", "entered by the user"]
    assert table.text(1, 4) == "illustrative"


def test_caveats_follow_the_sources_of_the_values(decay):
    assert project_caveats(Project(decay)) == ()
    project = Project(decay).with_values({"r": 0.2}, "illustrative")
    assert "are used for r." in project_caveats(project)[0].message
    assert page_mark(project) == "Illustrative values"
    assert "as-printed" in [notice.code for notice in project_caveats(Project(builtin("migration-printed")))]


def test_the_report_carries_the_runs_warnings_and_thins_a_long_table(decay):
    project = Project(decay).with_span(0, 1000).with_changes([Change("r", 1.0, 2000.0)])
    blocks = list(leaves(run_report(project, simulate(project.model)).blocks))
    assert "does nothing" in next(block for block in blocks if isinstance(block, Callout)).items[0]
    yearly = next(block for block in blocks if isinstance(block, Table) and block.name == "yearly")
    assert list(yearly.rows[:, 0]) == [*range(0, 1000, 10), 999]


def test_the_printed_command_repeats_the_run(cli):
    project = Project(builtin("ethiopia")).with_preset("dies out").with_values({"k": 1 / 70, "I": 1234.0})
    project = project.with_changes([Change("r", 1.5, -1.0, 7.5, True)]).with_span(-2, 12, 0.5)
    _, *words = shlex.split(repeat_section(project).blocks[-1].text)
    assert cli(*words, "--csv", "-").out.encode() == csv_bytes(time_course_table(simulate(project.model)))


def test_no_command_names_a_built_in_model_that_was_altered():
    altered = Project(builtin("ethiopia").with_values({"k": 0.5}))
    assert repeat_section(altered).blocks[-1].text == "tbgui run project.tbproj"


def test_a_vanishing_number_of_people_is_not_a_headline_in_powers_of_ten(decay):
    # 1000·exp(−0.1·200) is 2e-6 people; after 100 years, 0.05 of them are still worth giving.
    assert run_headlines(simulate(decay.with_span(0, 200))).items[0].value == "< 1"
    assert run_headlines(simulate(decay.with_span(0, 100))).items[0].value.startswith("0.04")
