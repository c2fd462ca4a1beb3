import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tbgui.project.sources import open_source
from tbgui.project.uncertainty import inputs_of, with_typed
from tbgui.uncertainty.prcc import partial_rank_correlations
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sobol import sobol_indices
from tbgui.uncertainty.sweeps import swings

K = "uniform(0.05,0.15)"
NOTHING = {"value": None, "low": None, "high": None}


def textbook_prcc(x, y):
    """The correlation of what is left of each column's ranks, and of y's, after regressing on the others."""
    x, y, found = stats.rankdata(x, axis=0), stats.rankdata(y), []
    for index in range(x.shape[1]):
        others = np.column_stack([np.ones(len(y)), np.delete(x, index, axis=1)])
        left = [own - others @ np.linalg.lstsq(others, own)[0] for own in (x[:, index], y)]
        found.append(np.corrcoef(*left)[0, 1])
    return found


@given(st.integers(0, 1000), st.integers(1, 5))
def test_prcc_is_the_textbook_one_with_ties_and_correlated_values(seed, count):
    rng = np.random.default_rng(seed)
    x = (rng.normal(size=(60, count)) + rng.normal(size=(60, 1))).round(1)
    y = (np.exp(x @ rng.normal(size=count) / 3) + rng.normal(size=60)).round(1)
    found = partial_rank_correlations(dict(enumerate(x.T)), y)
    assert [each.value for each in found.values()] == pytest.approx(textbook_prcc(x, y), abs=1e-9)


def test_prcc_of_the_command_is_that_of_the_draws_it_exports(vary, tmp_path):
    path = tmp_path / "draws.csv"
    distributions = {"k": K, "X": "gamma(1000,200)", "dummy": "normal(0,1)"}
    result = vary(
        "decay", f"--output X --end 10 --method prcc --draws 300 --draws-csv {path}", **distributions
    )
    header, *rows = csv.reader(path.read_text().splitlines())
    assert header == ["draw", "k", "X", "dummy", "X@10", "failed"]
    assert list(result.data) == ["draws", "failed", "prcc"]
    rows = np.array(rows, dtype=float)
    exact = rows[:, 2] * np.exp(-10 * rows[:, 1])
    assert rows[:, 4] == pytest.approx(exact, rel=1e-5)
    assert [each["value"] for each in result.data["prcc"].values()] == pytest.approx(
        textbook_prcc(rows[:, 1:4], exact), abs=1e-4
    )


@pytest.mark.slow
def test_intervals_cover_the_truth_about_95_times_in_100():
    rng = np.random.default_rng(1)

    def prcc(count):
        x = rng.random((3, count))
        return list(
            partial_rank_correlations(
                dict(enumerate(x)), 2 * x[0] + x[1] ** 2 + rng.normal(0, 0.3, count)
            ).values()
        )

    def sobol(count):
        a, b = rng.random((2, 2, count))
        mixed = np.array([2 * b[0] + a[1], 2 * a[0] + b[1]])
        return [figure for pair in sobol_indices(2 * a[0] + a[1], 2 * b[0] + b[1], mixed) for figure in pair]

    for method, truths in ((prcc, [each.value for each in prcc(100_000)]), (sobol, [0.8, 0.8, 0.2, 0.2])):
        hits = [
            [each.low < truth < each.high for each, truth in zip(method(300), truths, strict=True)]
            for _ in range(400)
        ]
        assert np.mean(hits, axis=0) == pytest.approx([0.95] * len(truths), abs=0.035)


def test_values_whose_ranks_go_together_have_no_prcc():
    a, b = np.random.default_rng(0).random((2, 50))
    found = partial_rank_correlations({"a": a, "twin": a**2, "b": b, "still": np.ones(50)}, a + b)
    assert [each.value for each in found.values()] == pytest.approx(
        [None, None, textbook_prcc(np.c_[a, b], a + b)[1], None]
    )


