"""Scenarios, the optimiser, and the guided path to a brief. `python -m benchmarks.planning`

The guided path needs WHO's file of estimates, in the folder of outside data beside the project.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import Row, duration, median_seconds, print_table
from benchmarks.window import use_scratch_home
from tbgui.model.distributions import Distribution
from tbgui.model.library import builtin
from tbgui.planning.comparison import compare
from tbgui.planning.goals import seek
from tbgui.planning.optimiser import optimise
from tbgui.planning.results import results_of
from tbgui.planning.settings import Economics, Goal
from tbgui.project.planning import actions_on_offer, plan_draws, with_ready_made
from tbgui.project.project import Project
from tbgui.simulation.run import simulate
from tbgui.uncertainty.settings import UncertaintySettings, Varied

WHO = Path(__file__).resolve().parents[2] / "shared" / "data" / "who" / "TB_burden_countries_2026-07-05.csv"


def _studies():
    model = builtin("national")
    varied = {
        name: Varied(Distribution("uniform", (0.8, 1.2)).scaled(model.parameters[name].value))
        for name in ("beta", "detection", "tb_death", "self_cure", "early_progression", "reactivation")
    }
    project = with_ready_made(Project(model, uncertainty=UncertaintySettings(varied)))
    plan, drawn, actions = project.plan, plan_draws(project), actions_on_offer(project)
    one_run = median_seconds(lambda: simulate(model, rtol=1e-8), 3)
    for scenarios, target in ((plan.scenarios[-5:], 2), (plan.scenarios, None)):
        chosen = replace(plan, scenarios=scenarios)
        taken = median_seconds(lambda chosen=chosen: results_of(compare(model, chosen, drawn), ()), 3)
        scipy = one_run * 1000 * (len(scenarios) + 1)
        yield Row(
            f"{len(scenarios)} scenarios of `national` on 1,000 draws, with costs and milestones",
            duration(taken),
            f"{scipy / taken:.0f}× faster than a SciPy run for each ({duration(scipy)}, from one run's time)",
            f"{target} s" if target else "",
            taken <= target if target else None,
        )
    budgeted = replace(plan, economics=Economics(budget=1e7))
    taken = median_seconds(lambda: optimise(model, budgeted, actions, "dalys"), 1)
    work = f"The best mix of {len(actions)} interventions, with the curve of impact against budget"
    yield Row(work, duration(taken), f"{taken / one_run:.0f} SciPy runs", "10 s", taken <= 10)
    taken = median_seconds(lambda: seek(model, plan, Goal("incidence", 2035, 0.5), actions), 3)
    yield Row("Goal seeking", duration(taken), f"{taken / one_run:.1f} SciPy runs", "", None)


def _guided_path():
    use_scratch_home()
    from PySide6.QtWidgets import QApplication

    from tbgui.gui import app
    from tests.gui.plan.guided import follow_the_guide
    from tests.gui.user import User

    _application = QApplication.instance() or QApplication([])
    started = time.perf_counter()
    user = User(app.open_window(None, None, language="en"))
    user.wait()
    with tempfile.TemporaryDirectory() as folder:
        clicks = follow_the_guide(user, WHO, "Nigeria", pdf := Path(folder, "brief.pdf"))
        taken, saved = time.perf_counter() - started, pdf.exists()
    user.leave()
    work, met = "From opening the window to a saved brief for Nigeria", saved and clicks <= 12 and taken <= 60
    return Row(work, f"{clicks} clicks, {duration(taken)}", "", "12 clicks, 60 s", met)


def rows() -> list[Row]:
    return [*_studies(), *([_guided_path()] if WHO.exists() else [])]


if __name__ == "__main__":
    print_table(rows())
