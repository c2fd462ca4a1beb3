import numpy as np
import pytest

from tbgui import api
from tbgui.project.project import Project

PAPERS = [
    "early-detection",
    "bcg-vaccination",
    "bcg-vaccination-printed",
    "migration",
    "migration-printed",
    "quarantine",
    "ethiopia",
]


@pytest.mark.parametrize("model_id", PAPERS)
def test_default_and_presets_match_the_reference_trajectories(model_id, reference):
    for index, (name, case) in enumerate(reference(model_id).items()):
        model = Project(api.load(model_id), preset=name if index else "").model
        assert {name: part.value for name, part in model.parameters.items()} == case["parameters"]
        run = api.simulate(model, end=100, step=0.5)
        rows = np.searchsorted(run.times, case["times"])
        floor = 1e-9 * sum(case["initial"].values())
        for compartment, expected in case["trajectory"].items():
            assert run[compartment][rows] == pytest.approx(expected, rel=1e-6, abs=floor)
