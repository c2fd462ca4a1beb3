import openpyxl
import pytest

from tbgui import i18n
from tbgui.formats.parameter_table import parameter_csv, with_parameter_file, with_pasted_parameters
from tbgui.model.library import builtin, builtin_ids
from tbgui.problems import Problem
from tbgui.project.project import Project


@pytest.fixture
def project(make_model):
    parameters = {
        "beta": '{ value = 8, unit = "1/year", source = "A paper", label = "=Transmission" }',
        "p": '{ value = 0.5, unit = "proportion" }',
        "births": 1000,
    }
    return Project(make_model({"S": '"births * 50"', "I": 10}, [("S", "I", "p * beta * S")], parameters))


def read(project, tmp_path, text):
    (tmp_path / "values.csv").write_text(text, encoding="utf-8")
    return with_parameter_file(project, tmp_path / "values.csv")


def numbers(project):
    return {name: value.number for name, value in project.values.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,value\nbeta,0.0011/day\np,71.5%\nI,1/4", {"beta": 0.401775, "p": 0.715, "I": 0.25}),
        ("Mes valeurs\n\nValeur;Nom\n2,5e-6;β\n1.600;births", {"beta": 2.5e-6, "births": 1600}),
        ("beta\t2\nS(0)\t1 200", {"beta": 2, "S": 1200}),
        ("name,value,unit\nbeta,1,per month\np,20,%", {"beta": 12, "p": 0.2}),
    ],
)
def test_values_are_read_as_people_write_them(project, tmp_path, text, expected):
    assert numbers(read(project, tmp_path, text)) == pytest.approx(expected)


def test_every_fault_is_named_with_its_row(project, tmp_path):
    text = 'name,value\nbta,1\np,2\nbeta,fast\nbirths,"1,000"\nI,1\nI,2\nbeta,0,5'
    with pytest.raises(Problem) as caught:
        read(project, tmp_path, text)
    assert {notice.line: notice.code for notice in caught.value.notices} == {
        2: "unknown-name",
        3: "out-of-range",
        4: "not-a-number",
        5: "ambiguous-number",
        7: "duplicate",
        8: "ragged-row",
    }


def test_a_blank_is_not_zero(project):
    heard = []
    assert numbers(with_pasted_parameters(project, "beta\t\np\t0.1", heard.append)) == {"p": 0.1}
    assert [notice.line for notice in heard] == [1]


def test_pasted_numbers_follow_the_locale_only_when_they_must(project):
    assert numbers(with_pasted_parameters(project, "births = 1,200")) == {"births": 1200}
    i18n.set_language("en", "fr_FR")
    assert numbers(with_pasted_parameters(project, "births\t1,200")) == {"births": 1.2}


def test_a_workbook_is_read(project, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Values")
    for row in (["name", "value"], ["beta", 1.234], ["p", "0,25"]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert numbers(with_parameter_file(project, tmp_path / "a.xlsx")) == {"beta": 1.234, "p": 0.25}


@pytest.mark.parametrize("model_id", builtin_ids())
def test_an_exported_table_changes_nothing(model_id, tmp_path):
    project = Project(builtin(model_id))
    assert read(project, tmp_path, parameter_csv(project.model).decode()).values == {}


def test_an_edited_value_comes_back_without_the_papers_name_on_it(project, tmp_path):
    text = parameter_csv(project.model).decode()
    assert "'=Transmission" in text
    edited = read(project, tmp_path, text.replace("beta,8", f"beta,{1 / 3!r}"))
    assert numbers(edited) == {"beta": 1 / 3}
    assert edited.model.parameters["beta"].source == "values.csv"


@pytest.mark.parametrize(
    ("own", "stated", "expected", "warned"),
    [
        *(("1/year", text, 730.5, False) for text in ("day⁻¹", "days^-1", "1/d", "per person per day")),
        ("1/person/year", "person⁻¹ day⁻¹", 730.5, False),
        ("1/year", "year⁻¹", 2, False),
        ("", "Per month", 24, False),
        ("", "months", 1 / 6, False),
        ("", "dimensionless", 2, False),
        ("1/day", "per day", 2, False),
        ("1/day", "per week", 2, True),
        ("1/year", "months", 2, True),
        ("1/year", "per 1000 per year", 2, True),
    ],
)
def test_a_stated_unit_is_applied_or_warned_of(make_model, own, stated, expected, warned):
    model = make_model({"S": 1}, [("S", None, "k * S")], {"k": f'{{ value = 1, unit = "{own}" }}'})
    warnings = []
    changed = with_pasted_parameters(Project(model), f"name\tvalue\tunit\nk\t2\t{stated}", warnings.append)
    assert numbers(changed) == pytest.approx({"k": expected})
    assert [notice.code for notice in warnings] == ["unit-unused"] * warned
