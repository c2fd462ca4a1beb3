import numpy as np
import pytest

from tbgui import api
from tbgui.analysis.study import analyse
from tbgui.project.project import Project

MODELS = ["early-detection", "bcg-vaccination", "migration", "migration-printed", "quarantine", "ethiopia"]


def assert_same(found, expected):
    assert found.state == pytest.approx(expected["state"], rel=1e-8, abs=1e-12)
    assert found.stable is expected["stable"]
    pairs = np.array([[value.real, value.imag] for value in found.eigenvalues])
    assert pairs == pytest.approx(np.array(expected["eigenvalues"]), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("model_id", MODELS)
def test_default_and_presets_match_the_reference_analyses(model_id, reference):
    for index, (name, case) in enumerate(reference(model_id).items()):
        found, expected = (
            analyse(Project(api.load(model_id), preset=name if index else "").model),
            case["analysis"],
        )
        assert (found.frame, found.reasons, found.warnings) == (expected["frame"], {}, ())
        assert found.r0 == pytest.approx(expected["r0"], rel=1e-10)
        assert (found.r0_shares or 0) == pytest.approx(expected.get("r0_shares", 0), rel=1e-10)
        assert_same(found.disease_free, expected["disease_free"])
        for one, other in zip(found.endemic, expected["endemic"], strict=True):
            assert_same(one, other)


def test_the_printed_bcg_model_is_declined_for_draining_an_empty_compartment():
    with pytest.raises(api.Failure, match="drains Ev even when it is empty") as caught:
        analyse(api.load("bcg-vaccination-printed"))
    assert [notice.key for notice in caught.value.notices] == [("compartments", "Ev")]
