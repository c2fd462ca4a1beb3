"""The guided path, as a user follows it. For tests and benchmarks."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

# Picking a file and pressing Open; pressing Save.
OPEN_DIALOG_CLICKS, SAVE_DIALOG_CLICKS = 2, 1


def follow_the_guide(user, data_file, country, pdf):
    """From the first screen to a saved brief, with no typing. Gives the number of clicks."""
    user.click("Make a brief, step by step")
    user.click("Open a data file…", data_file)
    places = user.find("Places")
    (item,) = places.findItems(country, Qt.MatchFlag.MatchExactly)
    places.scrollToItem(item)
    QTest.mouseClick(places.viewport(), Qt.MouseButton.LeftButton, pos=places.visualItemRect(item).center())
    user.wait()
    user.click("Fit the model", wait=False)
    user.wait(timeout=500)
    user.click("Compare the ready-made options")
    user.click("Save the brief…", pdf)
    scrolling_and_picking = 2
    return user.clicks + scrolling_and_picking + OPEN_DIALOG_CLICKS + SAVE_DIALOG_CLICKS
