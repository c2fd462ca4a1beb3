"""Seeded draws of parameters and starting values, ready for `simulate_many`."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.distributions import Distribution
from tbgui.model.system import starting_values
from tbgui.problems import Notice, Problem
from tbgui.simulation.times import check_memory
from tbgui.uncertainty.settings import Sampler, UncertaintySettings

MAX_DRAWS = 1_000_000


def check_draws(count: int, seed: int) -> None:
    if count > MAX_DRAWS:
        raise Problem(
            Notice("limit", tr("That is more than the limit of 1,000,000 draws."), tr("Ask for fewer."))
        )
    if count < 1:
        raise Problem(Notice("too-few-draws", tr("There must be at least one draw."), tr("Try 1,000.")))
    if seed < 0:
        raise Problem(Notice("bad-seed", tr("A seed cannot be negative."), tr("Give a value of 0 or more.")))


def unit_cube(count: int, dimensions: int, seed: int, sampler: Sampler = "latin") -> np.ndarray:
    """`count` × `dimensions` points, spread evenly between 0 and 1."""
    check_draws(count, seed)
    check_memory(count * dimensions)
    if not dimensions:
        return np.empty((count, 0))
    from scipy.stats import qmc

    engine = qmc.Sobol if sampler == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():  # a count that is no power of two is less even, and still valid
        warnings.filterwarnings("ignore", message="The balance properties")
        return engine(dimensions, rng=np.random.default_rng(seed)).random(count)


def present_value(model: Model, name: str) -> float:
    if name in model.parameters:
        return model.parameters[name].value
    return float(starting_values(model)[list(model.compartments).index(name)])


def distributions_for(model: Model, settings: UncertaintySettings) -> dict[str, Distribution]:
    """Each distribution at the model's present values. One whose slider is at zero is left out."""
    found = {}
    for given, varied in settings.varied.items():
        name = model.settable(given)
        factor = present_value(model, name) / varied.centre if varied.centre else 1
        if factor > 0:
            found[name] = varied.distribution.scaled(factor)
    return found


def values_at(
    model: Model, distributions: Mapping[str, Distribution], cube: np.ndarray
) -> dict[str, np.ndarray]:
    """A column of `cube` for each distribution, turned into values that the unit allows."""
    values = {}
    for (name, distribution), quantiles in zip(distributions.items(), cube.T, strict=True):
        try:
            values[name] = distribution.ppf(quantiles, units.bounds(model.unit(name)))
        except Problem as problem:
            raise Problem(replace(problem.notices[0], place=name, key=("uncertainty", name))) from None
    return values


def draw(model: Model, settings: UncertaintySettings) -> dict[str, np.ndarray]:
    distributions = distributions_for(model, settings)
    cube = unit_cube(settings.draws, len(distributions), settings.seed, settings.sampler)
    return values_at(model, distributions, cube)
