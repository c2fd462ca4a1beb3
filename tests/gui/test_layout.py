from tbgui.exhibits.table import Column, Table
from tbgui.gui.widgets.table_view import TableView
from tbgui.gui.widgets.text import label
from tests.gui.user import flush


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
