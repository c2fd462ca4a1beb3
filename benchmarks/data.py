"""Reading a file of the size and layout of WHO's estimates, and one with ten times its rows.

The figures in it are invented. Give the path of WHO's own file to time that instead.
"""

import csv
import random
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import Row, duration, median_seconds, print_table
from tbgui.formats.data_file import read_data_file

ESTIMATES = (
    "e_inc_100k e_inc_num e_tbhiv_prct e_inc_tbhiv_100k e_inc_tbhiv_num e_mort_exc_tbhiv_100k "
    "e_mort_exc_tbhiv_num e_mort_tbhiv_100k e_mort_tbhiv_num e_mort_100k e_mort_num cfr cfr_pct c_cdr"
)


def invented_table() -> list[list[str]]:
    draw = random.Random(1).uniform
    header = ["country", "iso2", "iso3", "iso_numeric", "g_whoregion", "year", "e_pop_num", "c_newinc_100k"]
    table = [header + [name + end for name in ESTIMATES.split() for end in ("", "_lo", "_hi")]]
    for place in range(217):
        for year in range(2000, 2025):
            row = [f"Place {place}", "", "", "0", "AFR", str(year), f"{draw(1e5, 1e8):.0f}", "90"]
            values = [draw(1, 90) for _ in ESTIMATES.split()]
            table.append(row + [f"{value * factor:.3g}" for value in values for factor in (1, 0.7, 1.1)])
    return table


def split_only(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def rows(real: Path | None = None) -> list[Row]:
    header, *body = split_only(real) if real else invented_table()
    copies = [[f"{row[0]} {copy}", "", "", *row[3:]] for copy in range(9) for row in body]
    with tempfile.TemporaryDirectory() as folder:
        once, tenfold = Path(folder, "once.csv"), Path(folder, "tenfold.csv")
        for path, table in ((once, body), (tenfold, body + copies)):
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([header, *table])
        plain = median_seconds(partial(split_only, once))
        short = median_seconds(partial(read_data_file, once))
        long = median_seconds(partial(read_data_file, tenfold), repeats=1)
    work = "Read WHO's estimates" if real else "Read an invented file laid out as WHO's estimates"
    beside = f"{short / plain:.0f}× splitting it with `csv`"
    return [
        Row(work, duration(short), beside, "at most 1 s", short <= 1),
        Row(
            "The same with ten times the rows",
            duration(long),
            f"{long / short:.1f}×",
            "at most 12×",
            long <= 12 * short,
        ),
    ]


if __name__ == "__main__":
    print_table(rows(Path(sys.argv[1]) if sys.argv[1:] else None))
