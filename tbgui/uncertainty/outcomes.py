"""The values of quantities in each draw, with a tally of the draws that fail."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tbgui.analysis.reproduction import r0_many, reproduction
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.numerals import format_number
from tbgui.problems import Failure, Notice
from tbgui.progress import SILENT, Progress
from tbgui.simulation.many import RTOL, simulate_many
from tbgui.simulation.runs import failure_notices
from tbgui.simulation.times import output_times, year_edges
from tbgui.uncertainty.quantities import Quantity
from tbgui.uncertainty.sampling import Draws, picked

_VALUES_AT_ONCE = 8_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """What every result has."""

    model: Model
    quantity: Quantity
    draws: int
    failed: int
    warnings: tuple[Notice, ...]


class Evaluator:
    """Works out quantities for some draws at a time. R₀, and one that is `at` a time, must come alone."""

    def __init__(self, model: Model, quantities: Sequence[Quantity], rtol: float = RTOL) -> None:
        self.quantities, self._rtol = tuple(quantities), rtol
        first = self.quantities[0]
        self.model = model if first.at is None or first.kind == "r0" else _ending_with(model, first)
        self._yearly = any(each.kind == "yearly" for each in self.quantities)
        courses = [each for each in self.quantities if each.kind == "course"]
        self._per_head = any(each.per_head for each in courses)
        self._keep = list(dict.fromkeys([each.name for each in courses] + model.counted * self._per_head))
        times, years = output_times(self.model.span), year_edges(self.model)[:-1]
        if first.at is not None or first.kind == "r0":
            self.times = [np.array([first.dated(model).at])]
        else:
            self.times = [years if each.kind == "yearly" else times for each in self.quantities]
        held = len(self._keep) * len(times) + self._yearly * (1 + len(model.outputs)) * len(years)
        self.at_once = int(np.clip(_VALUES_AT_ONCE // (held + sum(map(len, self.times))), 16, 16_384))
        self.tally = Tally()

    def __call__(self, values: Draws, progress: Progress = SILENT) -> list[np.ndarray]:
        """Each quantity as draws × times, with NaN where it has no value."""
        first = self.quantities[0]
        if first.kind == "r0":
            found = [r0_many(self.model, values, first.at, progress=progress)[:, None]]
            self.tally.add_r0(self.model, first.at, values, ~np.isfinite(found[0][:, 0]))
        else:
            found = self._simulate(values, progress)
        for rows in found:
            np.copyto(rows, np.nan, where=np.isinf(rows))
        return found

    def single(self, values: Draws, progress: Progress = SILENT) -> np.ndarray:
        """The first quantity's last value, for any number of draws."""
        count = len(next(iter(values.values())))
        found = np.empty(count)
        for first in range(0, count, self.at_once):
            part = slice(first, min(first + self.at_once, count))
            found[part] = self(picked(values, part), progress.part(first / count, part.stop / count))[0][
                :, -1
            ]
        return found

    def _simulate(self, values: Draws, progress: Progress) -> list[np.ndarray]:
        model = self.model
        runs = simulate_many(
            model, values, rtol=self._rtol, keep=self._keep, yearly=self._yearly, progress=progress
        )
        people = sum(runs[name] for name in model.counted) if self._per_head else 1
        found, missing = [], runs.failed
        for each in self.quantities:
            rows = runs.yearly[each.name] if each.kind == "yearly" else runs[each.name]
            if each.per_head:
                with np.errstate(all="ignore"):
                    rows = rows / people
            if each.at is not None:
                rows = rows[:, [0 if each.kind == "course" and each.at == model.span.start else -1]]
            if (gaps := ~np.isfinite(rows)).any():
                # A time at which no draw has a value, as 0/0 at the start, is a gap and not a failure.
                missing = missing | gaps[:, ~gaps.all(axis=0)].any(axis=1) | gaps.all(axis=1)
            found.append(rows)
        self.tally.add(values, missing, runs.reasons, runs.notices)
        return found


def _ending_with(model: Model, quantity: Quantity) -> Model:
    """The run that one value needs, so that what happens after it can neither slow nor spoil it."""
    span, at = model.span, quantity.at or 0.0
    if quantity.kind == "yearly":
        end = (at + 1) * model.year_length
    else:
        end = at if at > span.start else min(span.start + span.step, span.end)
    return model.with_span(end=end, step=end - span.start)


