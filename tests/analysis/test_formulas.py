import threading

import numpy as np
import pytest
from pytest import approx

from tbgui import api
from tbgui.analysis.closed_form import closed_form, evaluate
from tbgui.analysis.reproduction import reproduction
from tbgui.analysis.symbolic import GaveUp, Symbols, to_sympy, to_tree, within
from tbgui.model.formula import Formula, parse
from tbgui.model.system import system_of
from tbgui.progress import Cancelled, Progress

PAPERS = ["early-detection", "bcg-vaccination", "migration", "migration-printed", "quarantine", "ethiopia"]


def assert_holds_at_other_values(model):
    found = closed_form(model, reproduction(model), seconds=20)
    random = np.random.default_rng(3)
    values = {name: part.value * random.uniform(0.7, 1) for name, part in model.parameters.items()}
    numbers = reproduction(model.with_values(values))
    assert evaluate(parse(found.r0.text), values) == approx(numbers.r0, rel=1e-9)
    values |= {name: evaluate(formula, values) for name, formula in found.disease_free.items()}
    for formulas, matrix in ((found.new, numbers.new), (found.transfers, numbers.transfers)):
        assert np.array([[evaluate(entry, values) for entry in row] for row in formulas]) == approx(matrix)


@pytest.mark.slow
@pytest.mark.parametrize("model_id", PAPERS)
def test_the_papers_formulas_hold_at_other_values(model_id):
    assert_holds_at_other_values(api.load(model_id))


def test_small_models_formulas_hold_at_other_values(each_small):
    assert_holds_at_other_values(each_small)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("closed SIR", "beta / gamma"),
        ("open SIR", "L * beta / (mu * (gamma + mu))"),
        ("two strains", "max(b1 / g1, b2 / g2)"),
    ],
)
def test_formulas_are_tidy(small, name, text):
    assert closed_form(small(name), reproduction(small(name))).r0.text == text


@pytest.mark.parametrize(
    "flows",
    [
        "-> S: r*S*(1 - N/K); S => I: beta*S*I; I ->: I",
        "-> S: K; S ->: r*S; S => I: beta*S*I*exp(-r); I ->: min(2*I, K) + if(I > 0, I, 0)",
        "-> S: K; S ->: r*S; S => I: if(r > 0.1, beta, 2*beta)*S*I*(2 + cos(t)); I ->: sqrt(r)*I",
        "S => I: beta*S*I; I -> S: r*I",
    ],
)
def test_switches_functions_and_starting_formulas(small, flows):
    assert_holds_at_other_values(small('S="K-1" I*=1', flows, {"r": 0.5, "K": 5000, "beta": 0.001}))


def test_three_groups_have_matrices_but_no_closed_form(small):
    flows = "; ".join(
        f"S{i} => I{i}: S{i}*(a*I{i} + c*(I0 + I1 + I2)); I{i} -> S{i}: {i + 1}*I{i}" for i in range(3)
    )
    model = small(" ".join(f"S{i}=99 I{i}*=1" for i in range(3)), flows, {"a": 0.02, "c": 0.001})
    found = closed_form(model, reproduction(model))
    assert (found.r0, found.reason.code, len(found.new)) == (None, "no-closed-form", 3)


@pytest.mark.parametrize(
    "text",
    [
        "-a^2/3 + 1/(a*b)^1.5 - (b - 1)*a",
        "if(a < b and not b == 2 or a >= 7, exp(1), -2) + (a != b)",
        "max(a, b)*min(a, 0.1)/abs(a - b) + floor(b) + ceil(a) + log(a)*sin(b)*cos(a)*atan(b) + factorial(a)",
        "2^(10^10*(a - a)) + a^-b + 1e-30*a + a^1000",
    ],
)
def test_a_formula_survives_the_trip_through_sympy(small, text):
    values = {"a": 0.7, "b": 2.5}
    model = small("X=1", f"-> X: {text}", values)
    system = system_of(model)
    (expression,) = to_sympy(system.tape, system.flows, Symbols.of(model).given)
    assert evaluate(parse(Formula.of(to_tree(expression)).text), values) == approx(
        evaluate(parse(text), values)
    )


def endless():
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


def test_endless_work_is_stopped_by_the_limit_or_by_cancelling():
    with pytest.raises(GaveUp):
        within(0.05, endless)
    with pytest.raises(Cancelled):
        within(1000, endless, Progress(is_cancelled=lambda: True))
    assert "symbolic" not in [thread.name for thread in threading.enumerate()]


def test_the_time_limit_is_given_as_the_reason():
    model = api.load("bcg-vaccination")
    assert closed_form(model, reproduction(model), seconds=0).reason.code == "time-limit"
