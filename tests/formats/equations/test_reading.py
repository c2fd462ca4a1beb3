import math
import re

import numpy as np
import pytest

from tbgui import api
from tbgui.formats.equations.matching import evaluate
from tbgui.formats.equations.reader import read_equations
from tbgui.formats.equations.reading import Answers
from tbgui.model.system import starting_values, system_of
from tbgui.numerals import NumberStyle
from tbgui.problems import Problem

VALUES = "β = 8; μ = 0.02; Λ = 20; k = 0.1; r = 1; ρ = 0.3\nS(0) = 990, E(0) = 7, I(0) = 3\ninfected: E, I\n"
SPELLINGS = {
    "ascii": "dS/dt = Lambda - beta*S*I/N - mu*S + r*I\nE' = (1-rho)*beta*S*I/N - (k + mu)*E\n"
    "I' = rho*beta*S*I/N + k*E - (r + mu)*I",
    "print": "S′ = Λ − βSI/N − μS + rI\nE′ = (1−ρ)βSI/N − [k+μ]E\nI′ = ρ·β·S·I/N + k⋅E − {r+µ}I",
    "one line": "S' = Λ − β S I/N − μ S + r I E' = (1−ρ)βSI/N − (k+μ)E, I' = ρβSI/N + kE − (r+μ)I.",
    "of time": "dS(t)/dt = Λ − βS(t)I(t)/N(t) − μS(t) + rI(t),   (2.1)\n"
    "d/dt E(t) = (1−ρ)βS(t)I(t)/N(t) − (k+μ)E(t)  (2)\nI'(t) = ρβS(t)I(t)/N(t)\n  + kE(t) −\n (r+μ)I(t)\n"
    "where N(t) = S(t) + E(t) + I(t)",
    "helpers": "λ = βI/N\nN = S+E+I\nk₁ = k + μ\nq = 1 − ρ\nṠ = Λ − (λ+μ)S + rI\nĖ = qλS − k₁E\n"
    "İ = ρβSI/N + kE − (r+μ)I",
    "multiplied out": "S' = Λ − βSI/N − μS + rI\nE' = βSI/N − ρβSI/N − kE − μE\nI' = ρβSI/N + kE − rI − μI",
    "factored": "S' = Λ + rI − S(βI/N + μ)\nE' = −(ρ−1)βSI/N − E(k+μ)\nI' = I(ρβS/N − r − μ) + kE",
    "function": "f(S, I) = βSI/N\nS' = Λ − f(S,I) − μS + rI\nE' = (1−ρ)f(S,I) − (k+μ)E\n"
    "I' = ρf(S,I) + kE − (r+μ)I",
    "total written out": "S' = Λ − βSI/(S+E+I) − μS + rI ...(1)\nE' = (1−ρ)βSI/N − (k+μ)E … (2)\n"
    "I' = ρβSI/(I+E+S) + kE − (r+μ)I",
    "italics": "𝑑𝑆\n𝑑𝑡 = Λ − 𝛽𝑆𝐼/𝑁 − 𝜇𝑆 + 𝑟𝐼\nE' = (1−rho)betaSI/N − (k+mu)E\nI' = ρβ.S.I/N + kE − (r+μ)I",
    "with total": "S' = Λ − βSI/N − μS + rI\nE' = (1−ρ)βSI/N − (k+μ)E\n"
    "I' = ρβSI/N + kE − (r+μ)I\nN' = Λ − μN",
    "latex": r"""\begin{align} % the model
        \frac{dS}{dt} &= \Lambda - \frac{\beta S I}{N} - \mu S + rI, \label{s} \\
        \dfrac{\mathrm{d}E}{\mathrm{d}t} &= \left(1-\rho\right)\beta\,S\frac{I}{N} \nonumber \\
          &\quad - (k+\mu)E \\ \dot{I} &= \rho \cdot \beta SI/N + kE - \bigl[r+\mu\bigr]I.
        \end{align}""",
}


def slopes(model, state=None):
    system = system_of(model)
    given = system.inputs(model, state=starting_values(model) if state is None else state)
    return dict(zip(model.compartments, system.tape.evaluate(system.derivatives, given), strict=True))


def routes(model, kind=None):
    return {(flow.source, flow.target) for flow in model.flows if kind in (None, flow.kind)}


def completed(text, **values):
    """The reading, once every missing value is 0.3 unless given."""
    asked = {item.name: values.get(item.name, 0.3) for item in read_equations(text).missing}
    return read_equations(text, Answers(values=asked))


