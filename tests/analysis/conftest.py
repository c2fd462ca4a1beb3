"""Small models whose analysis is known in closed form."""

import re

import pytest

from tbgui.model.file import model_from_text


def build(compartments, flows, parameters, tail=""):
    """`S=990 I*=10 B*~=0` marks I infected and B uncounted too. `S => I: rate` is an infection."""
    lines = ["format = 1", tail if "[" not in tail else "", "[compartments]"]
    for name, marks, initial in re.findall(r"(\w+)([*~]*)=(\S+)", compartments):
        infected, counted = str("*" in marks).lower(), str("~" not in marks).lower()
        lines.append(f'"{name}" = {{ initial = {initial}, infected = {infected}, counted = {counted} }}')
    lines += ["[parameters]", *(f'"{name}" = {value}' for name, value in parameters.items())]
    for source, arrow, target, rate in re.findall(r"(\w*) *([-=])> *(\w*): *([^;]+)", flows):
        keys = {"from": source, "to": target, "rate": rate.strip(), "kind": "infection" * (arrow == "=")}
        lines += ["[[flows]]", *(f'{key} = "{text}"' for key, text in keys.items() if text)]
    return model_from_text("\n".join([*lines, tail if "[" in tail else ""]))


DEATH = 'natural_death = "mu"'
ZOO = {
    "closed SIR": ("S=990 I*=10 R=0", "S => I: beta*S*I/N; I -> R: gamma*I", {"beta": 3, "gamma": 1.2}),
    "closed SIS": ("S=990 I*=10", "S => I: beta*S*I; I -> S: gamma*I", {"beta": 0.003, "gamma": 1.2}),
    "closed SEIRS": (
        "S=900 E*=5 I*=5 R=90",
        "S => E: β*S*I/N; E -> I: lambda*E; I -> R: gamma*I; R -> S: pi*R",
        {"β": 3, "lambda": 2, "gamma": 1.2, "pi": 0.1},
    ),
    "open SIR": (
        "S=900 I*=10 R=0",
        "-> S: L; S => I: beta*S*I; I -> R: gamma*I",
        {"L": 20, "beta": 0.003, "gamma": 1.2, "mu": 0.02},
        DEATH,
    ),
    "growing": (
        "S=900 I*=10 R=0",
        "-> S: b*N; S => I: beta*S*I/N; I -> R: gamma*I",
        {"b": 0.03, "beta": 3, "gamma": 1.2, "mu": 0.02},
        DEATH,
    ),
    "two strains": (
        "S=990 A*=5 B*=5",
        "S => A: b1*S*A/N; S => B: b2*S*B/N; A -> S: g1*A; B -> S: g2*B; B => A: s*A*B/N",
        {"b1": 2, "b2": 4, "g1": 1, "g2": 1, "s": 1.5},
    ),
    "vectors": (
        "H=990 Y*=10 M~=5000 Z*~=0",
        "H => Y: a*b*Z*H/N; Y -> H: r*Y; M => Z: a*c*M*Y/N; Z -> M: g*Z",
        {"a": 0.3, "b": 0.2, "c": 0.5, "r": 0.01, "g": 0.1},
        'time_unit = "day"',
    ),
    "air": (
        "S=990 I*=10 B*~=0 C~=0",
        "-> S: L; S => I: beta*S*B/(K + B); -> B: xi*I; B ->: d*B; I ->: gamma*I; -> C: beta*S*B/(K + B)",
        {"L": 20, "beta": 2, "K": 1e12, "xi": 1e11, "d": 50, "gamma": 1.2, "mu": 0.02},
        DEATH,
    ),
    # With a vaccine that leaks, the endemic states solve a quadratic.
    "leaky vaccine": (
        "S=900 V=0 I*=100",
        "S => I: beta*S*I/N; V => I: sigma*beta*V*I/N; I -> S: gamma*I; S -> V: phi*S; V -> S: theta*V",
        {"beta": 3, "sigma": 0.2, "gamma": 1, "phi": 0.3, "theta": 0.02},
    ),
    "squared": (
        "S=900 I*=10 R=0",
        "S => I: beta*S*I^2; I -> R: gamma*I; R -> S: w*R",
        {"beta": 1e-4, "gamma": 1, "w": 0.1},
    ),
}


@pytest.fixture(scope="session")
def small():
    """`small("closed SIR", beta=2)` from the zoo, or `small(compartments, flows, parameters)`."""

    def make(*parts, **values):
        return build(*(ZOO[parts[0]] if len(parts) == 1 else parts)).with_values(values)

    return make


@pytest.fixture(params=list(ZOO))
def each_small(request, small):
    return small(request.param)
