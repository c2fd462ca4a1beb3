"""The editor's operations, each from a project to a project. None loses typing that is not yet valid.

`model` is always what the editor shows: `ownership.editable(project)`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from tbgui.formats.equations.reader import read_equations
from tbgui.formats.equations.writer import equations_text
from tbgui.model.definition import Model
from tbgui.model.file import model_from_text, model_to_text
from tbgui.model.records import MAX_NOTICES
from tbgui.model.toml_text import locate
from tbgui.numerals import local_style
from tbgui.problems import Notice, Problem, raise_any
from tbgui.project.editing.cells import row_keys, with_entries
from tbgui.project.editing.comments import comments_of, with_comments
from tbgui.project.editing.revising import Revision, revised
from tbgui.project.editing.rows import with_new_row, without_row
from tbgui.project.editing.unfinished import Entry, TextForm, Unfinished
from tbgui.project.project import Project


@dataclass(frozen=True)
class Outcome:
    """`faults` are why a text is not yet a model; `warnings` are about an edit that was made."""

    project: Project
    warnings: tuple[Notice, ...] = ()
    faults: tuple[Notice, ...] = ()


def model_as_text(model: Model, form: TextForm) -> str:
    return equations_text(model) if form == "equations" else model_to_text(model)


def text_for(project: Project, model: Model, form: TextForm) -> str:
    """The text as the user left it, or else, if the model has changed since, a new one with its comments."""
    if (last := project.texts.get(form)) is None:
        return model_as_text(model, form)
    with suppress(Problem):
        if _read(form, last)[0] == model:
            return last
    written = model_as_text(model, form)
    return with_comments(written, last, form, stock=comments_of(written, form))


def typed(project: Project, model: Model, form: TextForm, text: str) -> Outcome:
    """With `text` as the whole model. A name that takes the place of one other counts as a renaming."""
    try:
        new, remarks = _read(form, text)
        read = replace(project, unfinished=None, texts=project.texts | {form: text})
        if new == model:
            unaltered = not project.unfinished and text.split() == text_for(project, model, form).split()
            return Outcome(project if unaltered else read)
        new = new if new.name else replace(new, name=model.name)
        changed, lost = revised(read, Revision(new, _renamings(model, new)))
    except Problem as problem:
        placed = form == "equations" or any(notice.line for notice in problem.notices)
        faults = problem.notices if placed else locate(problem.notices, text, "")
        return Outcome(replace(project, unfinished=Unfinished(form, text)), faults=tuple(faults))
    return Outcome(changed, (*lost, *remarks))


def _read(form: TextForm, text: str) -> tuple[Model, Sequence[Notice]]:
    if form == "file":
        return model_from_text(text), ()
    reading = read_equations(text, style=local_style())
    asked = [*(each.notice for each in reading.questions), *(each.notice for each in reading.missing)]
    raise_any(asked[:MAX_NOTICES])
    return reading.draft, reading.warnings


def _renamings(old: Model, new: Model) -> dict[str, str]:
    names: dict[str, str] = {}
    for table in ("compartments", "parameters"):
        before, after = list(getattr(old, table)), list(getattr(new, table))
        if len(before) == len(after):
            pairs = zip(before, after, strict=True)
            names |= {was: now for was, now in pairs if not new.defines(was) and not old.defines(now)}
    return names


def waiting(project: Project) -> tuple[Entry, ...]:
    return project.unfinished.entries if project.unfinished else ()


def entered(project: Project, model: Model, entry: Entry) -> Outcome:
    others = (other for other in waiting(project) if other.cell != entry.cell)
    return _settled(project, model, [*others, entry], [])


def added(project: Project, model: Model, table: str, *names: str) -> Outcome:
    for name in names or ("",):
        model = with_new_row(model, table, name)
    changed, lost = revised(project, Revision(model))
    return _settled(changed, model, list(waiting(project)), lost)


def removed(project: Project, model: Model, table: str, row: int) -> tuple[Outcome, list[str]]:
    """Also, in words, all that goes with the row."""
    new, others = without_row(model, table, row)
    changed, lost = revised(project, Revision(new))
    entries = []
    for entry in waiting(project):
        with suppress(ValueError, IndexError):
            if (entry.table, entry.row) != (table, row):
                key = row_keys(model, entry.table)[entry.row]
                entries.append(replace(entry, row=row_keys(new, entry.table).index(key)))
    return _settled(changed, changed.base, entries, []), [*others, *(notice.message for notice in lost)]


def entry_faults(project: Project, model: Model) -> dict[Entry, Problem]:
    """Why each entry that waits is not yet part of the model."""
    faults = {}
    for entry in waiting(project):
        try:
            revised(project, with_entries(model, [entry]))
        except Problem as problem:
            faults[entry] = Problem(*(replace(notice, place="") for notice in problem.notices))
    return faults


def _settled(project: Project, model: Model, entries: list[Entry], lost: list[Notice]) -> Outcome:
    """Takes in the entries together, as when a flow is turned round, or else each one that can be."""
    groups = [entries, *([entry] for entry in reversed(entries))] if entries[1:] else [entries]
    for group in filter(None, groups):
        with suppress(Problem):
            revision = with_entries(model, group)
            changed, more = (project, []) if revision.model == model else revised(project, revision)
            rest = [entry for entry in entries if entry not in group]
            return _settled(changed, model if changed is project else changed.base, rest, lost + more)
    unfinished = Unfinished(entries=tuple(entries)) if entries else None
    same = unfinished == project.unfinished
    return Outcome(project if same else replace(project, unfinished=unfinished), tuple(lost))
