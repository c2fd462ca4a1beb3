"""How R₀ answers to the parameters: indices, the values at which it is 1, and a map over two of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbgui.analysis.field import Field
from tbgui.analysis.reproduction import r0_many
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.progress import SILENT, Progress

# Relative. A central difference is then good to about 1e-10.
_STEP = 1e-5
# Parameters × compartments², which is about twenty seconds' work.
MOST_WORK = 15_000_000


def acting_parameters(model: Model) -> list[str]:
    """The parameters that a flow or a starting value rests on."""
    layout = Field.of(model).layout
    used = set(layout.tape.needed([*layout.rates, *layout.system.initial]))
    return [name for name in model.parameters if layout.system.constants[name] in used]


def affordable(model: Model, evaluations: int) -> int:
    """For how many parameters R₀ can be worked out this many times each."""
    return 2 * MOST_WORK // (evaluations * len(model.compartments) ** 2)


def _one_at_a_time(
    model: Model, time: float, names: Sequence[str], values: np.ndarray, shares: bool, progress: Progress
) -> np.ndarray:
    """R₀ with `names[k]` at `values[k]`, and every other parameter as it is."""
    found, owners = np.empty(len(values)), np.array(names)
    for first in range(0, len(values), 2000):
        part = slice(first, first + 2000)
        draws = {
            name: np.where(owners[part] == name, values[part], model.parameters[name].value)
            for name in dict.fromkeys(names[part])
        }
        share = progress.part(first / len(values), min((first + 2000) / len(values), 1))
        found[part] = r0_many(model, draws, time, shares=shares, progress=share)
    return found


def sensitivity_indices(
    model: Model, time: float, r0: float, progress: Progress = SILENT
) -> dict[str, float | None]:
    """(∂R₀/∂p)·p/R₀ for each parameter of a `frozen` model, or None where R₀ has no derivative.

    In a very large model, those past the number that is `affordable` are None too.
    """

    def slopes(names: list[str], step: float) -> np.ndarray:
        values = np.array([model.parameters[name].value for name in names]) * (1 + step)
        return (_one_at_a_time(model, time, names, values, False, progress) / r0 - 1) / step

    names = [name for name in acting_parameters(model) if model.parameters[name].value]
    names, skipped = names[: affordable(model, 2)], names[affordable(model, 2) :]
    above, below = slopes(names, _STEP), slopes(names, -_STEP)
    indices = np.where(np.abs(above - below) <= 1e-2 * (1 + above**2), (above + below) / 2, np.nan)
    for near, far, step in ((above, below, _STEP), (below, above, -_STEP)):
        # A proportion at 1 has a derivative from one side only.
        edge = [
            index
            for index in np.flatnonzero(np.isfinite(near) & np.isnan(indices))
            if np.isnan(far[index]) and model.parameters[names[index]].value == 1
        ]
        indices[edge] = 2 * near[edge] - slopes([names[index] for index in edge], 2 * step)
    found = {
        name: None if np.isnan(index) else round(float(index), 9) + 0.0
        for name, index in zip(names, indices, strict=True)
    }
    found |= dict.fromkeys(skipped)
    return {name: found.get(name, 0.0) for name in model.parameters}


@dataclass(frozen=True)
class Threshold:
    """The values of one parameter at which R₀ is 1, nearest first. With none, it cannot get there alone."""

    values: tuple[float, ...]
    nearest: float | None  # the closest that R₀ comes to 1


def thresholds(
    model: Model,
    time: float,
    names: Sequence[str] | None = None,
    *,
    shares: bool = False,
    progress: Progress = SILENT,
) -> dict[str, Threshold]:
    """For each of `names` in a `frozen` model, searched over all that its unit allows."""
    from scipy.optimize.elementwise import find_root

    names = list(model.parameters if names is None else names)
    grids = [_grid(model, name) for name in names]
    owners = np.repeat(np.arange(len(names)), [len(grid) for grid in grids])
    values = np.concatenate([np.empty(0), *grids])

    def excess(values: np.ndarray, owners: np.ndarray, progress: Progress = SILENT) -> np.ndarray:
        chosen = [names[int(owner)] for owner in owners]
        return _one_at_a_time(model, time, chosen, values, shares, progress) - 1

    scan = excess(values, owners, progress)
    scan[np.abs(scan) < 1e-13] = 0
    crossed = np.flatnonzero((scan[:-1] * scan[1:] < 0) & (owners[:-1] == owners[1:]))
    roots, whose = values[scan == 0], owners[scan == 0]
    if len(crossed):
        bracket = (values[crossed], values[crossed + 1])
        result = find_root(excess, bracket, args=(owners[crossed],), tolerances={"xrtol": 1e-11}, maxiter=50)
        true = np.abs(result.f_x) < 1e-6  # and not a jump across 1
        roots, whose = np.append(roots, result.x[true]), np.append(whose, owners[crossed][true])
    found = {}
    for index, name in enumerate(names):
        own, seen = roots[whose == index], scan[(owners == index) & np.isfinite(scan)]
        own = own[np.argsort(np.abs(own - model.parameters[name].value))][: 4 if seen.any() else 1]
        nearest = float(seen[np.argmin(np.abs(seen))] + 1) if len(seen) else None
        found[name] = Threshold(tuple(own.tolist()), 1.0 if len(own) else nearest)
    return found


def _grid(model: Model, name: str) -> np.ndarray:
    parameter = model.parameters[name]
    low, high = units.bounds(parameter.unit)
    shown = plot_range(model, name)
    # A value with no known unit keeps its sign, unless its range says otherwise.
    low = max(low, 0.0) if min(parameter.value, shown[0]) >= 0 else low
    size = abs(parameter.value) or max(map(abs, shown))
    ladder = size * 10 ** np.concatenate([np.arange(-8, -1), np.linspace(-1, 1, 13), np.arange(2, 9)])
    grid = np.unique([0, *ladder, *-ladder, *np.linspace(*shown, 13), min(high, size * 1e8)])
    return grid[(grid >= low) & (grid <= high)]


def plot_range(model: Model, name: str) -> tuple[float, float]:
    """The slider's range, widened to hold the present value."""
    parameter = model.parameters[name]
    value, (least, most) = parameter.value, units.bounds(parameter.unit)
    low, high = parameter.range or ((0, 1) if most == 1 or not value else sorted((0, 3 * value)))
    return float(max(min(low, value), least)), float(min(max(high, value), most))


@dataclass(frozen=True, eq=False)
class R0Map:
    across: str
    up: str
    xs: np.ndarray
    ys: np.ndarray
    r0: np.ndarray  # ys × xs
    r0_shares: np.ndarray | None


def r0_map(
    model: Model, time: float, across: str, up: str, *, shares: bool = False, progress: Progress = SILENT
) -> R0Map:
    """R₀ over the ranges of two parameters of a `frozen` model. `shares` adds the threshold for shares."""
    count = int(np.clip(2000 / len(model.compartments), 7, 81))
    xs, ys = (np.linspace(*plot_range(model, name), count) for name in (across, up))
    draws = {name: grid.ravel() for name, grid in zip((across, up), np.meshgrid(xs, ys), strict=True)}

    def surface(shares: bool) -> np.ndarray:
        return r0_many(model, draws, time, shares=shares, progress=progress).reshape(count, count)

    return R0Map(across, up, xs, ys, surface(False), surface(True) if shares else None)
