import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter

from tbgui import i18n
from tbgui.exhibits.chart import PALETTE, Axis, Band, Bars, Chart, Cloud, Line, Points
from tbgui.render.chart import ChartDrawing
from tbgui.render.chart_view import ChartView
from tbgui.render.images import copy_to_clipboard, png_bytes, svg_bytes
from tbgui.render.plot_area import path_through
from tbgui.render.reading import read
from tbgui.render.scales import fit_scale, fit_scales
from tbgui.render.style import DARK, LIGHT, set_style

RISING = Chart("Rising", (Line([2020, 2021, 2022], [10, 20, 35], "Cases"),), Axis("Year", kind="time"))


def painted(chart, style=LIGHT, size=(420, 260)):
    drawing, image = ChartDrawing(chart, *size, style), QImage(*size, QImage.Format.Format_RGB32)
    image.fill(style.colour("paper"))
    with QPainter(image) as painter:
        drawing.paint(painter)
    return drawing.area, image


def colour_at(area, image, x, y):
    return image.pixelColor(int(area.across(x)), int(area.down(y)))


def reading_at(chart, x, y):
    area = ChartDrawing(chart, 420, 260, LIGHT).area
    return str(read(chart, area, float(area.across(x)), float(area.down(y))))


@pytest.fixture
def view(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.resize(420, 260)
    view.set_chart(RISING)
    view.show()
    yield view
    set_style(LIGHT)


@given(st.lists(st.floats(-1e200, 1e200), min_size=1, max_size=6), st.booleans(), st.sampled_from([0, 2, 5]))
def test_an_axis_holds_every_value_and_its_ticks_all_differ(values, zero, ticks):
    scale = fit_scale(Axis(zero=zero), np.array(values), 0.02, ticks)
    assert np.all(np.abs(scale.share(values) - 0.5) <= 0.5 + 1e-5)
    texts = [text for _, text in scale.ticks(5)]
    assert 1 <= len(set(texts)) == len(texts) <= 12


def test_years_are_never_grouped_and_numbers_follow_the_locale():
    i18n.set_language("en", "de_DE")
    x, y = fit_scales(Chart("", (Line([2000, 2002], [0, 1500]),), Axis(kind="time")))
    assert [text for _, text in x.ticks(8)] == ["2000", "2001", "2002"]
    assert "1.000" in [text for _, text in y.ticks(5)]


def test_a_log_axis_leaves_zeros_out_and_says_so():
    chart = Chart("", (Line([0, 1, 2, 3], [0, 1, 1000, -5]),), y=Axis(log=True))
    scale = fit_scales(chart)[1]
    assert scale.share([1, 10, 100, 1000]) == pytest.approx(np.linspace(0, 1, 4), abs=0.03)
    assert b"cannot show zero" in svg_bytes(chart)
    assert reading_at(chart, 0, 5) == "0\n0"


@given(st.lists(st.floats() | st.floats(-9, 9), max_size=5), st.booleans(), st.booleans())
def test_any_numbers_can_be_drawn_and_read(values, log, swap):
    x, y = (values, range(len(values))) if swap else (range(len(values)), values)
    marks = (
        Line(x, y, "a"),
        Band(x, y, y),
        Points(x, y, low=y, high=y),
        Cloud(x, y),
        Bars(values),
    )
    chart = Chart("", marks, Axis(log=log), Axis(log=log))
    area, _ = painted(chart, size=(200, 150))
    assert area.x.low < area.x.high and area.y.low < area.y.high
    assert (read(chart, area, 100, 70) is None) == (not values)


def test_marks_are_painted_where_their_values_are(gallery):
    area, image = painted(Chart("", (Line([0, 10], [0, 100], weight="thick"),)))
    assert colour_at(area, image, 3, 30).name() == PALETTE[0]
    assert colour_at(area, image, 3, 70).name() == LIGHT.paper
    area, image = painted(gallery["tornado"])
    low, high = colour_at(area, image, 1.8, 0), colour_at(area, image, 2.7, 0)
    assert low.blue() > low.red() and high.red() > high.blue()
    assert colour_at(area, image, 2.7, 2).name() == LIGHT.paper


def test_a_heat_maps_colours_part_at_its_contour(gallery):
    area, image = painted(gallery["map"])
    below, on, above = (colour_at(area, image, x, 1.0) for x in (1.0, 1.3, 1.6))  # the value is x / (0.3 + y)
    assert below.blue() > below.red() and above.red() > above.blue()
    assert on.lightness() < 130


def test_a_spike_survives_the_thinning_of_a_long_line():
    y = np.zeros(200_000)
    y[123_457] = 50
    path = path_through(np.linspace(0, 400, len(y)), y)
    assert path.boundingRect().getRect() == (0, 0, 400, 50)
    assert path.elementCount() < 3000


@pytest.mark.parametrize("style", [LIGHT, DARK.projector()])
def test_the_legend_and_axes_leave_room_for_the_plot_and_stay_out_of_it(gallery, style):
    for chart in gallery.values():
        drawing, image = ChartDrawing(chart, 420, 260, style), QImage(420, 260, QImage.Format.Format_RGB32)
        image.fill(style.colour("paper"))
        with QPainter(image) as painter:
            drawing.paint_frame(painter)
        inside = image.copy(drawing.area.rect.adjusted(2, 2, -2, -3).toRect())
        colours = {
            f"#{value & 0xFFFFFF:06x}" for value in np.unique(np.frombuffer(inside.constBits(), np.uint32))
        }
        assert min(inside.width(), inside.height()) > 70, chart.name
        assert not colours & {style.ink, *style.series}, chart.name


def test_the_read_out_gives_the_datas_own_values(gallery):
    assert reading_at(RISING, 2021.3, 12) == "Year: 2021\nCases: 20"
    assert f"Model: {300 * math.exp(-0.3):.4g}\nData: 231.1 (177.8 to 277.8)" in reading_at(
        gallery["fit"], 2010, 99
    )
    assert reading_at(gallery["tornado"], 2, 2) == "Births (Λ)\nLow value: 2.1\nHigh value: 2.3"
    assert reading_at(gallery["map"], 2, 0.1) == "R₀: 5\nTransmission: 2\nTreatment: 0.1"
    assert reading_at(gallery["plane"], 1, 1).startswith("Unstable")


def test_keys_read_values_aloud_and_zoom(view, qtbot):
    for key in (Qt.Key.Key_End, Qt.Key.Key_Left):
        qtbot.keyClick(view, key)
    assert view.accessibleDescription() == "Year: 2021\nCases: 20"
    qtbot.keyClick(view, Qt.Key.Key_Plus)
    assert (view.drawing.area.x.low, view.drawing.area.x.high) == pytest.approx((2020.5, 2021.5), abs=0.02)
    qtbot.keyClick(view, Qt.Key.Key_Escape)
    assert (view.drawing.area.x.low, view.reading) == (2020, None)


def test_hovering_reads_values(view, qtbot):
    corner = view.drawing.area.rect.bottomRight().toPoint()
    for step in (1, 0):
        qtbot.mouseMove(view.viewport(), corner - QPoint(step, 0))
    assert str(view.reading) == "Year: 2022\nCases: 35"


@pytest.mark.parametrize(("last", "label"), [(33, "Cases"), (3500, "Cases"), (35, "Deaths")])
def test_an_updated_view_looks_like_a_new_one(view, qtbot, last, label):
    before = view.grab().toImage()
    chart, fresh = replace(RISING, marks=(Line([2020, 2021, 2022], [10, 25, last], label),)), ChartView()
    qtbot.addWidget(fresh)
    fresh.resize(view.size())
    fresh.show()
    for own in (view, fresh):
        own.set_chart(chart)
    assert before != view.grab().toImage() == fresh.grab().toImage()


def test_a_view_follows_the_style(view):
    set_style(DARK)
    live = view.grab().toImage()
    assert live.pixelColor(2, 2).name() == DARK.paper


def test_images_carry_users_text_as_text_with_the_note(gallery):
    chart = replace(gallery["cloud"], title="<b>x & y", note="Illustrative values", caption="A caption.")
    texts = [text.strip() for text in ElementTree.fromstring(svg_bytes(chart)).itertext()]
    assert {"<b>x & y", "=1+1", "Illustrative values", "A caption."} <= set(texts)
    image = QImage.fromData(png_bytes(chart))
    copy_to_clipboard(chart)
    assert image.width() > 1900 and QGuiApplication.clipboard().image().size() == image.size()
    QGuiApplication.clipboard().clear()


@pytest.mark.parametrize("seed", range(5))
def test_a_thinned_line_keeps_its_shape_and_its_spike(seed):
    random = np.random.default_rng(seed)
    x = np.linspace(0, 400, random.integers(150, 900))
    y = 100 * np.exp(-x / random.uniform(5, 200))
    y[random.integers(len(y))] += 3
    path = path_through(x, y)
    kept = np.array([(path.elementAt(i).x, path.elementAt(i).y) for i in range(path.elementCount())])
    assert len(kept) < len(x) / 2
    assert kept[[0, -1], 0].tolist() == [0, 400]
    assert np.all(
        np.abs(np.interp(x, *kept.T) - y) < 0.15 * np.hypot(1, np.abs(np.gradient(y, x)).clip(0, 20))
    )
