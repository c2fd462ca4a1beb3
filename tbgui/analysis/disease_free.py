"""The disease-free state: where the starting population would settle if it had never met the disease."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

from tbgui.analysis.field import Field, Layout
from tbgui.analysis.frames import ROUNDING, Frame, Totals, conserved

MAX_STEPS = 250


class Outcome(IntEnum):
    SETTLES = 0
    UNSETTLED = 1
    GROWS = 2
    DIES_OUT = 3
    UNDEFINED = 4
    IMPORTED = 5  # it settles, but infection keeps arriving


@dataclass(frozen=True, eq=False)
class Healthy:
    """The equations of the uninfected compartments while the infected ones are empty."""

    frame: Frame
    totals: Totals

    @staticmethod
    def of(field: Field, frame: Frame) -> "Healthy":
        return Healthy(frame, conserved(field, frame.slopes, ~field.layout.infected))


def reachable(starts: Iterable[int], links: Mapping[int, Iterable[int]]) -> set[int]:
    found, stack = set(), list(starts)
    while stack:
        if (node := stack.pop()) not in found:
            found.add(node)
            stack.extend(links.get(node, ()))
    return found


@lru_cache(maxsize=16)
def origins(layout: Layout) -> dict[int, list[int]]:
    """For each compartment that only the disease fills, the compartments that its people were infected in."""
    infected = set(np.flatnonzero(layout.infected).tolist())
    everyone = set(range(len(layout.names)))
    onward: dict[int, list[int]] = {}
    back: dict[int, list[int]] = {}
    for source, target in layout.ends:
        if source is not None and target is not None:
            onward.setdefault(source, []).append(target)
            back.setdefault(target, []).append(source)
    in_health = {source: set(targets) - infected for source, targets in onward.items()}
    entered = {target for source, target in layout.ends if source is None and target is not None}
    naive = reachable((everyone - reachable(infected, onward)) | (entered - infected), in_health)
    # In a closed loop, such as S → I → S, people began in the first compartment that infection draws on.
    for _, source, target in sorted(
        (flow.kind != "infection", source, target)
        for flow, (source, target) in zip(layout.flows, layout.ends, strict=True)
        if source is not None and source not in infected and target is not None and target in infected
    ):
        if not naive & reachable([target], back):
            naive |= reachable([source], in_health)
    within = {target: sources for target, sources in back.items() if target not in naive}
    people = [index for index in sorted(naive) if layout.counted[index]]
    return {
        index: sorted(reachable([index], within) & naive) or (people if layout.counted[index] else [])
        for index in sorted(everyone - naive)
    }


def without_disease(layout: Layout, states: np.ndarray) -> np.ndarray:
    """`states` with those who are or were infected put back where they came from."""
    healthy = states.copy()
    for index, homes in origins(layout).items():
        healthy[index] = 0
        if homes:
            sizes = np.abs(states[homes])
            sizes = np.where(sizes.any(axis=0), sizes, np.arange(len(homes))[:, None] == 0)
            healthy[homes] += states[index] * (sizes / sizes.sum(axis=0))
    return healthy


def solve_each(matrices: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """`np.linalg.solve` on a batch, with NaN for each matrix that is singular."""
    try:
        return np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        regular = (np.linalg.slogdet(matrices)[0] != 0)[:, None, None]
        return np.where(
            regular, np.linalg.solve(np.where(regular, matrices, np.eye(sides.shape[-2])), sides), np.nan
        )


def eigenvalues_each(matrices: np.ndarray) -> np.ndarray:
    """The eigenvalues of a batch, with NaN for each matrix that is not finite."""
    if matrices.shape[-1] <= 1:
        return matrices.diagonal(axis1=1, axis2=2).astype(complex)
    finite = np.isfinite(matrices).all(axis=(1, 2))[:, None]
    return np.where(finite, np.linalg.eigvals(np.where(finite[..., None], matrices, 0)), np.nan)


@np.errstate(all="ignore")
def disease_free_states(field: Field, healthy: Healthy) -> tuple[np.ndarray, np.ndarray]:
    """The state (compartments × draws) and the `Outcome` of each draw."""
    layout = field.layout
    first = without_disease(layout, healthy.frame.start(field))
    # A group that starts empty and is then born into gets a first member, which spares its rates 0/0.
    unbound = ~layout.infected
    unbound[unbound] = ~healthy.totals.weights.any(axis=0)
    born = [
        target for source, target in layout.ends if source is None and target is not None and unbound[target]
    ]
    if not healthy.frame.shares:
        born = [index for index in born if layout.counted[index]]
        first[born] = np.where(first[born] == 0, 1e-3 * field.population, first[born])
    search = _Search(field, healthy)
    states, settled = search.leap(first)
    outcomes = np.where(settled, Outcome.SETTLES, Outcome.UNSETTLED)
    if not settled.all():
        rest = ~settled
        states[:, rest], outcomes[rest] = _Search(field.pick(rest), healthy).creep(first[:, rest])
    if not _leaves_susceptibles_implicit(layout):
        people = layout.counted if layout.counted.any() else ~layout.infected
        gone = np.abs(states[people]).sum(axis=0) <= ROUNDING * np.abs(first[people]).sum(axis=0)
        outcomes[gone & (outcomes == Outcome.SETTLES)] = Outcome.DIES_OUT
    arriving = field.values([layout.slopes[index] for index in np.flatnonzero(layout.infected)], states)
    settles = outcomes == Outcome.SETTLES
    outcomes[settles & (arriving != 0).any(axis=0)] = Outcome.IMPORTED
    outcomes[settles & ~np.isfinite(arriving).all(axis=0)] = Outcome.UNDEFINED
    return states, outcomes


def _leaves_susceptibles_implicit(layout: Layout) -> bool:
    """As in I' = β I (N − I) − γ I, whose disease-free state rightly has every compartment empty."""
    entries = [target for source, target in layout.ends if source is None and target is not None]
    return bool(entries) and bool(layout.infected[entries].all()) and not any(origins(layout).values())


