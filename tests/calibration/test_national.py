from dataclasses import replace

import numpy as np
import pytest

from tbgui.analysis.reproduction import reproduction
from tbgui.calibration import objective
from tbgui.calibration.data import Series
from tbgui.calibration.diagnosis import of_bands
from tbgui.calibration.fitting import fit
from tbgui.calibration.priors import prior_of
from tbgui.calibration.result import Curve, Target
from tbgui.calibration.settings import FitSettings
from tbgui.formats.data_file import read_data_files
from tbgui.model.file import model_from_text, model_to_text
from tbgui.model.library import builtin
from tbgui.model.parts import Change
from tbgui.problems import Problem
from tbgui.simulation.many import simulate_many
from tbgui.simulation.run import simulate

BEST = FitSettings(draws=0)


@pytest.fixture(scope="module")
def who(shared):
    return read_data_files([shared / "data" / "who" / "TB_burden_countries_2026-07-05.csv"])


def with_series(data, indicator, years, values):
    blank = np.full(len(years), np.nan)
    series = Series(data.place, indicator, np.array(years), np.array(values, dtype=float), blank, blank)
    return replace(data, series=(*(one for one in data.series if one.indicator != indicator), series))


def test_the_unfitted_model_is_settled_and_has_an_r0():
    model = builtin("national")
    run = simulate(model)
    assert np.ptp(run.yearly["incidence_per_100k"]) < 0.005 * run.yearly["incidence_per_100k"][0]
    assert run.population[-1] == pytest.approx(1e7 * np.exp(0.015 * 36))
    assert run.yearly["notifications"][0] / run.yearly["incidence"][0] == pytest.approx(
        run["coverage"][0], rel=0.02
    )
    assert 1 < reproduction(model).r0 < 3


@pytest.mark.parametrize(
    "lever",
    ["bcg", "success", "screening", "adult_vaccination", "preventive_recent", "preventive_all", "isolation",
     "quarantine", "migrant_screening"],
)  # fmt: skip
def test_each_lever_lowers_incidence(lever):
    model = replace(builtin("national"), changes=(Change(lever, 0.95, 2010),))
    incidence = simulate_many(model, {}).yearly["incidence_per_100k"][0]
    assert incidence[-1] < 0.995 * incidence[9]


