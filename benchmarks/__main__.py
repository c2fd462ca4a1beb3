"""Runs the benchmarks of the areas named, or of all. Each area has a process to itself."""

import platform
import subprocess
import sys
from pathlib import Path

folder = Path(__file__).parent
areas = sorted(
    path.stem for path in folder.glob("[a-z]*.py") if "def rows(" in path.read_text(encoding="utf-8")
)
print(f"{platform.platform()}, Python {platform.python_version()}")
failed = False
for area in sys.argv[1:] or areas:
    print(f"\n## {area}\n", flush=True)
    failed |= subprocess.call([sys.executable, "-m", f"benchmarks.{area}"], cwd=folder.parent) != 0
sys.exit(failed)
