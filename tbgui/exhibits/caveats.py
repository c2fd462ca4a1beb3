"""What must be said wherever a project's results are shown."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from tbgui.calibration.result import FIT
from tbgui.exhibits.document import Headline
from tbgui.i18n import tr
from tbgui.model.definition import Model
from tbgui.model.parts import ILLUSTRATIVE, USER
from tbgui.problems import Notice
from tbgui.project.project import Project

# The codes of caveats that are news to a reader and not to a script, so commands do not warn of them.
FOR_READERS = ("illustrative", "as-printed")


def _illustrative(project: Project) -> Iterator[Notice]:
    model = project.model
    parts = model.parameters | model.compartments
    names = [model.symbol(name) for name, part in parts.items() if part.source == ILLUSTRATIVE]
    if len(names) > 6:
        message = tr(
            "{count} of the model's {total} values are illustrative: they come from no data or paper.",
            count=len(names),
            total=len(parts),
        )
    else:
        message = tr(
            "Illustrative values, from no data or paper, are used for {names}.", names=", ".join(names)
        )
    if names:
        yield Notice("illustrative", message, tr("Replace them before basing a decision on these results."))


def _unfinished(project: Project) -> Iterator[Notice]:
    if project.unfinished:
        yield project.unfinished.notice


def _as_printed(project: Project) -> Iterator[Notice]:
    if project.model.variant == "printed":
        message = tr("These are the paper's equations as printed, with the faults that were found in them.")
        yield Notice("as-printed", message, tr("Use the corrected model, unless you are studying the paper."))


def _of_the_fit(project: Project) -> Iterator[Notice]:
    if project.model.synthetic:
        message = tr("The model was fitted to synthetic data, which describe no real place.")
        yield Notice("synthetic-fit", message, tr("Fit it to real data before basing a decision on it."))
    yield from project.fit_warnings


# The most serious first. Each must be quick, because the window asks after every edit.
_CAVEATS: tuple[Callable[[Project], Iterable[Notice]], ...] = (
    _unfinished,
    _as_printed,
    _of_the_fit,
    _illustrative,
)


def project_caveats(project: Project) -> tuple[Notice, ...]:
    return tuple(notice for caveats in _CAVEATS for notice in caveats(project))


def page_caveats(project: Project) -> list[Notice]:
    """For a page whose charts already say that their values are illustrative."""
    return [notice for notice in project_caveats(project) if notice.code != "illustrative"]


def face_note(*models: Model) -> str:
    """The few words on the face of a chart or table that was made from these models."""
    if any(model.synthetic for model in models):
        return tr("Synthetic data")
    illustrative = [model for model in models if model.is_illustrative]
    if illustrative and all(
        FIT in (part.source for part in model.parameters.values()) for model in illustrative
    ):
        return tr("Fitted, with some illustrative values")
    return tr("Illustrative values") if illustrative else ""


def run_basis(model: Model) -> str:
    """What one run of a fitted model is, since the medians of a plan may lie far from it. Else empty."""
    sources = {part.source for part in model.parameters.values()}
    if FIT not in sources:
        return ""
    return tr("Best fit, with your values") if USER in sources else tr("Best fit")


def with_basis(headline: Headline, model: Model) -> Headline:
    return replace(headline, detail=" · ".join(filter(None, (headline.detail, run_basis(model)))))


def basis_sentences(model: Model) -> tuple[str, ...]:
    text = tr(
        "These figures come from one run, at the best fit. A plan and its brief give the median of the "
        "fit's draws, which may differ."
    )
    return (text,) if run_basis(model) else ()


def page_mark(project: Project) -> str:
    """The few words on every page of a report."""
    return face_note(project.model)
