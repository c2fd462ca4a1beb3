"""Fits a model to one place's data: the best fit, then the posterior, then what to warn of."""

import math
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from tbgui.calibration import diagnosis
from tbgui.calibration.back_test import forecasts
from tbgui.calibration.convergence import MAX_R_HAT, MIN_EFFECTIVE, diagnose
from tbgui.calibration.data import PlaceData
from tbgui.calibration.findings import Finding
from tbgui.calibration.identifiability import examine
from tbgui.calibration.objective import Objective, cost
from tbgui.calibration.placing import place
from tbgui.calibration.priors import free_names, prior_of
from tbgui.calibration.result import FIT, BackTest, Estimate, Fit, Role, Sampling, Target
from tbgui.calibration.sampler import sample
from tbgui.calibration.search import Minima, jacobians, minimise
from tbgui.calibration.settings import FitSettings, check_settings
from tbgui.calibration.summaries import curves_of, implied_figures, r0_figure, trend_curve
from tbgui.calibration.trends import with_trends
from tbgui.calibration.unknowns import Unknowns, check_trends
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Failure, Notice, Problem
from tbgui.progress import SILENT, Progress
from tbgui.simulation.batch import Fault
from tbgui.simulation.figures import Z95, Figure
from tbgui.simulation.many import simulate_many
from tbgui.uncertainty.sampling import present_value

MAX_UNKNOWNS = 200
CHAINS = 32
_HELD_LEVEL = 0.02
_LOOSER = 3


def fit(model: Model, data: PlaceData, settings: FitSettings, progress: Progress = SILENT) -> Fit:
    """Raises `Problem` if there is nothing to fit, and `Failure` if no values let the model run."""
    # The matrices are small. BLAS's threads would spin between products, on the cores that the kernel needs.
    with threadpool_limits(1, "blas"):
        return _fit(model, data, settings, progress)


def _fit(model: Model, data: PlaceData, settings: FitSettings, progress: Progress) -> Fit:
    check_settings(model, settings)
    seen = seen_data(data, settings)
    free = free_names(model, seen, settings)
    for name in settings.priors.keys() - set(free):
        message = tr("{name} has a prior, but is not free.", name=name)
        raise Problem(Notice("not-free", message, tr("Free it, or remove its prior."), key=("fit", name)))
    placed = place(model, seen, settings, free)
    trends = with_trends(placed.model, free, placed.last_year)
    check_trends(placed.model, trends)
    signed = _always_negative(trends.model, free, placed.last_year)
    unknowns = Unknowns(
        replace(trends, model=_signed(trends.model)) if signed else trends,
        {name: prior_of(placed.model, name, seen, settings) for name in free},
    )
    _check_size(unknowns.size)
    rng = np.random.default_rng(settings.seed)
    # Trends can meet a series at any level almost equally well, so the best fit keeps the data's own.
    most = _HELD_LEVEL if trends.trends else math.inf
    anchored = tuple(replace(target, level=min(target.level, most)) for target in placed.targets)
    searched, minima = _best_fit(unknowns, anchored, rng, progress.part(0, 0.1 if settings.draws else 0.95))
    targets = tuple(
        replace(misfit.target, level=target.level)
        for misfit, target in zip(searched.misfits, placed.targets, strict=True)
    )
    best = {name: float(value[0]) for name, value in unknowns.decode(minima.points[:1])[0].items()}
    fitted = replace(_widened_ranges(trends.model.with_values(best, FIT)), synthetic=data.synthetic)

    draws: dict[str, np.ndarray] = {}
    mixing: dict[str, tuple[float, float]] = {}
    sampling = None
    shown = _signed(fitted) if signed else fitted
    for last_try in (False, True):
        if settings.draws:
            objective = Objective(unknowns, targets, progress)
            share = progress.part(0.85, 0.95) if last_try else progress.part(0.1, 0.85)
            draws, mixing, sampling = _posterior(objective, minima, settings.draws, rng, share)
        curves = curves_of(shown, draws, progress)
        too_sure = list(diagnosis.of_bands(targets, curves)) if trends.trends else []
        if last_try or not too_sure or (looser := _looser(targets, settings)) is None:
            break
        targets = looser
    progress.report(0.95, tr("Checking the fit…"))
    unmixed = sampling is not None and not _has_mixed(sampling)
    findings = [
        *([] if minima.converged[0] else [Finding("search-stopped")]),
        *([_unmixed(sampling)] if sampling and unmixed else []),
        *diagnosis.of_series(targets, curves),
        *too_sure,
        *diagnosis.of_data(seen, targets, model),
        *placed.findings,
        *([Finding("negative-people")] if signed else []),
        *examine(searched, minima),
        *diagnosis.of_values(placed.model, best, free, trends),
    ]
    roles: dict[str, Role] = {name: "trend" for trend in trends.trends for name in trend.factors}
    roles |= dict.fromkeys(trends.disruptions, "disruption")
    estimates = {
        name: Estimate(
            Figure.of(best[name], draws.get(name)),
            roles.get(name, "value"),
            unknowns.priors[name].quantiles() if name in unknowns.priors else None,
            *(_finite(number) for number in mixing.get(name, ())),
        )
        for name in (*free, *roles)
    }
    converged = bool(minima.converged[0]) and not unmixed
    unseen = tuple(forecasts(targets, curves, data, placed.last_year))
    return Fit(
        original=model,
        model=fitted,
        data=data,
        settings=settings,
        last_year=placed.last_year,
        converged=converged,
        targets=targets,
        estimates=estimates,
        curves=curves,
        trends={
            name: trend_curve(fitted, name, curves["population"].years, draws) for name in unknowns.trending
        },
        draws=draws,
        assumptions=(*placed.assumptions, *(trend.ahead for trend in trends.trends)),
        findings=tuple(findings),
        sampling=sampling,
        r0=r0_figure(fitted, draws, placed.last_year),
        implied=implied_figures(fitted, draws),
        back_test=BackTest(placed.last_year, unseen, converged) if unseen else None,
    )


