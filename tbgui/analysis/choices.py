"""What the analysis is drawn over, with defaults that follow from a model's flows and not from its values.

Every project holds these choices, so the analysis itself is imported on first use.
"""

from dataclasses import dataclass, replace

import numpy as np

from tbgui.model.definition import Model

PREVALENCE = "prevalence"


def heights(model: Model) -> list[str]:
    """What a bifurcation diagram can show: prevalence, "" for all who are infected, or a compartment."""
    from tbgui.analysis.field import Field

    layout = Field.of(model).layout
    left_out = set(layout.system.states) - set(layout.states)
    node = layout.system.outputs.get(PREVALENCE)
    usable = node is not None and not left_out.intersection(layout.tape.needed([node]))
    return list(dict.fromkeys([*([PREVALENCE] if usable else []), "", *layout.names]))


@dataclass(frozen=True)
class Choices:
    """A name that is empty, or that the model lacks, stands for the default."""

    time: float | None = None
    branch: str = ""  # the parameter of the bifurcation diagram
    low: float | None = None  # its range, in place of the slider's
    high: float | None = None
    height: str | None = None  # one of `heights`
    map_across: str = ""
    map_up: str = ""
    phase_across: str = ""
    phase_up: str = ""
    radius: float | None = None  # of the box for Picard's constants

    def suited_to(self, model: Model) -> "Choices":
        """With every default filled in. A name stays empty only if the model has too few."""
        from tbgui.analysis.field import Field
        from tbgui.analysis.sensitivity import acting_parameters

        layout = Field.of(model).layout
        output = model.outputs.get(PREVALENCE)
        infected = [layout.names[index] for index in np.flatnonzero(layout.infected & layout.counted)]
        ill = [name for name in (output.formula.names if output else ()) if name in infected]
        worst = (*ill, *reversed(infected), "")[0]
        offered = heights(model)
        parameters = acting_parameters(model)

        def behind(nodes: list[int]) -> list[str]:
            used = set(layout.tape.needed(nodes))
            return [name for name in parameters if layout.system.constants[name] in used]

        spreading = behind(layout.infections)
        exits = [
            (flow, rate)
            for flow, rate in zip(layout.flows, layout.rates, strict=True)
            if flow.source == worst
        ]
        ending = behind([rate for flow, rate in exits if flow.kind == "treatment"]) + behind(
            [rate for _, rate in exits]
        )
        sources = [flow.source for flow in layout.flows if flow.kind == "infection"]

        def first(allowed: list[str], *wanted: str | None, but: str = "") -> str:
            return next((name for name in (*wanted, *allowed) if name in allowed and name != but), "") or ""

        names = list(layout.names)
        branch = first(parameters, self.branch, *spreading)
        across = first(parameters, self.map_across, *spreading)
        up = first(names, self.phase_up, worst)
        return replace(
            self,
            branch=branch,
            low=self.low if branch == self.branch else None,
            high=self.high if branch == self.branch else None,
            height=self.height if self.height in offered else offered[0],
            map_across=across,
            map_up=first(
                parameters, self.map_up, *(name for name in ending if name not in spreading), but=across
            ),
            phase_across=first(names, self.phase_across, *sources, but=up),
            phase_up=up,
        )
