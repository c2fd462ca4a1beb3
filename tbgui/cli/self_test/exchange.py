"""Checks of typed equations and of SBML, whose library is a compiled one."""

import math
import re
from pathlib import Path

from tbgui import api
from tbgui.cli.self_test.expect import expect, expect_close
from tbgui.formats.sbml.reader import model_from_sbml
from tbgui.formats.sbml.writer import sbml_text


def equations_and_sbml(folder: Path) -> str:
    path = folder / "logistic.txt"
    path.write_text("S′ = −βSI/N; I′ = βSI/N\nβ = 0,5; S(0) = 99; I(0) = 1\ninfected: I", encoding="utf-8")
    typed = api.load(path)
    expect([flow.kind for flow in typed.flows] == ["infection"], "the infection is not recognised")
    # Without its annotation, the file must go through libSBML.
    imported = model_from_sbml(re.sub("(?s)<annotation>.*</annotation>", "", sbml_text(typed)))
    infected = api.simulate(imported, end=10)["I"][-1]
    expect_close(infected, 100 / (1 + 99 * math.exp(-5)), "I(10) of the logistic epidemic")
    return f"typed, exported and imported, I(10) is {infected:.3f}"
