import csv
import json
import re
import runpy
import shutil
from pathlib import Path

import openpyxl
import pytest

from tbgui import i18n
from tbgui.cli.dispatch import COMMANDS
from tbgui.model.units import parse_value
from tbgui.paths import resource_path
from tbgui.teaching import glossary

ROOT = Path(__file__).parents[1]
EXAMPLE = resource_path("data", "synthetic-example.csv")
# Common in English, and neither French nor the name of an option, a column or a key.
ENGLISH = re.compile(r"(?<![\w-])([Tt]he|and|of|with|is|are|not|this|for|each|per|people|years)(?![\w-])")
# What JSON says in sentences or labels. All else must not depend on the language.
PROSE = {"warnings", "statement", "reason", "measure", "assumptions"}
WORDED = {"printed", "computed"}


@pytest.fixture(scope="module")
def tool():
    return runpy.run_path(str(ROOT / "packaging" / "catalogues.py"))


@pytest.fixture(scope="module")
def french(tool):
    """Each (English, French) pair."""
    pairs = []
    for (_, text), message in tool["translated"]("fr").items():
        pairs += [(text, message.string)] if isinstance(text, str) else zip(text, message.string, strict=True)
    return [pair for pair in pairs if pair[1]]


def test_french_keeps_every_option_and_percent_field(french):
    kept = re.compile(r"--[a-z-]+|%\(\w+\)\w|%[sr]\b")
    assert len(french) > 2500
    assert not [fr for en, fr in french if set(kept.findall(en)) != set(kept.findall(fr))]


def test_french_punctuation_cannot_be_split_from_its_word(french):
    assert not [fr for _, fr in french if re.search(r" [:;?!»]|« |[“”]|\d %", fr)]


def test_each_catalogue_says_that_it_is_model_translated():
    heads = [path.read_text(encoding="utf-8")[:100] for path in resource_path("locale", "fr").glob("*.po")]
    assert heads
    assert all("Model-translated" in head for head in heads)


def test_french_plurals_put_zero_in_the_singular():
    i18n.set_language("fr")
    said = [i18n.trn("{count} is stable", "{count} are stable", count) for count in (0, 1, 2, 10**6)]
    assert said == ["0 est stable", "1 est stable", "2 sont stables", "1000000 sont stables"]


def test_the_check_finds_a_missing_translation_a_wrong_field_and_a_lone_brace(tool, tmp_path, monkeypatch):
    (tmp_path / "tbgui").mkdir()
    (tmp_path / "tbgui" / "a.py").write_text('tr("A {x}"); tr("B {x}"); mark("C"); f"{tr(\'D\')}"')
    monkeypatch.setitem(tool["update"].__globals__, "ROOT", tmp_path)
    monkeypatch.setitem(tool["update"].__globals__, "LOCALE", tmp_path / "locale")
    tool["update"]("pt")
    assert len(list(tool["faults"]("pt"))) == 4
    path = tmp_path / "locale" / "pt" / "core.po"
    text = path.read_text(encoding="utf-8")
    for english, other in {"A {x}": "a {y}", "B {x}": "b {x", "C": "c"}.items():
        text = text.replace(f'msgid "{english}"\nmsgstr ""', f'msgid "{english}"\nmsgstr "{other}"')
    path.write_text(text, encoding="utf-8")
    tool["update"]("pt")
    assert list(tool["faults"]("pt")) == [
        "pt/core.po: other fields than in 'A {x}'",
        "pt/core.po: other fields than in 'B {x}'",
        "pt/core.po: no translation of 'D'",
    ]


def test_a_further_language_needs_no_code(tmp_path, monkeypatch, cli):
    (tmp_path / "locale" / "wo").mkdir(parents=True)
    shutil.copy(resource_path("locale", "fr", "core.po"), tmp_path / "locale" / "wo")
    monkeypatch.setattr(i18n, "resource_path", tmp_path.joinpath)
    assert cli("run", "nothing", "--language", "wo").err.startswith("Erreur")
    i18n._catalogue.cache_clear()


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("71,5\u00a0%", "proportion", 0.715),
        ("0,0011/jour", "1/year", 0.0011 * 365.25),
        ("60\u00a0% en un an", "1/year", 0.916291),
        ("6 mois", "years", 0.5),
    ],
)
def test_what_the_french_hints_say_to_type_is_understood(text, unit, value):
    assert parse_value(text, unit) == pytest.approx(value, rel=1e-3)


