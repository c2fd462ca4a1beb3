"""`tbgui data`"""

import argparse
import sys
from collections.abc import Sequence

from tbgui.calibration.data import INDICATORS, DataSet, Series, indicator_label
from tbgui.cli.output import deliver, warn, warn_all
from tbgui.formats.data_file import read_for_place, series_csv
from tbgui.formats.series.yearly import list_years
from tbgui.i18n import tr, trn
from tbgui.problems import Notice

_MOST_WARNINGS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help=tr("a CSV, XLSX or XLS file; several are combined"))
    add("--place", metavar="P", help=tr("a place's name, a part of it, or its ISO code"))
    add(
        "--indicator",
        metavar="NAME",
        help=tr("what the table holds, when it does not say: {names}", names=", ".join(INDICATORS)),
    )
    add(
        "--decimal", choices=["point", "comma"], help=tr("the decimal mark, when the table leaves it unclear")
    )
    add("--csv", metavar="F", help=tr("write what was read, with a row for each place, indicator and year"))


def run(arguments: argparse.Namespace) -> None:
    decimal = {"point": ".", "comma": ","}.get(arguments.decimal, "")
    data = read_for_place(arguments.files, arguments.place, arguments.indicator, decimal)
    series, notices = data.series, data.notices
    if arguments.csv is not None and sys.stderr:
        print("\n".join(data.summary), file=sys.stderr)
    warn_all(notices[:_MOST_WARNINGS])
    if (more := len(notices) - _MOST_WARNINGS) > 0:
        message = trn("There is {count} more warning.", "There are {count} more warnings.", more)
        warn(Notice("more-warnings", message, tr("Choose a place with --place to see its own.")))
    deliver((arguments.csv, lambda: series_csv(series)), otherwise=lambda: _overview(data, series))


def _overview(data: DataSet, series: Sequence[Series]) -> str:
    lines = [*data.summary, ""]
    for indicator in INDICATORS:
        if years := [int(year) for each in series if each.indicator == indicator for year in each.years]:
            lines.append(f"{indicator:<24}{indicator_label(indicator):<42}{list_years(years)}")
    return "\n".join(lines)
