"""Whether numbers or only shares settle, and which totals never change."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tbgui.analysis.field import Field

# A slope this small against all that comes and goes is rounding.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Totals:
    """Conserved sums, a row each. Row k holds 1 for compartment `pivots[k]`, and the other rows 0 there."""

    weights: np.ndarray
    pivots: list[int]

    @cached_property
    def free(self) -> np.ndarray:
        """The compartments from which the totals give the others."""
        return np.delete(np.arange(self.weights.shape[1]), self.pivots)

    def reduce(self, jacobians: np.ndarray) -> np.ndarray:
        """Jacobians without the directions that would change a total."""
        rows = jacobians[..., self.free, :]
        return rows[..., self.free] - rows[..., self.pivots] @ self.weights[:, self.free]


@dataclass(frozen=True, eq=False)
class Frame:
    shares: bool
    slopes: list[int]  # the nodes of the equations that settle
    example: Field

    @cached_property
    def totals(self) -> Totals:
        """In shares, their sum is among them."""
        return conserved(self.example, self.slopes, np.ones(len(self.slopes), dtype=bool))

    def start(self, field: Field) -> np.ndarray:
        return field.start / field.population if self.shares else field.start


def frame_of(field: Field) -> Frame:
    """The frame of a field with one draw."""
    layout = field.layout
    shares = bool(settles_in_shares(field)[0])
    return Frame(shares, layout.share_slopes if shares else layout.slopes, field)


def settles_in_shares(field: Field) -> np.ndarray:
    """For each draw: whether there are births, and doubling every compartment doubles every flow."""
    layout = field.layout
    inflows = [
        index
        for index, (source, target) in enumerate(layout.ends)
        if target is not None and layout.counted[target] and not layout.infected[target]
        if source is None or not layout.counted[source]
    ]
    if not inflows:
        return np.zeros(field.draws, dtype=bool)
    state = field.pick(0).samples(1)
    factors = np.array([1, 2, 2.0**-20, 2.0**20])[:, None]
    states = np.concatenate([state[:, None] * factors, (state * ~layout.infected[:, None])[:, None]], axis=1)
    found = field.values(
        [*layout.rates, layout.growth], np.broadcast_to(states, (*states.shape[:2], field.draws))
    )
    rates, healthy, growth = found[:-1, :4] / factors, found[inflows, 4], found[-1, 4]
    with np.errstate(invalid="ignore"):
        doubles = (np.abs(rates - rates[:, :1]) <= ROUNDING * np.abs(rates[:, :1])).all(axis=(0, 1))
    # A birth rate of exactly 0 is the end of a range of shrinking populations, and is treated as they are.
    return doubles & ((healthy != 0).any(axis=0) | (growth != 0))


def conserved(field: Field, slopes: list[int], present: np.ndarray) -> Totals:
    """The sums of the `present` compartments that stay constant while the others are empty."""
    size = int(present.sum())
    chosen = np.flatnonzero(present)
    states = field.samples(2 * size + 12) * present[:, None]
    states[:, -6:] *= [1e-4, 1e-3, 0.1, 3, 10, 100]  # for flows that switch on at other sizes
    nodes = [nodes[index] for nodes in (slopes, field.layout.turnover) for index in chosen]
    found = field.values(nodes, states)
    found = found[:, np.isfinite(found).all(axis=0)]
    if not size or found.shape[1] < size:
        return Totals(np.zeros((0, size)), [])
    change, gross = found[:size], found[size:] + np.abs(found[:size])
    per_state = np.where(gross.any(axis=0), gross.max(axis=0), 1)
    per_row = np.where(gross.any(axis=1), (gross / per_state).max(axis=1), 1)
    vectors, sizes, _ = np.linalg.svd(change / per_state / per_row[:, None], full_matrices=False)
    weights = vectors[:, sizes < ROUNDING].T.copy()
    pivots = []
    for row in range(len(weights)):
        pivot = int(np.argmax(np.abs(weights[row])))
        lead = weights[row] / weights[row, pivot]
        weights -= np.outer(weights[:, pivot], lead)
        weights[row] = lead
        pivots.append(pivot)
    weights *= per_row[pivots][:, None] / per_row
    whole = np.round(weights)
    return Totals(np.where(np.abs(weights - whole) < 1e-6, whole + 0.0, weights), pivots)


def keeps(field: Field, slopes: list[int], present: np.ndarray, totals: Totals) -> np.ndarray:
    """For each draw: whether `totals`, as `conserved` found them for one draw, stay constant."""
    if not totals.pivots:
        return np.ones(field.draws, dtype=bool)
    state = np.repeat(field.pick(0).samples(1) * present[:, None], field.draws, axis=1)
    change, gross = np.split(field.values([*slopes, *field.layout.turnover], state), 2)
    gross = np.abs(totals.weights) @ (gross + np.abs(change))[present]
    return (np.abs(totals.weights @ change[present]) <= 10 * ROUNDING * gross).all(axis=0)
