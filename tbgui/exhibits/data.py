"""The data that a project rests on, as charts, a table and a report's section."""

import numpy as np

from tbgui.calibration.data import INDICATORS, PlaceData, Series, credit_line, indicator_label
from tbgui.exhibits.chart import Axis, Band, Chart, Line, Mark, Points
from tbgui.exhibits.document import Block, Bullets, Callout, ChartGrid, Paper, Paragraph, Report, Section
from tbgui.exhibits.table import PRECISE, TIME, Cell, Column, Table
from tbgui.formats.series.yearly import list_years
from tbgui.i18n import tr


def synthetic_note(data: PlaceData) -> str:
    return tr("Synthetic data") if data.synthetic else ""


def series_chart(series: Series) -> Chart:
    # Every year has a place on the line, so that a blank shows as a gap.
    years = np.arange(series.years[0], series.years[-1] + 1)
    values, low, high = np.full((3, len(years)), np.nan)
    at = series.years - years[0]
    values[at], low[at], high[at] = series.values, series.low, series.high
    marks: list[Mark] = [Band(years, low, high, tr("Interval"))] if series.has_intervals else []
    marks += [Line(years, values, weight="thin"), Points(series.years, series.values, tr("Value"), colour=0)]
    return Chart(
        indicator_label(series.indicator),
        tuple(marks),
        Axis(tr("Year"), kind="time"),
        Axis(zero=True),
        note=tr("Synthetic data") if series.synthetic else "",
        legend=series.has_intervals,
        name=series.indicator,
    )


def data_table(data: PlaceData) -> Table:
    """Every value, in the columns of `tbgui data`, so that its CSV file can be read back."""
    rows = [
        (
            Cell(data.place, text=data.title),
            Cell(series.indicator, text=indicator_label(series.indicator)),
            *(None if np.isnan(number) else float(number) for number in numbers),
        )
        for series in data.series
        for numbers in zip(series.years, series.values, series.low, series.high, strict=True)
    ]
    columns = (
        Column(tr("Place"), "place"),
        Column(tr("Indicator"), "indicator"),
        Column(tr("Year"), "year", TIME),
        Column(tr("Value"), "value", PRECISE),
        Column(tr("Low"), "low", PRECISE),
        Column(tr("High"), "high", PRECISE),
    )
    return Table(tr("Data"), columns, rows, note=synthetic_note(data), name="data")


def sources_table(data: PlaceData) -> Table:
    rows = [
        (
            indicator_label(series.indicator),
            list_years(series.years.tolist()),
            Cell(float(series.values[-1]), low=float(series.low[-1]), high=float(series.high[-1])),
            series.source,
        )
        for series in data.series
    ]
    columns = (
        Column(tr("Indicator"), "indicator"),
        Column(tr("Years"), "years"),
        Column(tr("Last value"), "last_value", PRECISE),
        Column(tr("File"), "file"),
    )
    return Table(tr("What the data hold"), columns, rows, note=synthetic_note(data), name="data-sources")


def data_blocks(data: PlaceData, columns: int = 2) -> tuple[Block, ...]:
    """A number is not drawn where its rate is: the two have one shape."""
    drawn = [series for series in data.series if not data.get(f"{series.indicator}_per_100k")]
    drawn.sort(key=lambda series: list(INDICATORS).index(series.indicator))
    invented = (tr("These figures are invented, for trying the program. Never plan with them."),)
    credits = [credit_line(series) for series in data.series]
    return (
        Callout(invented if data.synthetic else (), tr("Synthetic data")),
        Callout.of(data.notices, tr("Left out, or to be checked")),
        ChartGrid(tuple(map(series_chart, drawn)), columns),
        sources_table(data),
        *(Paragraph(tr("Source: {credit}", credit=line), "small") for line in dict.fromkeys(credits)),
    )


def reading_section(summary: tuple[str, ...]) -> Section:
    return Section(tr("What was read"), (Bullets(summary),), name="reading")


def data_report(data: PlaceData, summary: tuple[str, ...] = (), paper: Paper = "A4") -> Report:
    blocks = (*data_blocks(data), *([reading_section(summary)] if summary else []))
    return Report(tr("Data: {place}", place=data.title), blocks, paper=paper, mark=synthetic_note(data))