@pytest.mark.parametrize("style", SPELLINGS)
def test_one_model_reads_the_same_however_it_is_printed(style):
    reading = read_equations(SPELLINGS[style] + "\n" + VALUES)
    model, infection = reading.model, 8 * 990 * 3 / 1000
    expected = [20 - infection - 19.8 + 3, 0.7 * infection - 0.84, 0.3 * infection + 0.7 - 3.06]
    assert [slopes(model)[name] for name in "SEI"] == pytest.approx(expected, rel=1e-12)
    assert model.counted == list("SEI")
    assert routes(model, "infection") == {("S", "E"), ("S", "I")}
    moves = {route for route in routes(model) if all(route)}
    assert moves == {("S", "E"), ("S", "I"), ("E", "I"), ("I", "S")}
    assert all(remark.is_usual for remark in reading.remarks)
    assert api.analyse(model).r0 == pytest.approx(8 * (0.3 + 0.7 * 0.1 / 0.12) / 1.02)


def printed_equations(shared):
    blocks = re.findall(r"```\n(.*?)```", (shared / "models.md").read_text(encoding="utf-8"), re.DOTALL)
    early, bcg, corrected, migration, quarantine, ethiopia = blocks
    return {
        "early-detection": early,
        "bcg-vaccination-printed": bcg,
        "bcg-vaccination": "\n".join(bcg.split("\n")[:2]) + "\n" + corrected,
        "migration-printed": migration,
        "migration": migration.replace("β", "β N").replace("γ", "γ N"),
        "quarantine": quarantine,
        "ethiopia": ethiopia,
    }


@pytest.mark.parametrize("spaces", [" ", ""])
def test_the_seven_papers_pasted_and_given_values_match_their_references(shared, reference, spaces):
    for model_id, text in printed_equations(shared).items():
        case, own = next(iter(reference(model_id).values())), api.load(model_id)
        text = re.sub(r"(?<=\S) (?=\S)", spaces, text) + "infected: " + ", ".join(own.infected)
        values = case["parameters"] | {f"{name}(0)": value for name, value in case["initial"].items()}
        reading = read_equations(text, Answers(values=values))
        run = api.simulate(reading.model, end=100, step=0.5)
        rows = np.searchsorted(run.times, case["times"])
        for name, expected in case["trajectory"].items():
            assert run[name][rows] == pytest.approx(expected, rel=1e-6, abs=1e-9 * run.population[0])
        leaks = [remark for remark in reading.remarks if not remark.is_usual]
        assert bool(leaks) == (model_id == "bcg-vaccination-printed")
        if not leaks:
            assert api.analyse(reading.model).r0 == pytest.approx(case["analysis"]["r0"], rel=1e-7)
            assert routes(reading.model, "infection") == routes(own, "infection")
            assert routes(reading.model) == {(flow.source, flow.target) for flow in own.all_flows}


def test_equations_without_values_ask_for_each_of_them():
    reading = read_equations("S' = births − βSI/N − μ_TS + α₁rI\nI' = βSI/N − (α₁r + Lambda)I\nS(0) = 9")
    assert reading.model is None
    assert [item.name for item in reading.missing] == [
        "births",
        "beta",
        "mu_T",
        "alpha1",
        "r",
        "Lambda",
        "I(0)",
    ]
    assert routes(reading.draft) >= {("S", "I"), ("I", "S")}


def test_missing_values_are_found_beside_compartments_in_lower_case():
    reading = read_equations("e' = βi - ke; i' = ke - di")
    assert [item.name for item in reading.missing] == ["beta", "k", "d", "e(0)", "i(0)"]


@pytest.mark.parametrize(
    ("term", "values"),
    [
        ("abc", [2 * 11, 7 * 5]),
        ("a/bX", [2 / 30, 2 / 3 * 10]),
        ("1/2 X", [1 / 20, 5]),
        ("a/b(c+a)", [2 / 21, 14 / 3]),
        ("a^cb", [2**15, 2**5 * 3]),
        ("2E-1X", [2, 2 * 13 - 10]),
    ],
)
def test_an_ambiguous_term_offers_its_readings_and_takes_the_answer(term, values):
    text = f"X' = {term}\nX(0) = 10\na = 2; b = 3; c = 5; ab = 7; bc = 11; E = 13"
    reading = read_equations(text)
    (question,) = reading.questions
    assert reading.model is None
    models = [read_equations(text, Answers({question.text: choice})).model for choice in question.readings]
    assert sorted(slopes(model)["X"] for model in models) == pytest.approx(sorted(values))


