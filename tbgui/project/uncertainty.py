"""A project's uncertainty: what it rests on, and the edits to it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.distributions import ARGUMENTS, Distribution
from tbgui.model.formula import Formula
from tbgui.model.tree import COMPARISONS, Apply, Name, walk
from tbgui.problems import Notice, Problem, raise_any, shorten, suggest
from tbgui.project.project import Project
from tbgui.uncertainty.sampling import (
    Inputs,
    allowed,
    check_distribution,
    check_draws,
    is_settable,
    present_value,
    usual_range,
)
from tbgui.uncertainty.settings import Sampler, Varied

SPREAD = 0.2


def inputs_of(project: Project, draws: int | None = None) -> Inputs:
    """The fit's posterior, and the project's distributions for any other value."""
    settings = project.uncertainty if draws is None else replace(project.uncertainty, draws=draws)
    return Inputs.of(project.model, settings, project.posterior)


def is_uncertain(project: Project) -> bool:
    given = any(is_settable(project.base, name) for name in project.uncertainty.varied)
    return given or bool(project.fit and project.fit.draws)


def with_uncertainty(project: Project, **fields: Any) -> Project:
    return replace(project, uncertainty=replace(project.uncertainty, **fields))


def with_sampling(
    project: Project, draws: int | None = None, seed: int | None = None, sampler: str | None = None
) -> Project:
    for number in (draws, seed):
        if number is not None and not (abs(number) < 2**63 and number == int(number)):
            message = tr("The number of draws and the seed must be whole numbers.")
            raise Problem(Notice("not-whole", message, tr("Try 1,000.")))
    if sampler not in (None, *get_args(Sampler)):
        message = tr("There is no sampling named “{name}”.", name=shorten(str(sampler)))
        raise Problem(Notice("usage", message, suggest(str(sampler), get_args(Sampler))))
    old = project.uncertainty
    draws, seed = int(old.draws if draws is None else draws), int(old.seed if seed is None else seed)
    check_draws(max(draws, 1), seed)  # each method has its own fewest
    return with_uncertainty(project, draws=draws, seed=seed, sampler=sampler or old.sampler)


def with_distribution(
    project: Project, name: str, distribution: Distribution | None, *, follows: bool = False
) -> Project:
    """With `follows`, it moves in proportion to the value from now on. None takes a distribution away."""
    varied, model = dict(project.uncertainty.varied), project.model
    if distribution is None:
        varied.pop(name, None)
    else:
        check_distribution(model, name, distribution)
        centre = (present_value(model, name) or None) if follows else None
        varied[name] = Varied(distribution, centre, over_fit=bool(project.fit and name in project.fit.draws))
    return with_uncertainty(project, varied=varied)


def with_shape(project: Project, name: str, kind: str) -> Project:
    """With a distribution of this `kind` about as wide as the present one, or ±20%. No kind is none."""
    if not kind:
        return with_distribution(project, name, None)
    model, present = project.model, inputs_of(project)
    if name in present.names:
        low, middle, high = present.quantiles((0.025, 0.5, 0.975))[name].tolist()
        if (old := present.distributions.get(name)) and ARGUMENTS[old.kind][0] == "a":
            low, high = old.arguments[0], old.arguments[-1]
    else:
        middle = present_value(model, name)
        low, high = sorted((middle * (1 - SPREAD), middle * (1 + SPREAD)))
    if not low < high:
        low, high = usual_range(model, name)
        middle = (low + high) / 2
    least, most = allowed(model, name)
    low, high = max(low, least), min(high, most)
    if kind in ("loguniform", "beta") and 0 <= middle <= high:  # neither can reach 0, nor beta 1
        low, middle = low or high / 100, middle if low < middle < high else (low + high) / 2
    numbers = {"a": low, "mode": middle, "b": high, "mean": middle, "sd": (high - low) / 4}
    rounded = tuple(float(f"{numbers[each]:.6g}") for each in ARGUMENTS[kind])
    given = project.uncertainty.varied.get(name)
    return with_distribution(
        project, name, Distribution(kind, rounded), follows=not given or bool(given.centre)
    )


def with_typed(project: Project, texts: Iterable[tuple[str, str]] | Mapping[str, str]) -> Project:
    """With distributions as `--vary` takes them. Raises `Problem` with the faults of every one."""
    model, seen, notices = project.model, set(), list[Notice]()
    for given, text in texts.items() if isinstance(texts, Mapping) else texts:
        try:
            if (name := model.settable(given.strip())) in seen:
                message = tr("{name} is given twice.", name=name)
                raise Problem(Notice("duplicate-name", message, tr("Keep one of them.")))
            seen.add(name)
            distribution = Distribution.from_text(str(text), model.unit(name), model.time_unit)
            project = with_distribution(project, name, distribution)
        except Problem as problem:
            notices += [replace(notice, place=shorten(given)) for notice in problem.notices]
    raise_any(notices)
    return project


def with_spread(project: Project) -> Project:
    """With ±20% on every number but zeros, dates, formulas, and what a fit has drawn already."""
    model = project.model
    left = {*_dates(model), *(project.fit.draws if project.fit else ())}
    values = {name: part.value for name, part in model.parameters.items()}
    values |= {
        name: part.initial
        for name, part in model.compartments.items()
        if not isinstance(part.initial, Formula)
    }
    spread = {
        name: Varied(
            Distribution("uniform", tuple(sorted((value * (1 - SPREAD), value * (1 + SPREAD))))), value
        )
        for name, value in values.items()
        if value and name not in left
    }
    if not spread:
        message = tr("There is no value to which ±20% can be given.")
        raise Problem(
            Notice("nothing-varied", message, tr("Give a parameter or a starting value a distribution."))
        )
    return with_uncertainty(project, varied=project.uncertainty.varied | spread)


def _dates(model: Model) -> Iterator[str]:
    """The parameters that are dates: a fifth either side of 2030 is four centuries."""
    dates = [date for change in model.changes for date in (change.start, change.until)]
    dates += [date for part in model.parameters.values() for date, _ in part.points]
    dates += [event.at for event in model.events]
    sides = [date.tree for date in dates if isinstance(date, Formula)]
    for formula in (*model.formulas.values(), *(flow.rate for flow in model.flows)):
        for node in walk(formula.tree):
            if isinstance(node, Apply) and Name(model.clock) in node.arguments:
                if node.operator in COMPARISONS:
                    sides += node.arguments
                elif node.operator == "+":  # t − start
                    negated = (
                        one for one in node.arguments if isinstance(one, Apply) and one.operator == "neg"
                    )
                    sides += [one.arguments[0] for one in negated]
    for side in sides:
        while isinstance(side, Apply) and side.operator == "+":  # of `start + length`, the first is the date
            side = side.arguments[0]
        if isinstance(side, Name):
            yield side.name
