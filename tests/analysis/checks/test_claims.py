"""The papers' claims, and claims about small models whose answers are known by hand."""

import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from tbgui import api
from tbgui.analysis.checks.claims import checked_claims
from tbgui.model.file import model_from_text, model_to_text
from tbgui.model.library import builtin, builtin_ids
from tbgui.model.renaming import renamed
from tbgui.problems import Problem
from tbgui.progress import Cancelled, Progress

DOCS = Path(__file__).parents[3] / "docs"
EXAMPLE = re.search(r"```toml\n(.*?)```", (DOCS / "check.md").read_text(encoding="utf-8"), re.S)[1]
FINDINGS = (DOCS / "findings.md").read_text(encoding="utf-8")
PAPERS = ["ethiopia", "early-detection", "bcg-vaccination-printed", "migration-printed", "quarantine"]


@cache
def claims_of(name):
    return api.check(builtin(name)).claims


def alone(model, identifier):
    (checked,) = checked_claims(replace(model, claims=tuple(c for c in model.claims if c.id == identifier)))
    return checked


def with_claim(text):
    return model_from_text(
        EXAMPLE.split("[[claims]]")[0] + '[[claims]]\nid = "own"\n' + text.replace("; ", "\n")
    )


def rows_of(text, name):
    section = next(part for part in text.split("\n## ")[1:] if f"`{name}`" in part.splitlines()[0])
    return [
        [cell.strip(" `") for cell in line.split("|")[1:-1]]
        for line in section.splitlines()
        if line.startswith("| `")
    ]


@pytest.mark.parametrize("name", PAPERS)
def test_the_findings_page_states_the_computed_verdicts_and_numbers(name):
    rows, found = rows_of(FINDINGS, name), claims_of(name)
    assert [row[:3] for row in rows] == [[each.id, each.verdict, each.basis] for each in found.values()]
    for identifier, _, _, finding in rows:
        each = found[identifier]
        known = [
            float(n) for n in re.findall(r"\d+\.\d+", f"{each.printed} {each.computed} {each.statement}")
        ]
        for text in re.findall(r"(?<!quation )\b\d+\.\d+\b(?!e)", finding.replace("1.24 to 1.27", "")):
            assert any(f"{number:.{len(text.split('.')[1])}f}" == text for number in known), (
                identifier,
                text,
            )


@pytest.mark.parametrize("name", PAPERS)
def test_verdicts_agree_with_the_independent_ones(name, shared):
    rows = rows_of((shared / "models.md").read_text(encoding="utf-8"), name)
    expected = {row[0]: re.match(r"\w+", row[-1])[0] for row in rows}
    assert {each.id: each.verdict for each in claims_of(name).values()} == expected


def test_every_built_in_claim_is_on_the_findings_page():
    assert {name for name in builtin_ids() if builtin(name).claims} == set(PAPERS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "identifier", "old", "new", "verdict"),
    [
        ("bcg-vaccination-printed", "r0-value", "0.75736", "0.75737", "fails"),
        ("bcg-vaccination-printed", "r0-value", "0.75736", "0.8", "fails"),
        (
            "bcg-vaccination-printed",
            "non-negative",
            "(mu + v + epsilon) * E",
            "(mu + v + epsilon) * Ev",
            "holds",
        ),
        ("migration-printed", "worked-example", "0.2112", "0.1741", "holds"),
        ("migration-printed", "table-1", "19.5637", "19.5639", "fails"),
        ("early-detection", "lipschitz", "13.84", "13.5", "fails"),
        ("early-detection", "lipschitz", '"b + d + q"', '"q"', "fails"),
        ("early-detection", "shares-system", 'rate = "alpha * V"', 'rate = "1.001 * alpha * V"', "fails"),
        ("quarantine", "r0-formula", 'rate = "alpha * I"', 'rate = "2 * alpha * I"', "fails"),
        ("quarantine", "endemic-infected", "(alpha1 + mu + d1)", "(alpha + mu + d1)", "holds"),
        ("quarantine", "bounded", 'rate = "Lambda"', 'rate = "1.01 * Lambda"', "fails"),
        (
            "ethiopia",
            "disease-free-vaccinated",
            'Lambda / (mu * (theta + mu))"',
            'Lambda / (theta + mu)"',
            "holds",
        ),
        ("ethiopia", "more-treatment-helps", '["r", "epsilon"]', '["r", "theta"]', "fails"),
    ],
)
def test_altering_a_copy_alters_the_verdict(name, identifier, old, new, verdict):
    text = model_to_text(builtin(name))
    assert text.count(old) == 1
    assert [identifier, verdict] not in [row[:2] for row in rows_of(FINDINGS, name)]
    assert alone(model_from_text(text.replace(old, new)), identifier).verdict == verdict


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('check = "value"; printed = 2.94; computed = "R0"', "holds proved"),
        ('check = "value"; printed = 2.9; computed = "R0"', "fails proved"),
        ('check = "value"; printed = 2.9; decimals = 1; computed = "R0"', "holds proved"),
        ('check = "value"; printed = 0.666; computed = "2 / beta"', "holds proved"),
        ('check = "value"; printed = -0.667; computed = "-2 / beta"', "holds proved"),
        ('check = "value"; printed = 0.665; computed = "2 / beta"', "fails proved"),
        ('check = "value"; printed = 1.98; computed = "eigenvalue"', "holds sampled"),
        ('check = "value"; printed = 1; computed = "1 / (beta - 3)"', "unverifiable sampled"),
        (
            'check = "value"; printed = 1; computed = "I"; at = "endemic"; values = { beta = 0.5 }',
            "unverifiable sampled",
        ),
        ('check = "value"; printed = 1; computed = "r"; values = { nothing = 1 }', "unverifiable sampled"),
        ('check = "identity"; printed = "beta / (r^2 + mu)"; computed = "R0"', "fails proved"),
        ('check = "identity"; printed = "births - mu * N"; computed = "d_N"', "holds proved"),
        ('check = "identity"; printed = 0; computed = "d_S + d_I - d_N"', "holds proved"),
        ('check = "identity"; printed = "bta"; computed = "R0"', "unverifiable sampled"),
        ('check = "identity"; printed = "a"; computed = "R0"; define = { a = "a" }', "unverifiable sampled"),
        ('check = "inequality"; printed = "beta / r"; computed = "R0"', "holds proved"),
        (
            'check = "inequality"; printed = "beta / r"; computed = "R0"; relation = "at_least"',
            "fails proved",
        ),
        (
            'check = "inequality"; printed = "beta / (r + 1)"; computed = "R0"; relation = "at_least"',
            "holds sampled",
        ),
        ('check = "threshold"; printed = "(beta / (r + mu))^2"', "holds sampled"),
        ('check = "threshold"; printed = "beta / r"', "fails sampled"),
        ('check = "dies_out"; printed = "beta / r"', "holds sampled"),
        ('check = "dies_out"; printed = "beta / (r + 2 * mu)"', "fails sampled"),
        ('check = "eigenvalues"; printed = ["-mu", "beta - r - mu"]', "holds sampled"),
        ('check = "eigenvalues"; printed = ["-mu", "-r - mu"]', "fails sampled"),
        ('check = "trend"; computed = "R0"; vary = ["r", "mu"]', "holds sampled"),
        ('check = "trend"; computed = "R0"; vary = ["births"]', "fails sampled"),
        (
            'check = "trend"; computed = "R0"; direction = "rises"; cases = [{ r = 2 }, { r = 1 }]',
            "holds proved",
        ),
        ('check = "bound"; printed = 0.2501; computed = "x * (1 - x)"; box = { x = [0, 1] }', "holds proved"),
        (
            'check = "bound"; printed = 0.9; computed = "exp(-1e12 * (x - 0.3)^2)"; box = { x = [0, 1] }',
            "fails proved",
        ),
        ('check = "lipschitz"; printed = 99; computed = "sqrt(x)"; box = { x = [0, 1] }', "fails proved"),
        (
            'check = "lipschitz"; printed = 99; computed = "floor(x)"; box = { x = [0, 2] }',
            "unverifiable sampled",
        ),
        ('check = "bounded"; printed = "2 * births / mu"', "holds proved"),
        ('check = "bounded"; printed = 999', "fails proved"),
    ],
)
def test_each_kind_of_check_tells_right_from_wrong(text, expected):
    found = alone(with_claim(text), "own")
    assert f"{found.verdict} {found.basis}" == expected, found.reason


