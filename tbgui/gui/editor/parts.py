"""The words of the editor's tabs."""

from tbgui.i18n import mark
from tbgui.project.editing.unfinished import TextForm

# The title, the button that adds a row, and advice.
TABLES = {
    "compartments": (
        mark("Compartments"),
        mark("Add a compartment"),
        mark(
            "A new name is used everywhere. R₀ needs every infected compartment ticked, latent ones too. "
            "Untick “People” for a running total."
        ),
    ),
    "parameters": (
        mark("Parameters"),
        mark("Add a parameter"),
        mark("A value may be typed as 1/70, 71.5% or 0.0011/day, and a slider's range as 0; 30."),
    ),
    "flows": (
        mark("Flows"),
        mark("Add a flow"),
        mark(
            "A rate is the whole flow, as in beta * S * I / N. Flows of the kind “infection” count as new "
            "infections in R₀."
        ),
    ),
    "define": (
        mark("Definitions"),
        mark("Add a definition"),
        mark("A definition gives a name to a formula, such as the force of infection, for others to use."),
    ),
    "outputs": (
        mark("Outputs"),
        mark("Add an output"),
        mark(
            "An output is summed over each year. Fits and plans use those named incidence, deaths, "
            "notifications and prevalence."
        ),
    ),
    "details": (
        mark("Details"),
        "",
        mark(
            "A natural death rate, such as mu, adds a flow out of every compartment. Another unit of time "
            "converts no value."
        ),
    ),
}
TEXTS: dict[TextForm, tuple[str, str]] = {
    "equations": (
        mark("As equations"),
        mark("Terms that cancel become flows. Your comments are kept in the project."),
    ),
    "file": (
        mark("As a file"),
        mark("This is the whole model, with its presets and interventions. Your comments are kept with it."),
    ),
}
