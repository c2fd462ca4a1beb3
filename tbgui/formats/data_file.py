"""Data files to yearly series."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tbgui.calibration.data import DataSet, Series, combine
from tbgui.files import read_text

_COLUMNS = {
    "population": "e_pop_num",
    "incidence": "e_inc_num",
    "incidence_per_100k": "e_inc_100k",
    "deaths": "e_mort_num",
    "deaths_per_100k": "e_mort_100k",
    "notifications_per_100k": "c_newinc_100k",
    "hiv_share": "e_tbhiv_prct",
}


def read_data_file(path: Path, indicator: str | None = None) -> DataSet:
    by_place: dict[str, list[dict[str, str]]] = {}
    for row in csv.DictReader(read_text(path).splitlines()):
        by_place.setdefault(row["iso3"], []).append(row)
    found = []
    for place, rows in by_place.items():
        for name, column in _COLUMNS.items():
            keys = ("year", column, f"{column}_lo", f"{column}_hi")
            years, values, low, high = np.array([[float(r.get(k) or "nan") for r in rows] for k in keys])
            series = Series(place, name, years.astype(int), values, low, high, path.name, "WHO")
            if not np.isnan(values).all():
                found.append(series.where(~np.isnan(values)))
    return DataSet(tuple(found), {place: rows[0]["country"] for place, rows in by_place.items()})


def read_data_files(paths: Iterable[Path], indicator: str | None = None) -> DataSet:
    return combine(read_data_file(path, indicator) for path in paths)
