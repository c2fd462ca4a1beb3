"""Several files that give the same indicator: which one is used, and telling the user so."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tbgui.calibration.data import INDICATORS, Series, indicator_label
from tbgui.i18n import tr, trn
from tbgui.numerals import format_number
from tbgui.problems import Notice


def one_for_each_indicator(found: Sequence[Series]) -> tuple[tuple[Series, ...], list[Notice]]:
    """Of one place's series, those to use, and a notice for each that gave way."""
    current, notices = _latest_editions(found)
    kept = []
    for indicator in INDICATORS:
        rivals = [series for series in reversed(current) if series.indicator == indicator]
        if rivals:
            best, *others = sorted(rivals, key=_merit, reverse=True)
            for other in others:
                best = _settle(best, other, notices)
            kept.append(best)
    return tuple(kept), notices


def _merit(series: Series) -> tuple[bool, bool, float, bool]:
    return not series.synthetic, not series.provisional, series.years[-1], series.has_intervals


def _latest_editions(found: Sequence[Series]) -> tuple[list[Series], list[Notice]]:
    """Publishers revise past years, so nothing of an edition is kept beside a later one."""
    reach: dict[tuple[str, str], float] = {}
    held: dict[tuple[str, str], set[str]] = {}
    for series in found:
        if series.credit:
            file = (series.credit, series.source)
            reach[file] = max(reach.get(file, 0), series.years[-1])
            held.setdefault(file, set()).add(series.indicator)
    older = {
        file: later[1]
        for file in reach
        for later in sorted(reach, key=reach.__getitem__)
        if later[0] == file[0] and reach[later] > reach[file] and held[later] & held[file]
    }
    notices = [
        Notice(
            "conflicting-editions",
            tr("“{older}” is an earlier edition of “{later}”, and was left out.", older=file[1], later=later),
            tr("Past years are revised in each edition, so editions are never mixed."),
        )
        for file, later in older.items()
    ]
    return [series for series in found if (series.credit, series.source) not in older], notices


def _settle(best: Series, other: Series, notices: list[Notice]) -> Series:
    years, here, there = np.intersect1d(best.years, other.years, return_indices=True)
    differ = np.flatnonzero(~np.isclose(best.values[here], other.values[there], rtol=1e-9))
    extra = other.where(~np.isin(other.years, best.years))
    names = {"indicator": indicator_label(best.indicator), "kept": best.source, "other": other.source}
    if len(differ):
        last = differ[-1]
        message = trn(
            "{indicator}: “{kept}” and “{other}” conflict in {count} year ({year}: {first} and {second}).",
            "{indicator}: “{kept}” and “{other}” conflict in {count} years ({year}: {first} and {second}).",
            len(differ),
            year=int(years[last]),
            first=format_number(best.values[here[last]], 9),
            second=format_number(other.values[there[last]], 9),
            **names,
        )
        hint = tr("Only “{kept}” is used. Remove it to use the other.", kept=best.source)
        notices.append(Notice("conflicting-files", message, hint))
    elif len(extra.years) and (best.credit or other.credit):
        message = tr("{indicator}: “{kept}” is used, and “{other}” is left out.", **names)
        notices.append(Notice("conflicting-files", message, tr("Series from two sources are not joined.")))
    elif len(extra.years):
        message = tr("{indicator}: the years of “{kept}” and “{other}” were joined.", **names)
        notices.append(Notice("files-joined", message, tr("Check that both count the same thing.")))
        joined = replace(
            best,
            years=np.append(best.years, extra.years),
            values=np.append(best.values, extra.values),
            low=np.append(best.low, extra.low),
            high=np.append(best.high, extra.high),
            source=f"{best.source} + {other.source}",
        )
        return joined.where(np.argsort(joined.years))
    return best
