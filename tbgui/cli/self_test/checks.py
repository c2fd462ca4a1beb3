"""Checks of well-posedness and of the bundled claims."""

from pathlib import Path

from tbgui import api
from tbgui.cli.self_test.expect import expect


def claims_and_proofs(folder: Path) -> str:
    found = api.check(api.load("quarantine"))
    expect(
        all(each.basis == "proved" for each in found.properties.values()),
        "a property of quarantine was not proved",
    )
    formula, eigenvalues = found.claims["r0-formula"], found.claims["eigenvalues"]
    expect((formula.verdict, formula.basis) == ("holds", "proved"), "the formula for R0 was not proved")
    expect(eigenvalues.verdict == "fails", "the printed eigenvalues were not refuted")
    return f"{len(found.claims)} claims tested"
