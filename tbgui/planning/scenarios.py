"""Scenarios: reading them, checking them, making the ready-made ones, and saying them in words."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from tbgui.i18n import mark, model_text, tr
from tbgui.model.changes import parse_change, with_changes
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.parts import Change
from tbgui.model.renaming import free_title
from tbgui.numerals import NumberStyle, format_number, format_percent, format_time, format_year
from tbgui.planning.settings import Action, Scenario
from tbgui.problems import Notice, Problem, Warn, shorten, suggest

MAX_SCENARIOS = 100
SCALE_UP_YEARS = 3
_TOGETHER = mark("All together")


def parse_scenario(
    text: str,
    model: Model,
    style: NumberStyle | None = None,
    warn: Warn = lambda notice: None,
) -> Scenario:
    """Read `Label: CHANGE; CHANGE`. No change holds a colon, so a label may."""
    label, colon, rest = text.rpartition(":")
    parts = [part for part in rest.split(";") if part.strip()]
    if not (colon and label.strip() and parts):
        message = tr("“{text}” is not a scenario.", text=shorten(text))
        hint = tr(
            "Write a name, a colon and its changes, as in “More treatment: r=0.9@10; beta*=0.5@10..20”."
        )
        raise Problem(Notice("scenario-syntax", message, hint))
    try:
        return Scenario(
            label.strip(), changes=tuple(parse_change(part, model, style, warn) for part in parts)
        )
    except Problem as problem:
        raise Problem(
            *(replace(notice, place=place_of(label.strip())) for notice in problem.notices)
        ) from None


def place_of(name: str) -> str:
    return tr("Scenario “{name}”", name=shorten(name))


def intervention_label(model: Model, name: str) -> str:
    lever = model.interventions.get(name)
    return (model_text(lever.label) if lever else "") or name


def measure_label(model: Model, name: str) -> str:
    return model_text(model.interventions[name].measure) or tr("Coverage")


def window(part: Action | Change) -> tuple[float, float]:
    """When it applies. A date that is a formula is not known here, and is taken at its widest."""
    start = -math.inf if isinstance(part.start, Formula) else part.start
    return start, math.inf if part.until is None or isinstance(part.until, Formula) else part.until


def windows(scenario: Scenario) -> list[tuple[float, float]]:
    return [*map(window, scenario.actions), *map(window, scenario.changes)]


def running_time(scenario: Scenario) -> tuple[float, float]:
    """From its first start to its last end. With no parts, it runs throughout."""
    starts, ends = zip(*windows(scenario) or [(-math.inf, math.inf)], strict=True)
    return min(starts), max(ends)


def first_date(model: Model, scenarios: Iterable[Scenario]) -> float:
    """When the first of the scenarios begins, within the span."""
    starts = [start for scenario in scenarios for start, _ in windows(scenario) if start < model.span.end]
    return max(min(starts, default=model.span.start), model.span.start)


def check_scenarios(model: Model, scenarios: Sequence[Scenario]) -> Iterator[Notice]:
    if len(scenarios) > MAX_SCENARIOS:
        message = tr("That is more than the limit of 100 scenarios.")
        yield Notice("limit", message, tr("Compare fewer at a time."))
        return
    for index, scenario in enumerate(scenarios):
        notices = list(_check(model, scenario))
        if not scenario.name.strip():
            notices.append(Notice("no-name", tr("A scenario needs a name."), tr("Give it one.")))
        elif any(other.name == scenario.name or other.key == scenario.key for other in scenarios[:index]):
            notices.append(Notice("duplicate-name", tr("Two scenarios have this name."), tr("Rename one.")))
        yield from (replace(one, place=place_of(scenario.name), key=("scenarios", index)) for one in notices)


def _check(model: Model, scenario: Scenario) -> Iterator[Notice]:
    try:
        with_changes(model, scenario.changes)
    except Problem as problem:
        yield from problem.notices
    if not scenario.cost >= 0:
        yield Notice("out-of-range", tr("A cost cannot be negative."), tr("Give a value of 0 or more."))
    known = []
    for action in scenario.actions:
        if action.intervention in model.interventions:
            known.append(action)
            yield from _check_action(model, action)
        else:
            message = tr("The model has no intervention named “{name}”.", name=shorten(action.intervention))
            hint = suggest(action.intervention, model.interventions) or tr("Remove it from the scenario.")
            yield Notice("unknown-intervention", message, hint)
    for first, second in combinations(known, 2):
        if first.intervention == second.intervention and (date := _overlap(first, second)):
            label = intervention_label(model, first.intervention)
            message = tr("“{name}” is given two coverages at {date}.", name=label, date=date)
            yield Notice("changes-overlap", message, tr("Remove one, or end the earlier one first."))
    for action in known:
        for change in scenario.changes:
            moved = model.interventions[action.intervention].sets
            if change.parameter in moved and (date := _overlap(action, change)):
                message = tr(
                    "“{name}” and a dated change both move {parameter} at {date}.",
                    name=intervention_label(model, action.intervention),
                    parameter=change.parameter,
                    date=date,
                )
                yield Notice("changes-overlap", message, tr("Remove one, or end the earlier one first."))


def _overlap(first: Action | Change, second: Action | Change) -> str:
    starts, ends = zip(window(first), window(second), strict=True)
    return format_time(max(starts)) if max(starts) < min(ends) else ""


def _check_action(model: Model, action: Action) -> Iterator[Notice]:
    lever, name = model.interventions[action.intervention], intervention_label(model, action.intervention)
    if not 0 <= action.coverage <= lever.limit:
        message = tr(
            "The coverage of “{name}” cannot be {value}.", name=name, value=format_percent(action.coverage, 5)
        )
        hint = tr("Give a coverage from 0% to {limit}.", limit=format_percent(lever.limit))
        yield Notice("out-of-range", message, hint)
    if not action.ramp >= 0:
        message = tr("“{name}” is scaled up over a negative time.", name=name)
        yield Notice("out-of-range", message, tr("Give a value of 0 or more."))
    if action.until is not None and not action.until > action.start:
        message = tr(
            "“{name}” ends at {until}, which is not after its start at {start}.",
            name=name,
            until=format_time(action.until),
            start=format_time(action.start),
        )
        yield Notice("dates-out-of-order", message, tr("Put the earlier date first."))
    if action.people is not None and lever.eligible is None:
        message = tr("“{name}” is planned by its coverage, not by a number of people.", name=name)
        yield Notice("no-eligible", message, tr("Leave the number of people empty."))
    elif action.people is not None and not action.people >= 0:
        message = tr("“{name}” cannot reach a negative number of people.", name=name)
        yield Notice("out-of-range", message, tr("Give a value of 0 or more."))


def default_start(model: Model, this_year: int, last_data_year: float | None = None) -> float:
    """Next year where the run has room for it, else the year after the data, else the start of the run."""
    span, year = model.span, model.year_length
    after_data = -math.inf if last_data_year is None else last_data_year + 1
    for start in (max(this_year + 1, after_data), after_data):
        if span.start <= start * year <= span.end - SCALE_UP_YEARS * year:
            return float(start * year)
    return span.start


def suggested_action(model: Model, name: str, start: float, present: float = 0.0) -> Action:
    """The file's suggestion or, where the programme is already near it, half the way to what is practical."""
    lever = model.interventions[name]
    halfway = math.floor(50 * (present + lever.practical)) / 100
    coverage = lever.suggested if lever.suggested > present + 0.02 else max(halfway, lever.suggested)
    return Action(name, min(coverage, lever.limit), start, SCALE_UP_YEARS * model.year_length)


