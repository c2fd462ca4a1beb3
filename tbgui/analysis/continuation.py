"""Follows a curve of equilibria as a parameter moves, round its folds, by pseudo-arclength steps.

A point holds the logarithms of the compartments that are not empty, and then the parameter, scaled so
that its range is `WIDTH`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbgui.analysis.balance import Balance
from tbgui.analysis.endemic import disease_in
from tbgui.progress import Progress

WIDTH = 8.0
MAX_POINTS = 500
_NUDGE = 1e-7


@dataclass(frozen=True, eq=False)
class Curve:
    balance: Balance
    name: str
    low: float
    high: float
    face: np.ndarray  # the compartments that are not empty

    def point(self, state: np.ndarray, value: float) -> np.ndarray:
        return np.append(np.log(state[self.face]), WIDTH * (value - self.low) / (self.high - self.low))

    def values(self, points: np.ndarray) -> np.ndarray:
        return self.low + (self.high - self.low) * points[:, -1] / WIDTH

    def states(self, points: np.ndarray) -> np.ndarray:
        states = np.zeros((len(self.face), len(points)))
        states[self.face] = np.exp(points[:, :-1].T)
        return states

    @np.errstate(all="ignore")
    def correct(self, guess: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Where the curve meets the plane through `guess`, and its tangent there, on the side of `normal`."""
        point = guess
        for _ in range(8):
            pair = np.array([point, point])
            pair[1, -1] += (
                nudge := _NUDGE * min(max(abs(point[-1]), 1e-9), 1) * np.sign(WIDTH / 2.1 - point[-1])
            )
            moved = self.balance.with_value(self.name, self.values(pair))
            residuals, jacobians = moved.linearise(self.states(pair))
            slopes = np.column_stack([jacobians[0][:, self.face], (residuals[1] - residuals[0]) / nudge])
            if not np.isfinite(slopes).all():
                return None
            sides = np.zeros((len(slopes) + 1, 2))
            sides[:-1, 0], sides[-1, 1] = -residuals[0], 1
            step, tangent = np.linalg.lstsq(np.vstack([slopes, normal]), sides, rcond=1e-14)[0].T
            point = point + step
            if np.abs(step).max() > 1:
                return None
            if np.abs(step).max() < 1e-6 and np.abs(residuals[0] + slopes @ step).max() < 1e-9:
                return point, tangent / np.linalg.norm(tangent)
        return None

    def through(self, seed: np.ndarray, most: float, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """The points and tangents of the whole curve. `most` is the disease that fills the chart."""
        first = self.correct(seed, np.eye(len(seed))[-1])
        if first is None:
            return np.empty((0, len(seed))), np.empty((0, len(seed)))
        onward = self._follow(*first, most, progress)
        closed = len(onward) > 1 and onward[-1][0] is first[0]
        back = [] if closed else self._follow(first[0], -first[1], most, progress)[:0:-1]
        points, tangents = zip(*((point, -tangent) for point, tangent in back), *onward, strict=True)
        return np.array(points), np.array(tangents)

    def _follow(
        self, point: np.ndarray, tangent: np.ndarray, most: float, progress: Progress
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        layout, path = self.balance.field.layout, [(point, tangent)]
        length, highest, lowest = 0.1, point[:-1], point[:-1]
        while len(path) < MAX_POINTS and length > 1e-7:
            progress.check()
            here, ahead = disease_in(layout, self.states(np.array([point, point + 1e-3 * tangent])))
            most = max(most, here)
            pace = max(abs(ahead - here) * 1e3 / most / 0.04, abs(tangent[-1]) / (WIDTH / 50))
            length = min(length, 1 / max(pace, np.abs(tangent).max()))
            guess, normal = point + length * tangent, tangent
            edge = float(np.clip(guess[-1], 0, WIDTH))
            if at_edge := edge != guess[-1]:
                guess = point + tangent * (edge - point[-1]) / tangent[-1]
                guess[-1], normal = edge, np.eye(len(point))[-1] * np.sign(tangent[-1])
            found = self.correct(guess, normal)
            if found is None or found[1] @ tangent < 0.98 or not -1e-9 <= found[0][-1] <= WIDTH + 1e-9:
                length /= 2.5
                continue
            if len(path) > 3 and self.holds(np.array([point, found[0]]), path[0][0]):
                return [*path, path[0]]
            path.append(found)
            (point, tangent), length = found, length * 1.6
            highest, lowest = np.maximum(highest, point[:-1]), np.minimum(lowest, point[:-1])
            # A compartment that has shrunk ten-millionfold has met another branch, on which it is empty.
            if at_edge or (highest - point[:-1]).max() > 16 or (point[:-1] - lowest).min() > 30:
                break
        return path

    def holds(self, points: np.ndarray, other: np.ndarray) -> bool:
        """Whether `other` lies on the stretch of the curve that `points` follow."""
        if len(points) < 2:
            return False
        chords = np.diff(points, axis=0)
        squares = np.maximum((chords**2).sum(axis=1), 1e-300)
        along = np.clip(((other - points[:-1]) * chords).sum(axis=1) / squares, 0, 1)
        feet = points[:-1] + along[:, None] * chords
        distances = np.linalg.norm(feet - other, axis=1)
        nearest = int(np.argmin(distances))
        if distances[nearest] < 1e-6 or distances[nearest] > 0.1 * np.sqrt(squares[nearest]):
            return bool(distances[nearest] < 1e-6)
        found = self.correct(feet[nearest], chords[nearest] / np.sqrt(squares[nearest]))
        return found is not None and bool(np.abs(found[0] - other).max() < 1e-5)

    def between(self, pair: np.ndarray, sign: Callable[[np.ndarray, np.ndarray], float]) -> np.ndarray:
        """The point between two neighbours at which `sign(point, tangent)` is zero."""
        from scipy.optimize import brentq

        first, chord = pair[0], pair[1] - pair[0]
        normal = chord / np.linalg.norm(chord)

        def at(share: float) -> tuple[np.ndarray, np.ndarray]:
            return self.correct(first + share * chord, normal) or (first + share * chord, normal)

        try:
            return at(brentq(lambda share: sign(*at(share)), 0, 1, xtol=1e-7, disp=False))[0]
        except ValueError:  # the change lies at one end, to within rounding
            return min(at(0), at(1), key=lambda end: abs(sign(*end)))[0]
