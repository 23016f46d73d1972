"""The methods that compute an expectation: the exact chain, and the paper's two approximations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from polyadapt.analyses.costs.prediction import effects_followed, seconds_of_chain, seconds_of_search
from polyadapt.analyses.methods.interface import OVERHEAD, Arrays, Method, Question, Sample
from reference.model import InputError, Model
from reference.model.one_population import NOTHING_ASKED, Asked
from reference.model.scopes import EXACT, THEORY

if TYPE_CHECKING:
    import xarray as xr

_ROWS_OF_A_SEARCH = 64
_CHAINS_OF_A_DISTRIBUTION, _PER_ROW_OF_A_DISTRIBUTION = 4, 0.006


class _Prediction(Method):
    def through_time(self, model: Model, generations: list[int], asked: Asked, **sampling: Any) -> "xr.Dataset":
        from polyadapt.analyses.predict import expectation

        return expectation(
            model, generations, self.name, asked=asked if self.gives_distribution else NOTHING_ASKED, **sampling
        )

    def compute(self, model: Model, question: Question, sample: Sample | None) -> Arrays:
        from polyadapt.analyses.pattern import pattern

        if model.fitness:
            raise InputError(
                "truncation, an optimum and diminishing returns have no exact curve, as they need real individuals. "
                "Use the method 'simulation'."
            )
        if question.until_mean is not None:
            found = pattern(model, question.until_mean, self.name)
            return {name: found[name].values[0] for name in ("time", "segregating") if name in found}
        result = self.through_time(model, question.generations or [], question.asked)
        arrays = {str(name): variable.values for name, variable in result.items()}
        if "estimated_error" in result.attrs:
            arrays["estimated_error"] = result.attrs["estimated_error"]
        return arrays


class Exact(_Prediction):
    scope = EXACT
    gives_distribution = True

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        return {f"{self.name}_{quantity}": result[quantity].values}

    def seconds(self, model: Model, question: Question) -> float:
        if question.generations:
            seconds = seconds_of_chain(model, question.horizon(model), len(question.generations))
            if question.asked:
                seconds = _CHAINS_OF_A_DISTRIBUTION * seconds + _PER_ROW_OF_A_DISTRIBUTION * len(question.generations)
            return OVERHEAD + seconds
        return OVERHEAD + seconds_of_search(model, question.horizon(model))


@dataclass(frozen=True)
class Approximation(_Prediction):
    """Finding when the mean reaches a value costs as much as `curves_per_search` whole curves."""

    seconds_per_effect: float
    curves_per_search: int

    scope = THEORY

    def seconds(self, model: Model, question: Question) -> float:
        rows = len(question.generations) if question.generations else _ROWS_OF_A_SEARCH
        # The first generations are summed one by one, and the later ones together.
        length = 0.25 + min(question.horizon(model) / 400, 1)
        curve = OVERHEAD / 2 + effects_followed(model) * self.seconds_per_effect * (0.5 + rows / 200) * length
        curves = 1 if question.generations else self.curves_per_search
        return OVERHEAD + curve * curves

    def refusal(self, model: Model) -> str | None:
        if reason := super().refusal(model):
            return reason
        if model.selection == 0:
            return "the paper's approximations need selection above 0."
        return None

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        from polyadapt.results.datasets import ratio

        values = result[quantity].values
        return {f"{self.name}_{quantity}": values, f"{self.name}_{quantity}_error": ratio(values - exact, exact)}
