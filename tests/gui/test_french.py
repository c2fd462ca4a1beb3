import re

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QDialogButtonBox, QLabel, QMenu, QTabBar, QWidget

from tbgui.gui.pages import PAGES
from tests.gui.user import flush
from tests.test_languages import ENGLISH


def speak(user, code):
    user.window.set_language(code)
    flush()
    user.wait()


def texts_of(widget):
    yield from (widget.toolTip(), widget.accessibleName(), widget.accessibleDescription())
    if isinstance(widget, QLabel | QAbstractButton):
        yield widget.text()
    elif isinstance(widget, QComboBox):
        yield from map(widget.itemText, range(widget.count()))
    elif isinstance(widget, QTabBar):
        yield from map(widget.tabText, range(widget.count()))
    yield from (action.text() for action in widget.actions())


@pytest.mark.slow
def test_a_change_to_french_leaves_no_english_on_any_page(user):
    for entry in PAGES:  # so that anything kept from English would show
        user.page(entry.name)
    speak(user, "fr")
    for entry in PAGES:
        user.page(entry.name)
    texts = {text for widget in user.window.findChildren(QWidget) for text in texts_of(widget)}
    assert "Incertitude" in texts
    assert not [text for text in texts if ENGLISH.search(text)]
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, user.window)
    assert buttons.buttons()[0].text().replace("&", "") == "Annuler"
    speak(user, "en")


def test_no_two_entries_of_a_french_menu_share_a_key(user):
    speak(user, "fr")
    menus = [user.window.menus, *user.window.menus.findChildren(QMenu)]
    keys = [re.findall(r"&(\w)", " ".join(each.text() for each in menu.actions()).lower()) for menu in menus]
    assert sum(map(len, keys)) > 30
    assert not [found for found in keys if len(found) != len(set(found))]
    speak(user, "en")
