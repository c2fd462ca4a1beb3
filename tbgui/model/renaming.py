"""Renames compartments, parameters, definitions, flows and outputs everywhere in a model."""

import dataclasses
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from tbgui.model.claims import Claim, result_names
from tbgui.model.definition import POPULATION, TIME, Model, clock_name
from tbgui.model.formula import KEYWORDS, Formula
from tbgui.model.interventions import ADDED, COVERAGE, EFFECT, EXTRA, PRESENT, Intervention
from tbgui.model.tree import Name, Tree, substitute


def fresh_name(wanted: str, taken: set[str]) -> str:
    """`wanted`, or the nearest name to it that is free. It is added to `taken`."""
    name, count = wanted, 1
    while name in taken or name in KEYWORDS:
        name, count = f"{wanted}_{count if count > 1 else ''}", count + 1
    taken.add(name)
    return name


def free_title(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, or else the first of “wanted (2)”, “wanted (3)”, … that is free."""
    titles = (wanted if number == 1 else f"{wanted} ({number})" for number in range(1, len(taken) + 2))
    return next(title for title in titles if title not in taken)


def declared_names(model: Model) -> list[str]:
    return list(dict.fromkeys([*model.compartments, *model.parameters, *model.formulas, *model.outputs]))


def respelled(model: Model, spell: Callable[[str], str]) -> tuple[Model, dict[str, str]]:
    """The model with each name as `spell` gives it, kept distinct; and the names that changed."""
    taken = {*declared_names(model), TIME, POPULATION, model.clock}
    names = {name: fresh_name(spell(name), taken) for name in declared_names(model) if spell(name) != name}
    return renamed(model, names), names


def renamed(model: Model, names: Mapping[str, str]) -> Model:
    """`names` maps old names to new ones, which must be free."""
    if not names:
        return model

    def new(name: Any) -> Any:
        return names.get(name, name)

    def keyed(table: Mapping[str, Any]) -> dict[str, Any]:
        return {new(name): item for name, item in table.items()}

    trees: dict[str, Tree] = {old: Name(name) for old, name in names.items()}
    clock = clock_name({new(name) for name in declared_names(model) if model.defines(name)}.__contains__)
    plans = {key: _in_intervention(plan, names) for key, plan in model.interventions.items()}
    claims = tuple(_in_claim(claim, model, names, clock) for claim in model.claims)
    model = _in_formulas(model, trees | ({model.clock: Name(clock)} if clock != model.clock else {}))
    return replace(
        model,
        compartments=keyed(model.compartments),
        parameters=keyed(model.parameters),
        define=keyed(model.define),
        outputs=keyed(model.outputs),
        flows=tuple(
            replace(f, name=new(f.name), source=new(f.source), target=new(f.target)) for f in model.flows
        ),
        events=tuple(replace(event, assign=keyed(event.assign)) for event in model.events),
        changes=tuple(replace(change, parameter=new(change.parameter)) for change in model.changes),
        presets={
            label: replace(preset, values=keyed(preset.values)) for label, preset in model.presets.items()
        },
        interventions=plans,
        claims=claims,
        reported=tuple(map(new, model.reported)),
        calibration=replace(
            calibration := model.calibration,
            population=new(calibration.population),
            errors=keyed(calibration.errors),
            growth=new(calibration.growth),
            inputs={indicator: new(name) for indicator, name in calibration.inputs.items()},
            free={
                new(name): replace(free, quantity=new(free.quantity))
                for name, free in calibration.free.items()
            },
        ),
    )


def _in_intervention(plan: Intervention, names: Mapping[str, str]) -> Intervention:
    trees: dict[str, Tree] = {old + ADDED: Name(names[old] + ADDED) for old in plan.sets if old in names}
    trees |= {old: Name(new) for old, new in names.items() if old not in (COVERAGE, PRESENT, EXTRA, EFFECT)}
    plan = _in_formulas(plan, trees)
    effect = replace(plan.effect, parameter=names.get(plan.effect.parameter, plan.effect.parameter))
    return replace(
        plan, effect=effect, sets={names.get(name, name): value for name, value in plan.sets.items()}
    )


def _in_claim(claim: Claim, model: Model, names: Mapping[str, str], clock: str) -> Claim:
    """Results such as `d_S` follow too, and the claim's own names make way for new ones."""
    states = list(dict.fromkeys([*model.compartments, POPULATION]))
    taken = {names.get(name, name) for name in declared_names(model) if model.defines(name)}
    before = result_names(states, model.defines)
    after = result_names([names.get(name, name) for name in states], taken.__contains__)
    spelt = {**names, model.clock: clock, **dict(zip(before.values(), after.values(), strict=False))}
    own = [*claim.define, *(name for name in claim.box if name not in model.compartments)]
    taken |= {*after.values(), clock, POPULATION}
    spelt |= {name: fresh_name(name, taken) for name in own}
    claim = _in_formulas(claim, {old: Name(new) for old, new in spelt.items() if old != new})

    def keyed(table: Mapping[str, Any], spelling: Mapping[str, str]) -> dict[str, Any]:
        return {spelling.get(name, name): item for name, item in table.items()}

    return replace(
        claim,
        define=keyed(claim.define, spelt),
        box=keyed(claim.box, spelt),
        vary=tuple(names.get(name, name) for name in claim.vary),
        values=keyed(claim.values, names),
        cases=tuple(keyed(case, names) for case in claim.cases),
    )


def _in_formulas(value: Any, trees: Mapping[str, Tree]) -> Any:
    if isinstance(value, Formula):
        return Formula.of(substitute(value.tree, trees)) if trees.keys() & value.names else value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = dataclasses.fields(value)
        return replace(
            value, **{field.name: _in_formulas(getattr(value, field.name), trees) for field in fields}
        )
    if isinstance(value, dict):
        return {key: _in_formulas(item, trees) for key, item in value.items()}
    return tuple(_in_formulas(item, trees) for item in value) if isinstance(value, tuple) else value
