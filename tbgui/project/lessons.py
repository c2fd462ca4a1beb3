"""A lesson as a project: setting its steps up, and working out their answers."""

from dataclasses import replace
from functools import lru_cache

from tbgui.calibration.data import PlaceData
from tbgui.calibration.result import Fit
from tbgui.calibration.settings import FitSettings
from tbgui.i18n import model_text
from tbgui.model.definition import Model
from tbgui.model.parts import ILLUSTRATIVE
from tbgui.problems import raise_any
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project
from tbgui.simulation.stochastic.settings import StochasticSettings
from tbgui.teaching.file import lesson_from_text
from tbgui.teaching.lesson import Lesson, changes_of
from tbgui.teaching.work import Work


def start_lesson(text: str, source: str = "") -> Project:
    """A new project at the first step of the lesson in `text`. Raises `Problem` for a faulty lesson."""
    lesson = lesson_from_text(text, source)
    return replace(step_project(lesson, 0), lesson=Work(text))


def step_project(lesson: Lesson, position: int) -> Project:
    """What a step puts in the window, and what its answer is worked out from."""
    setup = lesson.setup_of(lesson.steps[position])
    base = lesson.base_of(setup)
    project = Project(base).with_preset(setup.preset or "").with_values(setup.values, ILLUSTRATIVE)
    return replace(
        project.with_span(setup.start, setup.end).with_changes(changes_of(setup.changes or (), base)),
        stochastic=setup.stochastic or StochasticSettings(),
        data=_data(lesson.data, model_text(lesson.title)) if lesson.data else None,
        fit_settings=FitSettings(free=setup.free and tuple(map(base.settable, setup.free))),
    )


def at_step(project: Project, position: int) -> Project:
    """Set up afresh for a step. Answers, pinned runs, notes and the work on other models stay."""
    assert project.lesson is not None
    fresh = step_project(project.lesson.lesson, position)
    shelf = project.switched_to(fresh.base).shelf
    work = replace(project.lesson, step=position)
    return replace(fresh, pins=project.pins, notes=project.notes, shelf=shelf, lesson=work)


@lru_cache(maxsize=2)
def _data(text: str, name: str) -> PlaceData:
    from tbgui.formats.series.reading import Choices, read_series
    from tbgui.formats.sheets import sheet_from_text

    reading = read_series([sheet_from_text(text, name)], Choices())
    if not reading.data.series:
        raise_any(reading.faults)
    return reading.data.choose()


def expected_answer(text: str, position: int, progress: Progress = SILENT) -> float | None:
    """The answer to a step of the lesson in `text`, or None if it asks for no number."""
    from tbgui.calibration import fitting
    from tbgui.teaching.answers import answer_of

    lesson = Work(text).lesson
    if (step := lesson.steps[position]).answer is None:
        return None
    project, fits = step_project(lesson, position), list[Fit]()

    def fit(model: Model) -> Fit:
        assert project.data is not None
        if not (fits and fits[-1].original == model):
            fits.append(fitting.fit(model, project.data, project.fit_settings, progress))
        return fits[-1]

    return answer_of(step, project.model, project.stochastic, fit, progress)


def expected_answers(work: Work, progress: Progress = SILENT) -> list[float | None]:
    count = len(work.lesson.steps)
    return [expected_answer(work.text, k, progress.part(k / count, (k + 1) / count)) for k in range(count)]
