"""Formulas and a model's equations in LaTeX, using nothing beyond amsmath."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

from tbgui.i18n import tr
from tbgui.model.definition import POPULATION, Model
from tbgui.model.symbols import GREEK, to_ascii
from tbgui.model.tree import COMPARISONS, Apply, Name, Number, Tree

# LaTeX has no commands for the Greek letters that look like Latin ones.
_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_LETTERS = {
    name: rf"\mathrm{{{_LATIN[sign]}}}" if sign in _LATIN else "\\" + name for name, sign in GREEK.items()
}
_LETTERS["epsilon"] = r"\varepsilon"
_SIGNS = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_WRAPPED = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
    "ceil": (r"\left\lceil ", r"\right\rceil"),
}
_FUNCTIONS = {"log": r"\ln", "atan": r"\arctan"}
_OR, _AND, _NOT, _SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(8)

Namer = Callable[[str], str]


def _word(text: str) -> str:
    """Upright, and with nothing in it that LaTeX could take for a command."""
    safe = re.sub(r"[^\w ]", "", text).replace("_", r"\_")
    return rf"\mathrm{{{safe}}}" if safe.isascii() and " " not in safe else rf"\text{{{safe}}}"


def _letter(text: str) -> str | None:
    return text if re.fullmatch("[A-Za-z]|[0-9]+", text) else _LETTERS.get(text)


@lru_cache(maxsize=8192)
def name_latex(name: str) -> str:
    r"""`beta1` and `β₁` give `\beta_{1}`, `mu_T` gives `\mu_{T}`, and a word stays a word."""
    match = re.fullmatch(r"([^\W\d_₀-₉]+)([0-9₀-₉]*)((?:_[^\W_]+)*)(['′*]*)", name)
    base = _letter(to_ascii(match[1])) if match else None
    if not match or base is None:
        return _word(name)
    indices = [to_ascii(part) for part in (match[2], *match[3].split("_")) if part]
    below = ",".join(_letter(part) or _word(part) for part in indices)
    above = match[4].replace("′", "'").replace("'", r"\prime ").strip()
    return base + (f"_{{{below}}}" if below else "") + (f"^{{{above}}}" if above else "")


def namer_of(model: Model | None) -> Namer:
    """What writes a name as the model's symbol. Making one takes a pass over every name."""
    if model is None:
        return name_latex
    parts = model.compartments | model.parameters
    symbols = {name: name_latex(part.symbol or name) for name, part in parts.items()}
    symbols |= {name: name_latex(name) for name in model.formulas}
    uses = Counter(symbols.values())
    # Two names that would look the same, such as k1 and k_1, are both written out.
    distinct = {name: symbol if uses[symbol] == 1 else _word(name) for name, symbol in symbols.items()}
    return lambda name: distinct.get(name) or name_latex(name)


def tree_latex(tree: Tree, model: Model | None = None) -> str:
    """With a `model`, names appear as its symbols."""
    return latex_with(tree, namer_of(model))


def number_latex(value: float, digits: int = 15) -> str:
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if not exponent:
        return mantissa
    return ("" if mantissa == "1" else rf"{mantissa} \times ") + f"10^{{{int(exponent)}}}"


def latex_with(tree: Tree, names: Namer, context: int = _OR) -> str:
    text, binding = _bare(tree, names)
    return rf"\left({text}\right)" if binding < context else text


