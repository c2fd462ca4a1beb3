"""A result as one or two values move in steps, and as each moves alone between its extremes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem, raise_any
from tbgui.progress import SILENT, Progress
from tbgui.uncertainty.outcomes import Evaluator, Study
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sampling import Draws, Inputs, present_value, usual_range
from tbgui.uncertainty.settings import Range

_STEPS = {1: 201, 2: 41}


def range_ends(model: Model, chosen: Range) -> tuple[float, float]:
    low, high = usual_range(model, chosen.name)
    return low if chosen.low is None else chosen.low, high if chosen.high is None else chosen.high


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(Study):
    axes: Draws
    results: np.ndarray  # first axis × second axis, with NaN where a run failed
    present: float  # the result at the model's own values


@dataclass(frozen=True, eq=False)
class Swings:
    """The result with every value at its median, and with each alone at its 2.5% and 97.5% points."""

    centre: float
    ends: dict[str, tuple[float, float]]


def sweep(model: Model, quantity: Quantity, ranges: Sequence[Range], progress: Progress = SILENT) -> Sweep:
    if len(ranges) not in _STEPS or len({each.name for each in ranges}) < len(ranges):
        message = tr("A sweep takes one value, or two different ones.")
        raise Problem(Notice("bad-sweep", message, tr("Name a parameter or a starting value.")))
    axes = {each.name: np.linspace(*_checked(model, each), _STEPS[len(ranges)]) for each in ranges}
    grids = np.meshgrid(*axes.values(), indexing="ij")
    quantity = quantity.dated(model)
    evaluate = Evaluator(model, [quantity])
    results = evaluate.single({name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}, progress)
    tally = evaluate.tally
    present = {name: np.array([present_value(model, name)]) for name in axes}
    return Sweep(
        model=model,
        quantity=quantity,
        draws=tally.draws,
        failed=tally.failed,
        warnings=tally.warnings()[bool(tally.failed) :],  # a gap in a sweep biases nothing
        axes=axes,
        results=results.reshape(grids[0].shape),
        present=float(Evaluator(model, [quantity]).single(present)[0]),
    )


def _checked(model: Model, chosen: Range) -> tuple[float, float]:
    low, high = range_ends(model, chosen)
    raise_any(
        filter(None, (units.check_value(chosen.name, end, model.unit(chosen.name)) for end in (low, high)))
    )
    if not low < high:
        message = tr("The range of {name} is empty.", name=chosen.name)
        raise Problem(Notice("bad-sweep", message, tr("Give its values from the lowest to the highest.")))
    return low, high


def swings(inputs: Inputs, quantity: Quantity, progress: Progress = SILENT) -> Swings:
    values, count = {}, 1 + 2 * len(inputs.names)
    for index, (name, (low, median, high)) in enumerate(inputs.quantiles((0.025, 0.5, 0.975)).items()):
        values[name] = np.full(count, median)
        values[name][1 + 2 * index : 3 + 2 * index] = low, high
    centre, *ends = Evaluator(inputs.model, [quantity.dated(inputs.model)]).single(values, progress).tolist()
    return Swings(centre, dict(zip(values, zip(ends[::2], ends[1::2], strict=True), strict=True)))
