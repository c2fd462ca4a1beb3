"""The brief: a first page that stands alone, then the evidence. The workbook holds the same tables."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import replace

from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.chart import Chart
from tbgui.exhibits.document import Block, Bullets, Callout, Paper, Paragraph, Report, Section, leaves
from tbgui.exhibits.plan import findings, impact, money
from tbgui.exhibits.plan.basis import led_by_medians, level_caveats
from tbgui.exhibits.plan.methods import annex
from tbgui.exhibits.plan.scorecard import scorecard_blocks, scorecard_table, short_scorecard, why_no_scorecard
from tbgui.exhibits.plan.sensitivity import sensitivity_blocks
from tbgui.exhibits.plan.words import plan_period, with_source_mark
from tbgui.exhibits.table import Column, Table
from tbgui.i18n import mark, model_text, tr, trn, with_semicolons
from tbgui.model.changes import describe_change
from tbgui.model.system import system_of
from tbgui.planning.comparison import Arm, Comparison
from tbgui.planning.costs import cost_caveats, costs_are_illustrative
from tbgui.planning.economics import Appraisal, appraise
from tbgui.planning.scenarios import intervention_label
from tbgui.planning.settings import Brief
from tbgui.problems import Notice, shorten
from tbgui.project.project import Project
from tbgui.project.uncertainty import inputs_of

SECTION_TITLES = {
    "fit": mark("How well the model fits"),
    "scenarios": mark("The scenarios and what they avert"),
    "costs": mark("Costs and value for money"),
    "sensitivity": mark("What the results rest on"),
    "annex": mark("Annex: methods and sources"),
}
# Warnings about a fit's inner workings, which the first page only counts. Any other is printed there.
_TECHNICAL = ("not-identifiable", "on-bound", "outside-range", "against-prior", "several-fits", "past-hiv")
_MOST_CAVEATS = 7
_YEARS_BEFORE = 12  # on the first page, where a past peak would flatten the plan's own years
_MOST_YEARS = 100  # a longer plan has its yearly costs only in the workbook and the CSV


def all_warnings(project: Project, comparison: Comparison) -> tuple[Notice, ...]:
    costs = cost_caveats(comparison.model, comparison.plan) if comparison.arms else ()
    draws = inputs_of(project).notices
    return tuple(dict.fromkeys((*project_caveats(project), *comparison.warnings, *draws, *costs)))


def place_of(project: Project) -> str:
    """Only a fitted model is a place's."""
    return project.fit.data.title if project.fit else ""


def default_title(project: Project) -> str:
    if place := place_of(project):
        return tr("Options for TB control: {place}", place=place)
    return tr("Options for TB control")


def logo_of(settings: Brief) -> bytes:
    try:
        return base64.b64decode(settings.logo)
    except ValueError:
        return b""


def summary(project: Project, comparison: Comparison, appraisal: Appraisal | None) -> Iterator[Block]:
    """The first page."""
    arm = comparison.featured
    yield Paragraph(_question(project, comparison))
    if arm is not None:
        yield Paragraph(findings.main_finding(comparison, arm), "lead")
        if (figures := findings.headlines(comparison, arm)).items:
            yield figures
    further = [*findings.further_findings(comparison, appraisal, arm), *_contents(comparison, arm)]
    yield Bullets(tuple(further))
    for indicator in impact.indicators(comparison.model)[:1]:
        chart = impact.curve_chart(
            comparison, indicator, project.data, [arm] if arm else [], aspect=0.3, history=_YEARS_BEFORE
        )
        yield replace(chart, y=replace(chart.y, label=""), caption="", name="summary-projection")
    if reason := why_no_scorecard(comparison):
        yield Paragraph(reason, "small")
    else:
        yield short_scorecard(comparison, arm or comparison.baseline)
    yield Callout((" ".join(_assumptions(project)),), tr("What the baseline assumes"), "muted")
    yield Callout(tuple(_caveats(project, comparison)), tr("Before you decide"))


