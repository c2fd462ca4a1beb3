"""Probability distributions as users write them, `normal(0.5, 0.1)`, truncated to what a unit allows."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from tbgui.i18n import tr
from tbgui.model.units import parse_value
from tbgui.numerals import NumberStyle
from tbgui.problems import Notice, Problem, shorten, suggest

ARGUMENTS = {
    "uniform": ("a", "b"),
    "loguniform": ("a", "b"),
    "triangular": ("a", "mode", "b"),
    "pert": ("a", "mode", "b"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "beta": ("mean", "sd"),
    "gamma": ("mean", "sd"),
}
Bounds = tuple[float, float]
UNBOUNDED: Bounds = (-math.inf, math.inf)
# With less than this share of a distribution inside the bounds, the user cannot have meant it.
LEAST_MASS = 1e-3


@dataclass(frozen=True)
class Distribution:
    """Raises `Problem` if it is impossible. A mean and sd are the variable's own, before truncation."""

    kind: str
    arguments: tuple[float, ...]

    def __post_init__(self) -> None:
        if cure := self._fault():
            message = tr("{distribution} is not a possible distribution.", distribution=self.to_text())
            raise Problem(Notice("bad-distribution", message, cure))

    def _fault(self) -> str:
        if self.kind not in ARGUMENTS:
            return suggest(self.kind, ARGUMENTS)
        names = ARGUMENTS[self.kind]
        if len(self.arguments) != len(names) or not all(abs(value) < 1e150 for value in self.arguments):
            return tr(
                "Write it as {form}, with points for decimals.", form=f"{self.kind}({', '.join(names)})"
            )
        first, last = self.arguments[0], self.arguments[-1]
        if names[0] == "a" and not (first < last and first <= self.arguments[1] <= last):
            return tr("Give its values from the lowest to the highest.")
        if names[0] == "mean" and last <= 0:
            return tr("Its standard deviation must be above 0.")
        if self.kind in ("loguniform", "lognormal", "gamma") and first <= 0:
            return tr("Its values must be above 0.")
        if self.kind == "beta" and not last**2 < first * (1 - first):
            return tr("Its mean must lie between 0 and 1, and sd² must be below mean × (1 − mean).")
        if self.kind in ("lognormal", "gamma", "beta") and not 1e-8 < last / first < 1e8:
            return tr("Its standard deviation is out of all proportion to its mean.")
        return ""

    @classmethod
    def from_text(
        cls, text: str, unit: str = "", time_unit: str = "year", style: NumberStyle | None = None
    ) -> "Distribution":
        """Arguments may be typed as any value is. Semicolons between them allow decimal commas."""
        match = re.fullmatch(r"([\w -]+)\(([^()]*)\)", text.strip()) if len(text) < 1000 else None
        if not match:
            message = tr("“{text}” is not a distribution.", text=shorten(text))
            raise Problem(
                Notice("bad-distribution", message, tr("Write it as uniform(1, 2) or normal(5, 0.5)."))
            )
        kind = re.sub("[ _-]", "", match[1].lower())
        parts = match[2].split(";" if ";" in match[2] else ",")
        if len(parts) > len(ARGUMENTS.get(kind, ())) and ", " in match[2]:
            parts = match[2].split(", ")
        return cls(kind, tuple(parse_value(part, unit, time_unit, style) for part in parts))

    def to_text(self) -> str:
        return f"{self.kind}({', '.join(repr(float(value)).removesuffix('.0') for value in self.arguments)})"

    @classmethod
    def stand_in(cls) -> "Distribution":
        return cls("uniform", (0, 1))

    def scaled(self, factor: float) -> "Distribution":
        """The same shape about a value `factor` times as large. `factor` is above 0."""
        return Distribution(self.kind, tuple(value * factor for value in self.arguments))

    def mass(self, bounds: Bounds) -> float:
        """The share that lies within `bounds`."""
        low, high = self._shares_below(bounds)
        return high - low

    def ppf(self, quantiles: Any, bounds: Bounds = UNBOUNDED) -> np.ndarray:
        """The values at `quantiles` of the distribution truncated to `bounds`."""
        low, high = self._shares_below(bounds)
        if not high - low >= LEAST_MASS:
            message = tr(
                "Next to none of {distribution} lies within what the unit allows.",
                distribution=self.to_text(),
            )
            raise Problem(Notice("bad-distribution", message, tr("Move it into the allowed range.")))
        inside = np.clip(low + (high - low) * np.asarray(quantiles, dtype=float), 1e-300, 1 - 2**-53)
        return np.clip(self._ppf(inside), *bounds)  # moves a value by rounding error at most

    def cdf(self, values: Any, bounds: Bounds = UNBOUNDED) -> np.ndarray:
        """The inverse of `ppf`."""
        low, high = self._shares_below(bounds)
        return (self._cdf(np.clip(values, *bounds)) - low) / (high - low)

    def logpdf(self, values: Any, bounds: Bounds = UNBOUNDED) -> np.ndarray:
        """The log density when truncated to `bounds`; minus infinity outside."""
        x = np.asarray(values, dtype=float)
        low, high = self.support()
        with np.errstate(all="ignore"):
            density = self._logpdf(x) - np.log(self.mass(bounds))
        inside = (x >= max(low, bounds[0])) & (x <= min(high, bounds[1])) & ~np.isnan(density)
        return np.where(inside, density, -np.inf)

    def support(self) -> Bounds:
        known = {"normal": UNBOUNDED, "lognormal": (0, math.inf), "gamma": (0, math.inf), "beta": (0, 1)}
        return known.get(self.kind, (self.arguments[0], self.arguments[-1]))

    @lru_cache(maxsize=1024)  # noqa: B019 (a distribution is small, and each move of a slider asks again)
    def _shares_below(self, bounds: Bounds) -> list[float]:
        return self._cdf(np.array(bounds)).tolist()

    def _shape(self) -> tuple[float, float]:
        """The textbook form's two parameters, or for a triangle its mode's position and its width."""
        first, last = self.arguments[0], self.arguments[-1]
        match self.kind:
            case "lognormal":
                variance = math.log1p((last / first) ** 2)
                return math.log(first) - variance / 2, math.sqrt(variance)
            case "gamma":
                return (first / last) ** 2, last * (last / first)
            case "beta":
                size = first * (1 - first) / last**2 - 1
                return first * size, (1 - first) * size
            case "pert" | "triangular":
                mode = (self.arguments[1] - first) / (last - first)
                return (1 + 4 * mode, 5 - 4 * mode) if self.kind == "pert" else (mode, last - first)
        return first, last

    # These use scipy.special: scipy.stats takes half a second to import, and far longer for each call.

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        from scipy import special

        (p, q), (low, high) = self._shape(), self.support()
        x = np.clip(x, low, high)
        with np.errstate(all="ignore"):
            u = (x - low) / (high - low)
            match self.kind:
                case "uniform":
                    return u
                case "loguniform":
                    return np.log(x / p) / math.log(q / p)
                case "triangular":
                    return np.where(u < p, u**2 / p, np.where(u < 1, 1 - (1 - u) ** 2 / (1 - p), 1))
                case "normal" | "lognormal":
                    return special.ndtr(((x if self.kind == "normal" else np.log(x)) - p) / q)
                case "gamma":
                    return special.gammainc(p, x / q)
        return special.betainc(p, q, u)

    def _ppf(self, u: np.ndarray) -> np.ndarray:
        from scipy import special

        (p, q), (low, high) = self._shape(), self.support()
        match self.kind:
            case "uniform":
                return p + (q - p) * u
            case "loguniform":
                return p * (q / p) ** u
            case "triangular":
                return low + q * np.where(u < p, np.sqrt(u * p), 1 - np.sqrt((1 - u) * (1 - p)))
            case "normal":
                return p + q * special.ndtri(u)
            case "lognormal":
                return np.exp(p + q * special.ndtri(u))
            case "gamma":
                return q * special.gammaincinv(p, u)
        return low + (high - low) * special.betaincinv(p, q, u)

    def _logpdf(self, x: np.ndarray) -> Any:
        from scipy import special

        (p, q), (low, high) = self._shape(), self.support()
        u = (x - low) / (high - low)
        match self.kind:
            case "uniform":
                return -math.log(q - p)
            case "loguniform":
                return -np.log(x * math.log(q / p))
            case "triangular":
                return np.log(2 / q * np.where(u < p, u / p, np.where(u > p, (1 - u) / (1 - p), 1)))
            case "normal":
                return -(((x - p) / q) ** 2) / 2 - math.log(q * math.sqrt(math.tau))
            case "lognormal":
                return -(((np.log(x) - p) / q) ** 2) / 2 - np.log(x * q * math.sqrt(math.tau))
            case "gamma":
                return special.xlogy(p - 1, x / q) - x / q - special.gammaln(p) - math.log(q)
        return (
            special.xlogy(p - 1, u) + special.xlog1py(q - 1, -u) - special.betaln(p, q) - math.log(high - low)
        )
