"""The coordinates in which a fit searches and samples, and the prior over them.

A plain value is its score in its prior. A trend is the logarithm, at each knot, of its quantity: the data
fix such a quantity nearly by itself, so the posterior is close to normal, and a smooth trend says nothing
about the level of a series.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tbgui.calibration.priors import Prior, within_factor
from tbgui.calibration.trends import Trends
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.tape import Stage, Tape
from tbgui.problems import Notice, Problem
from tbgui.uncertainty.sampling import present_value

DISRUPTION = Prior(within_factor(0.9, 1.7), (0.0, math.inf), informative=True)
# Beyond the top of its range, a trend's logarithm is held back as by a normal prior of this width.
# Twice the top is ruled out, which spares the solver absurdly stiff runs.
_BEYOND_RANGE = 0.2


def of_parameters(
    model: Model, formulas: list[Formula], values: Mapping[str, np.ndarray]
) -> list[np.ndarray]:
    """Formulas of parameters and definitions, with `values` in place of the model's own."""
    tape = Tape()
    scope = {name: tape.input(Stage.CONSTANT) for name in values}
    nodes = [_lower(tape, model, formula, scope) for formula in formulas]
    return [
        np.asarray(found) for found in tape.evaluate(nodes, {scope[name]: values[name] for name in values})
    ]


def _lower(tape: Tape, model: Model, formula: Formula, scope: dict[str, int]) -> int:
    for name in formula.names:
        if name in model.parameters and name not in scope:
            scope[name] = tape.number(model.parameters[name].value)
        elif name not in scope:
            scope[name] = _lower(tape, model, model.define[name], scope)
    return tape.add_tree(formula.tree, scope)


class Unknowns:
    """A point is a row: the scores of `plain`, then the knots of each trend."""

    def __init__(self, trends: Trends, priors: Mapping[str, Prior]) -> None:
        self.model, self.trends, self.knots = trends.model, trends.trends, len(trends.dates)
        self.priors = dict(priors) | dict.fromkeys(trends.disruptions, DISRUPTION)
        self.chosen = list(priors)
        self.trending = [trend.name for trend in self.trends]
        self.plain = [name for name in self.priors if name not in self.trending]
        self.size = len(self.plain) + self.knots * len(self.trends)
        self._quantities = self._usable_quantities()
        self._tape = Tape()
        self._inputs = {
            name: self._tape.input(Stage.CONSTANT) for name in (*self.plain, *self._quantities.values())
        }
        known = dict(self._inputs)
        for name in self.trending:
            if name not in known:
                inverse = self.model.calibration.free[name].inverse
                assert inverse is not None
                known[name] = _lower(self._tape, self.model, inverse, dict(known))
        self._levels = [known[name] for name in self.trending]

    def _usable_quantities(self) -> dict[str, str]:
        """A trend keeps its quantity if the inverses, taken in order, give back every parameter."""
        specs = {name: self.model.calibration.free[name] for name in self.trending}
        quantities = {name: spec.quantity or name for name, spec in specs.items()}
        # Away from the model's own values, so that an inverse cannot pass by reading them.
        trial = {name: np.array(1.01 * present_value(self.model, name)) for name in self.trending}
        while True:
            found = of_parameters(self.model, list(map(Formula.from_text, quantities.values())), trial)
            known = dict(zip(quantities.values(), found, strict=True))
            for name, spec in specs.items():
                if name not in known and spec.inverse is not None:
                    (known[name],) = of_parameters(self.model, [spec.inverse], known)
                    if not np.isclose(known[name], trial[name], rtol=1e-9, atol=0):
                        quantities[name] = name
                        break
            else:
                return quantities

    def starts(self, scores: np.ndarray) -> np.ndarray:
        """Points with flat trends, from a score for each of `plain` and then of `trending`."""
        names = [*self.plain, *self.trending]
        values = {name: self.priors[name].value(score) for name, score in zip(names, scores.T, strict=True)}
        found = of_parameters(self.model, list(map(Formula.from_text, self._quantities.values())), values)
        with np.errstate(all="ignore"):
            knots = [np.repeat(np.log(quantity)[:, None], self.knots, axis=1) for quantity in found]
        return np.hstack([scores[:, : len(self.plain)], *knots])

    def present_scores(self) -> np.ndarray:
        """The scores of the model's own values, drawn in from the tails of the priors."""
        names = [*self.plain, *self.trending]
        return np.clip([self.priors[name].score(present_value(self.model, name)) for name in names], -2, 2)

    def decode(self, points: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The values of each point, and its residuals from the prior, which are standard normal there."""
        values = self._plain_values(points)
        residuals = [points[:, : len(self.plain)]]
        logs = self._logs(points)
        with np.errstate(all="ignore"):
            for trend, log, level in zip(self.trends, logs, self._at_knots(values, logs), strict=True):
                values[trend.name] = level[:, -1]
                values |= dict(zip(trend.factors, (level[:, :-1] / level[:, -1:]).T, strict=True))
                _, top = self.model.parameters[trend.name].range or (0, math.inf)
                residuals += [
                    self.priors[trend.name].score(level[:, -1:]),
                    np.diff(log, axis=1) / trend.steps,
                    np.log(np.maximum(np.where((level > 0) & (level < 2 * top), level, np.nan) / top, 1))
                    / _BEYOND_RANGE,
                ]
        return values, np.hstack(residuals)

    def log_stretch(self, points: np.ndarray, values: Mapping[str, np.ndarray]) -> np.ndarray:
        """The log Jacobian that makes the stated prior that of each trend's last value."""
        if not self.trends:
            return np.zeros(len(points))
        count, step = len(self.trends), 1e-6
        nudged = self._logs(points)[:, :, -1:] + step * np.eye(count, count + 1, 1)[:, None, :]
        with np.errstate(all="ignore"):
            levels = self._at_knots({name: values[name] for name in self.plain}, nudged)
            scores = np.stack(
                [self.priors[name].score(level) for name, level in zip(self.trending, levels, strict=True)],
                axis=1,
            )
            return np.linalg.slogdet(np.nan_to_num(scores[:, :, 1:] - scores[:, :, :1], posinf=0, neginf=0))[
                1
            ]

    def _plain_values(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return {name: self.priors[name].value(points[:, index]) for index, name in enumerate(self.plain)}

    def _logs(self, points: np.ndarray) -> np.ndarray:
        """Trends × points × knots."""
        return points[:, len(self.plain) :].reshape(len(points), len(self.trends), self.knots).swapaxes(0, 1)

    def _at_knots(self, plain: Mapping[str, np.ndarray], logs: np.ndarray) -> list[np.ndarray]:
        given = {self._inputs[name]: value[:, None] for name, value in plain.items()}
        given |= {
            self._inputs[name]: np.exp(log) for name, log in zip(self._quantities.values(), logs, strict=True)
        }
        return list(self._tape.evaluate(self._levels, given))


def check_trends(model: Model, trends: Trends) -> None:
    for trend in trends.trends:
        if not model.parameters[trend.name].value > 0:
            message = tr("{name} follows a trend, so its value must be above 0.", name=trend.name)
            notice = Notice("out-of-range", message, tr("Give a value above 0."))
            raise Problem(replace(notice, key=("parameters", trend.name)))
