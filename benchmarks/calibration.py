"""How well, how honestly and how fast models are fitted: `python -m benchmarks.calibration [PART …]`.

The default parts take about a minute. `world`, `forecasts`, `coverage`, `bands` and `forecast-bands` take
from a few minutes to half an hour. All but `coverage` need WHO's burden file.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, duration, print_table
from tbgui.calibration.back_test import RULES
from tbgui.calibration.data import DataSet, PlaceData, Series
from tbgui.calibration.diagnosis import change_since_baseline, median_error
from tbgui.calibration.fitting import fit
from tbgui.calibration.result import Fit
from tbgui.calibration.settings import FitSettings
from tbgui.formats.data_file import read_data_files
from tbgui.model.library import builtin
from tbgui.problems import Problem
from tbgui.simulation.many import simulate_many
from tbgui.simulation.run import simulate

BURDEN = (
    Path(__file__).resolve().parents[2] / "shared" / "data" / "who" / "TB_burden_countries_2026-07-05.csv"
)
HIGH_BURDEN = (
    "AGO BGD BRA CAF CHN COG COD ETH GAB IND IDN KEN LSO LBR MNG MOZ MMR NAM NGA PAK PNG PHL SLE ZAF THA UGA "
    "TZA VNM ZMB"
)
INCIDENCE = "incidence_per_100k"


@dataclass
class Options:
    file: Path = BURDEN
    places: tuple[str, ...] = tuple(HIGH_BURDEN.split())
    trials: int = 300


OPTIONS = Options()


@cache
def _who() -> DataSet:
    return read_data_files([OPTIONS.file])


def _national(place: str, draws: int = 0, until: int | None = None) -> tuple[Fit, float]:
    data, started = _who().choose(place), time.perf_counter()
    result = fit(builtin("national"), data, FitSettings(draws=draws, until=until))
    return result, time.perf_counter() - started


def _note(*words: object) -> None:
    print(*words, file=sys.stderr, flush=True)


def _passes(result: Fit) -> bool:
    """Incidence inside WHO's interval in 90% of years, deaths in 80%, and notifications within 10%."""
    verdicts = []
    for target in result.targets:
        predicted = result.curves[target.column].at(target.years).best
        if target.output == "notifications":
            verdicts.append(median_error(target, predicted) <= 0.1)
        else:
            inside = (target.low <= predicted) & (predicted <= target.high)
            verdicts.append(inside.mean() >= (0.9 if target.output == "incidence" else 0.8))
    return len(verdicts) == 3 and all(verdicts)


def _population_error(result: Fit) -> float:
    series = result.data.get("population")
    assert series is not None
    return float(np.abs(result.curves["population"].at(series.years).best / series.values - 1).max())


def _change_gap(result: Fit) -> float:
    target = result.targets[0]
    ours, theirs = change_since_baseline(target, result.curves[INCIDENCE].at(target.years).best) or (
        np.nan,
        0,
    )
    return abs(ours - theirs)


def best_fits() -> Iterator[Row]:
    fits, seconds = zip(*map(_national, OPTIONS.places), strict=True)
    count, passed = len(fits), sum(map(_passes, fits))
    yield Row("High-burden countries that pass", f"{passed} of {count}", "", "all", passed == count)
    worst = max(map(_population_error, fits))
    yield Row("Their population's largest error", f"{worst:.1%}", "", "2%", worst <= 0.02)
    gaps = list(map(_change_gap, fits))
    near = sum(gap <= 0.1 for gap in gaps)
    beside = f"largest gap {100 * max(gaps):.1f} points"
    yield Row("Change since 2015 within 10 points", f"{near} of {count}", beside, "or a warning", None)
    middle = statistics.median(seconds)
    yield Row(
        "One best fit, median",
        duration(middle),
        f"slowest {duration(max(seconds))}",
        "2 s",
        max(seconds) <= 2,
    )


def posterior() -> Iterator[Row]:
    result, seconds = _national("NGA", 1000)
    assert result.sampling is not None
    mixing = f"R-hat {result.sampling.r_hat:.3f}, {result.sampling.effective:.0f} effective draws"
    yield Row("Nigeria's posterior", duration(seconds), mixing, "30 s", seconds <= 30 and result.converged)


def world() -> Iterator[Row]:
    verdicts: dict[str, tuple[bool, bool, float]] = {}
    for place in _who().places:
        try:
            result = _national(place)[0]
        except Problem as problem:
            _note(place, problem.code)
            continue
        cases = result.curves["incidence"].at(np.array([result.last_year])).best[0]
        warned = any(notice.code == "poor-fit" for notice in result.warnings)
        verdicts[place] = _passes(result), warned, cases
        _note(place, *verdicts[place], result.converged, [finding.kind for finding in result.findings])
    large = [passed for passed, _, cases in verdicts.values() if cases >= 1000]
    passed = sum(verdict[0] for verdict in verdicts.values())
    beside = f"{sum(large)} of the {len(large)} with 1,000 cases a year or more"
    yield Row("All places with data that pass", f"{passed} of {len(verdicts)}", beside, "report", None)
    silent = sum(not passed and not warned for passed, warned, _ in verdicts.values())
    yield Row("Those that fail with no warning of a poor fit", str(silent), "", "report", None)


