"""The tables and sentences of a fit."""

import numpy as np

from tbgui.calibration.back_test import RULES
from tbgui.calibration.data import indicator_label
from tbgui.calibration.diagnosis import change_since_baseline, median_error, share_inside
from tbgui.calibration.priors import Prior
from tbgui.calibration.result import Estimate, Fit, values_of
from tbgui.calibration.trends import YEARS_AHEAD
from tbgui.exhibits.data import synthetic_note
from tbgui.exhibits.document import Headline, Headlines
from tbgui.exhibits.table import NUMBER, PERCENT, TIME, Cell, Column, Entry, Format, Table, with_interval
from tbgui.i18n import model_text, tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.units import PROPORTION, unit_name
from tbgui.numerals import format_number, format_percent, format_time
from tbgui.project.project import Project
from tbgui.simulation.figures import Z95, Figure

_ROUGH_PERCENT = Format("percent", 2)


def _cell(figure: Figure, shown: Format = NUMBER) -> Cell:
    return Cell(figure.value, low=figure.low, high=figure.high, format=shown)


def _interval(low: float | None, high: float | None) -> str:
    if low is None or high is None or np.isnan(low):
        return tr("best fit, with no interval")
    return tr("best fit; 95% of draws: {low} to {high}", low=NUMBER(low), high=NUMBER(high))


def fit_headlines(fit: Fit) -> Headlines:
    target, items = fit.targets[0], []
    last = fit.curves[target.column].at(target.years[-1:])
    label = tr("{indicator}, {year}", indicator=indicator_label(target.column), year=int(target.years[-1]))
    items.append(Headline(label, NUMBER(float(last.best[0])), _interval(last.low[0], last.high[0])))
    if fit.r0 and fit.r0.value is not None:
        label = tr("R₀ at the end of {year}", year=fit.last_year)
        items.append(Headline(label, NUMBER(fit.r0.value), _interval(fit.r0.low, fit.r0.high)))
        for claim in fit.model.claims:
            is_r0 = isinstance(claim.computed, Formula) and claim.computed.text == "R0"
            if is_r0 and claim.lacks and isinstance(claim.printed, float):
                detail = tr("from values that it does not give")
                items.append(Headline(tr("R₀ in the paper"), NUMBER(claim.printed), detail))
    detail = tr("best fit, with no interval")
    if fit.sampling:
        detail = tr(
            "R-hat {r_hat}; {count} effective draws",
            r_hat=Format("fixed", 3)(fit.sampling.r_hat),
            count=format_number(fit.sampling.effective, 2),
        )
    verdict = tr("Yes") if fit.converged else tr("No")
    items.append(Headline(tr("Converged"), verdict, detail, "good" if fit.converged else "bad"))
    return Headlines(tuple(items))


def agreement_table(fit: Fit) -> Table:
    rows: list[list[Entry]] = []
    caption = ""
    for target in fit.targets:
        predicted = fit.curves[target.column].at(target.years).best
        origin = tr("intervals") if target.from_intervals else tr("assumed")
        level = tr("{share} ({origin})", share=_ROUGH_PERCENT(target.level), origin=origin)
        rows.append(
            [
                indicator_label(target.column),
                f"{target.years[0]}–{target.years[-1]}",
                share_inside(target, predicted),
                median_error(target, predicted),
                Cell(target.level, text=level),
                target.yearly,
            ]
        )
        if target.output == "incidence" and (changes := change_since_baseline(target, predicted)):
            caption = tr(
                "From 2015 to {year}, incidence changes by {share} in the fit and by {other_share} in the "
                "data.",
                year=int(target.years[-1]),
                share=_ROUGH_PERCENT(round(changes[0], 3)),
                other_share=_ROUGH_PERCENT(round(changes[1], 3)),
            )
    columns = (
        Column(tr("Series"), "series"),
        Column(tr("Years"), "years"),
        Column(tr("Years inside the interval"), "inside", _ROUGH_PERCENT),
        Column(tr("Median error"), "median_error", _ROUGH_PERCENT),
        Column(tr("Error in level"), "level_error", _ROUGH_PERCENT),
        Column(tr("Yearly error"), "yearly_error", _ROUGH_PERCENT),
    )
    return Table(
        tr("Agreement with the data"),
        columns,
        rows,
        caption=caption,
        note=synthetic_note(fit.data),
        name="agreement",
    )


