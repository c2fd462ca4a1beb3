import pytest

from tbgui.formats.latex import model_latex, name_latex, split_terms, tree_latex
from tbgui.model.formula import parse


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("beta1", r"\beta_{1}"),
        ("β₁", r"\beta_{1}"),
        ("mu_T", r"\mu_{T}"),
        ("d2_alpha", r"d_{2,\alpha}"),
        ("E_late", r"E_{\mathrm{late}}"),
        ("Beta", r"\mathrm{B}"),
        ("late_rate", r"\mathrm{late\_rate}"),
        ("décès", r"\text{décès}"),
        (r"\input{x}$%", r"\mathrm{inputx}"),
    ],
)
def test_names_become_symbols_and_never_commands(name, latex):
    assert name_latex(name) == latex


@pytest.mark.parametrize(
    ("formula", "latex"),
    [
        ("a - (b + c)", r"a - \left(b + c\right)"),
        ("a - (-b)", r"a - \left(-b\right)"),
        ("a + (-b + c)", "a - b + c"),
        ("-a * t", "-a t"),
        ("a * -t", r"a \left(-t\right)"),
        ("(-a)^2", r"\left(-a\right)^{2}"),
        ("(a / b)^c^d", r"\left(\frac{a}{b}\right)^{c^{d}}"),
        ("2 * 3 * (1 / 2)", r"2 \cdot 3 \cdot \frac{1}{2}"),
        ("2.5e-7^2", r"\left(2.5 \times 10^{-7}\right)^{2}"),
        ("beta * S * I / N", r"\frac{\beta S I}{N}"),
        ("force * S", r"\mathrm{force} \cdot S"),
        ("(t > 1) + a", r"\left(t > 1\right) + a"),
        ("log(x) * sqrt(y + 1)", r"\ln\left(x\right) \sqrt{y + 1}"),
    ],
)
def test_brackets_and_dots_keep_the_meaning(formula, latex):
    assert tree_latex(parse(formula).tree) == latex


def test_a_models_equations_have_each_flow_with_its_sign(make_model):
    flows = [("", "S", "b"), ("S", "I", "force * S"), ("I", "", "k1 * I + k_1")]
    model = make_model(
        {"S": 1, "I": 1, "Z": 0}, flows, {"b": 1, "k1": 1, "k_1": 1}, tail='[define]\nforce = "I / N"'
    )
    assert model_latex(model) == (
        r"\frac{dS}{dt} = b - \mathrm{force} \cdot S",
        r"\frac{dI}{dt} = \mathrm{force} \cdot S - \left(\mathrm{k1} \cdot I + \mathrm{k\_1}\right)",
        r"\frac{dZ}{dt} = 0",
        r"\mathrm{force} = \frac{I}{N}",
        "N = S + I + Z",
    )


def test_lines_break_only_at_the_outermost_signs():
    terms = [
        r"x",
        r"= -a^{b - c}",
        r"+ \left\{d + e\right.",
        r"- (f - g) \left\lfloor h + 1\right\rfloor",
        r"+ 1",
    ]
    assert split_terms(" ".join(terms)) == terms
