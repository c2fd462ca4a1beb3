import gettext
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from tbgui import i18n
from tbgui.gui import app, faults, theme
from tbgui.gui.shell.manual import Manual
from tbgui.model.file import model_to_text
from tbgui.model.library import builtin, builtin_ids
from tbgui.paths import user_path
from tbgui.project.project import Project
from tbgui.render.style import current_style
from tests.gui.monkey import Monkey
from tests.gui.user import flush, wait_until

MIGRATION = ("migration", builtin("migration").name)
ETHIOPIA = ("ethiopia", builtin("ethiopia").name)


def titles(picker):
    return [picker.itemText(index) for index in range(picker.count())]


def test_the_picker_shows_each_family_once_and_edits_survive_a_switch(user):
    printed = [name for name in builtin_ids() if builtin(name).variant == "printed"]
    assert titles(user.window.header.picker) == [builtin(n).title for n in builtin_ids() if n not in printed]
    user.pick("Model", ETHIOPIA)
    user.set_value("r", "0,9", enter=False)
    user.pick("Model", MIGRATION)
    user.click("As printed")
    assert user.project.base.id == "migration-printed"
    assert user.window.header.picker.value() == MIGRATION
    assert builtin("migration").differences[0] in user.message
    user.pick("Model", ETHIOPIA)
    assert user.window.page.solved.model.parameters["r"].value == 0.9


def test_each_of_the_migration_figures_is_one_click(open_user):
    user = open_user(Project(builtin("migration")))
    for name, preset in builtin("migration-printed").presets.items():
        if preset.button:
            user.click(preset.button)
            solved = user.window.page.solved.model
            assert (solved.id, user.project.preset) == ("migration-printed", name)
            assert all(solved.parameters[key].value == value for key, value in preset.values.items())
    assert user.clicks == 4
    assert not user.window.document.is_modified


@pytest.mark.slow
def test_a_users_models_are_listed_and_a_broken_one_is_named(open_user):
    user_path("models").mkdir(parents=True)
    user_path("models", "mine.toml").write_text(
        model_to_text(replace(builtin("ethiopia"), id="", name="Mine"))
    )
    user_path("models", "broken.toml").write_text("format = 1\n[compartments")
    user = open_user()
    assert "broken.toml" in user.message
    user.pick("Model", ("", "Mine"))
    assert user.window.page.solved.model.name == "Mine"


def test_bad_years_are_refused_and_a_later_start_moves_the_end(user):
    end = user.window.header.times["end"]
    user.type(end, "0")
    assert "not after the start" in user.message and end.property("invalid")
    QTest.keyClick(end, Qt.Key.Key_Escape)
    assert (end.text(), end.property("invalid")) == ("50", False)
    user.type(user.window.header.times["start"], "2025")
    assert user.window.page.solved.times[[0, -1]].tolist() == [2025, 2075]
    assert end.text() == "2075"
    QTest.keyClick(user.window.header.times["start"], Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert (user.project.model.span.start, end.text()) == (0, "50")


@pytest.mark.slow
def test_a_change_of_language_keeps_the_work_and_its_history(user, monkeypatch):
    monkeypatch.setattr(i18n, "languages", lambda: ["en", "de"])
    monkeypatch.setattr(i18n, "_catalogue", lambda code: gettext.NullTranslations())
    user.set_value("beta", "2.5e-7", enter=False)
    old = user.window.header
    user.window.set_language("de")
    wait_until(lambda: user.window.header is not old)
    user.wait()
    assert user.window.parameters.table.rows.row("beta").value_text == "2,5e-7"
    user.set_value("S", "1.000")
    assert user.window.page.solved["S"][0] == 1000
    user.menu("Undo")
    user.menu("Undo")
    assert not user.project.values


@pytest.mark.slow
def test_themes_reach_the_charts_and_are_remembered(open_user):
    user = open_user()
    chart = user.window.page.charts.views[0]
    light, size = chart.grab().toImage().pixelColor(8, 8), current_style().text
    user.menu("Dark")
    assert chart.grab().toImage().pixelColor(8, 8).name() == theme.colour("paper") != light.name()
    user.menu("Projector mode")
    assert current_style().text > size
    assert user.window.minimumSizeHint().width() <= 1280
    assert open_user().window.palette().window().color().lightness() < 60


@pytest.mark.parametrize("palette", [theme._LIGHT, theme._DARK])
def test_text_has_the_contrast_that_wcag_asks(palette):
    def luminance(name):
        channels = np.array(list(bytes.fromhex(palette[name][1:]))) / 255
        linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    pairs = [
        (text, ground) for text in ("ink", "muted", "accent") for ground in ("paper", "window", "accent_fill")
    ]
    pairs += [(status, f"{status}_fill") for status in ("good", "warning", "bad")] + [("on_accent", "accent")]
    for pair in pairs:
        dim, bright = sorted(map(luminance, pair))
        assert bright / dim >= 4.5, pair


@pytest.mark.parametrize(
    "content",
    [
        b"\xff\xfe\x00",
        b"[1]",
        b'{"theme": 3, "recent": [1, "\\u0000"], "geometry": "\\ud800!", "language": "xx"}',
    ],
)
def test_damaged_settings_do_not_stop_start_up(open_user, content):
    user_path("settings.json").write_bytes(content)
    user = open_user()
    user.window.menus.actions()[0].menu().aboutToShow.emit()
    assert user.window.page.solved is not None


def test_an_unexpected_error_is_logged_and_shown_and_the_work_is_kept(user, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(faults.LOG, "handlers", [])
    faults.start_log()
    app.catch_faults(user.window)
    user.set_value("beta", "2e-7")
    action = QAction(user.window)
    action.triggered.connect(lambda: 1 / 0)
    action.trigger()
    user.wait()
    faults.LOG.handlers[0].close()
    assert "ZeroDivisionError" in user.message and "ZeroDivisionError" in faults.log_path().read_text()
    assert list(user_path("recovery").glob("*/work.tbproj"))


def test_an_error_while_painting_does_not_crash_the_program(window):
    faulty = type("Faulty", (QWidget,), {"__module__": "tbgui.gui.test", "paintEvent": lambda *_: 1 / 0})
    with pytest.raises(ZeroDivisionError):
        faulty(window).grab()


def test_f1_opens_the_manual_at_the_page_in_view(user):
    user.menu("Help on this page")
    assert user.window.findChild(Manual).browser.toPlainText().startswith("Simulate")


def test_tab_and_f6_reach_every_part_of_the_window(user):
    window, seen = user.window, set()
    for _ in range(60):
        window.focusNextChild()
        seen.add(window.focusWidget())
    assert {window.header.pdf_button, window.parameters.table, window.page.charts.views[-1].view} <= seen
    window.header.picker.setFocus()
    for part in (window.parameters, window.tabs, window.page, window.header):
        window.focus_next_part()
        assert part.isAncestorOf(window.focusWidget())


def test_closing_during_a_job_stops_it(user):
    stopped = threading.Event()

    def endless(progress):
        try:
            while not stopped.wait(0.005):
                progress.check()
        finally:
            stopped.set()

    user.window.jobs.submit("endless", endless, pytest.fail, pytest.fail)
    assert user.window.close() and stopped.is_set()
    flush()


@pytest.mark.slow
def test_random_actions_leave_no_error_stale_plot_or_leak(open_user, tmp_path):
    monkey = Monkey(open_user, tmp_path, seed=7, patience=0.1)
    assert not (faults := monkey.run(60)), faults[0]
    assert monkey.checks["simulate"] > 0
