import json
import os
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from tbgui import i18n
from tbgui.cli import main
from tbgui.model.file import model_from_text

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_sessionstart(session):
    """Builds the kernel if it is stale. Under xdist this runs before the workers start."""
    runpy.run_path(str(Path(__file__).parents[1] / "packaging" / "build_kernel.py"))["build_kernel"]()


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data and reference results, beside the project."""
    if not SHARED.is_dir():
        reason = "the folder of reference results and data, shared/, is not beside the project"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    """`reference("ethiopia")` gives that model's independently computed cases, by name."""
    return lambda model_id: json.loads((shared / "reference" / f"{model_id}.json").read_text())


@pytest.fixture(scope="session")
def make_model():
    """A model from starting values, `(from, to, rate)` flows, parameter values and any further TOML."""

    def make(initial, flows, parameters=None, head="", tail=""):
        lines = [
            "format = 1",
            head,
            "[compartments]",
            *(f"{name} = {part}" for name, part in initial.items()),
        ]
        lines += ["[parameters]", *(f"{name} = {part}" for name, part in (parameters or {}).items())]
        for source, target, rate, *kind in flows:
            keys = {"from": source, "to": target, "rate": rate, "kind": "".join(kind)}
            lines += ["[[flows]]", *(f'{key} = "{text}"' for key, text in keys.items() if text)]
        return model_from_text("\n".join([*lines, tail]))

    return make


@pytest.fixture
def cli(capsys):
    """`cli("run", "ethiopia")` runs a command in this process, and gives `.status`, `.out` and `.err`."""

    def call(*words):
        status = main([str(word) for word in words])
        captured = capsys.readouterr()
        return SimpleNamespace(status=status, out=captured.out, err=captured.err)

    return call


@pytest.fixture(autouse=True)
def own_home_and_english(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TBGUI_HOME", str(tmp_path_factory.mktemp("home")))
    i18n.set_language("en")
    yield
    i18n.set_language("en")
