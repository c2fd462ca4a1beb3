import pytest
import ziamath

from tbgui.render.equations import typeset


@pytest.mark.parametrize(
    "latex", [r"\frac{dS}{dt} =", r"\left(1 - q_{E}\right) \mathrm{force}", r"0{,}5 x^{-}"]
)
def test_a_term_is_as_large_as_ziamath_would_set_it_with_every_row(latex):
    term, box = typeset(latex), ziamath.Latex(latex, size=16).node.bbox
    assert (term.width, term.ascent) == pytest.approx((box.xmax - box.xmin + 2, box.ymax + 1))
