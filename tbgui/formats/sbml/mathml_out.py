"""Formula trees as libSBML's mathematics. Nodes are built one by one, so no name is taken for a constant."""

from typing import Any

import libsbml

from tbgui.formats.sbml.document import MAX_ARGUMENTS
from tbgui.formats.sbml.mathml import ONE, RELATIONS, ZERO
from tbgui.model.tree import Apply, Name, Number, Tree

SBML_TIME = Name("(time)")  # no model can have this name

_LOGIC = {"and": "LOGICAL_AND", "or": "LOGICAL_OR", "not": "LOGICAL_NOT"}
_TRUTHS = _LOGIC | {sign: f"RELATIONAL_{name}" for name, sign in RELATIONS.items()}
_TYPES = _TRUTHS | {"+": "PLUS", "-": "MINUS", "neg": "MINUS", "*": "TIMES", "/": "DIVIDE"}
_FUNCTIONS = {
    "^": "POWER",
    "log": "LN",
    "sqrt": "ROOT",
    "atan": "ARCTAN",
    "ceil": "CEILING",
    "if": "PIECEWISE",
}


def writable(value: float) -> float:
    """libSBML writes a subnormal number, such as a run-in can leave, but cannot read it back."""
    return float(value) if abs(value) > 1e-307 else 0.0


def _fenced(tree: Apply) -> Tree:
    """libSBML would write a sum of sums as one sum, and a product of products likewise."""
    return Apply("/", (tree, ONE)) if tree.operator in "+*" else tree


def to_math(tree: Tree, *, truth: bool = False) -> Any:
    """Formulas mix numbers and truths freely, which many SBML tools do not."""
    if (isinstance(tree, Apply) and tree.operator in _TRUTHS) != truth:
        tree = Apply("!=", (tree, ZERO)) if truth else Apply("if", (tree, ONE, ZERO))
    if isinstance(tree, Number):
        node = libsbml.ASTNode(libsbml.AST_REAL)
        node.setValue(writable(tree.value))
        return node
    if isinstance(tree, Name):
        node = libsbml.ASTNode(libsbml.AST_NAME_TIME if tree == SBML_TIME else libsbml.AST_NAME)
        node.setName("time" if tree == SBML_TIME else tree.name)
        return node
    operator, parts = tree.operator, tree.arguments
    if len(parts) > MAX_ARGUMENTS:  # two halves, which the reader takes
        half = len(parts) // 2
        parts = tuple(_fenced(Apply(operator, some)) for some in (parts[:half], parts[half:]))
    kind = _TYPES.get(operator) or "FUNCTION_" + _FUNCTIONS.get(operator, operator.upper())
    node = libsbml.ASTNode(getattr(libsbml, f"AST_{kind}"))
    if operator == "if":
        children = [to_math(parts[1]), to_math(parts[0], truth=True), to_math(parts[2])]
    else:
        parts = (Number(2.0), *parts) if operator == "sqrt" else parts
        children = [to_math(part, truth=operator in _LOGIC) for part in parts]
    for child in children:
        node.addChild(child)
    return node
