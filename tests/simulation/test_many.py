import numpy as np
import pytest

from tbgui import api
from tbgui.simulation import many
from tbgui.simulation.many import simulate_many

K = np.array([0.1, 0.2, 0.5])


@pytest.fixture(params=["", "off"], ids=["kernel", "scipy"])
def decay(request, make_model, monkeypatch):
    monkeypatch.setenv("TBGUI_KERNEL", request.param)
    tail = '[define]\nshare = "X / N"\n[outputs]\ncases = "k * X"\nprevalence = "X"'
    model = make_model({"X": '"2 * half"', "Y": 0}, [("X", "Y", "k * X")], {"k": 1, "half": 500}, tail=tail)
    return model.with_span(0, 6)


def test_any_name_comes_as_draws_by_times(decay):
    runs = api.simulate_many(decay, {"k": K, "half": 50}, end=4, step=0.5)
    left = np.exp(-np.outer(K, np.arange(9) / 2))
    expected = {"X": 100 * left, "share": left, "cases": 100 * K[:, None] * left, "half": 50 + 0 * left}
    for name, values in expected.items():
        np.testing.assert_allclose(runs[name], values, rtol=2e-6, strict=True)
    assert not runs.failed.any()
    with pytest.raises(KeyError, match="Did you mean “share”"):
        runs["shares"]


@pytest.mark.parametrize("at_once", [True, False])
def test_the_yearly_table_has_the_columns_of_one_run(decay, at_once):
    yearly = simulate_many(decay, {"k": K}, yearly=at_once).yearly
    one = api.simulate(decay, {"k": K[2]}).yearly
    assert list(yearly) == list(one)
    assert yearly["year"].tolist() == [0, 1, 2, 3, 4, 5]
    for name in list(one)[1:]:
        np.testing.assert_allclose(yearly[name][2], one[name], rtol=2e-6)


def test_totals_cover_any_periods(decay):
    edges = np.array([0.25, 1, 1, 5.5])
    runs = simulate_many(decay, {"k": K}, edges=edges, keep=())
    np.testing.assert_allclose(runs.totals[1], -1000 * np.diff(np.exp(-np.outer(K, edges))), rtol=2e-6)
    assert runs.yearly["cases"].shape == (3, 6)


def test_a_starting_value_replaces_its_formula(decay):
    assert api.simulate_many(decay, {"X": [3, 4]})["X"][:, 0].tolist() == [3, 4]
    assert api.simulate_many(decay, {"half": [3, 4]})["X"][:, 0].tolist() == [6, 8]


def test_only_what_is_kept_is_stored(decay, monkeypatch):
    monkeypatch.setattr(many, "_PASSING_VALUES", 100)
    values = {"k": [0.1, np.nan, 0.3, 0.4, 0.5]}
    kept, whole = (simulate_many(decay, values, keep=keep) for keep in (["share", "Y"], None))
    assert list(kept.stored) == ["share", "Y"]
    np.testing.assert_array_equal(kept["share"], whole["share"])
    np.testing.assert_array_equal(kept.yearly["cases"], whole.yearly["cases"])
    assert kept.reasons == {"invalid-value": 1}
    with pytest.raises(api.Problem, match="not kept"):
        kept["X"]


def test_results_do_not_follow_later_edits_of_the_arrays(decay):
    k = K.copy()
    runs = api.simulate_many(decay, {"k": k})
    k[:] = 9
    assert runs["k"][:, 0].tolist() == K.tolist()


def test_no_draws_and_no_whole_year(decay):
    assert api.simulate_many(decay, {"k": []})["X"].shape == (0, 7)
    assert api.simulate_many(decay, {"k": K}, end=0.5).yearly["cases"].shape == (3, 0)


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ({"kk": K}, {}, "no parameter or compartment named “kk”"),
        ({"k": K, "half": [1, 2]}, {}, r"k \(3\), half \(2\)"),
        ({"k": [[1, 2]]}, {}, "not a number or a list"),
        ({"k": ["fast"]}, {}, "not a number or a list"),
        ({"X": -1}, {}, "cannot be negative"),
        ({"k": K}, {"rtol": 0}, "tolerance"),
        ({"k": K}, {"threads": 0}, "threads"),
        ({"k": K}, {"end": -1}, "not after the start"),
        ({"k": K}, {"keep": ["Z"]}, "“Z” is not defined"),
        ({"k": np.broadcast_to(1.0, 1_000_001)}, {}, "1,000,000 draws"),
        ({"k": np.broadcast_to(1.0, 1_000_000)}, {"end": 200}, "2 GB"),
    ],
)
def test_bad_input_is_refused_with_its_cause(decay, values, options, words):
    with pytest.raises(api.Problem, match=words):
        api.simulate_many(decay, values, **options)
