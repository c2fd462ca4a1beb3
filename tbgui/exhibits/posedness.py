"""Well-posedness as blocks: the three properties, the population's balance and Picard's constants."""

from tbgui.analysis.checks.picard import Picard
from tbgui.analysis.checks.posedness import Posedness
from tbgui.analysis.checks.verdicts import Basis, Verdict, figure
from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.document import Block, Callout, Equations, Paragraph, Section
from tbgui.exhibits.table import Cell, Column, Format, Status, Table
from tbgui.formats.latex import tree_latex
from tbgui.i18n import mark, tr
from tbgui.model.definition import POPULATION, Model
from tbgui.model.tree import walk
from tbgui.numerals import format_time

FIGURES = Format("count", 5)
_PROPERTIES = {
    "non_negative": mark("No compartment turns negative"),
    "bounded": mark("The number of people stays bounded"),
    "unique": mark("There is exactly one solution"),
}
_STATUS: dict[str, Status] = {"holds": "good", "fails": "bad", "unverifiable": "muted"}
_MOST_TYPESET = 300  # parts of a formula


def verdict_cell(verdict: Verdict) -> Cell:
    words = {"holds": tr("Holds"), "fails": tr("Fails"), "unverifiable": tr("Unverifiable")}
    return Cell(verdict, text=words[verdict], status=_STATUS[verdict], strong=True)


def basis_cell(verdict: Verdict, basis: Basis) -> Cell:
    sampled = {"holds": tr("No counterexample found"), "fails": tr("Found numerically"), "unverifiable": "–"}
    return Cell(basis, text=tr("Proved") if basis == "proved" else sampled[verdict])


def posedness_blocks(model: Model, found: Posedness) -> tuple[Block, ...]:
    columns = (
        Column(tr("Property"), "property"),
        Column(tr("Verdict"), "verdict"),
        Column(tr("Basis"), "basis"),
        Column(tr("Reason"), "reason"),
    )
    rows = [
        (
            Cell(name, text=tr(_PROPERTIES[name])),
            verdict_cell(each.verdict),
            basis_cell(each.verdict, each.basis),
            each.reason,
        )
        for name, each in found.properties.items()
    ]
    caption = tr(
        "“Proved” is by exact algebra or interval arithmetic, at the present values of the parameters."
    )
    return (
        Paragraph(_lead(found), "lead"),
        Table(tr("Properties"), columns, rows, caption=caption, note=face_note(model), name="properties"),
        *_balance(model, found),
        Section(tr("Picard's constants"), _picard(model, found.picard)),
    )


def _lead(found: Posedness) -> str:
    signs, size, single = (found.properties[name].verdict for name in _PROPERTIES)
    if signs == "fails":
        return tr(
            "These equations cannot always describe a population, because a compartment can turn negative."
        )
    if single == "fails":
        return tr("These equations may have more than one solution, or none, from some states.")
    if "unverifiable" in (signs, single):
        return tr("It could not be decided whether these equations are well posed.")
    if any(found.properties[name].basis != "proved" for name in ("non_negative", "unique")):
        return tr("These equations appear to be well posed: no fault was found, but not all of it is proved.")
    if size == "fails":
        return tr(
            "These equations are well posed. The population can grow without limit, so read it as "
            "shares or rates."
        )
    return tr("These equations are well posed: they have one solution, and it is never negative.")


def _balance(model: Model, found: Posedness) -> list[Block]:
    if sum(1 for _ in walk(found.balance.tree)) > _MOST_TYPESET:
        return [Paragraph(tr("The population's balance has too many terms to show."), "small")]
    total = tr("population") if model.defines(POPULATION) else POPULATION
    latex = (
        (rf"\text{{{total}}}" if model.defines(POPULATION) else total)
        + "' = "
        + tree_latex(found.balance.tree, model)
    )
    caption = tr("The population's balance: all who arrive, less all who leave.")
    return [Equations((latex,), caption=caption, text=(f"{total}′ = {found.balance.text}",))]


def _picard(model: Model, found: Picard) -> tuple[Block, ...]:
    columns = (
        Column(tr("Compartment"), "compartment"),
        Column(tr("From"), "low", FIGURES),
        Column(tr("To"), "high", FIGURES),
        Column(tr("Rate of change, at most"), "bound", FIGURES),
        Column(tr("Lipschitz constant"), "lipschitz", FIGURES),
    )
    rows = [
        (Cell(name, text=model.symbol(name), symbol=True), row.low, row.high, row.bound, row.lipschitz)
        for name, row in found.rows.items()
    ]
    caption = tr(
        "Every compartment is within {radius} of its starting value, at any time from {start} to {end}. The "
        "constants are proved upper bounds in the maximum norm, and need not be the least.",
        radius=figure(found.radius),
        start=format_time(model.span.first),
        end=format_time(model.span.end),
    )
    table = Table(tr("The box"), columns, rows, caption=caption, name="picard")
    if found.interval is None or found.bound is None or found.lipschitz is None:
        return Callout((found.reason,)), table
    sentence = tr(
        "In the box below, the Lipschitz constant is L = {lipschitz} and the bound is M = {bound}. So one "
        "solution exists, and stays in the box, for at least h = {interval} in the model's unit of time.",
        lipschitz=figure(found.lipschitz),
        bound=figure(found.bound),
        interval=figure(found.interval),
    )
    return Paragraph(sentence), table
