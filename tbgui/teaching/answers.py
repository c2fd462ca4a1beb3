"""Works out a step's answer from its model, with the functions that the pages use."""

import math
from collections.abc import Callable

import numpy as np

from tbgui.analysis.branches import bifurcation
from tbgui.analysis.field import frozen
from tbgui.analysis.reproduction import reproduction
from tbgui.analysis.sensitivity import thresholds
from tbgui.analysis.study import analyse
from tbgui.calibration.result import Fit
from tbgui.i18n import model_text, tr
from tbgui.model.definition import Model
from tbgui.model.tape import Tape
from tbgui.problems import Failure, Notice
from tbgui.progress import SILENT, Progress
from tbgui.simulation.run import simulate
from tbgui.simulation.stochastic.ensemble import simulate_stochastic
from tbgui.simulation.stochastic.settings import StochasticSettings
from tbgui.teaching.lesson import Measure, Step

_DETAIL = 5000  # intervals in which to look for a crossing


def answer_of(
    step: Step,
    model: Model,
    stochastic: StochasticSettings,
    fit: Callable[[Model], Fit],
    progress: Progress = SILENT,
) -> float:
    """In the unit that the question asks for. Raises `Failure` if the model gives no such number."""
    assert step.answer is not None
    known = {name: parameter.value for name, parameter in model.parameters.items()}
    for name, measure in step.find.items():
        progress.check()
        own = measure.applied_to(model)
        if measure.what == "extinction":
            found = simulate_stochastic(own.with_span(end=measure.at), stochastic, progress).extinction.value
        elif measure.what.startswith("fitted"):
            figure = fit(own).parameters.get(measure.of)
            found = getattr(figure, measure.what.partition("_")[2] or "value", None)
        elif measure.what in ("value", "yearly", "total", "reaches"):
            found = _of_a_run(measure, own)
        else:
            found = _of_the_analysis(measure, own)
        if found is None or not math.isfinite(found):
            raise _no_answer(step, name)
        known[name] = found
    tape = Tape()
    node = tape.add_tree(step.answer.tree, {name: tape.number(value) for name, value in known.items()})
    if not math.isfinite(answer := float(tape.evaluate([node], {})[0])):
        raise _no_answer(step, step.answer.text)
    return 100 * answer if step.percent else answer


def _no_answer(step: Step, name: str) -> Failure:
    message = tr("The model gives no number for “{name}”, so this answer cannot be checked.", name=name)
    return Failure(Notice("no-answer", message, tr("The lesson file needs mending."), model_text(step.title)))


def _of_a_run(measure: Measure, model: Model) -> float | None:
    if measure.what == "value":
        if measure.at is None or measure.at == model.span.start:
            return float(simulate(model)[measure.of][-1 if measure.at is None else 0])
        return float(simulate(model.with_span(end=measure.at))[measure.of][-1])
    run = simulate(model, detail=_DETAIL if measure.what == "reaches" else 0)
    if run.detail:
        gap = run.detail[measure.of] - (measure.level or 0)
        if not len(crossed := np.flatnonzero((gap[:-1] != 0) & (gap[:-1] * gap[1:] <= 0))):
            return None
        before, after = gap[crossed[0] : crossed[0] + 2]
        return float(
            np.interp(before / (before - after), [0, 1], run.detail.times[crossed[0] : crossed[0] + 2])
        )
    years, values = run.yearly["year"], run.yearly[measure.of]
    if not len(years) or (measure.at is not None and measure.at not in years):
        return None
    values = values[years <= (years[-1] if measure.at is None else measure.at)]
    return float(values.sum() if measure.what == "total" else values[-1])


def _of_the_analysis(measure: Measure, model: Model) -> float | None:
    time = model.span.start if measure.at is None else measure.at
    match measure.what:
        case "r0":
            return reproduction(model, time).r0
        case "r0_shares":
            return reproduction(model, time).threshold
        case "threshold":
            found = thresholds(frozen(model, time), time, [measure.of])[measure.of]
            return next(iter(found.values), None)
        case "fold":
            landmarks = bifurcation(frozen(model, time), time, measure.of).landmarks
            return min((mark.value for mark in landmarks if mark.kind == "fold"), default=None)
    study = analyse(model, time)
    if measure.what == "sensitivity":
        return (study.sensitivity or {}).get(measure.of)
    if measure.what == "equilibria":
        return None if study.endemic is None else len(study.endemic)
    stable = [each for each in (study.disease_free, *(study.endemic or ())) if each and each.stable]
    return stable[-1].state.get(measure.of) if stable else None
