"""Data files to yearly series, and the series back to one plain table."""

import csv
import io
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from tbgui.calibration.data import DataSet, Series, combine
from tbgui.formats.data_sources import example_path
from tbgui.formats.series.reading import Choices, read_series
from tbgui.formats.series.wording import is_total
from tbgui.formats.sheets import as_text, read_sheets
from tbgui.i18n import tr
from tbgui.problems import Notice, raise_any


def read_data_file(path: Path, indicator: str | None = None, decimal: str = "") -> DataSet:
    """`indicator` names what a table holds, and `decimal` its decimal mark, when the file does not say."""
    reading = read_series(read_sheets(path), Choices(indicator, decimal))
    raise_any(reading.faults)
    return reading.data


def read_data_files(paths: Iterable[Path], indicator: str | None = None, decimal: str = "") -> DataSet:
    return combine(read_data_file(path, indicator, decimal) for path in paths)


def read_for_place(
    files: Iterable[str | os.PathLike[str]], place: str | None, indicator: str | None, decimal: str = ""
) -> DataSet:
    """One series for each place and indicator: of `place` alone, or of every place."""
    data = read_data_files(map(Path, files), indicator, decimal)
    if place is not None:
        chosen = data.choose(place)
        return DataSet(chosen.series, {chosen.place: chosen.name}, data.summary, chosen.notices)
    totals = [place for place in data.places if is_total(place)]
    if totals and len(totals) < len(data.places):  # whoever added up the places would count it twice
        message = tr("“{name}” is a sum of other places, and was left out.", name=totals[0])
        notice = Notice("total-row", message, tr("Ask for it with --place."))
        kept = tuple(series for series in data.series if series.place not in totals)
        data = replace(data, series=kept, notices=(*data.notices, notice))
    return data.settled()


def example_data() -> DataSet:
    """An invented country, marked as synthetic."""
    return read_data_file(example_path())


def series_csv(series: Sequence[Series]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["place", "indicator", "year", "value", "low", "high"])
    for each in series:
        for year, *numbers in zip(each.years, each.values, each.low, each.high, strict=True):
            written = ("" if math.isnan(number) else _unmistakable(number) for number in numbers)
            writer.writerow([as_text(each.place), each.indicator, year, *written])
    return out.getvalue().encode()


def _unmistakable(number: float) -> str:
    """With a fourth decimal where there would be three, which could be taken for thousands."""
    text = repr(float(number)).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