def _bare(tree: Tree, names: Namer) -> tuple[str, int]:
    """The text with no brackets round it, and how tightly it holds together."""
    if isinstance(tree, Name):
        return names(tree.name), _POWER if "^" in names(tree.name) else _ATOM
    if isinstance(tree, Number):
        text = number_latex(tree.value)
        return text, _SUM if text.startswith("-") else _PRODUCT if "^" in text else _ATOM
    operator, parts = tree.operator, tree.arguments
    if operator == "+":
        first, *rest = (latex_with(part, names, _SUM) for part in parts)
        return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest), _SUM
    if operator == "neg":
        return "-" + latex_with(parts[0], names, _PRODUCT), _SUM
    if operator == "*" and isinstance(parts[0], Apply) and parts[0].operator == "neg":
        return "-" + latex_with(Apply("*", (*parts[0].arguments, *parts[1:])), names, _PRODUCT), _SUM
    if operator == "*":
        return _product([latex_with(part, names, _PRODUCT) for part in parts]), _PRODUCT
    if operator == "/":
        return rf"\frac{{{latex_with(parts[0], names)}}}{{{latex_with(parts[1], names)}}}", _FRACTION
    if operator == "^":
        return f"{latex_with(parts[0], names, _ATOM)}^{{{latex_with(parts[1], names)}}}", _POWER
    if operator in COMPARISONS:
        return f" {_SIGNS[operator]} ".join(latex_with(part, names, _SUM) for part in parts), _NOT
    if operator in ("and", "or"):
        word = _word(tr("and") if operator == "and" else tr("or"))
        joined = rf" \;{word}\; ".join(latex_with(part, names, _NOT) for part in parts)
        return joined, _AND if operator == "and" else _OR
    if operator == "not":
        return r"\neg " + latex_with(parts[0], names, _ATOM), _NOT
    if operator == "factorial":
        return latex_with(parts[0], names, _ATOM) + "!", _POWER
    if operator == "if":
        condition, then, otherwise = (latex_with(part, names) for part in parts)
        rows = rf"{then} & {_word(tr('if'))}\; {condition} \\ {otherwise} & {_word(tr('otherwise'))}"
        return rf"\left\{{\begin{{array}}{{ll}} {rows} \end{{array}}\right\}}", _ATOM
    inner = ", ".join(latex_with(part, names) for part in parts)
    if operator in _WRAPPED:
        return inner.join(_WRAPPED[operator]), _ATOM
    return _FUNCTIONS.get(operator, "\\" + operator) + rf"\left({inner}\right)", _POWER


def _product(factors: list[str]) -> str:
    """Side by side, with a dot only where two would run together."""

    def is_word(factor: str) -> bool:
        return factor.startswith((r"\mathrm", r"\text"))

    text = factors[0]
    for before, factor in pairwise(factors):
        after_number = before[-1].isdigit() and factor.startswith(r"\frac")  # or it reads as two and a half
        dotted = factor[0].isdigit() or is_word(factor) or is_word(before) or after_number
        text += (r" \cdot " if dotted else " ") + factor
    return text


def derivative_trees(model: Model) -> dict[str, Tree]:
    """Each compartment's inflows, less its outflows."""
    terms: dict[str, list[Tree]] = {name: [] for name in model.compartments}
    for flow in model.all_flows:
        if flow.target is not None:
            terms[flow.target].append(flow.rate.tree)
    for flow in model.all_flows:
        if flow.source is not None:
            terms[flow.source].append(Apply("neg", (flow.rate.tree,)))
    return {name: Apply("+", tuple(own)) if own else Number(0) for name, own in terms.items()}


def definition_trees(model: Model) -> dict[str, Tree]:
    """What the names in the equations stand for: the definitions, the named flows that are used, and N."""
    formulas = [*(flow.rate for flow in model.all_flows), *model.formulas.values()]
    used = {name for formula in formulas for name in formula.names}
    trees = {name: own.tree for name, own in model.formulas.items() if name in model.define or name in used}
    if POPULATION in used and not model.defines(POPULATION) and model.counted:
        trees[POPULATION] = Apply("+", tuple(map(Name, model.counted)))
    return trees


def model_latex(model: Model) -> tuple[str, ...]:
    """The differential equations, then the definitions. Each has one outermost ` = `."""
    names = namer_of(model)

    def derivative(name: str) -> str:
        gap = r"\," if names(name).startswith((r"\mathrm", r"\text")) else ""
        return rf"\frac{{d{gap}{names(name)}}}{{d{name_latex(model.clock)}}}"

    sides = [(derivative(name), tree) for name, tree in derivative_trees(model).items()]
    sides += [(names(name), tree) for name, tree in definition_trees(model).items()]
    return tuple(f"{left} = {latex_with(tree, names, _SUM)}" for left, tree in sides)


def split_terms(latex: str) -> list[str]:
    """The places where a line may break: before each outermost `=`, `+` and `-`, which start the pieces."""
    pieces, depth, start = [], 0, 0
    for token in re.finditer(
        r"\\(?:left|right)(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\.|\S", latex
    ):
        text, before = token[0], latex[start : token.start()].strip()
        if re.fullmatch(r"\\left\W.*|\\begin|[{(\[]", text):
            depth += 1
        elif re.fullmatch(r"\\right\W.*|\\end|[})\]]", text):
            depth -= 1
        elif depth == 0 and text in "=+-" and not re.fullmatch(r"[=+-]?|.*[\^_,<>]", before):
            pieces.append(before)
            start = token.start()
    return [*pieces, latex[start:].strip()]
