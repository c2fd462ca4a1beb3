"""The equilibria and their stability, in words and tables."""

from collections.abc import Iterator

from tbgui.analysis.stability import Equilibrium
from tbgui.analysis.study import Analysis, Total
from tbgui.exhibits.caveats import face_note, with_basis
from tbgui.exhibits.document import Block, Bullets, Callout, Headline, Headlines, Paragraph
from tbgui.exhibits.reproduction import r0_headline, r0_sentences, ratio_text
from tbgui.exhibits.table import Cell, Column, Entry, Format, Status, Table
from tbgui.i18n import tr, trn
from tbgui.model.definition import Model
from tbgui.numerals import format_number, format_percent

MOST_COLUMNS = 6


def named(model: Model, name: str) -> str:
    """Words first, then the symbol."""
    label, symbol = model.label(name), model.symbol(name)
    if name not in model.parameters and name not in model.compartments:
        return label
    return symbol if label in (name, symbol) else f"{label} ({symbol})"


def _verdict(equilibrium: Equilibrium) -> Cell:
    if equilibrium.stable is None:
        return Cell("undecided", text=tr("Undecided"), status="muted")
    return (
        Cell("stable", text=tr("Stable"), strong=True)
        if equilibrium.stable
        else Cell("unstable", text=tr("Unstable"))
    )


def _columns(analysis: Analysis) -> list[tuple[str, str, Equilibrium]]:
    endemic = analysis.endemic or ()
    columns = [(tr("Disease-free"), "disease_free", analysis.disease_free)] if analysis.disease_free else []
    for number, each in enumerate(endemic, 1):
        heading = tr("Endemic {number}", number=number) if len(endemic) > 1 else tr("Endemic")
        columns.append((heading, f"endemic_{number}", each))
    return columns


def _infected_share(model: Model, equilibrium: Equilibrium) -> float | None:
    people = {name: size for name, size in equilibrium.state.items() if model.compartments[name].counted}
    infected = sum(size for name, size in people.items() if model.compartments[name].infected)
    return infected / sum(people.values()) if infected < sum(people.values()) else None


def equilibrium_tables(analysis: Analysis) -> Iterator[Table]:
    model, shares, every = analysis.model, analysis.frame == "shares", _columns(analysis)
    for first in range(0, len(every), MOST_COLUMNS):
        columns = every[first : first + MOST_COLUMNS]
        states = [each for _, _, each in columns]
        shown = Format("percent" if shares else "count", 4)
        rows: list[list[Entry]] = [[tr("Stability"), *map(_verdict, states)]]
        for name in states[0].state:
            own = shown if model.compartments[name].counted else Format("count", 4)
            rows.append(
                [
                    Cell(name, text=named(model, name)),
                    *(Cell(each.state[name], format=own) for each in states),
                ]
            )
        heads = tuple(Column(heading, name, shown) for heading, name, _ in columns)
        yield Table(
            tr("Equilibria, as shares of the population") if shares else tr("Equilibria"),
            (Column(tr("Compartment"), "compartment"), *heads),
            rows,
            note=face_note(model),
            name="equilibria",
        )
        count = max(len(each.eigenvalues or ()) for each in states)
        if count:
            yield Table(
                tr("Eigenvalues"),
                (Column(tr("Rank"), "rank"), *heads),
                [[str(rank + 1), *(_eigenvalue(each, rank) for each in states)] for rank in range(count)],
                caption=tr(
                    "A state is stable if every real part is negative. An imaginary part means oscillation."
                ),
                note=face_note(model),
                name="eigenvalues",
            )


def _eigenvalue(equilibrium: Equilibrium, rank: int) -> Entry:
    if not equilibrium.eigenvalues:
        return None
    value = equilibrium.eigenvalues[rank]
    status: Status = "warning" if value.real > 0 else ""
    if not value.imag:
        return Cell(value.real, format=Format("number", 4), status=status)
    sign = "+" if value.imag > 0 else "−"
    text = f"{format_number(value.real, 4)} {sign} {format_number(abs(value.imag), 4)}i"
    return Cell(f"({value.real!r}{value.imag:+}i)", text=text, status=status)


