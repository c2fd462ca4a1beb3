"""The small charts of a run, for any model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tbgui.calibration.result import ASSUMED, FIT
from tbgui.exhibits.caveats import face_note, run_basis
from tbgui.exhibits.chart import Axis, Chart, Line, Marker, Values
from tbgui.i18n import mark, tr, with_semicolons
from tbgui.model.definition import PER_100K, Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.system import system_of
from tbgui.numerals import format_number
from tbgui.project.project import Pin
from tbgui.simulation.run import Run

DETAIL = 200  # the intervals to ask of `simulate`, for smooth curves
MOST_LINES = 16
FEWEST_YEARS = 4  # with fewer, outputs are drawn as they are at each instant
_FIRST_OUTPUTS = ("incidence", "deaths", "prevalence", "notifications")
_TIME_LABELS = {
    "year": mark("Year"),
    "month": mark("Month"),
    "week": mark("Week"),
    "day": mark("Day"),
    "hour": mark("Hour"),
    "minute": mark("Minute"),
    "second": mark("Second"),
    "unspecified": mark("Time"),
}

Curve = Callable[[Run], tuple[Values, Values] | None]  # None if that run has no such quantity


@dataclass(frozen=True)
class RunView:
    log: bool = False
    shares: bool = False  # numbers of people as shares of the population
    hidden: frozenset[str] = frozenset()  # compartments
    counts: bool = False  # yearly events as numbers, in place of rates per 100,000

    def as_rate(self, model: Model, output: str) -> bool:
        return (self.shares if model.is_stock(output) else not self.counts) and bool(model.counted)

    def shown(self, model: Model, compartments: Sequence[str]) -> list[str]:
        shares, parts = self.shares and bool(model.counted), model.compartments
        return [own for own in compartments if own not in self.hidden and (parts[own].counted or not shares)]


def time_axis(model: Model) -> Axis:
    return Axis(tr(_TIME_LABELS[model.time_unit]), kind="time")


def year_axis(model: Model) -> Axis:
    """For yearly values, which are in years whatever the model's unit of time."""
    return time_axis(model if model.time_unit == "unspecified" else replace(model, time_unit="year"))


def has_years(run: Run, fewest: int = 1) -> bool:
    return run.model.time_unit != "unspecified" and len(run.yearly["year"]) >= fewest


def leading_outputs(model: Model) -> list[str]:
    """The model's outputs, with those that a TB programme looks at first in front."""
    first = [name for name in _FIRST_OUTPUTS if name in model.outputs]
    return [*first, *(name for name in model.outputs if name not in first)]


def change_markers(model: Model, *, in_years: bool = False) -> tuple[Marker, ...]:
    """The dated changes, for a chart over time. Those on one date share a marker."""

    def date(time: Scalar | None) -> float | None:
        if isinstance(time, Formula):
            system = system_of(model)
            tape = system.tape.copy()
            (value,) = tape.evaluate([tape.add_tree(time.tree, system.names)], system.inputs(model))
            time = float(value)
        return None if time is None else time / (model.year_length if in_years else 1)

    texts: dict[tuple[float | None, float | None], list[str]] = {}
    # A fit's disrupted years and assumptions are part of its history, and no one's intervention.
    fitted = {name for name, part in model.parameters.items() if part.source in (FIT, ASSUMED)}
    for change in model.changes[:40]:
        if isinstance(change.value, Formula) and change.value.text in fitted:
            continue
        text = model.symbol(change.parameter)
        if not isinstance(change.value, Formula):
            text += f" {'×' if change.scale else '='} {format_number(change.value, 4)}"
        texts.setdefault((date(change.start), date(change.until)), []).append(text)
    return tuple(
        Marker(start, with_semicolons(names), until=until, reach=False)
        for (start, until), names in texts.items()
        if start is not None
    )


def run_charts(run: Run, pins: Sequence[Pin] = (), view: RunView | None = None) -> tuple[Chart, ...]:
    """Up to three outputs, then the compartments. The infected and the population fill any gap."""
    charts, model = _Charts(run, pins, view or RunView()), run.model
    chosen = [charts.output(name) for name in leading_outputs(model)[:3]]
    if len(chosen) < 3 and model.infected:
        chosen.append(charts.compartments("infected", tr("Infected compartments"), model.infected))
    if len(chosen) < 3 and len(model.counted) > 1:
        chosen.append(charts.population())
    return (*chosen, charts.compartments("compartments", tr("Compartments"), list(model.compartments)))


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.full(np.shape(above), np.nan), where=below > 0)


