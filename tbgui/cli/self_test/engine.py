"""Checks the engine for many runs, and says which one ran."""

from pathlib import Path

import numpy as np

from tbgui import api
from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.model.file import model_from_text
from tbgui.simulation.kernel.library import load_kernel


def many_runs(folder: Path) -> str:
    model = model_from_text(
        """
        format = 1
        compartments = { A = 1000, B = 0 }
        parameters = { fast = 1, slow = 0.1 }
        flows = [{ from = "A", to = "B", rate = "fast * A" }, { from = "B", rate = "slow * B" }]
        """
    )
    fast = np.geomspace(0.2, 1e6, 20)  # the later draws need the stiff method
    runs = api.simulate_many(model, {"fast": np.append(fast, -1)}, end=10, rtol=1e-8)
    expect_close(runs["B"][:-1, -1], 1000 * fast / (fast - 0.1) * (np.exp(-1) - np.exp(-10 * fast)), "B(10)")
    expect(runs.failed[-1], "a negative rate is not flagged")
    if runs.engine == "scipy" or not (kernel := load_kernel()):
        return "engine: SciPy, which is much slower; the kernel did not load"
    return f"engine: kernel ({'AVX2' if kernel.avx2 else 'baseline instructions'})"
