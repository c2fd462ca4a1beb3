"""The lesson file: TOML text to a valid `Lesson`, with every fault told at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

from tbgui import files
from tbgui.i18n import tr
from tbgui.model import toml_text
from tbgui.model.definition import FORMAT as MODEL_FORMAT
from tbgui.model.definition import PER_100K, Model
from tbgui.model.file import model_from_plain
from tbgui.model.library import builtin_ids
from tbgui.model.records import Reader, notice_at
from tbgui.model.validation import check_span
from tbgui.paths import resource_path
from tbgui.problems import Key, Notice, Problem, raise_any, shorten, suggest
from tbgui.teaching.lesson import FORMAT, OWN, Lesson, Measure, Setup, Step

MAX_STEPS = 100
MAX_MEASURES = 20


@cache
def lesson_ids() -> tuple[str, ...]:
    """The bundled lessons, in the order of a course."""
    return tuple(resource_path("lessons", "order.txt").read_text(encoding="utf-8").split())


def bundled_text(identifier: str) -> str:
    return files.read_text(resource_path("lessons", f"{identifier}.toml"))


def bundled_title(identifier: str) -> str:
    """Untranslated. It spares a menu the loading of each lesson's model."""
    return str(toml_text.load(bundled_text(identifier), identifier)["title"])


def lesson_from_text(text: str, source: str = "") -> Lesson:
    """Raises `Problem` with every fault, each with its line. `source` names the file in messages."""
    document = toml_text.load(text, source)
    try:
        return _from_plain(document)
    except Problem as problem:
        raise Problem(*toml_text.locate(problem.notices, text, source)) from None


@contextmanager
def _under(key: Key, notices: list[Notice], *, keep_key: bool = False) -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        notices += [
            notice_at((*key, *(own.key if keep_key else ())), own.code, own.message, own.hint)
            for own in problem.notices
        ]


def _from_plain(document: dict[str, Any]) -> Lesson:
    if type(version := document.get("lesson")) is int and version != FORMAT:
        message = tr(
            "The lesson is in format {found}, and this version reads format {known}.",
            found=version,
            known=FORMAT,
        )
        raise Problem(notice_at(("lesson",), "unknown-format", message, tr("Use a newer TB Workbench.")))
    carried, model, notices = document.pop("model", None), None, list[Notice]()
    if isinstance(carried, dict):
        with _under(("model",), notices, keep_key=True):
            model = model_from_plain(
                {"format": MODEL_FORMAT, "name": str(document.get("title", ""))} | carried
            )
    elif carried is not None:
        message = tr("Here “model” is a whole model, written as tables.")
        notices.append(
            notice_at(("model",), "wrong-type", message, tr("Name a built-in model under [setup]."))
        )
    reader = Reader()
    lesson = replace(reader.read(Lesson, document), model=model)
    notices += reader.notices
    if not 1 <= len(lesson.steps) <= MAX_STEPS and not reader.notices:
        message = tr("A lesson has from 1 to 100 steps.")
        notices.append(notice_at(("steps",), "limit", message, tr("Begin each with [[steps]].")))
    if model or carried is None:
        # A value put in the place of a faulty one must not be blamed a second time.
        faulty = {notice.key[:2] for notice in reader.notices if notice.code != "unknown-key"}
        notices += [notice for notice in _faults(lesson) if notice.key[:2] not in faulty]
    raise_any(notices)
    return lesson


def _faults(lesson: Lesson) -> list[Notice]:
    notices: list[Notice] = []
    if lesson.setup.model or lesson.model or any(step.setup.model is None for step in lesson.steps):
        with _under(("setup",), notices):
            _checked_model(lesson, lesson.setup)
    inherited_is_good = not notices
    for index, step in enumerate(lesson.steps[:MAX_STEPS]):
        notices += _of_questions(step, ("steps", index))
        if inherited_is_good or step.setup.model:
            with _under(("steps", index, "setup"), notices):
                model = _checked_model(lesson, lesson.setup_of(step))
                notices += _of_answer(lesson, step, model, ("steps", index))
    return notices


