"""Seeded draws of parameters and starting values, ready for `simulate_many`."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.distributions import LEAST_MASS, Distribution
from tbgui.model.system import starting_values
from tbgui.numerals import format_number, format_percent
from tbgui.problems import Notice, Problem
from tbgui.simulation.many import MAX_DRAWS
from tbgui.simulation.times import check_memory
from tbgui.uncertainty.settings import Sampler, UncertaintySettings, Varied

Draws = dict[str, np.ndarray]

NOTABLE_LOSS = 0.01  # of a distribution, to truncation
_BLOCK = 65_536  # draws that are made at once, so that memory does not grow with their number


def check_draws(count: int, seed: int, fewest: int = 1) -> None:
    if count > MAX_DRAWS:
        raise Problem(
            Notice("limit", tr("That is more than the limit of 1,000,000 draws."), tr("Ask for fewer."))
        )
    if count < fewest:
        message = tr("There are too few draws: this needs at least {fewest}.", fewest=fewest)
        raise Problem(Notice("too-few-draws", message, tr("Try 1,000.")))
    if seed < 0:
        raise Problem(Notice("bad-seed", tr("A seed cannot be negative."), tr("Give a value of 0 or more.")))


def cube_blocks(count: int, dimensions: int, seed: int, sampler: Sampler) -> Iterator[np.ndarray]:
    """Points spread evenly between 0 and 1, as dimensions × points. Each block is a hypercube of its own."""
    check_draws(count, seed)
    rng, most = np.random.default_rng(seed), _BLOCK if dimensions <= 200 else _BLOCK // 32
    sizes = [min(most, count - first) for first in range(0, count, most)]
    if sampler == "latin" or not dimensions:  # by hand, since scipy.stats takes a second to import
        for size in sizes:
            cells = rng.permuted(np.broadcast_to(np.arange(size, dtype=float), (dimensions, size)), axis=1)
            yield (cells + rng.random((dimensions, size))) / size
        return
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, bits=30, rng=rng)
    for size in sizes:
        with warnings.catch_warnings():  # a count that is no power of two is less even, and still valid
            warnings.filterwarnings("ignore", message="The balance properties")
            points = engine.random(size)
        yield points.T + 2.0**-31  # the middle of a cell, so that no point is exactly 0


def unit_cube(count: int, dimensions: int, seed: int, sampler: Sampler = "latin") -> np.ndarray:
    """`count` × `dimensions` points, spread evenly between 0 and 1."""
    check_memory(count * dimensions)
    return np.hstack(list(cube_blocks(count, dimensions, seed, sampler))).T


def is_settable(model: Model, name: str) -> bool:
    return name in model.parameters or name in model.compartments


def present_value(model: Model, name: str) -> float:
    if name in model.parameters:
        return model.parameters[name].value
    return float(starting_values(model)[list(model.compartments).index(name)])


def usual_range(model: Model, name: str) -> tuple[float, float]:
    """That of the value's slider."""
    from tbgui.analysis.sensitivity import plot_range

    if name in model.parameters:
        return plot_range(model, name)
    low, high = model.compartments[name].range or sorted((0, 3 * present_value(model, name) or 1))
    return low, high


def allowed(model: Model, name: str) -> tuple[float, float]:
    return units.bounds(model.unit(name))


def check_distribution(model: Model, name: str, distribution: Distribution) -> None:
    """Raises `Problem` if next to none of it is allowed by the unit."""
    try:
        distribution.ppf(0.5, allowed(model, name))
    except Problem as problem:
        raise Problem(replace(problem.notices[0], place=name, key=("uncertainty", name))) from None


def followed(model: Model, name: str, varied: Varied) -> Distribution | None:
    """The distribution at the model's present value, or None if it can have no spread there."""
    factor = present_value(model, name) / varied.centre if varied.centre else 1
    if factor == 1:
        return varied.distribution
    kind, arguments = varied.distribution.kind, [value * factor for value in varied.distribution.arguments]
    if kind == "beta":  # it keeps its weight of evidence, and so narrows towards 0 and 1
        (mean, sd), moved = varied.distribution.arguments, arguments[0]
        arguments[1] = sd * math.sqrt(max(moved * (1 - moved), 0) / (mean * (1 - mean)))
    elif kind == "normal":
        arguments[1] = abs(arguments[1])
    elif factor < 0:
        arguments.reverse()
    try:
        distribution = Distribution(kind, tuple(arguments))
    except Problem:
        return None
    return distribution if distribution.mass(allowed(model, name)) >= LEAST_MASS else None


