"""The checks of the endurance benchmark must themselves be able to fail."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QLabel

from tests.gui.leaks import census, small_project
from tests.gui.staleness import fresh_results, results_of


@pytest.mark.slow
@pytest.mark.parametrize("name", ["simulate", "analyse", "uncertainty", "plan", "model"])
def test_a_page_that_misses_an_edit_is_found_stale(open_user, name):
    user = open_user(small_project())
    page, document = user.page(name), user.window.document
    assert results_of(page) and results_of(page) <= fresh_results(page)
    page.refresh = lambda project: None
    document.apply("", lambda project: project.with_values({"beta": 1e-7}))
    user.wait()
    assert results_of(page) - fresh_results(page)


@pytest.mark.slow
def test_a_census_sees_what_is_kept_and_not_what_is_cached(user):
    def edit(value):
        user.window.document.apply("", lambda project: project.with_values({"beta": value}))
        user.wait()
        user.window.document.undo()
        user.wait()
        return census()

    _, before, after = (edit(value) for value in (1e-7, 2e-7, 3e-7))
    assert after.qt_objects == before.qt_objects
    assert not [kind for kind in after.kinds - before.kinds if kind.startswith("tbgui.")]
    QLabel(user.window).kept = bytearray(20_000_000)
    leaky = census()
    assert leaky.qt_objects == after.qt_objects + 1 and leaky.megabytes > after.megabytes + 15


@pytest.mark.parametrize("name", ["simulate", "model"])
def test_a_page_follows_a_new_order_of_compartments(user, name):
    user.page(name)
    base = user.project.base
    turned = replace(base, compartments=dict(reversed(base.compartments.items())))
    user.window.document.edit("Reorder", replace(user.project, base=turned))
    user.wait()
    page = user.window.page
    assert not results_of(page) - fresh_results(page)
