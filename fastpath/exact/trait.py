"""Exact Wright-Fisher expectations for the trait. docs/exact.md explains the method."""

import functools

import numpy as np

from fastpath._runtime.arrays import Array, by_sorted_chunks, formula
from fastpath.exact._grid import Grid, point_mass, refine
from fastpath.exact._propagation import lifetime_visits, propagate
from fastpath.exact._sites import drop_unresolved, frequencies, per_unit_theta, relative
from fastpath.exact._transitions import transitions
from reference.model import Model
from reference.model.exact import TOLERANCE, Stationary, Trajectory, check_accuracy

# The columns are the fields of a Trajectory but `error`, and then the summed frequency of all mutations.
_EFFECT_POWERS = np.array([1, 2, 0, 0, 2, 3, 4, 0])
_PLOIDY_POWERS = np.array([1, 1, 0, 0, 2, 3, 4, 0])
_FIXED = 3


def _trajectory_scale(flat: Array) -> Array:
    """Before the first sweeps end, `fixed` is far too small to interpolate, so its error is measured against
    the summed frequency, which it approaches."""
    scale = flat.reshape(-1, len(_EFFECT_POWERS)).copy()
    scale[:, _FIXED] = scale[:, -1]
    return scale.ravel()


def _trajectory(model: Model, generations: Array, chain: str, tolerance: float) -> Array:
    ages = generations.astype(np.int64)

    def sums(grid: Grid, log_fitness: float) -> Array:
        x, diversity, segregating, fixed = frequencies(grid)
        matrix, start = transitions(grid, log_fitness), point_mass(grid, 1)
        sites = propagate(matrix, start, ages, summed=True, size=grid.size, log_fitness=log_fitness)
        return sites @ np.stack([x, diversity, segregating, fixed, x**2, x**3, x**4, x], axis=1)

    def attempt(grid: Grid, coarser: Grid | None) -> tuple[Array, float]:
        @functools.lru_cache(maxsize=2)  # without selection, every effect has the same chain
        def sums_on(fine: bool, log_fitness: float) -> Array:
            return sums(grid if fine or coarser is None else coarser, log_fitness)

        def per_site(fine: bool, effect: float) -> Array:
            return (sums_on(fine, model.selection * effect) * effect**_EFFECT_POWERS).ravel()

        total = per_unit_theta(
            model,
            per_site,
            checked=coarser is not None,
            generations=generations,
            tolerance=tolerance,
            scale=_trajectory_scale,
        )
        value, error, scale = (
            flat.reshape(len(ages), -1) for flat in (total.value, total.error, _trajectory_scale(total.value))
        )
        kept = drop_unresolved(value, error, tolerance / 2 * scale)
        worst = relative(error + np.abs(kept - value), scale).max(axis=1)
        fields = model.theta * float(model.ploidy) ** _PLOIDY_POWERS * kept
        return np.column_stack([fields[:, :-1], worst]), worst.max()

    return refine(model.gene_copies, chain, tolerance, attempt)


@formula()
def exact_trajectory(
    model: Model, generation: Array, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Trajectory:
    """The error of `fixed` is relative to the summed frequency of all mutations. Where `fixed` is within the tolerance
    of 0 and fewer than three of its digits are known, it is given as 0.
    """
    check_accuracy(chain, tolerance)
    fields = by_sorted_chunks(lambda chunk: _trajectory(model, chunk, chain, tolerance), generation, 2048)
    return Trajectory(*fields.reshape(-1, 8).T)


@formula()
def exact_stationary(model: Model, *, chain: str = "reduced", tolerance: float = TOLERANCE) -> Stationary:
    check_accuracy(chain, tolerance)

    def attempt(grid: Grid, coarser: Grid | None) -> tuple[Stationary, float]:
        def per_site(fine: bool, effect: float) -> Array:
            chosen = grid if fine or coarser is None else coarser
            _, diversity, segregating, fixed = frequencies(chosen)
            visits = lifetime_visits(transitions(chosen, model.selection * effect), point_mass(chosen, 1))
            return np.array([effect * fixed, effect**2 * diversity, segregating]) @ visits

        total = per_unit_theta(
            model,
            per_site,
            checked=coarser is not None,
            generations=np.array([np.inf]),
            tolerance=tolerance,
            scale=np.abs,
        )
        response, variance, segregating = model.theta * total.value
        error = relative(total.error, total.value).max()
        return Stationary(model.ploidy * response, model.ploidy * variance, segregating, error), error

    return refine(model.gene_copies, chain, tolerance, attempt)
