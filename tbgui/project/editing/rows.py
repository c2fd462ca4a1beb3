"""Adding a row to one of a model's tables, and removing one with all that depends on it."""

from dataclasses import replace
from typing import Any

from tbgui.i18n import model_text, tr
from tbgui.model.definition import POPULATION, TIME, Model, describe_flow
from tbgui.model.formula import parse
from tbgui.model.parts import ILLUSTRATIVE, Compartment, Flow, Output, Parameter
from tbgui.model.records import Reader, place_of, to_plain
from tbgui.model.renaming import declared_names, fresh_name
from tbgui.model.validation import check_model, validate
from tbgui.problems import Key, Notice, Problem, shorten
from tbgui.project.editing.cells import row_keys


def with_new_row(model: Model, table: str, name: str = "") -> Model:
    """The row comes last, and changes no result until it is filled in."""
    if table == "flows":
        *earlier, last = model.compartments
        flow = Flow(source=earlier[-1] if earlier else None, target=last, rate=parse("0"))
        return validate(replace(model, flows=(*model.flows, flow)))
    stem, row = {
        "compartments": ("X", Compartment(initial=0.0)),
        "parameters": ("p", Parameter(value=1.0, source=ILLUSTRATIVE)),
        "define": ("f", parse("0")),
        "outputs": ("output", Output(formula=parse("0"))),
    }[table]
    name = fresh_name(name or stem, {*declared_names(model), POPULATION, TIME})
    return validate(replace(model, **{table: getattr(model, table) | {name: row}}))


def without_row(model: Model, table: str, row: int) -> tuple[Model, list[str]]:
    """The model without the row or what refers to it, and in words the other things that go."""
    key: Key = (table, row if table == "flows" else row_keys(model, table)[row])
    document, others = to_plain(model), []
    if key[1] in (POPULATION, TIME) and table != "outputs":
        others.append(tr("The model's own meaning of {name}, in every formula that uses it", name=key[1]))
    doomed = [key]
    while doomed:
        # From the end, so that the positions of those still to go hold.
        for each in sorted(doomed, key=lambda key: key[-1] if isinstance(key[-1], int) else -1, reverse=True):
            _delete(document, each)
        model = Reader().read(Model, document)
        doomed = list(dict.fromkeys(key for notice in check_model(model) for key in _at_fault(model, notice)))
        others += [_describe(model, each) for each in doomed]
    return model, others


def _at_fault(model: Model, notice: Notice) -> list[Key]:
    key = notice.key
    if notice.code == "empty-model":
        message = tr("A model needs at least one compartment.")
        raise Problem(Notice("empty-model", message, tr("Add another before you remove this one.")))
    if key[:1] == ("reported",):
        return [("reported", index) for index, name in enumerate(model.reported) if not model.defines(name)]
    if len(key) > 1 and key[0] in ("compartments", "parameters"):
        message = tr(
            "This cannot be removed, because the value of {name} is worked out from it.", name=key[1]
        )
        raise Problem(Notice("in-use", message, tr("Change {name} first.", name=key[1])))
    if not key:
        raise Problem(notice)
    return [key[: {"presets": 4, "calibration": 3}.get(str(key[0]), 2)]]


def _delete(document: Any, key: Key) -> None:
    for part in key[:-1]:
        document = document[part]
    del document[key[-1]]


def _describe(model: Model, key: Key) -> str:
    match key:
        case ("flows", int(index)):
            return tr("The flow {flow}", flow=describe_flow(model.flows[index]))
        case ("define" | "outputs", str(name)):
            formula = model.define[name] if key[0] == "define" else model.outputs[name].formula
            return f"{name} = {shorten(formula.text)}"
        case ("interventions", str(name)):
            return tr("The intervention “{name}”", name=model_text(model.interventions[name].label) or name)
        case ("presets", str(preset), _, name):
            label = model_text(model.presets[preset].label) or preset
            return tr("The value of {name} in the preset “{preset}”", name=name, preset=label)
        case ("calibration", *_):
            return tr("The default setting of a fit {place}", place=place_of(key[1:]))
        case ("natural_death",):
            return tr("Natural death")
    return tr("The model file's {place}", place=place_of(key))