def test_the_manuals_example_holds():
    assert {each.verdict for each in api.check(model_from_text(EXAMPLE)).claims.values()} == {"holds"}


def test_stated_values_prevail_and_a_claim_with_none_follows_the_sliders():
    claims = api.check(model_from_text(EXAMPLE), {"r": 2}).claims
    assert claims["table-2"].computed == pytest.approx((660, 490))
    assert claims["r0"].computed == pytest.approx(3 / 2.02)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('check = "value"; printed = 1', "missing-key"),
        ('check = "value"; printed = [1, 2]; computed = "R0"', "wrong-length"),
        ('check = "valu"; printed = 1; computed = "R0"', "wrong-type"),
        ('check = "unique"; verdict = "holds"', "unknown-key"),
        ('check = "trend"; computed = "R0"', "missing-key"),
        ('check = "bound"; printed = 1; computed = "x"; box = { x = [1, 0] }', "bad-range"),
        ('check = "unique"; [[claims]]; id = "own"; check = "unique"', "duplicate-name"),
    ],
)
def test_a_misshapen_claim_is_refused_with_its_line(text, code):
    with pytest.raises(Problem) as caught:
        with_claim(text)
    assert caught.value.code == code
    assert caught.value.notices[0].line > 25


def test_claims_follow_renaming_even_onto_their_own_names():
    text = 'check = "identity"; define = { s = "S / N" }; values = { r = 2 }; '
    text += 'computed = "d_I"; printed = "(R0 * s - 1) * (r + mu) * I"'
    model = renamed(with_claim(text), {"I": "Y", "r": "s", "beta": "R0"})
    found = alone(model_from_text(model_to_text(model)), "own")
    assert (found.verdict, found.cases) == ("holds", ({"s": 2},))


def test_checking_can_be_cancelled():
    with pytest.raises(Cancelled):
        list(checked_claims(builtin("ethiopia"), progress=Progress(is_cancelled=lambda: True)))


@pytest.mark.parametrize("suffix", [".toml", ".tbproj"])
def test_the_command_gives_the_same_claims_after_conversion(cli, tmp_path, suffix):
    path = tmp_path / f"copy{suffix}"
    assert cli("convert", "bcg-vaccination-printed", path, "--set", "beta=5").status == 0
    result = cli("check", path, "--json", "--set", "q=1")
    content = json.loads(result.out)
    assert result.status == 0
    assert [each["verdict"] for each in content["claims"]] == ["holds", "fails", "fails", "holds"]
    assert (content["claims"][0]["printed"], content["claims"][0]["computed"]) == (
        0.75736,
        pytest.approx(0.757363),
    )
    assert content["properties"]["non_negative"]["point"]["Ev"] == 0


def test_the_command_prints_words_and_refuses_a_bad_box(cli):
    assert "belong to the model as printed" in cli("check", "migration").out
    assert "0.757363" in cli("check", "bcg-vaccination-printed").out
    assert [cli("check", "migration", "--radius", text).status for text in ("0", "wide")] == [2, 2]
