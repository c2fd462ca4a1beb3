"""One line of print or LaTeX, made plain. Greek letters stay, since each marks the edge of a name."""

import re
import unicodedata

from tbgui.formats.equations.reading import fault
from tbgui.i18n import tr
from tbgui.model.symbols import GREEK, to_ascii
from tbgui.problems import shorten

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("·⋅∙•×∗✕\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’‘´ʹʼ", "'"),
    **dict.fromkeys("⎧⎨⎩⎪⎫⎬⎭&$~`\t", " "),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad", ""),
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "∂": "d",
    "∆": "Δ",
    "ɛ": "ε",
    "≔": "=",
    "√": " sqrt",
    "˙": "'",
}
_TRANSLATION = str.maketrans(_SIGNS)
_COMMANDS = {
    **GREEK,
    **{f"var{name}": GREEK[name] for name in ("epsilon", "phi", "theta", "rho", "sigma", "pi", "kappa")},
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("quad", "qquad", ",", ";", ":", " ", "[", "]", "(", ")"), " "),
    **dict.fromkeys(("left", "right", "big", "Big", "bigg", "Bigg", "bigl", "bigr", "Bigl", "Bigr"), ""),
    **dict.fromkeys(("biggl", "biggr", "nonumber", "notag", "displaystyle", "rm", "!"), ""),
    **{name: f" {name}" for name in ("exp", "ln", "log", "sin", "cos", "tan", "tanh", "sqrt", "min", "max")},
    "le": "<=",
    "leq": "<=",
    "ge": ">=",
    "geq": ">=",
    "ne": "!=",
    "neq": "!=",
    "div": "/",
    "prime": "'",
    "partial": "d",
    "{": "(",
    "}": ")",
    "_": "_",
    "%": "%",
    **dict.fromkeys(("frac", "dfrac", "tfrac"), "\\frac"),
}
_LAYOUT = re.compile(
    r"\\begin\{(?:array|alignat\*?)\}\{[^{}]*\}|\\(?:begin|end|label|tag|hspace)\*?\{[^{}]*\}"
    r"|\\left\\\{(?=\s*(?:\\begin|$))|\\(?:right|left)\.|\{\}"
)
_FONT = re.compile(r"\\(?:math(?:rm|it|bf|cal|sf)|text(?:rm|it|bf)?|operatorname|boldsymbol)\s*\{([^{}]*)\}")


def plain(text: str, line: int) -> str:
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+", lambda found: f"^({found[0]})", text)
        text = re.sub("_?([ₐ-ₜᵢᵣᵤᵥⱼᵦᵧ]+)", r"_\1", text)
        text = unicodedata.normalize("NFKD", text.translate(_TRANSLATION)).replace("\u0307", "'")
        text = unicodedata.normalize("NFC", text)
    text = text.translate(_TRANSLATION).replace(":=", "=")
    if "\\" in text:
        text = _without_commands(text, line)
    text = re.sub(r"_\{([\w, ]{1,60})\}", lambda found: "_" + re.sub("[, ]", "", found[1]) + " ", text)
    text = re.sub(r"\^(?:\{ ?' ?\}|')", "'", text)
    text = re.sub(r"'(_\w+|[0-9]+)", r"\1'", text)
    return _without_fractions(text, line) if "\\" in text else text


def name_of(word: str) -> str:
    """The name that a typed word declares: `α₁` gives `alpha1`."""
    return to_ascii(plain(word, 0).strip())


def _without_commands(text: str, line: int) -> str:
    def replace(found: re.Match[str]) -> str:
        if found[1] not in _COMMANDS:
            message = tr("The LaTeX command {command} is not understood.", command=shorten(found[0]))
            raise fault(line, message, tr("Write this part in plain letters, brackets and + - * / ^."))
        return _COMMANDS[found[1]]

    text = _FONT.sub(r"\1", _FONT.sub(r"\1", _LAYOUT.sub(" ", text)))
    text = re.sub(r"\\dot\s*(?:\{((?:[^{}]|\{[^{}]*\}){1,60})\}|(\w))", r" \1\2'", text)
    return re.sub(r"\\([A-Za-z]+|.|$)", replace, text)


def _without_fractions(text: str, line: int) -> str:
    """`\\frac{a}{b}` as `((a)/(b))`, but `\\frac{dS}{dt}` as `dS/dt`."""
    text = re.sub(r"\\frac\s*\{\s*(d[^{}]{0,80})\}\s*\{\s*d\s*t\s*\}", r" \1/dt ", text)
    pieces, closings = [], []
    opening = ""  # the brace that a fraction is waiting for
    for piece in re.split(r"(\\frac|[{}])", text):
        if opening and piece.strip() and piece != "{":
            break
        if piece == "\\frac":
            opening = "(("
        elif piece == "{":
            pieces.append(opening or "(")
            closings.append({"((": ")", "/(": "))"}.get(opening, ") "))
            opening = ""
        elif piece == "}" and closings:
            pieces.append(closings.pop())
            opening = "/(" if pieces[-1] == ")" else ""
        else:
            pieces.append(piece)
    if opening:
        raise fault(line, tr("A fraction lacks one of its parts."), tr("Write it as \\frac{a}{b}."))
    return "".join(pieces)
