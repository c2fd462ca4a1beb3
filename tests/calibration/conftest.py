import numpy as np
import pytest

from tbgui.calibration.data import PlaceData, Series
from tbgui.calibration.fitting import fit
from tbgui.calibration.settings import FitSettings
from tbgui.formats.data_file import example_data
from tbgui.model.library import builtin
from tbgui.simulation.run import simulate


@pytest.fixture(scope="session")
def latent(make_model):
    """A model with no ranges or priors. `c` only ever multiplies `beta`; `idle` does nothing."""

    def make(head="", **values):
        own = {"beta": 8, "c": 1, "k": 0.005, "r": 1, "mu": 0.016, "idle": 3, "d": 0.1}
        return make_model(
            {"S": 9e6, "E": "{ initial = 9e5, infected = true }", "I": "{ initial = 1e4, infected = true }"},
            [
                (None, "S", "160000"),
                ("S", "E", "(1 - v) * c * beta * S * I / N", "infection"),
                ("E", "I", "k * E"),
                ("I", "S", "r * I"),
                ("I", None, "d * I"),
            ],
            own | {"v": '{ value = 0.2, unit = "proportion" }'} | values,
            head='natural_death = "mu"\n' + head,
            tail='[outputs]\nincidence = "k * E"\nnotifications = "r * I"\ndeaths = "d * I"',
        )

    return make


@pytest.fixture(scope="session")
def data_of():
    """Data made by SciPy's solver, which the fit does not use, with lognormal `noise`."""

    def make(model, columns=("incidence", "notifications"), first=2000, years=20, noise=0.0, seed=0):
        yearly, rng = simulate(model.with_span(0, years)).yearly, np.random.default_rng(seed)
        blank = np.full(years, np.nan)
        values = {name: yearly[name] * np.exp(noise * rng.standard_normal(years)) for name in columns}
        series = (
            Series("X", name, first + np.arange(years), one, blank, blank) for name, one in values.items()
        )
        return PlaceData("X", "X", tuple(series))

    return make


@pytest.fixture(scope="session")
def example():
    return example_data().choose()


@pytest.fixture(scope="session")
def national_fit(example):
    return fit(builtin("national"), example, FitSettings(draws=0))
