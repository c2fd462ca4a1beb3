"""The times at which a run is reported."""

import math

import numpy as np

from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.parts import Span
from tbgui.model.validation import MAX_TIMES, check_span
from tbgui.problems import Notice, Problem, raise_any

MAX_BYTES = 2 * 1000**3


def output_times(span: Span) -> np.ndarray:
    """start, start + step, …, and always the end."""
    raise_any(check_span(span))
    count = max(math.ceil((span.end - span.start) / span.step - 1e-9), 1)
    times = span.start + span.step * np.arange(count, dtype=float)
    # Fifteen digits, so that three steps of 0.1 are 0.3 and meet a change dated 0.3.
    times[1:] = np.round(times[1:], 14 - math.floor(math.log10(max(abs(span.start), abs(span.end)))))
    return np.append(times[times < span.end], span.end)


def year_edges(model: Model) -> np.ndarray:
    """The start of each whole year in the span, then the end of the last, in years. It may be empty."""
    first = math.ceil(model.span.start / model.year_length - 1e-9)
    last = math.floor(model.span.end / model.year_length + 1e-9)
    if last - first > MAX_TIMES:
        message = tr("That is more than the limit of 1,000,000 output times.")
        raise Problem(Notice("limit", message, tr("Choose an earlier end."), key=("time", "end")))
    return np.arange(first, last + 1, dtype=float) if last > first else np.empty(0)


def check_memory(values: int) -> None:
    if values * 8 > MAX_BYTES:
        message = tr("The results would need more than the limit of 2 GB of memory.")
        raise Problem(Notice("limit", message, tr("Ask for fewer times or fewer draws.")))
