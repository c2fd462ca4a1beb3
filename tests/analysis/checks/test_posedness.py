"""Well-posedness of small models whose answers are known by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui.analysis.checks import intervals
from tbgui.analysis.checks.domain import Domain
from tbgui.analysis.checks.posedness import posedness
from tbgui.model.library import builtin, builtin_ids
from tbgui.model.tape import NUMPY_OPERATIONS
from tbgui.problems import Problem

SIR = "S => I: beta*S*I/N; I -> R: gamma*I; "
VALUES = {"beta": 3, "gamma": 1, "mu": 0.02, "b": 0.03, "L": 20, "K": 5000, "zero": 0}
DEATH = 'natural_death = "mu"'


@pytest.fixture
def sir(small):
    return lambda flows="", tail="": small("S=990 I*=10 R=0", SIR + flows, VALUES, tail)


def outcome(model, name):
    found = posedness(model).properties[name]
    return f"{found.verdict} {found.basis}"


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ("", "holds proved"),
        ("S -> R: 5", "fails proved"),
        ("S -> R: b*I", "fails proved"),
        ("S -> R: -b*S", "fails proved"),
        ("S -> R: 5; -> S: 6", "holds proved"),
        ("S -> R: 5; -> S: 4.999", "fails proved"),
        ("S -> R: b*I; -> S: b*N", "holds proved"),
        ("S -> R: b*(N - I - R)", "holds proved"),
        ("S -> R: min(5, 100*S)", "holds proved"),
        ("S -> R: if(S > 0, 5, 0)", "holds proved"),
        ("S -> R: S*(1 - exp(-b*I))", "holds proved"),
        ("S -> R: b*S*(1 + sin(t))", "holds proved"),
        ("S -> R: zero*I", "holds proved"),
        ("S -> R: if(t >= 30 and t < 30.001, 5, 0)", "fails proved"),
        ("S -> R: if(I > 1e6, 5, 0)", "fails proved"),
        ("-> S: I^2 - 2*I*R + R^2", "holds sampled"),
        ("S -> R: S/S", "unverifiable sampled"),
    ],
)
def test_non_negativity(sir, flows, expected):
    assert outcome(sir(flows), "non_negative") == expected


def test_a_drain_is_named_with_a_point_at_which_it_drains(sir):
    found = posedness(sir("R -> S: 2*I")).properties["non_negative"]
    assert found.term == "2*I"
    assert found.point["R"] == 0 < found.point["I"]
    assert "2*I" in found.reason and "R = 0" in found.reason


@pytest.mark.parametrize(("value", "expected"), [("S - 500", "fails proved"), ("S / 2", "holds proved")])
def test_an_event_can_make_a_compartment_negative(sir, value, expected):
    assert outcome(sir("", f'[[events]]\nat = 3\nset = {{ S = "{value}" }}'), "non_negative") == expected


@pytest.mark.parametrize(
    ("flows", "tail", "expected", "ceiling"),
    [
        ("", "", "holds proved", 1000),
        ("I ->: I", "", "holds proved", 1000),
        ("", '[[events]]\nat = 3\nset = { S = "5000" }', "holds proved", None),
        ("-> S: L", DEATH, "holds proved", 1000),
        ("-> S: L; I ->: I", DEATH, "holds proved", 1000),
        ("-> S: mu*N", DEATH, "holds proved", 1000),
        ("-> S: L + 0.01*N", DEATH, "holds proved", 2000),
        ("-> S: L*(1 + sin(t))", DEATH, "holds proved", 2000),
        ("-> S: b*N*(1 - N/K)", DEATH, "holds proved", 5000 / 3),
        ("-> S: b*N", DEATH, "fails proved", None),
        ("-> S: b*N; I ->: 5*I", DEATH, "fails proved", None),
        ("-> S: 0.0200001*N", DEATH, "fails proved", None),
        ("-> S: L + mu*N", DEATH, "fails proved", None),
        ("-> S: L; I ->: I", "", "fails proved", None),
        ("-> S: N^2/K", DEATH, "fails proved", None),
        ("-> S: L; S -> R: b*S; R ->: mu*R", "", "holds sampled", None),
        ("-> S: b*N*exp(-N/K)", DEATH, "holds sampled", None),
        ("-> S: L; S -> R: b*S; S ->: mu*S", "", "fails sampled", None),
        ("-> S: L*exp(0.01*t)", DEATH, "fails sampled", None),
    ],
)
def test_boundedness(sir, flows, tail, expected, ceiling):
    found = posedness(sir(flows, tail))
    assert "{0.verdict} {0.basis}".format(found.properties["bounded"]) == expected
    assert found.ceiling == pytest.approx(ceiling)


def test_the_balance_gathers_like_terms():
    assert posedness(builtin("ethiopia")).balance.text == "Lambda - delta * I - mu * N"


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ("", "holds proved"),
        ("I -> R: sqrt(I)", "fails sampled"),
        ("S -> I: S*I^0.5/N", "fails sampled"),
        ("S -> I: 1e-9*S*I^0.98", "fails sampled"),
        ("S -> I: S*sqrt(I/N)", "fails sampled"),
        ("S -> I: S*I^1.5", "holds proved"),
        ("S -> I: S*sqrt(I + 1)", "holds proved"),
        ("S -> I: S*I/sqrt(N)", "holds proved"),
        ("S -> I: S*I/(S + I)", "holds proved"),
        ("S -> I: S/I", "fails sampled"),
        ("S -> I: S/(K - S)", "fails sampled"),
        ("I -> R: I*sqrt(I)", "holds sampled"),
        ("I -> R: I*log(1 + I)", "holds proved"),
        ("I -> R: sqrt(abs(I - 70))", "fails sampled"),
        ("I -> R: min(I, 50) + abs(I - 3)*I", "holds proved"),
        ("I -> R: if(I > 50, 2, 1)*I", "fails sampled"),
        ("I -> R: if(I > 50, 1.001, 1)*I", "fails sampled"),
        ("I -> R: (I/N > 0.01)*I", "fails sampled"),
        ("I -> R: if(I > 50 and t > 20, 2, 1)*I", "fails sampled"),
        ("I -> R: if(I > 0, 5, 0)", "fails sampled"),
        ("I -> R: floor(I)", "fails sampled"),
        ("I -> R: if(I > 50, 50, I)", "holds sampled"),
        ("I -> R: if(I > 50, I, 0); I -> R: if(I > 50, 0, I)", "holds sampled"),
        ("I -> R: if(t > 5, 2, 1)*I", "holds proved"),
        ("I -> R: if(N > 0, I*S/N, 0)", "holds proved"),
        ("I -> R: I/zero", "fails sampled"),
    ],
)
def test_uniqueness(sir, flows, expected):
    assert outcome(sir(flows), "unique") == expected


def test_the_point_at_fault_is_where_the_rate_breaks(sir, small):
    assert posedness(sir("I -> R: sqrt(I)")).properties["unique"].point["I"] == 0
    assert posedness(sir("I -> R: if(I > 50, 2, 1)*I")).properties["unique"].point["I"] == pytest.approx(50)
    assert outcome(small("X=1", "-> X: sqrt(X)", {}), "unique") == "fails sampled"
    assert "N > 0" in posedness(sir()).properties["unique"].reason


def test_picard_constants_of_a_linear_model_are_exact(small):
    found = posedness(small("A=100 B=0", "A -> B: 2*A; B ->: 3*B", {}), radius=10).picard
    assert (found.lipschitz, found.bound, found.interval) == pytest.approx((5, 220, 10 / 220))


def test_there_is_no_lipschitz_constant_across_a_jump(sir):
    model = sir("I -> R: if(I > 50, 2, 1)*I")
    assert posedness(model, radius=100).picard.lipschitz is None
    assert posedness(model, radius=5).picard.lipschitz > 0
    with pytest.raises(Problem):
        posedness(model, radius=0)


@pytest.mark.parametrize("name", builtin_ids())
def test_picard_constants_hold_between_random_states(name):
    domain, random = Domain(builtin(name)), np.random.default_rng(1)
    found = posedness(domain.model).picard
    low, high = np.array([(row.low, row.high) for row in found.rows.values()]).T[:, :, None]
    a, b = random.uniform(low, high, (2, len(low), 500))
    times = random.choice(domain.times, 500)
    f, g = (domain.values(domain.system.derivatives, states, times) for states in (a, b))
    assert found.bound / 50 < np.abs(f).max() <= found.bound
    assert (np.abs(f - g).max(axis=0) <= found.lipschitz * np.abs(a - b).max(axis=0)).all()


ENDS = st.floats(-50, 50) | st.sampled_from([0.0, 1.0, -1.0, 2.0, 3.0])


@given(st.lists(st.tuples(ENDS, ENDS), min_size=3, max_size=3), st.booleans())
def test_intervals_hold_every_value_inside_them(ends, fixed):
    ends[1] = (ends[1][0],) * 2 if fixed else ends[1]
    boxes = [intervals.Interval(np.float64(min(pair)), np.float64(max(pair))) for pair in ends]
    inside = np.meshgrid(*(np.linspace(*box, 9).clip(*box) for box in boxes))
    binary = ("+", "-", "*", "/", "^", "<", "<=", "==", "!=", "and", "or", "min", "max")
    for name, operation in NUMPY_OPERATIONS.items():
        count = 3 if name == "if" else 1 + (name in binary)
        with np.errstate(all="ignore"):
            low, high = intervals.OPERATIONS[name](*boxes[:count])
            values = operation(*inside[:count])
        values = values[np.isfinite(values)]
        assert not ((values < low) | (values > high)).any(), name


@pytest.mark.slow
def test_five_hundred_compartments_are_proved(small):
    groups = range(250)
    force = " + ".join(f"I{i}" for i in groups)
    model = small(
        " ".join(f"S{i}=100 I{i}*=1" for i in groups),
        "".join(
            f"S{i} => I{i}: force*S{i}; I{i} -> S{i}: I{i}; -> S{i}: 1; S{i} ->: 0.01*S{i}; I{i} ->: I{i};"
            for i in groups
        ),
        {},
        f'[define]\nforce = "3*({force})/N"',
    )
    found = posedness(model)
    assert {(each.verdict, each.basis) for each in found.properties.values()} == {("holds", "proved")}
    assert found.ceiling == pytest.approx(25_000)
    assert found.picard.interval > 0