def alone_and_together(model: Model, actions: Sequence[Action]) -> tuple[Scenario, ...]:
    """A scenario for each intervention among `actions`, then one with them all."""
    scenarios: list[Scenario] = []
    for name in dict.fromkeys(action.intervention for action in actions):
        own = tuple(action for action in actions if action.intervention == name)
        alone = Scenario(
            intervention_label(model, name), own, english=model.interventions[name].label or name
        )
        scenarios.append(apart_from(scenarios, alone))
    if len(scenarios) > 1:
        scenarios.append(apart_from(scenarios, Scenario(tr(_TOGETHER), tuple(actions), english=_TOGETHER)))
    return tuple(scenarios)


def combined(scenarios: Sequence[Scenario], warn: Warn = lambda notice: None) -> Scenario:
    """One scenario with all that `scenarios` do. `warn` hears where its other cost is not simply theirs."""
    whole = Scenario(
        " + ".join(scenario.name for scenario in scenarios),
        tuple(dict.fromkeys(action for scenario in scenarios for action in scenario.actions)),
        tuple(dict.fromkeys(change for scenario in scenarios for change in scenario.changes)),
        sum(scenario.cost for scenario in scenarios),
    )
    if whole.cost and (unpriced := next(filter(is_uncosted, scenarios), None)):
        # With the others' cost alone, it would be ranked as if that part were free.
        message = tr("“{name}” has no price, so the combined scenario has none.", name=unpriced.name)
        warn(Notice("uncosted", message, tr("Give the scenario a yearly cost.")))
        return replace(whole, cost=0.0)
    for part in scenarios:
        if part.cost and running_time(part) != running_time(whole):
            message = tr(
                "The other cost of “{name}” now runs as long as the combined scenario.", name=part.name
            )
            warn(Notice("cost-dates", message, tr("Adjust the yearly cost to match.")))
    return whole


def is_uncosted(scenario: Scenario) -> bool:
    return bool(scenario.changes) and not scenario.cost


def free_name(name: str, others: Sequence[Scenario]) -> str:
    return free_title(name, {word for scenario in others for word in (scenario.name, scenario.key)})


def apart_from(others: Sequence[Scenario], scenario: Scenario) -> Scenario:
    """The scenario, renamed if one of `others` has its name."""
    english = scenario.english and free_title(scenario.english, {other.key for other in others})
    return replace(scenario, name=free_name(scenario.name, others), english=english)


def date_text(model: Model, time: float) -> str:
    return format_year(time) if model.time_unit == "year" else f"t = {format_time(time)}"


def describe_coverage(model: Model, action: Action, present: float) -> str:
    words = {
        "measure": measure_label(model, action.intervention),
        "coverage": format_percent(action.coverage),
        "present": format_percent(present, 2 + (abs(action.coverage - present) < 0.01)),
        "people": format_number(action.people, whole=True),
    }
    if action.people is not None:
        return tr("{measure}: {people} people a year, and at most {coverage}.", **words)
    if present and present >= action.coverage:
        return tr("{measure}: already {present}, so a target of {coverage} adds nothing.", **words)
    if present:
        return tr("{measure}: from {present} to {coverage}.", **words)
    return tr("{measure}: {coverage}.", **words)


def describe_dates(model: Model, action: Action) -> str:
    start, full = date_text(model, action.start), date_text(model, action.start + action.ramp)
    if action.ramp:
        text = tr("Work starts in {start}, and is at full scale by {full}.", start=start, full=full)
    else:
        text = tr("Work starts in {start}.", start=start)
    if action.until is not None:
        text += " " + tr("It ends in {until}.", until=date_text(model, action.until))
    return text
