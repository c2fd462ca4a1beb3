"""A project: all of a user's work, as one frozen value. An edit makes a new one."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tbgui.analysis.choices import Choices
from tbgui.calibration.data import PlaceData
from tbgui.calibration.result import Fit
from tbgui.calibration.settings import FitSettings
from tbgui.i18n import tr
from tbgui.model.changes import with_changes
from tbgui.model.definition import Model
from tbgui.model.parts import USER, Change, Span
from tbgui.model.validation import check_span
from tbgui.planning.settings import Plan
from tbgui.problems import Notice, Problem, raise_any, shorten, suggest
from tbgui.project.editing.unfinished import Unfinished
from tbgui.simulation.run import Run
from tbgui.simulation.stochastic.settings import StochasticSettings
from tbgui.teaching.work import Work
from tbgui.uncertainty.settings import Range, UncertaintySettings


@dataclass(frozen=True)
class Value:
    """A parameter or starting value that takes the place of the model's own."""

    number: float
    source: str = USER


@dataclass(frozen=True)
class Pin:
    """A run kept for comparison, with its numbers."""

    label: str
    run: Run


@dataclass(frozen=True)
class Project:
    """Each field is saved under its name: never rename one, and give each new one a default."""

    base: Model
    preset: str = ""
    values: dict[str, Value] = field(default_factory=dict)
    changes: tuple[Change, ...] = ()
    span: Span | None = None
    pins: tuple[Pin, ...] = ()
    notes: str = ""
    uncertainty: UncertaintySettings = field(default_factory=UncertaintySettings)
    data: PlaceData | None = None
    fit_settings: FitSettings = field(default_factory=FitSettings)
    fit: Fit | None = None
    before_fit: "Project | None" = None  # the model and edits that the fit took the place of
    plan: Plan = field(default_factory=Plan)
    unfinished: Unfinished | None = None  # typing in the editor that is not yet part of `base`
    stochastic: StochasticSettings = field(default_factory=StochasticSettings)
    lesson: Work | None = None
    # The work on other models, which comes back when one of them is picked again.
    shelf: tuple["Project", ...] = ()
    analysis: Choices = field(default_factory=Choices)
    sweep: tuple[Range, ...] = ()
    # The model as it was last typed in each of the editor's forms, with the comments that `base` cannot hold.
    texts: dict[str, str] = field(default_factory=dict)

    @cached_property
    def unedited(self) -> Model:
        """The model with its preset: what a reset goes back to."""
        preset = self.base.presets.get(self.preset)
        return self.base.with_values(preset.values, preset.source) if preset else self.base

    @cached_property
    def model(self) -> Model:
        """The model as it runs, with every edit in it."""
        numbers = {name: value.number for name, value in self.values.items()}
        model = self.unedited.with_values(
            numbers, {name: value.source for name, value in self.values.items()}
        )
        return replace(with_changes(model, self.changes), span=self.span or model.span)

    @property
    def posterior(self) -> dict[str, np.ndarray]:
        """The fit's draws, for `simulate_many(project.model, …)`. It is empty with no fit, or no draws."""
        return self.fit.draws_for(self.model) if self.fit else {}

    @property
    def fit_warnings(self) -> tuple[Notice, ...]:
        return self.fit.warnings_for(self.model, self.data) if self.fit else ()

    def checked(self) -> "Project":
        """The project itself, or a `Problem` if its edits do not suit its model."""
        raise_any(check_span(self.model.span))
        return self

    def with_values(self, values: Mapping[str, float], source: str | Mapping[str, str] = USER) -> "Project":
        edits = {
            self.base.settable(name): Value(
                float(number), source if isinstance(source, str) else source.get(name, USER)
            )
            for name, number in values.items()
        }
        return replace(self, values=self.values | edits).checked()

    def reset(self, names: Collection[str] | None = None) -> "Project":
        kept = {name: value for name, value in self.values.items() if names is not None and name not in names}
        return replace(self, values=kept)

    def with_preset(self, preset: str) -> "Project":
        """A preset shows its own case, so it takes the place of edited values."""
        if preset and preset not in self.base.presets:
            message = tr("The model has no preset named “{name}”.", name=shorten(preset))
            raise Problem(Notice("unknown-preset", message, suggest(preset, self.base.presets)))
        return replace(self, preset=preset, values={})

    def with_changes(self, changes: Sequence[Change]) -> "Project":
        """With these dated changes in place of the present ones."""
        return replace(self, changes=tuple(changes)).checked()

    def with_span(
        self, start: float | None = None, end: float | None = None, step: float | None = None
    ) -> "Project":
        return replace(self, span=self.model.with_span(start, end, step).span).checked()

    def with_fit(self, fit: Fit) -> "Project":
        """With the fitted model as its model. `fit` is a fit of `without_fit().model`."""
        plain = self.without_fit()
        before = Project(plain.base, plain.preset, plain.values, span=plain.span)
        base = _without_changes(fit.model, plain.changes)
        fitted = replace(plain, base=base, preset="", values={}, span=None, fit=fit, before_fit=before)
        if self.fit is None or self.fit.data.place != fit.data.place:
            return fitted
        # What the user has chosen for the years after the data outlasts a new fit to the same place.
        assumed = set(self.fit.assumptions) & set(fit.assumptions)
        fitted = replace(fitted, values={name: own for name, own in self.values.items() if name in assumed})
        if self.span and self.span.end >= (fit.last_year + 1) * base.year_length:
            with suppress(Problem):
                return fitted.with_span(end=self.span.end, step=self.span.step)
        return fitted

    def without_fit(self) -> "Project":
        """The model as it was before the fit, with the edits that were made since."""
        if self.fit is None:
            return self
        before = Project(self.fit.undone(self.base))
        if self.before_fit and replace(self.base, changes=()) == replace(self.fit.model, changes=()):
            before = replace(self.before_fit, base=replace(self.before_fit.base, changes=before.base.changes))
        known = before.base.parameters | before.base.compartments
        varied = {name: how for name, how in self.uncertainty.varied.items() if name in known}
        return replace(
            self,
            base=before.base,
            preset=before.preset,
            values=before.values | {name: value for name, value in self.values.items() if name in known},
            changes=tuple(change for change in self.changes if change.parameter in known),
            span=before.span,
            uncertainty=replace(self.uncertainty, varied=varied),
            fit=None,
            before_fit=None,
        )

    def switched_to(self, model: Model) -> "Project":
        """The work on another model. Pins, notes, data and a lesson come along; the edits are shelved."""
        present = replace(self, pins=(), notes="", lesson=None, shelf=())
        shelf = {identity(project.base): project for project in (*self.shelf, present)}
        chosen = shelf.pop(identity(model), None) or Project(model)
        # A model that was shelved with data keeps them, since its fit rests on them.
        chosen = replace(chosen, data=chosen.data or self.data, lesson=self.lesson)
        return replace(chosen, pins=self.pins, notes=self.notes, shelf=tuple(shelf.values()))


def _without_changes(model: Model, changes: Sequence[Change]) -> Model:
    kept = list(model.changes)
    for change in changes:
        if change in kept:
            kept.remove(change)
    return replace(model, changes=tuple(kept))


def identity(model: Model) -> tuple[str, str]:
    return model.id, model.name
