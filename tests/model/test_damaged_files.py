"""Whatever is done to a model file, reading it gives a valid model or a coded problem."""

import copy
import random
import re
import tomllib

import pytest

from tbgui.model.file import model_from_plain, model_from_text, model_to_text
from tbgui.model.library import builtin_ids
from tbgui.model.system import system_of
from tbgui.paths import resource_path
from tbgui.problems import Problem

ROUNDS = [120, pytest.param(600, marks=pytest.mark.slow)]
PIECES = [
    *"[]{}\"'=,.#\n\\-+*/^()0", "[[flows]]\n", "nan", "inf", "-1", "1e999", "1e308", "9" * 5000, "true", '""',
    "1979-05-27", "N", "t", "β", "\x00", "\u2028", "(" * 200, "[" * 2000, "__import__('os')", "0x10", '"""',
]  # fmt: skip
VALUES = [
    None, True, 0, -1, 10**400, 1e308, -1e308, 1e-320, float("nan"), float("inf"), "", " ", "N", "t",
    "S", "1/0", "log(-1)", "9^9^9", "if(", "uniform(1,0)", "beta(0.5,9)", "lognormal(1e308,1e308)",
    "{name}", "\ud800", [], {}, [[]], [1, 0], [[0, 1], [0, 2]], [["t", "S"]], [{}], {"": {}},
    {"S": "S"}, {"value": []},
]  # fmt: skip
KEYS = [
    "", "N", "t", "a b", "steps", "ramp", "knots", "relative", "events", "changes", "run_in", "time",
    "reported", "define", "initial", "name", "from", "to", "signed", "counted", "natural_death", "format",
]  # fmt: skip


@pytest.fixture(scope="module")
def texts():
    return [resource_path("models", f"{name}.toml").read_text(encoding="utf-8") for name in builtin_ids()]


def is_read(read, source):
    try:
        model = read(source)
    except Problem as problem:
        assert problem.notices
        assert all(re.fullmatch("[a-z-]+", notice.code) and notice.message for notice in problem.notices)
        return False
    system_of(model)
    assert model_from_text(model_to_text(model)) == model
    return True


def damaged_text(text, draw):
    lines = text.split("\n")
    for _ in range(draw.choice((1, 1, 2, 4))):
        here, other = draw.randrange(len(lines)), draw.choice(lines)
        line, word = lines[here], draw.choice([*re.findall(r"[\w.]+", other), "0"])
        cut = draw.randint(0, len(line))
        token = draw.choice([*re.findall(r"[\w.]+", line), "="])
        lines[here] = draw.choice(
            ["", other, line[:cut], line[:cut] + draw.choice(PIECES) + line[cut:]]
            + [line.replace(token, new, 1) for new in (word, draw.choice(PIECES))]
        )
    return "\n".join(lines)


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def damaged_document(document, draw):
    for _ in range(draw.choice((1, 1, 2, 3))):
        everywhere = list(places(document))
        (holder, key), (other, other_key) = draw.choice(everywhere), draw.choice(everywhere)
        new = copy.deepcopy(draw.choice([draw.choice(VALUES), draw.choice(VALUES), other[other_key]]))
        match draw.randrange(4):
            case 0:
                del holder[key]
            case 1 if isinstance(holder, dict):
                holder[draw.choice(KEYS)] = draw.choice([new, copy.deepcopy(holder[key])])
            case _:
                holder[key] = new
    return document


@pytest.mark.parametrize("rounds", ROUNDS)
def test_damaged_text_gives_a_model_or_a_coded_problem(texts, rounds):
    draw = random.Random(rounds)
    outcomes = {is_read(model_from_text, damaged_text(draw.choice(texts), draw)) for _ in range(rounds)}
    assert outcomes == {True, False}


@pytest.mark.parametrize("rounds", ROUNDS)
def test_a_damaged_document_gives_a_model_or_a_coded_problem(texts, rounds):
    draw, documents = random.Random(rounds), [tomllib.loads(text) for text in texts]
    damaged = (damaged_document(copy.deepcopy(draw.choice(documents)), draw) for _ in range(rounds))
    assert {is_read(model_from_plain, document) for document in damaged} == {True, False}
