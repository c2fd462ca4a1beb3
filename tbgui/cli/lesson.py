"""`tbgui lesson`"""

import argparse

from tbgui.cli.output import add_pdf, deliver, paper, pdf_of, progress_line
from tbgui.exhibits import lessons
from tbgui.i18n import model_text, tr
from tbgui.problems import Notice, Problem, shorten, suggest
from tbgui.project.lessons import expected_answers, start_lesson
from tbgui.project.project import Project
from tbgui.project.sources import open_source
from tbgui.teaching.file import bundled_text, bundled_title, lesson_ids
from tbgui.teaching.work import Work


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = tr("a bundled lesson's id, a lesson file or a student's project; with none, the ids are listed")
    parser.add_argument("source", metavar="LESSON", nargs="?", help=about)
    parser.add_argument("--key", metavar="F", help=tr("write the answer key as a PDF"))
    parser.add_argument("--copy", metavar="F", help=tr("write the lesson file, to adapt it"))
    add_pdf(parser)


def _open(source: str) -> tuple[Project, Work]:
    if source in lesson_ids():
        project = start_lesson(bundled_text(source), source)
    elif "." in source:
        project = open_source(source)
    else:
        message = tr("There is no bundled lesson named “{name}”.", name=shorten(source))
        raise Problem(Notice("unknown-lesson", message, suggest(source, lesson_ids())))
    if project.lesson is None:
        hint = tr("A lesson file begins with lesson = 1.")
        raise Problem(Notice("no-lesson", tr("This file holds no lesson."), hint, source))
    return project, project.lesson


def run(arguments: argparse.Namespace) -> None:
    if arguments.source is None and not (arguments.key or arguments.copy or arguments.pdf):
        deliver(
            otherwise=lambda: "\n".join(
                f"{name:<16}{model_text(bundled_title(name))}" for name in lesson_ids()
            )
        )
        return
    project, work = _open(arguments.source or "")

    def summary() -> str:
        answers, lines = expected_answers(work, progress), [model_text(work.lesson.title)]
        if work.responses:
            table = lessons.marks_table(work, answers)
            lines += [work.student, table.title]
            lines += [
                "  " + "\t".join(table.text(row, k) for k in range(4)) for row in range(len(table.rows))
            ]
        else:
            for position, (step, answer) in enumerate(zip(work.lesson.steps, answers, strict=True)):
                lines.append(f"  {lessons.step_title(position, step)}")
                lines += [] if answer is None else [f"     {lessons.key_line(step, answer)}"]
        return "\n".join(filter(None, lines))

    with progress_line() as progress:
        deliver(
            (arguments.key, lambda: pdf_of(lessons.answer_key(work, paper(arguments), progress))),
            (arguments.pdf, lambda: pdf_of(lessons.hand_in(project, paper(arguments), progress))),
            (arguments.copy, work.text.encode),
            otherwise=summary,
        )
