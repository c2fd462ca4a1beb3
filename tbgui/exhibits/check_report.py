"""The report of `tbgui check`, and the same sections for the analysis."""

from tbgui.analysis.checks.study import Check, check
from tbgui.exhibits.caveats import page_mark, project_caveats
from tbgui.exhibits.claims import claims_blocks, original_of
from tbgui.exhibits.document import Callout, Paper, Report, Section
from tbgui.exhibits.posedness import posedness_blocks
from tbgui.exhibits.provenance import model_section, repeat_section, values_section
from tbgui.exhibits.structure import model_equations
from tbgui.i18n import tr
from tbgui.progress import SILENT, Progress
from tbgui.project.project import Project


def check_project(project: Project, radius: float | None = None, progress: Progress = SILENT) -> Check:
    return check(project.model, original_of(project), radius, progress)


def check_sections(project: Project, found: Check) -> list[Section]:
    sections = [
        Section(tr("Is the model well posed?"), posedness_blocks(project.model, found), name="posedness")
    ]
    if found.claims:
        blocks = claims_blocks(project, list(found.claims.values()))
        sections.append(Section(tr("What was printed, checked"), blocks, name="claims"))
    return sections


def report_of(project: Project, found: Check, radius: float | None, paper: Paper) -> Report:
    model = project.model
    options = [] if radius is None else [f"--radius={radius!r}"]
    return Report(
        model.title,
        (
            *check_sections(project, found),
            Callout.of(project_caveats(project), tr("Read these results with care")),
            model_section(model, model_equations(model)),
            values_section(model),
            repeat_section(project, (), "check", [*options, "--pdf", "check.pdf"]),
        ),
        subtitle=tr("Well-posedness and claims"),
        paper=paper,
        mark=page_mark(project),
    )


def check_report(project: Project, radius: float | None, paper: Paper, progress: Progress = SILENT) -> Report:
    return report_of(project, check_project(project, radius, progress), radius, paper)
