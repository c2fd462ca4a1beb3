"""What equations cannot say (labels, sources, dates, kinds of flow), kept as TOML on lines that start #:.

The equations and values above those lines always win, so the file can be edited like any other.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tbgui.formats.equations.flows import checked, with_infected
from tbgui.formats.latex import derivative_trees
from tbgui.i18n import tr
from tbgui.model import toml_text
from tbgui.model.definition import Model
from tbgui.model.formula import Formula, parse
from tbgui.model.parts import USER
from tbgui.model.records import Reader, to_plain
from tbgui.model.tree import Name, Tree, to_text
from tbgui.model.validation import check_model
from tbgui.problems import Notice, Problem, raise_any, shorten

_VALUES = {"compartments": "initial", "parameters": "value"}


def net_rates(model: Model) -> dict[str, Tree]:
    """Each compartment's rate of change, in which a flow that has a name goes by it."""
    flows = (replace(flow, rate=Formula.of(Name(flow.name))) if flow.name else flow for flow in model.flows)
    return derivative_trees(replace(model, flows=tuple(flows)))


def write_details(model: Model) -> str:
    document = to_plain(model)
    for key in ("format", "time_unit", "define"):
        document.pop(key, None)
    for table, value in _VALUES.items():
        for row in document.get(table, {}).values():
            row.pop("counted", None)
            if not row.get("source"):  # with a source, the value that it vouches for stays
                del row[value]
        document[table] = {name: row for name, row in document.get(table, {}).items() if row}
    for name, row in document.get("outputs", {}).items():
        if model.formulas.get(name) is model.outputs[name].formula and name not in model.define:
            del row["formula"]
    return toml_text.dump({key: value for key, value in document.items() if value != {}})


def read_details(text: str) -> dict[str, Any]:
    return toml_text.load(text, "") if text.strip() else {}


def with_details(
    model: Model, rates: Mapping[str, Tree], details: Mapping[str, Any], notes: list[Notice]
) -> tuple[Model, bool]:
    """The model with its details, and whether they gave flows that agree with the equations."""
    if not details:
        return model, False
    reader = Reader()
    full = reader.read(Model, _merged(model, details, notes))
    raise_any(reader.notices)
    named = {flow.name: flow.rate for flow in full.flows if flow.name}
    ends = {end for flow in full.flows for end in (flow.source, flow.target)}
    is_known = ends <= {None, *full.compartments}
    written = {name: _text(tree) for name, tree in net_rates(full).items()} if is_known else {}
    agree = written == {name: _text(tree) for name, tree in rates.items()} and all(
        model.defines(name) and name not in rates and _text(rate.tree) == _text(_tree(model, name))
        for name, rate in named.items()
    )
    if not agree:
        if full.all_flows:
            message = tr(
                "The equations differ from the flows on the #: lines, so the flows were found afresh."
            )
            notes.append(Notice("flows-rematched", message, tr("Check their kinds; their labels are lost.")))
        return replace(full, flows=(), natural_death=None), False
    full = replace(
        full,
        define={name: formula for name, formula in full.define.items() if name not in named},
        parameters={name: part for name, part in full.parameters.items() if name not in named},
    )
    marked = [name for name, row in _rows(details, "compartments").items() if row.get("infected")]
    if set(marked) != set(full.infected) and not check_model(full):
        full, remarks = with_infected(full, full.infected)
        notes += [remark.notice for remark in remarks]
    return full, True


def _text(tree: Tree) -> str:
    return to_text(checked(tree).tree)


def _tree(model: Model, name: str) -> Tree:
    return model.define[name].tree if name in model.define else parse(repr(model.parameters[name].value)).tree


def _rows(details: Mapping[str, Any], table: str) -> dict[str, dict[str, Any]]:
    rows = details.get(table, {})
    if not isinstance(rows, dict) or not all(isinstance(row, dict) for row in rows.values()):
        message = tr("On the #: lines, [{table}] must be a table of tables.", table=table)
        raise Problem(Notice("wrong-type", message, tr('Write a row as S = { label = "Susceptible" }.')))
    return rows


def _merged(model: Model, details: Mapping[str, Any], notes: list[Notice]) -> dict[str, Any]:
    typed = to_plain(model)
    document = {**details, **typed}
    for table, value in _VALUES.items():
        for name, row in _rows(details, table).items():
            if (own := typed.get(table, {}).get(name)) is None:
                message = tr("The #: lines describe “{name}”, which is no longer there.", name=shorten(name))
                notes.append(Notice("stale-detail", message, tr("Remove that line.")))
                continue
            source = {"source": USER} if row.get(value, own[value]) != own[value] else {}
            document[table][name] = {**row, "infected": False} if table == "compartments" else dict(row)
            document[table][name] |= own | source
    document["outputs"] = {}
    for name, row in _rows(details, "outputs").items():
        if "formula" not in row and name in model.define:
            row = row | {"formula": document["define"].pop(name)}
        elif "formula" not in row and name in model.parameters:
            row = row | {"formula": document["parameters"].pop(name)["value"]}
        document["outputs"][name] = row
    return document
