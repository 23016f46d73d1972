"""The method that averages replicate Wright-Fisher populations, of independent sites or of real individuals."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polyadapt.methods.interface import Arrays, Method, Question, Sample, typical_strength
from reference.model import Asexual, Model
from reference.model.scopes import SIMULATION

if TYPE_CHECKING:
    import xarray as xr

_SECONDS_PER_SITE_GENERATION = 14e-9


class Simulation(Method):
    scope = SIMULATION
    is_random = True

    def through_time(self, model: Model, generations: list[int], **sampling: Any) -> "xr.Dataset":
        from polyadapt.simulation import simulate

        return simulate(model, generations, **sampling)

    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        from polyadapt.results import ratio

        name, average, error = f"simulated_{quantity}", result[quantity].values, result[f"{quantity}_se"].values
        # Where the result is certain, as for known variants at the start, the two differ by rounding alone.
        certain = (error <= 1e-12 * abs(average)) & (abs(average - exact) <= 1e-9 * abs(average))
        return {name: average, f"{name}_se": error, f"{name}_z": ratio((average - exact) * ~certain, error)}

    def seconds(self, model: Model, question: Question) -> float:
        horizon, strength = question.horizon(model), typical_strength(model)
        # A new mutation costs this many generations on average, on its way to loss and on its way to fixation.
        doomed = 1 + 2 * math.log1p(min(horizon, 1 / strength) / 4)
        sweeping = min(2 * strength, 1) * min(horizon / 2, 2 * math.log1p(2 * model.gene_copies * strength) / strength)
        sites = 0.1 + model.theta * (2 + doomed + sweeping) + (len(model.variants.effects) if model.variants else 0)
        # Standing variation lives through the history before generation 0. Drawing it costs about 30 generations.
        past = 30 - min(model.history.generations[0], 0) if model.history else 30
        standing = (
            2 * model.theta * math.log(model.gene_copies) * (past + min(horizon, 1 / strength)) * bool(model.standing)
        )
        if not model.genome:
            return _SECONDS_PER_SITE_GENERATION * (horizon * sites + standing)
        sites += 2 * model.theta * math.log(model.gene_copies) * bool(model.standing)
        by_clones = isinstance(model.genome, Asexual) and not model.environmental_variance
        each = 130e-9 * sites if by_clones else model.gene_copies * (6e-9 + 0.07e-9 * sites)
        return _SECONDS_PER_SITE_GENERATION * standing + (horizon + model.burn_in) * (4e-6 + each)

    def split(self, model: Model, replicates: int, at_least: float) -> list[range]:
        from fastpath.simulation.split_runs import split_replicates

        return split_replicates(model, replicates, at_least)

    def compute(self, model: Model, question: Question, sample: Sample | None) -> Arrays:
        from fastpath.simulation.split_runs import stopping_piece, trajectory_piece

        assert sample is not None
        if question.until_mean is not None and question.max_generations is not None:
            return stopping_piece(model, question.until_mean, question.max_generations, *sample)
        return trajectory_piece(model, question.generations or [], *sample)

    def merge(self, question: Question, pieces: Iterable[Arrays]) -> Arrays:
        from fastpath.simulation.split_runs import merge_stopping, merge_trajectory

        return (merge_trajectory if question.generations else merge_stopping)(dict(piece) for piece in pieces)
