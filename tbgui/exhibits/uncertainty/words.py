"""Quantities and studies in words."""

from tbgui.exhibits.chart import Axis
from tbgui.exhibits.equilibria import named
from tbgui.exhibits.run_charts import leading_outputs
from tbgui.exhibits.table import Format
from tbgui.i18n import tr, trn
from tbgui.model.definition import PER_100K, Model
from tbgui.numerals import format_number, format_time
from tbgui.problems import Problem
from tbgui.project.project import Project
from tbgui.simulation.times import year_edges
from tbgui.uncertainty.bands import Bands
from tbgui.uncertainty.outcomes import Study
from tbgui.uncertainty.quantities import POPULATION, R0, Quantity, parse_quantity
from tbgui.uncertainty.sobol import FIT, Sobol

RESULT = Format("number", 3)


def quantities_on_offer(model: Model) -> list[Quantity]:
    """The usual choice first."""
    ends = (PER_100K, "") if model.counted else ("",)
    columns = [name + end for name in leading_outputs(model) for end in ends]
    has_years = model.time_unit != "unspecified" and len(year_edges(model)) > 0
    yearly = [Quantity(name, "yearly") for name in (*columns, POPULATION) if has_years]
    courses = [Quantity(name, "course") for name in (*model.infected, *model.compartments)]
    offered = [*yearly[:-1], *([Quantity(R0, "r0")] if model.infected else []), *courses, *yearly[-1:]]
    # A name that means two things is offered as what `parse_quantity` takes it for.
    return [each for each in dict.fromkeys(offered) if parse_quantity(each.name, model) == each]


def chosen_quantity(project: Project) -> Quantity:
    """The project's own, but without a time or a name that an edit has taken away."""
    text = project.uncertainty.output
    for attempt in (text, text.partition("@")[0]):
        try:
            return parse_quantity(attempt, project.model)
        except Problem:
            continue
    return quantities_on_offer(project.model)[0]


def quantity_label(model: Model, quantity: Quantity) -> str:
    name = quantity.name
    if quantity.kind == "r0":
        return tr("R₀")
    if quantity.kind == "course":
        return named(model, name)
    if name in model.outputs:
        return model.output_label(name)
    if name == POPULATION:
        return tr("Population")
    return tr("{quantity} per 100,000", quantity=model.output_label(name.removesuffix(PER_100K)))


def dated_label(model: Model, quantity: Quantity) -> str:
    label, at = quantity_label(model, quantity), quantity.dated(model).at or 0
    if quantity.kind == "r0" and at == model.span.start:
        return label
    if quantity.kind == "yearly":
        return tr("{quantity} in year {year}", quantity=label, year=format_time(at))
    return tr("{quantity} at time {time}", quantity=label, time=format_time(at))


def result_axis(study: Study) -> Axis:
    return Axis(dated_label(study.model, study.quantity))


def input_label(model: Model, name: str) -> str:
    if name == FIT:
        return tr("The fitted values, together")
    return (
        named(model, name) if name in model.parameters else tr("{name} at the start", name=named(model, name))
    )


def whole(count: int) -> str:
    return format_number(count, whole=True)


def tally_sentence(study: Study) -> str:
    if isinstance(study, Bands) and study.draws < study.wanted:
        return tr(
            "{done} of {count} draws so far; failed: {failed}.",
            done=whole(study.draws),
            count=whole(study.wanted),
            failed=whole(study.failed),
        )
    numbers = {"draws": whole(study.draws), "failed": whole(study.failed)}
    if isinstance(study, Sobol):
        return tr(
            "{draws} base draws, {runs} runs; failed draws: {failed}.", runs=whole(study.runs), **numbers
        )
    if not study.failed:
        return tr("{draws} draws, of which none failed.", **numbers)
    return trn(
        "{draws} draws, of which {failed} failed and is left out.",
        "{draws} draws, of which {failed} failed and are left out.",
        study.failed,
        **numbers,
    )
