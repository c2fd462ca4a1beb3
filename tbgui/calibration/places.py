"""Countries by any of their names and codes, and finding the place that a user means."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import cache, lru_cache

from tbgui import i18n
from tbgui.i18n import tr, with_semicolons
from tbgui.problems import Notice, Problem, shorten

_LANGUAGES = ("en", "fr", "es", "pt", "pt_PT")
_SMALL_WORDS = {"the", "of", "and", "de", "du", "la", "le", "les", "do", "da", "del", "et", "y", "e"}
_SHORT_FORMS = {"rep": "republic", "dem": "democratic", "st": "saint", "is": "islands", "fed": "federated"}
# Names that WHO, the World Bank and national programmes use, and neither ISO 3166 nor the CLDR has.
_OTHER_NAMES = {
    "BOL": "Bolivie (État plurinational de)",
    "CIV": "Ivory Coast",
    "COD": "Democratic Republic of the Congo|DR Congo|DRC|RDC|RD Congo|Congo DR|Zaire"
    "|République démocratique du Congo|República Democrática del Congo|República Democrática do Congo",
    "COG": "République du Congo",
    "CPV": "Cape Verde",
    "EGY": "Egypt, Arab Rep.",
    "FSM": "Micronesia (country)|Micronesia, Fed. Sts.",
    "GBR": "UK|Great Britain",
    "HKG": "China, Hong Kong SAR|Hong Kong SAR, China",
    "IRN": "Iran, Islamic Rep.",
    "KOR": "Republic of Korea",
    "LAO": "Lao PDR|RDP lao",
    "MAC": "China, Macao SAR|Macao SAR, China",
    "MKD": "Macedonia|Macedonia, FYR|The former Yugoslav Republic of Macedonia",
    "MMR": "Burma",
    "NLD": "Netherlands (Kingdom of the)",
    "PRK": "DPR Korea|DPRK",
    "PSE": "West Bank and Gaza|West Bank and Gaza Strip|Palestine|occupied Palestinian territory",
    "SWZ": "Swaziland",
    "TLS": "East Timor",
    "TUR": "Turkey",
    "TZA": "République-Unie de Tanzanie",
    "VEN": "Venezuela, RB",
    "YEM": "Yemen, Rep.",
}


@lru_cache(maxsize=50_000)
def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation, for comparing what people type."""
    letters = unicodedata.normalize("NFKD", text[:400].casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def _key(name: str) -> str:
    """The same for `Congo, Dem. Rep.` and `Democratic Republic of the Congo`."""
    words = (_SHORT_FORMS.get(word, word) for word in fold(name).split() if word not in _SMALL_WORDS)
    return " ".join(sorted(words))


@cache
def _codes() -> dict[str, str]:
    import pycountry

    return {code: item.alpha_3 for item in pycountry.countries for code in (item.alpha_2, item.alpha_3)}


@cache
def _names() -> dict[str, list[str]]:
    import pycountry
    from babel import Locale

    translations = [Locale.parse(language).territories for language in _LANGUAGES]
    names = {}
    for item in pycountry.countries:
        known = [getattr(item, kind, "") for kind in ("name", "common_name", "official_name")]
        known += [territories.get(item.alpha_2, "") for territories in translations]
        known += _OTHER_NAMES.get(item.alpha_3, "").split("|")
        names[item.alpha_3] = list(dict.fromkeys(filter(None, known)))
    return names


@cache
def _by_name() -> dict[str, str]:
    return {_key(name): code for code, names in _names().items() for name in names}


def code_of(text: str) -> str | None:
    """The ISO3 code for an ISO2 or ISO3 code."""
    return _codes().get(text.strip().upper())


def country_named(name: str) -> str | None:
    return _by_name().get(_key(name))


def country_code(text: str) -> str | None:
    return (code_of(text) or country_named(text)) if text else None


def other_names(place: str) -> list[str]:
    return _names().get(place, [])


def display_name(place: str, written: str) -> str:
    """A country's name in the user's language. Any other place is shown as it was written."""
    if (i18n.language() == "en" and written != place) or code_of(place) != place:
        return written
    from babel import Locale

    alpha_2 = next(code for code, alpha_3 in _codes().items() if alpha_3 == place)
    return str(Locale.parse(i18n.language()).territories.get(alpha_2, written))


def is_province(name: str) -> bool:
    import pycountry

    return any(fold(province.name) == fold(name) for province in pycountry.subdivisions)


def provinces_among(names: Collection[str]) -> set[str]:
    """Those of `names` that are provinces of one country, when most are: Niger, beside Kano and Lagos."""
    import pycountry

    written = {fold(name): name for name in names}
    found: dict[str, set[str]] = {}
    for province in pycountry.subdivisions:
        for form in (fold(province.name), fold(province.code[3:])):
            if form in written:
                found.setdefault(province.code[:2], set()).add(written[form])
    most = max(found.values(), key=len, default=set())
    return most if len(most) > max(1, len(names) / 2) else set()


def find(query: str, names: Mapping[str, str]) -> str:
    """The key of `names` that `query` means: a name, an ISO code, or a part of only one name."""
    if query in names:
        return query
    wanted = fold(query)
    exact = [place for place, name in names.items() if wanted in (fold(name), fold(place))]
    if len(exact) == 1:
        return exact[0]
    country = country_code(query)
    if country is not None and country in names:
        return country
    # Niger is a country, and never a part of Nigeria.
    whole = country_named(query) or (country and query.isupper())
    partial = [place for place, name in names.items() if wanted and wanted in fold(name)]
    partial = partial or [
        place for place in names if wanted and any(wanted in fold(name) for name in other_names(place))
    ]
    matches = exact or [place for place in partial if not (whole and code_of(place))]
    if len(matches) == 1:
        return matches[0]
    if matches:
        listed = with_semicolons(names[place] for place in matches[:12]) + ("…" if len(matches) > 12 else "")
        message = tr("“{query}” matches several places: {places}.", query=shorten(query), places=listed)
        raise Problem(Notice("ambiguous-place", message, tr("Give the whole name, or the ISO code.")))
    folded = {fold(name): name for name in names.values() if name}
    if nearest := difflib.get_close_matches(wanted, folded, n=1, cutoff=0.7):
        hint = tr("Did you mean “{name}”?", name=folded[nearest[0]])
    else:
        hint = tr("Its places include: {places}.", places=with_semicolons(list(folded.values())[:8]))
    message = tr("There are no data for “{query}”.", query=shorten(query))
    raise Problem(Notice("unknown-place", message, hint))
