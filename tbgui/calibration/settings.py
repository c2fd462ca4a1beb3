"""What the user chooses for a fit. Whatever is left open comes from the model's own table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from tbgui.i18n import tr
from tbgui.model.calibration import SeriesError
from tbgui.model.calibration_checks import check_error
from tbgui.model.definition import Model
from tbgui.model.distributions import Distribution
from tbgui.problems import Notice, Problem, raise_any, shorten, suggest

DRAWS = 1000
MAX_POSTERIOR_DRAWS = 100_000


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    free: tuple[str, ...] | None = None
    priors: dict[str, Distribution] = field(default_factory=dict)
    # These two name a series by its output: "incidence" stands for the number and for the rate.
    ignored: tuple[str, ...] = ()
    errors: dict[str, SeriesError] = field(default_factory=dict)
    until: int | None = None
    draws: int = DRAWS
    seed: int = 0


def check_settings(model: Model, settings: FitSettings) -> None:
    known = [*model.outputs, "population"]
    for name in (*settings.ignored, *settings.errors):
        if name not in known:
            message = tr("The model has no output named “{name}”.", name=shorten(name))
            raise Problem(Notice("unknown-name", message, suggest(name, known), key=("fit", name)))
    if not 0 <= settings.draws <= MAX_POSTERIOR_DRAWS:
        message = tr("The draws of a fit must number from 0 to the limit of 100,000.")
        raise Problem(Notice("limit", message, tr("Try 1,000."), key=("fit", "draws")))
    if settings.seed < 0:
        raise Problem(Notice("bad-seed", tr("A seed cannot be negative."), tr("Give a value of 0 or more.")))
    raise_any(
        notice for name, error in settings.errors.items() for notice in check_error(("fit", name), error)
    )


def as_asked(
    model: Model,
    free: Sequence[str] | None,
    priors: Mapping[str, str],
    until: int | None,
    draws: int,
    seed: int,
) -> FitSettings:
    """Settings from names and from distributions as they are typed."""
    texts = {model.settable(name): text for name, text in priors.items()}
    parsed = {
        name: Distribution.from_text(text, model.unit(name), model.time_unit) for name, text in texts.items()
    }
    names = None if free is None else tuple(map(model.settable, [free] if isinstance(free, str) else free))
    return FitSettings(free=names, priors=parsed, until=until, draws=draws, seed=seed)
