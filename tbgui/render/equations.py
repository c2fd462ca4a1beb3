"""Typesets equations with ziamath, a term at a time, so that lines can break and an edit costs one term."""

import re
import threading
from dataclasses import dataclass
from functools import lru_cache
from xml.etree import ElementTree

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

from tbgui.exhibits.document import Equations
from tbgui.formats.latex import split_terms
from tbgui.render.style import Style
from tbgui.render.text import Face

_EM = 16.0  # the size at which terms are typeset; they are scaled when drawn
_LONGEST_TERM = 4000  # characters; a longer one would take seconds, and be too small to read
_MOST_WORK = 5000  # by `_work`: a few seconds
_TOKEN = re.compile(r"\\(?:mathrm|text)\{[^{}]*\}|\\[a-zA-Z]+|\\.|[^\s_^]")
_DEPTHS = {"{": 1, r"\left": 1, r"\begin": 1, "}": -1, r"\right": -1, r"\end": -1}
_MOST_TERMS = 60  # in one equation
_SMALLEST = 0.45  # the scale below which a term cannot be read
_lock = threading.Lock()  # ziamath's fonts are read through one shared cursor


@dataclass(frozen=True)
class Term:
    svg: str
    width: float
    ascent: float
    descent: float


def _work(latex: str) -> int:
    """ziamath lays out the inside of each bracket, root or fraction twice, so its time doubles with depth."""
    work = depth = 0
    for token in _TOKEN.findall(latex):
        depth = max(depth + _DEPTHS.get(token, 0), 0)
        work += 0 if token in _DEPTHS else 2**depth
    return work


@lru_cache(maxsize=4096)
def typeset(latex: str) -> Term | None:
    """None for what ziamath cannot set. This uses no Qt, so any thread may call it."""
    if len(latex) > _LONGEST_TERM or _work(latex) > _MOST_WORK:
        return None
    with _lock:
        import ziamath
        from ziamath.tex import tex2mml

        ziamath.config.svg2 = False  # Qt reads SVG 1.2
        try:
            mathml = tex2mml(latex.replace("&", r"\; & \;"))  # its columns are very close
            math = ziamath.Math(_flattened(ElementTree.fromstring(mathml)), size=_EM)
            svg, box = math.svg(), math.node.bbox
        except Exception:  # its errors, and those of the parser beneath it, have no common class
            return None
        lacking = any(ord(letter) > 127 and math.font.glyphindex(letter) == 0 for letter in latex)
    return None if lacking else Term(svg, box.xmax - box.xmin + 2, box.ymax + 1, 1 - box.ymin)


def _flattened(element: ElementTree.Element) -> ElementTree.Element:
    """Without the rows that group nothing. ziamath sets each row twice, so every level doubles its time."""
    kept: list[ElementTree.Element] = []
    for child in map(_flattened, element):
        lone = len(child) == 1 and not child[0].tag.endswith("mo")  # braces alter an operator's spacing
        whole = len(element) == 1 and element.tag.endswith(("mrow", "math"))
        kept += child if child.tag.endswith("mrow") and not child.attrib and (lone or whole) else [child]
    element[:] = kept
    return element


def pieces(latex: str) -> list[list[str]]:
    """What a line may break between. Each piece is a term, after its sign if it has one."""
    terms = split_terms(latex)
    if len(terms) > _MOST_TERMS:
        terms = [*terms[: _MOST_TERMS - 2], r"+ \cdots", terms[-1]]
    signed = ([term[0], term[1:].strip()] for term in terms[1:])
    return [[part for part in piece if part] for piece in (terms[:1], *signed)]


@lru_cache(maxsize=1024)
def _renderer(svg: str, colour: str, thread: int) -> QSvgRenderer:
    """A renderer belongs to one `thread`."""
    return QSvgRenderer(QByteArray(svg.replace('"black"', f'"{colour}"').encode()))


@dataclass(frozen=True)
class Row:
    """One line: terms as (term, left, scale), or failing that the equation's plain `text`."""

    height: float
    baseline: float = 0.0
    terms: tuple[tuple[Term, float, float], ...] = ()
    text: str = ""

    def paint(self, painter: QPainter, style: Style) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for term, left, scale in self.terms:
            top, height = self.baseline - scale * term.ascent, scale * (term.ascent + term.descent)
            renderer = _renderer(term.svg, style.ink, threading.get_ident())
            renderer.render(painter, QRectF(left, top, scale * term.width, height))
        if not self.terms:
            Face(style.text + 1).draw(painter, 0, 0, self.text, style.colour("ink"))


def equation_rows(equations: Equations, width: float, style: Style) -> list[list[Row]]:
    """The lines of each equation, with the equals signs one above another."""
    scale, face = 1.3 * style.text / _EM, Face(style.text + 1)
    typeset_all = [
        [[typeset(part) for part in piece] for piece in pieces(latex)] for latex in equations.latex
    ]
    lefts = [own[0][0].width for own in typeset_all if len(own) > 1 and own[0] and own[0][0]]
    indent = max((scale * left for left in lefts if scale * left < 0.12 * width), default=0)
    rows = []
    for index, own in enumerate(typeset_all):
        whole = [[term for term in piece if term] for piece in own if piece]
        lines = _break(whole, width, indent, scale) if all(map(all, own)) else None
        plain = equations.text[index] if index < len(equations.text) else equations.latex[index]
        rows.append(lines or [Row(face.height, text=line) for line in face.wrap(plain, width, 40)])
    return rows


def _break(equation: list[list[Term]], width: float, indent: float, scale: float) -> list[Row] | None:
    gap, x = 0.2 * _EM * scale, 0.0
    lines: list[list[tuple[Term, float, float]]] = [[]]
    for index, piece in enumerate(equation):
        natural = scale * sum(term.width for term in piece) + gap * len(piece)
        if index == 0 and len(equation) > 1:
            x = max(indent - scale * piece[0].width, 0)
        elif index and x + natural > width and (index > 1 or x > 0.25 * width):
            lines.append([])
            x = max(min(indent + 6 * gap, width - natural), 0)
        shrink = min((width - x) / natural, 1)
        if shrink < _SMALLEST:
            return None
        for term in piece:
            lines[-1].append((term, x, scale * shrink))
            x += (scale * term.width + gap) * shrink
    rows = []
    for line in filter(None, lines):
        ascent = max(0.8 * _EM * scale, *(term.ascent * own for term, _, own in line))
        descent = max(0.3 * _EM * scale, *(term.descent * own for term, _, own in line))
        rows.append(Row(ascent + descent + gap, ascent, tuple(line)))
    return rows


class EquationsDrawing:
    def __init__(self, equations: Equations, width: float, style: Style) -> None:
        self.width, self.style, self.height = width, style, 0.0
        self._rows: list[tuple[float, Row]] = []
        for rows in equation_rows(equations, width, style):
            for row in rows:
                self._rows.append((self.height, row))
                self.height += row.height
            self.height += 0.45 * style.text

    def paint(self, painter: QPainter) -> None:
        visible = painter.clipBoundingRect() if painter.hasClipping() else QRectF(0, 0, 1, self.height)
        for top, row in self._rows:
            if top < visible.bottom() and top + row.height > visible.top():
                painter.save()
                painter.translate(0, top)
                row.paint(painter, self.style)
                painter.restore()
