"""Everything that can be wrong with a model whose keys and types are right."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from graphlib import CycleError
from itertools import islice, pairwise

from tbgui.i18n import mark, tr
from tbgui.model import units
from tbgui.model.calibration_checks import check_calibration
from tbgui.model.changes import check_changes
from tbgui.model.claims import check_claims
from tbgui.model.definition import PER_100K, Model
from tbgui.model.formula import Formula, Scalar, is_name
from tbgui.model.intervention_checks import check_interventions
from tbgui.model.name_checks import all_names, bad_name, check_uses
from tbgui.model.parts import Span
from tbgui.model.records import MAX_NOTICES, notice_at
from tbgui.model.system import formula_order, starting_formulas, starting_values
from tbgui.model.tree import Name
from tbgui.numerals import format_number, format_time
from tbgui.problems import Key, Notice, raise_any, shorten, suggest

LIMITS = {"compartments": 500, "parameters": 5_000, "flows": 10_000}
MAX_TIMES = 1_000_000
_PAST = {
    "compartments": mark("The model has more than the limit of {limit} compartments."),
    "parameters": mark("The model has more than the limit of {limit} parameters."),
    "flows": mark("The model has more than the limit of {limit} flows."),
}


def validate(model: Model) -> Model:
    """The model itself, or a `Problem` with all that is wrong with it."""
    raise_any(check_model(model))
    return model


def check_model(model: Model) -> list[Notice]:
    if past := list(check_sizes({key: len(getattr(model, key)) for key in LIMITS})):
        return past
    notices = list(islice((notice for check in _CHECKS for notice in check(model)), MAX_NOTICES))
    if not notices and any(isinstance(part.initial, Formula) for part in model.compartments.values()):
        notices += check_starting_values(model)
    return notices


def check_sizes(sizes: dict[str, int]) -> Iterator[Notice]:
    """A size may be less than the true one, where a reader stopped counting."""
    for key, limit in LIMITS.items():
        if sizes.get(key, 0) > limit:
            message = tr(_PAST[key], limit=format_number(limit, whole=True))
            yield notice_at((key,), "limit", message, tr("Make the model smaller."))


def check_span(span: Span) -> Iterator[Notice]:
    start, end = format_time(span.start), format_time(span.end)
    if not all(map(math.isfinite, (span.start, span.end, span.step))) or span.step <= 0:
        message = tr("The start and end must be numbers, and the step must be above 0.")
        yield Notice(
            "bad-times", message, tr("Try a start of 0, an end of 50 and a step of 1."), key=("time",)
        )
    elif span.end <= span.start:
        message = tr("The end, {end}, is not after the start, {start}.", end=end, start=start)
        yield Notice("bad-times", message, tr("Choose a later end."), key=("time", "end"))
    elif span.start < span.first:
        first = format_time(span.first)
        message = tr("This model runs from {first}, so it cannot start at {start}.", first=first, start=start)
        yield Notice("bad-times", message, tr("Choose a later start."), key=("time", "start"))
    elif (span.end - span.start) / span.step > MAX_TIMES - 1 + 1e-6:
        message = tr("That is more than the limit of 1,000,000 output times.")
        yield Notice("limit", message, tr("Choose a longer step or an earlier end."), key=("time", "step"))


def check_starting_values(model: Model) -> Iterator[Notice]:
    for name, value in zip(model.compartments, starting_values(model), strict=True):
        yield from check_value_at(("compartments", name, "initial"), model, name, value)


def check_value_at(key: Key, model: Model, name: str, value: float) -> Iterator[Notice]:
    if notice := units.check_value(name, value, model.unit(name)):
        yield notice_at(key, notice.code, notice.message, notice.hint)


def _declarations(model: Model) -> Iterator[Notice]:
    if not model.compartments:
        message = tr("The model has no compartments.")
        yield notice_at(("compartments",), "empty-model", message, tr("Add one, as S = { initial = 1000 }."))
    declared: list[tuple[Key, str]] = [
        ((table, name), name)
        for table in ("compartments", "parameters", "define")
        for name in getattr(model, table)
    ]
    declared += [(("flows", index, "name"), flow.name) for index, flow in enumerate(model.flows) if flow.name]
    seen: Counter[str] = Counter()
    for key, name in [*declared, *((("outputs", name), name) for name in model.outputs)]:
        seen[name] += key[0] != "outputs"
        if not is_name(name):
            yield bad_name(name, key)
        elif seen[name] > 1 and key[0] != "outputs":
            message = tr("The name “{name}” is used twice.", name=name)
            yield notice_at(key, "duplicate-name", message, tr("Rename one of them."))
    for name in model.outputs:
        if name in ("year", "population") or (
            name.endswith(PER_100K) and name.removesuffix(PER_100K) in model.outputs
        ):
            message = tr("The yearly table already has a column named “{name}”.", name=name)
            yield notice_at(("outputs", name), "duplicate-name", message, tr("Rename this output."))


def _values(model: Model) -> Iterator[Notice]:
    for table, field in (("compartments", "initial"), ("parameters", "value")):
        for name, part in getattr(model, table).items():
            if not isinstance(value := getattr(part, field), Formula):
                yield from check_value_at((table, name, field), model, name, value)
            if part.range is not None and not part.range[0] < part.range[1]:
                message = tr("The range must run from a lower value to a higher one.")
                yield notice_at((table, name, "range"), "bad-range", message, tr("Write it as [0, 30]."))
    for label, preset in model.presets.items():
        for name, value in preset.values.items():
            key = ("presets", label, "values", name)
            if name in model.parameters or name in model.compartments:
                yield from check_value_at(key, model, name, value)
            else:
                message = tr("The model has no parameter or compartment named “{name}”.", name=shorten(name))
                yield notice_at(
                    key, "unknown-name", message, suggest(name, model.parameters | model.compartments)
                )
    if model.run_in and model.run_in.duration <= 0:
        message = tr("A run-in must last some time.")
        yield notice_at(("run_in", "duration"), "out-of-range", message, tr("Give a value above 0."))
    yield from check_span(model.span)


def _schedules(model: Model) -> Iterator[Notice]:
    for name, parameter in model.parameters.items():
        key = ("parameters", name)
        if sum(map(bool, (parameter.steps, parameter.ramp, parameter.knots))) > 1:
            message = tr("A parameter follows steps, a ramp or knots, and this one has more than one.")
            yield notice_at(key, "two-schedules", message, tr("Keep one of them."))
        dates = [date for date, _ in parameter.points if not isinstance(date, Formula)]
        if any(later <= earlier for earlier, later in pairwise(dates)):
            message = tr("Each date must come after the one before.")
            yield notice_at(key, "dates-out-of-order", message, tr("Put the earlier date first."))
        for _, level in parameter.points:
            if not isinstance(level, Formula):
                yield from check_value_at(
                    key, model, name, level * (parameter.value if parameter.relative else 1)
                )


def _compartment_named(key: Key, model: Model, name: str | None) -> Iterator[Notice]:
    if name is not None and name not in model.compartments:
        message = tr("There is no compartment named “{name}”.", name=shorten(name))
        yield notice_at(key, "unknown-compartment", message, suggest(name, model.compartments))


def _routes(model: Model) -> Iterator[Notice]:
    for index, flow in enumerate(model.flows):
        yield from _compartment_named(("flows", index, "from"), model, flow.source)
        yield from _compartment_named(("flows", index, "to"), model, flow.target)
        if flow.source == flow.target:
            message = tr("This flow moves nobody.")
            hint = tr("Give it a “from”, a “to”, or two different compartments.")
            yield notice_at(("flows", index), "idle-flow", message, hint)
    for index, event in enumerate(model.events):
        for name in event.assign:
            yield from _compartment_named(("events", index, "set"), model, name)


def _circles(model: Model) -> Iterator[Notice]:
    try:
        formula_order(model.formulas)
        formula_order(starting_formulas(model))
    except CycleError as error:
        names = error.args[1][::-1]
        flows = [flow.name for flow in model.flows]
        key: Key = ("define" if names[0] in model.define else "outputs", names[0])
        key = ("flows", flows.index(names[0])) if names[0] in flows else key
        key = next((("compartments", name, "initial") for name in names if name in model.compartments), key)
        message = tr(
            "These formulas depend on each other in a circle: {names}.", names=shorten(" → ".join(names))
        )
        yield notice_at(key, "circular", message, tr("Write one of them without the others."))


def _with_their_formulas(model: Model, names: Iterable[str]) -> dict[str, None]:
    """`names`, and the definitions that rest on nothing else."""
    found = dict.fromkeys(names)
    with suppress(CycleError):
        for name in formula_order(model.formulas):
            if all(used in found for used in model.formulas[name].names):
                found[name] = None
    return found


def _formulas(model: Model) -> Iterator[Notice]:
    names = all_names(model)
    fixed = _with_their_formulas(model, model.parameters)
    at_start = _with_their_formulas(model, [*model.parameters, *model.compartments])
    uses: list[tuple[Key, Scalar | None, Collection[str]]] = [
        (("natural_death",), model.natural_death, names)
    ]
    uses += [
        (("compartments", name, "initial"), part.initial, at_start)
        for name, part in model.compartments.items()
    ]
    for name, parameter in model.parameters.items():
        uses += [(("parameters", name), scalar, fixed) for point in parameter.points for scalar in point]
    uses += [(("define", name), formula, names) for name, formula in model.define.items()]
    uses += [(("flows", index, "rate"), flow.rate, names) for index, flow in enumerate(model.flows)]
    uses += [(("outputs", name), output.formula, names) for name, output in model.outputs.items()]
    uses += [(("reported",), Formula.of(Name(name)), names) for name in model.reported]
    for index, event in enumerate(model.events):
        uses.append((("events", index, "at"), event.at, fixed))
        uses += [(("events", index, "set"), formula, names) for formula in event.assign.values()]
    for index, change in enumerate(model.changes):
        scalars = (change.value, change.start, change.until, change.ramp)
        uses += [(("changes", index), scalar, fixed) for scalar in scalars]
    for key, scalar, allowed in uses:
        yield from check_uses(key, scalar, model, allowed)


def _claims(model: Model) -> Iterator[Notice]:
    return check_claims(model.claims)


_CHECKS = (
    _declarations,
    _values,
    _schedules,
    _routes,
    _circles,
    _formulas,
    check_changes,
    check_calibration,
    check_interventions,
    _claims,
)
