"""The methods that compute an expectation: the exact chain, and the paper's two approximations."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from polyadapt.methods.interface import OVERHEAD, Arrays, Method, Question, Sample
from reference.model import Equal, Model, Table
from reference.model.scopes import EXACT, THEORY

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class _Prediction(Method):
    """Finding when the mean reaches a value costs as much as `curves_per_search` whole curves."""

    seconds_per_effect: float
    curves_per_search: int

    def through_time(self, model: Model, generations: list[int], **sampling: Any) -> "xr.Dataset":
        from polyadapt.prediction import predict

        return predict(model, generations, self.name, **sampling)

    def _curve_seconds(self, model: Model, question: Question) -> float:
        effects, rows = model.effects, len(question.generations or range(64))
        if isinstance(effects, Table):
            nodes = min(len(effects.effects), 300)
        else:
            nodes = 1 if isinstance(effects, Equal) else 250
        return nodes * self.seconds_per_effect * (0.5 + rows / 200)

    def seconds(self, model: Model, question: Question) -> float:
        curves = 1 if question.generations else self.curves_per_search
        return curves * (OVERHEAD + self._curve_seconds(model, question))

    def compute(self, model: Model, question: Question, sample: Sample | None) -> Arrays:
        from polyadapt.summaries import pattern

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
        states = math.log(model.gene_copies + 20) / math.log(1e4)
        return super()._curve_seconds(model, question) * (states**2 * (0.5 + math.log10(question.horizon(model)) / 6))


class Approximation(_Prediction):
    scope = THEORY

    def refusal(self, model: Model) -> str | None:
        if model.selection == 0:
            return "the paper's approximations need selection above 0."
        return super().refusal(model)

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        from polyadapt.results import ratio

        values = result[quantity].values
        return {f"{self.name}_{quantity}": values, f"{self.name}_{quantity}_error": ratio(values - exact, exact)}
