"""What follows from a fitted model and its draws: yearly curves, R₀ and the implied natural history."""

from collections.abc import Mapping

import numpy as np

from tbgui.calibration.result import Curve
from tbgui.calibration.unknowns import of_parameters
from tbgui.model.definition import Model
from tbgui.progress import Progress
from tbgui.simulation.figures import Figure
from tbgui.simulation.many import simulate_many

_DRAWS_FOR_BANDS = 4000


def curves_of(model: Model, draws: Mapping[str, np.ndarray], progress: Progress) -> dict[str, Curve]:
    watch = Progress(is_cancelled=progress.is_cancelled)
    best = simulate_many(model, {}, rtol=1e-9, keep=(), progress=watch).yearly
    some = {name: values[:_DRAWS_FOR_BANDS] for name, values in draws.items()}
    runs = simulate_many(model, some, keep=(), progress=watch) if draws else None
    curves = {}
    for column in best.keys() - {"year"}:
        low = high = np.full(len(best["year"]), np.nan)
        if runs is not None and (~runs.failed).sum() > 1:
            low, high = np.quantile(runs.yearly[column][~runs.failed], [0.025, 0.975], axis=0)
        curves[column] = Curve(best["year"], best[column][0], low, high)
    return dict(sorted(curves.items()))


def implied_figures(model: Model, draws: Mapping[str, np.ndarray]) -> tuple[Figure, ...]:
    formulas = [implied.formula for implied in model.calibration.implied]
    pairs = zip(of_parameters(model, formulas, {}), of_parameters(model, formulas, draws), strict=True)
    return tuple(Figure.of(float(best), spread if spread.ndim else None) for best, spread in pairs)


def r0_figure(model: Model, draws: Mapping[str, np.ndarray], last_year: int) -> Figure | None:
    return None
