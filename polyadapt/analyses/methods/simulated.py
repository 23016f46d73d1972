"""The method that averages replicate Wright-Fisher populations, of independent sites or of real individuals."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polyadapt.analyses.costs.simulation import seconds_before_replicates, seconds_of_replicate
from polyadapt.analyses.methods.interface import Arrays, Method, Question, Sample
from reference.model import Model
from reference.model.one_population import Asked
from reference.model.scopes import SIMULATION

if TYPE_CHECKING:
    import xarray as xr


class Simulation(Method):
    scope = SIMULATION
    is_random = True
    gives_distribution = True

    def through_time(self, model: Model, generations: list[int], asked: Asked, **sampling: Any) -> "xr.Dataset":
        from polyadapt.analyses.simulate import simulate

        return simulate(model, generations, **asked._asdict(), **sampling)

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        import numpy as np

        from polyadapt.results.datasets import ratio

        name = f"simulated_{quantity}"
        average, error = result[quantity].values, result[f"{quantity}_se"].values
        # Where the result is certain, as for known variants at the start, the two differ by rounding alone.
        certain = (error <= 1e-12 * abs(average)) & (abs(average - exact) <= 1e-9 * abs(average))
        difference = np.where(certain, 0.0, average - exact)
        return {name: average, f"{name}_se": error, f"{name}_z": ratio(difference, error)}

    def seconds(self, model: Model, question: Question) -> float:
        rows = len(question.generations) if question.generations else 1
        return seconds_of_replicate(model, question.horizon(model), rows)

    def seconds_to_start(self, model: Model) -> float:
        return seconds_before_replicates(model)

    def split(self, model: Model, replicates: int, at_least: float) -> list[range]:
        from fastpath.simulation.split_runs import split_replicates

        return split_replicates(model, replicates, at_least)

    def compute(self, model: Model, question: Question, sample: Sample | None) -> Arrays:
        from fastpath.simulation.split_runs import stopping_piece, trajectory_piece

        assert sample is not None
        if question.until_mean is not None and question.max_generations is not None:
            return stopping_piece(model, question.until_mean, question.max_generations, *sample)
        return trajectory_piece(model, question.generations or [], *sample, question.asked)

    def merge(self, question: Question, pieces: Iterable[Arrays]) -> Arrays:
        from fastpath.simulation.split_runs import merge_stopping, merge_trajectory

        sums = (dict(piece) for piece in pieces)
        return merge_trajectory(sums, question.asked) if question.generations else merge_stopping(sums)
