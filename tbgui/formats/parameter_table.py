"""Tables of parameters and starting values: from a file, pasted from a spreadsheet, and written out."""

import csv
import io
import re
from dataclasses import replace
from pathlib import Path

from tbgui.calibration.places import fold
from tbgui.formats.sheets import (
    Cell,
    Sheet,
    as_text,
    cell_text,
    number_style,
    read_sheets,
    reads_two_ways,
    sheet_from_text,
)
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.parts import USER
from tbgui.model.records import MAX_NOTICES
from tbgui.numerals import NumberStyle, local_style
from tbgui.problems import Notice, Problem, Warn, raise_any, shorten
from tbgui.project.project import Project

_HEADINGS = {
    "name": ("name", "nom", "nombre", "nome", "symbol", "symbole", "parameter", "parametre", "parametro"),
    "value": ("value", "valeur", "valor", "values", "valeurs"),
    "unit": ("unit", "units", "unite", "unidad", "unidade"),
    "source": ("source", "fuente", "fonte"),
}
_MULTIPLE = re.compile("[02-9‰%]|thousand|mill", re.IGNORECASE)  # as in “per 1000”


def with_parameter_file(project: Project, path: Path, warn: Warn = lambda notice: None) -> Project:
    """The project with the values of a CSV file or workbook. A `Problem` names every row at fault."""
    sheets = read_sheets(path)
    headed = [sheet for sheet in sheets if _header(sheet)]
    if len(headed) > 1:
        message = tr("Several sheets hold values: {names}.", names=", ".join(sheet.name for sheet in headed))
        raise Problem(Notice("ambiguous-table", message, tr("Keep only one of them."), path.name))
    return _with_sheet(project, (headed or sheets)[0], path.name, None, warn)


def with_pasted_parameters(project: Project, text: str, warn: Warn = lambda notice: None) -> Project:
    """The same from cells copied in a spreadsheet, or from lines such as `beta = 8`."""
    if "\t" not in text and "=" in text:
        text = re.sub(r"(?m)^([^=,;\n]*)=", "\\1\t", text)
    return _with_sheet(project, sheet_from_text(text, tr("Pasted text")), USER, local_style(), warn)


