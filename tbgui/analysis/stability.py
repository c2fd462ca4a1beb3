"""An equilibrium with its eigenvalues."""

from dataclasses import dataclass

import numpy as np

from tbgui.analysis.disease_free import eigenvalues_each
from tbgui.analysis.field import Field
from tbgui.analysis.frames import Frame


@dataclass(frozen=True)
class Equilibrium:
    """`stable` is None where the eigenvalues do not exist, or cannot decide because the largest is zero."""

    state: dict[str, float]
    stable: bool | None
    eigenvalues: tuple[complex, ...] | None  # largest real part first

    @property
    def spirals(self) -> bool:
        """Whether nearby runs oscillate as they come or go."""
        return bool(self.eigenvalues and self.eigenvalues[0].imag)


def spectra(field: Field, frame: Frame, states: np.ndarray) -> np.ndarray:
    """The eigenvalues at each state (batch × eigenvalues), without those of conserved totals."""
    with np.errstate(all="ignore"):
        values = eigenvalues_each(frame.totals.reduce(field.derivatives(frame.slopes, states)[1]))
    rounding = 1e-13 * np.abs(values).max(axis=1, keepdims=True, initial=0)
    return np.where(np.abs(values.real) > rounding, values.real, 0 * values.real + 0.0) + 1j * values.imag


def equilibrium_at(field: Field, frame: Frame, state: np.ndarray, neutral: int = 0) -> Equilibrium:
    """`neutral` zero eigenvalues are known to lie along a family of equilibria, and do not count."""
    named = dict(zip(field.layout.names, state.tolist(), strict=True))
    (values,) = spectra(field, frame, state[:, None])
    if not np.isfinite(values).all():
        return Equilibrium(named, None, None)
    zeros = int((values.real == 0).sum())
    stable = False if (values.real > 0).any() else (True if zeros <= neutral else None)
    return Equilibrium(named, stable, tuple(sorted(values.tolist(), key=lambda z: (-z.real, z.imag))))
