from itertools import combinations, pairwise

from hypothesis import given
from hypothesis import strategies as st

from tbgui.exhibits.layered_layout import lay_out
from tbgui.exhibits.structure import MOST_BOXES, flow_diagram, model_equations
from tbgui.model.library import builtin

sizes = st.tuples(st.integers(10, 120), st.integers(10, 120))


@st.composite
def graphs(draw):
    boxes = draw(st.lists(sizes, min_size=1, max_size=9))
    end = st.none() | st.integers(0, len(boxes) - 1)
    ends = draw(st.lists(st.tuples(end, end).filter(lambda pair: pair[0] != pair[1]), max_size=20))
    return boxes, ends, [draw(sizes) for _ in ends]


def corners(centre, size):
    return [(middle - length / 2, middle + length / 2) for middle, length in zip(centre, size, strict=True)]


def overlap(first, second):
    return all(a[0] < b[1] - 1e-6 and b[0] < a[1] - 1e-6 for a, b in zip(first, second, strict=True))


def touches(point, rect):
    return all(low - 1e-6 <= at <= high + 1e-6 for at, (low, high) in zip(point, rect, strict=True))


@given(graphs())
def test_no_arrow_crosses_a_box_or_another_label_and_nothing_overlaps(graph):
    _, ends, label_sizes = graph
    layout = lay_out(*graph)
    boxes = [corners(*box) for box in layout.boxes]
    labels = [corners(*label) for label in zip(layout.labels, label_sizes, strict=True)]
    assert not any(overlap(*pair) for pair in combinations(boxes + labels, 2))
    whole = [(0, side) for side in layout.size]
    assert all(touches(corner, whole) for rect in boxes + labels for corner in zip(*rect, strict=True))
    for (source, target), route, own in zip(ends, layout.routes, labels, strict=True):
        assert touches(route[0], own if source is None else boxes[source])
        assert touches(route[-1], own if target is None else boxes[target])
        for stretch in pairwise(route):  # an S stays within the rectangle that its ends span
            spanned = [sorted(both) for both in zip(*stretch, strict=True)]
            assert not any(overlap(spanned, rect) for rect in boxes + labels if rect is not own)


def test_a_chain_is_one_straight_line():
    layout = lay_out([(50, 40)] * 4, [(0, 1), (1, 2), (2, 3)], [(30, 10)] * 3)
    assert len({round(across, 6) for route in layout.routes for _, across in route}) == 1


def test_flows_with_the_same_ends_share_an_arrow():
    links = {(link.source, link.target): link for link in flow_diagram(builtin("ethiopia")).links}
    assert links["I", None].rate == "δ·I + μ·I"
    assert [ends for ends, link in links.items() if link.infection] == [("S", "E")]


def test_a_huge_model_is_cut_short_and_says_so(make_model):
    model = make_model(
        {f"X{n}": 1 for n in range(500)}, [(f"X{n}", f"X{n + 1}", f"X{n}") for n in range(499)]
    )
    diagram = flow_diagram(model)
    assert (len(diagram.boxes), len(diagram.links)) == (MOST_BOXES, MOST_BOXES - 1)
    assert "40 of 500" in diagram.note
    assert "80 of 500" in model_equations(model).caption
