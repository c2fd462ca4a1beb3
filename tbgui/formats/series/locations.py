"""Which place each row is about: the ISO3 code of a country, or else the name as written."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from tbgui.calibration import places
from tbgui.calibration.places import fold
from tbgui.formats.series.wording import SUBNATIONAL


@lru_cache(maxsize=1000)
def tidy_name(text: str) -> str:
    """Without a footnote's mark, or the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"\s*([*†‡¹²³⁴⁵ᵃᵇᶜ]+|\([a-e1-9]\))$|^'(?=[-=+@])", "", text) or text


def identify(
    written: Collection[tuple[str, str]], *, provinces: bool, iso_codes: bool
) -> dict[tuple[str, str], str]:
    """The place for each `(name, code)`. The flags are what the columns' headings say that they hold."""
    codes = {code for _, code in written if code}
    coded = [(name, code) for name, code in written if places.code_of(code)]
    if not iso_codes:  # many provinces' codes are also countries'
        agreeing = sum(not name or places.country_named(name) == places.code_of(code) for name, code in coded)
        iso_codes = agreeing > len(codes) / 2 and not provinces
    names = {name or code for name, code in written if not (iso_codes and code)}
    countries = _countries(names, provinces)
    spellings: dict[str, str] = {}
    found = {}
    for name, code in written:
        shown = name or code
        country = places.code_of(code) if iso_codes else None
        if iso_codes and code in ("ANT", "SCG"):  # withdrawn from ISO 3166, and still in WHO's files
            country = code
        found[name, code] = (
            country or countries.get(shown) or spellings.setdefault(fold(shown) or shown, shown)
        )
    return found


def _countries(names: set[str], provinces: bool) -> dict[str, str]:
    names = names - {""}
    if not names:
        return {}
    by_code = {
        name: code for name in names if (name.isupper() or name.islower()) and (code := places.code_of(name))
    }
    found = {name: code for name in names if (code := places.country_named(name))}
    # Two letters are more often a province; three are taken for a country unless few of the others are.
    short = sum(len(name) <= 3 for name in names)
    enough = {2: 0.9 * len(names), 3: 0.5 * short}
    if not provinces:
        found |= {name: code for name, code in by_code.items() if len(by_code) >= enough.get(len(name), 0)}
    if found and provinces:
        return {name: code for name, code in found.items() if not places.is_province(name)}
    if found and len(found) < len(names) * 0.6:
        local = places.provinces_among(names)
        return {name: code for name, code in found.items() if name not in local}
    return found


def country_in(titles: Sequence[str]) -> tuple[str, str] | None:
    """The code and name of the one country that titles name, unless they speak of a part of it."""
    found = {}
    for title in titles:
        if SUBNATIONAL.search(fold(title)):
            return None
        words = re.findall(r"[\w'’]+", title[:400])
        at = 0
        while at < len(words):
            for length in range(min(7, len(words) - at), 0, -1):
                name = " ".join(words[at : at + length])
                if len(name) > 3 and name[0].isupper() and (code := places.country_named(name)):
                    found[code] = name
                    at += length - 1
                    break
            at += 1
    return next(iter(found.items())) if len(found) == 1 else None
