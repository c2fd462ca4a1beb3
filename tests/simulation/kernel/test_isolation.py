"""A draw's numbers depend on its own values and on nothing else."""

import numpy as np
import pytest

from tbgui.progress import Cancelled, Progress
from tbgui.simulation import solver
from tbgui.simulation.batch import Fault
from tbgui.simulation.kernel import driver
from tbgui.simulation.many import simulate_many

DRAWS = 70


@pytest.fixture
def model(make_model):
    flows = [("", "S", "20"), ("S", "E", "beta * S * I / N"), ("E", "I", "k * E"), ("I", "S", "r * I")]
    parameters = {
        "beta": '{ value = 3, knots = [[2000, "beta"], ["when", 2], [2040, 1.5]] }',
        "k": '{ value = 1, unit = "1/year" }',
        "r": 1,
        "when": 2010,
    }
    head = 'natural_death = "0.02"\ntime = { start = 2000, end = 2035 }\nrun_in = { duration = 200 }'
    return make_model({"S": 990, "E": 0, "I": 10}, flows, parameters, head, '[outputs]\ncases = "k * E"')


@pytest.fixture
def values():
    """Some draws are stiff, and each has its own restart."""
    random = np.random.default_rng(4)
    return {"k": 10 ** random.uniform(-1, 5, DRAWS), "when": random.uniform(2003, 2033, DRAWS)}


def numbers(runs, rows=None):
    return np.hstack([runs["E"][:, :rows], runs["I"][:, :rows], runs.yearly["cases"][:, :rows]])


def test_threads_order_and_neighbours_change_no_bit(model, values, each_instruction_set, monkeypatch):
    monkeypatch.setattr(driver, "_WORK_PER_THREAD", 1)
    together = numbers(simulate_many(model, values, threads=1))
    assert np.isfinite(together).all()
    assert (numbers(simulate_many(model, values, threads=3)) == together).all()
    for chosen in (np.random.default_rng(0).permutation(DRAWS), [5], [69, 5, 5]):
        others = simulate_many(model, {name: drawn[chosen] for name, drawn in values.items()})
        assert (numbers(others) == together[chosen]).all()


def test_pausing_changes_no_bit(model, values, monkeypatch):
    before = numbers(simulate_many(model, values))
    monkeypatch.setattr(driver, "_WORK_PER_CALL", 1)
    assert (numbers(simulate_many(model, values)) == before).all()


def test_compiling_the_stiff_method_changes_no_other_draw(make_model):
    flows = [("A", "B", "k * (1 - p) * A"), ("B", "A", "p * k * B"), ("B", "", "p * B * A / N")]
    model = make_model({"A": 7, "B": 1}, flows, {"k": 0.1, "p": 0.3})
    alone = simulate_many(model, {"k": [0.1]})["B"][0]
    assert (simulate_many(model, {"k": [0.1, 1e6]})["B"][0] == alone).all()


def test_the_end_and_the_rows_change_no_earlier_bit(model, values):
    short = simulate_many(model, values)
    assert (numbers(simulate_many(model.with_span(end=2050), values), 35) == numbers(short, 35)).all()
    assert (simulate_many(model.with_span(step=0.25), values, keep=["I"])["I"][:, ::4] == short["I"]).all()


def test_the_end_changes_no_earlier_bit_where_a_rate_follows_time(make_model):
    model = make_model({"X": 100}, [("", "X", "exp(t / 30)")])
    short, long = (simulate_many(model.with_span(end=end), {})["X"][0, :35] for end in (35, 50))
    assert (short == long).all()


def test_the_same_restarts_make_a_change_of_nothing_exact(make_model):
    change = '[[changes]]\nparameter = "k"\nvalue = "factor"\nscale = true\nfrom = 7.3'
    parts = ({"X": 100}, [("X", "", "k * X")], {"k": 0.1, "factor": 1})
    changed = simulate_many(make_model(*parts, tail=change), {})["X"]
    assert (simulate_many(make_model(*parts), {}, restarts=[7.3])["X"] == changed).all()
    assert (simulate_many(make_model(*parts), {})["X"] != changed).any()


