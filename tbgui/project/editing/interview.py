"""Reads typed equations with the answers given so far, and lists every question that they raise."""

from dataclasses import dataclass

from tbgui.formats.equations.reader import read_equations
from tbgui.formats.equations.reading import Answers, Missing, Question, Reading
from tbgui.numerals import local_style


@dataclass(frozen=True)
class Interview:
    """Unlike the reading's own, `questions` and `missing` include those that have been answered."""

    reading: Reading
    questions: tuple[Question, ...]
    missing: tuple[Missing, ...]


def interview(text: str, given: Answers) -> Interview:
    """Answers to what the text no longer asks are left out, so that they never overrule it."""
    questions: dict[str, Question] = {}
    missing: dict[str, Missing] = {}
    choices: dict[str, str] = {}
    values: dict[str, float] = {}
    while True:
        reading = read_equations(text, Answers(choices, values), local_style())
        questions |= {question.text: question for question in reading.questions}
        chosen = {
            piece: given.choices[piece]
            for piece, question in questions.items()
            if piece not in choices and given.choices.get(piece) in question.readings
        }
        if chosen:  # a reading decides which names there are, so it comes before their values
            choices |= chosen
            continue
        missing |= {item.name: item for item in reading.missing}
        known = {name: given.values[name] for name in missing if name in given.values and name not in values}
        if not known:
            break
        values |= known
    if given.infected is not None:
        infected = tuple(name for name in given.infected if name in reading.draft.compartments)
        reading = read_equations(text, Answers(choices, values, infected), local_style())
    return Interview(reading, tuple(questions.values()), tuple(missing.values()))
