"""How well points explain the data, worked out for a whole batch at once."""

from collections.abc import Mapping, Sequence

import numpy as np

from tbgui.calibration.result import Target
from tbgui.calibration.targets import Misfit
from tbgui.calibration.unknowns import Unknowns
from tbgui.problems import Notice
from tbgui.progress import Progress
from tbgui.simulation.many import simulate_many

# The search takes slopes by differences, which the solver's own error must not swamp. A model with trends is
# costly, and gets no more accuracy than that needs. The sampler takes no differences.
_SEARCH, _TREND_SEARCH, _SAMPLING = 1e-7, 1e-6, 1e-4


class Objective:
    """Half the sum of squared `residuals` is the negative log posterior, but for `Unknowns.log_stretch`."""

    def __init__(self, unknowns: Unknowns, targets: Sequence[Target], progress: Progress) -> None:
        self.unknowns, self.misfits = unknowns, [Misfit(target) for target in targets]
        model = unknowns.model
        end = (max(int(target.years[-1]) for target in targets) + 1) * model.year_length
        self._model = model.with_span(end=end, step=end - model.span.start)
        self._progress = Progress(is_cancelled=progress.is_cancelled)
        self.data_size = sum(len(target.years) for target in targets)
        self._rtol = _TREND_SEARCH if unknowns.trends else _SEARCH
        self.is_fast = True
        self.failures: tuple[Notice, ...] = ()

    def predictions(self, values: Mapping[str, np.ndarray], rtol: float | None = None) -> list[np.ndarray]:
        """Each target's column in its years, with a row for each draw; NaN where the run failed."""
        self._progress.check()
        runs = simulate_many(self._model, values, rtol=rtol or self._rtol, keep=(), progress=self._progress)
        self.is_fast, self.failures = runs.engine == "kernel", runs.warnings
        years = runs.yearly["year"]
        return [
            runs.yearly[misfit.target.column][:, np.searchsorted(years, misfit.target.years)]
            for misfit in self.misfits
        ]

    def data_residuals(self, values: Mapping[str, np.ndarray], rtol: float | None = None) -> np.ndarray:
        predicted = self.predictions(values, rtol)
        return np.hstack([misfit.residuals(one) for misfit, one in zip(self.misfits, predicted, strict=True)])

    def residuals(self, points: np.ndarray) -> np.ndarray:
        """Those of the data, then those of the prior."""
        return self._residuals(*self.unknowns.decode(points), self._rtol)

    def outcomes(self, points: np.ndarray) -> np.ndarray:
        """For the sampler: the residuals, then the log Jacobian."""
        values, prior = self.unknowns.decode(points)
        return np.column_stack(
            [self._residuals(values, prior, _SAMPLING), self.unknowns.log_stretch(points, values)]
        )

    def _residuals(self, values: Mapping[str, np.ndarray], prior: np.ndarray, rtol: float) -> np.ndarray:
        allowed = np.isfinite(prior).all(axis=1)
        data = np.full((len(prior), self.data_size), np.nan)
        if allowed.any():
            data[allowed] = self.data_residuals(
                {name: value[allowed] for name, value in values.items()}, rtol
            )
        return np.hstack([data, prior])


def cost(residuals: np.ndarray) -> np.ndarray:
    """Half the sum of squares along the last axis; infinite where any is missing."""
    with np.errstate(all="ignore"):
        total = np.square(residuals).sum(axis=-1) / 2
    return np.where(np.isfinite(total), total, np.inf)