@pytest.mark.parametrize(
    ("name", "bad", "fault"),
    [
        ("k", -1, Fault.INVALID_VALUE),
        ("k", np.nan, Fault.INVALID_VALUE),
        ("doses", np.inf, Fault.INVALID_VALUE),
        ("X", -5, Fault.INVALID_VALUE),
        ("factor", 3, Fault.INVALID_VALUE),
        ("doses", 500, Fault.NEGATIVE),
        ("growth", 1, Fault.UNDEFINED),
        ("root", -1, Fault.UNDEFINED),
        ("pole", 4.3, Fault.UNDEFINED),
    ],
)
@pytest.mark.parametrize("engine", ["", "baseline", "off"])
def test_a_failed_draw_is_flagged_and_harms_no_other(make_model, monkeypatch, engine, name, bad, fault):
    monkeypatch.setenv("TBGUI_KERNEL", engine)
    good = {"doses": 0, "growth": 0, "root": 1, "pole": -1, "factor": 1}
    units = {"k": '{ value = 0.1, unit = "1/year" }', "p": '{ value = 0.5, unit = "proportion" }'}
    flows = [("X", "", "p * k * X + doses"), ("", "X", "growth * X ^ 2 + sqrt(root) + 1 / (C - pole) ^ 2")]
    change = '[[changes]]\nparameter = "p"\nvalue = "factor"\nscale = true\nfrom = 3'
    model = make_model({"X": 1000, "C": 0}, [*flows, ("", "C", "1")], units | good, tail=change).with_span(
        0, 8
    )
    drawn = np.full(3, (good | {"k": 0.1, "X": 1000})[name], dtype=float)
    clean = simulate_many(model, {name: drawn})
    drawn[1] = bad
    runs = simulate_many(model, {name: drawn})
    assert runs.faults.tolist() == [0, fault, 0]
    assert np.isnan([*runs["X"][1], *runs["k"][1], *runs.yearly["population"][1]]).all()
    assert (runs["X"][::2] == clean["X"][::2]).all()
    assert "In 1 of 3 draws" in runs.warnings[0].message


def test_a_dip_below_zero_within_one_step_is_flagged(make_model):
    """X = start - 20 t + t², which any step gets exactly right, is lowest at start - 100."""
    model = make_model({"X": 1, "C": 0}, [("", "C", "1"), ("", "X", "2 * C - 20")])
    assert simulate_many(model, {"X": [99.9, 100.1]}).faults.tolist() == [Fault.NEGATIVE, 0]


@pytest.mark.parametrize("rtol", [0.1, 1e-3, 1e-6])
def test_quick_decay_is_not_taken_for_a_negative_compartment(make_model, rtol):
    model = make_model({"X": 1e6, "Y": 0}, [("X", "Y", "k * X"), ("Y", "", "min(5e4, 100 * Y)")], {"k": 1})
    assert not simulate_many(model, {"k": np.geomspace(0.01, 1e8, 200)}, rtol=rtol).reasons


@pytest.mark.parametrize("rate", ["2", "1 / sqrt(60 - C) / 100", "sqrt(50.001 - C) / 100"])
def test_trouble_after_the_end_does_not_count(make_model, rate):
    model = make_model({"X": 100.01, "C": 0}, [("", "C", "1"), ("X", "", rate)])
    assert not simulate_many(model, {}).reasons
    assert simulate_many(model.with_span(end=61), {}).failed.all()


def test_endless_switching_ends_with_a_reason(make_model, monkeypatch):
    monkeypatch.setattr(solver, "MAX_STEPS", 3000)
    model = make_model({"X": 20}, [("", "X", "1"), ("X", "", "if(X > 10, 5, 0)")])
    assert simulate_many(model, {}).reasons == {"solver-gave-up": 1}


def test_a_costly_model_is_allowed_fewer_steps_as_it_is_by_scipy(make_model, monkeypatch):
    flows = [("", "X", "100 * (Y - 2)"), ("Y", "", "100 * (X - 2)")]  # 800 cycles
    model = make_model({"X": 3, "Y": 2}, flows)
    assert not simulate_many(model, {}).reasons
    monkeypatch.setattr(solver, "MAX_OPERATIONS", 1)
    assert simulate_many(model, {}).reasons == {"solver-gave-up": 1}


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_rises_and_a_cancel_stops_the_work(model, values, monkeypatch, threads):
    monkeypatch.setattr(driver, "_WORK_PER_CALL", 1)
    values = {name: np.tile(drawn, 4) for name, drawn in values.items()}
    before, fractions = numbers(simulate_many(model, values)), []
    progress = Progress(lambda fraction, _: fractions.append(fraction), lambda: len(fractions) >= 50)
    with pytest.raises(Cancelled):
        simulate_many(model, values, threads=threads, progress=progress)
    assert fractions == sorted(fractions)
    assert 0 <= fractions[-1] < 1
    assert (numbers(simulate_many(model, values, threads=threads)) == before).all()