def _question(project: Project, comparison: Comparison) -> str:
    words = plan_period(comparison) | {"place": place_of(project), "model": comparison.model.title}
    if not comparison.arms:
        text = tr("The question: where is TB heading if nothing more is done?")
    elif project.fit:
        text = tr(
            "The question: what should {place} do about TB from {first} to {last}, and at what cost?", **words
        )
    else:
        text = tr(
            "The question: in the model “{model}”, which option does most against TB, and at what cost?",
            **words,
        )
    basis = tr(
        "Projections are medians of the model's draws; what is averted and what it costs are means. Ranges "
        "are 95% intervals."
    )
    return f"{text} {basis}" if comparison.draws > 1 else text


def _contents(comparison: Comparison, arm: Arm | None) -> Iterator[str]:
    """A scenario's name may not say what it is."""
    if arm is None:
        return
    model, scenario = comparison.model, arm.scenario
    if len(scenario.actions) + len(scenario.changes) <= 3:
        parts = " ".join(impact.describe_scenario(model, scenario)) or tr("It changes nothing.")
    else:
        names = [intervention_label(model, action.intervention) for action in scenario.actions]
        names += [model.label(change.parameter) for change in scenario.changes]
        parts = shorten(with_semicolons(dict.fromkeys(names)), 400) + "."
    yield tr("What “{name}” means: {parts}", name=arm.name, parts=parts)


def _assumptions(project: Project) -> Iterator[str]:
    model = project.model
    if project.fit:
        from tbgui.exhibits.fit_tables import assumption_sentences

        yield from assumption_sentences(project)
        changes = project.changes
    else:
        dated = model.changes or model.events or system_of(model).mentions_time
        if dated or any(part.points for part in model.parameters.values()):
            yield tr("Every value keeps to the course that the model gives it, with no new action.")
        else:
            yield tr("Every rate and coverage stays as it is today, with no new action.")
        changes = model.changes
    yield from (describe_change(model, change) for change in changes[:4])
    if len(changes) > 4:
        yield tr("The annex lists further dated changes.")


def _caveats(project: Project, comparison: Comparison) -> Iterator[str]:
    notices = all_warnings(project, comparison)
    if project.fit is None:
        yield tr("The model has not been fitted to data, so these figures describe no real place.")
    first = ("poor-fit", "high-hiv", "fit-edited", "not-converged", "narrow-band", "negative-compartment")
    plain = [notice for notice in notices if notice.code not in _TECHNICAL]
    plain.sort(key=lambda notice: (notice.code not in first, notice.code.startswith("illustrative")))
    kinds = {notice.code: notice for notice in reversed(plain)}
    shown = [notice for notice in plain if kinds[notice.code] is notice][:_MOST_CAVEATS]
    for notice in shown:
        yield str(notice if notice.code in (*first, "illustrative-costs") else replace(notice, hint=""))
    yield from level_caveats(project, comparison)
    actions = comparison.featured.scenario.actions if comparison.featured else ()
    if own := dict.fromkeys(
        filter(None, (comparison.model.interventions[one.intervention].caveat for one in actions))
    ):
        yield " ".join(map(model_text, own))
    if comparison.draws == 1:
        yield tr("No uncertainty was set, so the figures look more exact than they are.")
    elif not project.posterior and not project.uncertainty.varied:
        yield tr(
            "The intervals show only the uncertainty of the interventions' effects, not of the epidemic."
        )
    text = tr(
        "Without age, HIV and drug resistance, these models do not replace TIME Impact or Optima TB for a "
        "national plan."
    )
    if len(notices) > len(shown):
        text += " " + trn(
            "The annex has {count} more warning.",
            "The annex has {count} more warnings.",
            len(notices) - len(shown),
        )
    yield text


def impact_blocks(project: Project, comparison: Comparison) -> Iterator[Block]:
    yield impact.averted_table(comparison)
    for indicator in impact.indicators(comparison.model):
        yield impact.curve_chart(comparison, indicator, project.data, aspect=0.38)
    if len(comparison.arms) > 1:
        yield from impact.averted_charts(comparison)


def cost_blocks(comparison: Comparison, chosen: Arm | None = None) -> Iterator[Block]:
    yield Callout.of(cost_caveats(comparison.model, comparison.plan))
    yield money.cost_table(comparison)
    if (arm := chosen or comparison.featured) and len(comparison.planned_years) <= _MOST_YEARS:
        yield money.cost_chart(comparison, arm)
        yield money.yearly_cost_table(comparison, arm)


