"""Above the table: the model's presets, its reading (corrected or as printed), and cases at one click."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QPushButton, QRadioButton, QSizePolicy, QWidget

from tbgui.gui.shell.catalogue import family_of
from tbgui.gui.widgets.fields import Choice
from tbgui.gui.widgets.text import button, clear, column, label, panel, row
from tbgui.i18n import model_text, tr
from tbgui.model.definition import Model, describe_source

if TYPE_CHECKING:
    from tbgui.gui.window import Window


class Presets(QWidget):
    def __init__(self, shell: "Window") -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._base: Model | None = None
        self._family: list[Model] = []
        self._kin = ""
        self.buttons: dict[tuple[str, str], QPushButton] = {}
        self.choice = Choice(tr("Preset"), characters=10)
        self.choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.choice.chosen.connect(self._choose)
        self.readings = {
            "corrected": QRadioButton(tr("Corrected")),
            "printed": QRadioButton(tr("As printed")),
        }
        for variant, radio in self.readings.items():
            radio.clicked.connect(partial(self._read_as, variant))
        differs = button(tr("What differs?"), self._explain)
        differs.setFlat(True)
        self._switch = panel(row(*self.readings.values(), 1, differs))
        self._chooser = panel(row(label(tr("Preset"), buddy=self.choice), self.choice))
        self._cases = QGridLayout()
        self._cases.setSpacing(4)
        self.setLayout(column(self._switch, self._chooser, self._cases, spacing=5))
        self._document.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        project = self._document.project
        if project.base is not self._base:
            self._base, self._family = project.base, family_of(project)
            self._offer(project.base)
        self.choice.set_value(project.preset)
        if project.base.variant:
            self.readings[project.base.variant].setChecked(True)
        for case, widget in self.buttons.items():
            widget.setChecked(case == (project.base.variant, project.preset) and not project.values)

    def _offer(self, model: Model) -> None:
        presets = [(name, model_text(preset.label) or name) for name, preset in model.presets.items()]
        self.choice.set_options([("", tr("The model's own values")), *presets])
        self._chooser.setVisible(bool(presets))
        self._switch.setVisible(len(self._family) > 1)
        cases = [
            (each, name) for each in self._family for name, preset in each.presets.items() if preset.button
        ]
        if (
            list(self.buttons) == [(each.variant, name) for each, name in cases]
            and self._kin == model.family != ""
        ):
            return  # the button that was just pressed keeps the focus
        clear(self._cases)
        self.buttons, self._kin = {}, model.family
        for position, (each, name) in enumerate(cases[:12]):
            preset = each.presets[name]
            tip = "\n".join((each.title, model_text(preset.label), describe_source(preset.source)))
            widget = button(model_text(preset.button), partial(self._load, each.variant, name), tip=tip)
            widget.setCheckable(True)
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._cases.addWidget(widget, *divmod(position, 4))
            self.buttons[each.variant, name] = widget

    def _reading(self, variant: str) -> Model:
        return next(model for model in self._family if model.variant == variant)

    def _choose(self, preset: str) -> None:
        self._document.apply(tr("Choose a preset"), lambda project: project.with_preset(preset))

    def _load(self, variant: str, preset: str) -> None:
        self._document.switch_model(self._reading(variant), preset)

    def _read_as(self, variant: str, _: bool = True) -> None:
        if variant != self._document.project.base.variant:
            self._document.switch_model(self._reading(variant))
            if differences := self._differences():
                self._shell.messages.inform(" ".join(differences), lasting=True)

    def _differences(self) -> list[str]:
        return list(dict.fromkeys(model_text(text) for model in self._family for text in model.differences))

    def _explain(self) -> None:
        text = "\n\n".join(self._differences()) or tr("The model's file does not say.")
        self._shell.dialogs.show_text(tr("What differs?"), text)