def _unknown(name: str, known: list[str]) -> Problem:
    message = tr("“{name}” is not one of the names that can stand here.", name=shorten(name))
    return Problem(Notice("unknown-name", message, suggest(name, known)))


def _checked_model(lesson: Lesson, setup: Setup) -> Model:
    known = [*builtin_ids(), *([OWN] if lesson.model else [])]
    if setup.model is None and lesson.model is None:
        hint = tr("Name a built-in model under [setup], or add a [model] table.")
        raise Problem(Notice("missing-key", tr("The lesson has no model."), hint))
    if setup.model is not None and setup.model not in known:
        raise _unknown(setup.model, known)
    if setup.preset and setup.preset not in (presets := lesson.base_of(setup).presets):
        raise _unknown(setup.preset, list(presets))
    model = lesson.model_of(setup)
    for name in setup.free or ():
        model.settable(name)
    raise_any([*check_span(model.span), *(setup.stochastic.faults() if setup.stochastic else ())])
    return model


def _of_questions(step: Step, key: Key) -> Iterator[Notice]:
    needs = (
        ("question", step.question, step.answer),
        ("predict", step.predict, step.choices),
        ("answer", step.answer, step.find),
    )
    for name, value, dependent in needs:
        if dependent and not value:
            message, hint = tr("“{key}” is missing.", key=name), tr("Add “{key} = …” here.", key=name)
            yield notice_at((*key, name), "missing-key", message, hint)
    for name in ("tolerance", "within"):
        if getattr(step, name) < 0:
            message = tr("A tolerance cannot be negative.")
            yield notice_at((*key, name), "out-of-range", message, tr("Give a value of 0 or more."))
    if len(step.find) > MAX_MEASURES:
        message = tr("A step can find at most 20 numbers.")
        yield notice_at((*key, "find"), "limit", message, tr("Split it into two steps."))


def _of_answer(lesson: Lesson, step: Step, model: Model, key: Key) -> list[Notice]:
    notices: list[Notice] = []
    known = [*step.find, *model.parameters]
    for name in step.answer.names if step.answer else ():
        with _under((*key, "answer"), notices):
            if name not in known:
                raise _unknown(name, known)
    for name, measure in list(step.find.items())[:MAX_MEASURES]:
        with _under((*key, "find", name), notices):
            _check_measure(lesson, measure, measure.applied_to(model))
    return notices


def _check_measure(lesson: Lesson, measure: Measure, model: Model) -> None:
    parameters, compartments = list(model.parameters), list(model.compartments)
    quantities = [*compartments, *parameters, *model.formulas, *model.outputs, "population"]
    yearly = ["population", *(name + end for name in model.outputs for end in ("", PER_100K))]
    names = {
        **dict.fromkeys(("value", "reaches"), quantities),
        **dict.fromkeys(("yearly", "total"), yearly),
        **dict.fromkeys(("threshold", "fold", "sensitivity"), parameters),
        **dict.fromkeys(("fitted", "fitted_low", "fitted_high"), parameters + compartments),
        "equilibrium": compartments,
    }.get(measure.what)
    lacking = {
        "of": names is not None and not measure.of,
        "level": measure.what == "reaches" and measure.level is None,
        "data": measure.what.startswith("fitted") and not lesson.data,
    }
    raise_any(
        Notice("missing-key", tr("“{key}” is missing.", key=key), tr("This kind of number needs it."))
        for key, lacks in lacking.items()
        if lacks
    )
    if names is not None and measure.of not in names:
        raise _unknown(measure.of, names)
    if measure.at is not None and not model.span.start <= measure.at <= model.span.end:
        message = tr("This time is outside the run.")
        raise Problem(Notice("out-of-range", message, tr("Change it, or the start or end of the setup.")))
