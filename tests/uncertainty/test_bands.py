import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tbgui import api
from tbgui.progress import Cancelled, Progress
from tbgui.project.sources import open_source
from tbgui.project.uncertainty import inputs_of, with_typed
from tbgui.uncertainty import bands as module
from tbgui.uncertainty.bands import LEVELS, Sketch, bands
from tbgui.uncertainty.quantities import Quantity

LEVEL = np.array(LEVELS)
K = "uniform(0.05,0.15)"


def quantiles(result):
    return np.array([result.data["quantiles"][str(level)] for level in LEVELS])


@pytest.mark.parametrize("sampler", ["latin", "sobol"])
def test_bands_of_a_decay_follow_the_quantiles_of_its_rate(vary, sampler):
    result = vary("decay", f"--output X --end 20 --draws 2048 --sampler {sampler}", k=K)
    assert list(result.data) == ["draws", "failed", "times", "quantiles"]
    assert (result.data["draws"], result.data["failed"], result.err) == (2048, 0, "")
    assert result.data["times"] == list(range(21))
    assert quantiles(result) == pytest.approx(
        1000 * np.exp(-np.outer(0.15 - 0.1 * LEVEL, range(21))), rel=2e-3
    )


@pytest.mark.parametrize("time", [0, 0.25, 7.5, 50])
def test_a_time_need_not_be_one_of_the_rows(vary, time):
    result = vary("decay", f"--output X@{time}", k=K)
    assert result.data["times"] == [time]
    assert quantiles(result)[:, 0] == pytest.approx(1000 * np.exp(-time * (0.15 - 0.1 * LEVEL)), rel=1e-2)


def test_a_yearly_column_is_the_integral_over_its_year(vary):
    result = vary("decay", "--output incidence@2030 --start 2020 --end 2040", X="uniform(1000,2000)")
    assert result.data["times"] == [2030]
    assert quantiles(result)[:, 0] == pytest.approx(
        (1000 + 1000 * LEVEL) * (np.exp(-1) - np.exp(-1.1)), rel=2e-3
    )
    rate = vary("decay", "--output incidence_per_100k --set Y=0 --end 5", k=K)
    assert rate.data["times"] == [0, 1, 2, 3, 4]
    assert quantiles(rate)[:, -1] == pytest.approx(1e5 * (0.05 + 0.1 * LEVEL), rel=3e-3)


def test_a_distribution_is_truncated_and_not_clipped(vary):
    result = vary("decay", "--output X@1 --draws 4000", k="normal(0.1,0.2)")
    rates = stats.truncnorm(-0.5, np.inf, 0.1, 0.2).ppf(1 - LEVEL)
    assert quantiles(result)[:, 0] == pytest.approx(1000 * np.exp(-rates), rel=1e-3)
    assert "[truncated] 31%" in result.err


def test_the_chance_that_r0_is_below_one(source):
    found = api.vary(source("sis"), {"beta": "uniform(0.5, 2.5)"}, "r0", draws=2000)
    assert found.quantiles["0.75"] == pytest.approx([2], abs=2e-3)
    interval = stats.binomtest(500, 2000).proportion_ci(method="wilson")
    chance = found.chance_below_one
    assert (chance.value, chance.low, chance.high) == pytest.approx((0.25, *interval))


def test_failed_draws_are_counted_and_their_cause_is_named(vary):
    result = vary("doses", "--output S --end 50", doses="uniform(0,25)", dummy="uniform(0,1)")
    assert result.data["failed"] == pytest.approx(200, abs=1)  # those above 20 a year run out of people
    assert "may be biased" in result.err
    assert "where doses is high" in result.err
    assert quantiles(result)[:, -1] == pytest.approx(1000 * LEVEL, abs=3)
    assert vary("doses", "--output S@10", doses="uniform(0,25)").data["failed"] == 0


def test_there_is_no_result_when_every_draw_fails(vary):
    result = vary("doses", "--output S", doses="uniform(100,200)")
    assert (result.status, result.out) == (1, "")
    assert "turns negative" in result.err


@given(st.integers(0, 100), st.lists(st.integers(1, 40), min_size=1, max_size=4))
def test_a_sketch_that_keeps_everything_is_exact(seed, sizes):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(sum(sizes), 3)).round(1)
    rows[1:][rng.random(rows[1:].shape) < 0.2] = np.nan
    sketch = Sketch(3, sizes, 1)
    for part in np.split(rows, np.cumsum(sizes)[:-1]):
        sketch.add(part)
        spread = sketch.spread(np.arange(3))
    assert spread.levels == pytest.approx(np.nanquantile(rows, LEVELS, axis=0))


def test_a_thinned_sketch_of_a_million_keeps_its_ranks():
    rows = np.random.default_rng(0).lognormal(0, 3, (2**20, 2))
    rows[::7, 1] = np.nan
    sketch = Sketch(2, [8192] * 128, 32)
    for part in np.split(rows, 128):
        sketch.add(part)
    for column, levels in zip(rows.T, sketch.spread(np.arange(2)).levels.T, strict=True):
        ranks = [np.sum(column < level) / np.isfinite(column).sum() for level in levels]
        # Each batch's rank is out by a uniform error of one stride; this is three SDs of their sum.
        assert ranks == pytest.approx(LEVELS, abs=3 * 32 * np.sqrt(128 / 12) / np.isfinite(column).sum())


def test_many_draws_arrive_in_stages_and_end_on_the_closed_form(source, monkeypatch):
    monkeypatch.setattr(module, "KEPT_VALUES", 30_000)
    monkeypatch.setattr(module, "_PATIENCE", -1)
    inputs, early = inputs_of(with_typed(open_source(source("decay")).with_span(end=2), {"k": K}), 70_000), []
    found = bands(inputs, [Quantity("X", "course")], Progress(on_partial=early.append))
    assert [each.draws for each in early[:3]] == [256, 512, 1024]
    assert found.draws == 70_000  # in 11 batches, of which one value in 7 is kept
    assert -np.log(found.spreads[found.quantity].levels[:, 1] / 1000) == pytest.approx(
        0.15 - 0.1 * LEVEL, abs=0.1 * 3 * 7 * np.sqrt(11 / 12) / 70_000
    )
    with pytest.raises(Cancelled):
        bands(inputs, [found.quantity], Progress(is_cancelled=lambda: True))
