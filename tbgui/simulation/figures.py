"""A number with its 95% interval: the FIGURE of the commands' JSON."""

from dataclasses import dataclass

import numpy as np

Z95 = 1.959963984540054  # 95% of a normal distribution is within this many standard deviations


@dataclass(frozen=True)
class Figure:
    value: float | None
    low: float | None = None
    high: float | None = None

    @staticmethod
    def of(value: float | None, draws: np.ndarray | None = None) -> "Figure":
        """`value` with the central 95% of `draws`, if two or more of them are numbers."""
        centre = float(value) if value is not None and np.isfinite(value) else None
        finite = np.empty(0) if draws is None else draws[np.isfinite(draws)]
        return (
            Figure(centre, *map(float, np.quantile(finite, [0.025, 0.975])))
            if len(finite) > 1
            else Figure(centre)
        )
