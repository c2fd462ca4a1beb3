"""The built program's launch, beside a bare frozen window. It needs `python dev.py build`, and Xvfb.

Both are timed from outside: until a chart's line shows on the virtual screen.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, duration, print_table
from tbgui.render.style import LIGHT

ROOT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT = 1366, 768
LINE = LIGHT.colour(0).name()
BARE = f"""
import pyqtgraph as pg
application = pg.mkQApp()
plot = pg.PlotWidget()
plot.plot([1, 3, 2], pen=pg.mkPen("{LINE}", width=3))
plot.resize({WIDTH}, 700)
plot.show()
application.exec()
"""


def _bare_program() -> Path:
    folder = ROOT / "build" / "bare"
    program = folder / "dist" / "bare" / "bare"
    if not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "bare.py").write_text(BARE)
        command = [sys.executable, "-m", "PyInstaller", "-y", "--log-level=ERROR", "--exclude-module=scipy"]
        subprocess.check_call([*command, "bare.py"], cwd=folder)
    return program


def _launch(program: Path, environment: dict[str, str], charts: np.ndarray) -> float:
    def line_shows() -> bool:
        return np.count_nonzero((charts & 0xFFFFFF) == int(LINE[1:], 16)) > 20

    while line_shows():
        time.sleep(0.05)
    with tempfile.TemporaryDirectory() as home:
        started = time.perf_counter()
        with subprocess.Popen([program], env=environment | {"TBGUI_HOME": home}) as process:
            while not line_shows() and time.perf_counter() - started < 60:
                time.sleep(0.005)
            seconds = time.perf_counter() - started
            process.kill()
    return seconds


def rows() -> list[Row]:
    programs = (_bare_program(), ROOT / "dist" / "tbgui" / "tbgui")
    with tempfile.TemporaryDirectory() as folder:
        command = [
            "Xvfb",
            "-displayfd",
            "1",
            "-noreset",
            "-fbdir",
            folder,
            "-screen",
            "0",
            f"{WIDTH}x{HEIGHT}x24",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                environment = os.environ | {
                    "DISPLAY": f":{server.stdout.readline().strip()}",
                    "QT_QPA_PLATFORM": "xcb",
                }
                screen = np.memmap(Path(folder, "Xvfb_screen0"), np.uint8, "r")[-4 * WIDTH * HEIGHT :]
                charts = screen.view(np.uint32).reshape(HEIGHT, WIDTH)[260:600:2, 700:]
                pairs = [[_launch(program, environment, charts) for program in programs] for _ in range(8)][
                    1:
                ]
            finally:
                server.terminate()
    bare, own = map(statistics.median, zip(*pairs, strict=True))
    beside = f"{own / bare:.2f}× a bare frozen PySide6 and pyqtgraph window ({duration(bare)})"
    return [Row("The built program's first plot", duration(own), beside, "at most 2×", own <= 2 * bare)]


if __name__ == "__main__":
    print_table(rows())
