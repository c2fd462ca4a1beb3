"""A model: everything that one run needs, as a frozen value. Its dictionaries are never altered."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from tbgui.i18n import mark, model_text, tr
from tbgui.model import symbols, units
from tbgui.model.calibration import Calibration
from tbgui.model.claims import Claim
from tbgui.model.formula import Formula
from tbgui.model.interventions import Intervention
from tbgui.model.parts import (
    ILLUSTRATIVE,
    USER,
    Change,
    Compartment,
    Event,
    Flow,
    Output,
    Parameter,
    Preset,
    RunIn,
    Span,
)
from tbgui.model.tree import Apply, Name
from tbgui.problems import Notice, Problem, raise_any, shorten, suggest

FORMAT = 1
TIME, POPULATION = "t", "N"
PER_100K = "_per_100k"

_OUTPUT_LABELS = {
    "incidence": mark("New cases"),
    "deaths": mark("TB deaths"),
    "notifications": mark("Notified cases"),
    "prevalence": mark("People with active TB"),
}


@dataclass(frozen=True, kw_only=True)
class Model:
    format: int
    id: str = ""
    name: str = ""
    description: str = ""
    citation: str = ""
    # A paper whose printed equations were corrected gives two models of one family.
    family: str = ""
    variant: Literal["", "corrected", "printed"] = ""
    differences: tuple[str, ...] = ()
    synthetic: bool = False  # its values were fitted to invented data
    time_unit: units.TimeUnit = "year"
    natural_death: Formula | None = None
    span: Span = field(default=Span(), metadata={"key": "time"})
    run_in: RunIn | None = None
    compartments: dict[str, Compartment]
    parameters: dict[str, Parameter] = field(default_factory=dict)
    define: dict[str, Formula] = field(default_factory=dict)
    flows: tuple[Flow, ...] = ()
    outputs: dict[str, Output] = field(default_factory=dict)
    reported: tuple[str, ...] = ()  # definitions that a run's table shows after the compartments
    events: tuple[Event, ...] = ()
    changes: tuple[Change, ...] = ()
    presets: dict[str, Preset] = field(default_factory=dict)
    calibration: Calibration = field(default_factory=Calibration)
    interventions: dict[str, Intervention] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()

    @cached_property
    def all_flows(self) -> tuple[Flow, ...]:
        """`flows`, then one for each compartment's `natural_death`. Compute with these."""
        if self.natural_death is None:
            return self.flows
        deaths = (
            Flow(
                source=name, rate=Formula.of(Apply("*", (self.natural_death.tree, Name(name)))), kind="death"
            )
            for name in self.counted
        )
        return (*self.flows, *deaths)

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """Every name that stands for a formula: definitions, named flows, and outputs whose name is free."""
        named = self.define | {flow.name: flow.rate for flow in self.flows if flow.name}
        taken = {*named, *self.compartments, *self.parameters, TIME, POPULATION}
        return named | {name: output.formula for name, output in self.outputs.items() if name not in taken}

    @cached_property
    def clock(self) -> str:
        return clock_name(self.defines)

    @property
    def counted(self) -> list[str]:
        return [name for name, compartment in self.compartments.items() if compartment.counted]

    @property
    def infected(self) -> list[str]:
        return [name for name, compartment in self.compartments.items() if compartment.infected]

    @property
    def title(self) -> str:
        return model_text(self.name) or self.id or tr("Untitled model")

    @property
    def year_length(self) -> float:
        """A year, in the model's unit of time."""
        return units.PER_YEAR[self.time_unit]

    @property
    def is_illustrative(self) -> bool:
        return any(part.source == ILLUSTRATIVE for part in (self.parameters | self.compartments).values())

    def defines(self, name: str) -> bool:
        return name in self.compartments or name in self.parameters or name in self.formulas

    def is_stock(self, output: str) -> bool:
        return output == "prevalence" or self.outputs[output].stock

    def is_like(self, other: "Model | None") -> bool:
        """Equal, and with its compartments in the same order, which `==` overlooks."""
        return other is not None and self == other and list(self.compartments) == list(other.compartments)

    def label(self, name: str) -> str:
        """The words for a compartment, parameter or output, in the user's language."""
        part = self.compartments.get(name) or self.parameters.get(name)
        return self.output_label(name) if part is None else model_text(part.label) or name

    def output_label(self, name: str) -> str:
        own = model_text(self.outputs[name].label) if name in self.outputs else ""
        return own or (tr(_OUTPUT_LABELS[name]) if name in _OUTPUT_LABELS else name)

    def symbol(self, name: str) -> str:
        part = self.compartments.get(name) or self.parameters.get(name)
        return (part.symbol if part else "") or symbols.to_symbol(name)

    def unit(self, name: str) -> str:
        """The unit of a parameter or of a compartment's starting value."""
        if name in self.parameters:
            return self.parameters[name].unit
        compartment = self.compartments[name]
        return "people" if compartment.counted and not compartment.signed else ""

    def settable(self, name: str) -> str:
        """The parameter or compartment that a user means by `name`, which may be its symbol."""
        known = [*self.parameters, *self.compartments]
        if name in known:
            return name
        plain = symbols.to_ascii(name)
        matches = [other for other in known if plain == symbols.to_ascii(other) or name == self.symbol(other)]
        if len(matches) == 1:
            return matches[0]
        message = tr("The model has no parameter or compartment named “{name}”.", name=shorten(name))
        raise Problem(Notice("unknown-name", message, suggest(name, known)))

    def with_values(self, values: Mapping[str, float], source: str | Mapping[str, str] = USER) -> "Model":
        """A copy with other parameter or starting values. Raises `Problem` for any that is not allowed."""
        parameters, compartments, notices = dict(self.parameters), dict(self.compartments), []
        for given, value in values.items():
            name = given if given in parameters else self.settable(given)
            origin = source if isinstance(source, str) else source.get(given, USER)
            if notice := units.check_value(name, value, self.unit(name)):
                notices.append(
                    replace(notice, key=("parameters" if name in parameters else "compartments", name))
                )
            elif name in parameters:
                parameters[name] = replace(parameters[name], value=float(value), source=origin)
            else:
                compartments[name] = replace(compartments[name], initial=float(value), source=origin)
        raise_any(notices)
        return replace(self, parameters=parameters, compartments=compartments)

    def with_span(
        self, start: float | None = None, end: float | None = None, step: float | None = None
    ) -> "Model":
        given = {"start": start, "end": end, "step": step}
        times = {name: float(time) for name, time in given.items() if time is not None}
        return replace(self, span=replace(self.span, **times))


def clock_name(is_defined: Callable[[str], bool]) -> str:
    """The name of time: `t`, or `t_` in a model that has a `t` of its own."""
    name = TIME
    while is_defined(name):
        name += "_"
    return name


def describe_flow(flow: Flow) -> str:
    """A flow as messages name it: `infection (S → E: beta * S * I)`."""
    route = f"{flow.source or ''} → {flow.target or ''}".strip()
    name = flow.name or model_text(flow.label)
    return f"{name} ({route}: {shorten(flow.rate.text)})" if name else f"{route} ({shorten(flow.rate.text)})"


def describe_source(source: str) -> str:
    """Where a value came from, in the user's language."""
    special = {"": tr("not stated"), ILLUSTRATIVE: tr("illustrative"), USER: tr("entered by the user")}
    special |= {"fit": tr("fit"), "data": tr("data file"), "assumption": tr("assumption")}
    return special.get(source) or model_text(source)
