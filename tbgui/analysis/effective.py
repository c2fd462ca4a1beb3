"""The effective reproduction number along a run.

It is the spectral radius of FV⁻¹ with each flow taken per head at the state of the moment. For a simple
model that is R₀ S/N; it is R₀ at the disease-free state, and 1 wherever the numbers infected are steady.
"""

import numpy as np

from tbgui.analysis.disease_free import solve_each, without_disease
from tbgui.analysis.field import Field
from tbgui.analysis.next_generation import spectral_radius
from tbgui.simulation.run import Run

# A large model is taken at fewer times, to keep times × flows × infected compartments below this.
MAX_WORK = 2_000_000


@np.errstate(all="ignore")
def effective_reproduction(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """Times of the run, and the number at each: NaN where there is none."""
    layout = Field.of(run.model).layout
    infected = np.flatnonzero(layout.infected)
    most = int(np.clip(MAX_WORK // (len(layout.rates) * len(infected) + 1), 5, 2001))
    rows = np.unique(np.linspace(0, len(run.times) - 1, min(most, len(run.times))).round().astype(int))
    times = run.times[rows]
    if all(node == layout.tape.zero for node in layout.infections):
        return times, np.full(len(times), np.nan)

    field = Field.of(run.model, times)
    states = run.states[rows][:, layout.positions].T
    size = np.abs(states).max(axis=0)
    negative = (states[~layout.signed] < -1e-6 * size).any(axis=0)
    states[infected] = np.maximum(states[infected], 1e-25 * size)  # a rate per head needs a head
    rates = field.values(layout.rates, states)
    place: dict[int | None, int] = {index: row for row, index in enumerate(infected.tolist())}
    caused = [
        index
        for index, (flow, (source, target)) in enumerate(zip(layout.flows, layout.ends, strict=True))
        if target in place and (flow.kind == "infection" or source not in place)
    ]
    causes = dict(zip(caused, _per_cause(field, caused, states, rates[caused]), strict=True))

    new, transfers = np.zeros((2, len(times), len(infected), len(infected)))
    for index, (flow, (source, target)) in enumerate(zip(layout.flows, layout.ends, strict=True)):
        if source in place:
            per_head = rates[index] / states[source]
            transfers[:, place[source], place[source]] += per_head
            if target in place and index not in causes:
                transfers[:, place[target], place[source]] -= per_head
        if index in causes and flow.kind == "infection":
            new[:, place[target]] += causes[index]
        elif index in causes:
            transfers[:, place[target]] -= causes[index]
    stays = solve_each(transfers, np.broadcast_to(np.eye(len(infected)), transfers.shape))
    negative |= (stays < -1e-9 * np.abs(stays).max(axis=(1, 2), keepdims=True)).any(axis=(1, 2))
    return times, np.where(negative, np.nan, spectral_radius(new, stays))


def _per_cause(field: Field, flows: list[int], states: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Each flow per head of the infected compartments that cause it: flows × times × compartments."""
    layout = field.layout
    nodes = [layout.rates[index] for index in flows]

    def weights_at(where: np.ndarray) -> np.ndarray:
        slopes = field.derivatives(nodes, where, layout.infected)[1].transpose(1, 0, 2)
        return np.where(slopes > 0, slopes, 0)

    weights = weights_at(without_disease(layout, states))
    unexplained = ~weights.any(axis=2) & (rates != 0)
    if unexplained.any():  # reinfection, or infection of the recovered, has no slope until there are some
        local = weights_at(states)
        for row, index in enumerate(flows):
            source = layout.ends[index][0]
            if source is not None and layout.infected[source]:
                local[row, :, layout.infected[:source].sum()] = 0
        weights = np.where(unexplained[..., None], local, weights)
    total = (weights * states[layout.infected].T).sum(axis=2)
    return weights * np.where(total > 0, rates / total, 0)[..., None]
