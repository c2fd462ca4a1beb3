"""Checks of the models, the solver, the project file and sampling."""

import math
from pathlib import Path

import numpy as np

from tbgui import api
from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.model.file import model_from_text
from tbgui.model.library import builtin_ids
from tbgui.project.archive import save_project
from tbgui.project.project import Project
from tbgui.uncertainty.sampling import unit_cube

# Active TB after 10 years in `ethiopia`, from DOP853 at a relative tolerance of 1e-12.
ETHIOPIA_AT_10 = 266532.7068126764


def builtin_models(folder: Path) -> str:
    for identifier in builtin_ids():
        expect(np.isfinite(api.simulate(api.load(identifier)).states).all(), f"{identifier} does not solve")
    expect_close(api.simulate(api.load("ethiopia"))["I"][10], ETHIOPIA_AT_10, "I(10) in ethiopia")
    return f"{len(builtin_ids())} models solve"


def closed_form(folder: Path) -> str:
    model = model_from_text(
        """
        format = 1
        compartments.X.initial = 100000
        flows = [{ from = "X", rate = "if(t >= 30 and t < 30 + 1/12, 2, 0) * X" }]
        """
    )
    left = api.simulate(model)["X"][-1]
    expect_close(left, 100_000 * math.exp(-2 / 12), "what a month's campaign leaves")
    return f"a month's campaign leaves {left:.0f}"


def project_file(folder: Path) -> str:
    project = Project(api.load("migration")).with_values({"psi": 0.9})
    save_project(project, folder / "é.tbproj")
    expect(api.load(folder / "é.tbproj") == project.model, "a saved project opens changed")
    return "saved and opened"


def sobol_sampling(folder: Path) -> str:
    # Without its table of direction numbers, SciPy gives identical points and no error.
    points = unit_cube(64, 8, seed=1, sampler="sobol")
    expect((np.arange(64) == np.sort(np.floor(64 * points), axis=0).T).all(), "Sobol points are not balanced")
    return "64 points fall in 64 strata"
