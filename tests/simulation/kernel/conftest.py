import numpy as np
import pytest

from tbgui.simulation.kernel.library import load_kernel
from tbgui.simulation.many import simulate_many
from tbgui.simulation.run import simulate


@pytest.fixture(autouse=True)
def kernel_loads():
    assert load_kernel(), "these tests would compare SciPy with itself"


@pytest.fixture(params=["", "baseline"], ids=["best", "baseline"])
def each_instruction_set(request, monkeypatch):
    monkeypatch.setenv("TBGUI_KERNEL", request.param)


@pytest.fixture(scope="session")
def error_against_scipy():
    """The kernel's largest relative error in any row or yearly figure, as a multiple of `rtol`."""

    def error(model, values=None, rtol=1e-6, checked=(0,)):
        runs, worst = simulate_many(model, values or {}, rtol=rtol), 0
        assert runs.engine == "kernel"
        assert not runs.reasons
        for draw in checked:
            own = {name: drawn[draw] for name, drawn in (values or {}).items()}
            run = simulate(model.with_values(own), rtol=1e-11)
            pairs = [(runs[name][draw], run[name]) for name in model.compartments]
            pairs += [(runs.yearly[name][draw], run.yearly[name]) for name in ("population", *model.outputs)]
            small = 1e-6 * np.abs(run.states).max()
            worst = max(
                worst, *(np.max(abs(ours - known) / (abs(known) + small), initial=0) for ours, known in pairs)
            )
        return worst / rtol

    return error
