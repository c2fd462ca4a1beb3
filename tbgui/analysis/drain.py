"""Finds a flow that takes people from an infected compartment while it is empty."""

import numpy as np

from tbgui.analysis.field import Field
from tbgui.i18n import tr
from tbgui.model.definition import describe_flow
from tbgui.problems import Notice


def drained_while_empty(field: Field) -> list[Notice]:
    """A notice for each infected compartment that can turn negative, which leaves R₀ without meaning."""
    layout = field.layout
    tested = np.flatnonzero(layout.infected & ~layout.signed)
    count = 128 if len(tested) < 30 else 16
    # Shares that differ a millionfold come near the edges, where no inflow hides the drain.
    scattered = np.hstack([field.samples(count // 4), field.samples(count - count // 4, decades=12)])
    # What is not people, and starts at 0, may be a share, as in a rate with (1 − Z).
    scattered[~layout.counted & (field.start[:, 0] == 0)] *= 0.1 / max(field.population[0], 1)
    states = np.repeat(scattered[:, None], len(tested), axis=1)
    states[tested, range(len(tested))] = 0
    found = field.values(
        [nodes[index] for nodes in (layout.slopes, layout.turnover) for index in tested], states
    )
    notices = []
    for row, index in enumerate(tested):
        draining = found[row, row] < -1e-9 * found[len(tested) + row, row]
        if not draining.any():
            continue
        rates = field.values(layout.rates, states[:, row, [np.argmax(draining)]])[:, 0]
        losses = rates * [(source == index) * 1 - (target == index) for source, target in layout.ends]
        name = layout.names[index]
        message = tr(
            "The flow {flow} drains {name} even when it is empty, so {name} can turn negative and the "
            "equations do not describe a population. R₀ and the equilibria would have no meaning.",
            flow=describe_flow(layout.flows[int(np.nanargmax(losses))]),
            name=name,
        )
        hint = tr("Make what leaves {name} proportional to it.", name=name)
        notices.append(Notice("drained-while-empty", message, hint, key=("compartments", name)))
    return notices