@pytest.mark.slow
@pytest.mark.parametrize(("place", "until"), [("NAM", 2009), ("AGO", 2009), ("BRA", None)])
def test_the_best_fit_does_not_rest_on_the_solvers_error(who, monkeypatch, place, until):
    def incidence():
        result = fit(builtin("national"), who.choose(place), replace(BEST, until=until))
        return result.curves["incidence_per_100k"].at(np.arange(2000, result.last_year + 6)).best

    found = incidence()
    monkeypatch.setattr(objective, "_TREND_SEARCH", 1e-9)
    assert found == pytest.approx(incidence(), rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("place", ["NGA", "ZAF", "MNG"])
def test_hard_countries_pass(who, place):
    data = who.choose(place)
    result = fit(builtin("national"), data, BEST)
    yearly = {name: column[:25] for name, column in simulate(result.model).yearly.items()}
    for name, share in (("incidence_per_100k", 0.9), ("deaths_per_100k", 0.8)):
        assert np.mean((data.get(name).low <= yearly[name]) & (yearly[name] <= data.get(name).high)) >= share
    notified = data.get("notifications_per_100k").values
    assert np.median(np.abs(yearly["notifications_per_100k"] / notified - 1)) < 0.1
    assert yearly["population"] == pytest.approx(data.get("population").values, rel=0.01)
    ours, theirs = yearly["incidence_per_100k"], data.get("incidence_per_100k").values
    assert ours[24] / ours[15] == pytest.approx(theirs[24] / theirs[15], abs=0.1)
    assert ("high-hiv" in [notice.code for notice in result.warnings]) == (place == "ZAF")


def test_a_dip_in_2020_is_not_read_as_a_trend(example):
    notified = example.get("notifications_per_100k") or example.get("notifications")
    dipped = with_series(
        example,
        notified.indicator,
        notified.years,
        np.where(notified.years == 2020, 0.6, 1) * notified.values,
    )
    before, during = (fit(builtin("national"), dipped, replace(BEST, until=year)) for year in (2019, 2020))
    assert during.parameters["detection_disruption_2020"].value < 0.7
    assert during.parameters["detection"].value == pytest.approx(
        before.parameters["detection"].value, rel=0.15
    )
    assert not any("disruption" in name for name in before.parameters)


def test_much_hiv_widens_the_prior_on_mortality(example):
    low, high = (
        prior_of(builtin("national"), "tb_death", with_series(example, "hiv_share", [2010], [share]), BEST)
        for share in (15, 25)
    )
    assert high.quantiles()[-1] > 1.5 * low.quantiles()[-1]


def test_programme_data_drive_their_parameters(example):
    data = with_series(example, "treatment_success", [2005, 2010, 2015], [60, 70, 90])
    result = fit(builtin("national"), data, replace(BEST, free=("beta",)))
    run = simulate(result.model.with_values({"success": 0.95}).with_span(step=0.5))
    found = np.interp([2000, 2010.5, 2024, 2030], run.times, run["success"])
    assert found == pytest.approx([0.6, 0.7, 0.9, 0.95], abs=0.03) and "success" in result.assumptions


def test_numbers_with_no_population_are_fitted_with_a_warning(example):
    counts = with_series(
        replace(example, series=()), "notifications", range(2005, 2015), np.linspace(9e4, 8e4, 10)
    )
    result = fit(builtin("national"), counts, BEST)
    assert {"no-population", "only-notifications"} <= {notice.code for notice in result.warnings}
    assert result.curves["notifications"].best[:10] == pytest.approx(counts.series[0].values, rel=0.03)


def test_a_fitted_model_is_an_ordinary_model_file(national_fit):
    assert model_from_text(model_to_text(national_fit.model)) == national_fit.model


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('growth = "growth"', 'growth = "grwth"'),
        ('quantity = "coverage"', 'quantity = "force"'),
        ("hiv_factor = 20", "hiv_factor = 0"),
    ],
)
def test_faults_in_the_calibration_table_are_named(old, new):
    with pytest.raises(Problem, match="calibration"):
        model_from_text(model_to_text(builtin("national")).replace(old, new))


@pytest.mark.slow
@pytest.mark.parametrize(("place", "whos", "yearly"), [("NGA", 311 - 143, 0.05), ("PHL", 1020 - 344, 0.15)])
def test_the_band_is_about_as_wide_as_whos_interval(who, place, whos, yearly):
    result = fit(builtin("national"), who.choose(place), FitSettings())
    assert result.targets[0].yearly == pytest.approx(yearly)  # the Philippines needs the second try
    last = result.curves["incidence_per_100k"].at(np.array([2024]))
    assert result.converged and last.low < last.best < last.high
    assert (last.high - last.low)[0] > whos / 2


@pytest.mark.parametrize(
    ("band", "warned"), [((92, 126), True), ((90, 180), False), ((np.nan, np.nan), False)]
)
def test_a_band_much_narrower_than_the_datas_interval_is_warned_of(band, warned):
    years, ones = np.arange(2022, 2025), np.ones(3)
    target = Target("incidence_per_100k", years, 132 * ones, 80 * ones, 258 * ones, 0.3, 0.05)
    curves = {target.column: Curve(years, 131 * ones, band[0] * ones, band[1] * ones)}
    notices = [finding.notice(builtin("national")) for finding in of_bands([target], curves)]
    assert [notice.code for notice in notices] == ["narrow-band"] * warned
    assert all("2024, 92 to 126" in notice.message for notice in notices)
