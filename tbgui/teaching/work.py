"""A student's work on a lesson, as the project saves it."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tbgui.teaching.lesson import Lesson


@dataclass(frozen=True, kw_only=True)
class Response:
    prediction: str = ""  # one of the step's choices, untranslated, or the student's own words
    number: float | None = None
    words: str = ""
    tries: int = 0
    right: bool | None = None  # at the last check of `number`. A report marks afresh, and never trusts it
    shown: float | None = None  # the answer, if the student asked to see it


@dataclass(frozen=True)
class Work:
    text: str  # of the lesson file, so that the project needs no other
    student: str = ""
    step: int = 0
    responses: dict[str, Response] = field(default_factory=dict)  # by the step's number, from 1

    @property
    def lesson(self) -> "Lesson":
        return _lesson(self.text)

    @property
    def position(self) -> int:
        return min(max(self.step, 0), len(self.lesson.steps) - 1)

    def response(self, position: int) -> Response:
        return self.responses.get(str(position + 1), Response())

    def with_response(self, position: int, **parts: Any) -> "Work":
        response = replace(self.response(position), **parts)
        return replace(self, responses=self.responses | {str(position + 1): response})


@lru_cache(maxsize=4)
def _lesson(text: str) -> "Lesson":
    from tbgui.teaching.file import lesson_from_text

    return lesson_from_text(text)
