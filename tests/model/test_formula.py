import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui.model.compiled import compile_scalar
from tbgui.model.derivatives import gradients
from tbgui.model.formula import parse
from tbgui.model.tape import Stage, Tape
from tbgui.model.tree import to_text
from tbgui.problems import Problem


def on_tape(text):
    tape = Tape()
    inputs = [tape.input(Stage.STATE), tape.input(Stage.STATE)]
    return tape, inputs, tape.add_tree(parse(text).tree, dict(zip("xy", inputs, strict=True)))


def value(text, x=3.0, y=2.0):
    tape, inputs, node = on_tape(text)
    return float(tape.evaluate([node], dict(zip(inputs, (x, y), strict=True)))[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + x * y", 7),
        ("-x^2", -9),
        ("y^x^y", 512),
        ("y ** -1", 0.5),
        ("12 / x / y", 2),
        ("12 / x * y", 8),
        ("x - y - 1", 0),
        ("x - (y - 1)", 2),
        ("x − −y × 2", 7),
        ("1 < y < x", 1),
        ("1 < x < y", 0),
        ("not x < y and y > 1", 1),
        ("x < y and y > 1 or x == 3", 1),
        ("(x >= 3) + (y != 2)", 1),
        ("if(y - 2, 1 / (y - 2), 5)", 5),
        ("min(x, y, 4) + max(x, y)", 5),
        ("floor(-x / y) + ceil(x / y) + abs(-y)", 2),
        ("log(exp(x)) + sqrt(8 * y) + sin(0) + cos(0)", 8),
        ("4 * atan(1) + factorial(x)", math.pi + 6),
        (".5e1 + 1.", 6),
    ],
)
def test_precedence_and_functions_are_those_of_arithmetic(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "ends too soon"),
        ("(x + 1", "ends too soon"),
        ("2 x", "write * between"),
        ("0,5 * x", "decimals take a point"),
        ("x = 1", "write =="),
        ("ln(x)", "log"),
        ("beta(1 - x)", "write * before"),
        ("if(x, 1)", "3 arguments"),
        ("min(x)", "two or more"),
        ("1e999", "too large"),
        ("__import__('os')", "not a function"),
        ("x.real", "out of place"),
    ],
)
def test_a_bad_formula_is_explained(text, words):
    with pytest.raises(Problem) as caught:
        parse(text)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("build", "most", "expected"),
    [
        (lambda n: "(" * n + "x" + ")" * n, 100, 3),
        (lambda n: "-" * n + "x", 100, 3),
        (lambda n: "abs(0 + 1 * " * n + "x" + ")" * n, 100, 3),
        (lambda n: "+".join("x" * n), 10_000, 30_000),
        (lambda n: "x" + "/1" * n, 9_999, 3),
    ],
)
def test_formulas_work_up_to_the_limits_and_are_refused_past_them(build, most, expected):
    assert value(build(most)) == expected
    with pytest.raises(Problem) as caught:
        parse(build(most + 1))
    assert caught.value.code == "limit"


def formulas(binary, unary):
    def extend(inner):
        return st.one_of(
            st.builds(str.format, st.sampled_from(binary), inner, inner),
            st.builds(str.format, st.sampled_from(unary), inner),
        )

    return st.recursive(st.sampled_from(["x", "y", "0", "1", "2.5"]), extend, max_leaves=10)


SMOOTH = ["{} + {}", "({}) - ({})", "({}) * ({})", "({}) / (1 + ({})^2)", "(2 + sin({}))^cos({})"]
ROUGH = ["{} / {}", "({})^({})", "({}) < ({})", "({} and {})", "({} or {})", "min({}, {})", "if({}, {}, y)"]
UNARY = ["-({})", "sin({})", "atan({})", "exp(cos({}))", "log(2 + sin({}))", "sqrt(2 + cos({}))"]


@given(formulas(SMOOTH + ROUGH, [*UNARY, "(not {})", "log({})", "floor({})"]), st.integers(-2, 2))
def test_printing_and_compiling_keep_the_value(text, x):
    expected = pytest.approx(value(text, float(x)), nan_ok=True)
    tape, inputs, node = on_tape(text)
    assert compile_scalar(tape, [inputs], [node])([float(x), 2.0])[0] == expected
    assert value(to_text(parse(text).tree), float(x)) == expected


@given(formulas(SMOOTH, UNARY))
def test_derivatives_match_finite_differences(text):
    tape, inputs, node = on_tape(text)
    slope = gradients(tape, [node], inputs)[0].get(0, tape.zero)
    (exact,) = tape.evaluate([slope], dict(zip(inputs, (0.7, 2.0), strict=True)))
    numeric = (value(text, 0.7 + 1e-6) - value(text, 0.7 - 1e-6)) / 2e-6
    assert np.isclose(exact, numeric, rtol=1e-5, atol=1e-6)


@given(st.text(alphabet="xy01.e+-*/^(),<>=! βandifmot", max_size=20))
def test_any_text_parses_or_gets_a_coded_message(text):
    try:
        assert parse(text).text == text
    except Problem as problem:
        assert problem.code in ("formula-syntax", "unknown-function")