def value_blocks(comparison: Comparison, appraisal: Appraisal) -> Iterator[Block]:
    yield money.icer_table(comparison, appraisal)
    if len(appraisal.names) > 1:
        yield money.plane_chart(comparison, appraisal)
    if any(len(draws) > 1 for draws in appraisal.gains):
        yield money.acceptability_chart(comparison, appraisal)


def _sections(project: Project, comparison: Comparison, appraisal: Appraisal | None) -> Iterator[Section]:
    wanted, arm = comparison.plan.brief.sections, comparison.featured
    blocks: dict[str, list[Block]] = {}
    if project.fit and "fit" in wanted:
        from tbgui.exhibits.fit_report import fit_section

        parts, drawn = fit_section(project).blocks, project.posterior and comparison.draws > 1
        blocks["fit"] = list(led_by_medians(parts, project.fit, comparison) if drawn else parts)
    if arm and "scenarios" in wanted:
        blocks["scenarios"] = [impact.scenarios_table(comparison), *impact_blocks(project, comparison)]
        blocks["scenarios"] += [] if why_no_scorecard(comparison) else scorecard_blocks(project, comparison)
    if arm and "costs" in wanted:
        blocks["costs"] = [
            *cost_blocks(comparison),
            *(value_blocks(comparison, appraisal) if appraisal else ()),
        ]
        blocks["costs"] += [table] if (table := money.unit_cost_table(comparison)).rows else []
    if arm and appraisal and "sensitivity" in wanted and (appraisal.option_of(arm) or arm.outcomes.draws > 1):
        blocks["sensitivity"] = list(sensitivity_blocks(comparison, appraisal, arm))
    for index, (name, own) in enumerate(blocks.items()):
        yield Section(tr(SECTION_TITLES[name]), tuple(own), new_page=not index, name=name)
    warnings = all_warnings(project, comparison)
    if "annex" in wanted:
        yield replace(annex(project, comparison, warnings), new_page=not blocks)
    elif len(warnings) > 1:  # the first page points to them
        yield Section(tr("Annex: warnings"), (Callout.of(warnings),), new_page=not blocks, name="annex")


def brief(project: Project, comparison: Comparison, paper: Paper = "A4") -> Report:
    settings, appraisal = project.plan.brief, appraise(comparison)
    first_page = Section("", tuple(summary(project, comparison, appraisal)), one_page=True, name="summary")
    marks = [page_mark(project)]
    if comparison.arms and costs_are_illustrative(comparison.model, comparison.plan):
        marks.append(tr("Illustrative costs"))
    return Report(
        settings.title or default_title(project),
        tuple(with_source_mark(project, (first_page, *_sections(project, comparison, appraisal)))),
        organisation=settings.organisation,
        logo=logo_of(settings),
        paper=paper,
        mark=" · ".join(filter(None, marks)),
    )


def workbook(project: Project, comparison: Comparison) -> Report:
    """The brief, with long tables of every scenario in place of the parts that a page has room for."""
    report = brief(project, comparison)
    parts = "yearly-costs", "summary-projection", "milestone-", "earlier-milestones"
    kept = [
        one
        for one in leaves(report.blocks)
        if not (isinstance(one, Table | Chart) and one.name.startswith(parts))
    ]
    whole = [_TABLES[name](comparison) for name in ("scorecard", "projections", "yearly-costs")]
    return replace(
        report, blocks=(*kept, *with_source_mark(project, (one for one in whole if len(one.rows))))
    )


_TABLES: dict[str, Callable[[Comparison], Table]] = {
    "averted": impact.averted_table,
    "scenarios": impact.scenarios_table,
    "projections": impact.projection_table,
    "scorecard": scorecard_table,
    "costs": money.cost_table,
    "yearly-costs": money.yearly_cost_table,
    "unit-costs": money.unit_cost_table,
}
TABLE_NAMES = (*_TABLES, "icer")


def result_table(comparison: Comparison, name: str) -> Table:
    """One of `TABLE_NAMES`, for CSV."""
    if name in _TABLES:
        return _TABLES[name](comparison)
    appraisal = appraise(comparison)
    return money.icer_table(comparison, appraisal) if appraisal else Table("", (Column("scenario"),), ())
