"""What follows from a fitted model and its draws: yearly curves, R₀ and the implied natural history."""

from collections.abc import Mapping

import numpy as np

from tbgui.analysis.reproduction import r0_many, reproduction
from tbgui.calibration.result import Curve
from tbgui.calibration.unknowns import of_parameters
from tbgui.model.definition import Model
from tbgui.model.system import system_of
from tbgui.progress import Progress
from tbgui.simulation.figures import Figure
from tbgui.simulation.many import simulate_many

_MOST_DRAWS = 4000


def curves_of(model: Model, draws: Mapping[str, np.ndarray], progress: Progress) -> dict[str, Curve]:
    watch = Progress(is_cancelled=progress.is_cancelled)
    best = simulate_many(model, {}, rtol=1e-9, keep=(), progress=watch).yearly
    runs = simulate_many(model, _some(draws), keep=(), progress=watch) if draws else None
    curves = {}
    for column in best.keys() - {"year"}:
        low = high = np.full(len(best["year"]), np.nan)
        if runs is not None and (~runs.failed).sum() > 1:
            low, high = np.quantile(runs.yearly[column][~runs.failed], [0.025, 0.975], axis=0)
        curves[column] = Curve(best["year"], best[column][0], low, high)
    return dict(sorted(curves.items()))


def trend_curve(model: Model, name: str, years: np.ndarray, draws: Mapping[str, np.ndarray]) -> Curve:
    system = system_of(model)
    given = system.inputs(model, (years + 0.5) * model.year_length)
    (best,) = system.tape.evaluate([system.names[name]], given)
    low = high = np.full(len(years), np.nan)
    if draws:
        given |= {
            system.constants[other]: values[:, None]
            for other, values in _some(draws).items()
            if other in model.parameters
        }
        low, high = np.quantile(system.tape.evaluate([system.names[name]], given)[0], [0.025, 0.975], axis=0)
    return Curve(years, best, low, high)


def implied_figures(model: Model, draws: Mapping[str, np.ndarray]) -> tuple[Figure, ...]:
    formulas = [implied.formula for implied in model.calibration.implied]
    pairs = zip(of_parameters(model, formulas, {}), of_parameters(model, formulas, draws), strict=True)
    return tuple(Figure.of(float(best), spread if spread.ndim else None) for best, spread in pairs)


def r0_figure(model: Model, draws: Mapping[str, np.ndarray], last_year: int) -> Figure | None:
    """At the end of the data, or None if the model has no R₀."""
    time = (last_year + 1) * model.year_length
    best = reproduction(model, time).r0
    return None if best is None else Figure.of(best, r0_many(model, _some(draws), time) if draws else None)


def _some(draws: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {name: values[:_MOST_DRAWS] for name, values in draws.items()}
