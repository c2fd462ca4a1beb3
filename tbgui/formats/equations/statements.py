"""Cuts typed text into statements: equations, starting values, other values and lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from tbgui.formats.equations.reading import at_line, fault
from tbgui.formats.equations.sizes import Sizes
from tbgui.formats.equations.typography import plain
from tbgui.i18n import tr
from tbgui.model.formula import KEYWORDS, MAX_LENGTH
from tbgui.model.records import MAX_NOTICES
from tbgui.model.symbols import to_ascii
from tbgui.problems import Notice, Problem, raise_any, shorten

MAX_CHARACTERS = 5_000_000
MAX_STATEMENTS = 20_000
DETAIL = "#:"
COMMENT = re.compile(r"#|(?<![0-9\\])(?<![0-9]\s)%")

_NAME = r"[^\W\d]\w*"
_OF_TIME = r"(?: ?\( ?t ?\))?"
_HEADS: list[tuple[Literal["rate", "start", "value"], re.Pattern[str]]] = [
    ("rate", re.compile(rf"(?<!\w)d ?/ ?d ?t ?[(\[]? ?(?P<name>{_NAME}){_OF_TIME} ?[)\]]?$")),
    ("rate", re.compile(rf"(?<!\w)d ?[(\[]?(?P<name>{_NAME}){_OF_TIME}[)\]]? ?/ ?d ?t$")),
    ("rate", re.compile(rf"(?<!\w)(?P<name>{_NAME}){_OF_TIME} ?'{_OF_TIME}$")),
    ("start", re.compile(rf"(?<!\w)(?P<name>{_NAME}) ?\( ?0 ?\)$")),
    ("value", re.compile(rf"(?<!\w)(?P<name>{_NAME})(?: ?\((?P<of> ?{_NAME}(?: ?, ?{_NAME})* ?)\))?$")),
]
_LISTS = {
    "infected": r"infected(?: compartments)?|infect[ée]e?s",
    "uncounted": r"uncounted|not counted",
    "time_unit": r"time[ _]unit",
}
_LIST = re.compile(
    r"(?<!\w)(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _LISTS.items()) + ") ?:", re.IGNORECASE
)
_LABEL = r"\((?:[1-9][0-9]?(?:\.[0-9]{1,2}){0,2}[a-z]?)\)"
_LEAD_IN = re.compile(
    rf"(?:[ ,;.{{}}*]|{_LABEL}|[0-9]+[.)] |- |\b(?:where|with|and|où|avec|et)\b|"
    r"(?:parameters|values|initial (?:conditions|values)|equations|model) ?:)*+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Statement:
    kind: Literal["rate", "start", "value"]
    name: str
    text: str
    line: int
    arguments: tuple[str, ...] = ()  # of a definition written as f(S, I) = …


@dataclass
class Script:
    statements: list[Statement] = field(default_factory=list)
    lists: dict[str, list[tuple[str, int]]] = field(default_factory=dict)  # words, with their lines
    details: str = ""  # TOML, line for line with the text
    notes: list[Notice] = field(default_factory=list)


def read_script(text: str) -> Script:
    """Raises `Problem` with each line that is not a statement."""
    if len(text) > MAX_CHARACTERS or text.count("\n") > 10 * MAX_STATEMENTS:
        message = tr("The text is longer than the limit of 5,000,000 characters or 200,000 lines.")
        raise Problem(Notice("limit", message, tr("Make the model smaller.")))
    lines = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    script = Script()
    faults: list[Notice] = []
    script.details = "\n".join(line[len(DETAIL) :] if line.startswith(DETAIL) else "" for line in lines)
    sizes = Sizes()
    for number, line in _joined(lines):
        try:
            for statement in _statements(_without_lists(line, number, script), number, script.notes):
                script.statements.append(statement)
                sizes.add(statement.kind, statement.name, statement.text)
                if len(script.statements) > MAX_STATEMENTS or sizes.past:
                    break
        except Problem as problem:
            faults += problem.notices
        raise_any(sizes.past)
        if len(script.statements) > MAX_STATEMENTS:
            message = tr("There are more than the limit of 20,000 equations and values.")
            raise Problem(Notice("limit", message, tr("Make the model smaller.")))
        if len(faults) >= MAX_NOTICES:
            break
    raise_any(faults or sizes.with_arrivals())
    return script


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Plain lines without comments, each with the lines that continue it."""
    held: list[str] = []
    first = depth = 0
    for number, line in enumerate(lines, 1):
        line = COMMENT.split(line, maxsplit=1)[0]
        for part in re.split(r"\\\\(?:\[[0-9.]+\w\w\])?", line) if line else ():
            if not (part := " ".join(plain(part, number).split())) or _LEAD_IN.fullmatch(part):
                continue
            if len(held) == 1 and re.fullmatch(r"d\w+(\(t\))?", held[0]) and re.match(r"dt\b", part):
                part = "/" + part  # a PDF's dS over dt is pasted as two lines
            is_open = held and (depth > 0 or held[-1][-1] in "+-*/^=") and "=" not in part
            is_bullet = re.match(r"[-*] [\w/()' ]{1,40}=", part)
            if held and not (is_open or (part[0] in "+-*/=" and not is_bullet)):
                yield first, " ".join(held)
                held, depth = [], 0
            first = first if held else number
            held.append(part)
            if 2 * len(held) > MAX_LENGTH:
                raise too_long(first)
            depth += sum(map(part.count, "([")) - sum(map(part.count, ")]"))
    if held:
        yield first, " ".join(held)