def truncation_notice(model: Model, name: str, distribution: Distribution) -> Notice | None:
    bounds = allowed(model, name)
    if (lost := 1 - distribution.mass(bounds)) < NOTABLE_LOSS:
        return None
    message = tr(
        "{share} of the distribution of {name} lies outside what its unit allows, and is cut off. "
        "Its median moves from {before} to {after}.",
        share=format_percent(lost, 2),
        name=name,
        before=format_number(float(distribution.ppf(0.5))),
        after=format_number(float(distribution.ppf(0.5, bounds))),
    )
    hint = tr("If that is not meant, narrow it or choose another shape.")
    return Notice("truncated", message, hint, key=("uncertainty", name))


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that is uncertain: independent `distributions`, and a `posterior` whose values go together."""

    model: Model
    settings: UncertaintySettings
    distributions: dict[str, Distribution]
    posterior: Draws
    notices: tuple[Notice, ...]

    @staticmethod
    def of(model: Model, settings: UncertaintySettings, posterior: Draws | None = None) -> "Inputs":
        fitted, distributions, notices = dict(posterior or {}), {}, []
        for name, varied in settings.varied.items():
            if not is_settable(model, name) or (name in fitted and not varied.over_fit):
                continue
            fitted.pop(name, None)
            if (distribution := followed(model, name, varied)) is None:
                message = tr(
                    "{name} is not varied: its distribution cannot follow it to this value.", name=name
                )
                hint = tr("Move the value back, or give it another distribution.")
                notices.append(Notice("held", message, hint, key=("uncertainty", name)))
                continue
            check_distribution(model, name, distribution)
            distributions[name] = distribution
            if notice := truncation_notice(model, name, distribution):
                notices.append(notice)
        if posterior and distributions:
            message = tr("Values are varied apart from the fit, so some draws may no longer match the data.")
            hint = tr("To keep them in step with the data, fit those values too.")
            notices.append(Notice("beyond-the-fit", message, hint))
        return Inputs(model, settings, distributions, fitted, tuple(notices))

    @property
    def names(self) -> list[str]:
        return [*self.distributions, *self.posterior]

    @property
    def fitted_draws(self) -> int:
        return len(next(iter(self.posterior.values()), ()))

    @property
    def count(self) -> int:
        """The number of draws. To repeat a fit's draws, with nothing else varied, would add nothing."""
        only_fitted = self.posterior and not self.distributions
        return min(self.settings.draws, self.fitted_draws) if only_fitted else self.settings.draws

    def check(self, fewest: int) -> None:
        if not self.names:
            message = tr("No value is uncertain.")
            hint = tr("Give a parameter or a starting value a distribution.")
            raise Problem(*self.notices, Notice("nothing-varied", message, hint))
        check_draws(self.settings.draws, self.settings.seed, fewest)
        check_draws(self.count, self.settings.seed, fewest)

    def values_at(self, cube: Sequence[np.ndarray] | np.ndarray) -> Draws:
        """A row of `cube` for each distribution, turned into values that the unit allows."""
        return {
            name: distribution.ppf(quantiles, allowed(self.model, name))
            for (name, distribution), quantiles in zip(self.distributions.items(), cube, strict=True)
        }

    def quantiles(self, levels: Sequence[float]) -> Draws:
        fitted = {name: np.quantile(draws, levels) for name, draws in self.posterior.items()}
        return self.values_at([np.array(levels)] * len(self.distributions)) | fitted

    def blocks(self) -> Iterator[Draws]:
        """The draws, some at a time. A posterior is thinned evenly, or gone through again and again."""
        count, available, first = self.count, self.fitted_draws, 0
        for cube in cube_blocks(count, len(self.distributions), self.settings.seed, self.settings.sampler):
            rows = first + np.arange(cube.shape[1])
            first += len(rows)
            if available:
                rows = rows * available // count if count <= available else rows % available
            yield self.values_at(cube) | {name: draws[rows] for name, draws in self.posterior.items()}

    def draw(self) -> Draws:
        check_memory(2 * self.count * len(self.names))
        blocks = list(self.blocks())
        return {name: np.concatenate([block.pop(name) for block in blocks]) for name in self.names}


def picked(values: Mapping[str, np.ndarray], which: slice | np.ndarray) -> Draws:
    return {name: draws[which] for name, draws in values.items()}
