import os
import site
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_passes_its_self_test_outside_the_checkout(tmp_path, source):
    what = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.check_call(
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT
        )
        (what,) = tmp_path.glob("*.whl")
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.check_call([*install, "--target", tmp_path / "site", what])
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), *site.getsitepackages()])
    }
    command = [sys.executable, next((tmp_path / "site" / "bin").iterdir()), "self-test"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0 and ", 0 failed" in result.stdout, result.stdout + result.stderr