def test_sobol_indices_of_ishigamis_function(vary):
    circle = f"uniform({-np.pi},{np.pi})"
    result = vary(
        "ishigami", "--output X@1 --method sobol --draws 8192", a=circle, b=circle, c=circle, dummy=K
    )
    assert list(result.data) == ["draws", "failed", "first", "total"]
    of_a, of_b, of_ac = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    for kind, parts in (("first", [of_a, of_b, 0, 0]), ("total", [of_a + of_ac, of_b, of_ac, 0])):
        for figure, exact in zip(
            result.data[kind].values(), np.array(parts) / (of_a + of_b + of_ac), strict=True
        ):
            assert figure["value"] == pytest.approx(exact, abs=0.01)
            assert figure["low"] <= exact <= figure["high"]


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_sobol_indices_are_scipys_at_any_scale(size):
    a, b, *mixed = np.random.default_rng(2).lognormal(size=(5, 64))
    peer = stats.sobol_indices(func={"f_A": a[None], "f_B": b[None], "f_AB": np.array(mixed)[:, None]}, n=64)
    found = sobol_indices(a * size, b * size, np.array(mixed) * size)
    assert [first.value for first, _ in found] == pytest.approx(peer.first_order)
    assert [total.value for _, total in found] == pytest.approx(peer.total_order)


def test_a_single_value_has_it_all_and_a_dummy_has_nothing(vary):
    alone = vary("decay", "--output X@5 --method sobol --draws 64", k=K).data
    assert alone["first"]["k"]["value"] == alone["total"]["k"]["value"] == 1
    assert vary("decay", "--output X@5 --method prcc", k=K).data["prcc"]["k"]["value"] == pytest.approx(-1)
    both = vary("decay", "--output X@5 --method prcc", k=K, dummy=K).data["prcc"]
    assert (both["k"]["value"], both["dummy"]["value"]) == pytest.approx((-1, 0))


@pytest.mark.parametrize("method", ["prcc", "sobol"])
@pytest.mark.parametrize(
    ("model", "output", "distributions"),
    [
        ("decay", "X", {"dummy": K}),
        ("decay", "X@0", {"k": K, "j": K}),
        ("decay", "Y@3", {"k": "uniform(0.5,3)", "dummy": K}),  # k alters the solver's steps, and no more
        ("sis", "population", {"beta": "uniform(1,5)", "r": "uniform(1,2)"}),
        ("sis", "r0", {"I": "uniform(1,5)"}),
    ],
)
def test_a_constant_result_has_no_indices(vary, method, model, output, distributions):
    result = vary(model, f"--output {output} --method {method} --draws 128", **distributions)
    assert all(figure == NOTHING for figure in result.data[method.replace("sobol", "total")].values())
    assert "[constant-output]" in result.err


def test_a_small_true_effect_is_not_taken_for_the_solvers_error(vary):
    result = vary("decay", "--output X@5 --method prcc", k="uniform(0.1,0.1000001)")
    assert result.data["prcc"]["k"]["value"] < -0.999


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_indices_say_that_failed_draws_bias_them(vary, method):
    result = vary("doses", f"--output S --method {method} --draws 256", doses="uniform(0,25)", dummy=K)
    assert 45 < result.data["failed"] < 110
    assert "biased" in result.err


def test_the_tornado_moves_each_value_alone(source):
    project = with_typed(open_source(source("sis")), {"beta": "uniform(1,3)", "r": "uniform(2,6)"})
    found = swings(inputs_of(project), Quantity("r0", "r0"))
    assert found.centre == pytest.approx(0.5)
    assert [*found.ends["beta"], *found.ends["r"]] == pytest.approx([1.05 / 4, 2.95 / 4, 2 / 2.1, 2 / 5.9])


def test_sweeps_of_one_value_and_of_two(vary):
    one = vary("doses", "--output S --method sweep --sweep doses=0..40").data
    doses = np.array(one["axes"]["doses"])
    assert one["results"][:100] == pytest.approx(1000 - 50 * doses[:100])
    assert set(one["results"][101:]) == {None}
    two = vary("sis", "--output r0 --method sweep --sweep beta=1..3 --sweep r=1..5").data
    assert np.array(two["results"]) == pytest.approx(np.divide.outer(two["axes"]["beta"], two["axes"]["r"]))
