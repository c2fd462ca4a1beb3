"""TOML text: reading it with errors that name their line, and writing it in a form people can edit."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tbgui.i18n import tr
from tbgui.problems import Key, Notice, Problem, shorten

_HEADER = re.compile(r"\s*(\[\[?)([^\[\],=]+)\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(r"""\s*([\w."'-]+)\s*=""")
_LONG_STRING = re.compile(r"(\"\"\"|''').*?(?:\1|\Z)", re.DOTALL)
_ROW = r"""([^\W\d][\w-]*|"[^"\n]*")"""
_TABLES_OF_ROWS = ("compartments", "parameters", "outputs")


def load(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        line = int(found[1]) if found else text.rstrip().count("\n") + 1
        reason = str(error)[: found.start()] if found else shorten(str(error))
        message = tr("This is not valid TOML ({reason}).", reason=reason)
        hint = tr(
            "Check the quotes, brackets and commas. Decimals take a point, a name such as β needs quotes, "
            "and no key may appear twice."
        )
        raise Problem(Notice("toml-syntax", message, hint, _place(source, line, ""), line=line)) from error


def fewest_rows(text: str, table: str) -> int:
    """How many rows or `[[blocks]]` a table has at least. It is some fifty times quicker than `load`."""
    text = "\n" + _LONG_STRING.sub("", text)
    rows = re.findall(rf"\n[ \t]*\[{table}\.{_ROW}", text)
    if plain := re.search(rf"\n[ \t]*\[{table}\].*((?:\n(?![ \t]*\[[^,\n]*\][ \t]*[#\n]).*)*+)", text):
        rows += re.findall(rf"\n[ \t]*{_ROW}[ \t]*[=.]", plain[1])
    return len(set(rows)) + len(re.findall(rf"\n[ \t]*\[\[{table}\]\]", text))


def locate(notices: Iterable[Notice], text: str, source: str) -> list[Notice]:
    """The notices with the file's name and the line of each added to its place."""
    lines, located = _lines_of_keys(text), []
    for notice in notices:
        prefixes = (notice.key[:length] for length in range(len(notice.key), 0, -1))
        line = next((lines[prefix] for prefix in prefixes if prefix in lines), None)
        located.append(replace(notice, place=_place(source, line, notice.place), line=line))
    return sorted(located, key=lambda notice: notice.line or 0)


def _place(source: str, line: int | None, item: str) -> str:
    return ", ".join(filter(None, (source, tr("line {line}", line=line) if line else "", item)))


def _lines_of_keys(text: str) -> dict[Key, int]:
    lines: dict[Key, int] = {}
    counts: dict[Key, int] = {}
    table: Key = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            *parents, last = _parts(header[2])
            table = ()
            for part in parents:
                table = (*table, part)
                table += (counts[table],) if table in counts else ()
            table = (*table, last)
            if header[1] == "[[":
                lines.setdefault(table, number)
                counts[table] = counts.get(table, -1) + 1
                table = (*table, counts[table])
            lines.setdefault(table, number)
        elif assignment := _ASSIGNMENT.match(line):
            lines.setdefault((*table, *_parts(assignment[1])), number)
    return lines


def _parts(dotted: str) -> list[str]:
    return [part.strip(" \"'") for part in dotted.split(".")]


def dump(document: dict[str, Any]) -> str:
    """Plain keys first, then a line for each named row and a `[[block]]` for each item of a list."""
    head, blocks = [], []
    for key, value in document.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            blocks += [f"[[{key}]]\n{_assignments(item)}" for item in value]
        elif not isinstance(value, dict):
            head.append(_assignments({key: value}))
        elif key not in _TABLES_OF_ROWS and value and all(isinstance(item, dict) for item in value.values()):
            blocks += [f"[{key}.{_key(name)}]\n{_assignments(item)}" for name, item in value.items()]
        else:
            blocks.append(f"[{key}]\n{_assignments(value)}")
    return "\n".join(["".join(head), *blocks])


def _assignments(table: dict[str, Any]) -> str:
    return "".join(f"{_key(key)} = {_inline(value)}\n" for key, value in table.items())


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else _inline(key)


def _inline(value: Any) -> str:
    import tomli_w

    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"v": value})[len("v = ") : -1]
