"""Flows from rates of change, and which of them are new infections."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tbgui.formats.equations.matching import Transfer, find_transfers
from tbgui.formats.equations.reading import Remark
from tbgui.formats.equations.terms import total
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula, parse_generated
from tbgui.model.parts import Flow
from tbgui.model.system import system_of
from tbgui.model.tape import NUMPY_OPERATIONS
from tbgui.model.tree import Tree, to_text
from tbgui.problems import Notice, Problem, shorten, suggest

_POINTS = 48


def checked(tree: Tree) -> Formula:
    """The formula as a file would give it back, so that it is held to the same limits."""
    return parse_generated(to_text(tree))


def with_rates(model: Model, rates: Mapping[str, Tree]) -> tuple[Model, list[Remark]]:
    """The model with further flows, whose balance in each compartment is its rate in `rates`."""
    transfers = find_transfers(model, rates)
    separate = tuple(Flow(source=t.source, target=t.target, rate=Formula.of(t.rate)) for t in transfers)
    kinds = _kinds(replace(model, flows=(*model.flows, *separate)))[len(model.flows) :]
    groups: dict[object, list[tuple[Transfer, Any]]] = {}
    for index, (transfer, kind) in enumerate(zip(transfers, kinds, strict=True)):
        # (μ + d)I is two causes of death, whereas βS(I + ηJ) is one flow.
        apart = transfer.part_of is None or (transfer.target is None and transfer.is_usual)
        key = index if apart else (transfer.source, transfer.target, transfer.part_of, kind)
        groups.setdefault(key, []).append((transfer, kind))
    flows, remarks = [], []
    order = {name: position for position, name in enumerate([None, *model.compartments])}
    for group in sorted(
        groups.values(), key=lambda group: (not group[0][0].target, order[group[0][0].source])
    ):
        first, kind = group[0]
        if first.part_of and first.part_of.count == len(group):
            rate = checked(first.part_of.tree)
        else:
            rate = checked(total([transfer.rate for transfer, _ in group]))
        ends, usual = (first.source, first.target), all(transfer.is_usual for transfer, _ in group)
        if kind in ("relapse", "migration"):
            remarks.append(Remark("relapse" if first.source else "arrival", *ends, rate.text))
        elif first.source is None:
            remarks.append(Remark("inflow" if usual else "creates", *ends, rate.text, kind == "infection"))
        elif first.target is None:
            remarks.append(Remark("outflow" if usual else "loses", *ends, rate.text))
        flows.append(Flow(source=first.source, target=first.target, rate=rate, kind=kind))
    return replace(model, flows=(*model.flows, *flows)), remarks


def with_infected(model: Model, infected: Collection[str]) -> tuple[Model, list[Remark]]:
    """The model with just these compartments marked infected, and its infection flows found afresh."""
    for name in infected:
        if name not in model.compartments:
            message = tr("There is no compartment named “{name}”.", name=shorten(name))
            raise Problem(Notice("unknown-compartment", message, suggest(name, model.compartments)))
    parts = {name: replace(part, infected=name in infected) for name, part in model.compartments.items()}
    model = replace(model, compartments=parts)
    flows, remarks = [], []
    for flow, kind in zip(model.flows, _kinds(model), strict=True):
        flows.append(replace(flow, kind=kind if "infection" in (kind, flow.kind) else flow.kind or kind))
        if kind in ("relapse", "migration"):
            remarks.append(
                Remark("relapse" if flow.source else "arrival", flow.source, flow.target, flow.rate.text)
            )
    return replace(model, flows=tuple(flows)), remarks


def _kinds(model: Model) -> list[Any]:
    """For each flow into the infected compartments, whether it is an infection, a relapse or an arrival."""
    infected = set(model.infected)
    entering = [
        i for i, flow in enumerate(model.flows) if flow.target in infected and flow.source not in infected
    ]
    kinds = [""] * len(model.flows)
    for index, stops in zip(entering, _vanish(model, entering), strict=True):
        kinds[index] = "infection" if stops else "relapse" if model.flows[index].source else "migration"
    return kinds


def _vanish(model: Model, flows: list[int]) -> list[bool]:
    """Whether each flow is zero when nobody is infected, whatever the values and the date.

    Values are drawn at random, so that a rate that happens to be 0 now does not hide a relapse.
    """
    if not flows:
        return []
    system, random = system_of(model), np.random.default_rng(0)
    given: dict[int, Any] = {
        node: random.uniform(0.1, 0.9, _POINTS)
        for node in (
            *system.constants.values(),
            *(system.names[name] for name in model.parameters),
            *system.states,
        )
    }
    given[system.time] = np.geomspace(0.01, 1e5, _POINTS)
    empty = {system.names[name]: np.zeros(_POINTS) for name in model.infected}

    def either_way(compare: Callable[..., Any]) -> Callable[..., Any]:
        def outcome(a: Any, b: Any) -> Any:
            is_settled = any(np.ndim(side) and not np.any(side) for side in (a, b))
            return compare(a, b) if is_settled else random.integers(0, 2, _POINTS) * 1.0

        return outcome

    operations = NUMPY_OPERATIONS | {
        sign: either_way(NUMPY_OPERATIONS[sign]) for sign in ("<", "<=", "==", "!=")
    }
    nodes = [system.flows[index] for index in flows]
    without, within = (system.tape.evaluate(nodes, inputs, operations) for inputs in (given | empty, given))
    return [
        bool(np.isfinite(rest).any() and not (np.abs(rest) > 1e-13 * np.nan_to_num(np.abs(usual))).any())
        for rest, usual in zip(without, within, strict=True)
    ]
