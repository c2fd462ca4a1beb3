from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from tbgui.calibration.data import PlaceData, Series
from tbgui.calibration.fitting import back_tested, fit
from tbgui.calibration.settings import FitSettings
from tbgui.calibration.targets import series_named
from tbgui.model.distributions import Distribution
from tbgui.model.library import builtin, builtin_ids
from tbgui.problems import Problem
from tbgui.progress import Cancelled, Progress
from tbgui.simulation.run import simulate

TRUTH = {"beta": 14.0, "k": 0.008}


def best(model, data, *free, **options):
    return fit(model, data, FitSettings(free=free or None, draws=0, **options))


def named(result, code):
    return {name for notice in result.warnings if notice.code == code for name in notice.key[1:]}


@pytest.mark.parametrize("first", [0, 1995])
@pytest.mark.parametrize("columns", [("incidence", "deaths"), ("notifications_per_100k",)])
def test_known_values_are_found_again(latent, data_of, first, columns):
    data = data_of(latent(**TRUTH), columns, first)
    result = best(latent(), data, "beta", "k")
    assert result.converged and not result.warnings
    assert {name: figure.value for name, figure in result.parameters.items()} == pytest.approx(
        TRUTH, rel=0.02
    )
    yearly = simulate(result.model).yearly
    assert yearly["year"][0] == first
    assert yearly[columns[0]][:20] == pytest.approx(data.series[0].values, rel=0.01)


def test_a_fit_leaves_the_cores_to_the_kernel_and_gives_them_back(latent, data_of):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    data, seen = data_of(latent(**TRUTH)), set()
    best(latent(), data, "beta")  # loads every library
    with threadpool_limits(2, "blas"):
        before = threads()
        fit(latent(), data, FitSettings(draws=0), Progress(lambda *_: seen.update(threads())))
        assert (seen, threads()) == ({1}, before)


def test_a_start_far_from_the_truth_still_finds_it(latent, data_of):
    result = best(latent(beta=0.5, k=0.2), data_of(latent(**TRUTH)), "beta", "k")
    assert result.parameters["beta"].value == pytest.approx(14, rel=0.03)


def test_a_model_in_days_is_fitted_to_years(make_model):
    model = make_model(
        {"I": 1e6}, [("I", None, "r * I")], {"r": 0.01}, 'time_unit = "day"', '[outputs]\ndeaths = "r * I"'
    )
    years, blank = np.arange(8), np.full(8, np.nan)
    values = 1e6 * np.exp(-0.36525 * years) * (1 - np.exp(-0.36525))
    data = PlaceData("X", "X", (Series("X", "deaths", 2010 + years, values, blank, blank),))
    assert best(model, data, "r").parameters["r"].value == pytest.approx(0.001, rel=1e-3)


def test_data_that_start_late_leave_the_models_own_start_alone(latent, data_of):
    data = data_of(latent(**TRUTH), first=0)
    late = replace(data, series=tuple(one.where(one.years >= 5) for one in data.series))
    assert best(latent(), late, "beta", "k").parameters["k"].value == pytest.approx(0.008, rel=0.02)


def test_the_posterior_covers_the_truth_and_repeats_with_its_seed(latent, data_of):
    data, settings = data_of(latent(**TRUTH), noise=0.05), FitSettings(free=("beta", "k"), draws=300)
    result = fit(latent(), data, settings)
    assert result.converged and result.sampling.r_hat < 1.05
    for name, truth in TRUTH.items():
        figure = result.parameters[name]
        assert 0.6 * truth < figure.low < truth < figure.high < 1.6 * truth
        assert result.draws[name].shape == (300,)
    true_r0 = 0.8 * 14 * 0.008 / (0.008 + 0.016) / (1 + 0.1 + 0.016)
    assert result.r0.low < true_r0 < result.r0.high
    assert (fit(latent(), data, settings).draws["k"] == result.draws["k"]).all()


def test_noisier_data_than_stated_raise_the_error(latent, data_of):
    result = best(latent(), data_of(latent(**TRUTH), years=40, noise=0.2), "beta", "k")
    assert [target.yearly for target in result.targets] == pytest.approx([0.2, 0.2], rel=0.3)


def test_an_indicator_is_used_once(latent, data_of):
    result = best(latent(), data_of(latent(), ("incidence", "incidence_per_100k")), "k")
    assert [target.output for target in result.targets] == ["incidence"]


def test_a_product_of_parameters_is_named(latent, data_of):
    result = best(latent(), data_of(latent(**TRUTH)), "beta", "c", "k")
    assert named(result, "not-identifiable") == {"beta", "c"}


def test_a_parameter_that_does_nothing_is_named(latent, data_of):
    result = best(latent(), data_of(latent(**TRUTH)), "beta", "idle", "k")
    assert named(result, "not-identifiable") == {"idle"} and not named(result, "on-bound")


def test_a_best_value_on_a_bound_is_named(latent, data_of):
    stronger = data_of(latent(beta=12))  # more than even v = 0 gives
    assert named(best(latent(), stronger, "v"), "on-bound") == {"v"}
    capped = best(latent(), stronger, "beta", priors={"beta": Distribution("uniform", (1, 10))})
    assert named(capped, "on-bound") == {"beta"}
    assert not best(latent(), stronger, "beta").warnings


