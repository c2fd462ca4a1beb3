"""What the featured scenario's result rests on."""

from collections.abc import Iterator

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Axis, Bars, Chart, Marker
from tbgui.exhibits.document import Block, Paragraph
from tbgui.exhibits.plan.words import averted_label, cost_note, ratio_label
from tbgui.i18n import tr
from tbgui.planning.comparison import Arm, Comparison
from tbgui.planning.economics import Appraisal
from tbgui.planning.sensitivity import drivers, swings

_MOST_BARS = 8


def sensitivity_blocks(comparison: Comparison, appraisal: Appraisal, arm: Arm) -> Iterator[Block]:
    option = appraisal.option_of(arm)
    centre = appraisal.against_baseline(option) if option else None
    if centre is not None and (found := swings(comparison, arm)[:_MOST_BARS]):
        labels = (
            tr("{label} ({low} or {high})", label=one.label, low=one.settings[0], high=one.settings[1])
            for one in found
        )
        yield Chart(
            tr("How the value for money of “{name}” moves with each assumption", name=arm.name),
            (
                Bars([one.ratios[0] for one in found], tr("The lower setting"), base=centre, overlap=True),
                Bars(
                    [one.ratios[1] for one in found],
                    tr("The higher setting"),
                    colour=1,
                    base=centre,
                    overlap=True,
                ),
                Marker(centre, colour="ink", dash="solid"),
            ),
            Axis(ratio_label(appraisal.health, comparison.plan.economics.currency)),
            Axis(categories=tuple(labels)),
            caption=tr(
                "Against the baseline, with one assumption altered at a time. Below zero, money is saved."
            ),
            note=cost_note(comparison.model, comparison.plan),
            name="tornado",
        )
    else:
        yield Paragraph(tr("“{name}” has no cost for each unit of health gained to vary.", name=arm.name))
    health = appraisal.health
    if linked := drivers(comparison, arm, health)[:_MOST_BARS]:
        yield Chart(
            tr("What the uncertainty of “{name}” comes from", name=arm.name),
            (Bars([correlation for _, correlation in linked]),),
            Axis(tr("Rank correlation with “{result}”", result=averted_label(health)), low=-1, high=1),
            Axis(categories=tuple(label for label, _ in linked)),
            caption=tr(
                "Fitted values move together, so a long bar shows a link and not always a cause. Past "
                "trends are left out."
            ),
            note=face_note(comparison.model),
            name="drivers",
        )
