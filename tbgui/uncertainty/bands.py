"""Quantiles over time, from any number of draws in bounded memory."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tbgui.i18n import tr
from tbgui.numerals import format_number
from tbgui.problems import Notice
from tbgui.progress import SILENT, Progress
from tbgui.simulation.figures import Z95, Figure
from tbgui.simulation.times import check_memory
from tbgui.uncertainty.outcomes import Evaluator, Study, few_draws
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sampling import Draws, Inputs, picked

LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
FEWEST = 10
KEPT_VALUES = 24_000_000
_FIRST_BATCH = 256
_PATIENCE = 0.3  # seconds before early bands are worth a repaint


@dataclass(frozen=True, eq=False)
class Spread:
    times: np.ndarray
    levels: np.ndarray  # LEVELS × times
    last: np.ndarray  # values at the last time, ascending: all of them, or an even selection


@dataclass(frozen=True, eq=False, kw_only=True)
class Bands(Study):
    """`quantity` is the first of `spreads`. While `draws` is below `wanted`, more are to come."""

    spreads: dict[Quantity, Spread]
    wanted: int

    @property
    def times(self) -> np.ndarray:
        return self.spreads[self.quantity].times

    @property
    def quantiles(self) -> dict[str, np.ndarray]:
        return dict(zip(map(str, LEVELS), self.spreads[self.quantity].levels, strict=True))

    @property
    def chance_below_one(self) -> Figure | None:
        """For R₀: the share of draws below 1, with Wilson's interval for the error of sampling."""
        if self.quantity.kind != "r0":
            return None
        values = self.spreads[self.quantity].last
        count, share = len(values), float(np.mean(values < 1 - 1e-12))
        half = Z95 * math.sqrt(share * (1 - share) * count + Z95**2 / 4)
        low, high = ((share * count + Z95**2 / 2 + side) / (count + Z95**2) for side in (-half, half))
        return Figure(share, low if share else 0.0, high if share < 1 else 1.0)


class Sketch:
    """Quantiles of many columns. It keeps one in `stride` of each sorted batch; with 1, it is exact.

    Which one changes from batch to batch, so that the errors of rank, each under `stride`, cancel.
    """

    def __init__(self, columns: int, sizes: Sequence[int], stride: int) -> None:
        room = sum(-(-size // stride) for size in sizes)
        check_memory(columns * room)
        self._kept, self._filled = np.empty((columns, room)), 0
        self._stride, self._batches = stride, 0

    def add(self, rows: np.ndarray) -> None:
        """`rows` are draws × columns, and NaN is left out."""
        chosen = rows.T
        if self._stride > 1:
            chosen = chosen.copy()
            chosen.sort(axis=1)
            turn = (0.5 + self._batches * (math.sqrt(5) - 1) / 2) % 1
            chosen = chosen[:, int(turn * self._stride) :: self._stride]
        self._kept[:, self._filled : self._filled + chosen.shape[1]] = chosen
        self._filled += chosen.shape[1]
        self._batches += 1

    def spread(self, times: np.ndarray) -> Spread:
        kept = self._kept[:, : self._filled]
        kept.sort(axis=1)  # NaN goes last
        counts = np.full(len(kept), self._filled)
        gaps = np.isnan(kept[:, -1])
        counts[gaps] -= np.isnan(kept).sum(axis=1)[gaps] if gaps.any() else 0
        positions = np.outer(LEVELS, np.maximum(counts - 1, 0))
        columns = np.arange(len(kept))
        below, above = (kept[columns, side(positions).astype(int)] for side in (np.floor, np.ceil))
        return Spread(times, below + (above - below) * (positions % 1), kept[-1, : counts[-1]].copy())


def bands(inputs: Inputs, quantities: Sequence[Quantity], progress: Progress = SILENT) -> Bands:
    """Offers early bands to `progress.partial` as the draws arrive."""
    inputs.check(FEWEST)
    evaluate, count = Evaluator(inputs.model, quantities), inputs.count
    most = 2 ** int(math.log2(evaluate.at_once))
    sizes = _batch_sizes(count, most)
    # However many times there are, a batch keeps at least 64 of its values at each.
    stride = min(-(-count * sum(map(len, evaluate.times)) // KEPT_VALUES), max(most // 64, 1))
    check_memory(count // stride * sum(map(len, evaluate.times)))
    sketches = [Sketch(len(times), sizes, stride) for times in evaluate.times]
    tally = evaluate.tally

    def so_far() -> Bands:
        notices = (*tally.warnings(), *inputs.notices, *_fewer_than_asked(inputs))
        found = zip(quantities, sketches, evaluate.times, strict=True)
        return Bands(
            model=inputs.model,
            quantity=quantities[0],
            draws=tally.draws,
            failed=tally.failed,
            warnings=(*notices, *(few_draws(count - tally.failed, 200) if tally.draws == count else ())),
            spreads={quantity: sketch.spread(times) for quantity, sketch, times in found},
            wanted=count,
        )

    shown, shown_at = 0, time.monotonic()
    for values, size in zip(_batches(inputs, sizes), sizes, strict=True):
        share = progress.part(tally.draws / count, (tally.draws + size) / count)
        for sketch, rows in zip(sketches, evaluate(values, share), strict=True):
            sketch.add(rows)
        progress.report(tally.draws / count)
        due = tally.draws >= 2 * shown and time.monotonic() - shown_at > _PATIENCE
        if due and tally.failed < tally.draws < count and progress.on_partial is not SILENT.on_partial:
            progress.partial(so_far())
            shown, shown_at = tally.draws, time.monotonic()
    return so_far()


def _batch_sizes(count: int, most: int) -> list[int]:
    """Small at first, for early bands."""
    sizes: list[int] = []
    done = 0
    while done < count:
        sizes.append(min(max(done, _FIRST_BATCH), most, count - done))
        done += sizes[-1]
    return sizes


def _batches(inputs: Inputs, sizes: Sequence[int]) -> Iterator[Draws]:
    blocks, held = inputs.blocks(), {name: np.empty(0) for name in inputs.names}
    for size in sizes:
        while len(held[inputs.names[0]]) < size:
            held = {name: np.concatenate([held[name], draws]) for name, draws in next(blocks).items()}
        yield picked(held, slice(size))
        held = picked(held, slice(size, None))


def _fewer_than_asked(inputs: Inputs) -> Iterator[Notice]:
    if inputs.count < inputs.settings.draws:
        count = format_number(inputs.count, whole=True)
        message = tr("The fit has only {count} draws, and all are used.", count=count)
        yield Notice("fewer-draws", message, tr("For more, fit again with more draws."))
