import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui.formats.equations.matching import evaluate
from tbgui.formats.equations.reader import read_equations
from tbgui.formats.equations.writer import equations_text
from tbgui.model.formula import parse
from tbgui.model.library import builtin
from tbgui.model.system import system_of
from tbgui.model.validation import check_model
from tbgui.problems import Problem

SEED = r"""λ(t) = β(I + ηE)/N
\frac{dS}{dt} = Λ − λS − μS + \frac{r}{2}I     E' = (1−ρ)λS − [k+μ]E   (2)
İ = ρλS + kE − (r+μ)I e^{-kt}
β = 8; μ = 1/70, Λ = 2×10³; k = 10%; r = 0.1/day; ρ = 0,3; η = 0
S(0) = 1000 − I(0), E(0) = I(0) = 3
infected: E, I
"""
PIECES = [
    *"()[]{}^*/+-=',;.:#\\_ \n0SEINtβ²₁\x00\ud800",
    "(0)",
    "(t)",
    "\\frac",
    "1e999",
    "exp(",
    "dt",
    "and",
    "#:",
]
PIECES += ["N' =", "N(0) =", "N =", "t =", "/0", "^-", "__import__('os')", "1e-320", "tan(", "=="]


def mutated(text, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text))
        text = text[:start] + chance.choice(["", *PIECES]) + text[start + chance.choice([0, 0, 1, 2, 9]) :]
    return text


@pytest.mark.parametrize("rounds", [150, pytest.param(600, marks=pytest.mark.slow)])
def test_damaged_text_gives_a_valid_model_or_a_coded_problem(rounds):
    chance, read = random.Random(rounds), 0
    seeds = [SEED, SEED, SEED, equations_text(builtin("quarantine"))]
    for _ in range(rounds):
        try:
            reading = read_equations(mutated(chance.choice(seeds), chance))
        except Problem as problem:
            assert problem.code and str(problem)
        else:
            assert reading.model is None or not check_model(reading.model)
            read += 1
    assert 0.05 * rounds < read < 0.95 * rounds


def combine(parts):
    return st.tuples(parts, st.sampled_from(["+", "-", "*", "*", "/"]), parts).map(
        lambda p: f"({' '.join(p)})"
    )


FORMULAS = st.recursive(st.sampled_from([*"XYZabpN12", "(1 - p)", "0.5", "h", "X^2"]), combine, max_leaves=7)


@given(st.lists(FORMULAS, min_size=4, max_size=4), FORMULAS.filter(lambda text: "h" not in text))
def test_the_flows_always_add_up_to_the_equations(parts, helper):
    f, g, u, v = parts
    rates = {"X": f"{u} - {f} - a * {g}", "Y": f"p * {f} + {g} - {v}", "Z": f"(1 - p) * {f} + {v} * b"}
    values = {"a": 0.37, "b": 0.59, "p": 0.23}
    state = {"X": 1.7, "Y": 2.9, "Z": 4.3}
    lines = [f"{name}' = {rate}; {name}(0) = 1" for name, rate in rates.items()]
    lines += [f"{name} = {value}" for name, value in values.items()]
    model = read_equations("\n".join([*lines, f"h = {helper}", "infected: Y"])).model
    point = values | state | {"N": sum(state.values())}
    point["h"] = evaluate(parse(helper).tree, point)
    expected = np.array([evaluate(parse(rate).tree, point) for rate in rates.values()])
    system = system_of(model)
    found = np.array(system.tape.evaluate(system.derivatives, system.inputs(model, state=state.values())))
    if np.isfinite(expected).all():
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_products_of_sums_and_chains_of_definitions_stay_small():
    values = "\n".join(f"a{i} = 0.5; b{i} = 0.5" for i in range(60))
    sums = "".join(f"(a{i} + b{i})" for i in range(60))
    chain = "\n".join(f"c{i + 1} = c{i}*c{i} + c{i}*a1" for i in range(300))
    model = read_equations(
        f"X' = -{sums}X; Y' = c300 X Y\nX(0) = Y(0) = 1\n{values}\nc0 = a0 + 0\n{chain}"
    ).model
    system = system_of(model)
    assert len(model.flows) < 1000
    assert system.tape.evaluate(system.derivatives, system.inputs(model, state=[1, 1])) == pytest.approx(
        [-1, 0.5]
    )


@pytest.mark.parametrize(
    "text",
    [
        "X' = " + "(" * 5000 + "X" + ")" * 5000,
        "X' = " + "tan(" * 60 + "X" + ")" * 60,
        "X' = " + "X + " * 6000 + "X",
        "\n".join(f"X{i}' = 0" for i in range(501)),
        "X' = 0\n" + "\n".join(f"a{i} = 1" for i in range(5001)),
        "#" * 6_000_000,
    ],
    ids=["nesting", "functions", "length", "compartments", "parameters", "size"],
)
def test_text_past_a_limit_is_refused_by_the_limit(text):
    with pytest.raises(Problem, match="limit") as raised:
        read_equations(text)
    assert raised.value.code == "limit"
