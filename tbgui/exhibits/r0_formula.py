"""R₀ as a formula, and the matrices F and V behind it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from tbgui.analysis.field import Field
from tbgui.analysis.reproduction import Reproduction
from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.document import Block, Callout, Equations, Paragraph
from tbgui.exhibits.table import Column, Format, Table
from tbgui.formats.latex import name_latex, tree_latex
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.model.tree import Name, substitute

if TYPE_CHECKING:
    from tbgui.analysis.closed_form import ClosedForm, Matrix

# Beyond these a formula or a matrix cannot be read on a page.
MOST_CHARACTERS = 600
MOST_ROWS = 8


def formula_blocks(model: Model, found: Reproduction, form: "ClosedForm | None") -> tuple[Block, ...]:
    """With no `form`, the numbers alone, while the algebra is still at work."""
    if found.new is None or found.transfers is None:
        return (Callout.of([found.reasons["r0"]]),)
    layout = Field.of(model).layout
    infected = [layout.names[index] for index in np.flatnonzero(layout.infected)]
    blocks: list[Block] = [
        Paragraph(
            tr(
                "R₀ is the spectral radius of FV⁻¹ at the disease-free state. F holds the new infections "
                "that each infected compartment causes, and V every other way into and out of them."
            )
        )
    ]
    blocks += (
        [Paragraph(tr("Working out the formula…"), "small")]
        if form is None
        else _algebra(model, form, infected)
    )
    if len(infected) <= MOST_ROWS:
        blocks.append(_numbers(model, tr("F, new infections"), "F", found.new, infected))
        blocks.append(_numbers(model, tr("V, other flows"), "V", found.transfers, infected))
    return tuple(blocks)


def _algebra(model: Model, form: "ClosedForm", infected: list[str]) -> Iterator[Block]:
    starred = {name: Name(model.symbol(name) + "*") for name in model.compartments}

    def latex(formula: Formula) -> str:
        return tree_latex(substitute(formula.tree, starred), model)

    def matrix(letter: str, rows: "Matrix") -> tuple[str, str]:
        body = r" \\ ".join(" & ".join(map(latex, row)) for row in rows)
        typeset = rf"{letter} = \left(\begin{{array}}{{{'c' * len(rows)}}} {body} \end{{array}}\right)"
        return typeset, f"{letter} = [" + "; ".join(", ".join(map(str, row)) for row in rows) + "]"

    if form.r0 is None:
        yield Callout.of([form.reason] if form.reason else [])
    else:
        if len(form.r0.text) <= MOST_CHARACTERS:
            yield Equations((f"R_{{0}} = {latex(form.r0)}",), text=(f"R₀ = {form.r0}",))
        yield Paragraph(form.r0.text, "code")
    if form.new and len(infected) <= MOST_ROWS:
        lines = [matrix("F", form.new), matrix("V", form.transfers)]
        lines += [
            (f"{name_latex(starred[name].name)} = {latex(value)}", f"{name}* = {value}")
            for name, value in form.disease_free.items()
            if len(value.text) <= MOST_CHARACTERS
        ]
        caption = tr(
            "Rows and columns are in the order {names}. A star marks a disease-free value.",
            names=", ".join(map(model.symbol, infected)),
        )
        yield Equations(
            tuple(line for line, _ in lines), text=tuple(text for _, text in lines), caption=caption
        )


def _numbers(model: Model, title: str, name: str, matrix: np.ndarray, infected: list[str]) -> Table:
    columns = (
        Column("", "compartment"),
        *(Column(model.symbol(own), own, Format("number", 4)) for own in infected),
    )
    rows = [[model.symbol(own), *row] for own, row in zip(infected, matrix.tolist(), strict=True)]
    return Table(title, columns, rows, note=face_note(model), name=name)
