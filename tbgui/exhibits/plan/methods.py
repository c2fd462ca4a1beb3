"""The brief's annex: methods, sources, and what is needed to repeat it."""

from collections.abc import Iterator, Sequence

from tbgui.exhibits.document import Block, Bullets, Callout, Section
from tbgui.exhibits.plan.money import discounting_sentence
from tbgui.exhibits.provenance import change_text, model_section, repeat_section, values_section
from tbgui.exhibits.table import NUMBER, Column, Table
from tbgui.i18n import model_text, tr
from tbgui.model.definition import describe_source
from tbgui.numerals import format_number
from tbgui.planning.comparison import Comparison
from tbgui.planning.health import measures
from tbgui.planning.scenarios import intervention_label
from tbgui.planning.settings import Plan, Scenario
from tbgui.problems import Notice
from tbgui.project.project import Project


def annex(project: Project, comparison: Comparison, warnings: Sequence[Notice]) -> Section:
    blocks: list[Block] = [
        Callout.of(warnings, tr("Every warning")),
        Section(tr("Methods"), (Bullets(tuple(_methods(project, comparison))),)),
    ]
    blocks += _interventions(comparison)
    if data := project.fit.data if project.fit else project.data:
        blocks.append(Section(tr("Data"), (Bullets(data.credits),)))
    blocks += [model_section(project.model), values_section(project.model), _repeat(project, comparison)]
    return Section(tr("Annex: methods and sources"), tuple(blocks), name="annex")


def _methods(project: Project, comparison: Comparison) -> Iterator[str]:
    economics, draws = comparison.plan.economics, format_number(comparison.draws, whole=True)
    if comparison.draws == 1:
        yield tr("The baseline and each scenario were run once, with every value taken as certain.")
    else:
        yield tr(
            "The baseline and each scenario were run on the same {draws} draws, and differences were taken "
            "draw by draw. What is averted and what it costs are means; curves and milestones are medians. "
            "Intervals hold the central 95% of the draws.",
            draws=draws,
        )
        if project.posterior:
            yield tr("The draws come from the fit's posterior, and carry the uncertainty of the effects too.")
        elif project.uncertainty.varied:
            yield tr(
                "The draws come from the distributions of the Uncertainty page, and those of the effects."
            )
        yield tr("The intervals leave out any error in the model's structure, and in the unit costs.")
    if any(arm.scenario.actions for arm in comparison.arms):
        yield tr(
            "An intervention raises a coverage from the baseline's level in a straight line, and never "
            "lowers it. Only the additional people are costed. Treatment coverage is the share of people "
            "falling ill who start treatment, which is not the chance of being found within a year."
        )
    if "dalys" in measures(comparison.model):
        yield tr(
            "DALYs are {years} years of life lost for each death, which is an assumption, plus the years "
            "lived with active TB at a disability weight of {weight}. The usual weight, 0.333, is from the "
            "Global Burden of Disease, second-hand.",
            years=format_number(economics.years_lost),
            weight=format_number(economics.disability_weight),
        )
    yield tr(
        "The baseline and every scenario carry the cost of treating each notified case. Patients' own costs "
        "and the programme's overheads are left out, and so are benefits that come after the run ends."
    )
    yield discounting_sentence(economics) + " " + tr("This applies to cost-effectiveness alone.")
    yield tr(
        "The milestones are those of WHO's End TB Strategy: from 2015, a fall in the incidence rate of 20% "
        "by 2020, 50% by 2025, 80% by 2030 and 90% by 2035, and in the number of deaths of 35%, 75%, 90% "
        "and 95%."
    )


def _interventions(comparison: Comparison) -> Iterator[Block]:
    model, texts, rows = comparison.model, [], []
    for name in dict.fromkeys(one.intervention for arm in comparison.arms for one in arm.scenario.actions):
        lever, label = model.interventions[name], intervention_label(model, name)
        if words := f"{model_text(lever.description)} {model_text(lever.caveat)}".strip():
            texts.append(tr("{label}: {value}", label=label, value=words))
        if (effect := lever.effect).source:
            value = model.parameters[effect.parameter].value if effect.parameter else effect.value
            spread = effect.distribution.to_text() if effect.distribution else ""
            rows.append((label, model_text(effect.label), value, spread, describe_source(effect.source)))
    columns = (
        Column(tr("Intervention"), "intervention"),
        Column(tr("Effect"), "effect"),
        Column(tr("Value"), "value", NUMBER),
        Column(tr("Distribution"), "distribution"),
        Column(tr("Source"), "source"),
    )
    if texts:
        yield Section(tr("The interventions"), (Bullets(tuple(texts), small=True),))
    if rows:
        caption = tr("Any other intervention acts through the model's own values alone.")
        yield Table(tr("Their effects"), columns, rows, caption=caption, name="effects")


def _typed(scenario: Scenario) -> str | None:
    """As `--scenario` takes it, if it can."""
    changes = [text for change in scenario.changes if (text := change_text(change))]
    if scenario.actions or scenario.cost or not 0 < len(changes) == len(scenario.changes):
        return None
    return f"{scenario.name}: {'; '.join(changes)}"


def _repeat(project: Project, comparison: Comparison) -> Section:
    plan = comparison.plan
    settings = [(tr("Draws"), str(comparison.draws)), (tr("Seed of the effects"), str(plan.seed))]
    texts = [_typed(scenario) for scenario in plan.scenarios]
    # Anything else that the plan holds can be given only by its project file.
    typed = None not in texts and plan == Plan(scenarios=plan.scenarios, baseline_year=plan.baseline_year)
    options = [word for text in texts if text for word in ("--scenario", text)]
    options += [] if plan.baseline_year is None else [f"--baseline-year={plan.baseline_year}"]
    if typed and comparison.draws == 1 and project.data is None:
        return repeat_section(project, settings, "compare", [*options, "--pdf", "brief.pdf"])
    return repeat_section(project, settings, "compare", ["--pdf", "brief.pdf"], saved=True)
