"""A lesson's answer key, and the report that a student hands in."""

from collections.abc import Iterator, Sequence

from tbgui.exhibits.caveats import face_note
from tbgui.exhibits.document import Block, Bullets, Callout, ChartGrid, Paper, Paragraph, Report, Section
from tbgui.exhibits.run_charts import run_charts
from tbgui.exhibits.run_summary import run_findings
from tbgui.exhibits.table import Cell, Column, Entry, Format, Table
from tbgui.i18n import model_text, tr, with_semicolons
from tbgui.model.changes import describe_change
from tbgui.model.definition import Model
from tbgui.model.parts import USER
from tbgui.numerals import format_number, format_time
from tbgui.progress import SILENT, Progress
from tbgui.project.lessons import expected_answers
from tbgui.project.project import Pin, Project
from tbgui.teaching.lesson import Step
from tbgui.teaching.work import Response, Work

_ANSWER = Format("count", 4)


def answer_text(step: Step, value: float) -> str:
    return tr("{number}%", number=_ANSWER(value)) if step.percent else _ANSWER(value)


def key_line(step: Step, expected: float) -> str:
    low, high = (answer_text(step, expected + sign * step.margin(expected)) for sign in (-1, 1))
    return tr(
        "Answer: {value}. Accepted: {low} to {high}.", value=answer_text(step, expected), low=low, high=high
    )


def step_title(position: int, step: Step) -> str:
    return f"{position + 1}. {model_text(step.title)}"


def _paragraphs(text: str) -> Iterator[Paragraph]:
    return (Paragraph(part.strip()) for part in model_text(text).split("\n\n") if part.strip())


def _mark(work: Work) -> str:
    lesson = work.lesson
    return face_note(*(lesson.model_of(lesson.setup_of(step)) for step in lesson.steps))


def answer_key(work: Work, paper: Paper = "A4", progress: Progress = SILENT) -> Report:
    lesson = work.lesson
    blocks: list[Block] = [*_paragraphs(lesson.description)]
    for position, (step, expected) in enumerate(
        zip(lesson.steps, expected_answers(work, progress), strict=True)
    ):
        setup = lesson.setup_of(step)
        model = lesson.model_of(setup)
        parts: list[Block] = [Paragraph(_describe(model, [*map(model.settable, setup.values)]), "small")]
        if step.predict:
            parts.append(Paragraph(tr("Predict: {question}", question=model_text(step.predict))))
            parts.append(Bullets(tuple(map(model_text, step.choices))))
        parts += [*_paragraphs(step.text), *_paragraphs(step.question)]
        lines = ("" if expected is None else key_line(step, expected), model_text(step.explanation))
        parts.append(Callout(tuple(filter(None, lines)), status="good"))
        blocks.append(Section(step_title(position, step), tuple(parts)))
    return Report(
        model_text(lesson.title), tuple(blocks), subtitle=tr("Answer key"), paper=paper, mark=_mark(work)
    )


def _describe(model: Model, names: Sequence[str]) -> str:
    """A model with its times, these of its values, and its dated changes."""
    times = {"start": format_time(model.span.start), "end": format_time(model.span.end)}
    values = {name: part.initial for name, part in model.compartments.items()}
    values |= {name: part.value for name, part in model.parameters.items()}
    given = [
        f"{model.symbol(name)} = {format_number(value, 6, whole=True)}"
        for name in names
        if isinstance(value := values[name], float | int)
    ]
    sentences = [tr("{model}, from {start} to {end}.", model=model.title, **times)]
    sentences += [with_semicolons(given) + "."] if given else []
    return " ".join([*sentences, *(describe_change(model, change) for change in model.changes)])


def verdict(step: Step, response: Response, expected: float | None) -> Cell:
    if expected is None:
        return Cell(
            tr("For the lecturer to mark") if response.words.strip() else tr("Not answered"), status="muted"
        )
    if response.shown is not None:
        return Cell(tr("The answer was shown"), status="warning")
    if response.number is None:
        return Cell(tr("Not answered"), status="muted")
    if step.accepts(response.number, expected):
        return Cell(tr("Right"), status="good")
    return Cell(tr("Not right"), status="bad")


def marks_table(work: Work, answers: Sequence[float | None]) -> Table:
    rows: list[list[Entry]] = []
    right = 0
    for position, (step, expected) in enumerate(zip(work.lesson.steps, answers, strict=True)):
        if step.question:
            response = work.response(position)
            given = "" if response.number is None else answer_text(step, response.number)
            rows.append(
                [
                    step_title(position, step),
                    given,
                    str(response.tries or ""),
                    verdict(step, response, expected),
                ]
            )
            right += verdict(step, response, expected).status == "good"
    columns = (Column(tr("Step")), Column(tr("Answer")), Column(tr("Checks")), Column(tr("Mark")))
    asked = sum(expected is not None for expected in answers)
    title = tr("Numbers right: {right} of {count}", right=right, count=asked)
    return Table(title, columns, rows, caption=tr("Each number was marked against the model just now."))


def hand_in(project: Project, paper: Paper = "A4", progress: Progress = SILENT) -> Report:
    """It never gives an answer away: a student can make it at any time."""
    work = project.lesson
    assert work is not None
    blocks: list[Block] = [marks_table(work, expected_answers(work, progress))]
    for position, step in enumerate(work.lesson.steps):
        response, parts = work.response(position), list[Block]()
        given = response.words.strip() if response.number is None else answer_text(step, response.number)
        predicted = model_text(response.prediction) if step.choices else response.prediction
        for asked, reply, title in (
            (step.predict, predicted, tr("Prediction")),
            (step.question, given, tr("Answer")),
        ):
            if asked:
                parts += [*_paragraphs(asked), Callout((reply or tr("Not answered"),), title, "muted")]
        if parts:
            blocks.append(Section(step_title(position, step), tuple(parts)))
    blocks += map(_pinned, project.pins)
    if project.notes.strip():
        blocks.append(Section(tr("Notes"), (Paragraph(project.notes.strip()),)))
    subtitle = work.student.strip() or tr("No name was given")
    return Report(
        model_text(work.lesson.title), tuple(blocks), subtitle=subtitle, paper=paper, mark=_mark(work)
    )


def _pinned(pin: Pin) -> Section:
    model = pin.run.model
    edited = [name for name, part in (model.parameters | model.compartments).items() if part.source == USER]
    blocks = (
        Paragraph(_describe(model, edited), "small"),
        Bullets(run_findings(pin.run)[:3]),
        Callout.of(pin.run.warnings),
        ChartGrid(run_charts(pin.run)),
    )
    return Section(tr("Pinned run: {label}", label=pin.label), blocks)
