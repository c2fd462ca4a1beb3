"""`tbgui analyse`"""

import argparse
from typing import Any

from tbgui.analysis.branches import Bifurcation
from tbgui.analysis.choices import Choices, heights
from tbgui.analysis.field import Field
from tbgui.analysis.sensitivity import acting_parameters, thresholds
from tbgui.analysis.study import Analysis, analyse
from tbgui.cli.output import (
    STANDARD_OUTPUT,
    add_json,
    add_pdf,
    deliver,
    json_bytes,
    paper,
    pdf_of,
    progress_line,
    warn_all,
    warn_caveats,
)
from tbgui.cli.plain_text import block_text
from tbgui.cli.source import add_source, blaming, open_project
from tbgui.exhibits.analysis_report import analysis_report, chosen_bifurcation, sensitivity_part
from tbgui.exhibits.bifurcation import bifurcation_sentences
from tbgui.exhibits.caveats import project_caveats
from tbgui.exhibits.document import Bullets, Callout, Paragraph
from tbgui.exhibits.equilibria import method_notes, summary_blocks
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.definition import Model
from tbgui.problems import Notice, Problem, raise_any, suggest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_json(parser)
    add_pdf(parser)
    add = parser.add_argument
    add("--at", metavar="T", help=tr("the time at which parameters are taken; by default the start"))
    add("--thresholds", action="store_true", help=tr("add to the JSON the values at which R₀ is 1"))
    add("--bifurcation", metavar="NAME", help=tr("follow the equilibria as this parameter changes"))
    add("--low", metavar="VALUE", help=tr("the lowest value of that parameter"))
    add("--high", metavar="VALUE", help=tr("the highest value of that parameter"))
    add(
        "--height",
        metavar="NAME",
        help=tr("what the PDF's diagram shows: a compartment, prevalence or all"),
    )
    add("--map", metavar="NAME", nargs=2, help=tr("the two parameters of the PDF's map of R₀"))
    add("--phase", metavar="NAME", nargs=2, help=tr("the two compartments of the PDF's phase plane"))


def run(arguments: argparse.Namespace) -> None:
    project = open_project(arguments)
    model = project.model
    choices = _choices(arguments, model)
    with progress_line() as progress:
        analysis = analyse(model, choices.time, progress)
        diagram = chosen_bifurcation(model, choices, progress) if arguments.bifurcation else None
        report = (
            analysis_report(project, choices, paper(arguments), progress, analysis) if arguments.pdf else None
        )
    caveats = project_caveats(project)
    if arguments.json or arguments.pdf:
        warn_all(dict.fromkeys((*analysis.reasons.values(), *analysis.warnings)))
        warn_caveats(project)

    def summary() -> str:
        blocks = [*summary_blocks(analysis), *(sensitivity_part(model, choices) if analysis.r0 else ())]
        blocks += [Paragraph(f"R₀ = {analysis.r0_formula}")] if analysis.r0_formula else []
        blocks += [Bullets(tuple(bifurcation_sentences(model, diagram)))] if diagram else []
        return "\n\n".join([model.title, *filter(None, map(block_text, [*blocks, Callout.of(caveats)]))])

    deliver(
        (
            STANDARD_OUTPUT if arguments.json else None,
            lambda: json_bytes(_json(analysis, diagram, arguments)),
        ),
        *([(arguments.pdf, lambda: pdf_of(report))] if report else []),
        otherwise=summary,
    )


def _choices(arguments: argparse.Namespace, model: Model) -> Choices:
    notices: list[Notice] = []
    chosen: dict[str, Any] = {}
    parameters, compartments = acting_parameters(model), list(Field.of(model).layout.names)
    everyone = arguments.height == "all" and "all" not in compartments
    for option, keys, texts, allowed in (
        ("--bifurcation", ["branch"], [arguments.bifurcation], parameters),
        (
            "--height",
            ["height"],
            [None if everyone else arguments.height],
            list(filter(None, heights(model))),
        ),
        ("--map", ["map_across", "map_up"], arguments.map or [None, None], parameters),
        ("--phase", ["phase_across", "phase_up"], arguments.phase or [None, None], compartments),
    ):
        for key, text in zip(keys, texts, strict=True):
            if text is not None:
                with blaming(option, text, notices):
                    free = [name for name in allowed if key == keys[0] or name != chosen.get(keys[0])]
                    chosen[key] = _one_of(model, text, free)
    branch = Choices(**chosen).suited_to(model).branch
    for key, option in (("time", "at"), ("low", "low"), ("high", "high")):
        if (text := getattr(arguments, option)) is not None:
            with blaming(f"--{option}", text, notices):
                unit = model.unit(branch) if branch and key != "time" else ""
                chosen[key] = units.parse_value(text, unit, model.time_unit)
    raise_any(notices)
    chosen |= {"branch": branch} | ({"height": ""} if everyone else {})
    return Choices(**chosen)


def _one_of(model: Model, text: str, allowed: list[str]) -> str:
    if (name := text if text in allowed else model.settable(text)) not in allowed:
        raise Problem(Notice("usage", tr("“{name}” cannot be used here.", name=name), suggest("", allowed)))
    return name


def _json(analysis: Analysis, diagram: Bifurcation | None, arguments: argparse.Namespace) -> dict[str, Any]:
    model, form = analysis.model, analysis.formulas
    content: dict[str, Any] = {
        "frame": analysis.frame,
        "r0": analysis.r0,
        **({"r0_shares": analysis.r0_shares} if analysis.frame == "shares" else {}),
        "r0_formula": analysis.r0_formula,
        "disease_free": analysis.disease_free,
        "endemic": analysis.endemic,
        "sensitivity": analysis.sensitivity,
        "reasons": analysis.reasons | ({"r0_formula": form.reason} if form.reason else {}),
        "time": analysis.time,
        "parameters": {name: parameter.value for name, parameter in model.parameters.items()},
        "conserved": analysis.conserved,
        "notes": list(method_notes(analysis)),
        "warnings": analysis.warnings,
    }
    if arguments.thresholds:
        for key in ("thresholds", "thresholds_shares")[: 1 + analysis.reproduction.shares]:
            found = thresholds(model, analysis.time, shares=key != "thresholds")
            content[key] = {name: threshold.values for name, threshold in found.items()}
    if diagram:
        names = Field.of(model).layout.names
        content["bifurcation"] = {
            "parameter": diagram.parameter,
            "backward": diagram.backward,
            "points": [
                {"kind": each.kind, "value": each.value, "state": dict(zip(names, each.state, strict=True))}
                for each in diagram.landmarks
            ],
            "branches": [
                {
                    "values": each.values,
                    "states": dict(zip(names, each.states, strict=True)),
                    "stable": each.stable,
                }
                for each in diagram.branches
            ],
        }
    return content
