"""The tabs for well-posedness and claims, as a user works them."""

import pypdfium2
import pytest

from tbgui import api
from tbgui.exhibits.claims import claim_blocks
from tbgui.exhibits.table import Table
from tbgui.model.library import builtin
from tbgui.paths import resource_path
from tbgui.project.project import Project

pytestmark = pytest.mark.slow


def open_tab(user, name):
    tab = user.page("analyse").show_tab(name)
    user.wait()
    return tab


def test_a_claims_case_is_loaded_and_undone(open_user):
    user = open_user(Project(builtin("migration-printed")).with_values({"k": 1}))
    tab = open_tab(user, "claims")
    assert [each.verdict for each in tab.checked] == ["holds", "fails", "fails", "holds", "holds"]
    user.pick("Case", 2)
    user.click("Load this case")
    assert api.analyse(user.project.model).r0 == pytest.approx(5.8036, abs=1e-4)
    user.window.undo()
    assert user.project.model.parameters["k"].value == 1

    user.window.document.switch_model(builtin("migration"))
    user.wait()
    assert not tab.checked and not tab.table.isVisible()

    tab = open_tab(user, "posedness")
    user.type("Half-width of Picard's box", "100")
    properties, box = (table for table in tab.tables() if isinstance(table, Table))
    assert [properties.text(row, 1) for row in range(3)] == ["Holds", "Fails", "Holds"]
    assert box.rows[1][1:3] == (10_900, 11_100)


def test_the_pdf_has_the_verdicts(cli, tmp_path):
    assert cli("check", "bcg-vaccination-printed", "--pdf", tmp_path / "check.pdf").status == 0
    text = " ".join(
        page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(tmp_path / "check.pdf")
    )
    assert all(word in text for word in ("Claim 1", "0.757363", "Fails", "Picard"))
    assert "r0-threshold" not in text  # a reader gets the statement, and a script the id


def test_the_projects_own_fit_stands_beside_the_claim_that_cannot_be_verified(open_user):
    example = resource_path("data", "synthetic-example.csv")
    fit = api.fit(builtin("ethiopia"), example, free=["beta", "r"], draws=0)
    user = open_user()
    tab = open_tab(user, "claims")
    tab.table.selectRow(len(tab.checked) - 1)
    assert user.find("Fit the model to data…")
    before = [each.computed for each in tab.checked if each.id == "global-stability"]
    user.window.document.edit("Fit", user.project.with_fit(fit))
    user.wait()
    assert (tab.chosen.id, tab.chosen.verdict) == ("r0-ethiopia", "unverifiable")
    assert f"R₀ = {fit.r0.value:.3g}" in str(claim_blocks(user.project, tab.chosen))
    assert [each.computed for each in tab.checked if each.id == "global-stability"] == before
    tab.table.selectRow(4)
    user.click("Load this case", "Load this case")
    assert user.project.fit is None and user.project.model.parameters["beta"].value == 7.7e-8
