"""The strip above the pages: the model, the years, and the exports."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QSizePolicy

from tbgui.gui.shell import catalogue
from tbgui.gui.widgets.fields import Choice, NumberField
from tbgui.gui.widgets.text import button, label, row, tooltip
from tbgui.i18n import mark, model_text, tr
from tbgui.model.definition import Model
from tbgui.problems import Notice
from tbgui.project.project import identity

if TYPE_CHECKING:
    from tbgui.gui.window import Window

_TIME_NAMES = {
    "year": mark("Years"),
    "month": mark("Months"),
    "week": mark("Weeks"),
    "day": mark("Days"),
}


class _Picker(Choice):
    opening = Signal()

    def showPopup(self) -> None:
        self.opening.emit()
        super().showPopup()


class Header(QFrame):
    def __init__(self, shell: "Window") -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._models: dict[tuple[str, str], Model] = {}
        self._shown: Model | None = None
        self.picker = _Picker(tr("Model"), characters=16)
        self.picker.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.picker.setMaximumWidth(24 * self.fontMetrics().height())
        self.picker.chosen.connect(self._pick)
        self.picker.opening.connect(self.list_models)
        names = {
            "start": tr("Start of the run"),
            "end": tr("End of the run"),
            "step": tr("Time between rows"),
        }
        self.times = {
            key: NumberField(name, partial(self._set_time, key), time=True, characters=5)
            for key, name in names.items()
        }
        self._time_name = label(buddy=self.times["start"])
        self.csv_button = button(tr("Export CSV"), lambda: shell.exports.csv(self.csv_button))
        self.pdf_button = button(tr("Export PDF"), shell.exports.pdf, primary=True)
        about = button(tr("About this model"), self._describe)
        about.setFlat(True)
        layout = row(label(tr("Model"), buddy=self.picker), self.picker, about)
        layout.setStretch(1, 100)
        layout.addSpacing(12)
        layout.addLayout(row(self._time_name, self.times["start"], spacing=6))
        for key, word in (("end", tr("to")), ("step", tr("step"))):
            layout.addLayout(row(label(word, buddy=self.times[key]), self.times[key], spacing=6))
        layout.addStretch(1)
        layout.addLayout(row(self.csv_button, self.pdf_button))
        layout.setContentsMargins(12, 5, 10, 7)
        self.setLayout(layout)
        self.setProperty("look", "bar")
        self._document.changed.connect(self._show)
        self._show()

    def list_models(self) -> None:
        """Looks again in the user's folder of models, and says which of its files cannot be used."""
        self._shell.messages.warn(self._list())

    def _list(self) -> list[Notice]:
        project, (own, notices) = self._document.project, catalogue.own_models()
        self._models = {identity(model): model for model in catalogue.listed(project, own)}
        self.picker.set_options((key, model.title) for key, model in self._models.items())
        self._show_choice()
        return notices

    def _show(self) -> None:
        project = self._document.project
        if project.base is not self._shown:
            first, self._shown = self._shown is None, project.base
            if first:  # the rest are read when the first plot is up
                self._models = {identity(project.base): project.base}
                self.picker.set_options([(identity(project.base), project.base.title)])
            else:
                self._list()
            self.picker.setToolTip(tooltip(model_text(project.base.description)))
            self._time_name.setText(tr(_TIME_NAMES.get(project.base.time_unit, mark("Time"))))
        for key, field in self.times.items():
            field.set_value(getattr(project.model.span, key))

    def _show_choice(self) -> None:
        model = self._document.project.base
        kin = (key for key, other in self._models.items() if catalogue.is_kin(model, other))
        own = identity(model)
        self.picker.set_value(own if own in self._models else next(kin, None))

    def _pick(self, key: tuple[str, str]) -> None:
        if key != identity(self._document.project.base):
            self._shell.commit_typing()
            self._document.switch_model(self._models[key])

    def _set_time(self, key: str, value: float) -> bool:
        span = self._document.project.model.span
        times = {key: value}
        if key == "start" and value >= span.end:  # on the way from 0–50 to 2025–2075
            times["end"] = value + span.end - span.start
        return self._document.apply(tr("Change the years"), lambda project: project.with_span(**times))

    def _describe(self) -> None:
        model = self._document.project.base
        parts = [model.title, model_text(model.description), *map(model_text, model.differences)]
        self._shell.dialogs.show_text(
            tr("About this model"), "\n\n".join(filter(None, [*parts, model_text(model.citation)]))
        )
