from itertools import combinations

import pytest
from PySide6.QtCore import QPointF

from tbgui.exhibits.document import Equations, Report
from tbgui.exhibits.structure import flow_diagram, model_equations
from tbgui.formats.latex import tree_latex
from tbgui.model.formula import parse
from tbgui.model.library import builtin, builtin_ids
from tbgui.render.diagram import DiagramDrawing, arrange
from tbgui.render.equations import equation_rows, typeset
from tbgui.render.figure_view import DiagramView, EquationsView
from tbgui.render.style import LIGHT, PRINT


@pytest.mark.parametrize("identifier", builtin_ids())
def test_each_built_in_diagram_is_readable_on_a_page(identifier):
    diagram = flow_diagram(builtin(identifier))
    assert DiagramDrawing(diagram, 660, PRINT, 820).scale > 0.6
    for upright in (False, True):
        own = arrange(diagram, upright)
        assert not any(a.intersects(b) for a, b in combinations(own.boxes + own.labels, 2))
        assert not [text for lines in own.box_lines + own.link_lines for _, text in lines if "…" in text]
        for route in own.routes:
            shaft, _ = own.path(route)
            points = [shaft.pointAtPercent(step / 30) for step in range(1, 31)]
            assert not any(box.adjusted(1, 1, -1, -1).contains(at) for box in own.boxes for at in points)


def test_a_diagram_turns_upright_when_narrow_and_names_what_is_hovered(qtbot):
    diagram, view = flow_diagram(builtin("ethiopia")), DiagramView()
    qtbot.addWidget(view)
    view.set_diagram(diagram)
    assert view.heightForWidth(500) > 500 > view.heightForWidth(1400)
    assert "Susceptible → High-risk latent infection" in view.accessibleDescription()
    drawing = DiagramDrawing(diagram, arrange(diagram, False).width, LIGHT)
    assert drawing.detail_at(drawing.arrangement.boxes[0].center() + QPointF(4, 4)) == "S\nSusceptible"


def test_a_long_diagram_runs_over_pages_and_no_box_is_cut(make_model, printed):
    flows = [(f"X{n}", f"X{n + 1}", f"X{n}") for n in range(39)]
    diagram = flow_diagram(make_model({f"X{n}": 1 for n in range(40)}, flows))
    drawing = DiagramDrawing(diagram, 660, PRINT)
    cuts = [cut / drawing.scale - 4 for cut in drawing.cuts(800)]
    assert not any(box.top() < cut < box.bottom() for box in drawing.arrangement.boxes for cut in cuts)
    assert len(printed(Report("T", (diagram,)))) == len(cuts) - 1 > 2


def test_every_function_of_the_formula_language_can_be_typeset():
    formula = (
        "if(t >= 1 and not t != 2 or t < 0, abs(x), floor(x) * ceil(x)) * min(exp(x), atan(x), factorial(x))"
    )
    assert typeset(tree_latex(parse(formula).tree)).width > 200


def test_a_long_equation_breaks_into_lines_that_fit_and_loses_no_term():
    (rows,) = equation_rows(Equations(("y = " + " + ".join([r"\beta S I"] * 30),)), 300, LIGHT)
    assert len(rows) > 3
    assert sum(len(row.terms) for row in rows) == 61
    assert max(left + scale * term.width for row in rows for term, left, scale in row.terms) <= 300


@pytest.mark.parametrize("latex", [r"x = \frac{", r"x = \text{结核}", r"x = \sqrt{" + "a " * 150 + "}"])
def test_what_cannot_be_typeset_is_shown_as_plain_text(latex):
    ((row,),) = equation_rows(Equations((latex,), text=("x = plain",)), 300, LIGHT)
    assert (row.text, row.terms) == ("x = plain", ())


@pytest.mark.parametrize(("before", "after"), [("sqrt(k+", ")"), ("if(k, 1, ", ")"), ("k/(1+", ")")])
def test_a_deeply_nested_formula_is_never_given_to_the_typesetter(monkeypatch, before, after):
    monkeypatch.setattr("ziamath.Latex", lambda *_, **__: pytest.fail("this would take years"))
    assert typeset(tree_latex(parse(before * 40 + "k" + after * 40).tree)) is None


def test_the_view_ends_on_the_last_equations_given(qtbot):
    view = EquationsView()
    qtbot.addWidget(view)
    view.set_equations(model_equations(builtin("quarantine")))
    view.set_equations(Equations(("a = b",), text=("a = b",)))
    qtbot.waitUntil(lambda: not view.busy, timeout=60_000)
    assert 30 < view.heightForWidth(500) < 60
    assert view.accessibleDescription() == "a = b"