def test_the_longest_name_wins_and_a_close_call_is_told():
    reading = read_equations("Ed' = -qEd\nE' = -d E\nq = 2; d = 3; Ed(0) = 5; E(0) = 7")
    assert slopes(reading.model)["Ed"] == -10
    assert "q * Ed" in next(note for note in reading.notes if note.code == "implied-product").message


def test_the_name_of_a_greek_letter_is_never_split():
    assert [item.name for item in read_equations("X' = -mu X\nX(0) = 1; m = 1; u = 2").missing] == ["mu"]


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0,02", 0.02),
        ("2,5e-6", 2.5e-6),
        ("2.5 × 10⁻⁶", 2.5e-6),
        (r"2.5 \times 10^{-6}", 2.5e-6),
        ("1/70", 1 / 70),
        ("71.5%", 0.715),
        (".5", 0.5),
        ("0.5 ≥ 0", 0.5),
        ("0.0011/day", 0.401775),
        ("0.3 year⁻¹", 0.3),
        ("6 months", 0.5),
        ("1 400 000", 1.4e6),
        ("1,400,000", 1.4e6),
        ("ln(2)/5  # half-life", math.log(2) / 5),
        ("e^{-2}", math.exp(-2)),
        ("1/(70*365)", 1 / 25550),
    ],
)
def test_values_are_read_as_people_write_them(typed, value):
    model = read_equations(f"X' = -a X\nX(0) = 1\na = {typed}").model
    assert model.parameters["a"].value == pytest.approx(value, rel=1e-14)


def test_a_thousand_with_a_comma_follows_the_locale_or_is_asked():
    text = "X' = -X\nX(0) = 1,000"
    assert read_equations(text).questions[0].readings == ("1000", "1.000")
    assert read_equations(text, style=NumberStyle(",", " ")).model.compartments["X"].initial == 1


def test_starting_values_may_refer_to_each_other():
    text = "S' = -βSI/N(0); I' = βSI/N(0); R' = 0; V' = 0\nβ = 1; N(0) = 100; I_0 = 4\n"
    model = read_equations(text + "R(0) = V(0) = 3; S(0) = N - I(0) - R - V").model
    assert starting_values(model).tolist() == [90, 4, 3, 3]
    assert slopes(model)["I"] == pytest.approx(3.6)


@pytest.mark.parametrize("suffix", [".txt", ".toml", ".xml", ".tbproj", ".bare.xml"])
def test_a_starting_value_follows_a_later_change_of_the_one_it_refers_to(tmp_path, cli, suffix):
    typed, path = tmp_path / "typed.txt", tmp_path / f"model{suffix}"
    typed.write_text("S' = -kS; I' = kS; R' = 0\nk = 1; half = S/2; S(0) = 100 - I(0); I(0) = 4; R(0) = half")
    assert cli("convert", typed, path).status == 0
    if "bare" in suffix:
        path.write_text(re.sub("(?s)<annotation>.*</annotation>", "", path.read_text()))
    assert cli("run", path, "--set", "I=20", "--csv", "-").out.splitlines()[1] == "0,80,20,40"
    if "bare" not in suffix:  # the SBML itself has each formula written out, down to the numbers
        assert cli("run", path, "--set", "S=10", "--csv", "-").out.splitlines()[1] == "0,10,4,5"
    assert api.simulate_many(api.load(path), {"I": [10, 30]}, end=1)["R"][:, 0].tolist() == [45, 35]


def test_a_starting_value_that_a_rate_uses_becomes_a_parameter_and_says_so():
    reading = read_equations("S' = -S(0); I' = 0\nS(0) = 100 - I(0); I(0) = 4")
    (note,) = (notice for notice in reading.warnings if notice.code == "start-as-parameter")
    assert "I_0" in note.hint
    assert api.simulate(reading.model, {"I_0": 50}, end=0.5)["S"] == pytest.approx([50, 25])


