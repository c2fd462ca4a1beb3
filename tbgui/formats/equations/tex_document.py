"""A model as a LaTeX document that needs only the packages of a basic installation."""

import re
import unicodedata
from collections.abc import Iterator

from tbgui.formats.latex import (
    Namer,
    latex_with,
    model_latex,
    name_latex,
    namer_of,
    number_latex,
    split_terms,
)
from tbgui.i18n import model_text, tr
from tbgui.model.changes import describe_change
from tbgui.model.definition import Model, describe_source
from tbgui.model.formula import Formula, Scalar
from tbgui.model.symbols import GREEK, to_ascii
from tbgui.model.units import unit_name
from tbgui.numerals import format_number, format_time
from tbgui.problems import Notice, Warn

LINE_LENGTH = 60  # in symbols
_PREAMBLE = r"""\documentclass{article}
\usepackage[utf8]{inputenc}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}"""
_ESCAPES = {sign: "\\" + sign for sign in "#$%&_{}"} | {sign: f"\\ensuremath{{{sign}}}" for sign in "<>|"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\~{}", "^": r"\^{}", "[": "{[}", "*": "{*}"}
_SIGNS = {"−": "--", "–": "--", "—": "---", "’": "'", "‘": "`", "“": "``", "”": "''", "«": "``", "»": "''"}
_SIGNS |= {"×": r"\ensuremath{\times}", "→": r"\ensuremath{\to}", "≥": r"\ensuremath{\geq}"}
_SIGNS |= {"≤": r"\ensuremath{\leq}", "œ": "œ", "æ": "æ", "ø": "ø", "ß": "ß"}
_SIGNS |= {letter: f"\\ensuremath{{{name_latex(name)}}}" for name, letter in GREEK.items()}
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0303\u0308\u030a\u0327]")


def tex_document(model: Model, warn: Warn = lambda notice: None) -> str:
    names = namer_of(model)
    outputs = [
        f"{name_latex(name)} = {latex_with(o.formula.tree, names)}" for name, o in model.outputs.items()
    ]
    infected = ", ".join(f"${names(name)}$" for name in model.infected)
    parts = [
        _PREAMBLE,
        rf"\section*{{{_text(model.title)}}}",
        _text(model_text(model.description)),
        _text(model_text(model.citation)),
        _aligned(list(model_latex(model))),
        _text(tr("Infected compartments: {names}.", names="\0")).replace("\0", infected) if infected else "",
        *([rf"\subsection*{{{_text(tr('Outputs'))}}}", _aligned(outputs)] if outputs else []),
        _table(model, tr("Parameters"), {name: part.value for name, part in model.parameters.items()}),
        _table(
            model, tr("Starting values"), {name: part.initial for name, part in model.compartments.items()}
        ),
        *_dates(model),
        r"\end{document}",
    ]
    lost: set[str] = set()
    text = re.sub(r"[^\n -~]", lambda found: _printable(found[0], lost), "\n\n".join(filter(None, parts)))
    if lost:
        message = tr(
            "Plain LaTeX cannot print {letters}, so “?” stands there.", letters=" ".join(sorted(lost)[:20])
        )
        warn(Notice("unprintable", message, tr("Edit those places in the file.")))
    return text + "\n"


def _text(words: str) -> str:
    return "".join(_ESCAPES.get(letter, letter) for letter in " ".join(words.split()))


def _printable(letter: str, lost: set[str]) -> str:
    if letter in _SIGNS:
        return _SIGNS[letter]
    parts = unicodedata.normalize("NFKD", letter)
    if _ACCENTED.fullmatch(parts) and ord(letter) < 256:
        return letter
    if (bare := to_ascii("".join(c for c in parts if not unicodedata.combining(c)))).isascii():
        return _text(bare) if bare.isprintable() and bare.strip() else " "
    lost.add(letter)
    return "?"


def _aligned(equations: list[str]) -> str:
    rows = []
    for equation in equations:
        left, *terms = split_terms(equation)
        rows.append(f"{left} &")
        for term in terms:
            width = len(re.sub(r"\\(?:left|right|frac|mathrm)|(?<=\\)[a-zA-Z]+|[{}_^ ]", "", rows[-1] + term))
            if width > LINE_LENGTH and not rows[-1].endswith("&"):
                rows.append(r"&\quad")
            rows[-1] += f" {term}"
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"


def _value(names: Namer, scalar: Scalar) -> str:
    return latex_with(scalar.tree, names) if isinstance(scalar, Formula) else number_latex(scalar)


def _table(model: Model, title: str, values: dict[str, Scalar]) -> str:
    if not values:
        return ""
    parts, names = model.parameters | model.compartments, namer_of(model)
    rows = [
        " & ".join(map(_text, (tr("Symbol"), tr("Meaning"), tr("Value"), tr("Unit"), tr("Source"))))
        + r" \\ \hline"
    ]
    for name, value in values.items():
        label, unit, source = (
            model_text(parts[name].label),
            unit_name(model.unit(name)),
            describe_source(parts[name].source),
        )
        cells = (
            f"${names(name)}$",
            _text(label),
            f"${_value(names, value)}$",
            _text(unit),
            _text(source),
        )
        rows.append(" & ".join(cells) + r" \\")
    head = rf"\subsection*{{{_text(title)}}}" + "\n" + r"\begin{longtable}{lp{4.2cm}lp{2.2cm}p{3.6cm}}"
    return "\n".join([head, *rows, r"\end{longtable}"])


def _shown(scalar: Scalar) -> str:
    if isinstance(scalar, Formula):
        return scalar.text
    return format_time(scalar, 12) if abs(scalar) >= 1 else format_number(scalar, 12)


def _dates(model: Model) -> Iterator[str]:
    """What the equations do not show."""
    sentences = [describe_change(model, change) for change in model.changes]
    for name, part in model.parameters.items():
        if part.points:
            words = {
                "name": model.symbol(name),
                "points": "; ".join(f"{_shown(date)}: {_shown(level)}" for date, level in part.points),
            }
            if part.steps:
                sentences.append(tr("{name} changes in steps (date: level): {points}.", **words))
            elif part.ramp:
                sentences.append(
                    tr("{name} follows straight lines through (date: level): {points}.", **words)
                )
            else:
                sentences.append(
                    tr("{name} follows a smooth curve through (date: level): {points}.", **words)
                )
            sentences[-1] += " " + tr("Each level multiplies its value.") if part.relative else ""
    for event in model.events:
        jumps = "; ".join(f"{name} = {formula}" for name, formula in event.assign.items())
        sentences.append(
            tr("At {date}, compartments jump to new values: {jumps}.", date=_shown(event.at), jumps=jumps)
        )
    if model.run_in:
        duration = format_time(model.run_in.duration)
        sentences.append(
            tr("The starting values first settle in a run-in of length {duration}.", duration=duration)
        )
    if sentences:
        yield rf"\subsection*{{{_text(tr('Changes over time'))}}}"
        yield from map(_text, sentences)
