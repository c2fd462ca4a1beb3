"""Numbers as people write and read them."""

import math
import re
from dataclasses import dataclass
from functools import cache

from tbgui import i18n
from tbgui.i18n import tr
from tbgui.problems import Notice, Problem, shorten

_NUMBER = re.compile(r"([+-]?)([0-9.,_]*[0-9][0-9.,]?)([eE][+-]?[0-9]+)?")
_TIDY = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(" \u00a0\u202f\u2009'’", "_")})
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(_[0-9]{3})+|[1-9][0-9]?(_[0-9]{2})+_[0-9]{3}")  # or in lakhs


@dataclass(frozen=True)
class NumberStyle:
    decimal: str = "."
    group: str = ","


@cache
def style_of(locale: str) -> NumberStyle:
    if locale in ("en", "en_US", "en_GB", "C"):  # spares start-up the loading of Babel
        return NumberStyle()
    from babel import UnknownLocaleError, numbers

    try:
        return NumberStyle(numbers.get_decimal_symbol(locale), numbers.get_group_symbol(locale))
    except (UnknownLocaleError, ValueError):
        return NumberStyle()


def local_style() -> NumberStyle:
    return style_of(i18n.locale())


def parse_number(text: str, style: NumberStyle | None = None) -> float:
    """Read a number with a decimal point or comma.

    `style` matters only for text such as `1,000`, which is refused as ambiguous when there is none.
    """
    match = _NUMBER.fullmatch(text.strip().translate(_TIDY)) if len(text) < 400 else None
    if match:
        sign, digits, exponent = match.groups("")
        decimal = _decimal_mark(digits, bool(exponent), style)
        whole, _, fraction = digits.partition(decimal)
        whole = re.sub("[.,]", "_", whole)
        if ("_" not in whole or _GROUPED.fullmatch(whole)) and re.fullmatch("[0-9]*", fraction):
            value = float(f"{sign}0{whole.replace('_', '')}.{fraction}0{exponent}")
            if math.isfinite(value):
                return value
    raise Problem(
        Notice(
            "not-a-number",
            tr("“{text}” is not a number.", text=shorten(text)),
            tr("Write it as 0.02, 0,02 or 2.5e-6."),
        )
    )


def _decimal_mark(digits: str, has_exponent: bool, style: NumberStyle | None) -> str:
    marks = re.findall("[.,]", digits)
    if not marks:
        return "."
    last, other = marks[-1], "," if marks[-1] == "." else "."
    if marks.count(last) > 1:
        return other
    if has_exponent or not re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", digits):
        return last
    if style is None and last == ",":
        raise Problem(
            Notice(
                "ambiguous-number",
                tr("“{text}” is ambiguous: its comma may mark thousands or decimals.", text=digits),
                tr(
                    "Write {whole} or {decimal}.",
                    whole=digits.replace(",", ""),
                    decimal=digits.replace(",", "."),
                ),
            )
        )
    grouping = style is not None and (style.group == last or (last == "," and style.decimal != ","))
    return other if grouping else last


def format_number(value: float | None, digits: int = 3, *, whole: bool = False) -> str:
    """`value` to `digits` significant figures, in the user's locale.

    With `whole`, digits before the decimal mark are all kept: 12,345 in place of 12,300.
    """
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if not -4 <= int(exponent) < 15:
        return _localise(f"{_without_zeros(mantissa)}e{int(exponent)}")
    decimals = digits - 1 - int(exponent)
    rounded = value if whole else round(value, decimals)
    return _localise(_without_zeros(f"{rounded:,.{max(decimals, 0)}f}"))


def format_fixed(value: float, decimals: int) -> str:
    return _localise(f"{value:z,.{decimals}f}") if math.isfinite(value) else format_number(value)


def format_percent(share: float, digits: int = 3) -> str:
    """A share from 0 to 1, as a percentage."""
    return tr("{number}%", number=format_number(100 * share, digits))


def format_time(time: float, decimals: int = 3) -> str:
    """A time or a year, never grouped: 2030, not 2,030."""
    return _localise(_without_zeros(f"{time:z.{decimals}f}") if not 0 < abs(time) < 1 else f"{time:.3g}")


def format_year(year: float) -> str:
    """2030 needs no word to show that it is a year, and 3 does."""
    return format_time(year) if year > 1000 else tr("year {year}", year=format_time(year))


def _without_zeros(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def _localise(text: str) -> str:
    style = local_style()
    return text.translate({ord("."): style.decimal, ord(","): style.group})