@dataclass(frozen=True)
class _Charts:
    run: Run
    pins: Sequence[Pin]
    view: RunView

    def _times(self, run: Run) -> np.ndarray:
        """A run's times, in the present model's unit."""
        return run.times * (self.run.model.year_length / run.model.year_length)

    def _compared(self, curve: Curve) -> list[Line]:
        """The pinned runs' curves, then the present one on top."""
        curves = ((index, pin, curve(pin.run.detail or pin.run)) for index, pin in enumerate(self.pins))
        lines = [Line(*xy, pin.label, colour=index + 1, weight="thin") for index, pin, xy in curves if xy]
        own = curve(self.run.detail or self.run)
        label = run_basis(self.run.model) or (tr("This run") if lines else "")
        return [*lines, Line(*own, label)] if own else lines

    def _chart(self, name: str, title: str, lines: list[Line], y: Axis, *, in_years: bool = False) -> Chart:
        model = self.run.model
        return Chart(
            title,
            (*change_markers(model, in_years=in_years), *lines),
            year_axis(model) if in_years else time_axis(model),
            replace(y, log=self.view.log, zero=True),
            note=face_note(model, *(pin.run.model for pin in self.pins)),
            aspect=0.68,
            name=name,
        )

    def output(self, name: str) -> Chart:
        model = self.run.model
        stock, yearly = model.is_stock(name), has_years(self.run, FEWEST_YEARS)
        as_rate = self.view.as_rate(model, name)

        def curve(run: Run) -> tuple[Values, Values] | None:
            if name not in run.model.outputs:
                return None
            if yearly:
                return run.yearly["year"], run.yearly[name + PER_100K if as_rate else name]
            system = system_of(run.model)
            given = system.inputs(run.model, run.times, run.states.T)
            values = system.tape.evaluate([system.outputs[name]], given)[0] * np.ones(len(run.times))
            values *= 1 if stock else run.model.year_length
            return self._times(run), 100_000 * _ratio(values, run.population) if as_rate else values

        label = model.output_label(name)
        if stock and as_rate:
            unit = tr("Per 100,000 people")
        elif stock:
            unit = tr("People") if name == "prevalence" else tr("Amount")
        elif model.time_unit == "unspecified":
            unit = tr("Rate per 100,000") if as_rate else tr("Rate")
        else:
            unit = tr("Per 100,000 a year") if as_rate else tr("Number a year")
        title = tr("{quantity} per 100,000", quantity=label) if as_rate else label
        return self._chart(name, title, self._compared(curve), Axis(unit), in_years=yearly)

    def population(self) -> Chart:
        lines = self._compared(lambda run: (self._times(run), run.population))
        return self._chart("population", tr("Population"), lines, Axis(tr("People")))

    def compartments(self, name: str, title: str, names: list[str]) -> Chart:
        model, run = self.run.model, self.run.detail or self.run
        shares, order = (
            self.view.shares and bool(model.counted),
            {n: i for i, n in enumerate(model.compartments)},
        )
        shown = self.view.shown(model, names)
        if (count := len(shown)) > MOST_LINES:
            peaks = np.abs(run.states).max(axis=0)
            shown = sorted(
                sorted(shown, key=lambda own: -peaks[order[own]])[:MOST_LINES], key=order.__getitem__
            )
            title = tr("{title}: the {shown} largest of {count}", title=title, shown=MOST_LINES, count=count)

        def values(run: Run, own: str) -> tuple[Values, Values]:
            return self._times(run), _ratio(run[own], run.population) if shares else run[own]

        if len(shown) == 1 and self.pins:  # with one compartment left, there is room to compare runs
            (only,) = shown
            title = model.label(only)
            lines = self._compared(lambda run: values(run, only) if only in run.model.compartments else None)
        else:
            labels = [model.label(own) for own in shown]
            lines = [
                Line(
                    *values(run, own),
                    label if labels.count(label) == 1 else f"{label} ({own})",
                    colour=order[own],
                )
                for own, label in zip(shown, labels, strict=True)
            ]
        people = all(model.unit(own) == "people" for own in shown)
        y = (
            Axis(tr("Share of people"), kind="percent")
            if shares
            else Axis(tr("People") if people else tr("Amount"))
        )
        chart = self._chart(name, title, lines, y)
        return replace(
            chart,
            note=chart.note if len(shown) == 1 else face_note(model),
            empty=tr("Turn on a compartment to see it here."),
        )
