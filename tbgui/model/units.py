"""What a unit allows, and values as people type them: `1/70`, `71.5%`, `0.0011/day`."""

import math
import re
from typing import Literal

from tbgui.i18n import mark, model_text, tr
from tbgui.numerals import NumberStyle, format_number, parse_number
from tbgui.problems import Notice, Problem, Warn, shorten

TimeUnit = Literal["year", "month", "week", "day", "hour", "minute", "second", "unspecified"]

_DAYS = 365.25
PER_YEAR: dict[str, float] = {"year": 1, "month": 12, "week": _DAYS / 7, "day": _DAYS, "hour": _DAYS * 24}
PER_YEAR |= {"minute": _DAYS * 1440, "second": _DAYS * 86400, "unspecified": 1}

PROPORTION = "proportion"
NOT_NEGATIVE = ("1/year", "1/person/year", "people", "people/year", "years")
_UNIT_NAMES = {
    "1/year": mark("per year"),
    "1/person/year": mark("per person per year"),
    "people": mark("people"),
    "people/year": mark("people per year"),
    "years": mark("years"),
    PROPORTION: mark("proportion"),
}

_PERIODS = {
    "year": "years?|yrs?|y|ans?|années?",
    "month": "months?|mois",
    "week": "weeks?|semaines?",
    "day": "days?|d|jours?",
}
_PERIOD = "|".join(f"(?P<{name}>{spellings})" for name, spellings in _PERIODS.items())
_PER_PERIOD = re.compile(rf"(?P<amount>.+?)\s*(?:/|\bper\s|\bpar\s)\s*(?:{_PERIOD})", re.IGNORECASE)
_WITHIN = re.compile(rf"(?P<amount>.+?%)\s*(?:within|in|en)\s+(?P<count>\S+)\s+(?:{_PERIOD})", re.IGNORECASE)
_DURATION = re.compile(rf"(?P<amount>.*[0-9])\s*(?:{_PERIOD})", re.IGNORECASE)
_UNIT_OF_TIME = re.compile(
    rf"(?P<per>.*(?:/|\bper |\bpar ) ?)?(?:.*\W)??(?:{_PERIOD})"
    r"(?P<inverse> ?\^?[({]?(?:[-−–] ?1|⁻¹)[)}]?)?",
    re.IGNORECASE,
)


def bounds(unit: str) -> tuple[float, float]:
    """The least and the greatest value that `unit` allows."""
    if unit == PROPORTION:
        return 0.0, 1.0
    return (0.0 if unit in NOT_NEGATIVE else -math.inf), math.inf


def unit_name(unit: str) -> str:
    return tr(_UNIT_NAMES[unit]) if unit in _UNIT_NAMES else model_text(unit)


def period_in(unit: str) -> tuple[str, bool] | None:
    """The period that a written unit ends with, and whether it is a rate's: `days`, `per day` or `day⁻¹`."""
    if not (match := _UNIT_OF_TIME.fullmatch(unit[:100])):
        return None
    return next(name for name in _PERIODS if match[name]), bool(match["per"] or match["inverse"])


def check_value(name: str, value: float, unit: str) -> Notice | None:
    low, high = bounds(unit)
    if math.isfinite(value) and low <= value <= high:
        return None
    shown = format_number(value, 6)
    if not math.isfinite(value):
        message, hint = tr("{name} is not a finite number.", name=name), tr("Give it an ordinary value.")
    elif unit == PROPORTION:
        message = tr("{name} is a proportion, so it cannot be {value}.", name=name, value=shown)
        hint = tr("Give a value from 0 to 1.")
    else:
        message = tr("{name} cannot be negative, and {value} is.", name=name, value=shown)
        hint = tr("Give a value of 0 or more.")
    return Notice("out-of-range", message, hint)


def rate_from_probability(probability: float, period: float = 1.0) -> float:
    """The constant rate at which a share `probability` leaves within `period`."""
    return -math.log1p(-probability) / period


def parse_value(
    text: str,
    unit: str = "",
    time_unit: str = "year",
    style: NumberStyle | None = None,
    warn: Warn = lambda notice: None,
) -> float:
    """A typed value, in the model's own unit of time.

    Besides a number it takes a fraction, a percentage, a rate per day, week, month or year, a duration
    such as `6 months`, and a probability such as `60% within a year`, which becomes a rate.
    """
    text = " ".join(text.split())[:400]
    is_rate = unit not in (PROPORTION, "people", "years")
    if (match := _WITHIN.fullmatch(text)) and is_rate:
        count = 1.0 if match["count"].lower() in ("a", "one", "un", "une") else _amount(match["count"], style)
        probability = _amount(match["amount"], style)
        if not (0 <= probability < 1 and count > 0):
            message = tr("No rate gives “{text}”.", text=text)
            raise Problem(
                Notice("out-of-range", message, tr("Give a share below 100% and a period above 0."))
            )
        return rate_from_probability(probability, count * _length(match, time_unit))
    if match := _PER_PERIOD.fullmatch(text):
        if not is_rate:
            message = tr(
                "“{text}” is a rate, but the unit here is “{unit}”.", text=text, unit=unit_name(unit)
            )
            raise Problem(Notice("wrong-unit", message, tr("Leave out the period.")))
        return _amount(match["amount"], style) / _length(match, time_unit)
    if (match := _DURATION.fullmatch(text)) and unit == "years":
        return _amount(match["amount"], style) * _length(match, "year")
    value = _amount(text, style)
    if text.endswith("%") and unit == "1/year" and 0 < value < 1:
        message = tr("“{text}” was read as a rate of {rate} a year.", text=text, rate=format_number(value, 6))
        hint = tr(
            "If it is the share who leave within a year, write “{text} within a year”: a rate of {rate}.",
            text=text,
            rate=format_number(rate_from_probability(value), 4),
        )
        warn(Notice("rate-or-probability", message, hint))
    return value


def _length(match: re.Match[str], time_unit: str) -> float:
    return PER_YEAR[time_unit] / PER_YEAR[next(name for name in _PERIODS if match[name])]


def _amount(text: str, style: NumberStyle | None) -> float:
    if text.endswith("%"):
        return float(f"{parse_number(text[:-1], style) / 100:.15g}")
    above, slash, below = text.partition("/")
    if not slash:
        return parse_number(text, style)
    try:
        return parse_number(above, style) / parse_number(below, style)
    except (ZeroDivisionError, Problem) as error:
        if isinstance(error, Problem) and error.code == "ambiguous-number":
            raise
        message = tr("“{text}” is not a number.", text=shorten(text))
        raise Problem(Notice("not-a-number", message, tr("Write it as 1/70 or 0.0011/day."))) from error
