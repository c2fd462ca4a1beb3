"""Which indicator each label of a table is: by its code, its words, the title, or what the user says."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tbgui.calibration.data import INDICATORS, indicator_label
from tbgui.calibration.places import fold
from tbgui.formats.series.layout import Layout
from tbgui.formats.series.publishers import PARTS, coded_indicator
from tbgui.formats.series.wording import COUNTED, OTHER_DISEASES, Wording, describe, without_sex
from tbgui.i18n import tr
from tbgui.model.definition import PER_100K
from tbgui.problems import Notice, Problem, shorten

# How well a label is known to be its indicator. Of several labels for one indicator, the best is taken.
GUESSED, PARTLY, WORDED, WHOLE, CODED, CHOSEN = range(6)


@dataclass(frozen=True)
class Meaning:
    indicator: str
    rank: int
    scale: float = 1.0
    part: bool = False  # to be added to the other parts
    doubt: str = ""  # `cases`, `words` or `unit`: what was assumed


def meanings_of(
    labels: Sequence[str], layout: Layout, named: str | None, chosen: Mapping[str, str], *, insist: bool
) -> dict[str, Meaning]:
    """The labels that are read. With `insist`, `named` is also given to a label whose words are unknown."""
    publisher = layout.publisher
    found = {label: Meaning(chosen[label], CHOSEN, part=True) for label in labels if chosen.get(label)}
    for label, meaning in found.items():
        found[label] = replace(meaning, scale=_scale(meaning.indicator, describe(label)))
    free = []
    for label in labels:
        if label in chosen:
            continue
        known = publisher.labels.get(fold(label)) if publisher else None
        known = known or (label if label in INDICATORS and len(labels) > 1 else coded_indicator(label))
        sexed = without_sex(label)[0] is not None
        if known and not sexed:
            found[label] = Meaning(known, CODED)
        elif known != "" and not (publisher and publisher.only_codes):
            free.append(label)
    for indicator, codes in PARTS.items():
        if all(code in labels and code not in chosen for code in codes):
            found |= dict.fromkeys(codes, Meaning(indicator, PARTLY, part=True))
    found |= _by_words(
        free, layout, None if named in {m.indicator for m in found.values()} else named, insist
    )
    return _best(found, layout)


def _by_words(labels: list[str], layout: Layout, named: str | None, insist: bool) -> dict[str, Meaning]:
    titles = [describe(text) for text in (*layout.block.titles, layout.block.sheet.name) if text]
    wordings = {label: describe(label) for label in labels}
    sexes: dict[str, dict[int, str]] = defaultdict(dict)
    for label in labels:
        sex, rest = without_sex(label)
        if sex is not None:
            sexes[rest][sex] = label
    halves = {label: rest for rest, pair in sexes.items() if len(pair) == 2 for label in pair.values()}
    wordings |= {label: describe(rest) for label, rest in halves.items() if not describe(rest).rate}
    targets = set(_targets(wordings, named, insist) if named else ())
    found: dict[str, Meaning] = {}
    previous = ""
    for label, wording in wordings.items():
        meaning: Meaning | None
        if named and label in targets:
            scale = _scale(
                named, _with_title(replace(wording, family=named.removesuffix(PER_100K)), titles, True)
            )
            meaning = Meaning(named, WHOLE if wording.whole else WORDED, scale)
        else:
            if wording.neutral and wording.rate and previous:
                wording = replace(wording, family=previous)
            meaning = _meaning(_with_title(wording, titles, len(labels) == 1), bool(layout.publisher))
        if meaning and label in halves:
            additive = meaning.indicator in (*COUNTED, "population")
            meaning = replace(meaning, rank=min(meaning.rank, PARTLY), part=True) if additive else None
        if meaning:
            found[label] = meaning
            previous = meaning.indicator if meaning.indicator in COUNTED else previous
    return found


def _targets(wordings: dict[str, Wording], named: str, insist: bool) -> list[str]:
    """The labels that the user's `--indicator` speaks of: those that do not say for themselves."""
    family, as_rate = named.removesuffix(PER_100K), named.endswith(PER_100K)
    suited = {
        label: wording
        for label, wording in wordings.items()
        if family not in COUNTED or (not wording.count if as_rate else not wording.rate)
    }
    if as_rate and any(wording.rate for wording in suited.values()):
        suited = {label: wording for label, wording in suited.items() if wording.rate}
    clean = {label: w for label, w in suited.items() if not (w.narrowed or w.foreign)}
    tiers = [
        [label for label, w in clean.items() if w.family == family and not w.weak],
        [label for label, w in clean.items() if w.weak or w.neutral],
        [
            label
            for label, w in suited.items()
            if insist and not w.narrowed and (w.family == family or w.weak)
        ],
        [label for label, w in suited.items() if insist and (w.family in ("", family) or w.weak)],
    ]
    return next((tier for tier in tiers if tier), [])


