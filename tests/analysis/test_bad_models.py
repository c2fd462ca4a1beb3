"""What cannot be given is None, with its reason, and the rest is given."""

import pytest
from pytest import approx

from tbgui.analysis.reproduction import r0_many, reproduction
from tbgui.analysis.study import analyse
from tbgui.problems import Failure

DEATH = 'natural_death = "mu"'
VALUES = {"beta": 3, "mu": 0.02}
SIR = "-> S: 20; S => I: beta*S*I/N; I -> R: I"


@pytest.mark.parametrize(
    ("compartments", "flows", "code", "words", "has_state", "endemic"),
    [
        ("S=9 I=1 R=0", SIR.replace("=>", "->"), "no-infected", "marked infected", False, None),
        ("S=9 I*=1 R=0", SIR.replace("=>", "->"), "no-infection-flow", "marked as an infection", True, 1),
        ("S=9 I*=1 R=0", SIR + "; -> I: 2", "no-disease-free-state", "→ I (2)", False, 1),
        ("S=9 I*=1 R=0", SIR + "; S => I: 0.001*S", "no-disease-free-state", "0.001*S", False, 1),
        ("S=9 I*=1", "-> S: 0.03*S; S => I: beta*S*I", "no-disease-free-state", "S would grow", False, 1),
        ("S=9 I*=1", "S => I: beta*S*I/N", "no-disease-free-state", "nobody would be left", False, 0),
        ("S=9 I*=1", "-> S: 20; S => I: beta*S*I/(I + I)", "no-disease-free-state", "has no value", False, 1),
        ("S=9 I*=1 R=0", SIR.replace("*I/", "*sqrt(I)/"), "no-derivative", "sqrt(I)", True, 1),
        ("S=9 I*=1 R=0", SIR.replace("*I/", "*I^0.9/"), "no-derivative", "I^0.9", True, 1),
        ("S=9 I*=1 R=0", SIR + "; I -> R: if(I > 0, 1, 0)", "no-derivative", "if(I > 0", True, 2),
        ("S=9 I*=1 R=0", SIR + "; R -> I: 0.1*R", "wrongly-marked", "through R", True, 1),
        ("S=9 E=0 I*=1", "-> S: 20; S => E: beta*S*I/N; E => I: E", "wrongly-marked", "through E", True, 1),
        ("S=9 I*=1 R=0", SIR.replace("beta", "0.1") + "; S -> I: S*I", "wrongly-marked", "S*I)", True, 1),
        ("S=9 I*=1 R=0 D*~=0", SIR + "; -> D: I; S => I: D*S/N", "singular-v", "in D never ends", True, 0),
    ],
)  # fmt: skip
def test_r0_is_withheld_with_the_reason(small, compartments, flows, code, words, has_state, endemic):
    model = small(compartments, flows, VALUES, DEATH)
    found = analyse(model)
    assert (found.r0, found.sensitivity, found.reasons["r0"].code) == (None, None, code)
    assert words in str(found.reasons["r0"])
    assert (found.disease_free is not None) == has_state == ("disease_free" not in found.reasons)
    assert (None if found.endemic is None else len(found.endemic)) == endemic
    assert r0_many(model, {"beta": [3, 4]}) == approx([float("nan")] * 2, nan_ok=True)


@pytest.mark.parametrize("drain", ["I -> R: 5", "I -> R: 1e-6*R", "-> I: -0.1*S", "I ->: if(R > S, 1, 0)"])
def test_an_infected_compartment_drained_while_empty_fails(small, drain):
    model = small("S=900 I*=1 R=0", f"{SIR}; {drain}", VALUES, DEATH)
    with pytest.raises(Failure, match="drains I even when it is empty"):
        analyse(model)
    assert reproduction(model).reasons["r0"].code == "drained-while-empty"


@pytest.mark.parametrize("drain", ["I -> R: min(5, 10*I)", "S -> R: 5", "I -> R: 0*R"])
def test_other_drains_are_analysed(small, drain):
    assert analyse(small("S=900 I*=1 R=0", f"{SIR}; {drain}", VALUES, DEATH)).r0 > 0


@pytest.mark.parametrize("more", ["S -> I: 0.1*S*I/N", "I => R: 0.1*I"])
def test_a_doubtful_mark_that_leaves_the_threshold_right_is_a_warning(small, more):
    found = analyse(small("S=900 I*=1 R=0", f"{SIR}; {more}", VALUES, DEATH))
    assert found.r0 > 1 and [notice.code for notice in found.warnings] == ["doubtful-mark"]


def test_a_counted_running_total_is_pointed_out(small):
    flows = "-> S: 20; S ->: mu*S; S => I: 0.003*S*I; I -> D: I"
    found = analyse(small("S=900 I*=1 D=0", flows, VALUES))
    assert (found.r0, found.endemic, found.warnings[0].code) == (approx(3), (), "only-fills")
