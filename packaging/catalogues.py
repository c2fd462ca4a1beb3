"""Keeps the gettext catalogues in step with the source, and checks that nothing lacks a translation."""

import argparse
import ast
import io
import string
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parents[1]
LOCALE = ROOT / "resources" / "locale"
# The functions of tbgui.i18n, and how many of their first arguments are text.
KEYWORDS = {"tr": 1, "mark": 1, "trn": 2}
# The catalogue of each folder of the package. A sentence used in several goes to the first.
CATALOGUES = {
    "core": (
        "*.py",
        "model/**/*.py",
        "simulation/**/*.py",
        "project/**/*.py",
        "cli/**/*.py",
        "formats/**/*.py",
    ),
    "results": ("exhibits/**/*.py", "render/**/*.py"),
    "window": ("gui/**/*.py",),
    "studies": ("**/*.py",),
}
# The keys of bundled models and lessons whose values are words for the user.
TEXT_KEYS = {"button", "description", "differences", "label", "source", "statement", "note"}
TEXT_KEYS |= {"caveat", "citation", "lacks", "measure", "remark"}
TEXT_KEYS |= {"title", "text", "predict", "choices", "question", "hint", "explanation", "forms", "meaning"}
TOP_TEXT_KEYS = {"name"}  # of a model, whether it is a whole file or a lesson's table
Identity = tuple[str | None, str | tuple[str, ...]]  # (context, text or singular and plural)


def _texts(value: Any, key: str, top: bool) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _texts(item, name, top=key in ("", "model"))
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, key, top)
    elif isinstance(value, str) and value:
        in_words = key == "unit" and " " in value  # the program names the usual units itself
        if in_words or key in TEXT_KEYS or (top and key in TOP_TEXT_KEYS):
            yield value


def _messages(path: Path) -> list[str | tuple[str, ...]]:
    """The texts that a source file translates, in the order of its lines."""
    found = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in KEYWORDS:
            given = node.args[: KEYWORDS[node.func.id]]
            if texts := tuple(str(each.value) for each in given if isinstance(each, ast.Constant)):
                found.append((node.lineno, node.col_offset, texts))
    return [texts[0] if len(texts) == 1 else texts for _, _, texts in sorted(found)]


def wanted() -> dict[str, dict[Identity, str]]:
    """For each catalogue, its messages and the first file that has each."""
    found: dict[Identity, tuple[str, str]] = {}
    read = set()
    for name, patterns in CATALOGUES.items():
        for path in (path for pattern in patterns for path in sorted((ROOT / "tbgui").glob(pattern))):
            if path not in read:
                read.add(path)
                for text in _messages(path):
                    found.setdefault((None, text), (name, path.relative_to(ROOT).as_posix()))
    for path in sorted((ROOT / "resources").rglob("*.toml")):
        for text in _texts(tomllib.loads(path.read_text(encoding="utf-8")), "", top=False):
            found.setdefault(("model", text), (path.parent.name, path.relative_to(ROOT).as_posix()))
    catalogues: dict[str, dict[Identity, str]] = {}
    for identity, (name, place) in found.items():
        catalogues.setdefault(name, {})[identity] = place
    return catalogues


def translated(code: str) -> dict[Identity, Message]:
    catalogues = (read_po(io.BytesIO(path.read_bytes())) for path in sorted((LOCALE / code).glob("*.po")))
    return {(message.context, message.id): message for part in catalogues for message in part if message.id}


def update(code: str) -> None:
    """Adds new messages, with no translation, and drops those that the source no longer has."""
    known = translated(code)
    (LOCALE / code).mkdir(parents=True, exist_ok=True)
    for name, messages in wanted().items():
        path = LOCALE / code / f"{name}.po"
        # The translator's header is kept, since it says how many forms a plural has.
        header = path.read_text(encoding="utf-8").partition("\n\n")[0] if path.exists() else _header(code)
        catalogue = read_po(io.StringIO(header))
        for (context, text), place in messages.items():
            old = known.get((context, text))
            added = catalogue.add(text, old.string if old else None, [(place, 0)], context=context)
            added.flags = {"fuzzy"} if old and old.fuzzy else set()
        body = io.BytesIO()
        write_po(body, catalogue, width=0, omit_header=True, include_lineno=False)
        path.write_text(f"{header}\n\n{body.getvalue().decode().rstrip()}\n", encoding="utf-8", newline="\n")


def _header(code: str) -> str:
    """That of the language's other catalogues, with which this one will be merged, or else a new one."""
    for path in sorted((LOCALE / code).glob("*.po")):
        return path.read_text(encoding="utf-8").partition("\n\n")[0]
    kept = ("Language", "Plural-Forms", "MIME-Version", "Content-Type", "Content-Transfer-Encoding")
    lines = [f'"{name}: {value}\\n"' for name, value in Catalog(code).mime_headers if name in kept]
    return "\n".join(['msgid ""', 'msgstr ""', *lines])


def _fields(text: str) -> set[str]:
    try:
        return {field for _, field, _, _ in string.Formatter().parse(text) if field is not None}
    except ValueError:  # a lone brace, which would stop the program when the text is shown
        return {text}


def faults(code: str) -> Iterator[str]:
    known = translated(code)
    for name, messages in wanted().items():
        for context, text in messages:
            message = known.get((context, text))
            forms = [message.string if message else ""]
            forms = [str(form) for form in forms[0]] if isinstance(forms[0], tuple | list) else forms
            if message is None or message.fuzzy or not all(forms):
                yield f"{code}/{name}.po: no translation of {text!r}"
            elif context is None:
                source = text if isinstance(text, str) else " ".join(text)
                if any(_fields(str(form)) - _fields(source) for form in forms) or (
                    _fields(str(forms[-1])) != _fields(source)  # a singular may leave out its count
                ):
                    yield f"{code}/{name}.po: other fields than in {text!r}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python dev.py translations", description=__doc__)
    parser.add_argument("codes", nargs="*", metavar="CODE", help="languages; by default all that exist")
    parser.add_argument("--check", action="store_true", help="change nothing, and fail on any fault")
    arguments = parser.parse_args()
    codes = arguments.codes or sorted({path.parent.name for path in LOCALE.glob("*/*.po")})
    if not arguments.check:
        for code in codes:
            update(code)
    found = [fault for code in codes for fault in faults(code)]
    print("\n".join([*found[:40], f"{len(found)} faults in the catalogues of: {', '.join(codes)}"]))
    return 1 if found and arguments.check else 0


if __name__ == "__main__":
    sys.exit(main())