def estimate_table(fit: Fit, *, details: bool = False) -> Table:
    """The free values; with `details`, the knots of trends and the factors of disrupted years instead."""
    rows = [
        _estimate_row(fit.model, name, estimate)
        for name, estimate in fit.estimates.items()
        if (estimate.role != "value") == details
    ]
    columns = (
        Column(tr("Value"), "name"),
        Column(tr("Unit"), "unit"),
        Column(tr("Best fit (95% interval)") if fit.draws else tr("Best fit"), "value", NUMBER),
        Column(tr("Prior median (95% interval)"), "prior", NUMBER),
        Column(tr("R-hat"), "r_hat", Format("fixed", 3)),
        Column(tr("Effective draws"), "effective_draws", Format("number", 2)),
    )
    kept = len(columns) if fit.draws else -2
    caption = tr("A value that follows a trend is shown as it is at the end of {year}.", year=fit.last_year)
    return Table(
        tr("Trends and disruptions") if details else tr("Fitted values"),
        columns[:kept],
        [row[:kept] for row in rows],
        caption=caption if fit.trends and not details else "",
        note=synthetic_note(fit.data),
        name="trend_factors" if details else "fitted_values",
    )


def _estimate_row(model: Model, name: str, estimate: Estimate) -> list[Entry]:
    prior = None
    if estimate.prior is not None:
        shares = (np.arange(len(estimate.prior)) + 0.5) / len(estimate.prior)
        prior = _cell(
            Figure(*map(float, np.interp([0.5, 0.025, 0.975], shares, estimate.prior))), Format(digits=2)
        )
    label = model.label(name)
    label = f"{label} ({name})" if estimate.role == "value" and label != name else label
    return [
        label,
        unit_name(model.unit(name)),
        _cell(estimate.figure),
        prior,
        estimate.r_hat,
        estimate.effective,
    ]


def prior_sentence(prior: Prior) -> str:
    low, middle, high = (format_number(float(value), 2) for value in prior.value(np.array([-Z95, 0, Z95])))
    return tr("Default: about {value}, with 95% from {low} to {high}", value=middle, low=low, high=high)


def curve_table(fit: Fit) -> Table:
    """Every fitted series in every year, with its band."""
    curves = {target.column: fit.curves[target.column] for target in fit.targets}
    years = fit.curves["population"].years
    rows: list[list[Entry]] = [
        [float(year), *(Cell(one.best[row], low=one.low[row], high=one.high[row]) for one in curves.values())]
        for row, year in enumerate(years)
    ]
    columns = (
        Column(tr("Year"), "year", TIME),
        *(Column(indicator_label(name), name, NUMBER) for name in curves),
    )
    return Table(tr("The fit, year by year"), columns, rows, note=synthetic_note(fit.data), name="fit")


def natural_history_table(fit: Fit) -> Table | None:
    rows: list[list[Entry]] = []
    for implied, figure in zip(fit.model.calibration.implied, fit.implied, strict=False):
        shown, label = PERCENT if implied.unit == PROPORTION else NUMBER, model_text(implied.label)
        if implied.unit not in ("", PROPORTION):
            label = tr("{label} ({unit})", label=label, unit=unit_name(implied.unit))
        rows.append(
            [label, _cell(figure, shown), Cell(implied.published, format=shown), model_text(implied.source)]
        )
    columns = (
        Column(tr("Quantity"), "quantity"),
        Column(tr("Implied by the fit"), "implied", NUMBER),
        Column(tr("Published"), "published", NUMBER),
        Column(tr("Source"), "source"),
    )
    title = tr("What the fit implies, beside published values")
    return (
        Table(title, columns, rows, note=synthetic_note(fit.data), name="natural_history") if rows else None
    )


