"""Reading typed equations and SBML, beside the model file and libRoadRunner."""

import re

import roadrunner

from benchmarks.harness import Row, duration, median_seconds, print_table
from tbgui import api
from tbgui.formats.equations.reader import read_equations
from tbgui.formats.sbml.reader import model_from_sbml
from tbgui.formats.sbml.writer import sbml_text
from tbgui.model.file import model_from_text, model_to_text


def stages(count: int) -> str:
    """An epidemic with a chain of infectious stages."""
    infected = [f"X{index}" for index in range(1, count)]
    lines = ["X0' = Λ − λX0 − μX0", "X1' = λX0 − (k1 + μ)X1", f"λ = β({' + '.join(infected)})/N"]
    lines += [f"X{i}' = k{i - 1}X{i - 1} − (k{i} + μ)X{i}" for i in range(2, count)]
    lines += [f"k{index} = 0.5; X{index}(0) = 10" for index in range(1, count)]
    return "\n".join([*lines, "Λ = 10; μ = 0.01; β = 2; X0(0) = 1000", f"infected: {', '.join(infected)}"])


def rows() -> list[Row]:
    small, large = stages(20), stages(500)
    model = read_equations(large).draft
    toml, sbml = model_to_text(model), re.sub("(?s)<annotation>.*</annotation>", "", sbml_text(model))
    small_toml = model_to_text(read_equations(small).draft)
    cases = [
        (
            "Read 20 typed equations",
            lambda: read_equations(small),
            ("the model file", lambda: model_from_text(small_toml)),
            0.2,
        ),
        (
            "Read and run 500 typed equations",
            lambda: api.simulate(read_equations(large).draft),
            ("the model file", lambda: api.simulate(model_from_text(toml))),
            5,
        ),
        (
            "Read and run SBML with 500 species",
            lambda: api.simulate(model_from_sbml(sbml)),
            ("libRoadRunner", lambda: roadrunner.RoadRunner(sbml).simulate(0, 50, 51)),
            5,
        ),
    ]
    found = []
    for work, ours, (name, peer), target in cases:
        seconds, beside = median_seconds(ours, 1), median_seconds(peer, 1)
        baseline = f"{name}: {duration(beside)}, ratio {seconds / beside:.2g}"
        found.append(Row(work, duration(seconds), baseline, duration(target), seconds <= target))
    return found


if __name__ == "__main__":
    print_table(rows())
