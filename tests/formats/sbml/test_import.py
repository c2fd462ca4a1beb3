import csv
import io
import math
import random
import re
import tarfile

import libsbml
import numpy as np
import pytest
import roadrunner

from tbgui import api
from tbgui.formats.equations.flows import with_infected
from tbgui.formats.sbml.reader import model_from_sbml
from tbgui.model.validation import check_model
from tbgui.problems import Problem


@pytest.fixture(scope="module")
def suite(shared):
    """Each case's SBML, settings and results."""
    cases = {}
    with tarfile.open(shared / "sbml" / "test-suite-cases.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            cases.setdefault(member.name.split("/")[0], {})[member.name[-3:]] = (
                archive.extractfile(member).read().decode()
            )
    return {name: cases[name] for name in sorted(cases) if name.isdigit()}


def passes(case, text=None):
    settings = {key: value.strip() for key, value in re.findall(r"(\w+):(.*)", case["txt"])}
    start, duration = float(settings["start"]), float(settings["duration"])
    run = api.simulate(
        model_from_sbml(text or case["xml"]),
        end=start + duration,
        start=start,
        step=duration / int(settings["steps"]),
    )
    header, *rows = filter(None, csv.reader(io.StringIO(case["csv"])))
    document = libsbml.readSBMLFromString(case["xml"])
    for name, expected in list(zip(map(str.strip, header), np.array(rows, dtype=float).T, strict=True))[1:]:
        found = run[name]
        if name in re.findall(r"\w+", settings["concentration"]):
            found = found / run[document.getModel().getSpecies(name).getCompartment()]
        tolerances = {"atol": float(settings["absolute"]), "rtol": float(settings["relative"])}
        if not np.allclose(found, expected, equal_nan=True, **tolerances):
            return False
    return True


@pytest.mark.parametrize("every", [12, pytest.param(1, marks=pytest.mark.slow)])
def test_the_cases_of_the_sbml_test_suite_pass(suite, every):
    assert len(suite) == 454
    assert [name for name in list(suite)[::every] if not passes(suite[name])] == []


@pytest.mark.parametrize(("level", "version"), [(1, 2), (2, 1), (2, 4), (3, 1)])
def test_cases_pass_in_older_levels_too(suite, level, version):
    results = []
    for case in list(suite.values())[version::30]:
        document = libsbml.readSBMLFromString(case["xml"])
        lost = level == 1 and re.search('OnlySubstanceUnits="true|notanumber', case["xml"])
        if document.setLevelAndVersion(level, version, False) and not lost:
            results.append(passes(case, libsbml.writeSBMLToString(document)))
    assert len(results) > 3 and all(results)


def agrees_with_roadrunner(text, end, names=None):
    peer, model = roadrunner.RoadRunner(text), model_from_sbml(text)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-11, 1e-14
    peer.integrator.maximum_num_steps = 500_000
    names = names or [*peer.model.getFloatingSpeciesIds(), *peer.model.getBoundarySpeciesIds()]
    expected, run = np.array(peer.simulate(0, end, 21, names)), api.simulate(model, end=end, step=end / 20)
    for name, column in zip(names, expected.T, strict=True):
        assert run[name] == pytest.approx(column, rel=1e-5, abs=1e-7 * np.abs(column).max() + 1e-12), name
    return model


BIOMODELS = [249, 708, 715, 726, 882, 949, 955, 957, 960, 964, 971, 978, 979, 991, 1045]


@pytest.mark.parametrize(
    "number", [n if n in (955, 978, 1045) else pytest.param(n, marks=pytest.mark.slow) for n in BIOMODELS]
)
def test_published_models_agree_with_roadrunner(shared, number):
    text = (shared / "sbml" / "biomodels" / f"BIOMD{number:010}.xml").read_text(encoding="utf-8")
    assert agrees_with_roadrunner(text, 100).time_unit == {249: "year", 949: "unspecified"}.get(number, "day")


def math_of(formula):
    text = libsbml.writeMathMLToString(libsbml.parseL3Formula(formula))
    return text[text.index("<math") :]