def bands() -> Iterator[Row]:
    ratios, gaps, seconds, converged, inside = [], [], [], 0, 0
    for place in OPTIONS.places:
        result, taken = _national(place, 1000)
        target = result.targets[0]
        last = result.curves[INCIDENCE].at(target.years[-1:])
        ratios.append(float((last.high - last.low)[0] / (target.high - target.low)[-1]))
        yearly = simulate_many(result.model, result.draws, keep=()).yearly
        median = float(np.nanmedian(yearly[INCIDENCE][:, yearly["year"] == target.years[-1]]))
        gaps.append(median / target.values[-1] - 1)
        inside += target.low[-1] <= median <= target.high[-1]
        seconds.append(taken)
        converged += result.converged
        _note(
            place, f"{ratios[-1]:.2f} {gaps[-1]:+.0%}", last.low, last.high, duration(taken), result.sampling
        )
    count, spread = len(ratios), f"median {statistics.median(ratios):.2f}, widest {max(ratios):.2f}"
    yield Row("Narrowest band, over WHO's interval", f"{min(ratios):.2f}", spread, "0.5", min(ratios) >= 0.5)
    beside = f"from {min(gaps):+.0%} to {max(gaps):+.0%}; {inside} of {count} inside WHO's interval"
    yield Row("The draws' median against WHO's estimate", f"{statistics.median(gaps):+.0%}", beside, "", None)
    yield Row("Posteriors that converge", f"{converged} of {count}", "", "all", converged == count)
    beside = f"median {duration(statistics.median(seconds))}"
    yield Row("Slowest posterior", duration(max(seconds)), beside, "30 s", max(seconds) <= 30)


def forecasts(draws: int = 0) -> Iterator[Row]:
    for until in (2014, 2009):
        errors: dict[str, list[float]] = {name: [] for name in ("model", *RULES)}
        held: list[bool] = []
        for place in OPTIONS.places:
            tested = _national(place, draws, until)[0].back_test
            assert tested is not None
            forecast = next(one for one in tested.forecasts if one.column == INCIDENCE)
            values, curve = forecast.values[:5], forecast.model.at(forecast.model.years[:5])
            for name, predicted in ({"model": curve.best} | forecast.rules).items():
                errors[name] += np.abs(predicted[:5] / values - 1).tolist()
            held += ((curve.low <= values) & (values <= curve.high)).tolist()
            if draws:
                _note(place, until, sum(held[-5:]), tested.converged)
        model, *rules = map(statistics.median, errors.values())
        beside = "; ".join(
            f"{label.lower()} {error:.1%}" for label, error in zip(RULES.values(), rules, strict=True)
        )
        yield Row(
            f"Median error in the five years after {until}", f"{model:.1%}", beside, "3%", model <= 0.03
        )
        if draws:
            yield Row(
                f"Values inside the band after {until}", f"{sum(held)} of {len(held)}", "", "report", None
            )


def coverage() -> Iterator[Row]:
    """Data from known values, with an error in level and yearly noise of the sizes that they state."""
    model, rng, covered = builtin("ethiopia").with_span(0, 20), np.random.default_rng(0), []
    names = ("beta", "k", "r")
    for trial in range(OPTIONS.trials):
        truth = {name: model.parameters[name].value * np.exp(0.3 * rng.standard_normal()) for name in names}
        yearly, series = simulate(model.with_values(truth)).yearly, []
        for column, level in ((INCIDENCE, 0.15), ("notifications_per_100k", 0.0)):
            values = yearly[column] * np.exp(
                (level or 0.02) * rng.standard_normal() + 0.05 * rng.standard_normal(20)
            )
            low, high = values * np.exp(-1.96 * level), values * np.exp(1.96 * level)
            series.append(Series("X", column, np.arange(20), values, low, high))
        found = fit(model, PlaceData("X", "X", tuple(series)), FitSettings(free=names, draws=500, seed=trial))
        covered += [
            (figure.low or 0) <= truth[name] <= (figure.high or 0)
            for name, figure in found.parameters.items()
        ]
        _note(trial, sum(covered), len(covered), found.converged)
    share, beside = float(np.mean(covered)), f"{OPTIONS.trials} trials of 3 parameters"
    yield Row("95% intervals that cover the truth", f"{share:.1%}", beside, "90–99%", 0.9 <= share <= 0.99)


PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    "best-fits": best_fits,
    "posterior": posterior,
    "world": world,
    "forecasts": forecasts,
    "coverage": coverage,
    "bands": bands,
    "forecast-bands": lambda: forecasts(1000),
}


def rows() -> list[Row]:
    if not OPTIONS.file.exists():
        return [Row("Fits to WHO's data", "not run", "WHO's burden file was not found", "", None)]
    return [*best_fits(), *posterior()]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--file", type=Path, default=BURDEN, help="WHO's burden file")
    parser.add_argument("--places", nargs="+", default=OPTIONS.places)
    parser.add_argument("--trials", type=int, default=OPTIONS.trials)
    asked = parser.parse_args()
    OPTIONS = Options(asked.file, tuple(asked.places), asked.trials)
    print_table((row for part in asked.parts for row in PARTS[part]()) if asked.parts else rows())
