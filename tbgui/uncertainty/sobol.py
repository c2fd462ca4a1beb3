"""Sobol indices: each value's share of the variance of a result, alone and with its interactions."""

from dataclasses import dataclass

import numpy as np

from tbgui.i18n import tr
from tbgui.problems import Failure, Notice
from tbgui.progress import SILENT, Progress
from tbgui.simulation.figures import Z95, Figure
from tbgui.simulation.times import check_memory
from tbgui.uncertainty.outcomes import Evaluator, Study, constant_notice, is_constant
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sampling import Draws, Inputs, cube_blocks, picked

FEWEST = 16
# The indices need independent inputs, so a fit's values count as one. No parameter can have this name.
FIT = "(fit)"
_WIDE = 0.3  # an interval that is wider cannot rank the values


@dataclass(frozen=True, eq=False, kw_only=True)
class Sobol(Study):
    """`draws` is the base sample. A draw has `failed` if any of its runs did."""

    first: dict[str, Figure]
    total: dict[str, Figure]
    runs: int


def sobol(inputs: Inputs, quantity: Quantity, progress: Progress = SILENT) -> Sobol:
    """Two samples A and B from Sobol's sequence, and for each input, A with that input taken from B."""
    inputs.check(FEWEST)
    model, count, quantity = inputs.model, inputs.settings.draws, quantity.dated(inputs.model)
    groups = {name: [name] for name in inputs.distributions}
    groups |= {FIT: list(inputs.posterior)} if inputs.posterior else {}
    check_memory(count * (len(groups) + 2))
    evaluate, results = Evaluator(model, [quantity]), np.empty((len(groups) + 2, count))
    done, constant = 0, True
    for cube in cube_blocks(count, 2 * len(groups), inputs.settings.seed, "sobol"):
        a, b = _values(inputs, cube[: len(groups)]), _values(inputs, cube[len(groups) :])
        block = results[:, done : done + cube.shape[1]]
        share = progress.part(done / count, (done + cube.shape[1]) / count)
        for index, names in enumerate([[], inputs.names, *groups.values()]):
            values = a | {name: b[name] for name in names}
            block[index] = evaluate.single(values, share.part(index / len(block), (index + 1) / len(block)))
            if constant and index < 2 and np.isfinite(block[index]).any():
                constant = is_constant(model, quantity, values, block[index])
        done += cube.shape[1]

    warnings = [*evaluate.tally.warnings(), *inputs.notices]
    ran = np.isfinite(results).all(axis=0)
    if ran.sum() < FEWEST:
        message = tr(
            "Only {count} draws ran, and this needs at least {fewest}.", count=ran.sum(), fewest=FEWEST
        )
        raise Failure(Notice("too-few-ran", message), *warnings)
    if not ran.all():
        results, warnings[0] = results[:, ran], _left_out(count - int(ran.sum()), count, warnings[0])
    if constant or not np.ptp(results[:2]):
        indices = [(Figure(None), Figure(None))] * len(groups)
        warnings.append(constant_notice())
    else:
        indices = sobol_indices(results[0], results[1], results[2:])
        if any((each.high or 0) - (each.low or 0) > _WIDE for pair in indices for each in pair):
            message = tr("Some intervals are too wide to tell which value matters most.")
            warnings.append(
                Notice("few-draws", message, tr("Use more draws: four times as many halve them."))
            )
    if inputs.posterior:
        message = tr("Fitted values move together, so they have one index between them.")
        warnings.append(Notice("correlated", message, tr("The PRCC and the tornado chart tell them apart.")))
    return Sobol(
        model=model,
        quantity=quantity,
        draws=count,
        failed=count - int(ran.sum()),
        warnings=tuple(warnings),
        first={name: pair[0] for name, pair in zip(groups, indices, strict=True)},
        total={name: pair[1] for name, pair in zip(groups, indices, strict=True)},
        runs=evaluate.tally.draws,
    )


def sobol_indices(a: np.ndarray, b: np.ndarray, mixed: np.ndarray) -> list[tuple[Figure, Figure]]:
    """Saltelli's first-order and Jansen's total index for each row of `mixed`. Neither is clipped."""
    if len(mixed) == 1:  # a lone input has all the variance, and nothing needs estimating
        return [(Figure(1.0, 1.0, 1.0), Figure(1.0, 1.0, 1.0))]
    mean = (a.mean() + b.mean()) / 2
    size = max(np.abs(a - mean).max(), np.abs(b - mean).max())  # so that no square overflows
    a, b = (a - mean) / size, (b - mean) / size
    variances = (a**2 + b**2) / 2

    def share(terms: np.ndarray) -> Figure:
        """A ratio of two means, with the delta method's interval."""
        value = float(terms.mean() / variances.mean()) + 0.0
        half = float(Z95 * np.std(terms - value * variances, ddof=1) / variances.mean() / np.sqrt(len(a)))
        return Figure(value, value - half, value + half)

    changes = ((row - mean) / size - a for row in mixed)
    return [(share(b * change), share(change**2 / 2)) for change in changes]


def _values(inputs: Inputs, cube: np.ndarray) -> Draws:
    rows = (cube[-1] * inputs.fitted_draws).astype(int)
    return inputs.values_at(cube[: len(inputs.distributions)]) | picked(inputs.posterior, rows)


def _left_out(failed: int, count: int, of_the_runs: Notice) -> Notice:
    message = tr(
        "{failed} of {count} base draws had a run that failed, and are left out. The values that remain are "
        "no longer independent, so the indices are biased.",
        failed=failed,
        count=count,
    )
    return Notice(of_the_runs.code, message, of_the_runs.hint)
