"""The choices of a fit: what is free and with which prior, the series and their errors, and the sampling."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from tbgui.calibration.data import indicator_label
from tbgui.calibration.findings import describe_value
from tbgui.calibration.priors import free_names, prior_of
from tbgui.calibration.settings import FitSettings, check_settings
from tbgui.calibration.targets import POPULATION, common_series, target_of
from tbgui.exhibits.fit_tables import prior_sentence
from tbgui.gui.document import Document
from tbgui.gui.widgets.fields import Choice, NumberField, whole_number
from tbgui.gui.widgets.flow import FlowLayout
from tbgui.gui.widgets.text import (
    button,
    clear,
    column,
    label,
    labelled,
    literal,
    panel,
    row,
    set_look,
    tooltip,
)
from tbgui.i18n import tr
from tbgui.model.calibration import SeriesError
from tbgui.model.definition import Model
from tbgui.model.distributions import Distribution
from tbgui.model.units import PROPORTION
from tbgui.numerals import local_style
from tbgui.problems import Problem
from tbgui.project.project import Project


class SettingsForm(QWidget):
    """Its rows are made anew only when their names change, so that an edit keeps the focus where it is."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._model = document, document.project.model
        self._free: tuple[str, ...] = ()
        self._rows: object = None
        self._priors: dict[str, QLineEdit] = {}
        self._series: dict[str, tuple[QCheckBox, NumberField, NumberField]] = {}
        self._free_grid, self._series_grid = QGridLayout(), QGridLayout()
        self._free_grid.setColumnStretch(1, 1)
        self._add = Choice(tr("Free another value"), characters=30)
        self._add.chosen.connect(self._free_another)
        self._options = {
            name: NumberField(words, partial(self._set_option, name), time=True, optional=name == "until")
            for name, words in (
                ("until", tr("Ignore data after")),
                ("draws", tr("Draws")),
                ("seed", tr("Seed")),
            )
        }
        self._options["draws"].setToolTip(
            tooltip(tr("With 0, the fit stops at the best fit and has no intervals."))
        )
        options = [panel(labelled(field)) for field in self._options.values()]
        self._reset = button(tr("Reset the settings"), partial(self._apply, FitSettings()))
        priors = tr(
            "To use a prior of your own, type a distribution such as uniform(1, 20) or lognormal(0.2, 0.05)."
        )
        errors = tr(
            "The error in level is shared by all years, and is sized from the data's intervals where there "
            "are any. The yearly error is raised if the best fit leaves more."
        )
        self.setLayout(
            column(
                label(tr("Free values and their priors"), "heading"),
                self._free_grid,
                row(self._add, 1),
                label(priors, "small"),
                label(tr("Series to fit"), "heading"),
                row(self._series_grid, 1),
                label(errors, "small"),
                panel(FlowLayout(*options, self._reset)),
                1,
                margin=6,
            )
        )

    def refresh(self, project: Project) -> None:
        model, settings = project.without_fit().model, project.fit_settings
        self._reset.setEnabled(settings != FitSettings())  # first, since settings can outlive a parameter
        data = project.data and (
            project.data if settings.until is None else project.data.until(settings.until)
        )
        self._model, self._free = model, free_names(model, data, settings)
        series = common_series(model, data) if data else {}
        if data and (population := data.get(POPULATION)) and not model.calibration.population:
            series[POPULATION] = population
        rows = (
            [describe_value(model, name) for name in self._free],
            [one.indicator for one in series.values()],
        )
        if rows != self._rows:
            self._rows = rows
            self._make_rows(model, {name: one.indicator for name, one in series.items()})
        for name, edit in self._priors.items():
            edit.setPlaceholderText(prior_sentence(prior_of(model, name, data, FitSettings())))
            if not edit.isModified():
                edit.setText(settings.priors[name].to_text() if name in settings.priors else "")
                set_look(edit, "invalid", False)
        for name, (box, level, yearly) in self._series.items():
            assert data is not None
            target = target_of(series[name], model, data, settings)
            box.setChecked(name not in settings.ignored)
            level.set_value(round(target.level, 3))
            yearly.set_value(round(target.yearly, 3))
        others = (name for name in (*model.parameters, *model.compartments) if name not in self._free)
        self._add.set_options(
            [(None, tr("Free another value…")), *((n, describe_value(model, n)) for n in others)]
        )
        self._add.set_value(None)
        for name, field in self._options.items():
            field.set_value(getattr(settings, name))

    def _make_rows(self, model: Model, series: dict[str, str]) -> None:
        clear(self._free_grid)
        clear(self._series_grid)
        self._priors, self._series = {}, {}
        order: list[QWidget] = []
        for line, name in enumerate(self._free):
            words, edit = describe_value(model, name), QLineEdit()
            edit.setAccessibleName(tr("Prior of {name}", name=words))
            edit.editingFinished.connect(partial(self._set_prior, name))
            fix = button(tr("Fix"), partial(self._fix, name), tip=tr("Keep the model's value."))
            fix.setAccessibleName(tr("Fix {name}", name=words))
            for place, widget in enumerate((label(words, buddy=edit), edit, fix)):
                self._free_grid.addWidget(widget, line, place)
            self._priors[name] = edit
            order += [edit, fix]
        order.append(self._add)
        headings = {"level": tr("Error in level"), "yearly": tr("Yearly error")}
        for place, words in enumerate(headings.values() if series else (), 1):
            self._series_grid.addWidget(label(words, "muted", wrap=False), 0, place)
        for line, (name, indicator) in enumerate(series.items(), 1):
            box = QCheckBox(literal(indicator_label(indicator)))
            box.clicked.connect(partial(self._use_series, name))
            level, yearly = (
                NumberField(
                    tr("{label}: {value}", label=indicator_label(indicator), value=words),
                    partial(self._set_error, name, kind),
                    unit=PROPORTION,
                    optional=True,
                )
                for kind, words in headings.items()
            )
            self._series[name] = box, level, yearly
            for place, field in enumerate(self._series[name]):
                self._series_grid.addWidget(field, line, place)
            order += self._series[name]
        for first, second in pairwise([*order, *self._options.values(), self._reset]):
            self.setTabOrder(first, second)

    @property
    def _settings(self) -> FitSettings:
        return self._document.project.fit_settings

    def _apply(self, settings: FitSettings) -> bool:
        def change(project: Project) -> Project:
            check_settings(self._model, settings)
            for name in settings.priors:
                prior_of(self._model, name, None, settings)
            return replace(project, fit_settings=settings)

        return settings == self._settings or self._document.apply(tr("Change the fit's settings"), change)

    def _free_another(self, name: str | None) -> None:
        if name is not None:
            self._apply(replace(self._settings, free=(*self._free, name)))

    def _fix(self, name: str) -> None:
        priors = {other: prior for other, prior in self._settings.priors.items() if other != name}
        self._add.setFocus()
        self._apply(
            replace(self._settings, free=tuple(other for other in self._free if other != name), priors=priors)
        )

    def _set_prior(self, name: str) -> None:
        edit = self._priors.get(name)
        if edit is None or not edit.isModified():
            return
        edit.setModified(False)
        priors = {other: prior for other, prior in self._settings.priors.items() if other != name}
        try:
            if edit.text().strip():
                unit = self._model.unit(name)
                priors[name] = Distribution.from_text(edit.text(), unit, self._model.time_unit, local_style())
        except Problem as problem:
            self._document.rejected.emit(problem)
            set_look(edit, "invalid", True)
            return
        set_look(edit, "invalid", not self._apply(replace(self._settings, priors=priors)))

    def _use_series(self, name: str, *_: object) -> None:
        ignored = [other for other in self._settings.ignored if other != name]
        ignored += [] if self._series[name][0].isChecked() else [name]
        self._apply(replace(self._settings, ignored=tuple(ignored)))

    def _set_error(self, name: str, kind: str, value: float | None) -> bool:
        error = replace(self._settings.errors.get(name, SeriesError()), **{kind: value})
        errors = {
            key: one for key, one in (self._settings.errors | {name: error}).items() if one != SeriesError()
        }
        return self._apply(replace(self._settings, errors=errors))

    def _set_option(self, name: str, value: float | None) -> bool:
        given: dict[str, Any] = {name: None if value is None else whole_number(value)}
        return self._apply(replace(self._settings, **given))
