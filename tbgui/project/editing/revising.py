"""Gives a project another version of its model, and brings along all that refers to the model's names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tbgui.calibration.result import FIT, Fit, values_of
from tbgui.calibration.settings import FitSettings
from tbgui.i18n import tr
from tbgui.model.changes import describe_change
from tbgui.model.definition import PER_100K, Model
from tbgui.model.formula import Formula
from tbgui.model.library import builtin_ids
from tbgui.model.parts import Change
from tbgui.model.renaming import renamed
from tbgui.model.validation import validate
from tbgui.problems import Notice, Problem, shorten
from tbgui.project.editing.ownership import overrides
from tbgui.project.project import Project, identity


@dataclass(frozen=True)
class Revision:
    """A valid model, and the new name of each thing that was renamed on the way to it."""

    model: Model
    names: dict[str, str] = field(default_factory=dict)


def revised(project: Project, revision: Revision) -> tuple[Project, list[Notice]]:
    """The project with the model, and a notice for each setting that could not come along."""
    _check_identity(project, revision.model)
    return _carried_over(_renamed(project, revision.names) if revision.names else project, revision.model)


def reloaded(project: Project, model: Model) -> tuple[Project, list[Notice]]:
    """The work on a model that was just read from its file, which prevails over the project's own copy."""
    project = project.switched_to(model)
    plain = replace(project.without_fit(), unfinished=None)
    if model in (project.base, plain.base):
        return project, []
    lost = [_lost(tr("The fit goes, since the model's file has changed."))] if project.fit else []
    lost += [_lost(tr("The unfinished edit of the model goes."))] if project.unfinished else []
    try:
        changed, more = _carried_over(plain, model)
    except Problem:
        lost.append(_lost(tr("Your values, dated changes and years go, since they do not suit this model.")))
        changed, more = _carried_over(replace(plain, preset="", values={}, changes=(), span=None), model)
    return changed, lost + more


def _carried_over(project: Project, model: Model) -> tuple[Project, list[Notice]]:
    lost: list[Notice] = []
    project = _without_overrides(project, model, lost)
    project = _without_strays(project, model, lost)
    span = project.span if model.span == project.base.span else None
    project = replace(project, base=model, span=span).checked()
    return _with_fit_if_sound(project, lost), lost


def _check_identity(project: Project, model: Model) -> None:
    if model.id in builtin_ids():
        message = tr("The id “{id}” belongs to a built-in model.", id=model.id)
        raise Problem(Notice("duplicate-name", message, tr("Remove it, or choose another."), key=("id",)))
    if any(identity(other.base) == identity(model) for other in project.shelf):
        message = tr("Another model in this project is named “{name}”.", name=shorten(model.title))
        raise Problem(Notice("duplicate-name", message, tr("Choose another name."), key=("name",)))


