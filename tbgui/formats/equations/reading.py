"""What reading typed equations gives, and the answers that it takes, as plain values."""

from dataclasses import dataclass, field
from typing import Literal

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem, shorten


@dataclass(frozen=True)
class Question:
    """A piece of text with several readings. Answer with `Answers.choices[text] = reading`."""

    text: str
    readings: tuple[str, ...]
    line: int

    @property
    def notice(self) -> Notice:
        message = tr(
            "“{text}” can be read in more than one way: {readings}.",
            text=shorten(self.text),
            readings=" | ".join(shorten(reading, 120) for reading in self.readings),
        )
        return at_line(self.line, "ambiguous-reading", message, tr("Write the one that you mean."))


@dataclass(frozen=True)
class Missing:
    """A value to ask for: a parameter such as `beta`, or a starting value such as `S(0)`."""

    name: str
    line: int

    @property
    def notice(self) -> Notice:
        message = tr("{name} has no value.", name=shorten(self.name))
        hint = tr("Add a line “{name} = …”, or correct its spelling.", name=shorten(self.name))
        return at_line(self.line, "missing-value", message, hint)


@dataclass(frozen=True)
class Remark:
    """A flow with no counterpart in another equation, or one that infects nobody though it might seem to.

    An `inflow` or `outflow` has the usual form of births or deaths; `creates` and `loses` do not.
    """

    kind: Literal["inflow", "outflow", "creates", "loses", "relapse", "arrival"]
    source: str | None
    target: str | None
    term: str
    is_infection: bool = False

    @property
    def is_usual(self) -> bool:
        return self.kind in ("inflow", "outflow")

    @property
    def notice(self) -> Notice:
        words = {"term": shorten(self.term), "source": self.source, "target": self.target}
        key = ("compartments", self.target or self.source or "")
        if self.kind == "relapse":
            message = tr(
                "{term}, from {source} to {target}, goes on when nobody is infected, so it is a relapse and "
                "not a new infection.",
                **words,
            )
            hint = tr("Mark {source} as infected: R₀ is wrong without that.", **words)
            return Notice("relapse", message, hint, key=("compartments", self.source or ""))
        if self.kind == "arrival":
            message = tr(
                "{term} enters {target} even when nobody is infected, so it is an arrival and not a new "
                "infection.",
                **words,
            )
            return Notice("arrival", message, tr("While it lasts, the disease cannot die out."), key=key)
        if self.source:
            message = tr("{term} loses people: they leave {source} and arrive nowhere.", **words)
            hint = tr("If they do not die or emigrate, add the term to the equation that they move to.")
            return Notice("loses-people", message, hint, key=key)
        message = tr("{term} creates people: they enter {target} and come from nowhere.", **words)
        if self.is_infection:
            hint = tr(
                "R₀ counts them as new infections. If they come from a compartment, subtract them there."
            )
        else:
            hint = tr("If they are not births or arrivals, subtract the term where they come from.")
        return Notice("creates-people", message, hint, key=key)


@dataclass(frozen=True)
class Answers:
    """`values` are by `Missing.name`. `infected`, if given, takes the place of the text's own list."""

    choices: dict[str, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    infected: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Reading:
    """`model` is None while there are `questions` or `missing` values.

    Until then `draft` shows the flows, with each first reading and with 1 for each missing value.
    """

    draft: Model
    questions: tuple[Question, ...] = ()
    missing: tuple[Missing, ...] = ()
    remarks: tuple[Remark, ...] = ()
    notes: tuple[Notice, ...] = ()

    @property
    def model(self) -> Model | None:
        return None if self.questions or self.missing else self.draft

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self.notes, *(remark.notice for remark in self.remarks if not remark.is_usual))


def at_line(line: int, code: str, message: str, hint: str = "") -> Notice:
    return Notice(code, message, hint, tr("line {line}", line=line), line=line)


def fault(line: int, message: str, hint: str, code: str = "equation-syntax") -> Problem:
    return Problem(at_line(line, code, message, hint))
