"""A model's structure: its flow diagram and its equations."""

import re
from collections.abc import Callable, Iterable

from tbgui.exhibits.document import Box, Diagram, Equations, Link
from tbgui.formats.latex import definition_trees, derivative_trees, model_latex
from tbgui.i18n import model_text, tr
from tbgui.model.definition import Model
from tbgui.model.parts import Flow
from tbgui.model.tree import Name, Tree, substitute, to_text

MOST_BOXES, MOST_LINKS, MOST_EQUATIONS = 40, 160, 80
_WORDY_LINKS = 24  # with more arrows, there is no room for formulas as well as words, or for natural deaths


def _writer(model: Model) -> Callable[[Tree], str]:
    """Writes formulas compactly, in the model's symbols."""
    names = (*model.compartments, *model.parameters, *model.formulas)
    symbols = {name: Name(model.symbol(name)) for name in names}

    def write(tree: Tree) -> str:
        text = to_text(substitute(tree, symbols))
        return re.sub(r"(?<![0-9]e)-", "−", text).replace(" * ", "·").replace(" / ", "/")

    return write


def _routes(flows: Iterable[Flow]) -> dict[tuple[str | None, str | None], list[Flow]]:
    routes: dict[tuple[str | None, str | None], list[Flow]] = {}
    for flow in flows:
        if flow.source != flow.target:
            routes.setdefault((flow.source, flow.target), []).append(flow)
    return routes


def flow_diagram(model: Model) -> Diagram:
    """Flows with the same ends share an arrow. Of a very large model, the first compartments are drawn."""
    crowded = len(_routes(model.all_flows)) > _WORDY_LINKS
    routes = _routes(model.flows if crowded else model.all_flows)
    place = {name: index for index, name in enumerate(model.compartments)}
    reach = {route: max(place[end] for end in route if end is not None) for route in routes}
    count = min(len(place), MOST_BOXES, *sorted(reach.values())[MOST_LINKS : MOST_LINKS + 1])
    routes = {route: flows for route, flows in routes.items() if reach[route] < count}
    write, added = _writer(model), {id(flow) for flow in model.all_flows[len(model.flows) :]}

    def link(source: str | None, target: str | None, flows: list[Flow]) -> Link:
        labels = [tr("Natural death") if id(flow) in added else model_text(flow.label) for flow in flows]
        rates = [write(flow.rate.tree) for flow in flows]
        words = ";\n".join(dict.fromkeys(labels)) if all(labels) else ""
        pairs = zip(labels, rates, strict=True)
        detail = (tr("{label}: {value}", label=label, value=rate) if label else rate for label, rate in pairs)
        return Link(
            source,
            target,
            words,
            rate="" if words and crowded else " + ".join(rates),
            infection=any(flow.kind == "infection" for flow in flows),
            detail="\n".join(detail),
        )

    boxes = tuple(
        Box(name, model.symbol(name), model_text(part.label), part.infected, part.counted)
        for name, part in list(model.compartments.items())[:count]
    )
    links = tuple(link(*route, flows) for route, flows in routes.items())
    sentences = [tr("Each box is a compartment, and each arrow a flow.")]
    if any(box.infected for box in boxes):
        sentences.append(tr("Orange boxes with a heavy edge hold infected people."))
    if any(own.infection for own in links):
        sentences.append(tr("Heavy arrows are new infections."))
    if not all(box.counted for box in boxes):
        sentences.append(tr("Dashed boxes hold no people."))
    if crowded and model.natural_death is not None:
        rate = write(model.natural_death.tree)
        sentences.append(
            tr("Natural deaths, which leave every box at the rate “{rate}”, are not drawn.", rate=rate)
        )
    note = tr("Only the first {shown} of {count} compartments are drawn.", shown=count, count=len(place))
    return Diagram(boxes, links, " ".join(sentences), note if count < len(place) else "")


def model_equations(model: Model) -> Equations:
    write, latex = _writer(model), model_latex(model)
    sides = [
        (f"d{model.symbol(name)}/d{model.clock}", tree) for name, tree in derivative_trees(model).items()
    ]
    sides += [(model.symbol(name), tree) for name, tree in definition_trees(model).items()]
    text = tuple(f"{left} = {write(tree)}" for left, tree in sides[:MOST_EQUATIONS])
    cut = tr("These are the first {shown} of {count} equations.", shown=len(text), count=len(latex))
    return Equations(latex[:MOST_EQUATIONS], caption=cut if len(text) < len(latex) else "", text=text)