def back_test_table(fit: Fit) -> Table | None:
    if fit.back_test is None:
        return None
    rows: list[list[Entry]] = []
    for forecast in fit.back_test.forecasts:
        curve, values = forecast.model, forecast.values
        errors = [forecast.median_error(one) for one in (curve.best, *forecast.rules.values())]
        held = float(np.mean((curve.low <= values) & (values <= curve.high)))
        rows.append(
            [
                indicator_label(forecast.column),
                f"{curve.years[0]}–{curve.years[-1]}",
                *(Cell(error, strong=error == np.nanmin(errors)) for error in errors),
                held if np.isfinite(curve.low).all() else None,
            ]
        )
    columns = (
        Column(tr("Series"), "series"),
        Column(tr("Years"), "years"),
        Column(tr("Model"), "model", _ROUGH_PERCENT),
        *(Column(tr(label), name, _ROUGH_PERCENT) for name, label in RULES.items()),
        Column(tr("Years inside the band"), "inside", _ROUGH_PERCENT),
    )
    caption = tr(
        "The median error of forecasts made with the data up to {year}. Estimates that are already smoothed, "
        "as WHO's are, flatter the short trend.",
        year=fit.back_test.until,
    )
    note = (
        synthetic_note(fit.data)
        if fit.back_test.converged
        else tr("The fit behind these forecasts did not converge")
    )
    return Table(tr("Back-test"), columns, rows, caption=caption, note=note, name="back_test")


def assumption_sentences(project: Project) -> tuple[str, ...]:
    """What the project's model assumes after the data, with any edits. It is empty with no fit."""
    fit, model = project.fit, project.model
    if fit is None:
        return ()
    present = values_of(model)
    ahead = {
        change.value.text: change.parameter
        for change in fit.model.changes
        if isinstance(change.value, Formula) and change.value.text in fit.assumptions
    }
    sentences = []
    for name in fit.assumptions:
        if not isinstance(value := present.get(name), float):
            continue
        if name in ahead:
            sentences.append(_course(fit, name, ahead[name], value))
        elif name == model.calibration.growth:
            rate = format_percent(abs(value) * model.year_length, 2)
            grows = tr("The population grows by {rate} a year.", rate=rate)
            sentences.append(
                grows if value >= 0 else tr("The population shrinks by {rate} a year.", rate=rate)
            )
        else:
            sentences.append(_level(model, name))
    sentences += [
        _level(model, name)
        for name in model.calibration.inputs.values()
        if name not in fit.assumptions and name not in fit.estimates
    ]
    rest = tr("After {year}, nothing else changes but by a dated change or a scenario.", year=fit.last_year)
    held = tr(
        "After {year}, every parameter keeps its value, but for dated changes and scenarios.",
        year=fit.last_year,
    )
    return (*sentences, rest if sentences else held)


def _level(model: Model, name: str) -> str:
    value, unit = model.parameters[name].value, model.unit(name)
    shown = PERCENT(value) if unit == PROPORTION else f"{NUMBER(value)} {unit_name(unit)}".strip()
    return tr("{label} stays at {value}.", label=model.label(name), value=shown)


def _course(fit: Fit, name: str, parameter: str, factor: float) -> str:
    label, year = fit.model.label(parameter), format_time(fit.last_year + 1 + YEARS_AHEAD)
    free = fit.model.calibration.free[parameter]
    if factor != 1:
        text = tr(
            "{label} moves steadily to {factor} times its last level by {year}.",
            label=label,
            factor=NUMBER(factor),
            year=year,
        )
    elif fit.last_year in free.disrupted:
        text = tr("{label} goes back to its level before the disruption, and stays there.", label=label)
    else:
        text = tr("{label} stays at its level at the end of {year}.", label=label, year=fit.last_year)
    if name in fit.draws:
        drift = with_interval(1, 1 / free.drift, free.drift, Format(digits=3))
        text += " " + tr("The bands let it drift by a factor of {drift} by {year}.", drift=drift, year=year)
    return text
