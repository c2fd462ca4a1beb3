"""SBML text, screened before libSBML sees it: no entities, no other files, no depth that would crash it."""

import hashlib
import re
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

import libsbml

from tbgui.i18n import tr
from tbgui.model.formula import MAX_LENGTH, MAX_NESTING
from tbgui.model.validation import check_sizes
from tbgui.problems import Notice, Problem, raise_any, shorten

OWN_NAMESPACE = "urn:tbgui:model"
MAX_DEPTH = 3 * MAX_NESTING + 20  # each level of a + b * f(…) takes three of XML
MAX_ELEMENTS = 1_000_000
MAX_ARGUMENTS = 2_000  # libSBML turns a long sum into a deep one, and recurses on it

_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
_ASIDE = re.compile(r"<!--.*?(?:-->|\Z)|<(annotation|notes)[\s>].*?(?:</\1|\Z)", re.DOTALL)
_PICTURES_ONLY = ("layout", "render", "groups")
_COUNTED = {"species": "compartments", "specie": "compartments", "reaction": "flows"}


@dataclass(frozen=True)
class Screened:
    text: str
    digest: str  # of all that the model computes, and of `own_model`
    own_model: str  # what this program's annotation holds, if there is one
    own_digest: str


def unsupported(message: str, hint: str = "") -> Notice:
    return Notice(
        "unsupported", message, hint or tr("Rewrite the model without it, in the tool that made it.")
    )


def invalid(message: str) -> Problem:
    return Problem(Notice("invalid-sbml", message, tr("Mend the file in the tool that made it.")))


def too_large() -> Problem:
    message = tr("Written out, a formula passes the limit of 20,000 characters or of 100 levels of nesting.")
    return Problem(Notice("limit", message, tr("Give its parts rules of their own.")))


def digest_of(content_digest: str, own_model: str) -> str:
    return hashlib.sha256((content_digest + own_model).encode()).hexdigest()


class _Screen:
    def __init__(self) -> None:
        self.children = [0]  # of each open element
        self.aside = 0  # the depth of the annotation or notes that we are in
        self.elements = 0
        self.sizes = dict.fromkeys(("compartments", "flows"), 0)
        self.content = hashlib.sha256()
        self.own: list[str] = []
        self.own_digest = ""
        self.in_own = False
        self.in_math = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        namespace, _, name = tag.rpartition(" ")
        if not self.elements and name != "sbml":
            message = tr("This XML file is not SBML: it holds “{name}”.", name=shorten(name))
            raise Problem(
                Notice("not-sbml", message, tr("Export the model as SBML from the tool that made it."))
            )
        self.elements += 1
        self.children[-1] += 1
        if len(self.children) > MAX_DEPTH:
            raise too_large()
        if self.in_math and self.children[-1] > MAX_ARGUMENTS + 1:
            message = tr("A sum or product in SBML has more than the limit of 2,000 terms.")
            raise Problem(Notice("limit", message, tr("Give its parts rules of their own.")))
        if self.elements > MAX_ELEMENTS:
            message = tr("The file has more than the limit of 1,000,000 XML elements.")
            raise Problem(Notice("limit", message, tr("Make the model smaller.")))
        self.children.append(0)
        self.in_math = self.in_math or (len(self.children) if name == "math" else 0)
        self.aside = self.aside or (len(self.children) if name in ("annotation", "notes") else 0)
        self.in_own = namespace == OWN_NAMESPACE
        self.own_digest = attributes.get("digest", "") if self.in_own else self.own_digest
        if not self.aside:
            self._check(name, [namespace, *(key.rpartition(" ")[0] for key in attributes if name != "sbml")])
            self._check_formula(attributes.get("formula", ""))
            self.content.update(repr((name, sorted(attributes.items()))).encode())

    def _check(self, name: str, namespaces: list[str]) -> None:
        for package in filter(None, map(_PACKAGE.fullmatch, namespaces)):
            if package[1] not in _PICTURES_ONLY:
                message = tr(
                    "The model uses the SBML package “{name}”, which is not supported.", name=package[1]
                )
                raise Problem(unsupported(message, tr("Export it as core SBML, flattened into one file.")))
        if name in _COUNTED:
            self.sizes[_COUNTED[name]] += 1
            raise_any(check_sizes(self.sizes))

    def _check_formula(self, text: str) -> None:
        """Level 1 keeps formulas as text."""
        if len(text) > MAX_LENGTH or sum(map(text.count, "+-*/^(")) > MAX_ARGUMENTS // 2:
            raise too_large()

    def end(self, tag: str) -> None:
        if not self.aside:
            self.content.update(b"/")
        self.aside *= self.aside != len(self.children)
        self.in_math *= self.in_math != len(self.children)
        self.in_own = False
        self.children.pop()

    def text(self, text: str) -> None:
        if self.in_own:
            self.own.append(text)
        elif not self.aside:
            self.content.update("".join(text.split()).encode())


def _refuse_doctype(*_: Any) -> None:
    message = tr("The file has a DOCTYPE, whose entities could read other files. SBML has no use for one.")
    raise Problem(unsupported(message, tr("Remove the DOCTYPE and write out any entities.")))


def _fewest(text: str) -> dict[str, int]:
    """Sizes from a count of tags, which is much quicker than parsing. It misses those with a prefix."""
    count = _ASIDE.sub("", text).count
    worked_out = sum(map(count, ("<assignmentRule", "<rateRule", "<initialAssignment", "<eventAssignment")))
    parameters = count("<parameter ") + count("<localParameter ") - worked_out
    return {"compartments": count("<species "), "parameters": parameters, "flows": count("<reaction ")}


def screen(text: str) -> Screened:
    """`digest` is before `digest_of` joins the annotation to it."""
    raise_any(check_sizes(_fewest(text)))
    # The text is already decoded, whatever its declaration says.
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^(\s*)<\?xml\s[^>]*\?>", r"\1", text)
    parser, found = expat.ParserCreate(namespace_separator=" "), _Screen()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler = found.text
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        message = tr("This is not well-formed XML ({reason}).", reason=expat.ErrorString(error.code))
        place = tr("line {line}", line=error.lineno)
        hint = tr("The file may be cut short. Download or export it again.")
        raise Problem(Notice("xml-syntax", message, hint, place, line=error.lineno)) from None
    return Screened(text, found.content.hexdigest(), "".join(found.own).strip(), found.own_digest)


def parse_document(screened: Screened) -> Any:
    """The `SBMLDocument`, which must be kept for as long as its parts are used."""
    document = libsbml.readSBMLFromString(screened.text)
    errors = (document.getError(index) for index in range(document.getNumErrors()))
    notices = [
        Notice(
            "invalid-sbml",
            tr(
                "This is not valid SBML ({reason}).", reason=shorten(error.getShortMessage().rstrip("."), 120)
            ),
            shorten(" ".join(error.getMessage().strip().split("\n")[-1].split()), 300),
            tr("line {line}", line=error.getLine()),
            line=error.getLine(),
        )
        for error in errors
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and not _is_harmless(error)
    ]
    raise_any(notices[:20])
    if document.getModel() is None:
        raise invalid(tr("The file holds no model."))
    return document


def _is_harmless(error: Any) -> bool:
    """Faults in annotations (104xx), notes (108xx) and drawings change no number."""
    return error.getErrorId() // 100 in (104, 108) or error.getPackage() in _PICTURES_ONLY
