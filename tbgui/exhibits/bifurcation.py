"""The bifurcation diagram and the phase plane."""

from collections.abc import Iterator

import numpy as np

from tbgui.analysis.branches import Bifurcation, Branch
from tbgui.analysis.phase import PhasePlane
from tbgui.analysis.study import Analysis
from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.chart import Arrows, Axis, Chart, Line, Mark, Marker, Points, Shape
from tbgui.exhibits.equilibria import named
from tbgui.exhibits.r0_sensitivity import parameter_axis, value_format
from tbgui.exhibits.reproduction import ratio_text
from tbgui.i18n import mark, tr
from tbgui.model.definition import Model

_LANDMARKS: dict[str, tuple[str, Shape]] = {
    "threshold": (mark("Threshold"), "circle"),
    "fold": (mark("Fold"), "square"),
    "hopf": (mark("Hopf point"), "triangle"),
    "exchange": (mark("Change of stability"), "diamond"),
}


def _amount_axis(model: Model, name: str, shares: bool, *, zero: bool = False) -> Axis:
    label = named(model, name) if name else tr("All infected")
    if name in model.compartments and not model.compartments[name].counted:
        return Axis(tr("{quantity}, per person", quantity=label) if shares else label, zero=zero)
    if shares:
        return Axis(tr("{quantity}, share of people", quantity=label), kind="percent", zero=zero)
    return Axis(tr("{quantity}, people", quantity=label), zero=zero)


def _stretches(branch: Branch) -> Iterator[tuple[slice, bool]]:
    ends = [0, *(np.flatnonzero(np.diff(branch.stable)) + 1), len(branch.stable)]
    for index in range(len(ends) - 1):
        yield slice(ends[index], ends[index + 1] + 1), bool(branch.stable[ends[index]])


def bifurcation_chart(model: Model, diagram: Bifurcation, shown: str) -> Chart:
    """`shown` is one of `choices.heights`."""
    name = diagram.parameter

    marks: list[Mark] = [
        Marker(model.parameters[name].value, tr("Present value"), dash="dotted", reach=False)
    ]
    for branch in diagram.branches:
        for part, stable in _stretches(branch):
            x, y = branch.values[part], diagram.height(shown, branch.values[part], branch.states[:, part])
            if np.isfinite(y).sum() > 1:
                label = tr("Stable") if stable else tr("Unstable")
                marks.append(
                    Line(
                        x,
                        y,
                        label,
                        colour=int(not stable),
                        dash="solid" if stable else "dashed",
                        weight="thick",
                    )
                )
    for kind, (label, shape) in _LANDMARKS.items():
        if own := [each for each in diagram.landmarks if each.kind == kind]:
            x = np.array([each.value for each in own])
            y = diagram.height(shown, x, np.column_stack([each.state for each in own]))
            marks.append(Points(x, y, tr(label), shape=shape))
    return Chart(
        tr("Bifurcation diagram"),
        tuple(marks) if len(marks) > 1 else (),
        parameter_axis(model, name, diagram.low, diagram.high),
        _amount_axis(model, shown, diagram.shares, zero=True),
        caption=" ".join(bifurcation_sentences(model, diagram)),
        note=face_note(model),
        empty=tr("No equilibrium was found within this range."),
        name="bifurcation",
    )


def bifurcation_sentences(model: Model, diagram: Bifurcation) -> Iterator[str]:
    name, shown = model.symbol(diagram.parameter), value_format(model, diagram.parameter)
    kinds = [each.kind for each in diagram.landmarks]
    if diagram.backward and diagram.shares:
        yield tr("The bifurcation is backward: a threshold number below 1 is not enough to end TB.")
    elif diagram.backward:
        yield tr("The bifurcation is backward: R₀ below 1 is not enough to end TB.")
    elif "threshold" in kinds and any(branch.endemic for branch in diagram.branches):
        yield tr("The bifurcation is forward: TB sets in gradually beyond the threshold.")
    elif "threshold" not in kinds:
        yield tr("{name} does not cross the threshold within this range.", name=name)
    for each in diagram.landmarks[:6]:
        words = {"name": name, "value": shown(each.value)}
        if each.kind == "threshold":
            yield tr("The threshold is at {name} = {value}.", **words)
        elif each.kind == "fold":
            yield tr("At {name} = {value} two equilibria with TB meet and vanish.", **words)
        elif each.kind == "hopf":
            yield tr(
                "At {name} = {value} there is a Hopf point, near which TB can come in lasting waves.", **words
            )
        else:
            yield tr(
                "At {name} = {value} a branch changes its stability, as when another strain invades.", **words
            )
    if diagram.persists_below is not None:
        number = ratio_text(diagram.persists_below)
        if diagram.shares:
            yield tr("TB can persist with a threshold number for shares as low as {number}.", number=number)
        else:
            yield tr("TB can persist with an R₀ as low as {number}.", number=number)


def phase_chart(analysis: Analysis, plane: PhasePlane) -> Chart:
    model, shares = analysis.model, analysis.frame == "shares"
    own, *others = plane.paths
    marks: list[Mark] = [Arrows(*plane.arrows)] if plane.arrows.size else []
    marks += [Line(path[0], path[1], tr("Other starts"), colour="muted", weight="thin") for path in others]
    marks.append(Line(own[0], own[1], tr("From the starting values")))
    marks.append(Points(own[0, :1], own[1, :1], tr("Start"), colour=0, shape="square"))
    every = [each for each in (analysis.disease_free, *(analysis.endemic or ())) if each]
    for stable, label in ((True, tr("Stable")), (False, tr("Unstable")), (None, tr("Undecided"))):
        if states := [each.state for each in every if each.stable is stable]:
            x, y = ([state[name] for state in states] for name in (plane.across, plane.up))
            marks.append(
                Points(x, y, label, hollow=not stable, shape="cross" if stable is None else "circle")
            )
    caption = tr(
        "Each line is a run with the parameters held. Filled circles draw runs in; hollow ones do not."
    )
    if not plane.exact:
        caption += " " + tr("The other compartments are not shown, so lines may seem to cross.")
    return Chart(
        tr("Phase plane"),
        tuple(marks),
        _amount_axis(model, plane.across, shares),
        _amount_axis(model, plane.up, shares),
        caption=caption,
        note=face_note(model),
        name="phase-plane",
    )
