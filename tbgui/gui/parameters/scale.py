"""How a slider's position maps to a value."""

import math
from dataclasses import dataclass

from tbgui.model import units


@dataclass(frozen=True)
class Scale:
    low: float
    high: float

    @staticmethod
    def of(declared: tuple[float, float] | None, unit: str, usual: float, value: float) -> "Scale":
        """The declared range, or one round the `usual` value: within the unit, and reaching `value`."""
        least, most = units.bounds(unit)
        reach = min(2 * abs(usual or value), 1e300) or 1.0
        low, high = declared or ((0.0, 1.0) if unit == units.PROPORTION else (-reach * (usual < 0), reach))
        low, high = min(max(low, least), value), max(min(high, most), value)
        return Scale(low, high) if low < high else Scale.of(None, unit, usual, value)

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0 and self.high >= 1000 * self.low

    def position(self, value: float) -> float:
        """From 0 to 1."""
        if self.is_logarithmic:
            return (math.log(value) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
        return (value / 2 - self.low / 2) / (self.high / 2 - self.low / 2)

    def value(self, position: float) -> float:
        """Rounded to the digits that a hand can mean."""
        if not 0 < position < 1:
            return self.low if position <= 0 else self.high
        if self.is_logarithmic:
            value = float(f"{self.low ** (1 - position) * self.high**position:.3g}")
        else:
            digits = -math.floor(math.log10(self.high / 2 - self.low / 2) - 2.1)
            value = round(self.low * (1 - position) + self.high * position, digits)
        return min(max(value, self.low), self.high)