class _Search:
    """Solves for the uninfected compartments that the conserved totals leave free."""

    def __init__(self, field: Field, healthy: Healthy) -> None:
        self.field, self.healthy, self.totals = field, healthy, healthy.totals
        self.present = ~field.layout.infected
        chosen = np.flatnonzero(self.present)
        self.slopes = [healthy.frame.slopes[index] for index in chosen]
        self.free, self.pivots = chosen[self.totals.free], chosen[self.totals.pivots]
        self.unsigned = ~field.layout.signed

    def linearise(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slopes, jacobians = self.field.derivatives(self.slopes, states, self.present)
        return slopes[self.totals.free], self.totals.reduce(jacobians)

    def moved(self, states: np.ndarray, matrices: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        step = solve_each(matrices, slopes.T[..., None])[..., 0].T
        after = states.copy()
        after[self.free] += step
        after[self.pivots] -= self.totals.weights[:, self.totals.free] @ step
        after[np.abs(after) < 1e-14 * np.abs(states) + 1e-15 * np.abs(after).max(axis=0, initial=0)] = 0
        return after

    def balance(self, states: np.ndarray, jacobians: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slopes, and whether they are all nil."""
        layout, count = self.field.layout, len(self.free)
        nodes = [
            nodes[index] for nodes in (self.healthy.frame.slopes, layout.turnover) for index in self.free
        ]
        found = self.field.values(nodes, states)
        gross = found[count:] + np.einsum("dij,jd->id", np.abs(jacobians), np.abs(states[self.free]))
        return found[:count], (np.abs(found[:count]) <= 1e-13 * gross).all(axis=0)

    def leap(self, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's method with one Jacobian, which settles linear equations at once."""
        if not len(self.free):
            return first.copy(), np.isfinite(first).all(axis=0)
        slopes, jacobians = self.linearise(first)
        states = first
        for _ in range(3):
            states = self.moved(states, -jacobians, slopes)
            slopes, still = self.balance(states, jacobians)
            if still.all():
                break
        rates = eigenvalues_each(jacobians)
        attracts = rates.real.max(axis=1) < -ROUNDING * np.abs(rates).max(axis=1)
        return states, still & attracts & (states[self.unsigned] >= 0).all(axis=0)

    def creep(self, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Follows the equations by implicit steps that lengthen until they are Newton's."""
        final, outcomes = first.copy(), np.full(first.shape[1], Outcome.UNSETTLED)
        search, active, states = self, np.arange(first.shape[1]), first
        size = np.maximum(np.abs(first).max(axis=0), 1)
        length = np.full(len(active), 0.1)  # in units of the fastest process
        for _ in range(MAX_STEPS):
            slopes, jacobians = search.linearise(states)
            ended = np.select(
                [
                    ~np.isfinite(slopes).all(axis=0),
                    np.abs(states).max(axis=0) > 1e15 * size[active],
                    np.abs(states).max(axis=0) < 1e-20 * size[active] * (length > 1e3),
                    search.balance(states, np.nan_to_num(jacobians))[1],
                    length < 1e-7,
                ],
                [Outcome.UNDEFINED, Outcome.GROWS, Outcome.SETTLES, Outcome.SETTLES, Outcome.UNSETTLED],
                -1,
            )
            final[:, active], going = states, ended < 0
            outcomes[active[~going]] = ended[~going]
            if not going.any():
                break
            search = _Search(search.field.pick(going), self.healthy)
            active, states, slopes, length = active[going], states[:, going], slopes[:, going], length[going]
            jacobians = np.nan_to_num(jacobians[going], posinf=0, neginf=0)
            rates = eigenvalues_each(jacobians)
            fastest = np.abs(rates).max(axis=1)
            # A longer step would turn growth into decay, and lead to a state that repels.
            growth = np.where(np.abs(rates.imag) <= np.abs(rates.real), rates.real, 0).max(axis=1)
            pace = np.maximum(np.where(fastest > 0, fastest, 1) / length, 1.5 * growth)
            after = search.moved(states, pace[:, None, None] * np.eye(len(slopes)) - jacobians, slopes)
            good = np.isfinite(after).all(axis=0) & (after[self.unsigned] >= 0).all(axis=0)
            states, length = np.where(good, after, states), length * np.where(good, 4, 1 / 16)
        return final, outcomes
