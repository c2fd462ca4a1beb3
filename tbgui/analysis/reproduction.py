"""R₀: for one model, with the reason where there is none, and for many draws at once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tbgui.analysis import reasons
from tbgui.analysis.disease_free import Healthy, Outcome, disease_free_states
from tbgui.analysis.drain import drained_while_empty
from tbgui.analysis.field import Field
from tbgui.analysis.frames import frame_of, keeps, settles_in_shares
from tbgui.analysis.next_generation import Fault, Linearised
from tbgui.model.definition import Model
from tbgui.problems import Notice
from tbgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Reproduction:
    """What is None has its reason in `reasons`, under "r0", "r0_shares" or "disease_free"."""

    time: float
    dated: bool  # whether another time would give other results
    shares: bool
    reasons: dict[str, Notice]
    r0: float | None = None
    r0_shares: float | None = None
    growth: float | None = None  # of the disease-free population, per head, where only shares settle
    state: np.ndarray | None = None  # disease-free, in the order of `Layout.names`
    new: np.ndarray | None = None  # F
    transfers: np.ndarray | None = None  # V
    warnings: tuple[Notice, ...] = ()

    @property
    def threshold(self) -> float | None:
        """The number that words about stability follow."""
        return self.r0_shares if self.shares else self.r0


def reproduction(model: Model, time: float | None = None) -> Reproduction:
    """R₀ with the parameters as they are at `time`, by default the start. Quick enough to follow a slider."""
    time = model.span.start if time is None else float(time)
    field = Field.of(model, time)
    frame, dated = frame_of(field), field.layout.dated

    def lacking(notice: Notice, *more: str) -> Reproduction:
        keys = ["r0", *(["r0_shares"] if frame.shares else []), *more]
        return Reproduction(time, dated, frame.shares, dict.fromkeys(keys, notice))

    if not field.layout.infected.any():
        return lacking(reasons.no_infected(), "disease_free")
    if drains := drained_while_empty(field):
        return lacking(drains[0], "disease_free")
    state, outcomes = disease_free_states(field, Healthy.of(field, frame))
    if outcomes[0] != Outcome.SETTLES:
        return lacking(reasons.no_disease_free_state(field, Outcome(outcomes[0]), state), "disease_free")
    if not _has_infections(field):
        return replace(lacking(reasons.no_infection_flow()), state=state[:, 0])

    linear = Linearised.at(field, state)
    (r0,), (fault,) = linear.radius()
    (r0_shares,), (share_fault,) = linear.radius(shares=True) if frame.shares else ([np.nan], [fault])
    if fault == Fault.MISMARKED:
        r0_shares, share_fault = np.nan, fault
    why = {"r0": reasons.no_radius(field, state, linear, Fault(fault))} if fault else {}
    if frame.shares and share_fault:
        why["r0_shares"] = why.get("r0") or reasons.no_share_threshold()
    smooth = fault != Fault.NO_DERIVATIVE
    return Reproduction(
        time,
        dated,
        frame.shares,
        why,
        r0=None if fault else float(r0),
        r0_shares=float(r0_shares) if frame.shares and not share_fault else None,
        growth=float(linear.growth[0]) if frame.shares else None,
        state=state[:, 0],
        new=linear.new[0] if smooth else None,
        transfers=linear.transfers[0] if smooth else None,
        warnings=() if fault else tuple(reasons.doubtful_marks(field, state)),
    )


def _has_infections(field: Field) -> bool:
    return any(node != field.layout.tape.zero for node in field.layout.infections)


def r0_many(
    model: Model,
    draws: Mapping[str, ArrayLike],
    time: float | None = None,
    *,
    shares: bool = False,
    progress: Progress = SILENT,
) -> np.ndarray:
    """R₀ for each draw of parameters or starting values, and NaN where it cannot be given.

    With `shares`, a draw in which only shares settle gives the threshold for the share with disease.
    """
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(each, dtype=float)) for each in draws.values()))
    names = [name if name in model.parameters else model.settable(name) for name in draws]
    field = Field.of(model, time).with_values(dict(zip(names, arrays, strict=True)))
    count = len(arrays[0]) if arrays else 1
    found = np.full(count, np.nan)
    if not _has_infections(field):
        return found
    finite = np.ones(count, dtype=bool)
    for array in arrays:
        finite &= np.isfinite(array)
    waiting = np.flatnonzero(finite)
    size = int(np.clip(400_000 // len(field.layout.names) ** 2, 2, 4096))
    present = ~field.layout.infected
    # Special values, such as births equal to deaths, change the frame. Each round takes the frame of one
    # draw, and answers for all the draws that share it.
    for _ in range(24):
        if not len(waiting):
            break
        chosen = waiting[len(waiting) // 2]
        example = field.pick(chosen)
        healthy = Healthy.of(example, frame_of(example))
        frame, left = healthy.frame, []
        if drained_while_empty(example):
            waiting = waiting[waiting != chosen]
            continue
        for first in range(0, len(waiting), size):
            progress.report(first / len(waiting))
            part = waiting[first : first + size]
            batch = field.pick(part)
            alike = settles_in_shares(batch) == frame.shares
            alike = (alike & keeps(batch, frame.slopes, present, healthy.totals)) | (part == chosen)
            left.append(part[~alike])
            if alike.any():
                found[part[alike]] = _radii(batch.pick(alike), healthy, shares and frame.shares)
        waiting = np.concatenate(left)
    return found


def _radii(field: Field, healthy: Healthy, shares: bool) -> np.ndarray:
    states, outcomes = disease_free_states(field, healthy)
    radii, _ = Linearised.at(field, states).radius(shares=shares)
    return np.where(outcomes == Outcome.SETTLES, radii, np.nan)