def back_tested(result: Fit, years: int, progress: Progress = SILENT) -> Fit:
    """`result` with the forecasts of a second fit, which has not seen the last `years`."""
    until = result.last_year - years
    if years < 1 or until < min(int(target.years[0]) for target in result.targets) + 2:
        message = tr("A back-test must hold out at least one year, and leave at least three to fit.")
        raise Problem(Notice("too-few-years", message, tr("Hold out another number of years."), key=("fit",)))
    data, settings = seen_data(result.data, result.settings), replace(result.settings, until=until)
    return replace(result, back_test=fit(result.original, data, settings, progress).back_test)


def seen_data(data: PlaceData, settings: FitSettings) -> PlaceData:
    if settings.until is None:
        return data
    seen = data.until(settings.until)
    if not seen.series:
        message = tr("There are no data for {place} up to {year}.", place=data.title, year=settings.until)
        raise Problem(Notice("no-data", message, tr("Choose a later year."), key=("fit", "until")))
    return seen


def _check_size(size: int) -> None:
    if not size:
        hint = tr("Choose at least one parameter; on the command line, with --free.")
        raise Problem(Notice("nothing-free", tr("No parameter is free to be fitted."), hint, key=("fit",)))
    if size > MAX_UNKNOWNS:
        message = tr("There are {count}, and the limit is {limit}.", count=size, limit=MAX_UNKNOWNS)
        raise Problem(Notice("limit", message, tr("Free fewer parameters."), tr("Free values"), ("fit",)))


def _always_negative(model: Model, free: tuple[str, ...], last_year: int) -> bool:
    """Whether a compartment turns negative with the model's values, and with all that are near them."""
    factors = np.exp(np.random.default_rng(0).uniform(-2, 0.5, (len(free), 16)))
    short = model.with_span(end=(last_year + 1) * model.year_length)
    if simulate_many(short, {}, rtol=1e-4, keep=()).faults[0] != Fault.NEGATIVE:
        return False
    values = {name: present_value(model, name) * row for name, row in zip(free, factors, strict=True)}
    return bool(simulate_many(short, values, rtol=1e-4, keep=()).failed.all())


def _signed(model: Model) -> Model:
    signed = {name: replace(part, signed=True) for name, part in model.compartments.items()}
    return replace(model, compartments=signed)


def _best_fit(
    unknowns: Unknowns, stated: tuple[Target, ...], rng: np.random.Generator, progress: Progress
) -> tuple[Objective, Minima]:
    """Searches from the model's own values and the best of a scatter, then sizes the noise and repeats."""
    text = tr("Searching for the best fit…")
    progress.report(0, text)
    objective, own = Objective(unknowns, stated, progress), unknowns.present_scores()
    objective.residuals(unknowns.starts(own[None]))
    scattered, several = (255, 7) if objective.is_fast and not unknowns.trends else (31, 2)
    tolerance = 0.05 if unknowns.trends else 0.01
    spreads = rng.choice([0.1, 0.3] if unknowns.trends else [0.1, 0.3, 1.0], (scattered, 1))
    scatter = np.vstack([own, (1 - spreads) * own + spreads * rng.standard_normal((scattered, len(own)))])
    points = unknowns.starts(scatter)
    costs = cost(objective.residuals(points))
    chosen = [
        index for index in dict.fromkeys([0, *np.argsort(costs)[:several]]) if np.isfinite(costs[index])
    ]
    if not chosen:
        message = tr("The model gives no usable result for any of the values that were tried.")
        hint = tr("Run it over the data's years, and check that its outputs are not negative.")
        raise Failure(Notice("fit-failed", message, hint), *objective.failures)
    minima = minimise(objective.residuals, points[chosen], iterations=40, tolerance=tolerance)
    for round_ in range(2):
        progress.report(0.5 + round_ / 4, text)
        objective = Objective(unknowns, _widened(objective, stated, minima.points[0]), progress)
        distinct = np.flatnonzero(np.abs(np.diff(minima.points, axis=0, prepend=np.inf)).max(axis=1) > 0.1)
        minima = minimise(
            objective.residuals, minima.points[distinct], iterations=80, tolerance=tolerance / 10
        )
    return objective, minima


