"""The methods that compute an expectation: the exact chain, and the paper's two approximations."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from polyadapt.methods.interface import OVERHEAD, Arrays, Method, Question, Sample
from reference.model import Equal, InputError, Model, Table
from reference.model.scopes import EXACT, THEORY

if TYPE_CHECKING:
    import xarray as xr


def _effects_followed(model: Model) -> int:
    """Roughly the number of effects at which a method evaluates its integrand."""

    def nodes(effects: Any) -> int:
        return (
            min(len(effects.effects), 300) if isinstance(effects, Table) else 1 if isinstance(effects, Equal) else 250
        )

    return sum(nodes(part.effects) * (1 + (0 < part.negative_share < 1)) for part in model.components)


@dataclass(frozen=True)
class _Prediction(Method):
    """Finding when the mean reaches a value costs as much as `curves_per_search` whole curves."""

    seconds_per_effect: float
    curves_per_search: int

    def through_time(self, model: Model, generations: list[int], **sampling: Any) -> "xr.Dataset":
        from polyadapt.prediction import expectation

        return expectation(model, generations, self.name, **sampling)

    def _curve_seconds(self, model: Model, question: Question) -> float:
        rows = len(question.generations or range(64))
        return _effects_followed(model) * self.seconds_per_effect * (0.5 + rows / 200)

    def seconds(self, model: Model, question: Question) -> float:
        curves = 1 if question.generations else self.curves_per_search
        return curves * (OVERHEAD + self._curve_seconds(model, question))

    def compute(self, model: Model, question: Question, sample: Sample | None) -> Arrays:
        from polyadapt.summaries import pattern

        if model.fitness:
            raise InputError(
                "truncation and an optimum have no exact curve, as they need real individuals. Use the method "
                "'simulation'."
            )
        if question.until_mean is not None:
            found = pattern(model, question.until_mean, self.name)
            return {name: found[name].values[0] for name in ("time", "segregating") if name in found}
        result = self.through_time(model, question.generations or [])
        error = {name: value for name, value in result.attrs.items() if name == "estimated_error"}
        return {str(name): values.values for name, values in result.items()} | error


class Exact(_Prediction):
    scope = EXACT

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        return {f"{self.name}_{quantity}": result[quantity].values}

    def _curve_seconds(self, model: Model, question: Question) -> float:
        states = (math.log(model.gene_copies) + 2) / (math.log(1e4) + 2)
        # A long spell is crossed by squaring, which costs about as much as this many steps.
        steps = min(question.horizon(model), 2500 * states**2) * states * (2 if model.standing else 1)
        rows = len(model.history.generations) if model.history else 0
        followed = _effects_followed(model) + (min(12 * len(model.variants.effects), 20_000) if model.variants else 0)
        return followed * self.seconds_per_effect * (0.5 + (steps + 10 * rows) / 600) + 0.002 * (1 + rows)


class Approximation(_Prediction):
    scope = THEORY

    def refusal(self, model: Model) -> str | None:
        neutral = "the paper's approximations need selection above 0." if model.selection == 0 else None
        return super().refusal(model) or neutral

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        from polyadapt.results import ratio

        values = result[quantity].values
        return {f"{self.name}_{quantity}": values, f"{self.name}_{quantity}_error": ratio(values - exact, exact)}
