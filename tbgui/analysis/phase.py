"""The phase plane: runs from several starts with the clock stopped, in the frame of the analysis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tbgui.analysis.field import Field
from tbgui.analysis.frames import Frame, frame_of
from tbgui.analysis.study import Analysis
from tbgui.model.compiled import compile_scalar
from tbgui.progress import SILENT, Progress

MAX_STEPS = 1500
GRID = 15


@dataclass(frozen=True, eq=False)
class PhasePlane:
    across: str
    up: str
    paths: tuple[np.ndarray, ...]  # each 2 × points; the first is from the model's own starting values
    arrows: np.ndarray  # x, y, dx and dy, a row each
    exact: bool  # the two compartments decide the whole state, so that paths never cross


def phase_plane(analysis: Analysis, across: str, up: str, progress: Progress = SILENT) -> PhasePlane:
    field = Field.of(analysis.model, analysis.time)
    frame, layout = frame_of(field), field.layout
    rows = [layout.names.index(across), layout.names.index(up)]
    function = compile_scalar(layout.tape, [list(field.given), layout.states], frame.slopes)
    constants = [float(value) for value in field.given.values()]

    def slopes(time: float, state: np.ndarray) -> list[float]:
        return function(constants, np.where(layout.signed, state, np.maximum(state, 0)).tolist())

    starts, paths = list(_starts(analysis, field, frame)), []
    for index, start in enumerate(starts):
        progress.report(index / len(starts))
        paths.append(_path(slopes, start, _duration(analysis), progress))
    grid = _grid(frame, starts[0], rows, np.hstack(paths))
    places = grid if grid is not None else np.column_stack([_midway(path, paths, rows) for path in paths])
    arrows = np.vstack([places[rows], field.values(frame.slopes, places)[rows]])
    arrows = arrows[:, np.isfinite(arrows).all(axis=0) & arrows[2:].any(axis=0)]
    return PhasePlane(across, up, tuple(path[rows] for path in paths), arrows, grid is not None)


def _duration(analysis: Analysis) -> float:
    """Long enough for the slowest approach to an equilibrium."""
    found = [each for each in (analysis.disease_free, *(analysis.endemic or ())) if each]
    rates = [abs(value.real) for each in found for value in each.eigenvalues or () if value.real]
    span = analysis.model.span
    return 25 / min(rates) if rates else span.end - span.start


def _starts(analysis: Analysis, field: Field, frame: Frame) -> Iterator[np.ndarray]:
    """States on lines through known ones, which therefore have the same conserved totals."""
    yield (own := frame.start(field)[:, 0])
    endemic = [(np.array(list(each.state.values())), each.stable) for each in analysis.endemic or ()]
    origin = own if analysis.reproduction.state is None else analysis.reproduction.state
    lines = [(state, (0.02, 0.4, 2.5) if stable else (0.9, 1.1)) for state, stable in endemic[:4]]
    for state, factors in [*lines, (own, (0.05, 4) if endemic else (0.3, 3, 10, 30))]:
        falling = state < origin
        furthest = 0.97 * (origin[falling] / (origin - state)[falling]).min(initial=np.inf)
        for factor in sorted(
            {min(factor, furthest) for factor in factors} if (state != origin).any() else ()
        ):
            yield origin + factor * (state - origin)


def _path(
    slopes: Callable[[float, np.ndarray], list[float]], start: np.ndarray, duration: float, progress: Progress
) -> np.ndarray:
    from scipy.integrate import LSODA

    size = np.abs(start).max() or 1
    stepper, states = LSODA(slopes, 0, start, duration, rtol=1e-7, atol=1e-14 * size), [start]
    while stepper.status == "running" and len(states) < MAX_STEPS * min(1, 30 / len(start)):
        progress.check()
        stepper.step()
        if not np.abs(stepper.y).max() < 1e6 * size:
            break
        states.append(stepper.y.copy())
    return np.column_stack(states)


def _grid(frame: Frame, start: np.ndarray, rows: list[int], seen: np.ndarray) -> np.ndarray | None:
    """Whole states on a grid over the plane, if the plane and the conserved totals decide them."""
    equations = np.vstack([np.eye(len(start))[rows], frame.totals.weights])
    if len(equations) != len(start) or np.linalg.matrix_rank(equations) < len(start):
        return None
    xs, ys = np.meshgrid(*(np.linspace(seen[row].min(), seen[row].max(), GRID + 2)[1:-1] for row in rows))
    totals = np.outer(frame.totals.weights @ start, np.ones(xs.size))
    states = np.linalg.solve(equations, np.vstack([xs.ravel(), ys.ravel(), totals]))
    return states[:, (states >= np.minimum(seen.min(axis=1), 0)[:, None]).all(axis=0)]


def _midway(path: np.ndarray, paths: list[np.ndarray], rows: list[int]) -> np.ndarray:
    """The state half-way along a path, as it is drawn."""
    sizes = np.ptp(np.hstack(paths)[rows], axis=1)[:, None]
    steps = np.diff(path[rows], prepend=path[rows][:, :1]) / np.where(sizes > 0, sizes, 1)
    travelled = np.cumsum(np.hypot(*steps))
    return path[:, np.searchsorted(travelled, travelled[-1] / 2)]
