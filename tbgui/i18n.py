"""Translation. Every text a user sees passes through here as a whole sentence.

A language is a folder of gettext catalogues, `resources/locale/<code>/*.po`.
"""

import gettext
import io
from collections.abc import Iterable
from functools import cache

from tbgui.paths import resource_path

MODEL_CONTEXT = "model"
# A frozen program carries each language ready compiled, under this name, to start sooner.
COMPILED = "all.mo"

_language = "en"
_locale = "en"


def languages() -> list[str]:
    """The codes of the languages on offer."""
    return ["en", *sorted({file.parent.name for file in resource_path("locale").glob("*/*.po")})]


def set_language(code: str, locale: str | None = None) -> None:
    """Choose the language of text, and the locale of numbers and dates (by default the language's)."""
    global _language, _locale
    _language, _locale = code, locale or code


def language() -> str:
    return _language


def locale() -> str:
    return _locale


def compile_catalogue(code: str) -> bytes:
    """A language's catalogues, merged and in gettext's binary form."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    files = sorted(resource_path("locale", code).glob("*.po"))
    whole, *rest = (read_po(io.BytesIO(file.read_bytes())) for file in files)
    for part in rest:
        for message in part:
            if message.id:
                whole[message.id] = message
    compiled = io.BytesIO()
    write_mo(compiled, whole)
    return compiled.getvalue()


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    if code == "en" or code not in languages():
        return gettext.NullTranslations()
    ready = resource_path("locale", code, COMPILED)
    return gettext.GNUTranslations(
        io.BytesIO(ready.read_bytes() if ready.exists() else compile_catalogue(code))
    )


def tr(message: str, /, **values: object) -> str:
    """Translate `message`, then fill its `{fields}`."""
    text = _catalogue(_language).gettext(message) if message else ""
    return text.format(**values) if values else text


def trn(singular: str, plural: str, count: int, /, **values: object) -> str:
    """Translate a sentence whose form depends on `count`, which also fills `{count}` unless given."""
    return _catalogue(_language).ngettext(singular, plural, count).format(**{"count": count, **values})


def mark(message: str) -> str:
    """Mark a constant for the catalogues. Pass it to `tr` when it is shown."""
    return message


def model_text(text: str) -> str:
    """Translate a label or description from a bundled model or lesson. Other text is left as it is."""
    return _catalogue(_language).pgettext(MODEL_CONTEXT, text) if text else ""


def with_semicolons(parts: Iterable[str]) -> str:
    """A list whose parts may hold commas. French puts a space before each semicolon."""
    return tr("{first}; {second}", first="", second="").join(parts)
