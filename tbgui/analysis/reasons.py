"""Says in words why a disease-free state or R₀ cannot be given, and which marks look wrong."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from tbgui.analysis.disease_free import Outcome
from tbgui.analysis.field import Field, Layout
from tbgui.analysis.next_generation import Fault, Linearised
from tbgui.i18n import tr, with_semicolons
from tbgui.model.definition import describe_flow
from tbgui.problems import Notice, shorten


def no_infected() -> Notice:
    message = tr(
        "No compartment is marked infected, so states with and without disease cannot be told apart."
    )
    return Notice("no-infected", message, tr("Set infected = true on each compartment that holds infection."))


def no_infection_flow() -> Notice:
    message = tr("No flow into an infected compartment is marked as an infection, so there is no R₀.")
    return Notice("no-infection-flow", message, tr('Set kind = "infection" on the flows of new infections.'))


def _names(layout: Layout, mask: np.ndarray) -> str:
    return shorten(", ".join(name for name, chosen in zip(layout.names, mask, strict=True) if chosen))


def _flows(layout: Layout, mask: np.ndarray) -> str:
    chosen = [describe_flow(flow) for flow, chosen in zip(layout.flows, mask, strict=True) if chosen]
    return with_semicolons([*chosen[:3], "…"] if len(chosen) > 3 else chosen)


def _into_infected(layout: Layout) -> np.ndarray:
    return np.array([target is not None and layout.infected[target] for _, target in layout.ends], dtype=bool)


def no_disease_free_state(field: Field, outcome: Outcome, state: np.ndarray) -> Notice:
    """`state` is where the search ended, as a column."""
    layout = field.layout
    rates = field.values(layout.rates, state)[:, 0]
    if outcome == Outcome.IMPORTED:
        message = tr(
            "There is no disease-free state, and so no R₀: infection arrives even when nobody is infected, "
            "through {flow}.",
            flow=_flows(layout, _into_infected(layout) & (rates != 0)),
        )
        hint = tr("To see R₀ without these arrivals, set that flow to 0.")
    elif outcome == Outcome.GROWS:
        message = tr(
            "There is no disease-free state, and so no R₀: without disease, {names} would grow without "
            "limit, and the shares do not settle by themselves either.",
            names=_names(layout, np.abs(state[:, 0]) > 1e-6 * np.abs(state).max()),
        )
        hint = tr("Balance births with deaths, or set counted = false on a running total.")
    elif outcome == Outcome.DIES_OUT:
        message = tr(
            "There is no disease-free state, and so no R₀: even without disease, nobody would be left."
        )
        hint = tr("Add births, or set the natural death rate to 0.")
    elif outcome == Outcome.UNDEFINED and not np.isfinite(rates).all():
        message = tr(
            "There is no disease-free state, and so no R₀: {flow} has no value when nobody is infected.",
            flow=_flows(layout, ~np.isfinite(rates)),
        )
        hint = tr("Guard it, as in if(N > 0, I / N, 0).")
    else:
        message = tr(
            "No disease-free state was found, and so no R₀: without disease, the model does not settle."
        )
        hint = tr("Look for a flow that goes on when its compartment is empty.")
    return Notice("no-disease-free-state", message, hint)


def no_derivative(field: Field, state: np.ndarray) -> Notice:
    layout = field.layout
    slopes = field.derivatives(layout.rates, state)[1][0]
    message = tr(
        "{flow} has no derivative at the disease-free state, so R₀ and the eigenvalues there do not exist.",
        flow=_flows(layout, ~np.isfinite(slopes).all(axis=1)),
    )
    hint = tr("A rate such as sqrt(I) rises infinitely fast from 0. One such as I / (1 + a * I) does not.")
    return Notice("no-derivative", message, hint)


def no_radius(field: Field, state: np.ndarray, linear: Linearised, fault: Fault) -> Notice:
    layout = field.layout
    if fault == Fault.NO_DERIVATIVE:
        return no_derivative(field, state)
    if fault == Fault.RELAPSE:
        names = _names(layout, linear.carriers[0])
        message = tr(
            "A compartment or a flow is wrongly marked: infection passes through {names}, which is not "
            "marked infected. R₀ would leave that route out, and disagree with the disease-free eigenvalues "
            "about where the threshold lies.",
            names=names,
        )
        return Notice("wrongly-marked", message, tr("Set infected = true on {names}.", names=names))
    if fault == Fault.SINGULAR:
        endless = layout.infected.copy()
        endless[endless] = np.abs(np.linalg.svd(linear.transfers[0])[2][-1]) > 1e-6
        message = tr(
            "The matrix V is singular: infection in {names} never ends, so R₀ has no finite value.",
            names=_names(layout, endless),
        )
        return Notice("singular-v", message, tr("Add recovery or death, or do not mark it infected."))
    message = tr(
        "A flow is wrongly marked: the R₀ that the marks give disagrees with the disease-free "
        "eigenvalues about the threshold."
    )
    unmarked = _unmarked(field, _rate_slopes(field, state))
    if unmarked.any():
        hint = tr(
            'If {flow} brings new infections, set its kind to "infection".', flow=_flows(layout, unmarked)
        )
    else:
        hint = tr('Set kind = "infection" on the flows of new infections, and on no others.')
    return Notice("wrongly-marked", message, hint)


def no_share_threshold() -> Notice:
    message = tr(
        "There is no threshold for the share with TB: the population shrinks at least as fast as "
        "infections end."
    )
    return Notice("no-share-threshold", message, tr("The eigenvalues still say which states are stable."))


def _rate_slopes(field: Field, state: np.ndarray) -> Callable[[], np.ndarray]:
    """Flows × infected compartments, worked out on first use."""
    return cache(lambda: field.derivatives(field.layout.rates, state, field.layout.infected)[1][0])


def _unmarked(field: Field, slopes: Callable[[], np.ndarray]) -> np.ndarray:
    """Flows that infect people in step with the infected, but are not marked so."""
    layout = field.layout
    suspects = np.array(
        [
            flow.kind != "infection" and target is not None and layout.infected[target]
            and layout.counted[target] and (source is None or not layout.infected[source])
            for flow, (source, target) in zip(layout.flows, layout.ends, strict=True)
        ],
        dtype=bool,
    )  # fmt: skip
    if suspects.any():
        suspects &= (slopes() > 0).any(axis=1)
    return suspects


def doubtful_marks(field: Field, state: np.ndarray) -> Iterator[Notice]:
    """Marks that leave the threshold right, but change what the number means."""
    layout, slopes = field.layout, _rate_slopes(field, state)
    if (unmarked := _unmarked(field, slopes)).any():
        message = tr(
            "{flow} looks like new infections, but is not marked so, and R₀ does not count it as such.",
            flow=_flows(layout, unmarked),
        )
        yield Notice("doubtful-mark", message, tr('Set kind = "infection" on the flows of new infections.'))
    marked = np.array([flow.kind == "infection" for flow in layout.flows], dtype=bool)
    inner = marked & [source is not None and bool(layout.infected[source]) for source, _ in layout.ends]
    if inner.any():
        inner &= (slopes() != 0).any(axis=1)
    leaving = marked & ~_into_infected(layout) & [target is not None for _, target in layout.ends]
    if (inner | leaving).any():
        message = tr(
            "{flow} is marked as an infection, but does not take people from an uninfected compartment to an "
            "infected one.",
            flow=_flows(layout, inner | leaving),
        )
        hint = tr('Set kind = "infection" on the flows of new infections, and on no others.')
        yield Notice("doubtful-mark", message, hint)
