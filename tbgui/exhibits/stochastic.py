"""Stochastic runs as charts, tables and a section of the report."""

from collections.abc import Callable

import numpy as np

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Band, Chart, Line, Mark
from tbgui.exhibits.document import Block, Bullets, Callout, ChartGrid, Headline, Paragraph, Section
from tbgui.exhibits.run_charts import RunView, change_markers, time_axis
from tbgui.exhibits.table import COUNT, PERCENT, PRECISE, TIME, Column, Table, with_interval
from tbgui.i18n import tr
from tbgui.numerals import format_time
from tbgui.simulation.stochastic.ensemble import Ensemble
from tbgui.simulation.times import output_times

MOST_DRAWN = 20
_MOST_COMPARTMENTS = 8
Quantity = Callable[[np.ndarray], np.ndarray]  # of states whose last axis is the compartments


def extinction_headline(ensemble: Ensemble) -> Headline:
    chance = ensemble.extinction
    detail = tr("95% interval {low} to {high}", low=PERCENT(chance.low), high=PERCENT(chance.high))
    return Headline(tr("Chance of extinction"), PERCENT(chance.value), detail)


def stochastic_findings(ensemble: Ensemble) -> tuple[str, ...]:
    people = COUNT(round(float(ensemble.population(ensemble.deterministic[0]))))
    words = {"runs": COUNT(len(ensemble.states)), "people": people, "seed": ensemble.settings.seed}
    findings = [
        tr("Runs: {runs}. People at the start: {people}. Method: exact. Seed: {seed}.", **words)
        if ensemble.exact
        else tr("Runs: {runs}. People at the start: {people}. Method: tau-leaping. Seed: {seed}.", **words)
    ]
    if ensemble.model.infected:
        chance, last = ensemble.extinction, ensemble.infected(ensemble.states[:, -1])
        low, high = np.quantile(last, [0.025, 0.975], method="inverted_cdf")
        findings += [
            tr(
                "The chance that nobody is infected at time {time} is {chance}, with its 95% interval.",
                time=format_time(ensemble.times[-1]),
                chance=with_interval(chance.value, chance.low, chance.high, PERCENT),
            ),
            tr(
                "People infected at the end: {mean} on average, from {low} to {high} in 95% of runs, and "
                "{deterministic} in the deterministic run.",
                mean=COUNT(last.mean()),
                low=COUNT(low),
                high=COUNT(high),
                deterministic=COUNT(float(ensemble.infected(ensemble.deterministic[-1]))),
            ),
        ]
    return tuple(findings)


def stochastic_charts(ensemble: Ensemble, view: RunView | None = None) -> tuple[Chart, ...]:
    """Up to four: those with active TB, all infected, the chance of extinction, and the compartments."""
    model, view = ensemble.model, view or RunView()
    charts = []

    def add(name: str, title: str, marks: list[Mark], y: Axis) -> None:
        marks = [*change_markers(model), *marks]
        note, name = face_note(model), f"stochastic-{name}"
        charts.append(Chart(title, tuple(marks), time_axis(model), y, note=note, aspect=0.68, name=name))

    people = Axis(tr("People"), log=view.log, zero=True)
    if "prevalence" in model.outputs:
        marks = _spread(ensemble, lambda states: ensemble.output("prevalence", states))
        add("prevalence", model.output_label("prevalence"), marks, people)
    if model.infected:
        add("infected", tr("People infected"), _spread(ensemble, ensemble.infected), people)
        share, low, high = ensemble.extinct()
        marks = [Band(ensemble.times, low, high, tr("95% interval")), Line(ensemble.times, share)]
        y = Axis(tr("Share of runs"), kind="percent", low=0, high=1)
        add("extinction", tr("Chance of extinction"), marks, y)
    else:
        add("population", tr("Population"), _spread(ensemble, ensemble.population), people)

    shown = [(index, name) for index, name in enumerate(model.compartments) if name not in view.hidden]
    if len(shown) == 1:
        marks = _spread(ensemble, lambda states: states[..., shown[0][0]])
        add("compartments", model.label(shown[0][1]), marks, people)
        return tuple(charts)
    marks = []
    for index, name in shown[:_MOST_COMPARTMENTS]:
        marks += [
            Line(ensemble.times, run, colour=index, dash="solid", weight="faint")
            for run in ensemble[name][:5]
        ]
        marks.append(Line(ensemble.times, ensemble.deterministic[:, index], model.label(name), colour=index))
    title = tr("Compartments")
    if len(shown) > _MOST_COMPARTMENTS:
        title = tr("Compartments: the first {shown} of {count}", shown=_MOST_COMPARTMENTS, count=len(shown))
    add("compartments", title, marks, people)
    return tuple(charts)


def _spread(ensemble: Ensemble, quantity: Quantity) -> list[Mark]:
    times, runs = ensemble.times, quantity(ensemble.states)
    low, high = np.quantile(runs, [0.025, 0.975], axis=0)
    return [
        Band(times, low, high, tr("95% of runs")),
        *(Line(times, run, tr("Single runs"), weight="faint") for run in runs[:MOST_DRAWN]),
        Line(times, runs.mean(axis=0), tr("Mean"), colour=1),
        Line(times, quantity(ensemble.deterministic), tr("Deterministic"), colour="ink", dash="solid"),
    ]


def stochastic_table(ensemble: Ensemble) -> Table:
    """At the model's own times: each compartment's deterministic value, mean and 95% range."""
    model = ensemble.model
    rows = np.searchsorted(ensemble.times, output_times(model.span))
    columns, values = [Column(time_axis(model).label, "t", TIME)], [ensemble.times[rows]]
    for index, name in enumerate(model.compartments):
        runs, label = ensemble[name][:, rows], model.label(name)
        columns += [
            Column(tr("{name}, deterministic", name=label), f"{name}_deterministic", PRECISE),
            Column(tr("{name}, mean", name=label), f"{name}_mean", PRECISE),
            Column(tr("{name}, low", name=label), f"{name}_low", PRECISE),
            Column(tr("{name}, high", name=label), f"{name}_high", PRECISE),
        ]
        values += [ensemble.deterministic[rows, index], runs.mean(axis=0)]
        values += list(np.quantile(runs, [0.025, 0.975], axis=0, method="inverted_cdf"))
    if model.infected:
        columns.append(Column(tr("Runs with nobody infected"), "extinct", PERCENT))
        values.append(ensemble.extinct()[0][rows])
    title, note = tr("Stochastic runs"), face_note(model)
    return Table(title, tuple(columns), np.column_stack(values), note=note, name="stochastic")


def stochastic_section(ensemble: Ensemble, view: RunView | None = None) -> Section:
    about = tr(
        "Whole people move at random, at the rates of the model's flows. The spread shows chance alone, "
        "and not uncertainty about the values."
    )
    blocks: tuple[Block, ...] = (
        Paragraph(about),
        Bullets(stochastic_findings(ensemble)),
        Callout.of(ensemble.warnings, tr("Read these results with care")),
        ChartGrid(stochastic_charts(ensemble, view)),
    )
    return Section(tr("Stochastic runs"), blocks, new_page=True, one_page=True, name="stochastic")