def _widened(objective: Objective, stated: tuple[Target, ...], point: np.ndarray) -> list[Target]:
    slopes = jacobians(objective.residuals, point[None])[1][0]
    leverages = np.square(np.linalg.qr(slopes)[0]).sum(axis=1)
    parts = np.split(leverages, np.cumsum([len(target.years) for target in stated]))
    predicted = objective.predictions(objective.unknowns.decode(point[None])[0])
    return [
        misfit.widened(target, values[0], float(part.sum()))
        for misfit, target, values, part in zip(objective.misfits, stated, predicted, parts, strict=False)
    ]


def _posterior(
    objective: Objective, minima: Minima, count: int, rng: np.random.Generator, progress: Progress
) -> tuple[dict[str, np.ndarray], dict[str, tuple[float, float]], Sampling]:
    unknowns, best = objective.unknowns, minima.points[0]
    progress.report(0, tr("Sampling the posterior…"))
    (residuals,), (slopes,) = jacobians(objective.residuals, best[None])
    chains = CHAINS if objective.is_fast else 12
    # Each chain starts at the best fit to its own noisy copy of the data and priors. That spreads them over
    # the whole posterior, and over rival fits, without which R-hat would prove little.
    rivals = minima.points[minima.costs < minima.costs[0] + 4]
    starts = minimise(
        objective.residuals,
        rivals[np.arange(chains) % len(rivals)],
        iterations=6 if unknowns.trends or not objective.is_fast else 25,
        tolerance=0.05,
        shifts=rng.standard_normal((chains, len(residuals))),
    )
    most_steps = int((2500 if objective.is_fast else 300) * max(count / 1000, 1))
    covariance = np.linalg.pinv(slopes.T @ slopes, hermitian=True)
    walked = sample(
        objective.outcomes,
        starts.points,
        covariance,
        rng,
        draws=count,
        most_steps=most_steps,
        progress=progress,
    )
    values = unknowns.decode(walked.points.reshape(-1, unknowns.size))[0]
    mixing = {name: diagnose(value.reshape(-1, chains)) for name, value in values.items()}
    r_hats, sizes = zip(*mixing.values(), strict=True)
    total = walked.points.shape[0] * chains
    rows = rng.choice(total, count, replace=count > total)
    draws = {name: value[rows] for name, value in values.items()}
    for trend in unknowns.trends:
        if (drift := unknowns.model.calibration.free[trend.name].drift) > 1:
            draws[trend.ahead] = np.exp(math.log(drift) / Z95 * rng.standard_normal(count))
    return draws, mixing, Sampling(chains, walked.steps, walked.acceptance, _finite(max(r_hats)), min(sizes))


def _looser(targets: tuple[Target, ...], settings: FitSettings) -> tuple[Target, ...] | None:
    """With more yearly error in each estimated series, or None if the user has set them all.

    A posterior that is much surer of the level than the data are has read it from their shape, which in a
    series of estimates is partly that of the estimators' own model.
    """
    own = {name for name, error in settings.errors.items() if error.yearly}
    chosen = [target for target in targets if target.from_intervals and target.output not in own]
    loosened = (replace(one, yearly=_LOOSER * one.yearly) if one in chosen else one for one in targets)
    return tuple(loosened) if chosen else None


def _has_mixed(sampling: Sampling) -> bool:
    return (sampling.r_hat or math.inf) <= MAX_R_HAT and (sampling.effective or 0) >= MIN_EFFECTIVE


def _unmixed(sampling: Sampling) -> Finding:
    numbers = {"number": sampling.r_hat, "other_number": sampling.effective}
    return Finding("chains-disagree", (), {key: value for key, value in numbers.items() if value is not None})


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _widened_ranges(model: Model) -> Model:
    """So that every slider can show its fitted value."""
    parameters = dict(model.parameters)
    for name, part in model.parameters.items():
        if part.range and not part.range[0] <= part.value <= part.range[1]:
            ends = (*part.range, float(f"{1.5 * part.value:.2g}"), part.value)
            parameters[name] = replace(part, range=(min(ends), max(ends)))
    return replace(model, parameters=parameters)
