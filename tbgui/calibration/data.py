"""Yearly series read from data files: for many places, and for the one place that a project is about."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from tbgui.calibration import places
from tbgui.i18n import mark, tr
from tbgui.problems import Notice, Problem

UNNAMED = ""  # the place of a table that names none

INDICATORS = {
    "incidence": mark("New cases a year"),
    "incidence_per_100k": mark("New cases per 100,000"),
    "deaths": mark("TB deaths a year"),
    "deaths_per_100k": mark("TB deaths per 100,000"),
    "notifications": mark("Notified cases a year"),
    "notifications_per_100k": mark("Notified cases per 100,000"),
    "prevalence": mark("People with active TB"),
    "prevalence_per_100k": mark("People with active TB per 100,000"),
    "population": mark("Population"),
    "bcg_coverage": mark("BCG coverage (%)"),
    "treatment_success": mark("Treatment success (%)"),
    "hiv_share": mark("Cases with HIV (%)"),
    "birth_rate": mark("Births per 1,000 people"),
    "life_expectancy": mark("Life expectancy at birth (years)"),
}


def indicator_label(indicator: str) -> str:
    return tr(INDICATORS[indicator]) if indicator in INDICATORS else indicator


@dataclass(frozen=True, eq=False)
class Series:
    """One indicator in one place. Years rise and each has a value; `low` and `high` are NaN where not given.

    `source` is the file's name, `credit` its publisher (pass it to `tr`), `edition` what dates it.
    """

    place: str
    indicator: str
    years: np.ndarray
    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    source: str = ""
    credit: str = ""
    edition: str = ""
    synthetic: bool = False
    provisional: bool = False

    @property
    def has_intervals(self) -> bool:
        """An interval whose two ends are equal says nothing of the error, and does not count."""
        return bool(np.any(self.high > self.low))

    def where(self, kept: np.ndarray) -> "Series":
        return replace(
            self, years=self.years[kept], values=self.values[kept], low=self.low[kept], high=self.high[kept]
        )


@dataclass(frozen=True, eq=False)
class PlaceData:
    """What is known of one place: at most one series for each indicator."""

    place: str
    name: str
    series: tuple[Series, ...]
    notices: tuple[Notice, ...] = ()

    def get(self, indicator: str) -> Series | None:
        return next((series for series in self.series if series.indicator == indicator), None)

    @property
    def synthetic(self) -> bool:
        return any(series.synthetic for series in self.series)

    @property
    def title(self) -> str:
        """The place as it is shown, marked if its data are invented."""
        name = places.display_name(self.place, self.name) or tr("Unnamed place")
        return tr("{place} (synthetic data)", place=name) if self.synthetic else name

    @property
    def credits(self) -> tuple[str, ...]:
        """A line for each file, to print with whatever is made from it."""
        return tuple(dict.fromkeys(credit_line(series) for series in self.series))

    def until(self, year: float) -> "PlaceData":
        """Without the years after `year`."""
        cropped = (series.where(series.years <= year) for series in self.series)
        return replace(self, series=tuple(series for series in cropped if len(series.years)))


def credit_line(series: Series) -> str:
    details = ", ".join(part for part in (series.edition, series.source) if part)
    return f"{tr(series.credit)} ({details})" if series.credit else details


@dataclass(frozen=True, eq=False)
class DataSet:
    """Everything read from one or more files.

    `names` has every place met, as written. `summary` says what was read, and `notices` what was left out
    or is doubtful. A notice about one place has the key `("data", place)`.
    """

    series: tuple[Series, ...] = ()
    names: dict[str, str] = field(default_factory=dict)
    summary: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def places(self) -> tuple[str, ...]:
        """The named places that have data."""
        return tuple(dict.fromkeys(series.place for series in self.series if series.place != UNNAMED))

    def choose(self, query: str | None = None) -> PlaceData:
        """One place, by a name, a part of one or an ISO code. A lone place needs no naming."""
        from tbgui.calibration.combining import one_for_each_indicator

        place, name = self._find((query or "").strip())
        found = [replace(series, place=place) for series in self.series if series.place in (place, UNNAMED)]
        if not found:
            message = tr(
                "Every value for {place} is blank or was left out.", place=name or tr("Unnamed place")
            )
            hint = tr("Choose another place, or add a file that has its data.")
            raise Problem(Notice("no-data", message, hint), *self._notices_about(place))
        kept, conflicts = one_for_each_indicator(found)
        adopted = [
            Notice(
                "assumed-place",
                tr("“{file}” names no place, and was taken for {place}.", file=file, place=name),
            )
            for file in dict.fromkeys(series.source for series in self.series if series.place == UNNAMED)
            if place in self.names
        ]
        return PlaceData(place, name, kept, (*conflicts, *adopted, *self._notices_about(place)))

    def settled(self) -> "DataSet":
        """With one series for each place and indicator."""
        from tbgui.calibration.combining import one_for_each_indicator

        by_place: dict[str, list[Series]] = {}
        for series in self.series:
            by_place.setdefault(series.place, []).append(series)
        kept: list[Series] = []
        notices = list(self.notices)
        for place, found in by_place.items():
            chosen, conflicts = one_for_each_indicator(found)
            kept += chosen
            notices += [
                notice if notice.code == "conflicting-editions" else replace(notice, place=place)
                for notice in conflicts
            ]
        return replace(self, series=tuple(kept), notices=tuple(dict.fromkeys(notices)))

    def _find(self, query: str) -> tuple[str, str]:
        if not any(self.names):
            return places.country_code(query) or query, query
        if not query and len(self.places) > 1:
            message = tr("The data cover {count} places.", count=len(self.places))
            hint = tr("Choose one, such as “{name}”, with --place.", name=self.names[self.places[0]])
            raise Problem(Notice("place-needed", message, hint))
        place = places.find(query, self.names) if query else next(iter(self.places), UNNAMED)
        return place, self.names.get(place, place)

    def _notices_about(self, place: str) -> list[Notice]:
        return [notice for notice in self.notices if notice.key[1:] in ((), (place,), (UNNAMED,))]


def combine(sets: Iterable[DataSet]) -> DataSet:
    """Several files side by side. Where they overlap, `DataSet.choose` settles it and says how."""
    parts = list(sets)
    return DataSet(
        tuple(series for part in parts for series in part.series),
        {place: name for part in reversed(parts) for place, name in part.names.items()},
        tuple(line for part in parts for line in part.summary),
        tuple(notice for part in parts for notice in part.notices),
    )
