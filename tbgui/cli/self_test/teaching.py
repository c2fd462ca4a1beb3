"""Checks of the lessons, the glossary and stochastic runs."""

import math
from pathlib import Path

from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.project.lessons import expected_answer, start_lesson
from tbgui.teaching.file import bundled_text, lesson_ids
from tbgui.teaching.glossary import explain


def lessons_and_chance(folder: Path) -> str:
    texts = {name: bundled_text(name) for name in lesson_ids()}
    expect(len(texts) >= 9, "some lessons are missing")
    for name, text in texts.items():
        start_lesson(text, name)
    expect_close(expected_answer(texts["threshold"], 0), 1.3 / 0.52, "R₀ of the first lesson")
    expect_close(expected_answer(texts["latency"], 2), math.log(2) / 0.019, "a half-life", rtol=1e-4)
    expect_close(expected_answer(texts["threshold"], 3), 40, "the chance of extinction", rtol=0.12)
    expect(explain("R₀"), "the glossary lacks R₀")
    return f"{len(texts)} lessons, and a chance of extinction near 1/R₀"
