"""The `[[claims]]` of a model file: what was printed about the model, and how to test it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from tbgui.i18n import tr, trn
from tbgui.model.formula import Formula, Scalar, is_name
from tbgui.model.records import notice_at
from tbgui.problems import Key, Notice, shorten

R0, R0_SHARES, EIGENVALUE = "R0", "R0_shares", "eigenvalue"
SLOPE = "d_"
PROPERTIES = ("non_negative", "bounded", "unique")
MAX_CLAIMS, MAX_CASES = 200, 100

_NEEDS = {
    "value": ("printed", "computed"),
    "identity": ("printed", "computed"),
    "inequality": ("printed", "computed"),
    "bound": ("printed", "computed", "box"),
    "lipschitz": ("printed", "computed", "box"),
    "threshold": ("printed",),
    "dies_out": ("printed",),
    "eigenvalues": ("printed",),
    "trend": ("computed",),
}


@dataclass(frozen=True, kw_only=True)
class Claim:
    """It holds no verdict. Each of `cases` is laid over `values`, and those over the model's own."""

    id: str
    statement: str = ""
    check: Literal[
        "value", "identity", "inequality", "trend", "threshold", "dies_out", "eigenvalues", "bound",
        "lipschitz", "non_negative", "bounded", "unique",
    ]  # fmt: skip
    at: Literal["anywhere", "disease_free", "endemic"] = "anywhere"
    define: dict[str, Formula] = field(default_factory=dict)
    box: dict[str, tuple[float, float]] = field(default_factory=dict)
    printed: Scalar | tuple[Scalar, ...] | None = None
    gives: tuple[float, ...] = ()  # what the printed formulas are said to come to
    decimals: int | None = None  # of printed numbers, since a file cannot tell 0.90 from 0.9
    computed: Formula | tuple[Formula, ...] | None = None
    relation: Literal["at_most", "at_least"] = "at_most"  # of what is computed to what is printed
    direction: Literal["falls", "rises"] = "falls"
    vary: tuple[str, ...] = ()
    values: dict[str, float] = field(default_factory=dict)
    cases: tuple[dict[str, float], ...] = ()
    lacks: str = ""  # what the source does not give, without which nothing can be tested
    remark: str = ""  # where the slip lies; shown only if the claim fails

    @property
    def printed_parts(self) -> tuple[Scalar, ...]:
        return (
            ()
            if self.printed is None
            else self.printed
            if isinstance(self.printed, tuple)
            else (self.printed,)
        )

    @property
    def computed_parts(self) -> tuple[Formula, ...]:
        return (self.computed,) if isinstance(self.computed, Formula) else self.computed or ()

    @property
    def stated(self) -> list[dict[str, float]]:
        """The values of each case. It is empty for a claim that states none."""
        return [self.values | case for case in self.cases or ([{}] if self.values else [])]


def result_names(states: Iterable[str], is_defined: Callable[[str], bool]) -> dict[str, str]:
    """How a claim spells each result of the analysis: with a `_` after it where the model has that name."""
    spellings = {}
    for name in (R0, R0_SHARES, EIGENVALUE, *(SLOPE + state for state in states)):
        spellings[name] = name
        while is_defined(spellings[name]):
            spellings[name] += "_"
    return spellings


def check_claims(claims: tuple[Claim, ...]) -> Iterator[Notice]:
    """Their shape only. Names are looked up when a claim is tested, so that it never blocks an edit."""
    if len(claims) > MAX_CLAIMS or any(len(claim.cases) > MAX_CASES for claim in claims):
        message = tr(
            "The limits are {claims} claims, and {cases} cases for each.", claims=MAX_CLAIMS, cases=MAX_CASES
        )
        yield notice_at(("claims",), "limit", message, tr("Remove some."))
        return
    for index, claim in enumerate(claims):
        if any(claim.id == earlier.id for earlier in claims[:index]):
            message = tr("The name “{name}” is used twice.", name=shorten(claim.id))
            yield notice_at(("claims", index, "id"), "duplicate-name", message, tr("Rename one of them."))
        yield from _shape(claim, ("claims", index))


def _shape(claim: Claim, key: Key) -> Iterator[Notice]:
    needs = () if claim.lacks else _NEEDS.get(claim.check, ())
    if missing := [name for name in needs if getattr(claim, name) in (None, (), {})]:
        for name in missing:
            message = tr("“{key}” is missing.", key=name)
            yield notice_at((*key, name), "missing-key", message, tr("Add “{key} = …” here.", key=name))
        return
    printed, computed, cases = len(claim.printed_parts), len(claim.computed_parts), len(claim.cases) or 1
    wanted = (
        {"printed": computed * (cases if claim.check == "value" else 1)} if "computed" in needs[1:] else {}
    )
    wanted |= {"printed": 1} if claim.check in ("threshold", "dies_out", "bounded") and printed else {}
    wanted |= {"computed": 1} if needs == ("computed",) else {}
    wanted |= {"gives": printed * cases} if claim.gives else {}
    for name, found in (("printed", printed), ("computed", computed), ("gives", len(claim.gives))):
        if wanted.get(name, found) != found:
            message = tr("The number of entries here does not match the rest of the claim.")
            hint = trn("Give a list of {count} value.", "Give a list of {count} values.", wanted[name])
            yield notice_at((*key, name), "wrong-length", message, hint)
    if needs == ("computed",) and not claim.vary and cases < 2:
        message = tr("A trend needs something that changes.")
        yield notice_at(
            key, "missing-key", message, tr("Name parameters in “vary”, or give two or more “cases”.")
        )
    if claim.decimals is not None and abs(claim.decimals) > 300:
        message = tr("No number has that many decimals.")
        yield notice_at(
            (*key, "decimals"), "out-of-range", message, tr("Give the number of decimals printed.")
        )
    for name, (low, high) in claim.box.items():
        if not low < high:
            message = tr("The range must run from a lower value to a higher one.")
            yield notice_at((*key, "box", name), "bad-range", message, tr("Write it as [0, 30]."))
    for name in (*claim.define, *claim.box):
        if not is_name(name):
            message = tr("“{name}” cannot be a name.", name=shorten(name))
            yield notice_at(
                key, "bad-name", message, tr("Use letters, digits and _, starting with a letter.")
            )
