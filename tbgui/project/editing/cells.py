"""A model as tables of text: what each cell shows, and the model that typing in one gives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args, get_type_hints

from tbgui.formats.equations.flows import with_infected
from tbgui.i18n import model_text, tr
from tbgui.model import symbols, units
from tbgui.model.definition import POPULATION, TIME, Model
from tbgui.model.formula import Formula, Scalar, is_name, parse
from tbgui.model.interventions import COVERAGE, EFFECT, EXTRA, PRESENT
from tbgui.model.name_checks import bad_name
from tbgui.model.parts import USER, Flow
from tbgui.model.renaming import declared_names, renamed
from tbgui.model.tree import Name, substitute
from tbgui.model.validation import validate
from tbgui.numerals import format_number, local_style
from tbgui.problems import Notice, Problem, shorten, suggest
from tbgui.project.editing.revising import Revision
from tbgui.project.editing.unfinished import Entry

# Each column is a field of the row's class. `details` has a row for each of the model's own fields.
COLUMNS = {
    "compartments": ("name", "label", "initial", "infected", "counted", "symbol", "source"),
    "parameters": ("name", "label", "value", "unit", "range", "symbol", "source"),
    "flows": ("source", "target", "rate", "kind", "label", "name"),
    "define": ("name", "formula"),
    "outputs": ("name", "formula", "label", "stock"),
    "details": ("value",),
}
DETAILS = ("name", "description", "citation", "time_unit", "natural_death")
KINDS = get_args(get_type_hints(Flow)["kind"])
TICKED = "yes"


def row_keys(model: Model, table: str) -> Sequence[Any]:
    """What tells the rows apart: names, or the flows themselves."""
    return DETAILS if table == "details" else model.flows if table == "flows" else list(getattr(model, table))


def cell_value(model: Model, table: str, key: Any, column: str) -> Any:
    if table in ("details", "flows"):
        return getattr(model, key) if table == "details" else getattr(key, column)
    if column == "name":
        return key
    return model.define[key] if table == "define" else getattr(getattr(model, table)[key], column)


def cell_text(model: Model, table: str, key: Any, column: str) -> str:
    value = cell_value(model, table, key, column)
    if isinstance(value, bool):
        return TICKED if value else ""
    if isinstance(value, float | int | tuple):
        numbers = value if isinstance(value, tuple) else (value,)
        return "; ".join(format_number(number, 12, whole=True) for number in numbers)
    return "" if value is None else model_text(value) if column == "label" else str(value)


def with_entries(model: Model, entries: Sequence[Entry]) -> Revision:
    """Raises `Problem` unless the entries, taken together, give a valid model."""
    names: dict[str, str] = {}
    for entry in entries:
        model = _with_entry(model, entry, names)
    validate(model)
    for entry in entries:
        if entry.column == "infected":
            model = _with_infections_about(model, list(model.compartments)[entry.row])
    return Revision(model, names)


def _with_entry(model: Model, entry: Entry, names: dict[str, str]) -> Model:
    table, column, text = entry.table, entry.column, entry.text.strip()
    keys = row_keys(model, table) if column in COLUMNS.get(table, ()) else ()
    if not 0 <= entry.row < len(keys):
        raise Problem(Notice("stale-edit", tr("The row of this edit is gone."), tr("Discard the edit.")))
    key = keys[entry.row]
    if table == "details":
        return _with_detail(model, key, text)
    old = key.name if table == "flows" else key
    if column == "name" and text != old and (text or table != "flows"):
        _check_new_name(model, text)
        if old:
            names[old] = text
            if table == "outputs":  # `prevalence` is a stock by its name alone
                stock = replace(model.outputs[old], stock=model.is_stock(old))
                model = replace(model, outputs=model.outputs | {old: stock})
            return renamed(model, {old: text})
    if table == "flows":
        value = (
            _formula(model, text) if column == "rate" else _one_of(KINDS, text) if column == "kind" else text
        )
        flow = replace(key, **{column: value or None if column in ("source", "target") else value})
        return replace(model, flows=(*model.flows[: entry.row], flow, *model.flows[entry.row + 1 :]))
    if column == "name":
        return model
    if table == "define":
        return replace(model, define=model.define | {key: _formula(model, text)})
    rows = getattr(model, table)
    changes = {column: _read(model, key, column, text)}
    if column in ("value", "initial"):
        changes["source"] = USER
    return replace(model, **{table: rows | {key: replace(rows[key], **changes)}})


def _with_detail(model: Model, key: str, text: str) -> Model:
    if key == "name" and not text:
        raise Problem(Notice("bad-name", tr("The model needs a name."), tr("The list of models shows it.")))
    if key == "time_unit":
        _one_of(list(units.PER_YEAR), text)
    value: Any = (_formula(model, text) if text else None) if key == "natural_death" else text
    return replace(model, **{key: value})


def _one_of(options: Sequence[str], text: str) -> str:
    if text not in options:
        message = tr("“{value}” cannot stand here.", value=shorten(text))
        raise Problem(Notice("wrong-type", message, suggest(text, filter(None, options))))
    return text


def _read(model: Model, name: str, column: str, text: str) -> Any:
    def number(typed: str) -> float:
        return units.parse_value(typed, model.unit(name), model.time_unit, local_style())

    if column in ("infected", "counted", "stock"):
        return text == TICKED
    if column == "range":
        if text and text.count(";") != 1:
            message = tr("“{text}” is not a range.", text=shorten(text))
            raise Problem(Notice("bad-range", message, tr("Write it as 0; 30.")))
        return tuple(map(number, text.split(";"))) if text else None
    if column == "initial":
        try:
            start: Scalar = number(text)
        except Problem as problem:
            if problem.code != "not-a-number":
                raise
            start = _formula(model, text)
        return start
    return number(text) if column == "value" else _formula(model, text) if column == "formula" else text


def _formula(model: Model, text: str) -> Formula:
    """A Greek letter stands for the name that the model spells out."""
    formula = parse(text)
    spelt = {name: symbols.to_ascii(name) for name in formula.names if not model.defines(name)}
    known = {name: Name(plain) for name, plain in spelt.items() if model.defines(plain)}
    return Formula.of(substitute(formula.tree, known)) if known else formula


def _check_new_name(model: Model, name: str) -> None:
    if not is_name(name):
        raise Problem(bad_name(name))
    # Formulas that use one of these would change their meaning unseen.
    special = (
        POPULATION,
        TIME,
        model.clock,
        *((COVERAGE, PRESENT, EXTRA, EFFECT) * bool(model.interventions)),
    )
    if name in special or name in declared_names(model):
        message = tr("The name “{name}” already has a meaning in this model.", name=name)
        raise Problem(Notice("duplicate-name", message, tr("Choose another name.")))


def _with_infections_about(model: Model, compartment: str) -> Model:
    """Finds afresh which of the flows to and from one compartment are new infections."""
    pairs = zip(model.flows, with_infected(model, model.infected)[0].flows, strict=True)
    return replace(
        model, flows=tuple(new if compartment in (old.source, old.target) else old for old, new in pairs)
    )
