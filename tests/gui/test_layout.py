from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QHeaderView,
    QLabel,
    QScrollArea,
    QScrollBar,
    QTabWidget,
    QWidget,
)

from tbgui import i18n
from tbgui.exhibits.table import Column, Table
from tbgui.gui import pages
from tbgui.gui.editor.code import CodeBox
from tbgui.gui.parameters.panel import CHANGES, NOTES, PINS, VALUES
from tbgui.gui.teaching.panel import LessonPanel
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.table_view import TableView
from tbgui.gui.widgets.text import label
from tbgui.model.library import builtin
from tbgui.project.project import Project
from tbgui.teaching.file import bundled_text
from tbgui.teaching.work import Work
from tests.gui.leaks import small_project
from tests.gui.user import flush, wait_until


def test_a_message_does_not_move_the_charts(user):
    height = user.window.page.height()
    user.window.messages.inform("Done.")
    user.wait()
    assert user.window.page.height() == height


def test_a_side_panel_takes_the_room_of_the_buttons_beside_the_tabs(user):
    offer = user.find("Make a brief, step by step")
    user.window.set_side_panel(label("A lesson"))
    assert not offer.isVisible()
    user.window.set_side_panel(None)
    assert offer.isVisible()


def test_a_row_that_no_longer_wraps_shrinks_again(qtbot):
    qtbot.addWidget(view := TableView())
    view.set_table(Table("", (Column("Name", "name"),), [("Short",), ("Several words " * 4,)]))
    view.show()
    for width, wraps in ((160, True), (700, False)):
        view.resize(width, 300)
        flush()
        assert (view.rowHeight(1) > view.rowHeight(0)) == wraps


def problems_in_view(window):
    """Controls with no name, out of the keyboard's reach, or too narrow for their text."""
    for widget in window.centralWidget().findChildren(QWidget):
        if not widget.isVisible() or isinstance(widget, QHeaderView | QScrollBar):
            continue
        text = widget.text() if isinstance(widget, QAbstractButton | QLabel) else ""
        own = type(widget.parent()).__name__ not in ("QTabBar", "QSpinBox", "QDoubleSpinBox", "QComboBox")
        if own and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
            holder = widget.parent().accessibleName() if isinstance(widget.parent(), QTabWidget) else ""
            if not (widget.accessibleName() or holder or text):
                yield f"{widget} in {widget.parent()} has no name"
        elif own and isinstance(widget, QAbstractButton) and text and not widget.autoExclusive():
            yield f"{text} is out of the keyboard's reach"
        single_line = text and not (isinstance(widget, QLabel) and widget.wordWrap())
        if (
            single_line
            and widget.width() < widget.fontMetrics().horizontalAdvance(text.partition("\n")[0]) * 0.9
        ):
            yield f"{text} is clipped"
        if isinstance(widget, QScrollArea) and widget.horizontalScrollBar().maximum():
            yield f"{widget.accessibleName()} is wider than its place"


@pytest.mark.slow
@pytest.mark.parametrize("language", i18n.languages())
def test_every_page_fits_a_small_screen_and_names_its_controls(open_user, language):
    """1920×1080 at 150% leaves a window 1280×650."""
    user = open_user(Project(builtin("migration")))
    window, old = user.window, user.window.header
    window.set_language(language)
    wait_until(lambda: window.header is not old)
    window.resize(1280, 650)
    for part in (CHANGES, PINS, NOTES, VALUES):
        window.parameters.show_part(part)
        user.wait()
        assert not list(problems_in_view(window))
    for entry in pages.PAGES:
        user.page(entry.name)
        assert (window.width(), window.height()) == (1280, 650), entry.name
        assert not list(problems_in_view(window)), entry.name


@pytest.mark.slow
@pytest.mark.parametrize("language", i18n.languages())
def test_every_tab_of_every_page_fits_a_small_screen_beside_a_lesson(open_user, language):
    user = open_user(replace(small_project(), lesson=Work(bundled_text("bcg"))))
    window, old, faults = user.window, user.window.header, []
    window.set_language(language)
    wait_until(lambda: window.header is not old)
    user.wait()
    assert user.window.findChild(LessonPanel).isVisible()
    for entry in pages.PAGES:
        window.show_page(entry.name)
        for titles in user.every_tab():
            if entry.name != "analyse":  # whose results are slow, and are blocks like the plan's
                user.wait()
            window.resize(1280, 650)
            flush()
            size = [] if (window.width(), window.height()) == (1280, 650) else [window.size()]
            faults += [(entry.name, *titles, fault) for fault in (*size, *problems_in_view(window))]
    assert not faults


def test_a_list_with_nothing_chosen_says_what_it_is_for(qtbot):
    qtbot.addWidget(choice := Choice("Add", [(1, "One")], characters=12))
    choice.setCurrentIndex(-1)
    blank = choice.grab().toImage()
    choice.setPlaceholderText("Choose…")
    assert choice.grab().toImage() != blank


def test_a_long_equation_wraps_clear_of_the_line_numbers(qtbot):
    qtbot.addWidget(box := CodeBox("Equations", "equations"))
    box.resize(400, 200)
    box.show()
    flush()
    box.setPlainText("dS/dt = " + " - k S" * 60)
    flush()
    assert box.document().size().width() <= box.viewport().width()
