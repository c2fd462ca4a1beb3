"""A fit as blocks: for the page, for its section in other reports, and for a report of its own."""

from tbgui.calibration.result import Fit
from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.document import Block, Bullets, Callout, ChartGrid, Paper, Paragraph, Report, Section
from tbgui.exhibits.fit_charts import (
    back_test_charts,
    fit_charts,
    prior_charts,
    residual_charts,
    trend_charts,
)
from tbgui.exhibits.fit_tables import (
    agreement_table,
    assumption_sentences,
    back_test_table,
    estimate_table,
    fit_headlines,
    natural_history_table,
)
from tbgui.exhibits.provenance import model_section, repeat_section, values_section
from tbgui.i18n import tr, with_semicolons
from tbgui.numerals import format_number
from tbgui.project.project import Project


def fit_title(fit: Fit) -> str:
    first = min(int(target.years[0]) for target in fit.targets)
    return tr("Fit to {place}, {first} to {last}", place=fit.data.title, first=first, last=fit.last_year)


def overview_blocks(fit: Fit) -> tuple[Block, ...]:
    return fit_headlines(fit), ChartGrid(fit_charts(fit)), agreement_table(fit), _credits(fit)


def _credits(fit: Fit) -> Paragraph:
    return Paragraph(tr("Data: {credits}", credits=with_semicolons(fit.data.credits)), "small")


def value_blocks(fit: Fit) -> tuple[Block, ...]:
    history = natural_history_table(fit)
    return estimate_table(fit), *([history] if history else [])


def prior_blocks(fit: Fit) -> tuple[Block, ...]:
    caption = tr("Where the posterior is as wide as the prior, the data have said nothing about that value.")
    return (ChartGrid(prior_charts(fit), caption=caption),)


def residual_blocks(fit: Fit) -> tuple[Block, ...]:
    caption = tr("An offset that all years share is an error in level. Long runs on one side are a misfit.")
    return (ChartGrid(residual_charts(fit), caption=caption),)


def trend_blocks(fit: Fit) -> tuple[Block, ...]:
    details = estimate_table(fit, details=True)
    return *([ChartGrid(trend_charts(fit))] if fit.trends else []), *([details] if len(details.rows) else [])


def back_test_blocks(fit: Fit) -> tuple[Block, ...]:
    table = back_test_table(fit)
    return (table, ChartGrid(back_test_charts(fit))) if table else ()


def method_paragraph(fit: Fit) -> Paragraph:
    text = tr(
        "Each series has one error in level, which all its years share, and yearly noise. The best fit is "
        "the "
        "mode of the posterior, found from several starts with seed {seed}.",
        seed=fit.settings.seed,
    )
    if fit.trends:
        text += " " + tr("The best fit is held to the level of each series; the draws are not.")
    if fit.sampling:
        text += " " + tr(
            "The {draws} draws come from {chains} Markov chains of {steps} steps after warm-up.",
            draws=format_number(fit.settings.draws, whole=True),
            chains=fit.sampling.chains,
            steps=format_number(fit.sampling.steps, whole=True),
        )
    return Paragraph(text, "small")


def assumption_section(project: Project) -> Section:
    return Section(
        tr("What is assumed after the data"), (Bullets(assumption_sentences(project)),), name="assumptions"
    )


def fit_section(project: Project, *, full: bool = False) -> Section:
    """For a project that has a fit. `full` adds the charts that a reviewer would ask for."""
    fit = project.fit
    assert fit is not None
    warnings = project_caveats(project) if full else project.fit_warnings
    headlines, *overview = overview_blocks(fit)
    blocks = [headlines, Callout.of(warnings, tr("Read these results with care")), *overview]
    blocks += [assumption_section(project), *value_blocks(fit)]
    parts = [(tr("Forecasts of years that were held out"), back_test_blocks(fit))]
    if full:
        parts += [
            (tr("Residuals"), residual_blocks(fit)),
            (tr("Priors and posteriors"), prior_blocks(fit)),
            (tr("Trends"), trend_blocks(fit)),
        ]
    blocks += [Section(title, part) for title, part in parts if part]
    return Section(fit_title(fit), (*blocks, method_paragraph(fit)), name="fit")


def fit_report(project: Project, paper: Paper = "A4") -> Report:
    model = project.model
    blocks = (
        fit_section(project, full=True),
        model_section(model),
        values_section(model),
        repeat_section(project),
    )
    return Report(model.title, blocks, subtitle=tr("Calibration"), paper=paper, mark=page_mark(project))
