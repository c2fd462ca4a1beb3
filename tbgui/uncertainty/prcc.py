"""Partial rank correlation coefficients, and the sample that they rest on."""

from dataclasses import dataclass, replace

import numpy as np

from tbgui.i18n import tr
from tbgui.problems import Failure, Notice
from tbgui.progress import SILENT, Progress
from tbgui.simulation.figures import Z95, Figure
from tbgui.uncertainty.bands import FEWEST
from tbgui.uncertainty.outcomes import Evaluator, Study, constant_notice, few_draws, is_constant
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sampling import Draws, Inputs, picked


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample(Study):
    values: Draws
    results: np.ndarray  # NaN for a draw that failed


@dataclass(frozen=True, eq=False, kw_only=True)
class Prcc(Sample):
    prcc: dict[str, Figure]


def sample(inputs: Inputs, quantity: Quantity, progress: Progress = SILENT) -> Sample:
    """The draws behind the bands, each with its one value of `quantity`."""
    inputs.check(FEWEST)
    quantity, values = quantity.dated(inputs.model), inputs.draw()
    evaluate = Evaluator(inputs.model, [quantity])
    results = evaluate.single(values, progress)
    return Sample(
        model=inputs.model,
        quantity=quantity,
        draws=len(results),
        failed=evaluate.tally.failed,
        warnings=(*evaluate.tally.warnings(), *inputs.notices),
        values=values,
        results=results,
    )


def prcc(inputs: Inputs, quantity: Quantity, progress: Progress = SILENT) -> Prcc:
    fewest = max(FEWEST, len(inputs.names) + 4)
    inputs.check(fewest)
    drawn = sample(inputs, quantity, progress.part(0, 0.8))
    ran = np.isfinite(drawn.results)
    count = int(ran.sum())
    if count < fewest:
        message = tr("Only {count} draws ran, and this needs at least {fewest}.", count=count, fewest=fewest)
        raise Failure(Notice("too-few-ran", message), *drawn.warnings)
    warnings = [*drawn.warnings, *few_draws(count, max(100, 3 * len(inputs.names)))]
    if is_constant(inputs.model, drawn.quantity, drawn.values, drawn.results):
        figures = dict.fromkeys(inputs.names, Figure(None))
        warnings.append(constant_notice())
    else:
        values = picked(drawn.values, ran) if drawn.failed else drawn.values
        figures = partial_rank_correlations(values, drawn.results[ran], progress.part(0.8, 1))
    if len(inputs.posterior) > 1:
        message = tr("Fitted values move together, and a PRCC holds all the others still.")
        hint = tr("Read it as what a value does to the result, and not as its share of the uncertainty.")
        warnings.append(Notice("correlated", message, hint))
    return Prcc(**vars(replace(drawn, warnings=tuple(warnings))), prcc=figures)


def partial_rank_correlations(
    values: Draws, results: np.ndarray, progress: Progress = SILENT
) -> dict[str, Figure]:
    """There is no figure for a value that is constant, or whose ranks the others fix."""
    figures = dict.fromkeys(values, Figure(None))
    names = [name for name, draws in values.items() if np.ptp(draws) > 0]
    x, y = np.empty((len(names), len(results))), _standard_ranks(results)
    for index, name in enumerate(names):
        progress.report(index / len(names))
        x[index] = _standard_ranks(values[name])
    # One regression on all the values gives each partial correlation, from its slope and that slope's error.
    sizes, axes = np.linalg.eigh(x @ x.T)
    free = sizes > 1e-10
    inverse = (axes[:, free] / sizes[free]) @ axes[:, free].T
    slopes = inverse @ (x @ y)
    unexplained = float(np.sum((y - slopes @ x) ** 2))
    freedom = len(results) - 2 - int(free.sum())
    for index, name in enumerate(names):
        if np.sum(axes[index, ~free] ** 2) > 1e-8:
            continue
        own = slopes[index] / np.sqrt(inverse[index, index])
        # Where the others fix the result's ranks exactly, this value has nothing left to explain.
        r = own / np.sqrt(own**2 + unexplained) if own**2 + unexplained > 1e-22 else 0.0
        # Fisher's transformation. Ranks vary more than normal values do, the more so the larger r is.
        half = Z95 * np.sqrt((1 + r**2 / 2) / freedom)
        with np.errstate(divide="ignore"):
            low, high = np.tanh(np.arctanh(r) + np.array([-half, half]))
        figures[name] = Figure(float(r), float(min(low, r)), float(max(high, r)))
    return figures


def _standard_ranks(values: np.ndarray) -> np.ndarray:
    """Ranks, with ties given their mean, centred and of length 1."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[groups] - len(values) / 2
    return ranks / np.linalg.norm(ranks)
