"""All that `tbgui check` finds."""

from dataclasses import dataclass

from tbgui.analysis.checks.claims import Checked, checked_claims
from tbgui.analysis.checks.posedness import Posedness, posedness
from tbgui.model.definition import Model
from tbgui.progress import SILENT, Progress


@dataclass(frozen=True)
class Check(Posedness):
    claims: dict[str, Checked]  # by id, in the file's order


def check(
    model: Model, original: Model | None = None, radius: float | None = None, progress: Progress = SILENT
) -> Check:
    """`original` is as for `checked_claims`, and `radius` as for `posedness`."""
    posed = posedness(model, radius, progress.part(0, 0.2))
    claims = {each.id: each for each in checked_claims(model, original, progress.part(0.2, 1))}
    return Check(posed.properties, posed.balance, posed.ceiling, posed.picard, claims)
