"""A run's main results, as figures and in words."""

import math

import numpy as np

from tbgui.exhibits.caveats import basis_sentences, with_basis
from tbgui.exhibits.document import Headline, Headlines
from tbgui.exhibits.run_charts import has_years, leading_outputs
from tbgui.i18n import tr
from tbgui.model.definition import PER_100K
from tbgui.numerals import format_number, format_percent, format_year
from tbgui.simulation.run import Run

_NEGLIGIBLE_RATE = 0.001  # per 100,000; a headline of “6.8e-8 cases” is read as 6.8
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _rounded(value: float) -> str:
    """Three figures, which is all that a model supports."""
    if 1e6 <= abs(value) < 1e12:
        return tr("{number} million", number=format_number(value / 1e6))
    number, _, power = format_number(value).partition("e")
    return f"{number}\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}10{power.translate(_RAISED)}" if power else number


def _groups(run: Run) -> list[tuple[str, np.ndarray]]:
    """What can be said of any model: its people and its infected, or failing those its compartments."""
    model = run.model
    infected = [part.infected and part.counted for part in model.compartments.values()]
    groups = [(tr("People infected"), run.states[:, infected].sum(axis=1))] if any(infected) else []
    if not groups:
        groups = [(model.label(name), run[name]) for name in list(model.compartments)[:2]]
    return [*groups, (tr("Population"), run.population)] if len(model.counted) > 1 else groups


def run_headlines(run: Run) -> Headlines:
    model, items = run.model, []
    for name in leading_outputs(model)[:3] if has_years(run) else ():
        rate = run.yearly[name + PER_100K][-1]
        label = tr(
            "{quantity} in {year}",
            quantity=model.output_label(name),
            year=format_year(run.yearly["year"][-1]),
        )
        count, rate_text = _rounded(run.yearly[name][-1]), format_number(rate)
        if 0 < rate < _NEGLIGIBLE_RATE and run.yearly[name][-1] < 1:
            count, rate_text = "< 1", f"< {format_number(_NEGLIGIBLE_RATE)}"
        detail = tr("{rate} per 100,000", rate=rate_text) if math.isfinite(rate) else ""
        items.append(Headline(label, count, detail))
    for label, values in () if items else _groups(run):
        detail = tr("{value} at the start", value=_rounded(values[0]))
        items.append(Headline(tr("{quantity} at the end", quantity=label), _rounded(values[-1]), detail))
    return Headlines(tuple(with_basis(item, model) for item in items))


def run_findings(run: Run) -> tuple[str, ...]:
    """Sentences that say what happened, made from the numbers."""
    outputs = leading_outputs(run.model)[:3] if has_years(run, 2) else []
    findings = [_trend(run, name) for name in outputs]
    for name in outputs:
        if not run.model.is_stock(name):
            years = run.yearly["year"]
            findings.append(
                tr(
                    "{quantity}: {total} in all, from {first} to the end of {last}.",
                    quantity=run.model.output_label(name),
                    total=_rounded(run.yearly[name].sum()),
                    first=format_year(years[0]),
                    last=format_year(years[-1]),
                )
            )
    groups = [(tr("Population"), run.population)] if outputs and run.model.counted else _groups(run)
    for label, values in groups:
        ends = {"start": _rounded(values[0]), "end": _rounded(values[-1])}
        findings.append(tr("{quantity}: {start} at the start, and {end} at the end.", quantity=label, **ends))
    return (*findings, *basis_sentences(run.model))


def _trend(run: Run, name: str) -> str:
    years, values, quantity = run.yearly["year"], run.yearly[name], run.model.output_label(name)
    if np.isfinite(rates := run.yearly[name + PER_100K]).all():
        values, quantity = rates, tr("{quantity} per 100,000", quantity=quantity)
    start, end = float(values[0]), float(values[-1])

    def shown(value: float) -> str:
        if 0 < value < _NEGLIGIBLE_RATE and values.max() >= 1:
            return tr("under {number}", number=format_number(_NEGLIGIBLE_RATE))
        return _rounded(value)

    words = {"quantity": quantity, "start": shown(start), "end": shown(end)}
    words |= {"first": format_year(years[0]), "last": format_year(years[-1])}
    change = end / start - 1 if start > 0 else math.nan
    if words["start"] == words["end"] or abs(change) < 0.005:
        text = tr("{quantity}: {end} in {last}, about the same as in {first}.", **words)
    elif -0.995 < change < 0:
        words["change"] = format_percent(-change, 2)
        text = tr("{quantity}: a fall of {change}, from {start} in {first} to {end} in {last}.", **words)
    elif 0 < change < 10:
        words["change"] = format_percent(change, 2)
        text = tr("{quantity}: a rise of {change}, from {start} in {first} to {end} in {last}.", **words)
    else:
        text = tr("{quantity}: from {start} in {first} to {end} in {last}.", **words)
    peak, trough = int(values.argmax()), int(values.argmin())
    if values[peak] > 1.05 * max(start, end) > 0:
        text += " " + tr(
            "The peak is {value}, in {year}.", value=_rounded(values[peak]), year=format_year(years[peak])
        )
    elif 0 < values[trough] < 0.95 * min(start, end):
        low = {"value": shown(values[trough]), "year": format_year(years[trough])}
        text += " " + tr("The lowest is {value}, in {year}.", **low)
    return text
