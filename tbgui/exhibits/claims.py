"""A model's claims as blocks: printed, computed and verdict side by side, and the reason for each."""

from collections.abc import Iterator, Sequence

from tbgui.analysis.checks.claims import Checked, Figures
from tbgui.analysis.checks.verdicts import listed
from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.document import Block, Callout, Equations, Paragraph, Section
from tbgui.exhibits.posedness import basis_cell, verdict_cell
from tbgui.exhibits.table import NUMBER, Cell, Column, Table, with_interval
from tbgui.formats.latex import name_latex, tree_latex
from tbgui.i18n import model_text, tr, with_semicolons
from tbgui.model.claims import R0, Claim
from tbgui.model.definition import Model
from tbgui.model.formula import Formula
from tbgui.numerals import format_number
from tbgui.project.project import Project


def original_of(project: Project) -> Model:
    """The model as its file has it, with no preset, edit or fit."""
    return project.without_fit().base


def no_claims(model: Model) -> Paragraph:
    if model.variant == "corrected":
        return Paragraph(
            tr("The paper's claims belong to the model as printed. Choose that reading to see them.")
        )
    return Paragraph(
        tr("This model carries no claims. The manual's page on checking a model shows how to write one.")
    )


def tally(checked: Sequence[Checked]) -> str:
    verdicts = [each.verdict for each in checked]
    return tr(
        "Claims that hold: {holds}. That fail: {fails}. That cannot be verified: {unverifiable}.",
        **{verdict: verdicts.count(verdict) for verdict in ("holds", "fails", "unverifiable")},
    )


def _figures(shown: Figures, measure: str = "") -> Cell:
    if shown is None or isinstance(shown, str):
        return Cell(shown, text=shown or "–")
    numbers = shown if isinstance(shown, tuple) else (shown,)
    text = with_semicolons(format_number(number, 6, whole=True) for number in numbers)
    text = tr("{measure}: {numbers}", measure=measure, numbers=text) if measure else text
    return Cell(numbers[0] if len(numbers) == 1 else "; ".join(map(repr, numbers)), text=text)


def claims_table(model: Model, checked: Sequence[Checked]) -> Table:
    columns = (
        Column(tr("Claim"), "id"),
        Column(tr("Printed"), "printed"),
        Column(tr("Computed"), "computed"),
        Column(tr("Verdict"), "verdict"),
        Column(tr("Basis"), "basis"),
    )
    rows = [
        (
            Cell(each.id, text=f"{number}. {each.statement or each.id}"),
            _figures(each.printed),
            _figures(each.computed, each.measure),
            verdict_cell(each.verdict),
            basis_cell(each.verdict, each.basis),
        )
        for number, each in enumerate(checked, 1)
    ]
    caption = tr("A printed formula is shown as its value in the claim's case.")
    return Table(tr("Claims"), columns, rows, caption=caption, note=face_note(model), name="claims")


def wants_a_fit(claim: Claim) -> bool:
    """Whether it is an R₀ that cannot be verified, beside which a fit of one's own can stand."""
    return bool(claim.lacks) and [part.text for part in claim.computed_parts] == [R0]


def _own_fit(project: Project) -> Block:
    fit = project.fit
    if not (fit and fit.r0 and fit.r0.value is not None):
        return Paragraph(
            tr(
                "To set an estimate of your own beside it, fit this model to WHO's data on the Data "
                "and fit page, or with tbgui fit."
            )
        )
    text = tr(
        "This project's own fit, to data for {place}, gives R₀ = {value} at the end of {year}. It is "
        "a separate "
        "estimate, and neither confirms nor refutes the printed one.",
        place=fit.data.name,
        value=with_interval(fit.r0.value, fit.r0.low, fit.r0.high, NUMBER),
        year=fit.last_year,
    )
    doubts = [tr("The data are synthetic, and describe no real place.")] if fit.data.synthetic else []
    doubts += [] if fit.converged else [tr("The fit did not converge.")]
    return Callout((" ".join([text, *doubts]),), status="warning" if doubts else "")


def claim_blocks(project: Project, checked: Checked) -> tuple[Block, ...]:
    """What one claim says, why it has its verdict, and at which values."""
    model = original_of(project)
    claim = next(each for each in model.claims if each.id == checked.id)
    return (
        *([Paragraph(checked.statement)] if checked.statement else []),
        Callout((checked.reason,), (cell := verdict_cell(checked.verdict)).text, cell.status),
        *([_own_fit(project)] if wants_a_fit(claim) else []),
        *_formulas(model, claim),
        *_cases(model, checked),
    )


def _formulas(model: Model, claim: Claim) -> Iterator[Equations]:
    def latex(formula: Formula) -> str:
        return tree_latex(formula.tree, model)

    printed = [part for part in claim.printed_parts if isinstance(part, Formula)]
    caption = tr("As printed.")
    if not printed and claim.check == "value" and not claim.lacks:
        printed, caption = list(claim.computed_parts), tr("What is computed.")
    if printed:
        own = claim.define.items()
        yield Equations(
            (*map(latex, printed), *(f"{name_latex(name)} = {latex(formula)}" for name, formula in own)),
            caption=caption,
            text=(*(part.text for part in printed), *(f"{name} = {formula.text}" for name, formula in own)),
        )


def _cases(model: Model, checked: Checked) -> Iterator[Paragraph]:
    if not checked.cases:
        return
    first = checked.cases[0]
    text = tr("At the model's own values.")
    if first:
        text = tr("At the model's own values, with {values}.", values=listed(model, first, 40))
    for number, case in enumerate(checked.cases[1:], 2):
        changes = {name: value for name, value in case.items() if first.get(name) != value}
        changes |= {
            name: model.parameters[name].value
            for name in first
            if name not in case and name in model.parameters
        }
        text += " " + tr("Case {number} has {values}.", number=number, values=listed(model, changes) or "–")
    yield Paragraph(text, "small")


def claims_blocks(project: Project, checked: Sequence[Checked]) -> tuple[Block, ...]:
    model = original_of(project)
    if not checked:
        return (no_claims(model),)
    return (
        Paragraph(tally(checked), "lead"),
        *([Paragraph(model_text(model.citation), "small")] if model.citation else []),
        claims_table(model, checked),
        *(
            Section(tr("Claim {number}", number=number), claim_blocks(project, each))
            for number, each in enumerate(checked, 1)
        ),
    )
