"""Dated changes of parameters: reading `r=0.9@10..20`, checking them, and saying them in words."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.parts import Change
from tbgui.model.records import notice_at
from tbgui.numerals import NumberStyle, format_number, format_time
from tbgui.problems import Notice, Problem, Warn, raise_any, shorten, suggest

_CHANGE = re.compile(r"([^=*]+)(\*?)\s*=([^@]+)@(.+?)(?:\.\.(.+))?")


def parse_change(
    text: str,
    model: Model,
    style: NumberStyle | None = None,
    warn: Warn = lambda notice: None,
) -> Change:
    """Read `NAME=VALUE@FROM[..UNTIL]` or `NAME*=FACTOR@FROM[..UNTIL]`."""
    match = _CHANGE.fullmatch(text.strip()) if len(text) < 1000 else None
    if not match:
        message = tr("“{text}” is not a dated change.", text=shorten(text))
        raise Problem(
            Notice("change-syntax", message, tr("Write it as r=0.9@10, r=0.9@10..20 or r*=1.5@10."))
        )
    name, scale = model.settable(match[1].strip()), bool(match[2])
    unit = "" if scale else model.unit(name)
    value = units.parse_value(match[3], unit, model.time_unit, style, warn)
    until = None if match[5] is None else units.parse_value(match[5], style=style)
    return Change(name, value, units.parse_value(match[4], style=style), until, scale)


def with_changes(model: Model, changes: Sequence[Change]) -> Model:
    """A copy with further dated changes. Raises `Problem` for any that is wrong or in conflict."""
    changed = replace(model, changes=(*model.changes, *changes))
    raise_any(replace(notice, place="") for notice in check_changes(changed))
    return changed


def check_changes(model: Model) -> Iterator[Notice]:
    """What is wrong with the model's changes, as far as they are numbers."""
    windows: dict[str, list[tuple[int, float, float]]] = {}
    for index, change in enumerate(model.changes):
        key, name = ("changes", index), change.parameter
        if name not in model.parameters:
            message = tr(
                "Only a parameter can change at a date, and “{name}” is not one.", name=shorten(name)
            )
            yield notice_at(key, "unknown-name", message, suggest(name, model.parameters))
            continue
        if not isinstance(change.value, Formula):
            unit = model.unit(name)
            if change.scale and change.value < 0 and units.bounds(unit)[0] == 0:
                message = tr("A negative factor would make {name} negative.", name=name)
                yield notice_at(key, "out-of-range", message, tr("Give a value of 0 or more."))
            elif notice := units.check_value(name, change.value, "" if change.scale else unit):
                yield notice_at(key, notice.code, notice.message, notice.hint)
        if not isinstance(change.ramp, Formula) and change.ramp < 0:
            message = tr("The change of {name} is phased in over a negative time.", name=name)
            yield notice_at(key, "out-of-range", message, tr("Give a value of 0 or more."))
        start, until = change.start, math.inf if change.until is None else change.until
        if isinstance(start, Formula) or isinstance(until, Formula):
            continue
        if not until > start:
            message = tr(
                "The change of {name} ends at {until}, which is not after its start at {start}.",
                name=name,
                until=format_time(until),
                start=format_time(start),
            )
            yield notice_at(key, "dates-out-of-order", message, tr("Put the earlier date first."))
        elif not change.scale:
            windows.setdefault(name, []).append((index, start, until))
    for name, spans in windows.items():
        for (_, start, until), (index, other_start, other_until) in pairwise(
            sorted(spans, key=lambda span: span[1])
        ):
            if (shared := max(start, other_start)) < min(until, other_until):
                date = format_time(shared)
                message = tr("Two changes overlap: both give {name} a value at {date}.", name=name, date=date)
                hint = tr("End the earlier one at {date}, or make one of them a factor.", date=date)
                yield notice_at(("changes", index), "changes-overlap", message, hint)
                break


def describe_change(model: Model, change: Change) -> str:
    """A change as a sentence."""

    def date(time: Scalar) -> str:
        return time.text if isinstance(time, Formula) else format_time(time)

    words = {
        "name": f"{model.label(change.parameter)} ({model.symbol(change.parameter)})",
        "value": change.value.text if isinstance(change.value, Formula) else format_number(change.value, 6),
        "start": date(change.start),
        "until": "" if change.until is None else date(change.until),
    }
    if change.scale and change.until is None:
        text = tr("From {start}, {name} is multiplied by {value}.", **words)
    elif change.scale:
        text = tr("From {start} until {until}, {name} is multiplied by {value}.", **words)
    elif change.until is None:
        text = tr("From {start}, {name} is {value}.", **words)
    else:
        text = tr("From {start} until {until}, {name} is {value}.", **words)
    if change.ramp and model.time_unit == "year":
        text += " " + tr("Years to reach that level: {duration}.", duration=date(change.ramp))
    elif change.ramp:
        text += " " + tr("It takes {duration} to reach that level.", duration=date(change.ramp))
    return text