def test_a_value_beyond_its_sliders_range_is_kept_and_named(latent, data_of):
    result = best(latent(beta="{ value = 8, range = [0, 10] }"), data_of(latent(beta=14)), "beta")
    assert named(result, "outside-range") == {"beta"}
    assert result.model.parameters["beta"].range[1] > result.parameters["beta"].value > 13.9


def test_a_model_that_cannot_follow_the_data_says_so(latent, data_of):
    result = best(latent(), data_of(latent(beta=30, k=0.03)), "d")
    assert "poor-fit" in [notice.code for notice in result.warnings]


def test_years_with_no_cases_can_be_fitted(make_model):
    model = make_model({"I": 40}, [("I", None, "r * I")], {"r": 2}, tail='[outputs]\ndeaths = "r * I"')
    counts, blank = np.array([16.0, 9, 6, 4, 2, 1, 1, 0, 0, 0]), np.full(10, np.nan)
    data = PlaceData("X", "X", (Series("X", "deaths", np.arange(10), counts, blank, blank),))
    assert best(model, data, "r").parameters["r"].value == pytest.approx(0.5, rel=0.2)


def test_a_small_model_is_fitted_to_a_large_countrys_rates(latent, data_of):
    data = data_of(latent(**TRUTH), ("incidence", "population"))
    large = replace(data, series=tuple(replace(one, values=20 * one.values) for one in data.series))
    result = best(latent(), large, "beta", "k")
    assert [notice.code for notice in result.warnings] == ["other-population"]
    assert result.parameters["k"].value == pytest.approx(0.008, rel=0.02)


def test_a_model_with_no_table_gets_free_parameters(latent, data_of):
    assert len(best(latent(), data_of(latent(**TRUTH))).parameters) == 3


def test_later_data_cannot_reach_a_fit(latent, data_of):
    data = data_of(latent(**TRUTH), noise=0.05)
    spoilt = replace(
        data, series=tuple(replace(s, values=np.where(s.years > 2012, 1.0, s.values)) for s in data.series)
    )
    one, other = (best(latent(), each, "beta", "k", until=2012) for each in (data, spoilt))
    assert one.parameters == other.parameters and one.last_year == 2012


def test_a_back_test_sets_the_model_beside_simple_rules(make_model):
    model = make_model({"I": 1e6}, [("I", None, "r * I")], {"r": 1}, tail='[outputs]\ndeaths = "r * I"')
    years, blank = np.arange(15), np.full(15, np.nan)
    values = 1e6 * np.exp(-0.1 * years) * (1 - np.exp(-0.1))
    data = PlaceData("X", "X", (Series("X", "deaths", 2000 + years, values, blank, blank),))
    tested = back_tested(best(model, data, "r"), 5).back_test
    (forecast,) = tested.forecasts
    assert tested.until == 2009 and forecast.model.years.tolist() == [2010, 2011, 2012, 2013, 2014]
    assert forecast.median_error(forecast.rules["no_change"]) == pytest.approx(np.exp(0.3) - 1)
    assert forecast.median_error(forecast.rules["recent_trend"]) < 1e-9
    assert forecast.median_error(forecast.model.best) < 1e-3
    with pytest.raises(Problem, match="at least three"):
        back_tested(best(model, data, "r"), 13)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"free": ()}, "nothing-free"),
        ({"free": ("bta",)}, "unknown-name"),
        ({"until": 1900}, "no-data"),
        ({"ignored": ("incidence", "notifications")}, "no-data"),
        ({"ignored": ("cases",)}, "unknown-name"),
        ({"draws": -1}, "limit"),
        ({"free": ("k",), "priors": {"r": Distribution("uniform", (0, 1))}}, "not-free"),
        ({"free": ("v",), "priors": {"v": Distribution("uniform", (2, 3))}}, "bad-distribution"),
    ],
)
def test_bad_settings_are_refused(latent, data_of, options, code):
    with pytest.raises(Problem) as caught:
        fit(latent(), data_of(latent()), FitSettings(**options))
    assert caught.value.code == code


def test_a_fit_can_be_cancelled_while_it_samples(latent, data_of):
    seen = []
    progress = Progress(lambda fraction, text: seen.append(fraction), lambda: bool(seen) and seen[-1] > 0.15)
    with pytest.raises(Cancelled):
        fit(latent(), data_of(latent()), FitSettings(free=("k",)), progress)
    assert seen == sorted(seen)


@pytest.mark.parametrize("identifier", builtin_ids())
def test_every_built_in_model_fits_with_no_settings(example, national_fit, identifier):
    result = national_fit if identifier == "national" else best(builtin(identifier), example)
    yearly = simulate(result.model).yearly
    assert result.converged and yearly["year"][[0, -1]].tolist() == [2000, 2035]
    for name, most in (("population", 0.02), ("notifications", 0.1)):
        error = np.median(np.abs(yearly[name][:25] / series_named(example, name).values - 1))
        flagged = any(f.series == name and f.kind == "large-errors" for f in result.findings)
        assert (error > most) == flagged and not (flagged and identifier == "national")


@pytest.mark.slow
def test_intervals_cover_the_truth_about_95_times_in_100(latent, data_of):
    covered = []
    for seed in range(20):
        data = data_of(latent(**TRUTH), noise=0.1, seed=seed)
        found = fit(latent(), data, FitSettings(free=tuple(TRUTH), draws=400, seed=seed)).parameters
        covered += [found[name].low < truth < found[name].high for name, truth in TRUTH.items()]
    assert np.mean(covered) >= 0.85  # 40 intervals that truly cover 95% fall below this once in 300
