"""A check of calibration, on a model whose answer has a closed form."""

import math
from pathlib import Path

from tbgui import api
from tbgui.cli.self_test.expect import expect
from tbgui.model.file import model_from_text

RATE = 0.2


def calibration(folder: Path) -> str:
    model = model_from_text(
        """
        format = 1
        compartments.I.initial = 1e6
        parameters.r = { value = 1, unit = "1/year" }
        flows = [{ from = "I", rate = "r * I" }]
        outputs.notifications = "r * I"
        """
    )
    rows = [f"{2000 + year},{1e6 * math.exp(-RATE * year) * -math.expm1(-RATE):.0f}" for year in range(15)]
    (folder / "cases.csv").write_text("\n".join(["year,notifications", *rows]), encoding="utf-8")
    result = api.fit(model, folder / "cases.csv", draws=200)
    found = result.parameters["r"]
    expect(result.converged and abs((found.value or 0) - RATE) < 1e-3, f"the fitted rate is {found.value}")
    expect(0.95 * RATE < (found.low or 0) < RATE < (found.high or 0) < 1.05 * RATE, "its interval is wrong")
    return f"a rate of {RATE} is found again"
