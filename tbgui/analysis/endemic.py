"""Every equilibrium with disease: Newton's method from many starts, for each set of strains in turn."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tbgui.analysis.balance import Balance
from tbgui.analysis.disease_free import without_disease
from tbgui.analysis.field import Layout
from tbgui.progress import SILENT, Progress

MAX_FACES = 128
MAX_ITERATIONS = 70
_MOST_WORK = 130_000_000  # faces × compartments³, which is about twenty seconds' work
SAME = 2e-6  # between logarithms; a double root is found only to the square root of rounding


@dataclass(frozen=True, eq=False)
class Endemic:
    states: list[np.ndarray]  # least disease first
    continuum: bool  # some stand for a whole family of equilibria
    complete: bool  # every combination of strains was searched


def disease_in(layout: Layout, states: np.ndarray) -> np.ndarray:
    """The infected people, or all that is infected if none of it is people."""
    people = layout.infected & layout.counted
    return states[people if people.any() else layout.infected].sum(axis=0)


def endemic_states(
    balance: Balance, disease_free: np.ndarray | None, effort: float = 1, progress: Progress = SILENT
) -> Endemic:
    field, layout = balance.field, balance.field.layout
    start = balance.frame.start(field)
    healthy = without_disease(layout, start)[:, 0] if disease_free is None else disease_free
    size = float(healthy[layout.counted].sum() or start[layout.counted].sum() or 1)
    faces, complete = _faces(balance, (healthy > 0) | (start[:, 0] > 0) & ~layout.infected)
    if len(faces) > (most := max(_MOST_WORK // len(layout.names) ** 3, 1)):
        faces, complete = sorted(faces, key=np.count_nonzero)[-most:], False
    count = int(np.clip(effort * 60_000 / len(layout.names) ** 2 / max(len(faces), 1), 8, effort * 128))
    states, continuum = [], False
    for index, face in enumerate(faces):
        progress.report(index / len(faces))
        found, family = _search(balance, _starts(layout, face, healthy, size, count), size, progress)
        states += found
        continuum |= family
    states.sort(key=lambda state: (float(f"{disease_in(layout, state):.9e}"), *state))
    return Endemic(states, continuum, complete)


def _faces(balance: Balance, healthy: np.ndarray) -> tuple[list[np.ndarray], bool]:
    """The sets of compartments that can be filled at an equilibrium with disease, the rest being empty."""
    field, infected = balance.field, balance.field.layout.infected
    closed = list(_closed_sets(balance, healthy, infected))
    complete = len(closed) <= MAX_FACES
    if len(infected) <= 16:  # the uninfected may be missing too, if they only breed from themselves
        closed += _closed_sets(balance, np.zeros_like(healthy), np.ones_like(healthy))
    faces, point = np.array(closed).T, field.samples(1)
    while True:
        gains, losses = balance.sides(faces * point)
        emptied = faces & ((gains == 0) & (losses > 0) | _only_dwindles(balance, faces))
        if not emptied.any():
            break
        faces &= ~emptied
    slopes = field.values(balance.frame.slopes, faces * point)
    possible = np.where(faces, (gains > 0) == (losses > 0), slopes == 0) & np.isfinite(slopes)
    kept = faces[:, possible.all(axis=0) & faces[infected].any(axis=0)]
    return list(np.unique(kept.T, axis=0)), complete


def _only_dwindles(balance: Balance, faces: np.ndarray) -> np.ndarray:
    """The compartments that no flow feeds, and whose share falls at every state that was tried."""
    field, layout = balance.field, balance.field.layout
    if not balance.frame.shares:
        return np.zeros_like(faces)
    unfed = faces.copy()
    for rates, (_, target) in zip(
        field.values(layout.rates, faces * field.samples(1)), layout.ends, strict=True
    ):
        if target is not None:
            unfed[target] &= rates == 0
    slopes = field.values(balance.frame.slopes, faces[:, None] * field.samples(64, decades=8)[..., None])
    return unfed & (slopes < 0).all(axis=1)


def _closed_sets(balance: Balance, base: np.ndarray, seeds: np.ndarray) -> Iterator[np.ndarray]:
    """`base` with each choice of `seeds`, and with all that they go on to fill."""
    field = balance.field
    points = field.samples(2)[:, :, None] * np.array([[1], [1e-4]])
    seen: set[bytes] = set()
    waiting = np.column_stack([base, base | seeds])
    while waiting.shape[1]:
        while True:
            slopes = field.values(balance.frame.slopes, waiting[:, None] * points)
            filled = waiting | (np.nan_to_num(slopes) != 0).any(axis=1)
            if (filled == waiting).all():
                break
            waiting = np.unique(filled, axis=1)
        larger = []
        for face in waiting.T:
            if face.tobytes() not in seen:
                seen.add(face.tobytes())
                yield face
                if len(seen) > MAX_FACES:
                    return
                larger += [face | (np.arange(len(face)) == seed) for seed in np.flatnonzero(seeds & ~face)]
        waiting = np.array(larger[: 8 * MAX_FACES], dtype=bool).reshape(-1, len(base)).T


def _starts(layout: Layout, face: np.ndarray, healthy: np.ndarray, size: float, count: int) -> np.ndarray:
    """States on a ladder of disease from one in ten million to nearly all, scattered about."""
    random = np.random.default_rng(1)
    level = 10 ** (-7 * np.linspace(0, 1, count) ** 1.5)
    usual = np.where(healthy[:, None] > 0, healthy[:, None], size * level / layout.infected.sum())
    spread = random.uniform(0.2, 2.5, count)
    return face[:, None] * usual * np.exp(spread * random.normal(-0.3, 1, usual.shape))


def _search(
    balance: Balance, starts: np.ndarray, size: float, progress: Progress
) -> tuple[list[np.ndarray], bool]:
    """The equilibria on one face, and whether one of them stands for a family."""
    face = starts[:, 0] > 0
    found: list[np.ndarray] = []
    flat: list[np.ndarray] = []
    distances = np.array([1e-4, 1e-2, 0.2, 1, 3] if face.sum() < 30 else [1e-2, 1])
    for _ in range(6):
        nearby = []
        for state, firmness, weakest in newton(balance, starts, size, progress):
            if any(is_same(state, other) for other in (*found, *flat)):
                continue
            if firmness > 1e-11:
                found.append(state)
                # Near a fold, the other equilibrium lies along the direction that is held least firmly.
                nearby.append(state[:, None] * np.exp(np.outer(weakest, [*distances, *-distances])))
            elif 1e-8 * size < state[face].min() and state.max() < 1e8 * size:
                flat.append(state)  # anything further out is only the edge, approached for ever
        if not nearby or len(found) > 50:
            break
        starts = np.hstack(nearby)
    return [*found, *flat[:1]], len(flat) > 1


def is_same(state: np.ndarray, other: np.ndarray, tolerance: float = SAME) -> bool:
    return bool((np.abs(state - other) <= tolerance * np.maximum(state, other)).all())


@np.errstate(all="ignore")
def newton(
    balance: Balance, states: np.ndarray, size: float, progress: Progress = SILENT
) -> list[tuple[np.ndarray, float, np.ndarray]]:
    """From starts on one face: each root reached, its Jacobian's least singular value, and that direction."""
    face = states[:, 0] > 0
    roots = []
    before = states
    for iteration in range(MAX_ITERATIONS):
        progress.check()
        residuals, jacobians = balance.linearise(states)
        finite = np.isfinite(residuals).all(axis=1) & np.isfinite(jacobians).all(axis=(1, 2))
        left, sizes, right = np.linalg.svd(
            np.where(finite[:, None, None], jacobians[..., face], 0), full_matrices=False
        )
        pulls = np.einsum("bij,bi->bj", left, np.nan_to_num(residuals))
        # Each direction is limited by itself, so that a weak one does not hold back the rest.
        limit = 1.5 * np.sqrt(face.sum())
        lengths = np.where(
            (sizes > 1e-14) & (np.abs(pulls) > 4e-16), np.clip(-pulls / sizes, -limit, limit), 0
        )
        steps = np.einsum("bji,bj->ib", right, lengths)
        longest = np.abs(steps).max(axis=0)
        after = states.copy()
        after[face] *= np.exp(steps / np.maximum(longest / 3, 1))
        after[:, ~finite] = np.sqrt(states * before)[:, ~finite]
        still = finite & (longest < 1e-7)
        for column in np.flatnonzero(still & (np.abs(residuals).max(axis=1) < 1e-7)):
            weakest = np.zeros(len(face))
            weakest[face] = right[column, -1]
            roots.append((after[:, column], float(sizes[column, -1]), weakest))
        going = ~still & (after[face].min(axis=0) > 1e-60 * size) & (after.max(axis=0) < 1e25 * size)
        going &= (after != states).any(axis=0) & (disease_in(balance.field.layout, after) > 1e-18 * size)
        if iteration > MAX_ITERATIONS // 3:  # by now, a start that is still far off is only wandering
            going &= np.abs(residuals).max(axis=1) < 1e-2
        if not going.any():
            break
        before, states = np.where(finite, states, before)[:, going], after[:, going]
    if not roots:
        return roots
    # A small step is no proof where the equations have no root: gains must equal losses.
    residuals, _ = balance.linearise(np.column_stack([root[0] for root in roots]))
    return [root for root, residual in zip(roots, residuals, strict=True) if np.abs(residual).max() < 1e-12]
