"""Whether a model is well posed, at its present values and through its whole run."""

from dataclasses import dataclass, replace

from tbgui.analysis.checks.balance import balance_formula
from tbgui.analysis.checks.bounded import bounded
from tbgui.analysis.checks.domain import Domain
from tbgui.analysis.checks.non_negative import non_negative
from tbgui.analysis.checks.picard import Picard, picard
from tbgui.analysis.checks.unique import unique
from tbgui.analysis.checks.verdicts import Finding
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.progress import SILENT, Progress


@dataclass(frozen=True)
class Posedness:
    properties: dict[str, Finding]  # "non_negative", "bounded" and "unique"
    balance: Formula  # the population's rate of change
    ceiling: float | None  # N ≤ this is invariant, and so is N ≤ any larger number
    picard: Picard


def posedness(model: Model, radius: float | None = None, progress: Progress = SILENT) -> Posedness:
    """`radius` is the half-width of the box for Picard's constants."""
    domain = Domain(model)
    signs = non_negative(domain, progress.part(0, 0.3))
    size, ceiling = bounded(domain, progress.part(0.3, 0.6))
    if ceiling == 0:  # the flows never add to the population, so its start is what bounds it
        ceiling = None if model.events else float(domain.start[domain.counted].sum())
    if signs.verdict == "fails" and size.verdict == "holds":
        caution = tr("A compartment of this model can turn negative, so N may not be a number of people.")
        size = replace(size, reason=f"{size.reason} {caution}")
    properties = {"non_negative": signs, "bounded": size, "unique": unique(domain, progress.part(0.6, 0.9))}
    constants = picard(domain, radius, non_negative=(signs.verdict, signs.basis) == ("holds", "proved"))
    return Posedness(properties, balance_formula(model), ceiling, constants)
