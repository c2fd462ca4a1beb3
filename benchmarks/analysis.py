"""R₀, the full analysis and bifurcation diagrams, each beside one run of the same model."""

from functools import partial

import numpy as np

from benchmarks.harness import Row, duration, median_seconds, print_table
from tbgui import api
from tbgui.analysis.branches import bifurcation
from tbgui.analysis.choices import Choices
from tbgui.analysis.field import frozen
from tbgui.analysis.reproduction import r0_many, reproduction
from tbgui.model.definition import Model
from tbgui.model.file import model_from_plain
from tbgui.model.library import builtin_ids


def groups(count: int, tag: int = 0) -> Model:
    """SEIR groups that all mix. Another `tag` gives another structure, for which nothing is cached."""
    compartments, flows = {}, []
    for g in range(count):
        compartments |= {f"S{g}": {"initial": 900}, f"R{g}": {"initial": 0}}
        compartments |= {f"{name}{g}": {"initial": 1, "infected": True} for name in "EI"}
        force = f"(beta * I{g} / (S{g} + E{g} + I{g} + R{g}) + 0.5 * active / N)"
        flows += [
            {"to": f"S{g}", "rate": str(20 + tag)},
            {"from": f"S{g}", "to": f"E{g}", "rate": f"{force} * S{g}", "kind": "infection"},
            {"from": f"E{g}", "to": f"I{g}", "rate": f"0.1 * E{g}"},
            {"from": f"I{g}", "to": f"R{g}", "rate": f"{1 + g / count} * I{g}"},
        ]
    active = " + ".join(f"I{g}" for g in range(count))
    parts = {"compartments": compartments, "flows": flows, "define": {"active": active}}
    return model_from_plain({"format": 1, "natural_death": "0.02", "parameters": {"beta": 3}, **parts})


def _row(work: str, seconds: float, model: Model, limit: float | None) -> Row:
    run = median_seconds(partial(api.simulate, model))
    target = f"at most {duration(limit)}" if limit else ""
    return Row(
        work, duration(seconds), f"{seconds / run:.3g}× one run", target, seconds <= limit if limit else None
    )


def _diagram(model: Model) -> None:
    time = model.span.start
    bifurcation(frozen(model, time), time, Choices().suited_to(model).branch)


def rows() -> list[Row]:
    models = {name: api.load(name) for name in builtin_ids()}
    models = {name: model for name, model in models.items() if reproduction(model).r0 is not None}
    found = []
    for title, work, repeats, limit in (
        ("R₀ after an edit", reproduction, 30, 0.03),
        ("Full numeric analysis", api.analyse, 3, 1),
        ("Bifurcation diagram", _diagram, 1, 2),
    ):
        seconds = {name: median_seconds(partial(work, model), repeats) for name, model in models.items()}
        slowest = max(seconds, key=seconds.__getitem__)
        for name, label in (("ethiopia", "`ethiopia`"), (slowest, f"slowest built-in model (`{slowest}`)")):
            found.append(_row(f"{title}, {label}", seconds[name], models[name], limit))
    fresh = iter([groups(25, tag) for tag in range(4)])
    found.append(
        _row("R₀, 100 compartments", median_seconds(lambda: reproduction(next(fresh)), 3), groups(25), 1)
    )
    model, random = models["ethiopia"], np.random.default_rng(0)
    draws = {name: part.value * random.uniform(0.8, 1, 100_000) for name, part in model.parameters.items()}
    found.append(
        _row(
            "R₀ for 100,000 draws, `ethiopia`", median_seconds(partial(r0_many, model, draws), 3), model, None
        )
    )
    return found


if __name__ == "__main__":
    print_table(rows())
