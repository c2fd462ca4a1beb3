"""The model at one set of values, with the results that claims speak of, worked out when first needed."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tbgui.analysis import reasons
from tbgui.analysis.balance import Balance
from tbgui.analysis.disease_free import Healthy, Outcome, disease_free_states
from tbgui.analysis.endemic import endemic_states
from tbgui.analysis.field import Field, frozen
from tbgui.analysis.frames import frame_of
from tbgui.analysis.reproduction import Reproduction, reproduction
from tbgui.analysis.stability import Equilibrium, equilibrium_at
from tbgui.i18n import tr
from tbgui.model import units
from tbgui.model.claims import EIGENVALUE, R0
from tbgui.model.definition import Model
from tbgui.model.system import starting_values
from tbgui.progress import Progress

if TYPE_CHECKING:
    from tbgui.analysis.closed_form import ClosedForm


class Untestable(Exception):
    """What a claim speaks of does not exist here. Its text says why."""


class Case:
    """`values` are those that differ from the model file's, or that the claim states."""

    def __init__(self, model: Model, values: Mapping[str, float], progress: Progress) -> None:
        self.model, self.values, self._progress = model.with_values(values), dict(values), progress
        self.field = Field.of(self.model)
        self.frame = frame_of(self.field)

    @cached_property
    def _disease_free(self) -> np.ndarray:
        # Not by way of R₀: a model that has none may still have this state and its eigenvalues.
        if not self.field.layout.infected.any():
            raise Untestable(reasons.no_infected().message)
        state, (outcome,) = disease_free_states(self.field, Healthy.of(self.field, self.frame))
        if outcome != Outcome.SETTLES:
            raise Untestable(reasons.no_disease_free_state(self.field, Outcome(outcome), state).message)
        return state[:, 0]

    @cached_property
    def disease_free(self) -> Equilibrium:
        return equilibrium_at(self.field, self.frame, self._disease_free)

    @property
    def eigenvalues(self) -> tuple[complex, ...]:
        if not self.disease_free.eigenvalues:
            raise Untestable(
                tr("The disease-free state has no eigenvalues, because a derivative does not exist.")
            )
        return self.disease_free.eigenvalues

    @cached_property
    def endemic(self) -> list[Equilibrium]:
        """Least disease first."""
        search = endemic_states(
            Balance.of(self.field, self.frame), self._disease_free, progress=self._progress
        )
        return [equilibrium_at(self.field, self.frame, state) for state in search.states]

    @cached_property
    def reproduction(self) -> Reproduction:
        return reproduction(self.model)

    def result(self, name: str) -> float:
        """One of `R0`, `R0_SHARES` and `EIGENVALUE`. Where numbers settle, the first two are the same."""
        if name == EIGENVALUE:
            return self.eigenvalues[0].real
        found = self.reproduction
        value = found.r0 if name == R0 else found.threshold
        if value is None:
            raise Untestable(found.reasons.get("r0", next(iter(found.reasons.values()))).message)
        return float(value)

    def state(self, at: str) -> np.ndarray:
        """Every compartment. Of several endemic states it is the one with most disease."""
        start = dict(zip(self.model.compartments, starting_values(self.model), strict=True))
        if at == "endemic" and not self.endemic:
            raise Untestable(tr("There is no equilibrium with disease at the values tried."))
        settled = (
            {} if at == "anywhere" else (self.endemic[-1] if at == "endemic" else self.disease_free).state
        )
        return np.array(list((start | settled).values()))


class Cases:
    """The cases of one model, kept so that its claims share them."""

    def __init__(self, model: Model, progress: Progress) -> None:
        self.model, self.progress = frozen(model, model.span.start), progress
        self._known: dict[object, Case] = {}

    def at(self, values: Mapping[str, float]) -> Case:
        self.progress.check()
        key = tuple(values.items())
        if key not in self._known:
            self._known[key] = Case(self.model, values, self.progress)
        return self._known[key]

    def around(self, values: Mapping[str, float], count: int) -> list[dict[str, float]]:
        """Other values of every parameter, within a factor of 4 and within its unit. They are seeded."""
        random, draws = np.random.default_rng(0), []
        for _ in range(count if len(self.model.compartments) <= 30 else 3):
            draw = dict(values)
            for name, parameter in self.model.parameters.items():
                value, factor = values.get(name, parameter.value), 4 ** random.uniform(-1, 1)
                value = value or 0.05 * (
                    parameter.range[1] if parameter.range and parameter.range[1] > 0 else 1
                )
                if parameter.unit == units.PROPORTION or (not parameter.unit and 0 < value < 1):
                    share = min(value, 0.99)  # it may be a share, so its odds are what is scaled
                    value, factor = share * factor / (1 - share + share * factor), 1
                draw[name] = float(f"{value * factor:.3g}")
            draws.append(draw)
        return draws

    @cached_property
    def formulas(self) -> "ClosedForm":
        """Found at values that are in no way special, so that no term drops out."""
        from tbgui.analysis.closed_form import closed_form

        case = self.at(self.around({}, 1)[0])
        return closed_form(case.model, case.reproduction, progress=self.progress)
