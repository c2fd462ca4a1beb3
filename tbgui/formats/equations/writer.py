"""A model as typed equations, which `reader` reads back as the same model."""

from tbgui.formats.equations.details import net_rates, write_details
from tbgui.formats.equations.flows import checked
from tbgui.formats.equations.statements import DETAIL
from tbgui.formats.equations.typography import name_of
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula, Scalar
from tbgui.model.renaming import respelled
from tbgui.model.tree import Number
from tbgui.problems import Notice, Warn


def equations_text(model: Model, warn: Warn = lambda notice: None) -> str:
    model, names = respelled(model, lambda name: "".join(name_of(name).split()))
    for old, new in names.items():
        message = tr("“{old}” is written as “{new}” in this format.", old=old, new=new)
        warn(Notice("renamed", message, tr("Use the new name with the new file.")))
    uncounted = [name for name, part in model.compartments.items() if not part.counted]
    lists = {"infected": model.infected, "uncounted": uncounted}
    lists["time unit"] = [] if model.time_unit == "year" else [model.time_unit]
    blocks = [
        ["# " + " ".join(model.title.split())],
        [f"d{name}/dt = {checked(rate)}" for name, rate in net_rates(model).items()],
        [f"{name} = {_text(formula)}" for name, formula in model.formulas.items()],
        [f"{name} = {_text(part.value)}" for name, part in model.parameters.items()],
        [f"{name}(0) = {_text(part.initial)}" for name, part in model.compartments.items()],
        [f"{key}: {', '.join(listed)}" for key, listed in lists.items() if listed],
        [
            "# "
            + tr("The lines below keep what equations cannot say: labels, sources, dates and kinds of flow."),
            *(f"{DETAIL} {line}".rstrip() for line in write_details(model).strip().split("\n")),
        ],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _text(scalar: Scalar) -> str:
    text = checked(scalar.tree if isinstance(scalar, Formula) else Number(scalar)).text
    return f"({text})" if text.endswith(("> 0", ">= 0")) else text  # or it would be read as a remark
