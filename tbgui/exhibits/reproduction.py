"""R₀ in a figure and in words, and the effective reproduction number over a run."""

from dataclasses import dataclass, replace

import numpy as np

from tbgui.analysis.effective import effective_reproduction
from tbgui.analysis.next_generation import KNIFE_EDGE
from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.exhibits.caveats import face_note, with_basis
from tbgui.exhibits.chart import Axis, Chart, Line, Marker
from tbgui.exhibits.document import Block, Headline, Paragraph, Section
from tbgui.exhibits.run_charts import change_markers, time_axis
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.numerals import format_number, format_percent, format_time
from tbgui.problems import Notice
from tbgui.simulation.run import Run


def ratio_text(number: float | None) -> str:
    """Three figures, or as many as it takes to show which side of 1 it is on."""
    if number is None or abs(number - 1) < KNIFE_EDGE:
        return format_number(number)
    return next(text for digits in range(3, 13) if (text := format_number(number, digits)) != "1")


def r0_headline(found: Reproduction) -> Headline:
    label = (
        tr("R₀ at t = {time}", time=format_time(found.time)) if found.dated else tr("Reproduction number R₀")
    )
    if found.r0 is None:
        return Headline(label, ratio_text(None), tr("Cannot be given"), "muted")
    threshold = found.r0 if found.threshold is None else found.threshold
    if abs(threshold - 1) < KNIFE_EDGE:
        return Headline(label, ratio_text(found.r0), tr("On the threshold"))
    if found.r0 > 1:
        detail = tr("TB can spread") if threshold > 1 else tr("Cases grow, rates fall")
    else:
        detail = tr("Cases fall, rates grow") if threshold > 1 else tr("TB cannot take hold")
    return Headline(label, ratio_text(found.r0), detail)


def r0_sentences(model: Model, found: Reproduction) -> list[str]:
    if found.r0 is None:
        return [str(found.reasons["r0"])]
    r0 = ratio_text(found.r0)
    if abs(found.r0 - 1) < KNIFE_EDGE:
        sentences = [tr("R₀ is exactly 1: where TB is rare, each infection just replaces itself.")]
    elif found.r0 > 1:
        sentences = [
            tr("R₀ is {r0}: where TB is rare, each infection leads to more than one, and cases grow.", r0=r0)
        ]
    else:
        sentences = [
            tr("R₀ is {r0}: where TB is rare, each infection leads to fewer than one, and cases fall.", r0=r0)
        ]
    if found.r0_shares is not None and found.growth is not None:
        sentences += _share_sentences(found.r0, found.r0_shares, found.growth * model.year_length)
    if found.dated:
        time = format_time(found.time)
        sentences.append(
            tr("The model changes with time, and is taken as it stands at t = {time}.", time=time)
        )
    return sentences


def _share_sentences(r0: float, r0_shares: float, growth: float) -> list[str]:
    words = {"number": ratio_text(r0_shares), "growth": format_percent(abs(growth))}
    if abs(r0_shares - r0) <= KNIFE_EDGE * r0 and abs(growth) < 1e-12:
        return [tr("Births equal deaths, so the share of people with TB has the same threshold.")]
    if growth > 0:
        pace = tr(
            "Without TB the population grows by {growth} a year, so the share of people with TB has its "
            "own threshold number, {number}.",
            **words,
        )
    else:
        pace = tr(
            "Without TB the population shrinks by {growth} a year, so the share of people with TB has its "
            "own threshold number, {number}.",
            **words,
        )
    if r0 > 1 > r0_shares:
        return [pace, tr("Cases therefore rise while the rate per 100,000 falls.")]
    if r0 < 1 < r0_shares:
        return [pace, tr("Cases therefore fall while the rate per 100,000 rises.")]
    return [pace]


def effective_chart(run: Run) -> Chart:
    times, numbers = effective_reproduction(run.detail or run)
    line = (Marker(1, axis="y"), Line(times, numbers)) if np.isfinite(numbers).any() else ()
    return Chart(
        tr("Effective R"),
        (*change_markers(run.model), *line) if line else (),
        time_axis(run.model),
        Axis(tr("Infections per infection")),
        note=face_note(run.model),
        empty=tr("There is no effective reproduction number for this run."),
        aspect=0.36,
        name="effective-r",
    )


@dataclass(frozen=True, eq=False)
class RunNumbers:
    """R₀ beside a run, for the Simulate page and the run's report."""

    run: Run
    found: Reproduction
    chart: Chart | None = None

    @staticmethod
    def of(run: Run, *, with_chart: bool = False) -> "RunNumbers":
        numbers = RunNumbers(run, reproduction(run.model))
        return (
            replace(numbers, chart=effective_chart(run)) if with_chart and numbers.has_effective else numbers
        )

    @property
    def headline(self) -> Headline:
        return with_basis(r0_headline(self.found), self.run.model)

    @property
    def has_effective(self) -> bool:
        """It needs no disease-free state, but it does need flows that are rightly marked."""
        return self.found.r0 is not None or self.found.reasons["r0"].code == "no-disease-free-state"

    @property
    def notices(self) -> list[Notice]:
        """Only faults in the marks. Why a sound model has no R₀ is for the analysis to explain."""
        wrong = [
            notice
            for key, notice in self.found.reasons.items()
            if (key, notice.code) == ("r0", "wrongly-marked")
        ]
        return [*wrong, *self.found.warnings]

    def blocks(self) -> tuple[Block, ...]:
        blocks: list[Block] = [Paragraph(" ".join(r0_sentences(self.run.model, self.found)))]
        if self.has_effective:
            meaning = tr(
                "The effective reproduction number allows for the people who are already infected or "
                "protected. Infection grows while it stays above 1, and wanes while it stays below."
            )
            blocks.insert(0, replace(self.chart or effective_chart(self.run), caption=meaning))
        return (Section(tr("Reproduction numbers"), tuple(blocks), name="reproduction"),)