def _keyed(table: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    return {names.get(name, name): item for name, item in table.items()}


def _renamed(project: Project, names: Mapping[str, str]) -> Project:
    def moved(changes: tuple[Change, ...]) -> tuple[Change, ...]:
        return renamed(replace(project.base, changes=changes), names).changes if changes else ()

    uncertainty, plan = project.uncertainty, project.plan
    studied, at, time = uncertainty.output.partition("@")
    scenarios = tuple(replace(scenario, changes=moved(scenario.changes)) for scenario in plan.scenarios)
    chosen: dict[str, Any] = {key: names[old] for key, old in vars(project.analysis).items() if old in names}
    return replace(
        project,
        base=renamed(project.base, names),
        values=_keyed(project.values, names),
        changes=moved(project.changes),
        uncertainty=replace(
            uncertainty, varied=_keyed(uncertainty.varied, names), output=_column(studied, names) + at + time
        ),
        fit_settings=_renamed_settings(project.fit_settings, names),
        fit=project.fit and _renamed_fit(project.fit, names),
        before_fit=project.before_fit and _renamed(project.before_fit, names),
        plan=replace(plan, scenarios=scenarios),
        analysis=replace(project.analysis, **chosen),
        sweep=tuple(replace(each, name=names.get(each.name, each.name)) for each in project.sweep),
    )


def _column(column: str, names: Mapping[str, str]) -> str:
    name = column if column in names else column.removesuffix(PER_100K)
    return names.get(name, name) + column[len(name) :]


def _renamed_settings(settings: FitSettings, names: Mapping[str, str]) -> FitSettings:
    return replace(
        settings,
        free=settings.free and tuple(names.get(name, name) for name in settings.free),
        priors=_keyed(settings.priors, names),
        ignored=tuple(names.get(name, name) for name in settings.ignored),
        errors=_keyed(settings.errors, names),
    )


def _renamed_fit(fit: Fit, names: Mapping[str, str]) -> Fit:
    # An output's name ties it to a series of the data, so a fit cannot follow it.
    names = {old: new for old, new in names.items() if old not in fit.model.outputs}

    def each(listed: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(names.get(name, name) for name in listed)

    return replace(
        fit,
        original=renamed(fit.original, names),
        model=renamed(fit.model, names),
        settings=_renamed_settings(fit.settings, names),
        estimates=_keyed(fit.estimates, names),
        trends=_keyed(fit.trends, names),
        draws=_keyed(fit.draws, names),
        assumptions=each(fit.assumptions),
        findings=tuple(replace(finding, names=each(finding.names)) for finding in fit.findings),
    )


def _lost(message: str) -> Notice:
    return Notice("setting-removed", message, tr("Undo brings it back."))


def _without_overrides(project: Project, model: Model, lost: list[Notice]) -> Project:
    """A value that is typed in the editor must show, so it ends any other value for that name."""
    before, after, values = values_of(project.base), values_of(model), overrides(project)
    ended = [name for name in values if after.get(name) != before[name]]
    for name in ended:
        if name not in after and name in project.values:
            lost.append(_lost(tr("Your value for {name} goes, since the model no longer has it.", name=name)))
    preset = project.base.presets.get(project.preset)
    if preset and (model.presets.get(project.preset) != preset or preset.values.keys() & ended):
        project = replace(project, preset="", values=values)
    return project.reset(ended)


def _without_strays(project: Project, model: Model, lost: list[Notice]) -> Project:
    settable, series = model.parameters | model.compartments, {*model.outputs, "population"}

    def suits(change: Change) -> bool:
        scalars = (change.value, change.start, change.until, change.ramp)
        used = (name for scalar in scalars if isinstance(scalar, Formula) for name in scalar.names)
        return change.parameter in model.parameters and all(map(model.defines, used))

    for change in project.changes:
        if not suits(change):
            text = describe_change(project.base, change)
            lost.append(_lost(tr("This dated change goes: {change}", change=text)))
    uncertainty, settings, plan = project.uncertainty, project.fit_settings, project.plan
    for name in uncertainty.varied:
        if name not in settable:
            lost.append(_lost(tr("The distribution of {name} goes.", name=name)))
    for name in dict.fromkeys([*(settings.free or ()), *settings.priors]):
        if name not in settable:
            lost.append(_lost(tr("{name} is taken out of the settings of the fit.", name=name)))
    scenarios = []
    for scenario in plan.scenarios:
        levers = (action.intervention in model.interventions for action in scenario.actions)
        if all(levers) and all(map(suits, scenario.changes)):
            scenarios.append(scenario)
        else:  # with a part missing, it would no longer be what its name says
            message = tr("The scenario “{name}” goes, since it moves what is removed.", name=scenario.name)
            lost.append(_lost(message))
    studied = uncertainty.output.partition("@")[0].removesuffix(PER_100K)
    was_ours = project.base.defines(studied) or studied in project.base.outputs
    return replace(
        project,
        changes=tuple(filter(suits, project.changes)),
        uncertainty=replace(
            uncertainty,
            varied={name: how for name, how in uncertainty.varied.items() if name in settable},
            output=""
            if was_ours and not (model.defines(studied) or studied in series)
            else uncertainty.output,
        ),
        fit_settings=replace(
            settings,
            free=settings.free and (tuple(name for name in settings.free if name in settable) or None),
            priors={name: prior for name, prior in settings.priors.items() if name in settable},
            ignored=tuple(name for name in settings.ignored if name in series),
            errors={name: error for name, error in settings.errors.items() if name in series},
        ),
        plan=replace(
            plan,
            scenarios=tuple(scenarios),
            limits={name: limits for name, limits in plan.limits.items() if name in model.interventions},
        ),
    )


def _with_fit_if_sound(project: Project, lost: list[Notice]) -> Project:
    """An edited model keeps its fit, which then warns that it is outdated, while the two have the same
    fitted values and outputs and the fit can still be taken back."""
    fit, model = project.fit, project.base
    if fit is None:
        return project
    if values_of(fit.model).keys() <= values_of(model).keys() and fit.model.outputs.keys() <= set(
        model.outputs
    ):
        try:
            validate(project.without_fit().checked().base)
        except Problem:
            pass
        else:
            return project
    message = tr("The fit goes, since it was of another model. Its best values stay, with no uncertainty.")
    lost.append(Notice("fit-removed", message, tr("Undo the change, or fit again.")))
    former = tr("an earlier fit, of another version of the model")

    def disowned(parts: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: replace(part, source=former) if part.source == FIT else part for name, part in parts.items()
        }

    model = replace(model, parameters=disowned(model.parameters), compartments=disowned(model.compartments))
    return replace(project, base=model, fit=None, before_fit=None)