def _without_lists(line: str, number: int, script: Script) -> str:
    found = list(_LIST.finditer(line)) if ":" in line else []
    rest = [line[: found[0].start()] if found else line]
    for match, following in zip(found, [*found[1:], None], strict=False):
        listed, more = line[match.end() : following.start() if following else None], ""
        if "=" in listed:
            listed, _, more = listed.partition(";") if ";" in listed else ("", "", listed)
        words = [to_ascii(word) for word in re.findall(r"\w+", listed.replace("(t)", "")) if word != "and"]
        script.lists.setdefault(str(match.lastgroup), []).extend((word, number) for word in words)
        rest.append(more)
    return " ".join(rest).strip()


def _statements(line: str, number: int, notes: list[Notice]) -> Iterator[Statement]:
    waiting: list[Statement] = []  # E(0) = I(0) = 0 gives one value to both
    position = 0
    for sign in re.finditer(r"(?<![<>=!])=(?!=)", line):
        before, statement = _head(line[position : sign.start()].rstrip(), number)
        position = sign.end()
        if not waiting and not _LEAD_IN.fullmatch(before):
            raise _not_a_statement(line, number)
        if waiting and before.strip():
            body = _body(before, number, notes)
            yield from (_with_body(head, body) for head in waiting)
            waiting = []
        if (waiting and waiting[-1].kind == "rate") or len(waiting) > 500:
            raise _not_a_statement(line, number)
        waiting.append(statement)
    if waiting:
        body = _body(line[position:], number, notes)
        yield from (_with_body(head, body) for head in waiting)
    elif not _LEAD_IN.fullmatch(line):
        raise _not_a_statement(line, number)


def _head(text: str, number: int) -> tuple[str, Statement]:
    """The left side with which `text` ends, and the text before it."""
    for kind, pattern in _HEADS:
        if not (match := pattern.search(text, max(len(text) - 300, 0))):
            continue
        before, name = text[: match.start()], to_ascii(match["name"])
        if name in KEYWORDS or before.rstrip().endswith(("/", "^", "(")):
            break
        arguments = re.findall(r"\w+", to_ascii(match.groupdict().get("of") or ""))
        return before, Statement(kind, name, "", number, tuple(arguments))
    raise _not_a_statement(text + " =", number)


def _body(text: str, number: int, notes: list[Notice]) -> str:
    if len(text.strip()) > MAX_LENGTH:
        raise too_long(number)
    text = re.sub(
        r" (?:and|where|with)$", "", text.strip(" ,;.") if text.strip()[:1] != "." else text.strip()
    )
    text = text.rstrip(" ,;.")
    if label := re.search(rf"(?:(?<=[\w)\]}},;.]) |(?<=[.,]))({_LABEL})$", text):
        text = text[: label.start()].rstrip(" ,;.")
        message = tr("{label} was read as the number of the equation, and left out.", label=label[1])
        notes.append(at_line(number, "equation-number", message, tr("If it is a factor, write * before it.")))
    return text


def _with_body(head: Statement, body: str) -> Statement:
    """In S(0) = 990 > 0 and in β = 0.5 ≥ 0, the inequality is a remark and no part of the value."""
    remark = re.search(r" ?>=? ?0$", body)
    if remark and (head.kind == "start" or re.fullmatch(r"[-+0-9eE.,/ ]+", body[: remark.start()])):
        body = body[: remark.start()]
    return replace(head, text=body)


def too_long(number: int) -> Problem:
    message = tr("The formula is longer than the limit of 20,000 characters.")
    return fault(number, message, tr("Give names to its parts, each on a line of its own."), "limit")


def _not_a_statement(text: str, number: int) -> Problem:
    message = tr("“{text}” is not an equation or a value.", text=shorten(text.strip()))
    hint = tr("Write dS/dt = …, S' = …, S(0) = …, beta = … or infected: E, I. Start a comment with #.")
    return fault(number, message, hint)
