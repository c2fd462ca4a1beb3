"""A lesson. Each class is also the schema of its table in the lesson file."""

from dataclasses import dataclass, field, fields, replace
from typing import Literal

from tbgui.model.changes import parse_change, with_changes
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.library import builtin
from tbgui.model.parts import ILLUSTRATIVE, Change
from tbgui.simulation.stochastic.settings import StochasticSettings

FORMAT = 1
OWN = "own"  # stands for the model that the file carries

What = Literal[
    "r0", "r0_shares", "value", "yearly", "total", "reaches", "threshold", "fold", "sensitivity",
    "equilibrium", "equilibria", "extinction", "fitted", "fitted_low", "fitted_high",
]  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Setup:
    """How the window is set up. What a step leaves out is the lesson's, unless it names its own model."""

    model: str | None = None
    preset: str | None = None
    values: dict[str, float] = field(default_factory=dict)
    changes: tuple[str, ...] | None = None
    start: float | None = None
    end: float | None = None
    stochastic: StochasticSettings | None = None
    free: tuple[str, ...] | None = None
    page: Literal["simulate", "analyse", "uncertainty", "data", "plan", "model"] | None = None
    tab: str | None = None

    def over(self, under: "Setup") -> "Setup":
        if self.model is not None:
            return self
        given = {own.name: value for own in fields(self) if (value := getattr(self, own.name)) is not None}
        given["values"] = under.values | self.values
        return replace(under, **given)


@dataclass(frozen=True, kw_only=True)
class Measure:
    """A number to compute from a step's model, with further values and dated changes."""

    what: What
    of: str = ""
    at: float | None = None
    level: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    changes: tuple[str, ...] = ()

    def applied_to(self, model: Model) -> Model:
        return with_changes(model.with_values(self.values), changes_of(self.changes, model))


@dataclass(frozen=True, kw_only=True)
class Step:
    """A `question` with an `answer` wants a number; one without wants words, which the lecturer marks."""

    title: str
    text: str = ""
    setup: Setup = field(default_factory=Setup)
    predict: str = ""
    choices: tuple[str, ...] = ()
    question: str = ""
    answer: Formula | None = None  # of the names in `find`, and the model's parameters
    find: dict[str, Measure] = field(default_factory=dict)
    percent: bool = False  # the answer is a share, and is asked for in per cent
    tolerance: float = 0.02  # as a share of the answer
    within: float = 0.0  # in the answer's own unit; the wider of the two counts
    hint: str = ""
    explanation: str = ""

    def margin(self, expected: float) -> float:
        return max(self.tolerance * abs(expected), self.within, 1e-300)

    def accepts(self, given: float, expected: float) -> bool:
        return abs(given - expected) <= self.margin(expected) * (1 + 1e-9)


@dataclass(frozen=True, kw_only=True)
class Lesson:
    format: int = field(metadata={"key": "lesson"})
    title: str
    description: str = ""
    setup: Setup = field(default_factory=Setup)
    steps: tuple[Step, ...]
    model: Model | None = None
    data: str = ""  # a table, as in a CSV file

    def setup_of(self, step: Step) -> Setup:
        return step.setup.over(self.setup)

    def base_of(self, setup: Setup) -> Model:
        return self.model if self.model and setup.model in (None, OWN) else builtin(setup.model or "")

    def model_of(self, setup: Setup) -> Model:
        """The model as it runs under a setup."""
        model = self.base_of(setup)
        if setup.preset:
            preset = model.presets[setup.preset]
            model = model.with_values(preset.values, preset.source)
        model = model.with_values(setup.values, ILLUSTRATIVE).with_span(setup.start, setup.end)
        return with_changes(model, changes_of(setup.changes or (), model))


def changes_of(texts: tuple[str, ...], model: Model) -> list[Change]:
    return [parse_change(text, model) for text in texts]
