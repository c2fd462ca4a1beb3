"""Checks of R₀, the equilibria and the algebra."""

from pathlib import Path

from tbgui import api
from tbgui.analysis.branches import bifurcation
from tbgui.cli.self_test.expect import expect, expect_close


def r0_and_equilibria(folder: Path) -> str:
    model = api.load("ethiopia")
    found, value = api.analyse(model), {name: part.value for name, part in model.parameters.items()}
    r0 = 2.209956464283783  # from the paper's own formula, as is the endemic state
    expect_close(found.r0, r0, "R0 of ethiopia")
    active = [each.state["I"] for each in found.endemic or ()]
    expect(len(active) == 1, f"ethiopia has {len(active)} endemic states")
    expect_close(active[0], value["mu"] * (r0 - 1) / value["beta"], "active TB at the endemic state")
    expect(found.r0_formula, "SymPy gave no formula for R0")
    landmarks = bifurcation(model, 0, "beta").landmarks
    expect_close(landmarks[0].value, value["beta"] / r0, "the threshold of beta")
    return f"R0 is {found.r0:.5f}, with its formula"
