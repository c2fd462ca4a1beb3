"""The whole numeric analysis of a model at one time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from tbgui.analysis import reasons
from tbgui.analysis.balance import Balance
from tbgui.analysis.disease_free import Healthy
from tbgui.analysis.drain import drained_while_empty
from tbgui.analysis.endemic import Endemic, endemic_states
from tbgui.analysis.field import Field, frozen
from tbgui.analysis.frames import Frame, frame_of
from tbgui.analysis.next_generation import KNIFE_EDGE
from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.analysis.sensitivity import acting_parameters, affordable, sensitivity_indices
from tbgui.analysis.stability import Equilibrium, equilibrium_at
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.problems import Failure, Notice, Problem, raise_any, shorten
from tbgui.progress import SILENT, Progress

if TYPE_CHECKING:
    from tbgui.analysis.closed_form import ClosedForm


@dataclass(frozen=True)
class Total:
    """A sum of compartments that never changes."""

    weights: dict[str, float]
    value: float


@dataclass(frozen=True, eq=False)
class Analysis:
    """What is None has its reason in `reasons`, under the same name."""

    model: Model  # with each parameter held at its value at `time`
    time: float
    reproduction: Reproduction
    disease_free: Equilibrium | None
    endemic: tuple[Equilibrium, ...] | None  # least disease first
    sensitivity: dict[str, float | None] | None
    conserved: tuple[Total, ...]
    many_disease_free: bool  # the disease-free state is one of a family
    reasons: dict[str, Notice]
    warnings: tuple[Notice, ...]

    @property
    def frame(self) -> Literal["counts", "shares"]:
        return "shares" if self.reproduction.shares else "counts"

    @property
    def r0(self) -> float | None:
        return self.reproduction.r0

    @property
    def r0_shares(self) -> float | None:
        return self.reproduction.r0_shares

    @cached_property
    def formulas(self) -> "ClosedForm":
        """Worked out when first asked for, within a time limit, so that the numbers never wait for it."""
        from tbgui.analysis.closed_form import closed_form

        return closed_form(self.model, self.reproduction)

    @property
    def r0_formula(self) -> str | None:
        return self.formulas.r0.text if self.formulas.r0 else None

    @property
    def bistable(self) -> bool:
        """Whether disease can persist although it could not invade."""
        return bool(
            self.disease_free and self.disease_free.stable and any(e.stable for e in self.endemic or ())
        )


def analyse(model: Model, time: float | None = None, progress: Progress = SILENT) -> Analysis:
    """With the parameters as they are at `time`, by default the start.

    Raises `Failure` if an infected compartment can be drained while it is empty.
    """
    time = model.span.start if time is None else float(time)
    if not math.isfinite(time):
        raise Problem(Notice("out-of-range", tr("The time of the analysis is not a finite number.")))
    dated, model = Field.of(model).layout.dated, frozen(model, time)
    checks = (units.check_value(name, round(p.value, 12), p.unit) for name, p in model.parameters.items())
    raise_any(notice for notice in checks if notice)
    field = Field.of(model, time)
    if drains := drained_while_empty(field):
        raise Failure(*drains)
    frame, found = frame_of(field), replace(reproduction(model, time), dated=dated)
    why, warnings = dict(found.reasons), list(found.warnings)

    disease_free, neutral = None, 0
    if found.state is not None:
        neutral = max(len(Healthy.of(field, frame).totals.pivots) - len(frame.totals.pivots), 0)
        disease_free = equilibrium_at(field, frame, found.state, neutral)
        if disease_free.eigenvalues is None:
            why["eigenvalues"] = reasons.no_derivative(field, found.state[:, None])
        elif found.threshold is not None and abs(found.threshold - 1) < KNIFE_EDGE:
            disease_free = replace(disease_free, stable=None)

    endemic = None
    if not field.layout.infected.any():
        why["endemic"] = reasons.no_infected()
    else:
        search = endemic_states(Balance.of(field, frame), found.state, progress=progress.part(0, 0.7))
        endemic = tuple(equilibrium_at(field, frame, state) for state in search.states)
        warnings += _limits_of_search(field, search)
    if any(each and each.stable is None for each in (disease_free, *(endemic or ()))):
        message = tr(
            "The eigenvalues do not decide stability where the largest is zero, or where none exist."
        )
        why["stable"] = Notice("undecided", message, tr("Change a value slightly, or look at a run."))

    sensitivity = sensitivity_indices(model, time, found.r0, progress.part(0.7, 1)) if found.r0 else None
    if notice := missing_indices(model, found, sensitivity):
        why["sensitivity"] = notice
    totals = tuple(_totals(field, frame))
    return Analysis(
        model,
        time,
        found,
        disease_free,
        endemic,
        sensitivity,
        totals,
        neutral > 0,
        why,
        tuple(warnings),
    )


def _totals(field: Field, frame: Frame) -> Iterator[Total]:
    weights, start = frame.totals.weights, frame.start(field)[:, 0]
    for row in sorted(weights, key=lambda row: int(np.argmax(row != 0))):
        if not frame.shares or len(weights) > 1:  # that shares sum to 1 goes without saying
            named = {
                name: float(weight) for name, weight in zip(field.layout.names, row, strict=True) if weight
            }
            yield Total(named, float(row @ start))


def missing_indices(
    model: Model, found: Reproduction, indices: dict[str, float | None] | None
) -> Notice | None:
    if found.r0 is None:
        return found.reasons["r0"]
    if indices is None:
        return Notice(
            "no-derivative", tr("R₀ is 0, so it has no relative change and no sensitivity indices.")
        )
    if None in indices.values() and len(acting_parameters(model)) > (count := affordable(model, 2)):
        message = tr("The model is so large that only {count} sensitivity indices were sought.", count=count)
        return Notice("limit", message, tr("List first the parameters that matter most to you."))
    if names := [name for name, index in indices.items() if index is None]:
        message = tr(
            "R₀ has no derivative by {names}: two strains tie, or the least change upsets the "
            "disease-free state.",
            names=shorten(", ".join(names)),
        )
        return Notice("no-derivative", message)
    return None


def _limits_of_search(field: Field, search: Endemic) -> Iterator[Notice]:
    layout = field.layout
    if search.continuum:
        message = tr("There is a whole family of equilibria with disease, and one is listed to stand for it.")
        yield Notice(
            "endemic-continuum", message, tr("Which of them is reached depends on the starting values.")
        )
    if not search.complete:
        message = tr("There are too many combinations of strains or separate groups to search them all.")
        yield Notice("endemic-incomplete", message, tr("Equilibria that lack some of them may be missing."))
    if layout.signed.any():
        message = tr("Equilibria with disease were sought only where no compartment is negative.")
        yield Notice("endemic-incomplete", message)
    sources, targets = ({ends[side] for ends in layout.ends} for side in (0, 1))
    fed = any(source is None and target is not None for source, target in layout.ends)
    filled = {target for source, target in layout.ends if source is not None}
    for index, name in enumerate(layout.names):
        if fed and not search.states and layout.counted[index] and index in (filled & targets) - sources:
            message = tr("Nothing leaves {name}, so there is no equilibrium while it fills.", name=name)
            hint = tr("If it is a running total, set counted = false on it.")
            yield Notice("only-fills", message, hint, key=("compartments", name))
