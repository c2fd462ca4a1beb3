"""The next-generation matrix FV⁻¹ at the disease-free state, for a batch of draws."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from tbgui.analysis.disease_free import eigenvalues_each, reachable, solve_each
from tbgui.analysis.field import Field

# Closer to 1 than this, a reproduction number is on the threshold.
KNIFE_EDGE = 1e-9


class Fault(IntEnum):
    NONE = 0
    NO_DERIVATIVE = 1
    RELAPSE = 2  # infection returns through a compartment that is not marked infected
    SINGULAR = 3
    MISMARKED = 4


@dataclass(frozen=True, eq=False)
class Linearised:
    """The equations near the disease-free state. Each array has the draws first."""

    new: np.ndarray  # F
    transfers: np.ndarray  # V
    growth: np.ndarray  # of the population, per head
    carriers: np.ndarray  # a mask of the compartments at fault for `Fault.RELAPSE`
    faults: np.ndarray

    @staticmethod
    def at(field: Field, states: np.ndarray) -> "Linearised":
        layout = field.layout
        infected, count = layout.infected, len(layout.infections)
        values, found = field.derivatives([*layout.infections, *layout.transitions, layout.growth], states)
        new, others = found[:, :count], found[:, count:-1]
        carriers = (np.nan_to_num(new + others) != 0).any(axis=1) & ~infected
        if carriers.any():
            pattern = (np.nan_to_num(field.derivatives(layout.slopes, states)[1]) != 0).any(axis=0)
            links = {index: np.flatnonzero(column).tolist() for index, column in enumerate(pattern.T)}
            carriers &= np.isin(range(len(infected)), list(reachable(np.flatnonzero(infected), links)))
        faults = np.select(
            [~np.isfinite(found[:, :-1]).all(axis=(1, 2)), carriers.any(axis=1)],
            [Fault.NO_DERIVATIVE, Fault.RELAPSE],
            Fault.NONE,
        )
        return Linearised(new[..., infected], 0.0 - others[..., infected], values[-1], carriers, faults)

    @np.errstate(all="ignore")
    def radius(self, *, shares: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The spectral radius of each draw, NaN where there is a fault, and the faults."""
        new, identity = self.new, np.eye(self.new.shape[1])
        dilution = self.growth[:, None, None] * identity if shares else 0.0
        transfers = self.transfers + dilution
        stays = solve_each(transfers, np.broadcast_to(identity, transfers.shape))
        visits = np.abs(stays * (np.abs(self.transfers) + np.abs(dilution))).diagonal(axis1=1, axis2=2)
        radius = spectral_radius(new, stays)

        # With these signs it is a theorem that the radius and the eigenvalues agree on the threshold, so
        # a large batch is spared the comparison.
        usual = ((new >= 0) & (stays >= 0) & ((transfers <= 0) | (identity == 1))).all(axis=(1, 2))
        doubted = ~usual | (len(new) == 1)
        wrong = np.zeros(len(new), dtype=bool)
        if doubted.any():
            spreads = eigenvalues_each((new - transfers)[doubted]).real.max(axis=1) > 0
            excess = radius[doubted] - 1
            wrong[doubted] = ((excess > 0) != spreads) & (np.abs(excess) > 1e3 * KNIFE_EDGE)
            wrong[doubted] |= eigenvalues_each(transfers[doubted]).real.min(axis=1) <= 0
            wrong |= (new < -1e-12 * np.abs(new).max(axis=(1, 2), keepdims=True)).any(axis=(1, 2))
        faults = np.select(
            [self.faults != Fault.NONE, ~(visits < 1e12).all(axis=1), wrong],
            [self.faults, Fault.SINGULAR, Fault.MISMARKED],
            Fault.NONE,
        )
        return np.where(faults == Fault.NONE, radius, np.nan), faults


def spectral_radius(new: np.ndarray, stays: np.ndarray) -> np.ndarray:
    """Of F V⁻¹, from F and V⁻¹. Only the compartments that new infections enter matter."""
    entered = (np.nan_to_num(new) != 0).any(axis=(0, 2))
    return np.abs(eigenvalues_each(new[:, entered] @ stays[:, :, entered])).max(axis=1, initial=0)
