"""What a fit has to warn of. It is saved as facts, and put into words in the reader's language."""

from dataclasses import dataclass, field

from tbgui.calibration.data import indicator_label
from tbgui.i18n import mark, tr
from tbgui.model.definition import Model
from tbgui.numerals import format_number, format_percent, format_time
from tbgui.problems import Notice

# For each kind of finding: its public code, the message and the cure.
_WORDS = {
    "outside-intervals": (
        "poor-fit",
        mark("Poor fit: “{series}” is inside the data's interval in only {share} of years."),
        mark("Free more parameters, check the data or try the national model before you rely on it."),
    ),
    "large-errors": (
        "poor-fit",
        mark("Poor fit: “{series}” is typically {share} away from the data."),
        mark("Free more parameters, check the data or try the national model before you rely on it."),
    ),
    "change-since-2015": (
        "change-since-2015",
        mark(
            "From 2015 to {year}, incidence changes by {share} in the fit and by {other_share} in the data."
        ),
        mark("Judge progress towards the End TB milestones from the data."),
    ),
    "narrow-band": (
        "narrow-band",
        mark(
            "The 95% band for “{series}” in {year}, {number} to {other_number}, is less than half as wide as "
            "the data's own interval."
        ),
        mark("That certainty comes from the model's structure alone. Treat every range as too narrow."),
    ),
    "high-hiv": (
        "high-hiv",
        mark("{share} of cases had HIV in {year}, and this model has no HIV."),
        mark("Treat projected deaths, and the effects of interventions, with caution."),
    ),
    "search-stopped": (
        "not-converged",
        mark("The search for the best fit did not converge."),
        mark("Free fewer parameters, or give them narrower priors."),
    ),
    "chains-disagree": (
        "not-converged",
        mark(
            "The posterior did not converge: R-hat is {number} and the effective sample size {other_number}, "
            "so the intervals cannot be trusted."
        ),
        mark("Ask for more draws, free fewer parameters, or give them narrower priors."),
    ),
    "on-bound": (
        "on-bound",
        mark("The best value of {names} is on or next to its bound, {number}."),
        mark(
            "The data ask for a value beyond it. Check the data, the prior and the values that are not free."
        ),
    ),
    "outside-range": (
        "outside-range",
        mark("The best value of {names}, {number}, is beyond the bound of its usual range."),
        mark("Check that it is believable, and check the values that are not free."),
    ),
    "against-prior": (
        "against-prior",
        mark("The best value of {names}, {number}, is far outside its prior."),
        mark("Check that it is believable, and check the data."),
    ),
    "uninformed": (
        "not-identifiable",
        mark("The data cannot tell the value of {names}: what is shown comes from the prior."),
        mark("Fix it at a published value, give it a prior that you can defend, or add data."),
    ),
    "confounded": (
        "not-identifiable",
        mark("The data cannot tell these apart: {names}. Only their combination is identifiable."),
        mark("Fix one of them, give it a prior that you can defend, or add data."),
    ),
    "several-fits": (
        "several-fits",
        mark("Quite different values of {names} fit the data almost as well."),
        mark("Give them narrower priors, or add data."),
    ),
    "steep-trend": (
        "steep-trend",
        mark(
            "To follow the data, {names} has to change by a factor of {number} from {year} to {other_year}."
        ),
        mark(
            "So fast a change may be a fault of the estimates, such as flat incidence beside soaring "
            "notifications."
        ),
    ),
    "no-population": (
        "no-population",
        mark("The data have no population, so the model's is an illustrative {count}."),
        mark(
            "Add the population to the data. Until then, trust only the kind of figure that was fitted: "
            "numbers or rates."
        ),
    ),
    "other-population": (
        "other-population",
        mark("The model has {count} people and the data {other_count}, so only rates were fitted."),
        mark("Its numbers of cases and deaths are not the place's. Set its starting values to change that."),
    ),
    "only-notifications": (
        "only-notifications",
        mark("Only notifications were fitted, so incidence and deaths rest on the priors."),
        mark("Add estimates of incidence and deaths, such as WHO's."),
    ),
    "projection-failed": (
        "projection-failed",
        mark("The fitted model cannot be run to the end of its projection."),
        mark("Run it to see why, and end the run earlier or free other parameters."),
    ),
    "negative-people": (
        "negative-compartment",
        mark("A compartment of this model turns negative, so its fit has no meaning for real people."),
        mark("Run the model to see which flow is at fault, or use the corrected model."),
    ),
    "few-years": (
        "few-years",
        mark("The fit rests on very few values: {count}."),
        mark("Add more years before you rely on it."),
    ),
    "own-dates": (
        "own-dates",
        mark(
            "The model counts time from {year} and has dates of its own, but the fit runs from {other_year}."
        ),
        mark("Write its dates as calendar years, and fit again."),
    ),
    "series-left-out": (
        "series-left-out",
        mark("“{series}” was not fitted, because it is zero in every year."),
        mark("Check that blanks were not written as zeros."),
    ),
    "fit-edited": (
        "fit-edited",
        mark(
            "Edited since the fit: {names}. The results no longer follow the data, and nor do their "
            "intervals."
        ),
        mark("Reset the value or fit again. To alter only the future, use a dated change or a scenario."),
    ),
    "other-data": (
        "fit-other-data",
        mark("These results come from a fit to other data than those now chosen."),
        mark("Fit again, or go back to the earlier data."),
    ),
    "fit-outdated": (
        "fit-edited",
        mark(
            "The model's equations or its past have changed since the fit, so it may no longer follow the "
            "data."
        ),
        mark("Undo the change, or fit again."),
    ),
}


@dataclass(frozen=True)
class Finding:
    """The last word of each key in `numbers` says how it is written: a share, year, count or number."""

    kind: str
    names: tuple[str, ...] = ()
    numbers: dict[str, float] = field(default_factory=dict)
    series: str = ""

    def notice(self, model: Model) -> Notice:
        if self.kind not in _WORDS:
            return Notice(
                self.kind, tr("A newer version left a warning on this fit: {code}.", code=self.kind)
            )
        code, message, hint = _WORDS[self.kind]
        words = _Fields({key: _written(key, number) for key, number in self.numbers.items()})
        words["names"] = ", ".join(describe_value(model, name) for name in self.names)
        words["series"] = indicator_label(self.series)
        return Notice(code, tr(message).format_map(words), tr(hint), key=("fit", *self.names))


class _Fields(dict[str, str]):
    def __missing__(self, key: str) -> str:
        return "–"


def describe_value(model: Model, name: str) -> str:
    label = model.label(name)
    return name if label == name else f"{label} ({name})"


def _written(key: str, number: float) -> str:
    match key.rpartition("_")[2]:
        case "share":
            return format_percent(number, 2)
        case "year":
            return format_time(number, 0)
        case "count":
            return format_number(number, whole=number < 1e6)
    return format_number(number)
