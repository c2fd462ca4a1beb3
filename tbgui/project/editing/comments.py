"""Carries a user's comments from the text that they typed to the text that is written from the model."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from tbgui.formats.equations.statements import COMMENT, DETAIL
from tbgui.project.editing.unfinished import TextForm

_TOML = re.compile(r'''"""(?s:.*?)"""|\'\'\'(?s:.*?)\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(#.*)''')
_DERIVATIVE = re.compile(r"d(\w+)/dt|(\w+)['′]")

_Key = tuple[str, int, str]  # a table's heading, which of those it is, and what the line defines


def with_comments(written: str, typed: str, form: TextForm, stock: Collection[str] = ()) -> str:
    """`written`, with each comment of `typed` by the line that defines the same thing, or else at the end.

    The comments in `stock` are the program's own, and are not carried.
    """
    lines = list(_lines(written, form))
    known = {key for key, _, _ in lines}
    above, beside = defaultdict[_Key, list[str]](list), defaultdict[_Key, list[str]](list)
    waiting: list[str] = []
    for key, _, comment in _lines(typed, form):
        own = [comment] if comment and comment not in stock else []
        if key and key in known:
            above[key] += waiting
            beside[key] += own
            waiting = []
        else:
            waiting += own
    result: list[str] = []
    for key, line, _ in lines:
        result += [*above.pop(key, ()), "  ".join([line, *beside.pop(key, ())])] if key else [line]
    return "\n".join([*result, *([""] if waiting else []), *waiting]) + "\n"


def comments_of(text: str, form: TextForm) -> list[str]:
    return [comment for _, _, comment in _lines(text, form) if comment]


def _lines(text: str, form: TextForm) -> Iterator[tuple[_Key | None, str, str]]:
    """Each line, with what it defines and its comment."""
    seen, table = Counter[str](), ""
    lines = text.removesuffix("\n").split("\n")
    for line, (code, comment) in zip(lines, _split(lines, form), strict=True):
        head = "".join(re.split("[=:]", code)[0].split())
        if form == "file" and re.fullmatch(r"\[[^=,]*\]", head):
            table = head
            seen[table] += 1
        elif not re.search("[=:]", code):
            head = ""
        elif derivative := _DERIVATIVE.fullmatch(head):
            head = f"{derivative[1] or derivative[2]}'"
        yield (table, seen[table], head) if head else None, line, comment


def _split(lines: list[str], form: TextForm) -> Iterator[tuple[str, str]]:
    """Each line's code and comment. In TOML, a # within quotation marks starts none."""
    if form == "file":

        def marked(found: re.Match[str]) -> str:
            return "\0" + found[1] if found[1] else "\n" * found[0].count("\n")

        for line in _TOML.sub(marked, "\n".join(lines).replace("\0", "")).split("\n"):
            code, _, comment = line.partition("\0")
            yield code, comment.rstrip()
        return
    for line in lines:
        code, *rest = COMMENT.split(line, maxsplit=1)
        yield code, "#" + rest[0].rstrip() if rest and not line.lstrip().startswith(DETAIL) else ""