def sbml(
    *parts, species="A B", parameters="k=0.3", size='size="2" constant="false"', rate="k * A * c", model=""
):
    """A → B in a compartment c of size 2, with any further lists."""
    listed = "".join(
        f'<species id="{name}" compartment="c" initialConcentration="{index + 1}" '
        f'hasOnlySubstanceUnits="false" boundaryCondition="{str(index > 1).lower()}" constant="false"/>'
        for index, name in enumerate(species.split())
    )
    values = "".join(
        '<parameter id="{}" value="{}" constant="false"/>'.format(*p.split("=")) for p in parameters.split()
    )
    first, second = (
        f'<speciesReference species="{name}" stoichiometry="1" constant="true"/>'
        for name in species.split()[:2]
    )
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
        <model {model}>
        <listOfCompartments><compartment id="c" spatialDimensions="3" {size}/></listOfCompartments>
        <listOfSpecies>{listed}</listOfSpecies><listOfParameters>{values}</listOfParameters>
        <listOfReactions><reaction id="J" reversible="false"><listOfReactants>{first}</listOfReactants>
        <listOfProducts>{second}</listOfProducts><kineticLaw>{math_of(rate)}</kineticLaw></reaction>
        </listOfReactions>{"".join(parts)}</model></sbml>"""


def rules(**formulas):
    """A name that ends in _ gets a rate rule."""
    tags = {name: "rateRule" if name.endswith("_") else "assignmentRule" for name in formulas}
    listed = (f'<{tags[n]} variable="{n.rstrip("_")}">{math_of(f)}</{tags[n]}>' for n, f in formulas.items())
    return f"<listOfRules>{''.join(listed)}</listOfRules>"


def event(trigger, delay=None, early=True, before=True, persistent=True, **assign):
    jumps = "".join(
        f'<eventAssignment variable="{n}">{math_of(f)}</eventAssignment>' for n, f in assign.items()
    )
    flags = [str(flag).lower() for flag in (early, before, persistent)]
    return (
        '<event useValuesFromTriggerTime="{}"><trigger initialValue="{}" persistent="{}">'.format(*flags)
        + f"{math_of(trigger)}</trigger>{f'<delay>{math_of(delay)}</delay>' if delay else ''}"
        + f"<listOfEventAssignments>{jumps}</listOfEventAssignments></event>"
    )


def events(*listed):
    return f"<listOfEvents>{''.join(listed)}</listOfEvents>"


def starting(**formulas):
    listed = (
        f'<initialAssignment symbol="{n}">{math_of(f)}</initialAssignment>' for n, f in formulas.items()
    )
    return f"<listOfInitialAssignments>{''.join(listed)}</listOfInitialAssignments>"


FEATURES = {
    "growing compartment": sbml(rules(c_="0.1 * c", C_="A - C"), species="A B C"),
    "assigned compartment": sbml(rules(c="2 + time", C="A + J"), species="A B C"),
    "conversion factor": sbml(model='conversionFactor="k"'),
    "initial assignments": sbml(
        starting(k="A / 4 + time", B="J + q", c="3"), rules(q="A + 1"), parameters="k=0 q=0"
    ),
    "rateOf": sbml(rules(C_="-rateOf(A)"), species="A B C"),
    "an id t beside time": sbml(species="N t", rate="k * N * t * piecewise(1, time < 2.2, 0)"),
    "steps": sbml(events(event("time >= 4.2", k="0.1"), event("2 * time > 3.3", k="1"))),
    "jumps": sbml(events(event("time >= 2", A="A + B", k="2 * k"), event("time >= 4.1", c="5"))),
    "delayed, early values": sbml(events(event("time >= 1.1", "2", B="A"))),
    "delayed, late values": sbml(events(event("time >= 1.1", "2", early=False, B="A"))),
    "at the start": sbml(events(event("time >= 0", before=False, A="9"), event("time >= 0", B="9"))),
    "just after the start": sbml(
        events(event("time > 0", A="9"), event("time > q", B="9")), parameters="k=1 q=2.2"
    ),
    "windows": sbml(events(event("(time > 1.2 && time < 2) || time > 5.1", A="A + 1"))),
    "lapsed": sbml(events(event("time > 1.2 && time < 2", "3", persistent=False, A="9"))),
    "together": sbml(events(event("time >= 1.2", A="B"), event("time >= 1.2", B="A"))),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_agrees_with_roadrunner(feature):
    agrees_with_roadrunner(FEATURES[feature], 10)


def test_a_concentration_under_a_rate_rule_ignores_its_changing_volume():
    model = model_from_sbml(sbml(rules(c="2 + time", C_="1"), species="A B C"))
    run = api.simulate(model, end=4)
    assert run["C"] == pytest.approx((3 + run.times) * (2 + run.times))
    assert model.reported == ("C",)


def test_an_event_just_after_a_time_is_not_seen_at_that_time():
    run = api.simulate(model_from_sbml(sbml(events(event("time > 2", A="7")), rate="0")), end=3)
    assert run["A"].tolist() == [2, 2, 2, 14]


X = 0.6
FUNCTIONS = {
    **{f"{name}(x)": getattr(math, name)(X) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp")},
    **{f"arc{name}(-x)": getattr(math, f"a{name}")(-X) for name in ("sin", "cos", "tan", "sinh", "tanh")},
    "sec(x)": 1 / math.cos(X),
    "csc(x)": 1 / math.sin(X),
    "cot(x)": 1 / math.tan(X),
    "sech(x)": 1 / math.cosh(X),
    "csch(x)": 1 / math.sinh(X),
    "coth(x)": 1 / math.tanh(X),
    "arcsec(-1/x)": math.acos(-X),
    "arccsc(-1/x)": math.asin(-X),
    "arccot(-1/x)": math.atan(-X),
    "arcsech(x)": math.acosh(1 / X),
    "arccsch(-x)": math.asinh(-1 / X),
    "arccoth(1/x)": math.atanh(X),
    "arccosh(1/x)": math.acosh(1 / X),
    "arccos(-1)": math.pi,
    "ln(x)": math.log(X),
    "log10(x)": math.log10(X),
    "log(2, 8)": 3,
    "root(3, -8)": -2,
    "sqrt(x)": X**0.5,
    "factorial(4)": 24,
    "ceil(-x)": 0,
    "floor(-x)": -1,
    "quotient(-7, 2)": -3,
    "rem(-7, 2)": -1,
    "min(3, x, 2)": X,
    "max(x)": X,
    "xor(true, true, true)": 1,
    "implies(true, false)": 0,
    "0 < x < 0.5": 0,
    "plus()": 0,
    "times()": 1,
    "avogadro": 6.02214179e23,
    "piecewise(1, x > 1, 2, x > 0)": 2,
    "2.5e-3": 0.0025,
    "(-2)^2": 4,
    "-x^2": -(X**2),
    "x - (1 - x)": 0.2,
}


def test_every_mathml_function_has_its_value():
    names = {f"y{index}": formula for index, formula in enumerate(FUNCTIONS)}
    text = sbml(rules(**names), parameters=" ".join([f"k=1 x={X}", *(f"{name}=0" for name in names)]))
    run = api.simulate(model_from_sbml(text), end=1)
    assert {formula: run[name][0] for name, formula in names.items()} == pytest.approx(FUNCTIONS, rel=1e-13)


def test_ids_that_are_words_of_the_formula_language_are_renamed_with_a_warning():
    warnings = []
    text = sbml(species="x1 x2", parameters="x3=0.5", rate="x3 * x1 * c")
    model = model_from_sbml(
        text.replace("x1", "and").replace("x2", "time").replace("x3", "or"), warnings.append
    )
    run = api.simulate(model, end=2)
    assert run["and"] == pytest.approx(2 * np.exp(-0.5 * run.times))
    assert run["time"] == pytest.approx(6 - run["and"])
    assert [notice.code for notice in warnings] == ["renamed", "renamed"]


def test_marking_the_infected_finds_the_infections():
    model, _ = with_infected(model_from_sbml(sbml(rate="k * A * B")), ["B"])
    assert [(flow.source, flow.target, flow.kind) for flow in model.flows] == [("A", "B", "infection")]


def doubling_functions(count):
    bodies = ["x + x", *(f"f{index}(f{index}(x))" for index in range(count))]
    listed = (
        f'<functionDefinition id="f{i}">{math_of(f"lambda(x, {b})")}</functionDefinition>'
        for i, b in enumerate(bodies)
    )
    return sbml(
        f"<listOfFunctionDefinitions>{''.join(listed)}</listOfFunctionDefinitions>", rate=f"f{count}(A)"
    )


COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true" level='
IMPORT = (
    '</model><comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id="e" '
    'comp:source="other.xml"/></comp:listOfExternalModelDefinitions>'
)
REFUSED = {
    "algebraic": (
        "unsupported",
        sbml(f"<listOfRules><algebraicRule>{math_of('k - 1')}</algebraicRule></listOfRules>"),
    ),
    "delay": ("unsupported", sbml(rate="delay(A, 1)")),
    "constraint": (
        "unsupported",
        sbml(f"<listOfConstraints><constraint>{math_of('A > 0')}</constraint></listOfConstraints>"),
    ),
    "fixed time": ("unsupported", sbml(events(event("A < 0.5", A="1")))),
    "fast": (
        "unsupported",
        sbml()
        .replace("version2", "version1")
        .replace('version="2"', 'version="1"')
        .replace("reversible=", 'fast="true" reversible='),
    ),
    "comp": ("unsupported", sbml().replace("level=", COMP).replace("</model>", IMPORT)),
    "DOCTYPE": ("unsupported", '<!DOCTYPE sbml [<!ENTITY e SYSTEM "other.txt">]>' + sbml(model='name="&e;"')),
    "20,000": ("limit", doubling_functions(30)),
    "100 levels": (
        "limit",
        sbml(rate="q").replace("<ci> q </ci>", "<apply><abs/>" * 50_000 + "<cn>1</cn>" + "</apply>" * 50_000),
    ),
    "formula passes": ("limit", sbml(rate="tan(" * 40 + "A" + ")" * 40)),
    "nowhere": ("invalid-sbml", sbml(rate="nowhere")),
    "conflict": ("invalid-sbml", sbml(rules(A="1"))),
    "k has no value": ("missing-value", sbml().replace('value="0.3"', "")),
    "circle": ("circular", sbml(rules(k="J"))),
    "html": ("not-sbml", "<html/>"),
    "well-formed": ("xml-syntax", sbml()[:300]),
}


@pytest.mark.parametrize("named", REFUSED)
def test_what_cannot_be_held_is_refused_by_name(named):
    with pytest.raises(Problem, match=named) as raised:
        model_from_sbml(REFUSED[named][1])
    assert raised.value.code == REFUSED[named][0]


@pytest.mark.parametrize("rounds", [200, pytest.param(1000, marks=pytest.mark.slow)])
def test_damaged_sbml_gives_a_valid_model_or_a_coded_problem(rounds):
    chance, read = random.Random(rounds), 0
    seeds = [*FEATURES.values(), doubling_functions(1)]
    kinds = [
        r'(?<==")[^"]*',
        r"<\w+/>",
        r"<c[in][^<]*</c[in]>",
        r' \w+="[^"]*"',
        r"(?s)<(\w+)\b[^>/]*>.*?</\1>",
    ]
    odd = [
        "",
        "",
        "NaN",
        "INF",
        "-1",
        "0",
        "c",
        "J",
        "<minus/>",
        "<lambda/>",
        "<piecewise/>",
        "<notanumber/>",
    ]
    for _ in range(rounds):
        text = chance.choice(seeds)
        for _ in range(chance.randint(1, 2)):
            skip = text.index("<listOf") if "<listOf" in text else 0
            found = list(re.compile(chance.choice(kinds)).finditer(text, skip)) or [re.search("$", text)]
            place = chance.choice(found)
            text = (
                text[: place.start()]
                + chance.choice([chance.choice(found)[0], chance.choice(odd)])
                + text[place.end() :]
            )
        try:
            assert not check_model(model_from_sbml(text))
            read += 1
        except Problem as problem:
            assert problem.code and str(problem)
    assert 0.05 * rounds < read < 0.95 * rounds


def test_the_table_of_a_run_holds_what_only_rules_give(tmp_path, cli):
    with_species = sbml(rules(C="2 * time"), species="A B C")
    without = re.sub(r"(?s)<listOf(Species|Reactions)>.*?</listOf\1>", "", sbml(rules(k="2 * time")))
    for text, name, last in ((with_species, "C", 12), (without, "k", 6)):
        (tmp_path / "model.xml").write_text(text)
        result = cli("run", tmp_path / "model.xml", "--end", 3, "--csv", "-")
        assert float(list(csv.DictReader(io.StringIO(result.out)))[-1][name]) == last