def parameter_csv(model: Model) -> bytes:
    """Every parameter and starting value, in a table that reads back to the same model."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["name", "value", "unit", "label", "source"])
    for name, part in (model.parameters | model.compartments).items():
        value = _value_in(model, name)
        shown = as_text(value.text) if isinstance(value, Formula) else repr(float(value)).removesuffix(".0")
        writer.writerow([name, shown, *map(as_text, (model.unit(name), model.label(name), part.source))])
    return out.getvalue().encode()


def _value_in(model: Model, name: str) -> float | Formula:
    return model.parameters[name].value if name in model.parameters else model.compartments[name].initial


def _header(sheet: Sheet) -> tuple[int, dict[str, int]] | None:
    for index, row in enumerate(sheet.rows[:100]):
        words = [fold(cell_text(cell)) for cell in row]
        columns = {
            role: words.index(word)
            for role, spellings in _HEADINGS.items()
            for word in reversed(spellings)
            if word in words
        }
        if "name" in columns and "value" in columns:
            if words.count(words[columns["value"]]) > 1:
                message, hint = tr("Two columns are headed “value”."), tr("Keep only one of them.")
                raise Problem(Notice("ambiguous-table", message, hint, sheet.place(index)))
            return index, columns
    return None


def _columns(sheet: Sheet) -> tuple[int, dict[str, int]]:
    """The first row of values, and the column of each role."""
    if header := _header(sheet):
        return header[0] + 1, header[1]
    used = sorted({index for row in sheet.rows for index, cell in enumerate(row) if cell_text(cell)})
    if len(used) != 2:
        message = tr("There are no columns headed “name” and “value”.")
        hint = tr("Add these headings, or give just two columns: the names, then the values.")
        raise Problem(Notice("missing-column", message, hint, sheet.title))
    return 0, {"name": used[0], "value": used[1]}


def _with_sheet(
    project: Project, sheet: Sheet, origin: str, style: NumberStyle | None, warn: Warn
) -> Project:
    first, columns = _columns(sheet)
    model = project.model
    rows = {
        index: {role: row[column] if column < len(row) else "" for role, column in columns.items()}
        for index, row in enumerate(sheet.rows[first:], first)
        if any(map(cell_text, row)) and not cell_text(row[0]).startswith("#")
    }
    style = number_style(cells["value"] for cells in rows.values()) or style
    values: dict[str, float | Formula] = {}
    sources: dict[str, str] = {}
    faults: list[Notice] = []
    for index, cells in rows.items():
        remarks: list[Notice] = []
        try:
            if given := _entry(model, sheet, index, first, cells, style, remarks.append):
                name, value = given
                if values.setdefault(name, value) != value:
                    message = tr("{name} is given twice, with different values.", name=name)
                    raise Problem(Notice("duplicate", message, tr("Keep only one of them.")))
                sources[name] = cell_text(cells.get("source", "")).removeprefix("'")
        except Problem as problem:
            faults += [
                replace(notice, place=sheet.place(index), line=index + 1) for notice in problem.notices
            ]
            if len(faults) >= MAX_NOTICES:
                break
        for remark in remarks:
            warn(replace(remark, place=sheet.place(index), line=index + 1))
    raise_any(faults)
    if not values:
        raise Problem(Notice("empty", tr("No row gives a value."), tr("Fill in the values."), sheet.title))
    edits = {
        name: value
        for name, value in values.items()
        if isinstance(value, float) and value != _value_in(model, name)
    }
    # A number that was edited in an exported table is no longer the paper's, whatever its row still says.
    stale = {
        part.source
        for each in (model, project.base)
        for part in (each.parameters | each.compartments).values()
    }
    origins = {name: origin if sources[name] in {"", *stale} else sources[name] for name in edits}
    return project.with_values(edits, origins)


def _entry(
    model: Model,
    sheet: Sheet,
    index: int,
    first: int,
    cells: dict[str, Cell],
    style: NumberStyle | None,
    warn: Warn,
) -> tuple[str, float | Formula] | None:
    written, text = cell_text(cells["name"]), cell_text(cells["value"]).removeprefix("'")
    if not text:
        shown = shorten(written or " ".join(map(cell_text, sheet.rows[index])).strip())
        warn(Notice("blank-value", tr("“{name}” has no value, and was left out.", name=shown)))
        return None
    if (
        sheet.separator == ","
        and first
        and any(map(cell_text, sheet.rows[index][len(sheet.rows[first - 1]) :]))
    ):
        message = tr("This row has more cells than the header, so a comma may have split a number.")
        raise Problem(Notice("ragged-row", message, tr("Write decimals with a point, or in quotes.")))
    name = _name(model, written)
    present, unit = _value_in(model, name), model.unit(name)
    if isinstance(present, Formula) and text == " ".join(present.text.split()):
        return name, present
    if not isinstance(cells["value"], str | float):
        message = tr("The value of {name} is a date, as a spreadsheet makes of 1/12.", name=name)
        raise Problem(Notice("not-a-number", message, tr("Type it as a decimal number.")))
    if isinstance(cells["value"], float):
        text, style = repr(cells["value"]), NumberStyle()
    elif style is None and sheet.separator == ";" and "." in text and reads_two_ways(text):
        message = tr("“{text}” is ambiguous: its point may mark thousands or decimals.", text=text)
        hint = tr("Write {whole} or {decimal}.", whole=text.replace(".", ""), decimal=f"{text}0")
        raise Problem(Notice("ambiguous-number", message, hint))
    text, read_as = _with_unit(text, cell_text(cells.get("unit", "")), unit, model.time_unit, warn)
    value = units.parse_value(text, read_as, model.time_unit, style, warn)
    raise_any(filter(None, [units.check_value(name, value, unit)]))
    return name, value


def _name(model: Model, written: str) -> str:
    """A name, a symbol, `S(0)`, or a label that only one row has."""
    try:
        return model.settable(written.removesuffix("(0)"))
    except Problem:
        labelled = [name for name in (*model.parameters, *model.compartments) if model.label(name) == written]
        if len(labelled) != 1:
            raise
        return labelled[0]


def _with_unit(text: str, stated: str, unit: str, time_unit: str, warn: Warn) -> tuple[str, str]:
    """A bare number with what a column of units adds to it, and the unit in which to read that."""
    if stated.lower().removeprefix("'") == unit.lower() or not text[-1].isdigit():
        return text, unit
    if stated.lower() in ("%", "percent", "per cent"):
        return f"{text}%", unit
    period, multiple = units.period_in(stated), _MULTIPLE.search(stated)
    if not multiple and (period is None or period == units.period_in(unit)):
        return text, unit
    if period and not multiple and time_unit != "unspecified":
        name, is_rate = period
        if is_rate and (not unit or unit.endswith("/year")):
            return f"{text}/{name}", unit
        if not is_rate and (unit == "years" or (not unit and time_unit == "year")):
            return f"{text} {name}", "years"
        if name == time_unit and not unit:
            return text, unit
    message = tr(
        "The unit “{unit}” was not applied: {value} is used as it is.", unit=shorten(stated), value=text
    )
    warn(Notice("unit-unused", message, tr("Give the value in the model's own unit.")))
    return text, unit