@pytest.mark.parametrize(
    ("text", "infections", "odd"),
    [
        ("S' = -βSI; E' = βSI - pβEI - kE; I' = pβEI + kE - rI", {("S", "E")}, []),
        ("S' = -βS(I+ηE); E' = βSI + βηSE - kE; I' = kE", {("S", "E")}, []),
        ("S' = -βSI; E' = 0.9βSI - kE; I' = 0.1βSI + kE", {("S", "E"), ("S", "I")}, []),
        ("S' = -βSI; V' = -σβVI; E' = βI(S+σV) - kE; I' = kE", {("S", "E"), ("V", "E")}, []),
        ("S' = -βSI/(1+aI); E' = βIS/(aI+1) - kE; I' = kE", {("S", "E")}, []),
        ("S' = -S(1-exp(-βI)); E' = S(1-exp(-βI)) - kE; I' = kE", {("S", "E")}, []),
        ("C' = βSI; S' = -βSI; E' = βSI - kE; I' = kE", {("S", "E")}, ["creates"]),
        ("R' = rI - (βI+ω)R; E' = βIR - kE; I' = kE + ωR - rI", {("R", "E")}, ["relapse"]),
        ("R' = rI - (βI+ω)R; E' = (βI+ω)R - kE; I' = kE - rI", {("R", "E")}, ["relapse"]),
        ("S' = (1-p)Λ - βSI; E' = pΛ + βSI - kE; I' = kE", {("S", "E")}, ["arrival"]),
        ("S' = -βSI; E' = βSI + if(t > 2e6, m, 0) - kE; I' = kE", {("S", "E")}, ["arrival"]),
        ("S' = -βSI; E' = βSI - kE; I' = p k E - rI", {("S", "E")}, ["loses"]),
        ("S' = -βSI; E' = βSI - kE; I' = kE - rI + p r I; R' = (1-p)rI", {("S", "E")}, []),
        ("S' = -βSI - μS; E' = βSI + pμI - (k+μ)E; I' = kE - μI", {("S", "E"), (None, "E")}, ["creates"]),
        ("E' = βI(M - E - I - R) - kE; I' = kE - rI; R' = rI", {(None, "E")}, ["creates"]),
    ],
)
def test_infections_are_told_from_other_ways_in(text, infections, odd):
    reading = completed(text + "\ninfected: E, I", omega=0)
    assert routes(reading.model, "infection") == infections
    assert [remark.kind for remark in reading.remarks if not remark.is_usual] == odd


def test_a_relapse_asks_for_its_source_to_be_marked_and_takes_the_answer():
    text = "I' = ωR - rI; R' = rI - ωR\nω = 1; r = 2; I(0) = R(0) = 1\ninfected: I"
    (notice,) = read_equations(text).warnings
    assert (notice.code, "Mark R as infected" in notice.hint) == ("relapse", True)
    assert not read_equations(text, Answers(infected=("I", "R"))).warnings


def test_well_known_outputs_are_taken_from_their_definitions():
    model = read_equations(SPELLINGS["ascii"] + "\nincidence = kE\n" + VALUES).model
    assert evaluate(model.outputs["incidence"].formula.tree, {"k": 2, "E": 3}) == 6


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("X' = -X\nThe model is as follows", "equation-syntax", 2),
        ("X' = (1 - a]X", "equation-syntax", 1),
        ("X' = -X(t - 2)", "unsupported", 1),
        ("X' = \\int X", "equation-syntax", 1),
        ("X' = -X\nX' = X", "duplicate-name", 2),
        ("X' = -X\nX = 3", "duplicate-name", 2),
        ("X' = -X\nX(0) = -3", "out-of-range", 2),
        ("X' = -X\nX(0) = 3\ninfected: Y", "unknown-compartment", 3),
        ("X' = -a\na = b\nb = a", "circular", None),
        ("a = 3", "empty-model", None),
    ],
)
def test_a_fault_names_its_line(text, code, line):
    with pytest.raises(Problem) as raised:
        read_equations(text)
    assert (raised.value.code, raised.value.notices[0].line) == (code, line)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_reads_like_any_other(tmp_path, encoding):
    text = SPELLINGS["print"] + "\n" + VALUES
    (tmp_path / "a.txt").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert api.load(tmp_path / "a.txt").flows == read_equations(text).model.flows


def test_the_command_line_lists_readings_and_missing_names(tmp_path, cli):
    (tmp_path / "a.txt").write_text("X' = a/bX - gamma X\na = 1; b = 2")
    result = cli("convert", tmp_path / "a.txt", tmp_path / "a.toml")
    assert result.status == 2
    assert all(part in result.err for part in ("a / (b * X)", "(a / b) * X", "gamma", "X(0)", "line 1"))
