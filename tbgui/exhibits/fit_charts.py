"""The charts of a fit: the model over the data, residuals, trends, and priors against posteriors."""

import numpy as np

from tbgui.calibration.back_test import RULES
from tbgui.calibration.data import indicator_label
from tbgui.calibration.result import Curve, Fit, Target
from tbgui.calibration.targets import POPULATION, series_named
from tbgui.exhibits.chart import Axis, Band, Chart, Histogram, Line, Mark, Marker, Points
from tbgui.exhibits.data import synthetic_note
from tbgui.exhibits.run_charts import year_axis
from tbgui.i18n import tr
from tbgui.model.units import PROPORTION, unit_name


def fit_charts(fit: Fit) -> tuple[Chart, ...]:
    return tuple(_over_the_data(fit, target) for target in fit.targets)


def _curve_marks(curve: Curve, label: str) -> list[Mark]:
    band = [Band(curve.years, curve.low, curve.high, tr("95% band"))] if np.isfinite(curve.low).any() else []
    return [*band, Line(curve.years, curve.best, label)]


def _end_of_data(fit: Fit, curve: Curve) -> list[Mark]:
    return [Marker(fit.last_year + 0.5, tr("Projection"))] if curve.years[-1] > fit.last_year else []


def _over_the_data(fit: Fit, target: Target) -> Chart:
    curve = fit.curves[target.column]
    marks = _curve_marks(curve, tr("Best fit"))
    marks.append(Points(target.years, target.values, tr("Data"), low=target.low, high=target.high))
    series = series_named(fit.data, target.column)
    if series and len((later := series.where(series.years > fit.last_year)).years):
        marks.append(Points(later.years, later.values, tr("Not fitted"), hollow=True, colour="warning"))
    return Chart(
        indicator_label(target.column),
        (*marks, *_end_of_data(fit, curve)),
        year_axis(fit.model),
        Axis(zero=True),
        note=synthetic_note(fit.data),
        aspect=0.68,
        name=target.column,
    )


def residual_charts(fit: Fit) -> tuple[Chart, ...]:
    charts = []
    for target in fit.targets:
        with np.errstate(all="ignore"):
            errors = target.values / fit.curves[target.column].at(target.years).best - 1
        marks = (
            Marker(0, axis="y", dash="solid"),
            Points(target.years, np.where(np.isfinite(errors), errors, np.nan)),
        )
        charts.append(
            Chart(
                indicator_label(target.column),
                marks,
                year_axis(fit.model),
                Axis(tr("Data above the fit"), kind="percent"),
                note=synthetic_note(fit.data),
                name=f"{target.column}_residuals",
            )
        )
    return tuple(charts)


def trend_charts(fit: Fit) -> tuple[Chart, ...]:
    return tuple(
        Chart(
            fit.model.label(name),
            (*_curve_marks(curve, tr("Best fit")), *_end_of_data(fit, curve)),
            year_axis(fit.model),
            Axis(unit_name(fit.model.unit(name)), zero=True),
            note=synthetic_note(fit.data),
            aspect=0.6,
            name=f"{name}_trend",
        )
        for name, curve in fit.trends.items()
    )


def prior_charts(fit: Fit) -> tuple[Chart, ...]:
    """For each free value. Both shapes are scaled to the same height, since one may be far the narrower."""
    charts = []
    for name, estimate in fit.estimates.items():
        if estimate.role != "value" or estimate.prior is None or estimate.figure.value is None:
            continue
        draws = fit.draws.get(name, np.array([estimate.figure.value]))
        log = min(estimate.prior[0], draws.min()) > 0 and estimate.prior[-1] > 10 * np.median(estimate.prior)
        forward, back = (np.log, np.exp) if log else (np.asarray, np.asarray)
        places = forward(estimate.prior)
        density = 1 / np.maximum(np.gradient(places), 1e-300)
        marks: list[Mark] = [Line(estimate.prior, density / density.max(), tr("Prior"), colour=1)]
        if np.ptp(draws) > 1e-9 * np.abs(draws).max():
            counts, edges = np.histogram(forward(draws), 20)
            marks.insert(0, Histogram(back(edges), counts / counts.max(), tr("Posterior")))
        marks.append(Marker(estimate.figure.value, tr("Best fit"), colour="ink"))
        unit = fit.model.unit(name)
        x = (
            Axis(kind="percent", log=bool(log))
            if unit == PROPORTION
            else Axis(unit_name(unit), log=bool(log))
        )
        y = Axis(tr("Relative density"), zero=True)
        charts.append(
            Chart(
                fit.model.label(name), tuple(marks), x, y, note=synthetic_note(fit.data), name=f"{name}_prior"
            )
        )
    return tuple(charts)


def back_test_charts(fit: Fit) -> tuple[Chart, ...]:
    if fit.back_test is None:
        return ()
    targets = {target.column: target for target in fit.targets if target.output != POPULATION}
    charts = []
    for forecast in fit.back_test.forecasts:
        years, marks = forecast.model.years, _curve_marks(forecast.model, tr("Model"))
        marks += [
            Line(years, values, tr(RULES.get(rule, rule)), colour=colour, weight="thin")
            for colour, (rule, values) in enumerate(forecast.rules.items(), 1)
        ]
        if target := targets.get(forecast.column):
            seen = (target.years <= fit.back_test.until) & (target.years > fit.back_test.until - 10)
            marks.append(Points(target.years[seen], target.values[seen], tr("Data")))
        marks.append(Points(years, forecast.values, tr("Not fitted"), hollow=True, colour="warning"))
        charts.append(
            Chart(
                indicator_label(forecast.column),
                tuple(marks),
                year_axis(fit.model),
                Axis(),
                note=synthetic_note(fit.data),
                aspect=0.75,
                name=f"{forecast.column}_back_test",
            )
        )
    return tuple(charts)