def _with_title(wording: Wording, titles: list[Wording], alone: bool) -> Wording:
    """What titles add to a label: its indicator if it has none, and its unit."""
    said = {title.family for title in titles if title.family and not title.weak and not title.narrowed}
    narrowed = any(title.narrowed and (title.family or title.about_tb) for title in titles)
    if (wording.neutral or (wording.weak and said <= set(COUNTED) - {"deaths"})) and not narrowed:
        if len(said) == 1:
            wording = replace(wording, family=min(said), weak=False)
        elif not said and any(title.weak for title in titles):
            wording = replace(wording, family="notifications", weak=True)
    for title in titles:
        if title.family == wording.family or (not title.family and (alone or title.scale > 1)):
            if not (wording.rate or wording.count or wording.weak) and (alone or not title.count):
                wording = replace(
                    wording, rate=title.rate if alone or not wording.whole else 0, count=title.count
                )
            if wording.scale == 1 and not wording.rate:
                wording = replace(wording, scale=title.scale)
    return wording


def _meaning(wording: Wording, published: bool) -> Meaning | None:
    if not wording.family or wording.narrowed:
        return None
    unsure = wording.foreign and not (published and wording.about_tb)
    if unsure and published and wording.family != "bcg_coverage":
        return None
    indicator = wording.family + PER_100K * (wording.family in COUNTED and wording.rate > 0)
    unit_unsaid = wording.family in ("incidence", "prevalence", "deaths") and not (
        wording.rate or wording.count
    )
    doubt = "words" if unsure else "cases" if wording.weak else "unit" if unit_unsaid else ""
    rank = GUESSED if unsure else WHOLE if wording.whole else PARTLY if wording.weak else WORDED
    return Meaning(indicator, rank, _scale(indicator, wording), doubt=doubt)


def _scale(indicator: str, wording: Wording) -> float:
    if indicator.endswith(PER_100K):
        return wording.rate or 1.0
    if indicator == "birth_rate":
        return 1.0
    return wording.scale if indicator in (*COUNTED, "population") else 1.0


def _best(found: dict[str, Meaning], layout: Layout) -> dict[str, Meaning]:
    rivals = defaultdict(list)
    for label, meaning in found.items():
        rivals[meaning.indicator].append(label)
    best: dict[str, Meaning] = {}
    for indicator, labels in rivals.items():
        top = max((found[label].rank, not found[label].part) for label in labels)
        labels = [label for label in labels if (found[label].rank, not found[label].part) == top]
        # Codes that mean the same, in rows of their own, are one series.
        if len(labels) > 1 and top[1] and top[0] != CODED:
            message = tr(
                "Several columns or rows may hold “{indicator}”: {labels}.",
                indicator=indicator_label(indicator),
                labels=quoted(labels),
            )
            hint = tr("Keep only one of them, or say which to read in the window's preview.")
            raise Problem(Notice("ambiguous-table", message, hint, layout.block.sheet.title))
        best |= {label: replace(found[label], part=found[label].part and len(labels) > 1) for label in labels}
    if best and (disease := OTHER_DISEASES.search(fold(" ".join(layout.block.titles)))):
        message = tr("The title speaks of “{word}”.", word=disease[0])
        hint = tr("Check that the figures are for TB.")
        layout.notices.append(Notice("other-disease", message, hint, layout.block.sheet.title))
    return best


def quoted(labels: Sequence[str], most: int = 8) -> str:
    listed = ", ".join(tr("“{text}”", text=shorten(label)) for label in labels[:most])
    return listed + (", …" if len(labels) > most else "")
