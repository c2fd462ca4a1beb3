"""A model described: its R₀, diagram, equations and values."""

from tbgui.analysis.reproduction import Reproduction
from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.document import Block, Callout, Paper, Paragraph, Report
from tbgui.exhibits.provenance import model_section, values_section
from tbgui.exhibits.reproduction import r0_sentences
from tbgui.exhibits.structure import flow_diagram, model_equations
from tbgui.i18n import tr
from tbgui.project.project import Project


def model_report(project: Project, found: Reproduction | None, paper: Paper = "A4") -> Report:
    model = project.model
    r0 = [Paragraph(" ".join(r0_sentences(model, found)))] if found else []
    care = (*(found.warnings if found else ()), *project_caveats(project))
    warnings = Callout.of(care, tr("Read these results with care"))
    blocks: tuple[Block, ...] = (
        model_section(model, *r0, warnings, model_equations(model), flow_diagram(model)),
        values_section(model),
    )
    subtitle = tr("The model's flows, equations and values")
    return Report(model.title, blocks, subtitle=subtitle, paper=paper, mark=page_mark(project))