def equilibrium_sentences(analysis: Analysis) -> Iterator[str]:
    healthy, endemic = analysis.disease_free, analysis.endemic
    if healthy and healthy.stable and analysis.frame == "shares":  # their number may still grow
        yield tr("The disease-free state is stable: after a few cases, the share with TB would fall to zero.")
    elif healthy and healthy.stable:
        yield tr("The disease-free state is stable: a few cases brought in would die out.")
    elif healthy and healthy.stable is False and (analysis.reproduction.threshold or 2) < 1:
        yield tr(
            "The disease-free state is unstable even without TB: the population itself does not stay there."
        )
    elif healthy and healthy.stable is False:
        yield tr("The disease-free state is unstable: a few cases brought in would multiply.")
    if endemic is None:
        return
    if not endemic:
        yield tr("No equilibrium with TB was found.")
    elif len(endemic) > 1:
        yield trn(
            "There is {count} equilibrium with TB.", "There are {count} equilibria with TB.", len(endemic)
        )
    for each in endemic[:MOST_COLUMNS]:
        share = _infected_share(analysis.model, each)
        words = {"share": "" if share is None else format_percent(share)}
        if each.stable and share:
            yield tr("TB can settle with {share} of people infected.", **words)
        elif each.stable:
            yield tr("TB can settle at a stable equilibrium.")
        elif each.stable is False and each.spirals:
            yield tr("One equilibrium is unstable and runs spiral away from it, so TB may come in waves.")
        elif each.stable is False and share:
            yield tr(
                "The equilibrium with {share} of people infected is unstable: runs move away from it.",
                **words,
            )
    if analysis.bistable:
        yield tr(
            "Being below the threshold is not enough to end TB here. It cannot take hold from a few cases, "
            "but once it is common it stays, as happens after a backward bifurcation."
        )


def _total_sentence(model: Model, total: Total) -> str:
    terms = [
        model.symbol(name) if weight == 1 else f"{format_number(weight, 6)} {model.symbol(name)}"
        for name, weight in total.weights.items()
    ]
    return tr(
        "The total {total} is conserved. States are those with its starting value, {value}, and its "
        "eigenvalue is left out.",
        total=" + ".join(terms if len(terms) <= 8 else [*terms[:3], "…", terms[-1]]).replace("+ -", "− "),
        value=format_number(total.value, 6, whole=True),
    )


def method_notes(analysis: Analysis) -> Iterator[str]:
    """What a reader must know to read the states."""
    model = analysis.model
    if analysis.frame == "shares":
        yield tr(
            "Only the shares of this population settle, so states and eigenvalues are those of the shares."
        )
    yield from (_total_sentence(model, total) for total in analysis.conserved[:10])
    if analysis.many_disease_free:
        yield tr(
            "There are many disease-free states, and each zero eigenvalue runs along them. The one taken is "
            "the starting population as it would be had it never met the disease."
        )
    states = [each for _, _, each in _columns(analysis)]
    if states and (left_out := [name for name in model.compartments if name not in states[0].state]):
        yield tr("Running totals have no equilibrium and are left out: {names}.", names=", ".join(left_out))
    if model.events:
        yield tr("Events at fixed times play no part in the analysis.")


def summary_blocks(analysis: Analysis) -> tuple[Block, ...]:
    model, found = analysis.model, analysis.reproduction
    headlines = [with_basis(r0_headline(found), model)]
    if found.shares:
        headlines.append(Headline(tr("Threshold number for shares"), ratio_text(found.r0_shares)))
    if analysis.disease_free:
        headlines.append(Headline(tr("Disease-free state"), _verdict(analysis.disease_free).text))
    if analysis.endemic is not None:
        stable = sum(bool(each.stable) for each in analysis.endemic)
        detail = trn("{count} is stable", "{count} are stable", stable) if analysis.endemic else ""
        headlines.append(Headline(tr("Equilibria with TB"), str(len(analysis.endemic)), detail))
    reasons = [notice for key, notice in analysis.reasons.items() if key != "sensitivity"]
    return (
        Headlines(tuple(headlines)),
        Callout.of((*reasons, *analysis.warnings)),
        *([] if found.r0 is None else [Paragraph(" ".join(r0_sentences(model, found)))]),
        Bullets(tuple(dict.fromkeys(equilibrium_sentences(analysis)))),
        *equilibrium_tables(analysis),
        Bullets(tuple(method_notes(analysis)), small=True),
    )
