"""Checks of scenarios, the optimiser and the brief."""

from pathlib import Path

from tbgui import api
from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.project.sources import project_of

# With r at 0.9 from year 10 in `ethiopia`, from DOP853 at a relative tolerance of 1e-13.
CASES_AVERTED = 893604.7163


def scenarios(folder: Path) -> str:
    found = api.compare("ethiopia", ["More treatment: r=0.9@10", "Nothing: r*=1@5"]).scenarios
    expect_close(found[0].cases_averted.value, CASES_AVERTED, "the number of cases averted")
    expect(found[1].cases_averted.value == 0, "a change of nothing averts something")
    return f"{CASES_AVERTED:.0f} cases averted"


def best_mix_and_brief(folder: Path) -> str:
    from tbgui.cli.output import pdf_of
    from tbgui.exhibits.plan.brief import brief
    from tbgui.planning.optimiser import optimise
    from tbgui.planning.settings import Economics
    from tbgui.project import planning

    project = project_of("quarantine").with_span(end=10)
    project = planning.with_plan(project, economics=Economics(budget=300_000), draws=20)
    best = optimise(project.model, project.plan, planning.actions_on_offer(project), "deaths").best
    expect_close(best.cost if best else 0, 300_000, "what the best mix spends", rtol=1e-3)
    project = planning.with_ready_made(project)
    content = pdf_of(brief(project, planning.compare_project(project)))
    expect(content.startswith(b"%PDF") and len(content) > 20_000, "the brief is not a full PDF")
    return f"the budget is spent, and the brief has {len(content) // 1000} kB"