def test_the_glossary_finds_french_terms():
    i18n.set_language("fr")
    found = glossary.find_terms("Les cas notifiés et les nouveaux cas, à l’état sans maladie.")
    assert [term.forms[0] for _, _, term in found] == ["Notification", "Incidence", "Équilibre"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_in_french(command, cli, capsys):
    with pytest.raises(SystemExit):
        cli(command, "--language", "fr", "--help")
    text = capsys.readouterr().out
    assert "afficher cette aide" in text
    assert not ENGLISH.findall(text)
    assert "positional" not in text


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "obligatoires"),
        (["ethiopia", "--paper", "a3"], "choix incorrect"),
        (["ethiopia", "--end"], "il faut une valeur"),
        (["ethiopia", "--colour"], "arguments inconnus"),
    ],
)
def test_a_mistyped_command_is_explained_in_french(words, said, cli):
    result = cli("run", "--language", "fr", *words)
    assert result.status == 2
    assert said in result.err


@pytest.mark.parametrize(
    "words",
    [
        ["models"],
        ["run", "bcg-vaccination-printed"],
        pytest.param(["analyse", "ethiopia"], marks=pytest.mark.slow),
        ["compare", "quarantine", "--ready-made", "--draws", "0"],
        pytest.param(["lesson", "latency"], marks=pytest.mark.slow),
    ],
    ids=lambda words: words[0],
)
def test_no_english_is_printed_in_french(words, cli):
    result = cli(*words, "--language", "fr")
    assert result.status == 0
    assert not [line for line in (result.out + result.err).splitlines() if ENGLISH.search(line)]


def without_prose(value):
    if isinstance(value, dict):
        if "statement" in value:  # a claim with no number has words in their place
            value = {
                key: item for key, item in value.items() if key not in WORDED or not isinstance(item, str)
            }
        return {key: None if key in PROSE else without_prose(item) for key, item in value.items()}
    return [without_prose(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "words",
    [
        "run ethiopia --end 5 --csv a.csv --yearly b.csv",
        "analyse ethiopia --json",
        "check quarantine --json",
        "vary ethiopia --vary-all --output r0 --draws 40 --json --csv a.csv",
        *(
            f"compare quarantine --scenario A:alpha*=2@5 --baseline-year 0 --json --csv a.csv --table {table}"
            for table in ("averted", "projections", "scorecard", "costs", "yearly-costs", "icer")
        ),
        "stochastic ethiopia --runs 5 --people 200 --end 3 --json --csv a.csv",
        "data EXAMPLE --csv a.csv",
        "fit ethiopia --data EXAMPLE --free k --draws 0 --json",
    ],
    ids=lambda words: words.split()[0],
)
def test_the_language_changes_no_name_or_number_in_csv_and_json(words, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = []
    for language in ("en", "fr"):
        result = cli(
            *(EXAMPLE if word == "EXAMPLE" else word for word in words.split()), "--language", language
        )
        assert result.status == 0, result.err
        tables = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.glob("*.csv")}
        made.append((without_prose(json.loads(result.out or "{}")), tables))
    assert any(made[0])
    assert made[1] == made[0]


def test_names_in_other_scripts_survive_saving_csv_and_xlsx(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["የሳንባ ነቀርሳ", "مكافحة السل", "क्षय रोग", "结核病防治"]
    scenarios = [word for name in names for word in ("--scenario", f"{name}: r*=2@5")]
    assert cli("compare", "ethiopia", *scenarios, "--draws", 0, "--save", "ሀ.tbproj").status == 0
    assert cli("compare", "ሀ.tbproj", "--csv", "a.csv", "--xlsx", "a.xlsx", "--language", "fr").status == 0
    with Path("a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert set(names) <= {cell for row in csv.reader(file) for cell in row}
    sheets = openpyxl.load_workbook("a.xlsx")
    assert set(names) <= {cell for sheet in sheets for row in sheet.values for cell in row}
