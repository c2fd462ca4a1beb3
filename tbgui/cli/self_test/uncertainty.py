"""A check of bands and Sobol indices, on a model that has them in closed form."""

from pathlib import Path

from tbgui import api
from tbgui.cli.self_test.expect import expect
from tbgui.model.file import model_from_text
from tbgui.uncertainty.bands import Bands
from tbgui.uncertainty.sobol import Sobol


def bands_and_indices(folder: Path) -> str:
    model = model_from_text(
        """
        format = 1
        compartments.X.initial = 0
        parameters = { a = 1, b = 1 }
        flows = [{ to = "X", rate = "2 * a + b" }]
        """
    )
    bands = api.vary(model, {"a": "uniform(0,1)"}, "X@1")
    expect(isinstance(bands, Bands) and abs(bands.quantiles["0.975"][0] - 2.95) < 0.01, "a band is wrong")
    found = api.vary(model, dict.fromkeys("ab", "gamma(2,1)"), "X@1", "sobol", draws=1024)
    expect(isinstance(found, Sobol) and abs((found.total["a"].value or 0) - 0.8) < 0.03, "an index is wrong")
    return "a quantile and a Sobol index match their closed forms"
