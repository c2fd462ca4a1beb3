"""`tbgui check`"""

import argparse
from dataclasses import asdict
from typing import Any

from tbgui.analysis.checks.study import Check
from tbgui.cli.output import (
    STANDARD_OUTPUT,
    add_json,
    add_pdf,
    deliver,
    json_bytes,
    paper,
    pdf_of,
    progress_line,
    warn_caveats,
)
from tbgui.cli.plain_text import block_text
from tbgui.cli.source import add_source, blaming, open_project
from tbgui.exhibits.caveats import project_caveats
from tbgui.exhibits.check_report import check_project, report_of
from tbgui.exhibits.claims import claim_blocks, claims_table, no_claims, original_of, tally, wants_a_fit
from tbgui.exhibits.document import Callout, Equations, Paragraph, leaves
from tbgui.exhibits.posedness import posedness_blocks
from tbgui.exhibits.table import Table
from tbgui.i18n import tr
from tbgui.numerals import parse_number
from tbgui.problems import Notice, raise_any
from tbgui.project.project import Project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_json(parser)
    add_pdf(parser)
    parser.add_argument(
        "--radius", metavar="VALUE", help=tr("the half-width of the box for Picard's constants")
    )


def run(arguments: argparse.Namespace) -> None:
    project, radius = open_project(arguments), None
    if arguments.radius is not None:
        notices: list[Notice] = []
        with blaming("--radius", arguments.radius, notices):
            radius = parse_number(arguments.radius)
        raise_any(notices)
    with progress_line() as progress:
        found = check_project(project, radius, progress)
    if arguments.json or arguments.pdf:
        warn_caveats(project)
    deliver(
        (STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(_json(project, found))),
        (arguments.pdf, lambda: pdf_of(report_of(project, found, radius, paper(arguments)))),
        otherwise=lambda: _summary(project, found),
    )


def _json(project: Project, found: Check) -> dict[str, Any]:
    claims = []
    for claim in original_of(project).claims:
        claims.append(asdict(found.claims[claim.id]))
        if wants_a_fit(claim):
            claims[-1]["fitted"] = project.fit.r0 if project.fit else None
    return {
        "claims": claims,
        "properties": found.properties,
        "balance": found.balance.text,
        "ceiling": found.ceiling,
        "picard": found.picard,
    }


def _summary(project: Project, found: Check) -> str:
    parts = [project.model.title]
    for block in posedness_blocks(project.model, found):
        if isinstance(block, Table):
            parts += _rows(block)
        elif isinstance(block, Equations):
            parts += block.text
        else:
            parts += map(block_text, leaves([block]))
    checked = list(found.claims.values())
    parts.append(tally(checked) if checked else no_claims(original_of(project)).text)
    for row, each in zip(_rows(claims_table(original_of(project), checked)), checked, strict=True):
        words = [block for block in claim_blocks(project, each) if isinstance(block, Paragraph | Callout)]
        _, _, cells = row.partition("\n  ")  # a script knows a claim by its id, and the statement follows
        parts.append("\n  ".join([each.id, cells, *map(block_text, words)]))
    return "\n\n".join(filter(None, [*parts, block_text(Callout.of(project_caveats(project)))]))


def _rows(table: Table) -> list[str]:
    """Cells that hold sentences do not fit in columns, so each has a line."""
    cells = list(enumerate(table.columns))[1:]
    return [
        "\n  ".join(
            [
                table.text(row, 0),
                *(
                    tr("{heading}: {text}", heading=column.heading, text=table.text(row, place))
                    for place, column in cells
                ),
            ]
        )
        for row in range(len(table.rows))
    ]
