"""What can be wrong with a model's `[calibration]` table."""

from collections.abc import Iterator

from tbgui.i18n import tr
from tbgui.model.calibration import Free, SeriesError
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.records import notice_at
from tbgui.problems import Key, Notice, shorten, suggest

# The indicators that a parameter may follow, each with the size of the data's unit in the model's.
INPUT_UNITS = {"bcg_coverage": 0.01, "treatment_success": 0.01, "birth_rate": 0.001, "life_expectancy": 1.0}


def check_calibration(model: Model) -> Iterator[Notice]:
    table, parameters = model.calibration, list(model.parameters)
    for key in ("population", "growth"):
        if name := getattr(table, key):
            yield from _known(("calibration", key), name, parameters)
    for indicator, name in table.inputs.items():
        yield from _known(("calibration", "inputs", indicator), indicator, list(INPUT_UNITS))
        yield from _known(("calibration", "inputs", indicator), name, parameters)
    yield from _at_least(("calibration", "lead_in"), table.lead_in, 0)
    yield from _at_least(("calibration", "knot_spacing"), table.knot_spacing, 1)
    for name, error in table.errors.items():
        yield from _known(("calibration", "errors", name), name, [*model.outputs, "population"])
        yield from check_error(("calibration", "errors", name), error)
    for name, free in table.free.items():
        yield from _check_free(("calibration", "free", name), name, free, model)
    for index, implied in enumerate(table.implied):
        yield from _of_parameters(("calibration", "implied", index, "formula"), implied.formula, model)


def check_error(key: Key, error: SeriesError) -> Iterator[Notice]:
    if not (0 <= (error.level or 0) <= 2 and (error.yearly is None or 0 < error.yearly <= 2)):
        message = tr("An error is a share of the value: 0.05 is 5%.")
        hint = tr("Give a value of at most 2, and for the yearly error one above 0.")
        yield notice_at(key, "out-of-range", message, hint)


def _check_free(key: Key, name: str, free: Free, model: Model) -> Iterator[Notice]:
    in_time = free.trend or free.disrupted or free.quantity
    yield from _known(key, name, [*model.parameters, *(() if in_time else model.compartments)])
    for field, least in (("factor", 1.001), ("hiv_factor", 1.001), ("drift", 1), ("trend", 0)):
        yield from _at_least((*key, field), getattr(free, field), least)
    if bool(free.quantity) != (free.inverse is not None):
        message = tr("“quantity” and “inverse” go together.")
        yield notice_at(key, "missing-key", message, tr("Give both, or neither."))
    elif free.inverse is not None:
        yield from _known((*key, "quantity"), free.quantity, list(model.define))
        yield from _of_parameters((*key, "inverse"), free.inverse, model)
        if free.quantity in model.define:
            yield from _of_parameters((*key, "quantity"), model.define[free.quantity], model)


def _of_parameters(key: Key, formula: Formula, model: Model) -> Iterator[Notice]:
    seen, waiting = set(), list(formula.names)
    while waiting:
        if (name := waiting.pop()) in seen or name in model.parameters:
            continue
        seen.add(name)
        if name in model.define:
            waiting += model.define[name].names
        else:
            yield from _known(key, name, [*model.parameters, *model.define])


def _known(key: Key, name: str, known: list[str]) -> Iterator[Notice]:
    if name not in known:
        message = tr("“{value}” cannot stand here.", value=shorten(name))
        yield notice_at(key, "unknown-name", message, suggest(name, known))


def _at_least(key: Key, value: float | None, least: float) -> Iterator[Notice]:
    if value is not None and value < least:
        message = tr("“{value}” cannot stand here.", value=value)
        yield notice_at(key, "out-of-range", message, tr("Give a value of {least} or more.", least=least))
