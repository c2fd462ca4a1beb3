"""A study by the names that a script gives."""

from dataclasses import replace

from tbgui.i18n import tr
from tbgui.problems import Notice, Problem, shorten, suggest
from tbgui.progress import SILENT, Progress
from tbgui.uncertainty.bands import Bands, bands
from tbgui.uncertainty.prcc import Prcc, prcc
from tbgui.uncertainty.quantities import parse_quantity
from tbgui.uncertainty.sampling import Inputs
from tbgui.uncertainty.sobol import Sobol, sobol

METHODS = ("bands", "prcc", "sobol")


def study(
    inputs: Inputs, output: str, method: str, caveats: tuple[Notice, ...] = (), progress: Progress = SILENT
) -> Bands | Prcc | Sobol:
    """`caveats` are added to its warnings."""
    if method not in METHODS:
        message = tr("There is no method named “{name}”.", name=shorten(method))
        raise Problem(Notice("usage", message, suggest(method, METHODS)))
    quantity, inputs = parse_quantity(output, inputs.model), replace(inputs, notices=inputs.notices + caveats)
    if method == "bands":
        return bands(inputs, [quantity], progress)
    return prcc(inputs, quantity, progress) if method == "prcc" else sobol(inputs, quantity, progress)
