"""Cases, deaths and DALYs, and the discounting of health and money."""

import math

import numpy as np

from tbgui.model.definition import Model
from tbgui.planning.outcomes import Outcomes, Periods
from tbgui.planning.settings import Economics, Health

_OUTPUTS: dict[Health, str] = {"dalys": "deaths", "deaths": "deaths", "cases": "incidence"}


def measures(model: Model) -> list[Health]:
    """Those that the model's outputs allow, the fullest first."""
    return [health for health, output in _OUTPUTS.items() if output in model.outputs]


def burden(
    outcomes: Outcomes, health: Health, economics: Economics, *, discounted: bool = False
) -> np.ndarray:
    """Draws × periods. If `discounted`, the years that a death takes are valued at the time of the death."""
    amounts = outcomes.totals[_OUTPUTS[health]]
    if health != "dalys":
        return amounts
    lost = annuity(economics.years_lost, economics) if discounted else economics.years_lost
    return amounts * lost + economics.disability_weight * outcomes.totals.get("prevalence", 0.0)


def annuity(years: float, economics: Economics) -> float:
    """What one unit a year for `years` is worth now."""
    rate = economics.discount
    return -math.expm1(-_force(economics) * years) / rate if rate else years


def _force(economics: Economics) -> float:
    return economics.discount if economics.convention == "continuous" else math.log1p(economics.discount)


def present_values(periods: Periods, chosen: np.ndarray, economics: Economics) -> np.ndarray:
    """What a unit in each period is worth at the start of the `chosen` ones, and 0 for the others.

    Continuous discounting takes a period's amount as spread evenly through it.
    """
    times = np.maximum(periods.edges - periods.edges[:-1][chosen][0], 0) / periods.year_length
    force = _force(economics)
    if not force or economics.convention == "year-end":
        return np.exp(-force * times[1:]) * chosen
    spread = -np.expm1(-force * periods.lengths) / (force * periods.lengths)
    return np.exp(-force * times[:-1]) * spread * chosen