class Tally:
    """Counts the draws that fail, and notes where among the values they lie."""

    def __init__(self) -> None:
        self.draws = self.failed = 0
        self._reasons: Counter[str] = Counter()
        self._notices: dict[Notice, None] = {}
        self._no_r0: Notice | None = None
        self._leaning: dict[str, float] = {}  # how far the failed draws' ranks are from the middle, summed
        self._variance = 0.0  # of such a sum, if failing had nothing to do with the value

    def add(
        self, values: Draws, failed: np.ndarray, reasons: dict[str, int], notices: Sequence[Notice] = ()
    ) -> None:
        count = int(failed.sum())
        self.draws, self.failed = self.draws + len(failed), self.failed + count
        self._reasons.update(reasons)
        self._notices |= dict.fromkeys(notices)
        if 0 < count < len(failed):
            self._variance += count * (1 - count / len(failed)) / 12
            for name, draws in values.items():
                ordered = np.sort(draws)
                ranks = ordered.searchsorted(draws[failed]) + ordered.searchsorted(draws[failed], "right")
                leaning = float(np.sum(ranks / (2 * len(draws)) - 0.5))
                self._leaning[name] = self._leaning.get(name, 0) + leaning

    def add_r0(self, model: Model, time: float | None, values: Draws, failed: np.ndarray) -> None:
        self.add(values, failed, {})
        if failed.any() and not self._no_r0:
            example = model.with_values({name: draws[failed][0] for name, draws in values.items()})
            self._no_r0 = reproduction(example, time).reasons.get("r0")

    def reasons(self) -> Iterator[Notice]:
        yield from failure_notices(self._reasons, self.draws)
        if rest := self.failed - self._reasons.total():
            message = tr(
                "In {count} of {draws} draws, the result has no value.",
                count=format_number(rest, whole=True),
                draws=format_number(self.draws, whole=True),
            )
            hint = str(self._no_r0) if self._no_r0 else tr("Narrow the ranges, or choose another result.")
            yield Notice("no-value", message, hint)
        yield from self._notices

    def warnings(self) -> tuple[Notice, ...]:
        """Raises `Failure` if no draw is left."""
        if self.failed == self.draws:
            raise Failure(Notice("all-failed", tr("Every draw failed.")), *self.reasons())
        if not self.failed:
            return tuple(self.reasons())
        message = tr(
            "{count} of {draws} draws failed and are left out, so the results may be biased.",
            count=format_number(self.failed, whole=True),
            draws=format_number(self.draws, whole=True),
        )
        return Notice("failed-draws", message, self._where()), *self.reasons()

    def _where(self) -> str:
        name = max(self._leaning, key=lambda name: abs(self._leaning[name]), default="")
        if not name or abs(self._leaning[name]) < 3.5 * self._variance**0.5:
            return tr("The results describe only the draws that ran.")
        if self._leaning[name] > 0:
            return tr("Draws fail most where {name} is high.", name=name)
        return tr("Draws fail most where {name} is low.", name=name)


def is_constant(model: Model, quantity: Quantity, values: Draws, results: np.ndarray) -> bool:
    """Whether the results differ by no more than the solver's error, which has ranks and a variance too."""
    low, high = np.nanargmin(results), np.nanargmax(results)
    spread, size = results[high] - results[low], np.nanmax(np.abs(results))
    if spread <= (1e-9 if quantity.kind == "r0" else 1e-13) * size:
        return True
    if quantity.kind == "r0":
        return False
    chosen = np.array([low, high, *np.flatnonzero(np.isfinite(results))[:14]])
    errors = Evaluator(model, [quantity], RTOL / 1000).single(picked(values, chosen)) - results[chosen]
    errors = errors[np.isfinite(errors)]
    return bool(len(errors) and spread <= 3 * np.ptp(errors))


def constant_notice() -> Notice:
    message = tr("The result is the same in every draw, as far as the solver can tell, so it has no indices.")
    return Notice("constant-output", message, tr("Vary values that it depends on, or choose another result."))


def few_draws(count: int, enough: int) -> tuple[Notice, ...]:
    message = tr("With only {count} draws, these figures are rough.", count=count)
    return (Notice("few-draws", message, tr("Use 1,000 or more.")),) if count < enough else ()
