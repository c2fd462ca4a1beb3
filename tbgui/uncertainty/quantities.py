"""The results that can be studied, as users name them: `r0`, `I`, `I@20`, `incidence_per_100k@2030`."""

from dataclasses import dataclass, replace
from typing import Literal

from tbgui.i18n import tr
from tbgui.model import symbols, units
from tbgui.model.definition import PER_100K, Model
from tbgui.numerals import format_time
from tbgui.problems import Notice, Problem, shorten, suggest
from tbgui.simulation.times import year_edges

R0 = "r0"
POPULATION = "population"


@dataclass(frozen=True)
class Quantity:
    """R₀, a column of the yearly table, or a name's `course` over time; `at` one time or year, or at all."""

    name: str
    kind: Literal["r0", "yearly", "course"]
    at: float | None = None
    per_head: bool = False  # a course, divided by the population

    @property
    def text(self) -> str:
        return self.name if self.at is None else f"{self.name}@{repr(self.at).removesuffix('.0')}"

    def dated(self, model: Model) -> "Quantity":
        """Where one value is needed: R₀ is taken at the start, and anything else at the last."""
        if self.at is not None:
            return self
        if self.kind == "yearly":
            return replace(self, at=float(year_edges(model)[-2]))
        return replace(self, at=float(model.span.start if self.kind == "r0" else model.span.end))


def yearly_names(model: Model) -> list[str]:
    return [*(name + end for name in model.outputs for end in ("", PER_100K)), POPULATION]


def parse_quantity(text: str, model: Model) -> Quantity:
    """Raises `Problem` for a name that the model lacks, or a time outside the run."""
    name, dated, when = (part.strip() for part in text.partition("@"))
    quantity = _named(name, model)
    if quantity.kind == "r0" and not model.infected:
        message = tr("The model has no R₀, because no compartment is marked as infected.")
        raise Problem(
            Notice("no-r0", message, tr("Mark the infected compartments, or choose another result."))
        )
    at = units.parse_value(when) if dated else None
    if quantity.kind == "yearly":
        _check_year(model, at)
    elif at is not None and not model.span.start <= at <= model.span.end:
        message = tr(
            "Time {time} is outside the run, which is from {start} to {end}.",
            time=format_time(at),
            start=format_time(model.span.start),
            end=format_time(model.span.end),
        )
        raise Problem(Notice("outside-run", message, tr("Choose another time, or lengthen the run.")))
    return replace(quantity, at=at)


def _named(name: str, model: Model) -> Quantity:
    columns = yearly_names(model)
    if name == R0 and model.infected:
        return Quantity(R0, "r0")
    for spelling in (name, symbols.to_ascii(name)):
        if spelling in model.compartments:
            return Quantity(spelling, "course")
        if spelling in columns:
            return Quantity(spelling, "yearly")
        if spelling in model.formulas:
            return Quantity(spelling, "course")
    if name in (R0, "R0", "R₀"):
        return Quantity(R0, "r0")
    message = tr("“{name}” is not R₀, a compartment or a yearly column of this model.", name=shorten(name))
    raise Problem(Notice("unknown-name", message, suggest(name, [R0, *model.compartments, *columns])))


def _check_year(model: Model, year: float | None) -> None:
    years = year_edges(model)[:-1]
    if not len(years):
        raise Problem(Notice("no-whole-year", tr("The run holds no whole year."), tr("Choose a later end.")))
    if year is not None and year not in years:
        message = tr(
            "{year} is not one of the run's whole years, which are {first} to {last}.",
            year=format_time(year),
            first=format_time(years[0]),
            last=format_time(years[-1]),
        )
        raise Problem(Notice("outside-run", message, tr("Choose another year, or lengthen the run.")))
